package validate

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// futuresInterval applies 3.1.1: the settlement price with a share of the margin parameter either way,
// or the day's range where that is wider, and then the add-on. What is unknown can only narrow it.
func (c *check) futuresInterval(in *interval, p *product, settlement trade.Price, margin trade.Figure, day dayRange) {
	move := c.marginShare(margin, settlement)
	bottom, top := settlement.Decimal().Sub(move), settlement.Decimal().Add(move)
	in.band = spanOf(bottom, top)
	if c.explaining && margin.Known() {
		c.notef("margin band: %s ± %s = %s to %s", settlement, move, bottom, top)
	}
	traded := day.widen(span{settlement, settlement})
	bottom, top = decimal.Min(bottom, traded.low.Decimal()), decimal.Max(top, traded.high.Decimal())
	if c.explaining && (day.low.Valid || day.high.Valid) {
		c.notef("with the day's range of %s to %s: %s to %s", cmp.Or(day.low.String(), "unknown"), cmp.Or(day.high.String(), "unknown"), bottom, top)
	}
	addOn := func(edge decimal.Decimal) decimal.Decimal {
		return percentOf(edge.Abs(), p.AddOn.Percent).Add(p.AddOn.Points.Decimal())
	}
	lower, upper := bottom.Sub(addOn(bottom)), top.Add(addOn(top))
	if c.explaining {
		c.notef("add-on of %s %% and %s points [%s]%s: %s − %s = %s, %s + %s = %s", p.AddOn.Percent, p.AddOn.Points, p.AddOn.Mark, cite(p.AddOn.Source),
			bottom, addOn(bottom), lower, top, addOn(top), upper)
	}
	in.outer = spanOf(lower, upper)
	if in.certain, in.assumed = in.outer, p.AddOn.Mark == trade.Assumed; in.assumed {
		in.certain = spanOf(bottom, top)
	}
	if !margin.Known() {
		in.missing = marginMissing
	} else if margin.Mark == trade.Assumed {
		in.assumed, in.certain = true, traded
	}
}

// marginShare returns the part of the margin parameter that a price may move by, in price points; 0 if it is unknown.
func (c *check) marginShare(margin trade.Figure, price trade.Price) decimal.Decimal {
	points, share, unit := margin.Value.Decimal(), c.parameter(refdata.MarginSharePercent).Value, ""
	if margin.Percent {
		points, unit = percentOf(abs(price).Decimal(), margin.Value), " % of "+price.String()
	}
	move := percentOf(points, share)
	if c.explaining && margin.Known() {
		c.notef("%s %% of the margin parameter %s%s [%s] = %s", share, margin.Value, unit, margin.Mark, move)
	}
	return move
}
