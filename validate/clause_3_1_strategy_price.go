package validate

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// strategyPrice holds the net price to the legs: given leg prices must add up to it,
// and without them it must be reachable within the legs' intervals.
func strategyPrice(c *check) {
	t := c.Sent
	if len(t.Legs) == 0 {
		return
	}
	legsPriced := t.Legs[0].Price.Valid
	if legsPriced {
		c.legsAddUp()
	}
	if !c.Priced {
		return
	}
	reach, certain, settled := c.Reach()
	if !settled {
		return
	}
	if !legsPriced {
		c.Verdict.PriceForm = c.ChooseForm(reach.Low/2 + reach.High/2)
	}
	reach, certain = c.InForm(reach), c.InForm(certain)
	passing := reach.OnTick(c.NetTicks())
	c.setPriceBounds(passing, certain.OnTick(c.NetTicks()))
	switch {
	case legsPriced:
	case !reach.Holds(t.Price):
		c.netOutside(passing, pricing.Toward(t.Price > reach.High))
	case !certain.Holds(t.Price):
		for i := range c.Own() {
			c.warnOfAssumptions(&c.Legs[i], trade.NullPrice{}, "price")
		}
	}
}

func (c *check) legsAddUp() {
	sum := c.SumOfLegPrices()
	c.Verdict.PriceForm = c.ChooseForm(sum)
	net, exact := sum/c.LegsPerPrice(), sum%c.LegsPerPrice() == 0
	if exact && net == c.Sent.Price {
		return
	}
	actual := c.Sent.Price.String()
	reason := trade.Reason{Code: trade.LegPricesMismatch, Field: "price", Actual: actual, Clause: "3.1"}
	if pricing.Abs(net) > trade.MaxPrice {
		reason.Message = "the leg prices add up to more than any price, not to the net price " + actual
		c.Reject(reason)
		return
	}
	reason.Bound = net.String()
	reason.Message = "the leg prices add up to " + reason.Bound + ", not to the net price " + actual
	if c.Form == trade.AverageOfLegs {
		reason.Message = "the leg prices average " + reason.Bound + ", not the price " + actual
	}
	if ticks := c.NetTicks(); exact && (len(ticks) == 0 || ticks.Divide(net)) {
		reason.Nearest = reason.Bound
	} else {
		reason.Message += "; that is off the strategy's tick, so a leg's price must change"
	}
	c.Reject(reason)
}

func (c *check) netOutside(passing pricing.Span, side pricing.Direction) {
	legs, price := c.Own(), c.Sent.Price
	reason := trade.Reason{Field: "price", Actual: price.String(), Clause: legs[0].Clause()}
	if !passing.Empty() {
		reason.Bound = passing.Clamp(price).String()
		reason.Nearest = reason.Bound
	}
	reason.PassesIf = c.PassesIf(legs, price*c.LegsPerPrice(), side)
	lacksFigure := func(leg pricing.Leg) bool { return leg.Interval.Missing != pricing.NothingMissing }
	lacking := slices.IndexFunc(legs, lacksFigure)
	c.Reject(outside(reason, side, "the strategy", passing, &legs[max(lacking, 0)]))
	if lacking < 0 {
		c.Assume(trade.AssumedStrategyInterval, "price", reason.Clause,
			"a strategy's interval is assumed to be what its legs can reach within theirs")
	}
	for _, leg := range legs {
		heard := min(c.RangeHeard(leg.Contract, pricing.Down), c.RangeHeard(leg.Contract, pricing.Up))
		c.warnOfFigures(&leg, "price", heard)
	}
}
