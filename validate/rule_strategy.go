package validate

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// classify tells a strategy by its legs, since strips have a tick of their own (1.1.5).
func (c *check) classify() (trade.Strategy, instrument) {
	legs := c.trade.Legs
	switch {
	case c.trade.Hedge != nil:
		return trade.VolatilityStrategy, strategy
	case c.contracts[0].product.option:
		return trade.OptionStrategy, strategy
	}
	// Each leg as its month and its signed ratio, in the order of expiry.
	type step struct {
		day    trade.Date
		month  int
		weight trade.Quantity
	}
	var buffer [maxLegs]step
	steps := buffer[:len(legs)]
	for i := range legs {
		k := &c.contracts[i]
		if k.product.Code != c.contracts[0].product.Code {
			return trade.FuturesStrategy, strategy
		}
		year, month := k.name().Expiry.Month()
		if steps[i] = (step{k.expiration.lastTradingDay, year*12 + int(month), legs[i].Ratio}); legs[i].Side == trade.Sell {
			steps[i].weight = -legs[i].Ratio
		}
	}
	slices.SortFunc(steps, func(a, b step) int { return int(a.day - b.day) })
	sign := min(max(steps[0].weight, -1), 1)
	weighs := func(weights ...trade.Quantity) bool {
		return slices.EqualFunc(steps, weights, func(s step, weight trade.Quantity) bool { return s.weight == sign*weight })
	}
	sameWay, quarterly := true, true
	for i, s := range steps {
		sameWay, quarterly = sameWay && s.weight == sign, quarterly && s.month == steps[0].month+3*i && s.month%3 == 0
	}
	switch {
	case weighs(1, -1):
		return trade.CalendarSpread, strategy
	case weighs(1, -2, 1):
		return trade.Butterfly, strategy
	case weighs(1, -1, -1, 1):
		return trade.Condor, strategy
	case !sameWay:
		return trade.FuturesStrategy, strategy
	case quarterly && len(steps) == 4:
		return trade.Pack, strip
	case quarterly && len(steps)%4 == 0:
		return trade.Bundle, strip
	}
	return trade.Strip, strip
}

// strategyPrice holds the net price to the legs: given leg prices must add up to it,
// and without them it must be reachable within the legs' intervals.
func strategyPrice(c *check) {
	t := c.trade
	if len(t.Legs) == 0 {
		return
	}
	if t.Legs[0].Price.Valid {
		c.legsAddUp()
	}
	if !c.judgesPrices() {
		return
	}
	var all, sure spanSum
	for i := range t.Legs {
		k, leg := &c.contracts[i], &t.Legs[i]
		in := c.interval(k)
		if !in.settled {
			return
		}
		passing, certain := in.bounds(c.legTicks(k))
		all.add(passing, leg.Side, leg.Ratio)
		sure.add(certain, leg.Side, leg.Ratio)
	}
	reach, ticks := all.span(), c.netTicks()
	passing := reach.onTick(ticks)
	c.setBounds(passing, sure.span().onTick(ticks))
	if t.Legs[0].Price.Valid {
		return
	}
	if c.explaining {
		c.notef("bought legs less sold legs, each times its ratio, reach %s to %s; net price %s", c.verdict.Bounds.PriceLow, c.verdict.Bounds.PriceHigh, t.Price)
	}
	if !reach.holds(t.Price) {
		c.netOutside(passing, t.Price > reach.high)
	} else if !sure.span().holds(t.Price) {
		for i := range t.Legs {
			c.assumedInterval(&c.contracts[i], c.contracts[i].cached, "price")
		}
	}
}

func (c *check) legsAddUp() {
	var total sum
	for i := range c.trade.Legs {
		if leg := &c.trade.Legs[i]; leg.Side == trade.Buy {
			total.add(leg.Price.Price, leg.Ratio)
		} else {
			total.add(-leg.Price.Price, leg.Ratio)
		}
	}
	net, price := total.price(), c.trade.Price
	if net == price {
		if c.explaining {
			c.notef("bought legs less sold legs, each times its ratio = %s, the net price", net)
		}
		return
	}
	r := trade.Reason{Code: trade.LegPricesMismatch, Field: "price", Actual: price.String(), Clause: "3.1",
		Message: "the leg prices add up to more than any price, not to the net price " + price.String()}
	if abs(net) <= trade.MaxPrice {
		r.Bound, r.Nearest = net.String(), net.String()
		r.Message = "the leg prices add up to " + r.Bound + ", not to the net price " + r.Actual
	}
	c.reject(r)
}

func (c *check) netOutside(passing span, above bool) {
	r := trade.Reason{Field: "price", Actual: c.trade.Price.String(), Clause: c.contracts[0].terms.clause}
	if !passing.empty() {
		r.Bound = min(max(c.trade.Price, passing.low), passing.high).String()
		r.Nearest = r.Bound
	}
	legs := c.contracts[:c.own]
	lacking := &legs[max(slices.IndexFunc(legs, func(k contract) bool { return k.cached.missing != nothingMissing }), 0)]
	if c.outside(r, above, passing, "the strategy", lacking, lacking.cached); lacking.cached.missing == nothingMissing {
		c.assumed("price", r.Clause, "a strategy's interval is assumed to be what its legs can reach within theirs")
	}
	for i := range legs {
		c.doubts(&legs[i], legs[i].cached, "price")
	}
}
