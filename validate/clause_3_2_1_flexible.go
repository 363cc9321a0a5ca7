package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// flexAdmitted applies 3.2.1 to flexible contracts: the product must have them. They expire on an exchange day from
// the next one to the longest listed expiry, and their strike is at most a multiple of the highest listed one.
func flexAdmitted(c *check) {
	for _, flex := range c.Legs {
		if !flex.Listed.Flex {
			continue
		}
		field := flex.Place.Prefix + "flex"
		if !flex.Product.Flexible {
			c.Reject(trade.Reason{
				Code: trade.FlexNotAdmitted, Field: field, Actual: "true", Clause: "3.2.1",
				Message: flex.Code() + " has no flexible contracts; trade a listed one",
			})
			return
		}
		c.flexTerms(&flex)
		if flex.Product.FlexibleMark == trade.Assumed && !c.Rejected() {
			c.Assume(trade.AssumedAdmission, field, "3.2.1", flex.Code()+" is assumed to have flexible contracts")
		}
	}
}

func (c *check) flexTerms(flex *pricing.Leg) {
	invalid := func(field, actual, problem, bound string) {
		c.Reject(trade.Reason{
			Code: trade.FlexTermsInvalid, Field: flex.Place.Prefix + field, Actual: actual, Clause: "3.2.1",
			Bound: bound, Nearest: bound, Message: "the flexible " + field + " " + actual + " " + problem + bound,
		})
	}
	p, expiry := flex.Product, flex.LastTradingDay
	first := c.nextOpenDay(p, c.Day)
	last, highest := p.Outermost()
	switch closedFor := c.Book.Snapshot.ClosedFor(p.Product, expiry); {
	case expiry < first:
		invalid("expiry", expiry.String(), "is before the next exchange day, ", first.String())
	case last == 0:
		invalid("expiry", expiry.String(), "has no listed expiry of "+flex.Code()+" to be measured by", "")
	case expiry > last:
		invalid("expiry", expiry.String(), "is after the longest listed one, ", last.String())
	case closedFor != "":
		next := c.nextOpenDay(p, expiry)
		invalid("expiry", expiry.String(), "is "+closedFor+"; the next exchange day is ", next.String())
	}
	factor, strike := c.number(refdata.FlexStrikeFactor), flex.Listed.Strike
	if most := pricing.Scale(highest, factor, trade.One); last != 0 && strike > most {
		invalid("strike", strike.String(), "is above "+factor.String()+" times the highest listed one, ", most.String())
	}
}

// nextOpenDay returns the first day after day on which the product trades.
func (c *check) nextOpenDay(p *pricing.Product, day trade.Date) trade.Date {
	day++
	for c.Book.Snapshot.ClosedFor(p.Product, day) != "" {
		day++
	}
	return day
}
