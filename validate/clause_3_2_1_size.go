package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// size applies 3.2.1: the quantity reaches the highest minimum among the legs, and keeps to the lowest maximum.
// A hedge has no minimum, and in a Vola trade the block minimum binds the options.
func size(c *check) {
	t, bounds := c.Sent, &c.Verdict.Bounds
	bounds.MinQuantity = c.reachesMinimum("quantity", t.Quantity, c.Own(), c.Kind)
	bounds.MaxQuantity = c.keepsToMaximum("quantity", t.Quantity, c.Own())
	for i := range t.Legs {
		if t.Quantity <= bounds.MaxQuantity && t.Quantity*t.Legs[i].Ratio > bounds.MaxQuantity {
			c.Assume(trade.AssumedSize, "quantity", "3.2.1",
				"a leg is above the maximum of one entry, which is assumed to bind the strategy's quantity only")
		}
	}
	switch {
	case t.Hedge != nil:
		c.keepsToMaximum("hedge.quantity", t.Hedge.Quantity, c.Others())
	case t.Option != nil:
		bounds.MinOptionQuantity = c.reachesMinimum("option.quantity", t.Option.Quantity, c.Others(), pricing.Block)
	case t.AtIndexClose:
		bounds.MinQuantity = max(bounds.MinQuantity, c.reachesIndexCloseMinimum())
	}
}

func sizeBounds(c *check) {
	leg := &c.Legs[0]
	c.Verdict.Bounds.MinQuantity = leg.Minimum(leg.Profile)
	c.Verdict.Bounds.MaxQuantity = leg.MaxQuantity
	c.warnIfDated("quantity", "3.2.1", leg.Profile.Dated)
}

// largestCut bounds how far an assumed minimum may be too high: CONF's fell from 500 to 50 (circular 015/23).
const largestCut = 10

func (c *check) reachesMinimum(field string, q trade.Quantity, legs []pricing.Leg, of pricing.Kind) trade.Quantity {
	var minimum figure
	var binding *pricing.Leg
	minimum.lenient = maxCount
	for i := range legs {
		own := legs[i].Minimum(legs[i].Profile)
		minimum.lenient = min(minimum.lenient, own)
		if own > minimum.value {
			binding = &legs[i]
			minimum.value = own
		}
	}
	origin := &binding.Profile.MinOrigin
	minimum.source = source{
		name: "minimum", kind: of.String(), product: binding.Listed.Product, clause: "3.2.1",
		mark: origin.Mark, citation: origin.Source, dated: binding.Profile.Dated,
		assumption: trade.AssumedSize, assumed: "the highest minimum among the legs is assumed to bind",
	}
	if origin.Mark == trade.Assumed {
		minimum.lenient = (minimum.value + largestCut - 1) / largestCut
		minimum.assumed = ""
	}
	c.atLeast(field, q, &minimum)
	return minimum.value
}

func (c *check) keepsToMaximum(field string, quantity trade.Quantity, legs []pricing.Leg) trade.Quantity {
	binding := &legs[0]
	for i := range legs {
		if legs[i].MaxQuantity < binding.MaxQuantity {
			binding = &legs[i]
		}
	}
	c.atMost(field, quantity, &figure{value: binding.MaxQuantity, source: source{
		name: "maximum", product: binding.Listed.Product, note: " in one entry", clause: "3.2.1",
	}})
	return binding.MaxQuantity
}

// reachesIndexCloseMinimum asks a share of the minimum block of a trade at index close.
func (c *check) reachesIndexCloseMinimum() trade.Quantity {
	future, share := &c.Legs[0], c.parameter(refdata.EFPIndexClosePercent)
	block := future.BlockProfile()
	least := trade.Quantity(pricing.Percent(future.Minimum(block).Decimal(), share.Value).Ceil().IntPart())
	c.atLeast("quantity", c.Sent.Quantity, &figure{least, least, source{
		name: "minimum", product: future.Listed.Product, clause: "3.2.1", dated: block.Dated,
		note: " at index close, which is " + share.Value.String() + " % of the minimum block",
	}})
	return least
}

// publication applies 3.2.1: a block below the non-disclosure limit is published during the day.
// It says nothing unless the limit of every leg is known.
func publication(c *check) {
	publicationBounds(c)
	switch limit := c.Verdict.Bounds.NonDisclosureLimit; {
	case c.Sent.Quantity < limit:
		c.Verdict.Publication = trade.Intraday
	case limit != 0:
		c.Verdict.Publication = trade.Deferred
	}
}

func publicationBounds(c *check) {
	var limit trade.Quantity
	for _, leg := range c.Own() {
		if leg.Profile.NonDisclosureLimit == 0 {
			return
		}
		limit = max(limit, leg.Profile.NonDisclosureLimit)
	}
	c.Verdict.Bounds.NonDisclosureLimit = limit
}
