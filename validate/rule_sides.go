package validate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// sides tests a multilateral trade: bought equals sold, not too many parties, and each of them large enough.
func sides(c *check) {
	if len(c.trade.Sides) == 0 {
		return
	}
	c.sidesBalance()
	c.sidesCount()
	minimum := c.verdict.Bounds.MinQuantity
	if c.trade.Quantity >= minimum {
		c.smallSides(minimum)
	}
}

func totalsOf(parties []trade.Party) (bought, sold trade.Quantity) {
	for _, party := range parties {
		if party.Side == trade.Buy {
			bought += party.Quantity
		} else {
			sold += party.Quantity
		}
	}
	return bought, sold
}

func (c *check) sidesBalance() {
	quantity := c.trade.Quantity
	bought, sold := totalsOf(c.trade.Sides)
	if c.explaining {
		c.notef("the sides buy %s and sell %s; quantity %s", bought, sold, quantity)
	}
	switch {
	case bought != sold:
		c.reject(trade.Reason{
			Code: trade.SidesUnbalanced, Field: "sides", Actual: sold.String(), Bound: bought.String(), Clause: "3.2.1",
			Message: "the sides buy " + bought.String() + " contracts but sell " + sold.String(),
		})
	case bought != quantity:
		c.reject(trade.Reason{
			Code: trade.SidesUnbalanced, Field: "quantity", Actual: quantity.String(), Bound: bought.String(),
			Nearest: bought.String(), Clause: "3.2.1",
			Message: "quantity " + quantity.String() + " is not the " + bought.String() +
				" contracts that the sides buy",
		})
	}
}

func (c *check) sidesCount() {
	count := len(c.trade.Sides)
	maximum := c.contracts[0].profile.MaxSides
	for i := range c.own {
		maximum = min(maximum, c.contracts[i].profile.MaxSides)
	}
	if c.explaining {
		c.notef("%d sides of at most %d", count, maximum)
	}
	if count > maximum {
		actual := strconv.Itoa(count)
		bound := strconv.Itoa(maximum)
		c.reject(trade.Reason{
			Code: trade.TooManySides, Field: "sides", Actual: actual, Bound: bound, Clause: "3.2.1",
			Message: actual + " sides are more than the " + bound + " of one entry; split the trade",
		})
	}
}

// smallSides finds the sides that reach the minimum only together with others.
func (c *check) smallSides(minimum trade.Quantity) {
	for i, party := range c.trade.Sides {
		if party.Quantity >= minimum {
			continue
		}
		field := sidePath(i) + "quantity"
		what := "the minimum of " + minimum.String() + " on side " + strconv.Itoa(i+1)
		if c.enabled(refdata.AggregationAllowed) {
			actual := party.Quantity.String()
			c.warn(&trade.Reason{
				Code: trade.AggregatedSide, Field: field, Actual: actual, Bound: minimum.String(), Clause: "3.2.1",
				Message: actual + " is below " + what + ", which reaches it only together with others",
			})
			continue
		}
		reason := belowMinimum(field, party.Quantity, minimum, what+"; orders may not be added up to reach it")
		assumed := c.parameter(refdata.AggregationAllowed).Mark == trade.Assumed
		c.doubtIf(assumed, reason, "Eurex holds only the trade's total to the minimum")
		if assumed {
			c.assume(trade.AssumedSize, "sides", "3.2.1", "the ban on adding up orders is assumed to bind each side")
		}
	}
}

// selfCross calls one account on both sides a slip.
func selfCross(c *check) {
	parties := c.trade.Sides
	for i, party := range parties {
		opposes := func(other trade.Party) bool {
			return other.Side != party.Side && strings.EqualFold(string(other.Account), string(party.Account))
		}
		if party.Account != "" && slices.ContainsFunc(parties[:i], opposes) {
			account := strings.Clone(string(party.Account))
			c.slipOf(trade.Reason{
				Code: trade.SelfCross, Field: sidePath(i) + "account", Actual: account, Account: trade.Account(account),
				Message: "account " + account + " is on both sides",
			})
			return
		}
	}
}
