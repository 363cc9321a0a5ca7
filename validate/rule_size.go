package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// size applies 3.2.1: the quantity must reach the minimum and keep to the maximum of one entry.
// A hedge has no minimum, and in a Vola trade the block minimum binds the options.
func size(c *check) {
	t, bounds := c.trade, &c.verdict.Bounds
	bounds.MinQuantity = c.minSize(c.contracts[:c.own], c.kind, "quantity", t.Quantity)
	bounds.MaxQuantity = c.maxSize(c.contracts[:c.own], "quantity", t.Quantity)
	for i := range t.Legs {
		if t.Quantity <= bounds.MaxQuantity && t.Quantity*t.Legs[i].Ratio > bounds.MaxQuantity {
			c.assumed("quantity", "3.2.1", "a leg is above the maximum of one entry, which is assumed to bind the strategy's quantity only")
		}
	}
	switch others := c.contracts[c.own:]; {
	case t.Hedge != nil:
		c.maxSize(others, "hedge.quantity", t.Hedge.Quantity)
	case t.Option != nil:
		bounds.MinOptionQuantity = c.minSize(others, block, "option.quantity", t.Option.Quantity)
	case t.AtIndexClose:
		c.indexCloseSize()
	}
}

// minSize tests the quantity against the highest minimum among the contracts, and returns that.
func (c *check) minSize(contracts []contract, of kind, field string, quantity trade.Quantity) trade.Quantity {
	var binding *contract
	var lowest, highest trade.Quantity
	for i := range contracts {
		k := &contracts[i]
		least := k.profile.minimum(k)
		if least > highest {
			binding, highest = k, least
		}
		if i == 0 || least < lowest {
			lowest = least
		}
	}
	origin := &binding.profile.MinOrigin
	if c.explaining {
		c.notef("%s %s against the minimum %s of %s [%s]%s", field, quantity, highest, binding.name().Name(), origin.Mark, cite(origin.Source))
	}
	c.warnDated(binding.profile, field)
	if quantity >= highest {
		return highest
	}
	c.belowMinimum(field, quantity, highest, "the minimum "+of.String()+" of "+highest.String()+" for "+string(binding.terms.code))
	if origin.Mark == trade.Assumed {
		c.assumed(field, "3.2.1", "the minimum for "+string(binding.product.Code)+" is assumed")
	} else if quantity >= lowest {
		c.assumed(field, "3.2.1", "the highest minimum among the legs is assumed to bind")
	}
	return highest
}

func (c *check) warnDated(p *profile, field string) {
	if p.dated != nil {
		warning := *p.dated
		warning.Field = field
		c.warn(&warning)
	}
}

func (c *check) belowMinimum(field string, quantity, least trade.Quantity, what string) {
	actual, bound, unit := quantity.String(), least.String(), " contracts is below "
	if quantity == 1 {
		unit = " contract is below "
	}
	c.reject(trade.Reason{Code: trade.BelowMinSize, Field: field, Actual: actual, Bound: bound, Nearest: bound, Clause: "3.2.1", Message: actual + unit + what})
}

// maxSize tests the quantity against the lowest maximum among the contracts, and returns that.
func (c *check) maxSize(contracts []contract, field string, quantity trade.Quantity) trade.Quantity {
	most := contracts[0].terms.maxQuantity
	for i := 1; i < len(contracts); i++ {
		most = min(most, contracts[i].terms.maxQuantity)
	}
	if c.explaining {
		c.notef("%s %s against the maximum %s of one entry", field, quantity, most)
	}
	if quantity > most {
		actual, bound := quantity.String(), most.String()
		c.reject(trade.Reason{Code: trade.AboveMaxSize, Field: field, Actual: actual, Bound: bound, Nearest: bound, Clause: "3.2.1",
			Message: actual + " contracts is above the maximum of " + bound + " for one entry; split the trade"})
	}
	return most
}

// indexCloseSize asks a share of the minimum block of a trade at index close.
func (c *check) indexCloseSize() {
	k, bounds := &c.contracts[0], &c.verdict.Bounds
	asBlock, share := c.profile(k, block, outright), c.parameter(refdata.EFPIndexClosePercent).Value
	minBlock := asBlock.minimum(k)
	least := trade.Quantity(percentOf(minBlock.Decimal(), share).Ceil().IntPart())
	if c.explaining {
		c.notef("at index close: %s %% of the minimum block %s = %s", share, minBlock, least)
	}
	c.warnDated(asBlock, "quantity")
	if bounds.MinQuantity = max(bounds.MinQuantity, least); c.trade.Quantity < least {
		c.belowMinimum("quantity", c.trade.Quantity, least,
			"the minimum of "+least.String()+" at index close, which is "+share.String()+" % of the minimum block for "+string(k.product.Code))
	}
}

func cite(source string) string {
	if source == "" {
		return ""
	}
	return " (" + source + ")"
}
