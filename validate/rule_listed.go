package validate

import (
	"cmp"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// listed finds each contract of the trade in the reference data, and tests that they fit together.
func listed(c *check) {
	t := c.trade
	if !c.findAll(atTop, &t.Contract, t.Legs, &atLegs) {
		return
	}
	c.own = len(c.contracts)
	switch {
	case t.Hedge != nil && c.find(atHedge, &t.Hedge.Contract):
		if !c.contracts[0].product.option {
			c.malformed("hedge", "belongs to an option strategy, and "+string(c.contracts[0].product.Code)+" is a future")
		} else if hedge := c.contracts[c.own].product; hedge.option {
			c.malformed("hedge.product", "must be a future, and "+string(hedge.Code)+" is an option")
		}
	case t.Option != nil && c.findAll(atOption, &t.Option.Contract, t.Option.Legs, &atOptionLegs):
		if k := &c.contracts[c.own]; !k.product.option {
			c.malformed(k.place.prefix+"product", "must be an option, and "+string(k.product.Code)+" is a future")
		} else if len(t.Option.Legs) == 0 && t.Option.Delta.Price < 0 && k.name().PutCall == trade.Call {
			c.malformed("option.delta", "cannot be negative for a call: option.side says whether it is bought or sold")
		}
	}
	if len(c.verdict.Reasons) == 0 && (len(t.Legs) > 0 || t.Hedge != nil) {
		c.verdict.Strategy, c.instrument = c.classify()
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
		if leg.product.option != c.contracts[first].product.option {
			c.malformed(places[i].prefix+"product", "mixes futures and options among the legs: an option strategy's futures go in hedge")
			return false
		}
		for j := range i {
			if other := &c.contracts[first+j]; leg.same(other) {
				c.malformed(places[i].path, "is the same contract as "+places[j].path+": give it once, with a ratio")
				return false
			}
		}
	}
	return true
}

func (k *contract) same(other *contract) bool {
	if k.given.Flex || other.given.Flex || k.product != other.product {
		return k.terms.code == other.terms.code && k.name() == other.name()
	}
	return k.expiration == other.expiration && k.index == other.index
}

// find appends the contract to c.contracts, or rejects the trade.
func (c *check) find(at *place, given *trade.Contract) bool {
	c.contracts = append(c.contracts, contract{place: at, given: given})
	k := &c.contracts[len(c.contracts)-1]
	if c.recall(k) {
		return true
	}
	if !c.lookUp(k) {
		return false
	}
	k.terms = &k.expiration.terms
	if c.remember(k); c.explaining {
		c.notef("%s: %s, class %s, last trading day %s, expiry tier %d", k.name().Name(), cmp.Or(k.product.Name, string(k.product.Code)), k.product.Class,
			cmp.Or(k.expiration.lastTradingDay.String(), "none"), k.expiration.tier)
	}
	return true
}

func (c *check) lookUp(k *contract) bool {
	at, given := k.place, k.given
	name := given
	if given.ISIN != "" && !given.Flex {
		if name = c.byISIN(at, given); name == nil {
			return false
		}
	}
	p := c.validator.product(name.Product, c.day)
	switch {
	case p == nil:
		c.reject(trade.Reason{Code: trade.UnknownProduct, Field: at.prefix + "product", Actual: strings.Clone(string(name.Product)),
			Message: "no product " + string(name.Product) + " is known on " + c.day.String() + "; check the code, or describe it in products.csv"})
		return false
	case p.option && name.PutCall == "":
		c.malformed(at.prefix+"put_call", "is missing: "+string(p.Code)+" is an option and needs put_call and strike")
		return false
	case !p.option && name.PutCall != "":
		c.malformed(at.prefix+"put_call", "does not belong to "+string(p.Code)+", which is a future")
		return false
	}
	if k.product = p; given.Flex {
		k.expiration = flexExpiration(p, given.Expiry)
		return true
	}
	return c.findSeries(k, name)
}

// byISIN returns the name to look up, or nil after a rejection. Fields given beside the ISIN must agree with it.
func (c *check) byISIN(at *place, given *trade.Contract) *trade.Contract {
	found, ok := c.validator.snapshot.ByISIN(given.ISIN, c.day)
	if !ok && (given.Product == "" || given.Expiry == 0) {
		c.reject(trade.Reason{Code: trade.UnknownContract, Field: at.prefix + "isin", Actual: strings.Clone(string(given.ISIN)),
			Message: "the reference data lists no contract with the ISIN " + string(given.ISIN)})
		return nil
	} else if !ok {
		return given
	}
	name := *given
	name.Product, name.Expiry = cmp.Or(name.Product, found.Product), cmp.Or(name.Expiry, found.Expiry)
	name.PutCall, name.Strike, name.Version = cmp.Or(name.PutCall, found.PutCall), cmp.Or(name.Strike, found.Strike), cmp.Or(name.Version, found.Version)
	return &name
}

func (c *check) findSeries(k *contract, name *trade.Contract) bool {
	p := k.product
	at, ok := p.Expiration(name.Expiry)
	switch {
	case ok && p.Expirations[at].Expired():
		c.expired(k, name, "had its last trading day on "+p.Expirations[at].LastTradingDay.String())
	case !ok && name.Expiry == 0:
		c.malformed(k.place.prefix+"expiry", "is missing")
	case !ok && p.LastTradingDay(name.Expiry) < c.day:
		c.expired(k, name, "is in the past")
	case !ok:
		c.unknownExpiry(k, name)
	default:
		k.expiration = &p.expirations[at]
		if k.index, ok = k.expiration.listed.Find(name); !ok {
			c.unknownSeries(k, name)
		}
		return ok && (name.ISIN == "" || c.agreesWithISIN(k, name.ISIN))
	}
	return false
}

func (c *check) agreesWithISIN(k *contract, isin trade.ISIN) bool {
	found, known := c.validator.snapshot.ByISIN(isin, c.day)
	if known && found != k.name() {
		c.malformed(k.place.prefix+"isin", "names "+found.Name()+", not "+k.name().Name())
	} else if own := k.series().ISIN; !known && own != "" {
		c.malformed(k.place.prefix+"isin", "is not that of "+k.name().Name()+", which is "+string(own))
	}
	return len(c.verdict.Reasons) == 0
}

func (c *check) expired(k *contract, name *trade.Contract, why string) {
	c.reject(trade.Reason{Code: trade.ContractExpired, Field: k.place.prefix + "expiry", Actual: name.Expiry.String(),
		Nearest: k.product.nearestExpiry(c.day).String(), Message: string(name.Product) + " " + name.Expiry.String() + " " + why})
}

func (c *check) unknownExpiry(k *contract, name *trade.Contract) {
	r := trade.Reason{Code: trade.UnknownContract, Field: k.place.prefix + "expiry", Actual: name.Expiry.String(),
		Nearest: k.product.nearestExpiry(name.Expiry.Date()).String()}
	if r.Message = "the reference data lists no contract of " + string(name.Product) + " on " + c.day.String(); r.Nearest != "" {
		r.Message = string(name.Product) + " has no expiry " + r.Actual + "; the nearest listed one is " + r.Nearest
	}
	c.reject(r)
}

func (p *product) nearestExpiry(day trade.Date) (nearest trade.Expiry) {
	var least trade.Date
	for i := range p.Expirations {
		e := &p.Expirations[i]
		if gap := max(e.LastTradingDay-day, day-e.LastTradingDay); !e.Expired() && (nearest == 0 || gap < least) {
			nearest, least = e.Expiry, gap
		}
	}
	return nearest
}

func (c *check) unknownSeries(k *contract, name *trade.Contract) {
	r := trade.Reason{Code: trade.UnknownContract, Field: k.place.prefix + "version", Actual: trade.Quantity(name.Version).String(),
		Message: name.Name() + " is not listed"}
	var nearest trade.Contract
	for i := range k.expiration.listed.Len() {
		other := k.expiration.listed.Contract(i)
		if other.PutCall == name.PutCall && (nearest.Product == "" || abs(other.Strike-name.Strike) < abs(nearest.Strike-name.Strike)) {
			nearest = other
		}
	}
	switch {
	case nearest.Product == "":
		r.Field, r.Actual = k.place.prefix+"put_call", string(name.PutCall)
	case nearest.Strike == name.Strike:
		r.Nearest = trade.Quantity(nearest.Version).String()
		r.Message += "; it is listed in version " + r.Nearest
	default:
		r.Field, r.Actual, r.Nearest = k.place.prefix+"strike", name.Strike.String(), nearest.Strike.String()
		r.Message += "; the nearest listed strike is " + r.Nearest
	}
	c.reject(r)
}
