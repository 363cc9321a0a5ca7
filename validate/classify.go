package validate

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// classify tells a strategy by its legs, since strips have a tick of their own (1.1.5).
func (c *check) classify() (trade.Strategy, instrument) {
	switch {
	case c.trade.Hedge != nil:
		return trade.VolatilityStrategy, strategy
	case c.contracts[0].product.option:
		return trade.OptionStrategy, strategy
	case c.legInAnotherProduct() != nil:
		return trade.FuturesStrategy, strategy
	}
	var buffer [maxLegs]strategies.Leg
	legs := c.catalogueLegs(&buffer)
	slices.SortFunc(legs, func(a, b strategies.Leg) int { return cmp.Compare(a.Expires, b.Expires) })
	switch {
	case weighs(legs, 1, -1):
		return trade.CalendarSpread, strategy
	case weighs(legs, 1, -2, 1):
		return trade.Butterfly, strategy
	case weighs(legs, 1, -1, -1, 1):
		return trade.Condor, strategy
	case !oneEachSameWay(legs):
		return trade.FuturesStrategy, strategy
	case len(legs)%4 != 0 || !consecutiveQuarters(legs):
		return trade.Strip, strip
	case len(legs) == 4:
		return trade.Pack, strip
	}
	return trade.Bundle, strip
}

// weighs reports whether the legs have these signed ratios, from either side.
func weighs(legs []strategies.Leg, weights ...trade.Quantity) bool {
	sign := trade.Quantity(cmp.Compare(legs[0].Weight, 0))
	return slices.EqualFunc(legs, weights, func(leg strategies.Leg, weight trade.Quantity) bool {
		return leg.Weight == sign*weight
	})
}

func oneEachSameWay(legs []strategies.Leg) bool {
	sign := trade.Quantity(cmp.Compare(legs[0].Weight, 0))
	return !slices.ContainsFunc(legs, func(leg strategies.Leg) bool { return leg.Weight != sign })
}

func consecutiveQuarters(legs []strategies.Leg) bool {
	for i, leg := range legs {
		if leg.Quarter == 0 || int(leg.Quarter) != int(legs[0].Quarter)+i {
			return false
		}
	}
	return true
}

// legInAnotherProduct returns the first leg that is not in the first leg's product, or nil.
func (c *check) legInAnotherProduct() *contract {
	for i := 1; i < c.own; i++ {
		if c.contracts[i].terms.code != c.contracts[0].terms.code {
			return &c.contracts[i]
		}
	}
	return nil
}

// weight returns the ratio of one of the trade's own contracts, negative if the trade's buyer sells it.
func (c *check) weight(i int) trade.Quantity {
	if len(c.trade.Legs) == 0 {
		return 1
	}
	return strategies.Weight(c.trade.Legs[i].Side, c.trade.Legs[i].Ratio)
}

// catalogueLegs returns the trade's own contracts, which are in one product, as T7's catalogue looks at them.
func (c *check) catalogueLegs(buffer *[maxLegs]strategies.Leg) []strategies.Leg {
	legs := buffer[:c.own]
	for i := range legs {
		contract := &c.contracts[i]
		putCall, strike := contract.rightAndStrike()
		legs[i] = strategies.Leg{
			Weight: c.weight(i), Right: strategies.RightOf(putCall), Strike: strike,
			Expires: contract.expiration.lastTradingDay,
		}
		if putCall == "" {
			legs[i].Quarter = contract.quarter()
		}
	}
	return legs
}

// rightAndStrike are the trade's own where it gives them, which spares a look at the reference data.
func (c *contract) rightAndStrike() (trade.PutCall, trade.Price) {
	if c.given.PutCall != "" && c.given.Strike != 0 || !c.product.option {
		return c.given.PutCall, c.given.Strike
	}
	name := c.name()
	return name.PutCall, name.Strike
}

// quarter returns the place of a future among its product's quarterly expiries, from 1, or 0 for another month.
func (c *contract) quarter() int16 {
	own, quarterly := quarterOf(c.name().Expiry)
	if !quarterly {
		return 0
	}
	for i := range c.product.Expirations {
		listed := &c.product.Expirations[i]
		front, quarterly := quarterOf(listed.Expiry)
		if quarterly && !listed.Expired() {
			return int16(max(own-front+1, 0))
		}
	}
	return 0
}

func quarterOf(expiry trade.Expiry) (number int, quarterly bool) {
	year, month := expiry.Month()
	return year*4 + int(month)/3, expiry != 0 && month%3 == 0
}
