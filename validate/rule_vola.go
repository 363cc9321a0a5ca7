package validate

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// volaPair applies 3.2.5: the future must be the listed hedge of the option.
// An option strategy's hedge is held to the same pairs and to the option's underlying, where either is known.
func volaPair(c *check) {
	if c.own == len(c.contracts) {
		return
	}
	future, options := &c.contracts[0], c.contracts[c.own:]
	if c.trade.Hedge != nil {
		future, options = &c.contracts[c.own], c.contracts[:c.own]
	}
	for i := range options {
		option, code := options[i].product, future.product.Code
		pairs := option.VolaFutures
		at := slices.IndexFunc(pairs, func(f refdata.VolaFuture) bool { return f.Code == code })
		if c.trade.Hedge != nil && (at >= 0 || option.Underlying == code) {
			continue
		}
		if own := c.validator.product(option.Underlying, c.day); c.trade.Hedge != nil && len(pairs) == 0 {
			if own == nil || own.option {
				c.assumed("hedge.product", "3.2.5", "no future is known as the hedge of "+string(option.Code)+", so any is assumed to be; give it in vola_pairs.csv")
				continue
			}
			pairs = []refdata.VolaFuture{{Code: own.Code}}
		}
		if at < 0 {
			r := trade.Reason{Code: trade.VolaPairNotAdmitted, Field: future.place.prefix + "product", Actual: string(code), Clause: "3.2.5",
				Message: "no future is listed as the hedge of " + string(option.Code) + "; add the pair to vola_pairs.csv if Eurex has it"}
			if len(pairs) > 0 {
				r.Bound, r.Message = string(pairs[0].Code), string(option.Code)+" is hedged with "+string(pairs[0].Code)+", not with "+string(code)
			}
			c.reject(r)
			return
		}
		if c.explaining {
			c.notef("%s with %s is a listed pair [%s]", option.Code, code, pairs[at].Mark)
		}
		if pairs[at].Mark == trade.Assumed {
			c.assumed("option.product", "3.2.5", "the pair of "+string(option.Code)+" and "+string(code)+" is assumed to be listed; confirm it in vola_pairs.csv")
		}
	}
}

// volaHedge applies 3.2.5: the futures offset the options' delta, in direction and, within a tolerance, in size.
func volaHedge(c *check) {
	o := c.trade.Option
	if c.kind != vola {
		return
	}
	if o == nil {
		c.reject(trade.Reason{Code: trade.ReferenceMissing, Field: "option", Clause: "3.2.5", Message: "option is missing: a Vola trade hedges an options trade"})
		return
	}
	exposure, known := c.exposure(o)
	// A single option's right gives the direction even without its delta.
	long := exposure.IsPositive()
	if len(o.Legs) == 0 {
		long = c.contracts[c.own].name().PutCall == trade.Call
	}
	hedge := o.Side
	if long {
		hedge = hedge.Opposite()
	}
	if ours := c.ourSide(); ours != hedge && (len(o.Legs) == 0 || !exposure.IsZero()) {
		c.reject(trade.Reason{Code: trade.VolaHedgeMismatch, Field: "side", Actual: string(ours), Bound: string(hedge), Nearest: string(hedge), Clause: "3.2.5",
			Message: "the futures must be " + string(hedge) + " to offset the options' delta; " + string(ours) + " adds to it"})
	}
	if pointValue := c.pointValue(&c.contracts[0]); known && pointValue != 0 {
		c.hedgeSize(exposure.Abs().Mul(o.Quantity.Decimal()), pointValue.Decimal())
	}
}

func (c *check) pointValue(k *contract) trade.Price {
	value := k.series().PointValue
	if value == 0 {
		c.reject(trade.Reason{Code: trade.VolaHedgeMismatch, Field: k.place.prefix + "product", Clause: "3.2.5",
			Message: "no point value is known for " + string(k.product.Code) + "; give it in products.csv"})
	}
	return value
}

