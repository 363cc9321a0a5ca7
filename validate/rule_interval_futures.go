package validate

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// futureDay is the figures that a future's interval is made of.
type futureDay struct {
	settlement trade.Price
	margin     trade.Figure
	// traded is the contract's own range. synthetic is its settlement moved as its underlying has moved.
	traded    dayRange
	synthetic span
}

// futuresInterval applies 3.1.1: the settlement price with a share of the margin parameter either way,
// or the day's range where that is wider, and then the add-on. What is unknown can only narrow it.
func (c *check) futuresInterval(in *interval, p *product, day *futureDay) {
	share := percentOf(marginPoints(day.margin, day.settlement), c.number(refdata.MarginSharePercent))
	in.marginShare = spanOf(share, share).high
	c.allowForEstimate(in, cmp.Or(in.marginShare, percentOfPrice(day.settlement, c.number(refdata.OptionMovePercent))))
	settlement := span{day.settlement, day.settlement}.narrowed(in.estimateError)
	band := exactSpan{settlement.low.Decimal().Sub(share), settlement.high.Decimal().Add(share)}
	traded := day.traded.widen(settlement)
	reached := band.hull(traded).hull(day.synthetic.narrowed(in.estimateError))
	outer := reached.widenedBy(&p.AddOn)

	certain := band.hull(traded)
	if day.margin.Mark == trade.Assumed {
		certain = exactSpanOf(traded)
	}
	if p.AddOn.Mark != trade.Assumed {
		certain = certain.widenedBy(&p.AddOn)
	}

	in.setMargin(day.margin, day.settlement)
	in.band = band.prices()
	in.traded = day.traded.widen(span{day.settlement, day.settlement})
	in.reached = reached.prices()
	in.outer = outer.prices()
	in.certain = certain.prices()
	in.assumed = in.certain != in.outer
	if !day.margin.Known() {
		in.missing = marginMissing
	}
	if c.explaining {
		c.explainFuture(day, share, band, traded)
		c.explainAddOn(&p.AddOn, reached, outer)
	}
}

// marginPoints is the margin parameter in price points, or 0 if it is unknown.
func marginPoints(margin trade.Figure, settlement trade.Price) decimal.Decimal {
	if margin.Percent {
		return percentOf(abs(settlement).Decimal(), margin.Value)
	}
	return margin.Value.Decimal()
}

func (s exactSpan) widenedBy(addOn *refdata.AddOn) exactSpan {
	beyond := func(edge decimal.Decimal) decimal.Decimal {
		return percentOf(edge.Abs(), addOn.Percent).Add(addOn.Points.Decimal())
	}
	return exactSpan{s.low.Sub(beyond(s.low)), s.high.Add(beyond(s.high))}
}

func (c *check) explainFuture(day *futureDay, share decimal.Decimal, band exactSpan, traded span) {
	if day.margin.Known() {
		unit := ""
		if day.margin.Percent {
			unit = " % of " + day.settlement.String()
		}
		c.notef("%s %% of the margin parameter %s%s [%s] = %s",
			c.number(refdata.MarginSharePercent), day.margin.Value, unit, day.margin.Mark, share)
		c.notef("margin band: %s ± %s = %s to %s", day.settlement, share, band.low, band.high)
	}
	reached := band.hull(traded)
	if day.traded.low.Valid || day.traded.high.Valid {
		low, high := cmp.Or(day.traded.low.String(), "unknown"), cmp.Or(day.traded.high.String(), "unknown")
		c.notef("with the day's range of %s to %s: %s to %s", low, high, reached.low, reached.high)
	}
	if reached.hull(day.synthetic).prices() != reached.prices() {
		c.notef("moved as its underlying has moved [A]: %s to %s", day.synthetic.low, day.synthetic.high)
	}
}

func (c *check) explainAddOn(addOn *refdata.AddOn, reached, outer exactSpan) {
	c.notef("add-on of %s %% and %s points [%s]%s: %s − %s = %s, %s + %s = %s",
		addOn.Percent, addOn.Points, addOn.Mark, cite(addOn.Source),
		reached.low, reached.low.Sub(outer.low), outer.low, reached.high, outer.high.Sub(reached.high), outer.high)
}
