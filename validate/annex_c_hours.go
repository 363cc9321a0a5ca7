package validate

import (
	"strconv"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// calendar tests that each product trades on the day. On a closed day no window or interval rule runs.
func calendar(c *check) {
	for _, leg := range c.Entered() {
		if leg.Closed {
			c.closed = true
			c.Reject(trade.Reason{
				Code: trade.MarketClosed, Field: "at", Actual: c.Day.String(),
				Message: leg.Code() + " does not trade on " + c.Day.String() + ", " + leg.Product.ClosedFor,
			})
		}
	}
}

// window applies Annex C: entry from the opening instant up to, but not at, the closing one.
func window(c *check) {
	if c.closed {
		return
	}
	bounds := &c.Verdict.Bounds
	for i, leg := range c.Entered() {
		if i == 0 || leg.Closes.Before(bounds.WindowCloses) {
			bounds.WindowCloses = leg.Closes
		}
		if c.At.Before(leg.Opens) || !c.At.Before(leg.Closes) {
			c.outsideWindow(leg.Contract)
		}
	}
}

// lastHour is when the longest window in Eurex's notices closes, that of options on FX futures.
const lastHour = 23

func (c *check) outsideWindow(contract *pricing.Contract) {
	p, code, at := contract.Product, contract.Code(), c.At.In(trade.Frankfurt())
	reason := trade.Reason{Code: trade.OutsideWindow, Field: "at", Actual: at.Format(time.RFC3339Nano)}
	edge := refdata.Moment{Time: contract.Closes, Mark: contract.ClosesMark()}
	switch {
	case !contract.Opens.Before(contract.Closes):
		reason.Message = contract.Listed.Name() + " has no off-book window today: it closes at " + clock(edge.Time) +
			", before the window opens"
	case at.Before(contract.Opens):
		edge = p.Opens
		reason.Nearest = edge.Time.Format(time.RFC3339)
		reason.Message = "the off-book window of " + code + " opens at " + clock(edge.Time) + " Frankfurt time"
	case contract.Closes.Before(p.Closes.Time):
		reason.Message = code + " " + contract.Listed.Expiry.String() + " closed at " + clock(edge.Time) +
			" Frankfurt time on its last trading day; later expiries trade on"
	default:
		reason.Message = "the off-book window of " + code + " closed at " + clock(edge.Time) + " Frankfurt time"
	}
	reason.Bound = edge.Time.Format(time.RFC3339)
	knownToBeClosed := p.Closes.Mark != trade.Assumed && !at.Before(p.Closes.Time) || at.Hour() >= lastHour
	if edge.Mark == trade.Assumed && !knownToBeClosed {
		reason.PassesIf = "Eurex's off-book window for " + code + " is open at " + clock(at) + " Frankfurt time"
	}
	c.breach(reason, &source{
		name: "off-book window", product: p.Code, clause: "Annex C", mark: edge.Mark, assumption: trade.AssumedHours,
	})
}

// clockSkew is how far the sender's clock may run ahead of ours.
const clockSkew = time.Minute

// lateEntry warns of an entry after its deadline: T7 takes it, but it is a breach.
func lateEntry(c *check) {
	agreed := c.Sent.AgreedAt
	if agreed.IsZero() {
		return
	}
	if ahead := agreed.Sub(c.At); ahead > clockSkew {
		c.Warn(trade.Reason{
			Code: trade.LateEntry, Field: "agreed_at", Actual: timestamp(agreed), Bound: timestamp(c.At),
			Message: "the time of agreement lies " + inMinutes(ahead) + " after the entry, " +
				"so nobody can tell whether the entry is late; check its date and its zone",
		})
	}
	if due := c.entryDue(); c.At.After(due) {
		c.Warn(trade.Reason{
			Code: trade.LateEntry, Field: "agreed_at", Actual: timestamp(c.At), Bound: timestamp(due),
			Message: "entry was due by " + clock(due) + " Frankfurt time and is " +
				inMinutes(c.At.Sub(due)) + " late: T7 takes the trade, but it is a breach",
		})
	}
}

// entryDue is some minutes after the agreement. An EFP in FX futures may have the rest of the day.
func (c *check) entryDue() time.Time {
	due := c.Sent.AgreedAt.Add(c.Book.Snapshot.Duration(refdata.EntryMinutes, c.Day))
	if c.Sent.Type != trade.EFPI || c.Legs[0].Class != trade.FXFuture || !c.enabled(refdata.FXEFPUntilClose) {
		return due
	}
	if endOfDay := (trade.DayOf(c.Sent.AgreedAt) + 1).Start(); endOfDay.After(due) {
		return endOfDay
	}
	return due
}

func inMinutes(d time.Duration) string {
	switch minutes := int(d.Round(time.Minute).Minutes()); minutes {
	case 0:
		return "seconds"
	case 1:
		return "a minute"
	default:
		return strconv.Itoa(minutes) + " minutes"
	}
}

func timestamp(t time.Time) string { return t.In(trade.Frankfurt()).Format(time.RFC3339) }

// clock writes Frankfurt's time of day, with seconds only if there are any.
func clock(t time.Time) string {
	t = t.In(trade.Frankfurt())
	if t.Second() != 0 {
		return t.Format(time.TimeOnly)
	}
	return t.Format("15:04")
}
