// Package alerts tells a webhook of the journal's entries that risk must hear of within seconds.
package alerts

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Kind is what an alert is about.
type Kind string

// The kinds of alert. An event of the journal that is an alert has the same name.
const (
	Breach          Kind = "BREACH"
	Stop            Kind = "STOP"
	Incident        Kind = "INCIDENT"
	OverrideWaiting Kind = "OVERRIDE_WAITING"
	ProposalWaiting Kind = "PROPOSAL_WAITING"
	Overdue         Kind = "OVERDUE"
	IntendedSlip    Kind = "INTENDED_SLIP"
	PricesMissing   Kind = "PRICES_MISSING"
	T7LinkLost      Kind = "T7_LINK_LOST"
	T7Unbooked      Kind = "T7_UNBOOKED"
	T7Unknown       Kind = "T7_UNKNOWN"
	CloseFailed     Kind = "CLOSE_FAILED"
)

// headlines open the alerts that stand in the journal as events.
var headlines = map[Kind]string{
	Overdue:       "A reservation is overdue",
	PricesMissing: "Today's prices are missing",
	T7LinkLost:    "The link to T7 is lost",
	T7Unbooked:    "A trade in T7 is not in the limits",
	CloseFailed:   "A day could not be closed",
}

// Alert is the body of a POST.
type Alert struct {
	Kind Kind `json:"kind"`
	// Text is all that Slack and Teams show.
	Text string `json:"text"`
	// ID is the trade's, or the proposal's.
	ID       string          `json:"id,omitzero"`
	Accounts []trade.Account `json:"accounts,omitempty"`
	By       string          `json:"by,omitzero"`
	Time     time.Time       `json:"time"`
	// Seq and Entry name the journal's entry. An alert that comes twice has the same Seq and Kind.
	Seq   int64        `json:"seq"`
	Entry limits.Place `json:"entry,omitzero"`
}

// of returns the alerts that an entry raises, which for most is none.
func of(e *limits.Entry) (alerts []Alert) {
	raise := func(kind Kind, headline, detail string) {
		text := "tesgate: " + headline
		if e.Proposal != nil {
			text += ", proposal " + quoted(e.ID)
		} else if e.ID != "" {
			text += ", trade " + quoted(e.ID)
		}
		if len(e.Accounts) > 0 {
			text += ", account " + quoted(daybook.AccountsLine(e.Accounts))
		}
		if e.By != "" && e.Kind != limits.Noted {
			text += ", by " + quoted(e.By)
		}
		if detail != "" {
			text += ": " + quoted(detail)
		}
		alerts = append(alerts, Alert{kind, text, e.ID, e.Accounts, e.By, e.Time, e.Seq, e.Place})
	}
	switch {
	case e.Breach:
		detail := explained(e, e.Verdict.Reasons, trade.Code.IsFirm)
		raise(Breach, "A trade was done beyond a limit or under a stop", detail)
	case e.Kind == limits.Stopped && len(e.Accounts) == 0:
		raise(Stop, "The whole firm is stopped", e.Reason)
	case e.Kind == limits.Stopped:
		raise(Stop, "Trading is stopped", e.Reason)
	case e.Kind == limits.StoreIncident:
		raise(Incident, "The store of the limits has an incident, and trading waits for risk", e.Incident.Message)
	case e.Kind == limits.OverrideAsked:
		raise(OverrideWaiting, "An override waits for approval", daybook.Line(e.Override.Trade, nil)+"; "+e.Reason)
	case e.Kind == limits.ProposalAsked:
		raise(ProposalWaiting, "A looser limit waits for approval", strings.Join(e.Proposal.Loosenings(), "; "))
	case e.Kind == limits.T7Changed && e.T7 != nil && e.T7.Unknown:
		raise(T7Unknown, "T7's answer to an entry was lost, so the trade keeps its limit", e.T7.Error)
	case e.Kind == limits.Noted && headlines[Kind(e.Event)] != "":
		raise(Kind(e.Event), headlines[Kind(e.Event)], e.Reason)
	}
	counts := e.Kind == limits.Reserved || e.Kind == limits.Executed
	if counts && e.Trade.Intended && e.Verdict.Has(trade.LikelySlip) {
		isSlip := func(code trade.Code) bool { return code == trade.LikelySlip }
		raise(IntendedSlip, "A likely slip was passed as intended", explained(e, e.Verdict.Warnings, isSlip))
	}
	return alerts
}

// explained words the entry's trade with those of the reasons that matter.
func explained(e *limits.Entry, reasons []trade.Reason, matters func(trade.Code) bool) string {
	parts := []string{daybook.Line(e.Trade, e.Verdict)}
	for _, reason := range reasons {
		if matters(reason.Code) {
			parts = append(parts, reason.Message)
		}
	}
	return strings.TrimPrefix(strings.Join(parts, "; "), "; ")
}

// markup is what a chat would act on even in a span of code, or that would end the span.
var markup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "`", "'", "](", "] (")

// quoted sets users' text as code, which Slack and Teams both show as it is: it links, mentions and formats nothing.
func quoted(text string) string {
	const longest = 1000
	isGap := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }
	text = fmt.Sprintf("%.*s", longest, strings.Join(strings.FieldsFunc(text, isGap), " "))
	return "`" + markup.Replace(cmp.Or(text, "-")) + "`"
}
