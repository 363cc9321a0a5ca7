package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

const (
	assumedModelText     = "the option interval comes from an assumed model, not from Eurex's own"
	assumedFlexText      = "the interval of a flexible contract is estimated from its listed neighbours"
	assumedSyntheticText = "the contract is assumed to have moved as its front future or its underlying has"
)

func assumedMarginText(p *refdata.Product) string {
	return "the margin parameter of " + string(p.Code) + " is assumed; give Eurex's in products.csv"
}

func assumedAddOnText(p *refdata.Product) string {
	if p.AddOn.Points != 0 {
		return "the " + p.AddOn.Points.String() + " points that widen the interval of " +
			string(p.Code) + " are assumed"
	}
	return "the add-on of " + p.AddOn.Percent.String() + " % for " + string(p.Code) +
		" is assumed; give Eurex's in addons.csv"
}

// assumedPrice names the assumptions by which a price passes, and no others: each has its own warning.
func (c *check) assumedPrice(contract *contract, price trade.Price) {
	in, field, terms := contract.cached, contract.place.price, contract.terms
	if terms.option || contract.given.Flex {
		c.assumedInterval(contract, in, field)
		return
	}
	reached := in.reached.clamp(price)
	switch {
	case in.traded.holds(reached) || in.traded.empty():
	case !in.band.holds(reached):
		c.assume(trade.AssumedSyntheticRange, field, terms.clause, assumedSyntheticText)
	case in.marginAssumed:
		c.assume(trade.AssumedMargin, field, terms.clause, terms.assumedMargin)
	}
	if reached != price && terms.assumedAddOn != "" {
		c.assume(trade.AssumedAddOn, field, terms.clause, terms.assumedAddOn)
	}
}

// assumedInterval names every assumption that the ends of an interval rest on.
func (c *check) assumedInterval(contract *contract, in *interval, field string) {
	terms := contract.terms
	switch {
	case contract.given.Flex:
		c.assume(trade.AssumedFlexInterval, field, terms.clause, assumedFlexText)
	case terms.option:
		c.assume(trade.AssumedOptionModel, field, terms.clause, assumedModelText)
	case in.assumed:
		c.assumedFuture(terms, in, field)
	}
}

func (c *check) assumedFuture(terms *terms, in *interval, field string) {
	if in.marginAssumed && in.traded.hull(in.band) != in.traded {
		c.assume(trade.AssumedMargin, field, terms.clause, terms.assumedMargin)
	}
	if !in.traded.empty() && in.traded.hull(in.band) != in.reached {
		c.assume(trade.AssumedSyntheticRange, field, terms.clause, assumedSyntheticText)
	}
	if terms.assumedAddOn != "" {
		c.assume(trade.AssumedAddOn, field, terms.clause, terms.assumedAddOn)
	}
}
