package validate

import (
	"strconv"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// sides tests a multilateral trade: bought equals sold, not too many parties, and each of them large enough.
func sides(c *check) {
	t := c.trade
	if len(t.Sides) == 0 {
		return
	}
	var bought, sold trade.Quantity
	for _, party := range t.Sides {
		if party.Side == trade.Buy {
			bought += party.Quantity
		} else {
			sold += party.Quantity
		}
	}
	most := c.contracts[0].profile.MaxSides
	for i := range c.own {
		most = min(most, c.contracts[i].profile.MaxSides)
	}
	if c.explaining {
		c.notef("%d sides of at most %d buy %s and sell %s; quantity %s", len(t.Sides), most, bought, sold, t.Quantity)
	}
	if bought != sold {
		c.reject(trade.Reason{Code: trade.SidesUnbalanced, Field: "sides", Actual: sold.String(), Bound: bought.String(), Clause: "3.2.1",
			Message: "the sides buy " + bought.String() + " contracts but sell " + sold.String()})
	} else if bought != t.Quantity {
		c.reject(trade.Reason{Code: trade.SidesUnbalanced, Field: "quantity", Actual: t.Quantity.String(), Bound: bought.String(), Nearest: bought.String(),
			Clause: "3.2.1", Message: "quantity " + t.Quantity.String() + " is not the " + bought.String() + " contracts that the sides buy"})
	}
	if count := strconv.Itoa(len(t.Sides)); len(t.Sides) > most {
		c.reject(trade.Reason{Code: trade.TooManySides, Field: "sides", Actual: count, Bound: strconv.Itoa(most), Clause: "3.2.1",
			Message: count + " sides are more than the " + strconv.Itoa(most) + " of one entry; split the trade"})
	}
	if least := c.verdict.Bounds.MinQuantity; t.Quantity >= least {
		c.smallSides(least)
	}
}

// smallSides finds the sides that reach the minimum only together with others.
func (c *check) smallSides(least trade.Quantity) {
	for i, party := range c.trade.Sides {
		if party.Quantity >= least {
			continue
		}
		field, allowed := sidePath(i)+"quantity", c.parameter(refdata.AggregationAllowed)
		what := "the minimum of " + least.String() + " on side " + strconv.Itoa(i+1)
		if allowed.Value != 0 {
			c.warn(&trade.Reason{Code: trade.AggregatedSide, Field: field, Actual: party.Quantity.String(), Bound: least.String(), Clause: "3.2.1",
				Message: party.Quantity.String() + " is below " + what + ", which reaches it only together with others"})
			continue
		}
		if c.belowMinimum(field, party.Quantity, least, what+"; orders may not be added up to reach it"); allowed.Mark == trade.Assumed {
			c.assumed("sides", "3.2.1", "the ban on adding up orders is assumed to bind each side")
		}
	}
}
