package validate

import (
	"strconv"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// sides applies 3.2.1 to a multilateral trade: bought equals sold, with not too many parties, each large enough.
func sides(c *check) {
	t := c.Sent
	if len(t.Sides) == 0 {
		return
	}
	switch bought, sold := totalsOf(t.Sides); {
	case bought != sold:
		c.Reject(trade.Reason{
			Code: trade.SidesUnbalanced, Field: "sides", Actual: sold.String(), Bound: bought.String(), Clause: "3.2.1",
			Message: "the sides buy " + bought.String() + " contracts but sell " + sold.String(),
		})
	case bought != t.Quantity:
		actual, bound := t.Quantity.String(), bought.String()
		c.Reject(trade.Reason{
			Code: trade.SidesUnbalanced, Field: "quantity", Actual: actual, Bound: bound, Nearest: bound,
			Clause: "3.2.1", Message: "quantity " + actual + " is not the " + bound + " contracts that the sides buy",
		})
	}
	if most := c.mostSides(); len(t.Sides) > most {
		actual, bound := strconv.Itoa(len(t.Sides)), strconv.Itoa(most)
		c.Reject(trade.Reason{
			Code: trade.TooManySides, Field: "sides", Actual: actual, Bound: bound, Clause: "3.2.1",
			Message: actual + " sides are more than the " + bound + " of one entry; split the trade",
		})
	}
	minimum := c.Verdict.Bounds.MinQuantity
	for i := range t.Sides {
		if t.Sides[i].Quantity < minimum && minimum <= t.Quantity {
			c.smallSide(i, minimum)
		}
	}
}

func totalsOf(parties []trade.Party) (bought, sold trade.Quantity) {
	for i := range parties {
		if parties[i].Side == trade.Buy {
			bought += parties[i].Quantity
		} else {
			sold += parties[i].Quantity
		}
	}
	return bought, sold
}

func (c *check) mostSides() int {
	most := c.Legs[0].Profile.MaxSides
	for _, leg := range c.Own() {
		most = min(most, leg.Profile.MaxSides)
	}
	return most
}

// smallSide judges a side that reaches the minimum only together with others. Orders once could not be added up.
func (c *check) smallSide(i int, minimum trade.Quantity) {
	field, quantity := pricing.SidePrefix(i)+"quantity", c.Sent.Sides[i].Quantity
	onSide := " on side " + strconv.Itoa(i+1)
	allowed := c.parameter(refdata.AggregationAllowed)
	if allowed.Value != 0 {
		actual, bound := quantity.String(), minimum.String()
		c.Warn(trade.Reason{
			Code: trade.AggregatedSide, Field: field, Actual: actual, Bound: bound, Clause: "3.2.1",
			Message: actual + " is below the minimum of " + bound + onSide +
				", which reaches it only together with others",
		})
		return
	}
	reason := beyond(trade.BelowMinSize, field, quantity, &figure{value: minimum, source: source{
		name: "minimum", product: c.Legs[0].Listed.Product, note: onSide + "; orders may not be added up to reach it",
	}}, "below")
	reason.Clause = "3.2.1"
	if allowed.Mark == trade.Assumed {
		reason.PassesIf = "Eurex holds only the trade's total to the minimum"
		c.Assume(trade.AssumedSize, "sides", "3.2.1", "the ban on adding up orders is assumed to bind each side")
	}
	c.Reject(reason)
}
