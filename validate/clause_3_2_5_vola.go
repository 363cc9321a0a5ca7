package validate

import (
	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// volaPair applies 3.2.5: the future must be the listed hedge of the option.
// An option strategy's hedge may be any future on the option's underlying.
func volaPair(c *check) {
	if price, field := c.Sent.PriceOfShares(); price != 0 {
		c.needClass(&c.Legs[0], true, field, "belongs to options")
	}
	switch {
	case c.Sent.Hedge != nil:
		future := &c.Others()[0]
		for leg := range c.Products {
			option := leg.Product
			hasOwn := len(option.VolaFutures) > 0 || option.Underlying != "" && option.Underlying == option.Future
			if hasOwn && !future.Product.Hedges(option) {
				c.Reject(wrongFuture(option, future))
			}
		}
	case c.Sent.Option != nil:
		for i := c.OwnCount; i < len(c.Legs) && !c.Rejected(); i++ {
			c.pairListed(c.Legs[i].Contract, &c.Legs[0])
		}
	}
}

// pairListed leaves a pair in doubt that could be real, since the notice shows only some of them.
func (c *check) pairListed(series *pricing.Contract, future *pricing.Leg) {
	option := series.Product
	pair, listed := option.VolaPair(future.Listed.Product)
	if pair.Mark == trade.Assumed {
		c.Assume(trade.AssumedVolaPair, "option.product", "3.2.5", "the pair of "+series.Code()+" and "+
			future.Code()+" is assumed to be listed")
	}
	if listed {
		return
	}
	reason := wrongFuture(option, future)
	if len(option.VolaFutures) == 0 {
		reason.Bound = ""
		reason.Message = "no future is listed as the hedge of " + series.Code() +
			"; add the pair to vola_pairs.csv if Eurex has it"
	}
	if future.Product.Hedges(option) || option.UsualHedge() == "" && future.MightHedge(series) {
		reason.PassesIf = "Eurex lists " + series.Code() + " with " + future.Code() + " as a Vola pair"
	}
	c.Reject(reason)
}

func wrongFuture(option *pricing.Product, future *pricing.Leg) trade.Reason {
	own := string(option.UsualHedge())
	return trade.Reason{
		Code: trade.VolaPairNotAdmitted, Field: future.Place.Prefix + "product", Actual: future.Code(), Bound: own,
		Clause: "3.2.5", Message: string(option.Code) + " is hedged with " + own + ", not with " + future.Code(),
	}
}

// volaHedge applies 3.2.5: the futures offset the options' delta, in direction and, within a tolerance, in size.
func volaHedge(c *check) {
	if !c.Kind.Terms().Option {
		return
	}
	option := c.Sent.Option
	if option == nil {
		c.Reject(trade.Reason{
			Code: trade.ReferenceMissing, Field: "option", Clause: "3.2.5",
			Message: "option is missing: a Vola trade hedges an options trade",
		})
		return
	}
	exposure, byModel, known := c.exposure(option)
	c.volaSide(option, exposure)
	if future := &c.Legs[0]; c.hasPointValue(future) && known {
		c.volaSize(exposure.Abs().Mul(option.Quantity.Decimal()), future.PointValue.Decimal(), byModel)
	}
}

func (c *check) volaSide(option *trade.Option, exposure decimal.Decimal) {
	long := exposure.IsPositive()
	switch {
	case len(option.Legs) == 0:
		// A single option's right gives the direction even without its delta.
		long = c.Others()[0].Listed.PutCall == trade.Call
	case exposure.IsZero():
		return
	}
	offsetting := option.Side
	if long {
		offsetting = offsetting.Opposite()
	}
	if ours, bound := string(c.Sent.OurSide()), string(offsetting); ours != bound {
		c.Reject(trade.Reason{
			Code: trade.VolaHedgeMismatch, Field: "side", Actual: ours, Bound: bound, Nearest: bound, Clause: "3.2.5",
			Message: "the futures must be " + bound + " to offset the options' delta; " + ours + " adds to it",
		})
	}
}

func (c *check) volaFigureMissing(field, message string) {
	c.Reject(trade.Reason{
		Code: trade.VolaHedgeMismatch, Field: field, Clause: "3.2.5", Message: message,
		PassesIf: "the futures offset the options' delta",
	})
}

func (c *check) hasPointValue(leg *pricing.Leg) bool {
	if leg.PointValue == 0 {
		c.volaFigureMissing(leg.Place.Prefix+"product",
			"no point value is known for "+leg.Code()+"; give it in products.csv")
	}
	return leg.PointValue != 0
}

// exposure returns what the buyer of one option or one strategy gains when the underlying rises by 1.
// The delta is the trade's own, else the reference data's, else the model's.
func (c *check) exposure(option *trade.Option) (exposure decimal.Decimal, byModel, known bool) {
	legs := c.Others()
	if option.Delta.Valid {
		return option.Delta.Price.Decimal().Mul(legs[0].PointValue.Decimal()), false, c.hasPointValue(&legs[0])
	}
	for _, leg := range legs {
		delta := c.Delta(&leg)
		switch {
		case delta.Mark == trade.Assumed:
			byModel = true
			c.Assume(trade.AssumedDelta, "option.delta", "3.2.5",
				"the delta comes from an assumed model; give the agreed one")
		case !delta.Known() && !c.closed:
			c.volaFigureMissing("option.delta", "no delta is held for "+leg.Listed.Name()+" on "+c.Day.String()+
				", and the model has none; give the agreed one")
		}
		if !c.hasPointValue(&leg) || !delta.Known() {
			return decimal.Zero, false, false
		}
		exposure = exposure.Add(delta.Value.Decimal().Mul(leg.PointValue.Decimal()).Mul(leg.Weight.Decimal()))
	}
	return exposure, byModel, true
}

// modelDeltaErrorPercent is how far an ordinary day can take the agreed delta from the model's.
const modelDeltaErrorPercent = 50 * trade.One

// volaSize holds the quantity to exposure ÷ pointValue, within the tolerance and rounded outward to whole contracts.
func (c *check) volaSize(exposure, pointValue decimal.Decimal, byModel bool) {
	quantity, tolerance := c.Sent.Quantity, c.parameter(refdata.VolaTolerancePercent)
	within := func(percent trade.Price) (low, high trade.Quantity) {
		leeway := pricing.Percent(exposure, percent)
		low, _ = divide(decimal.Max(exposure.Sub(leeway), decimal.Zero), pointValue)
		_, high = divide(exposure.Add(leeway), pointValue)
		return low, high
	}
	fits := func(percent trade.Price) bool {
		low, high := within(percent)
		return low <= quantity && quantity <= high
	}
	low, high := within(tolerance.Value)
	c.narrowQuantityBounds(low, high)
	assumed := tolerance.Mark == trade.Assumed
	if assumed && !fits(0) {
		c.Assume(trade.AssumedVolaTolerance, "quantity", "3.2.5",
			"the tolerance of "+tolerance.Value.String()+" % on the hedge is assumed")
	}
	if low <= quantity && quantity <= high {
		return
	}
	reason := trade.Reason{
		Code: trade.VolaHedgeMismatch, Field: "quantity", Actual: quantity.String(), Clause: "3.2.5",
		Bound: min(max(quantity, low), high).String(), Message: "the options have no net delta to hedge",
	}
	if high > 0 {
		reason.Nearest = reason.Bound
		reason.Message = reason.Actual + " futures do not hedge the options; " + max(low, 1).String() + " to " +
			high.String() + " do"
	}
	switch {
	case byModel && fits(modelDeltaErrorPercent):
		reason.PassesIf = "the agreed delta fits " + reason.Actual + " futures, and the trade gives it"
	case assumed && fits(2*tolerance.Value):
		reason.PassesIf = "Eurex's tolerance on the hedge is wider than " + tolerance.Value.String() + " %"
	}
	c.Reject(reason)
}

// narrowQuantityBounds leaves no bounds if no quantity passes every rule.
func (c *check) narrowQuantityBounds(low, high trade.Quantity) {
	bounds := &c.Verdict.Bounds
	bounds.MinQuantity = max(bounds.MinQuantity, low)
	bounds.MaxQuantity = min(bounds.MaxQuantity, high)
	if bounds.MinQuantity > bounds.MaxQuantity {
		bounds.MinQuantity = 0
		bounds.MaxQuantity = 0
	}
}
