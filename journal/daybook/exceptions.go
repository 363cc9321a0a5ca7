package daybook

import (
	"slices"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/trade"
)

// notable are the warnings about a trade's conduct, beside the slips. The others are about the data that judged it.
var notable = []trade.Code{trade.StatedMarket, trade.LateEntry, trade.AggregatedSide, trade.PositionLimit}

func exceptions(t *Trade) (list []string) {
	note := func(applies bool, text string) {
		if applies {
			list = append(list, text)
		}
	}
	note(t.State == Rejected && t.Verdict.Has(trade.AccountStopped), "tried under a stop")
	note(t.T7Error != "", "T7 refused it: "+t.T7Error)
	if t.State == Rejected {
		return list
	}
	note(t.Breach, "a breach of the firm's limits")
	note(!t.Verdict.Accepted(), "done against a rejection: "+blotter.Codes(t.Verdict.Reasons))
	if o := t.Override; o != nil {
		who := "asked by " + o.AskedBy + " and approved by " + o.DecidedBy
		list = append(list, "override of "+blotter.Codes(o.Breaches)+", "+who)
	}
	note(t.reserved != "", "done at other terms than "+t.reserved)
	note(t.Reconciled() != "", "found only by reconciling")
	note(t.State == trade.Reserved, "neither confirmed nor released")
	note(t.State == trade.Confirmed && t.TESID == "", "confirmed without a TES id")
	note(t.tesIDBefore != "", "the TES id was corrected from "+t.tesIDBefore)
	note(t.State == trade.Released && t.Taken, "released after it was confirmed")
	if t.State == trade.Released && !t.Taken {
		return list
	}
	for _, warning := range t.Verdict.Warnings {
		isNotable := warning.Code.IsSlip() || slices.Contains(notable, warning.Code)
		note(isNotable, string(warning.Code)+": "+warning.Message)
	}
	return list
}

// ReconciledTag marks a trade that was recorded from Eurex's extract. Its value says whether that gave the time.
const (
	ReconciledTag = "reconciled"
	WithTime      = "with its time"
	WithoutTime   = "time unknown"
)

// Reconciled returns the value of the trade's ReconciledTag, if it has one.
func (t *Trade) Reconciled() string {
	for _, tag := range t.Trade.Tags {
		if tag.Key == ReconciledTag {
			return tag.Value
		}
	}
	return ""
}