// exposure returns what the buyer of one option or one strategy gains when the underlying rises by 1.
func (c *check) exposure(o *trade.Option) (exposure decimal.Decimal, known bool) {
	options := c.contracts[c.own:]
	if o.Delta.Valid {
		if c.explaining {
			c.notef("delta %s, as the trade gives it", o.Delta)
		}
		pointValue := c.pointValue(&options[0])
		return o.Delta.Price.Decimal().Mul(pointValue.Decimal()), pointValue != 0
	}
	for i := range options {
		k := &options[i]
		delta, pointValue := c.delta(k), c.pointValue(k)
		if !delta.Known() && !c.closed {
			c.reject(trade.Reason{Code: trade.VolaHedgeMismatch, Field: "option.delta", Clause: "3.2.5",
				Message: "no delta is held for " + k.name().Name() + " on " + c.day.String() + ", and the model has none; give option.delta"})
		}
		if !delta.Known() || pointValue == 0 {
			return decimal.Zero, false
		}
		if delta.Mark == trade.Assumed {
			c.assumed("option.delta", "3.2.5", "the delta comes from an assumed model; give the agreed one in option.delta")
		}
		if c.explaining {
			c.notef("delta of %s: %s [%s]", k.name().Name(), delta.Value, delta.Mark)
		}
		part := delta.Value.Decimal().Mul(pointValue.Decimal())
		if len(o.Legs) > 0 {
			if part = part.Mul(o.Legs[i].Ratio.Decimal()); o.Legs[i].Side == trade.Sell {
				part = part.Neg()
			}
		}
		exposure = exposure.Add(part)
	}
	return exposure, true
}

// delta is the reference data's, else the model's. A put's is negative however the file wrote it.
func (c *check) delta(k *contract) trade.Figure {
	if series := k.series(); series.Delta.Valid {
		delta := trade.Figure{Value: abs(series.Delta.Price), Mark: c.dataMark()}
		if series.PutCall == trade.Put {
			delta.Value = -delta.Value
		}
		return delta
	}
	if in := c.interval(k); in.volatility != 0 {
		return trade.Figure{Value: in.delta, Mark: trade.Assumed}
	}
	return trade.Figure{}
}

// hedgeSize tests the quantity against exposure ÷ pointValue, with the tolerance rounded outward to whole contracts.
func (c *check) hedgeSize(exposure, pointValue decimal.Decimal) {
	tolerance, quantity, bounds := c.parameter(refdata.VolaTolerancePercent), c.trade.Quantity, &c.verdict.Bounds
	leeway := percentOf(exposure, tolerance.Value)
	low, _ := divide(exposure.Sub(leeway), pointValue)
	_, high := divide(exposure.Add(leeway), pointValue)
	exactLow, exactHigh := divide(exposure, pointValue)
	if c.explaining {
		c.notef("|delta| × options × their point value = %s; ÷ the futures' point value %s = %s; ± %s %% [%s] = %s to %s; quantity %s",
			exposure, pointValue, exposure.DivRound(pointValue, 4), tolerance.Value, tolerance.Mark, low, high, quantity)
	}
	if bounds.MinQuantity, bounds.MaxQuantity = max(bounds.MinQuantity, low), min(bounds.MaxQuantity, high); bounds.MinQuantity > bounds.MaxQuantity {
		bounds.MinQuantity, bounds.MaxQuantity = 0, 0
	}
	if tolerance.Mark == trade.Assumed && (quantity < exactLow || quantity > exactHigh) {
		c.assumed("quantity", "3.2.5", "the tolerance of "+tolerance.Value.String()+" % on the hedge is assumed")
	}
	if quantity >= low && quantity <= high {
		return
	}
	r := trade.Reason{Code: trade.VolaHedgeMismatch, Field: "quantity", Actual: quantity.String(), Bound: min(max(quantity, low), high).String(), Clause: "3.2.5",
		Message: "the options have no net delta to hedge"}
	if high > 0 {
		r.Nearest, r.Message = r.Bound, r.Actual+" futures do not hedge the options; "+max(low, 1).String()+" to "+high.String()+" do"
	}
	c.reject(r)
}
