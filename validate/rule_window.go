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
		k := &entered[i]
		opens, closes := k.terms.opens, k.terms.closes
		if first := &c.verdict.Bounds.WindowCloses; i == 0 || closes.Before(*first) {
			*first = closes
		}
		if c.explaining {
			c.notef("%s: open from %s [%s] until %s [%s]; entry at %s, all Frankfurt time",
				k.name().Name(), clock(opens), k.product.Opens.Mark, clock(closes), k.expiration.closesMark, clock(c.at))
		}
		if c.at.Before(opens) || !c.at.Before(closes) {
			c.outsideWindow(k)
		}
	}
}

func (c *check) outsideWindow(k *contract) {
	opens, closes, code := k.product.Opens, k.closes(), string(k.product.Code)
	at, edge := c.at.In(trade.Frankfurt()), closes
	r := trade.Reason{Code: trade.OutsideWindow, Field: "at", Actual: at.Format(time.RFC3339Nano), Clause: "Annex C"}
	switch {
	case !opens.Time.Before(closes.Time):
		r.Message = k.name().Name() + " has no off-book window today: it closes at " + clock(closes.Time) + ", before the window opens"
	case c.at.Before(opens.Time):
		edge, r.Nearest = opens, opens.Time.Format(time.RFC3339)
		r.Message = "the off-book window of " + code + " opens at " + clock(opens.Time) + " Frankfurt time"
	case closes.Time.Before(k.product.Closes.Time):
		r.Message = code + " " + k.name().Expiry.String() + " closed at " + clock(closes.Time) + " Frankfurt time on its last trading day; later expiries trade on"
	default:
		r.Message = "the off-book window of " + code + " closed at " + clock(closes.Time) + " Frankfurt time"
	}
	r.Bound = edge.Time.Format(time.RFC3339)
	if c.reject(r); edge.Mark == trade.Assumed {
		c.assumed("at", "Annex C", "the hours of "+code+" are assumed; give Eurex's in products.csv")
	}
}

// clock writes Frankfurt's time of day, with seconds only if there are any.
func clock(t time.Time) string {
	if t = t.In(trade.Frankfurt()); t.Second() != 0 {
		return t.Format(time.TimeOnly)
	}
	return t.Format("15:04")
}
