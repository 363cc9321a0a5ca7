package validate

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// volaHedge applies 3.2.5: the futures offset the options' delta, in direction and, within a tolerance, in size.
func volaHedge(c *check) {
	if !c.kind.terms().Option {
		return
	}
	option := c.trade.Option
	if option == nil {
		c.reject(trade.Reason{
			Code: trade.ReferenceMissing, Field: "option", Clause: "3.2.5",
			Message: "option is missing: a Vola trade hedges an options trade",
		})
		return
	}
	exposure, known := c.exposure(option)
	c.volaSide(option, exposure)
	c.statedDeltaFits(option)
	pointValue := c.pointValue(&c.contracts[0])
	if known && pointValue != 0 {
		c.volaSize(exposure.Abs().Mul(option.Quantity.Decimal()), pointValue.Decimal())
	}
}

func (c *check) volaSide(option *trade.Option, exposure decimal.Decimal) {
	long := exposure.IsPositive()
	switch {
	case len(option.Legs) == 0:
		// A single option's right gives the direction even without its delta.
		long = c.contracts[c.own].name().PutCall == trade.Call
	case exposure.IsZero():
		return
	}
	offsetting := option.Side
	if long {
		offsetting = offsetting.Opposite()
	}
	ours := c.ourSide()
	if ours != offsetting {
		c.reject(trade.Reason{
			Code: trade.VolaHedgeMismatch, Field: "side", Actual: string(ours), Bound: string(offsetting),
			Nearest: string(offsetting), Clause: "3.2.5",
			Message: "the futures must be " + string(offsetting) + " to offset the options' delta; " +
				string(ours) + " adds to it",
		})
	}
}

const volaPassesIf = "the futures offset the options' delta"

func (c *check) pointValue(contract *contract) trade.Price {
	value := contract.series().PointValue
	if value == 0 {
		c.doubt(trade.Reason{
			Code: trade.VolaHedgeMismatch, Field: contract.place.prefix + "product", Clause: "3.2.5",
			Message: "no point value is known for " + string(contract.product.Code) + "; give it in products.csv",
		}, volaPassesIf)
	}
	return value
}

// exposure returns what the buyer of one option or one strategy gains when the underlying rises by 1.
func (c *check) exposure(option *trade.Option) (exposure decimal.Decimal, known bool) {
	contracts := c.contracts[c.own:]
	if option.Delta.Valid {
		if c.explaining {
			c.notef("delta %s, as the trade gives it", option.Delta)
		}
		pointValue := c.pointValue(&contracts[0])
		return option.Delta.Price.Decimal().Mul(pointValue.Decimal()), pointValue != 0
	}
	for i := range contracts {
		delta, known := c.volaDelta(&contracts[i])
		pointValue := c.pointValue(&contracts[i])
		if !known || pointValue == 0 {
			return decimal.Zero, false
		}
		part := delta.Decimal().Mul(pointValue.Decimal())
		if len(option.Legs) > 0 {
			part = part.Mul(strategies.Weight(option.Legs[i].Side, option.Legs[i].Ratio).Decimal())
		}
		exposure = exposure.Add(part)
	}
	return exposure, true
}

// volaDelta returns the option's delta, or rejects the trade if there is none on an open day.
func (c *check) volaDelta(option *contract) (trade.Price, bool) {
	delta := c.delta(option)
	switch {
	case !delta.Known() && c.closed:
		return 0, false
	case !delta.Known():
		c.doubt(trade.Reason{
			Code: trade.VolaHedgeMismatch, Field: "option.delta", Clause: "3.2.5",
			Message: "no delta is held for " + option.name().Name() + " on " + c.day.String() +
				", and the model has none; give option.delta",
		}, volaPassesIf)
		return 0, false
	case delta.Mark == trade.Assumed:
		c.assume(trade.AssumedDelta, "option.delta", "3.2.5",
			"the delta comes from an assumed model; give the agreed one in option.delta")
	}
	if c.explaining {
		c.notef("delta of %s: %s [%s]", option.name().Name(), delta.Value, delta.Mark)
	}
	return delta.Value, true
}

