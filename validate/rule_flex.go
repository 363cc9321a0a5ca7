package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// flexAdmitted applies 3.2.1 to flexible contracts: the product must have them, within the listed terms.
func flexAdmitted(c *check) {
	for i := range c.contracts {
		flex := &c.contracts[i]
		if !flex.given.Flex {
			continue
		}
		code, field := string(flex.product.Code), flex.place.prefix+"flex"
		if !flex.product.Flexible {
			c.reject(trade.Reason{
				Code: trade.FlexNotAdmitted, Field: field, Actual: "true", Clause: "3.2.1",
				Message: code + " has no flexible contracts; trade a listed one",
			})
			return
		}
		c.flexExpiry(flex)
		c.flexStrike(flex)
		if flex.product.FlexibleMark == trade.Assumed && len(c.verdict.Reasons) == 0 {
			c.assume(trade.AssumedAdmission, field, "3.2.1",
				code+" is assumed to have flexible contracts; say so in products.csv")
		}
	}
}

func (c *check) flexExpiry(flex *contract) {
	expiry := flex.expiration.lastTradingDay
	first := c.nextOpenDay(flex.product, c.day)
	last, _ := flex.product.outermost()
	if c.explaining {
		c.notef("expiry %s against %s to %s", expiry, first, last)
	}
	invalid := func(bound trade.Date, problem string) {
		c.flexTermInvalid(flex, "expiry", expiry.String(), bound.String(), problem)
	}
	closedFor := c.validator.snapshot.ClosedFor(flex.product.Product, expiry)
	switch {
	case expiry < first:
		invalid(first, "is before the next exchange day, ")
	case last == 0:
		invalid(0, "has no listed expiry of "+string(flex.product.Code)+" to be measured by")
	case expiry > last:
		invalid(last, "is after the longest listed one, ")
	case closedFor != "":
		invalid(c.nextOpenDay(flex.product, expiry), "is "+closedFor+"; the next exchange day is ")
	}
}

// nextOpenDay returns the first day after day on which the product trades.
func (c *check) nextOpenDay(p *product, day trade.Date) trade.Date {
	day++
	for c.validator.snapshot.ClosedFor(p.Product, day) != "" {
		day++
	}
	return day
}

func (c *check) flexStrike(flex *contract) {
	last, highest := flex.product.outermost()
	factor := c.number(refdata.FlexStrikeFactor)
	most := scale(highest, factor, trade.One)
	if last != 0 && flex.given.Strike > most {
		problem := "is above " + factor.String() + " times the highest listed one, "
		c.flexTermInvalid(flex, "strike", flex.given.Strike.String(), most.String(), problem)
	}
}

func (c *check) flexTermInvalid(flex *contract, field, actual, bound, problem string) {
	c.reject(trade.Reason{
		Code: trade.FlexTermsInvalid, Field: flex.place.prefix + field, Actual: actual, Bound: bound, Nearest: bound,
		Clause: "3.2.1", Message: "the flexible " + field + " " + actual + " " + problem + bound,
	})
}

// outermostTerms returns the last trading day of the longest listed expiry, and the highest listed strike.
func outermostTerms(p *refdata.Product) (last trade.Date, highest trade.Price) {
	for i := range p.Expirations {
		e := &p.Expirations[i]
		if e.Expired() {
			continue
		}
		last = e.LastTradingDay
		for j := range e.Len() {
			highest = max(highest, e.Contract(j).Strike)
		}
	}
	return last, highest
}

// flexExpiration gives a flexible contract the tier of the next listed expiry.
func flexExpiration(p *product, expiry trade.Expiry) *expiration {
	e := &expiration{lastTradingDay: expiry.Date(), tier: 1, terms: p.terms, closesMark: p.Closes.Mark}
	_, after := p.neighbours(e.lastTradingDay)
	if after != nil {
		e.tier = after.tier
	}
	return e
}
