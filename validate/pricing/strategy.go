package pricing

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Classify tells a strategy by its legs, and sets the instrument type, since strips have a tick of their own (1.1.5).
func (t *Trade) Classify() trade.Strategy {
	t.Instrument = Strategy
	switch {
	case t.Sent.Hedge != nil:
		return trade.VolatilityStrategy
	case t.Legs[0].Option:
		return trade.OptionStrategy
	case t.InAnotherProduct() != nil:
		return trade.FuturesStrategy
	}
	var buffer [MaxLegs]strategies.Leg
	legs := t.CatalogueLegs(&buffer)
	slices.SortFunc(legs, func(a, b strategies.Leg) int { return cmp.Compare(a.Expires, b.Expires) })
	sign := trade.Quantity(cmp.Compare(legs[0].Weight, 0))
	weighs := func(weights ...trade.Quantity) bool {
		return slices.EqualFunc(legs, weights, func(leg strategies.Leg, weight trade.Quantity) bool {
			return leg.Weight == sign*weight
		})
	}
	switch {
	case weighs(1, -1):
		return trade.CalendarSpread
	case weighs(1, -2, 1):
		return trade.Butterfly
	case weighs(1, -1, -1, 1):
		return trade.Condor
	case slices.ContainsFunc(legs, func(leg strategies.Leg) bool { return leg.Weight != sign }):
		return trade.FuturesStrategy
	}
	t.Instrument = Strip
	switch {
	case len(legs)%4 != 0 || !consecutiveQuarters(legs):
		return trade.Strip
	case len(legs) == 4:
		return trade.Pack
	}
	return trade.Bundle
}

func consecutiveQuarters(legs []strategies.Leg) bool {
	for i, leg := range legs {
		if leg.Quarter == 0 || int(leg.Quarter) != int(legs[0].Quarter)+i {
			return false
		}
	}
	return true
}

// CatalogueLegs returns the trade's own contracts, which are in one product, as T7's catalogue looks at them.
func (t *Trade) CatalogueLegs(buffer *[MaxLegs]strategies.Leg) []strategies.Leg {
	legs := buffer[:t.OwnCount]
	for i := range legs {
		leg := &t.Legs[i]
		legs[i] = strategies.Leg{
			Weight: leg.Weight, Right: strategies.RightOf(leg.Listed.PutCall), Strike: leg.Listed.Strike,
			Expires: leg.LastTradingDay,
		}
		if !leg.Option {
			legs[i].Quarter = leg.quarter()
		}
	}
	return legs
}

// quarter returns the place of a future among its product's quarterly expiries, from 1, or 0 for another month.
func (c *Contract) quarter() int16 {
	own, quarterly := quarterOf(c.Listed.Expiry)
	if !quarterly {
		return 0
	}
	for i := range c.Product.Expirations {
		listed := &c.Product.Expirations[i]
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
