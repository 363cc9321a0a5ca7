package validate

import (
	"sync"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/advice"
	"github.com/tesgate/tesgate/validate/internal/finding"
	"github.com/tesgate/tesgate/validate/pricing"
)

// check is one trade on its way through the rules.
type check struct {
	pricing.Trade
	finding.Report
	validator *Validator
	// closed is set if one of the trade's products does not trade on the day.
	closed bool
	// ignoresMarket leaves the trade's stated market aside.
	ignoresMarket bool
}

// pooledCheck has the memory of a check, with a verdict for one whose verdict is not given out.
type pooledCheck struct {
	check
	legs  [pricing.MaxLegs + 1]pricing.Leg
	spare trade.Verdict
}

var checks = sync.Pool{New: func() any { return new(pooledCheck) }}

// newCheck judges at t.At, or at now if that is zero. out may be nil.
func (v *Validator) newCheck(out *trade.Verdict, t *trade.Trade, market *refdata.Market, now time.Time) *pooledCheck {
	c := checks.Get().(*pooledCheck)
	if out == nil {
		out = &c.spare
	}
	if !t.At.IsZero() {
		now = t.At
	}
	v.begin(out, t.ID)
	out.Tags = t.Tags
	c.validator = v
	c.Book = v.book
	c.Market = market
	c.At = now
	c.Day = trade.DayOf(now)
	c.Sent = t
	c.Legs = c.legs[:0]
	c.Verdict = out
	c.Intended = t.Intended
	return c
}

// release empties the check: a pooled one must not keep an old version of the reference data alive.
func (c *pooledCheck) release() {
	clear(c.Legs)
	c.check = check{}
	checks.Put(c)
}

func (v *Validator) begin(out *trade.Verdict, id string) {
	reasons, warnings := out.Reasons[:0], out.Warnings[:0]
	if reasons == nil {
		reasons = []trade.Reason{}
	}
	if warnings == nil {
		warnings = []trade.Reason{}
	}
	*out = trade.Verdict{
		ID: id, Outcome: trade.Accept, Refdata: v.Snapshot().Version(),
		Reasons: reasons, Warnings: warnings, Figures: out.Figures[:0],
	}
	if v.Snapshot().IsDemo() {
		out.Warn(trade.Reason{Code: trade.DemoData, Message: "the prices are made up"})
	}
}

func (c *check) review() advice.Review { return advice.Review{Trade: &c.Trade, Report: &c.Report} }

// parameter returns the rulebook's figure that is in force on the trade's day, with its mark.
func (c *check) parameter(name refdata.Parameter) trade.Figure {
	return c.Book.Snapshot.Parameter(name, c.Day)
}

// number returns a parameter that is a percentage, a factor or a price.
func (c *check) number(name refdata.Parameter) trade.Price { return c.parameter(name).Value }

func (c *check) count(name refdata.Parameter) trade.Quantity {
	return c.Book.Snapshot.Count(name, c.Day)
}

func (c *check) enabled(name refdata.Parameter) bool { return c.Book.Snapshot.Enabled(name, c.Day) }

// clause returns that of the trade's type.
func (c *check) clause() string { return c.Kind.Terms().Clause }