// delta is the reference data's, else the model's at the best level known.
// A put's is negative however the file wrote it.
func (c *check) delta(option *contract) trade.Figure {
	series := option.series()
	if series.Delta.Valid {
		delta := trade.Figure{Value: abs(series.Delta.Price), Mark: c.dataMark()}
		if series.PutCall == trade.Put {
			delta.Value = -delta.Value
		}
		return delta
	}
	model := &c.interval(option).model
	if !model.known() {
		return trade.Figure{}
	}
	_, delta, _ := model.quote(c.bestLevel(option).move)
	return trade.Figure{Value: black76.Price(delta), Mark: trade.Assumed}
}

// quantities are the whole numbers from low to high.
type quantities struct{ low, high trade.Quantity }

func (q quantities) holds(quantity trade.Quantity) bool {
	return q.low <= quantity && quantity <= q.high
}

// hedging returns the futures that offset the exposure within the tolerance, rounded outward to whole contracts.
func hedging(exposure, pointValue decimal.Decimal, tolerancePercent trade.Price) quantities {
	leeway := percentOf(exposure, tolerancePercent)
	low, _ := divide(decimal.Max(exposure.Sub(leeway), decimal.Zero), pointValue)
	_, high := divide(exposure.Add(leeway), pointValue)
	return quantities{low, high}
}

// volaSize tests the quantity against exposure ÷ pointValue.
func (c *check) volaSize(exposure, pointValue decimal.Decimal) {
	tolerance := c.parameter(refdata.VolaTolerancePercent)
	assumed := tolerance.Mark == trade.Assumed
	quantity := c.trade.Quantity
	fitting := hedging(exposure, pointValue, tolerance.Value)
	if c.explaining {
		c.notef("|delta| × options × their point value = %s; ÷ the futures' point value %s = %s",
			exposure, pointValue, exposure.DivRound(pointValue, 4))
		c.notef("± %s %% [%s] = %s to %s; quantity %s",
			tolerance.Value, tolerance.Mark, fitting.low, fitting.high, quantity)
	}
	c.narrowQuantityBounds(fitting)
	if assumed && !hedging(exposure, pointValue, 0).holds(quantity) {
		c.assume(trade.AssumedVolaTolerance, "quantity", "3.2.5",
			"the tolerance of "+tolerance.Value.String()+" % on the hedge is assumed")
	}
	if fitting.holds(quantity) {
		return
	}
	reason := volaSizeMismatch(quantity, fitting)
	switch {
	case c.usedModelDelta() && hedging(exposure, pointValue, modelDeltaErrorPercent).holds(quantity):
		c.doubt(reason, "the agreed delta fits "+reason.Actual+" futures; give it in option.delta")
	case assumed && hedging(exposure, pointValue, 2*tolerance.Value).holds(quantity):
		c.doubt(reason, "Eurex's tolerance on the hedge is wider than "+tolerance.Value.String()+" %")
	default:
		c.reject(reason)
	}
}

// modelDeltaErrorPercent is how far an ordinary day can take the agreed delta from the model's.
const modelDeltaErrorPercent = 50 * trade.One

func (c *check) usedModelDelta() bool {
	return slices.ContainsFunc(c.verdict.Warnings, func(warning trade.Reason) bool {
		return warning.Assumption == trade.AssumedDelta
	})
}

func (c *check) narrowQuantityBounds(fitting quantities) {
	bounds := &c.verdict.Bounds
	bounds.MinQuantity = max(bounds.MinQuantity, fitting.low)
	bounds.MaxQuantity = min(bounds.MaxQuantity, fitting.high)
	if bounds.MinQuantity > bounds.MaxQuantity {
		bounds.MinQuantity = 0
		bounds.MaxQuantity = 0
	}
}

func volaSizeMismatch(quantity trade.Quantity, fitting quantities) trade.Reason {
	reason := trade.Reason{
		Code: trade.VolaHedgeMismatch, Field: "quantity", Actual: quantity.String(), Clause: "3.2.5",
		Bound:   min(max(quantity, fitting.low), fitting.high).String(),
		Message: "the options have no net delta to hedge",
	}
	if fitting.high > 0 {
		reason.Nearest = reason.Bound
		reason.Message = reason.Actual + " futures do not hedge the options; " +
			max(fitting.low, 1).String() + " to " + fitting.high.String() + " do"
	}
	return reason
}
