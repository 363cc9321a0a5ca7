package validate

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// strategyPrice holds the net price to the legs: given leg prices must add up to it,
// and without them it must be reachable within the legs' intervals.
func strategyPrice(c *check) {
	t := c.trade
	if len(t.Legs) == 0 {
		return
	}
	legsPriced := t.Legs[0].Price.Valid
	if legsPriced {
		c.legsAddUp()
	}
	if !c.judgesPrices() {
		return
	}
	reach, sure, settled := c.reachOfLegs()
	if !settled {
		return
	}
	if !legsPriced {
		c.choosePriceForm(reach.low/2 + reach.high/2)
	}
	reach = c.inPriceForm(reach)
	sure = c.inPriceForm(sure)
	ticks := c.netTicks()
	passing := reach.onTick(ticks)
	c.setBounds(passing, sure.onTick(ticks))
	if legsPriced {
		return
	}
	if c.explaining {
		bounds := &c.verdict.Bounds
		c.notef("%s reach %s to %s; net price %s", c.netInWords(), bounds.PriceLow, bounds.PriceHigh, t.Price)
	}
	switch {
	case !reach.holds(t.Price):
		c.netOutside(passing, t.Price > reach.high)
	case !sure.holds(t.Price):
		for i := range t.Legs {
			c.assumedInterval(&c.contracts[i], c.contracts[i].cached, "price")
		}
	}
}

// reachOfLegs returns the sums that the legs can reach, and those that they can with no assumed figure.
func (c *check) reachOfLegs() (reach, sure span, settled bool) {
	var all, certain spanSum
	for i := range c.trade.Legs {
		leg := &c.trade.Legs[i]
		contract := &c.contracts[i]
		interval := c.interval(contract)
		if !interval.settled {
			return emptySpan, emptySpan, false
		}
		passing, passingForCertain := interval.bounds(c.legTicks(contract))
		all.add(passing, leg.Side, leg.Ratio)
		certain.add(passingForCertain, leg.Side, leg.Ratio)
	}
	return all.span(), certain.span(), true
}

// choosePriceForm reads the price of a pack, bundle or strip as its legs' sum or their average, whichever is nearer.
// A price that is a spread is always the sum, since the two could not be told apart.
func (c *check) choosePriceForm(sum trade.Price) {
	if c.instrument != strip {
		return
	}
	price := c.trade.Price
	average := sum / trade.Price(c.own)
	c.verdict.PriceForm = trade.SumOfLegs
	if abs(price-average) < abs(price-sum) && !c.contracts[0].product.signed {
		c.verdict.PriceForm = trade.AverageOfLegs
	}
}

// legsPerPrice is what the legs' sum is divided by to give the trade's price.
func (c *check) legsPerPrice() trade.Price {
	if c.verdict.PriceForm == trade.AverageOfLegs {
		return trade.Price(c.own)
	}
	return 1
}

// inPriceForm returns the prices whose legs add up to one of the sums.
func (c *check) inPriceForm(sums span) span {
	count := c.legsPerPrice()
	if count == 1 || sums.empty() {
		return sums
	}
	prices := span{sums.low / count, sums.high / count}
	if prices.low*count < sums.low {
		prices.low++
	}
	if prices.high*count > sums.high {
		prices.high--
	}
	return prices
}

func (c *check) netInWords() string {
	if c.verdict.PriceForm == trade.AverageOfLegs {
		return "the legs on average"
	}
	return "bought legs less sold legs, each times its ratio,"
}

func (c *check) legsAddUp() {
	var total sum
	for i := range c.trade.Legs {
		leg := &c.trade.Legs[i]
		if leg.Side == trade.Buy {
			total.add(leg.Price.Price, leg.Ratio)
		} else {
			total.add(-leg.Price.Price, leg.Ratio)
		}
	}
	legsSum := total.price()
	c.choosePriceForm(legsSum)
	net := legsSum / c.legsPerPrice()
	exact := legsSum%c.legsPerPrice() == 0
	switch {
	case !exact || net != c.trade.Price:
		c.legPricesMismatch(net, exact)
	case c.explaining:
		c.notef("%s give %s, the net price", c.netInWords(), net)
	}
}

func (c *check) legPricesMismatch(net trade.Price, exact bool) {
	reason := trade.Reason{Code: trade.LegPricesMismatch, Field: "price", Actual: c.trade.Price.String(), Clause: "3.1"}
	if abs(net) > trade.MaxPrice {
		reason.Message = "the leg prices add up to more than any price, not to the net price " + reason.Actual
		c.reject(reason)
		return
	}
	reason.Bound = net.String()
	reason.Message = "the leg prices add up to " + reason.Bound + ", not to the net price " + reason.Actual
	if c.verdict.PriceForm == trade.AverageOfLegs {
		reason.Message = "the leg prices average " + reason.Bound + ", not the price " + reason.Actual
	}
	ticks := c.netTicks()
	if exact && (len(ticks) == 0 || net%ticks.step(net) == 0) {
		reason.Nearest = reason.Bound
	} else {
		reason.Message += "; that is off the strategy's tick, so a leg's price must change"
	}
	c.reject(reason)
}

func (c *check) netOutside(passing span, above bool) {
	reason := trade.Reason{Field: "price", Actual: c.trade.Price.String(), Clause: c.contracts[0].terms.clause}
	if !passing.empty() {
		reason.Bound = min(max(c.trade.Price, passing.low), passing.high).String()
		reason.Nearest = reason.Bound
	}
	legs := c.contracts[:c.own]
	lacksFigure := func(leg contract) bool { return leg.cached.missing != nothingMissing }
	lacking := &legs[max(slices.IndexFunc(legs, lacksFigure), 0)]
	c.judgeNet(&reason, above)
	c.outside(reason, above, passing, "the strategy", lacking, lacking.cached)
	if lacking.cached.missing == nothingMissing {
		c.assume(trade.AssumedStrategyInterval, "price", reason.Clause,
			"a strategy's interval is assumed to be what its legs can reach within theirs")
	}
	for i := range legs {
		c.doubts(&legs[i], legs[i].cached, "price")
	}
}
