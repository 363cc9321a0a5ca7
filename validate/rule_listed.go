package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/trade"
)

// listed finds each contract of the trade in the reference data, and tests that they fit together.
func listed(c *check) {
	t := c.trade
	if !c.findAll(atTop, &t.Contract, t.Legs, &atLegs) {
		return
	}
	c.own = len(c.contracts)
	if t.Hedge != nil {
		c.findHedge()
	} else if t.Option != nil {
		c.findVolaOptions()
	}
	if len(c.verdict.Reasons) == 0 && (len(t.Legs) > 0 || t.Hedge != nil) {
		c.verdict.Strategy, c.instrument = c.classify()
	}
}

func (c *check) findHedge() {
	if !c.find(atHedge, &c.trade.Hedge.Contract) {
		return
	}
	hedged, hedge := c.contracts[0].product, c.contracts[c.own].product
	switch {
	case !hedged.option:
		c.malformed("hedge", "belongs to an option strategy, and "+string(hedged.Code)+" is a future")
	case hedge.option:
		c.malformed("hedge.product", "must be a future, and "+string(hedge.Code)+" is an option")
	}
}

func (c *check) findVolaOptions() {
	given := c.trade.Option
	if !c.findAll(atOption, &given.Contract, given.Legs, &atOptionLegs) {
		return
	}
	option := &c.contracts[c.own]
	switch {
	case !option.product.option:
		c.malformed(option.place.prefix+"product", "must be an option, and "+string(option.product.Code)+" is a future")
	case len(given.Legs) == 0 && given.Delta.Price < 0 && option.name().PutCall == trade.Call:
		c.malformed("option.delta", "cannot be negative for a call: option.side says whether it is bought or sold")
	}
}

func (c *check) findAll(at *place, given *trade.Contract, legs []trade.Leg, places *[maxLegs]*place) bool {
	if len(legs) == 0 {
		return c.find(at, given)
	}
	first := len(c.contracts)
	for i := range legs {
		if !c.find(places[i], &legs[i].Contract) {
			return false
		}
		leg := &c.contracts[first+i]
		if leg.terms.option != c.contracts[first].terms.option {
			c.malformed(places[i].prefix+"product",
				"mixes futures and options among the legs: an option strategy's futures go in hedge")
			return false
		}
		for j := range i {
			if leg.same(&c.contracts[first+j]) {
				c.malformed(places[i].path, "is the same contract as "+places[j].path+": give it once, with a ratio")
				return false
			}
		}
	}
	return true
}

func (c *contract) same(other *contract) bool {
	if c.given.Flex || other.given.Flex || c.product != other.product {
		return c.terms.code == other.terms.code && c.name() == other.name()
	}
	return c.expiration == other.expiration && c.index == other.index
}

// find appends the contract to c.contracts, or rejects the trade.
func (c *check) find(at *place, given *trade.Contract) bool {
	c.contracts = append(c.contracts, contract{place: at, given: given})
	found := &c.contracts[len(c.contracts)-1]
	if c.recall(found) {
		return true
	}
	if !c.lookUp(found) {
		return false
	}
	found.terms = &found.expiration.terms
	c.remember(found)
	if c.explaining {
		p, e := found.product, found.expiration
		c.notef("%s: %s, class %s, last trading day %s, expiry tier %d", found.name().Name(),
			cmp.Or(p.Name, string(p.Code)), p.Class, cmp.Or(e.lastTradingDay.String(), "none"), e.tier)
	}
	return true
}
