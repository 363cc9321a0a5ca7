package validate

import (
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
)

// How far an option's price may be from the model's, beyond what the underlying's leeway explains.
const (
	// volatilityLeeway is the fraction by which all volatilities may rise or fall together.
	volatilityLeeway = 0.12
	// skewLeeway is the fraction by which volatility may tilt between the lowest and the highest strikes.
	skewLeeway = 0.16
	// spreadLeeway and ticksLeeway stand for half the quote spread: a fraction of the value, and ticks a contract.
	spreadLeeway = 0.025
	ticksLeeway  = 2.5
)

// weightedOption is one leg of a valuation.
type weightedOption struct {
	*optionModel
	terms  *fairTerms
	weight float64
	// moneyness is at the best level, and usual the deviation at the previous settlement.
	moneyness black76.Moneyness
	usual     black76.Deviation
	// Exercise at the best level pays the sum of these. Both are 0 unless the option is American.
	shareProceeds, strikeProceeds float64
}

// estimateOptions moves the legs together through levels and volatilities, and takes their least and greatest sum.
func (c *check) estimateOptions(from, to int, at *fairLevel) estimate {
	var few [4]weightedOption
	legs := few[:0]
	if to-from > len(few) {
		legs = new([maxLegs]weightedOption)[:0]
	}
	var ticks float64
	for i := from; i < to; i++ {
		leg := &c.contracts[i]
		legs = legs[:len(legs)+1]
		legs[i-from].prepare(leg, float64(c.weight(i)), at.move)
		ticks += math.Abs(legs[i-from].weight) * black76.Float(leg.profile.ticks[0].Step)
	}
	near, far := nearAndFar(legs)
	scale := near.terms.scale
	ticks *= ticksLeeway * scale

	worth, tilt := valueAtLevel(legs, at.atRest(), far)
	worth.sweep(legs, at, stepsAcross(at.leeway, len(legs), near))
	cushion := tilt + ticks + math.Abs(worth.value)*spreadLeeway*scale
	worth.low -= cushion
	worth.high += cushion
	if near.years == far.years {
		keepToArbitrageBounds(&worth, legs, ticks)
	}
	if len(c.trade.Legs) == 0 {
		worth.takeIn(c.contracts[0].cached.certain)
	}
	return worth
}

func (o *weightedOption) prepare(leg *contract, weight float64, level move) {
	o.optionModel = &leg.cached.model
	o.terms = &leg.profile.fair
	o.weight = weight
	o.moneyness = black76.MoneynessOf(level.applyFloat(o.forward), o.strike)
	o.usual = black76.DeviationOf(o.deviation())
	if o.american {
		o.shareProceeds = o.sign() * level.applyFloat(o.spot)
		o.strikeProceeds = -o.sign() * o.exerciseStrike
	}
}

// worth is optionModel.value by a faster formula, a little way from the best level.
func (o *weightedOption) worth(by black76.Growth, deviation black76.Deviation) float64 {
	moved := o.moneyness.Moved(by)
	value := moved.EstimateCall(deviation)
	if !o.call {
		value += o.strike - moved.Forward
	}
	value = value*o.discount + o.offset
	exercised := o.shareProceeds*by.Factor + o.strikeProceeds
	if value < exercised {
		value = exercised
	}
	if value < 0 {
		return 0
	}
	return value
}

func nearAndFar(legs []weightedOption) (near, far *weightedOption) {
	near = &legs[0]
	far = near
	for i := 1; i < len(legs); i++ {
		if legs[i].years < near.years {
			near = &legs[i]
		} else if legs[i].years > far.years {
			far = &legs[i]
		}
	}
	return near, far
}

// valueAtLevel returns the legs' value and delta, and what a tilt of volatility may add to the value or take from it:
// one along the strikes, and one of each nearer expiry against the furthest.
func valueAtLevel(legs []weightedOption, atRest bool, far *weightedOption) (worth estimate, tilt float64) {
	var skew, term float64
	for i := range legs {
		leg := &legs[i]
		value := leg.rest.Value
		if !atRest {
			value = leg.worth(black76.Growth{Factor: 1}, leg.usual)
		}
		callDelta, vega := leg.moneyness.EstimateGreeks(leg.usual)
		delta := callDelta
		if !leg.call {
			delta--
		}
		worth.value += leg.weight * value
		worth.delta += leg.weight * delta * leg.discount
		vega *= leg.weight * leg.discount * leg.usual.Value
		skew += vega * (callDelta - 0.5) * skewLeeway * leg.terms.scale
		if leg.years != far.years {
			nearness := 1 - math.Sqrt(leg.years/far.years)
			term += vega * (nearness*volatilityLeeway*leg.terms.scale + far.terms.calm.Value - leg.terms.calm.Value)
		}
	}
	return worth, math.Abs(skew) + math.Abs(term)
}

// stepsAcross spaces the levels closely enough to find the peak of a butterfly that is about to expire.
// One option has its extremes at the ends.
func stepsAcross(leeway float64, legs int, near *weightedOption) int {
	const mostSteps = 16
	calm := near.usual.Value * near.terms.calm.Value
	steps := 1
	for legs > 1 && steps < mostSteps && 2*leeway/float64(steps) > calm*2/3 {
		steps *= 2
	}
	return steps
}

// sweep widens the band to the legs' sum at each step across the leeway, with volatility low and with it high.
func (e *estimate) sweep(legs []weightedOption, at *fairLevel, steps int) {
	lower, higher := black76.DeviationOf(1), black76.DeviationOf(1)
	if at.stressed {
		lower, higher = black76.DeviationOf(stressCalm), black76.DeviationOf(stressWild)
	}
	e.low = e.value
	e.high = e.value
	for step := range steps + 1 {
		by := growthOf(at.leeway * float64(2*step-steps) / float64(steps))
		var calm, wild float64
		for i := range legs {
			leg := &legs[i]
			calm += leg.weight * leg.worth(by, leg.usual.Times(leg.terms.calm).Times(lower))
			wild += leg.weight * leg.worth(by, leg.usual.Times(leg.terms.wild).Times(higher))
		}
		e.low = min(e.low, calm, wild)
		e.high = max(e.high, calm, wild)
	}
}

// growthOf takes the exponential by its series, which is exact enough for a day's move.
func growthOf(log float64) black76.Growth {
	return black76.Growth{Factor: 1 + log*(1+log/2*(1+log/3*(1+log/4))), Log: log}
}
