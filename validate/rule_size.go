package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// size applies 3.2.1: the quantity must reach the minimum and keep to the maximum of one entry.
// A hedge has no minimum, and in a Vola trade the block minimum binds the options.
func size(c *check) {
	t := c.trade
	bounds := &c.verdict.Bounds
	own := c.contracts[:c.own]
	bounds.MinQuantity = c.minSize(own, c.kind, "quantity", t.Quantity)
	bounds.MaxQuantity = c.maxSize(own, "quantity", t.Quantity)
	for i := range t.Legs {
		if t.Quantity <= bounds.MaxQuantity && t.Quantity*t.Legs[i].Ratio > bounds.MaxQuantity {
			c.assume(trade.AssumedSize, "quantity", "3.2.1",
				"a leg is above the maximum of one entry, which is assumed to bind the strategy's quantity only")
		}
	}
	others := c.contracts[c.own:]
	switch {
	case t.Hedge != nil:
		c.maxSize(others, "hedge.quantity", t.Hedge.Quantity)
	case t.Option != nil:
		bounds.MinOptionQuantity = c.minSize(others, block, "option.quantity", t.Option.Quantity)
	case t.AtIndexClose:
		c.indexCloseSize()
	}
}

// largestCut bounds how far an assumed minimum may be too high: CONF's fell from 500 to 50 (circular 015/23).
const largestCut = 10

// minSize tests the quantity against the highest minimum among the contracts, and returns that.
func (c *check) minSize(contracts []contract, of kind, field string, quantity trade.Quantity) trade.Quantity {
	binding := &contracts[0]
	highest := binding.profile.minimum(binding)
	lowest := highest
	for i := 1; i < len(contracts); i++ {
		minimum := contracts[i].profile.minimum(&contracts[i])
		lowest = min(lowest, minimum)
		if minimum > highest {
			binding = &contracts[i]
			highest = minimum
		}
	}
	origin := &binding.profile.MinOrigin
	if c.explaining {
		c.notef("%s %s against the minimum %s of %s [%s]%s",
			field, quantity, highest, binding.name().Name(), origin.Mark, cite(origin.Source))
	}
	c.warnDated(binding.profile, field)
	if quantity >= highest {
		return highest
	}
	code := string(binding.terms.code)
	reason := belowMinimum(field, quantity, highest, "the minimum "+of.String()+" of "+highest.String()+" for "+code)
	switch {
	case origin.Mark == trade.Assumed:
		c.doubtIf(quantity*largestCut >= highest, reason, "Eurex's minimum for "+code+" is "+reason.Actual+" or less")
		c.assume(trade.AssumedSize, field, "3.2.1", "the minimum for "+code+" is assumed")
	case quantity >= lowest:
		c.doubt(reason, "Eurex holds the strategy to the lowest minimum among its legs, "+lowest.String())
		c.assume(trade.AssumedSize, field, "3.2.1", "the highest minimum among the legs is assumed to bind")
	default:
		c.reject(reason)
	}
	return highest
}

// doubtIf reports a breach that is in doubt only under a condition.
func (c *check) doubtIf(doubtful bool, reason trade.Reason, passesIf string) {
	if doubtful {
		c.doubt(reason, passesIf)
	} else {
		c.reject(reason)
	}
}

func (c *check) warnDated(profile *profile, field string) {
	if profile.dated != nil {
		warning := *profile.dated
		warning.Field = field
		c.warn(&warning)
	}
}

func belowMinimum(field string, quantity, minimum trade.Quantity, what string) trade.Reason {
	actual := quantity.String()
	bound := minimum.String()
	unit := " contracts is below "
	if quantity == 1 {
		unit = " contract is below "
	}
	return trade.Reason{
		Code: trade.BelowMinSize, Field: field, Actual: actual, Bound: bound, Nearest: bound, Clause: "3.2.1",
		Message: actual + unit + what,
	}
}

// maxSize tests the quantity against the lowest maximum among the contracts, and returns that.
func (c *check) maxSize(contracts []contract, field string, quantity trade.Quantity) trade.Quantity {
	maximum := contracts[0].terms.maxQuantity
	for i := 1; i < len(contracts); i++ {
		maximum = min(maximum, contracts[i].terms.maxQuantity)
	}
	if c.explaining {
		c.notef("%s %s against the maximum %s of one entry", field, quantity, maximum)
	}
	if quantity > maximum {
		actual := quantity.String()
		bound := maximum.String()
		c.reject(trade.Reason{
			Code: trade.AboveMaxSize, Field: field, Actual: actual, Bound: bound, Nearest: bound, Clause: "3.2.1",
			Message: actual + " contracts is above the maximum of " + bound + " for one entry; split the trade",
		})
	}
	return maximum
}

// indexCloseSize asks a share of the minimum block of a trade at index close.
func (c *check) indexCloseSize() {
	future := &c.contracts[0]
	asBlock := c.profile(future, block, outright)
	minBlock := asBlock.minimum(future)
	share := c.number(refdata.EFPIndexClosePercent)
	minimum := trade.Quantity(percentOf(minBlock.Decimal(), share).Ceil().IntPart())
	if c.explaining {
		c.notef("at index close: %s %% of the minimum block %s = %s", share, minBlock, minimum)
	}
	c.warnDated(asBlock, "quantity")
	c.verdict.Bounds.MinQuantity = max(c.verdict.Bounds.MinQuantity, minimum)
	if c.trade.Quantity < minimum {
		what := "the minimum of " + minimum.String() + " at index close, which is " + share.String() +
			" % of the minimum block for " + string(future.product.Code)
		c.reject(belowMinimum("quantity", c.trade.Quantity, minimum, what))
	}
}

func cite(source string) string {
	if source == "" {
		return ""
	}
	return " (" + source + ")"
}
