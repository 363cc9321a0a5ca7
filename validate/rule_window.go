package validate

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// window applies Annex C: entry from the opening instant up to, but not at, the closing one.
func window(c *check) {
	if c.closed {
		return
	}
	entered := c.entered()
	for i := range entered {
		contract := &entered[i]
		opens, closes := contract.terms.opens, contract.terms.closes
		if i == 0 || closes.Before(c.verdict.Bounds.WindowCloses) {
			c.verdict.Bounds.WindowCloses = closes
		}
		if c.explaining {
			c.notef("%s: open from %s [%s] until %s [%s]; entry at %s, all Frankfurt time", contract.name().Name(),
				clock(opens), contract.product.Opens.Mark, clock(closes), contract.expiration.closesMark, clock(c.at))
		}
		if c.at.Before(opens) || !c.at.Before(closes) {
			c.outsideWindow(contract)
		}
	}
}

func (c *check) outsideWindow(contract *contract) {
	opens, closes, code := contract.product.Opens, contract.closes(), string(contract.product.Code)
	reason := trade.Reason{
		Code: trade.OutsideWindow, Field: "at", Actual: c.at.In(trade.Frankfurt()).Format(time.RFC3339Nano),
		Clause: "Annex C",
	}
	edge := closes
	switch {
	case !opens.Time.Before(closes.Time):
		reason.Message = contract.name().Name() + " has no off-book window today: it closes at " + clock(closes.Time) +
			", before the window opens"
	case c.at.Before(opens.Time):
		edge = opens
		reason.Nearest = opens.Time.Format(time.RFC3339)
		reason.Message = "the off-book window of " + code + " opens at " + clock(opens.Time) + " Frankfurt time"
	case closes.Time.Before(contract.product.Closes.Time):
		reason.Message = code + " " + contract.name().Expiry.String() + " closed at " + clock(closes.Time) +
			" Frankfurt time on its last trading day; later expiries trade on"
	default:
		reason.Message = "the off-book window of " + code + " closed at " + clock(closes.Time) + " Frankfurt time"
	}
	reason.Bound = edge.Time.Format(time.RFC3339)
	if edge.Mark == trade.Assumed && c.mayBeOpen(contract) {
		c.doubt(reason, "Eurex's off-book window for "+code+" is open at "+clock(c.at)+" Frankfurt time")
	} else {
		c.reject(reason)
	}
	if edge.Mark == trade.Assumed {
		c.assume(trade.AssumedHours, "at", "Annex C", "the hours of "+code+" are assumed; give Eurex's in products.csv")
	}
}

// lastHour is when the longest window in Eurex's notices closes, that of options on FX futures.
const lastHour = 23

// mayBeOpen reports whether the contract could be open now, whatever hours are assumed for it.
func (c *check) mayBeOpen(contract *contract) bool {
	closes := contract.product.Closes
	knownToBeClosed := closes.Mark != trade.Assumed && !c.at.Before(closes.Time)
	return !knownToBeClosed && c.at.In(trade.Frankfurt()).Hour() < lastHour
}

// clock writes Frankfurt's time of day, with seconds only if there are any.
func clock(t time.Time) string {
	t = t.In(trade.Frankfurt())
	if t.Second() != 0 {
		return t.Format(time.TimeOnly)
	}
	return t.Format("15:04")
}
