package advice

import (
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/validate/pricing"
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
	// rateLeeway is the fraction a year by which the discount factor may be off.
	rateLeeway = 0.005
)

// option is one leg of a valuation.
type option struct {
	pricing.Estimator
	weight float64
	// calm is the least factor on volatility. It also takes out the time from the previous settlement to today's close.
	calm float64
	// calmest is calm under the scenario's stress.
	calmest black76.Deviation
}

// estimateOptions moves the legs together through levels and volatilities, and takes their least and greatest sum.
func estimateOptions(legs []pricing.Leg, at *scenario) estimate {
	var few [4]option
	options := few[:min(len(legs), len(few))]
	if len(legs) > len(few) {
		options = new([pricing.MaxLegs]option)[:len(legs)]
	}
	scale := legs[0].Parameters.FairScale
	near, far := &options[0], &options[0]
	var ticks float64
	for i := range legs {
		leg, o := &legs[i], &options[i]
		o.Around(&leg.Interval.Model, at.Move)
		o.weight = float64(leg.Weight)
		o.calm = max((1-volatilityLeeway*scale)*leg.TimeLeft, 1e-9)
		o.calmest = black76.DeviationOf(o.calm * at.calm)
		ticks += math.Abs(o.weight) * black76.Float(leg.Profile.Ticks[0].Step)
		if o.Years < near.Years {
			near = o
		} else if o.Years > far.Years {
			far = o
		}
	}
	ticks *= ticksLeeway * scale

	worth, tilt := valueAtLevel(options, far, scale)
	worth.sweep(options, at, stepsAcross(at.leeway, len(legs), near), 1+volatilityLeeway*scale)
	cushion := tilt + ticks + math.Abs(worth.value)*spreadLeeway*scale
	worth.low -= cushion
	worth.high += cushion
	if near.Years == far.Years {
		worth.keepToPayoff(options, ticks)
	}
	return worth
}

// valueAtLevel returns the legs' value and delta, and what a tilt of volatility may add to the value or take from it:
// one along the strikes, and one of each nearer expiry against the furthest.
func valueAtLevel(legs []option, far *option, scale float64) (worth estimate, tilt float64) {
	var skew, term float64
	for i := range legs {
		leg := &legs[i]
		value, callDelta, vega := leg.Greeks()
		delta := callDelta
		if !leg.Call {
			delta--
		}
		worth.value += leg.weight * value
		worth.delta += leg.weight * delta * leg.Discount
		vega *= leg.weight * leg.Discount * leg.Deviation()
		skew += vega * (callDelta - 0.5) * skewLeeway * scale
		if leg.Years != far.Years {
			nearness := 1 - math.Sqrt(leg.Years/far.Years)
			term += vega * (nearness*volatilityLeeway*scale + far.calm - leg.calm)
		}
	}
	return worth, math.Abs(skew) + math.Abs(term)
}

// stepsAcross spaces the levels closely enough to find the peak of a butterfly that is about to expire.
// One option has its extremes at the ends.
func stepsAcross(leeway float64, legs int, near *option) int {
	const mostSteps = 16
	steps := 1
	for legs > 1 && steps < mostSteps && 2*leeway/float64(steps) > near.Deviation()*near.calm*2/3 {
		steps *= 2
	}
	return steps
}

// sweep widens the band to the legs' sum at each step across the leeway, with volatility low and with it high.
func (e *estimate) sweep(legs []option, at *scenario, steps int, wildFactor float64) {
	e.low = e.value
	e.high = e.value
	wild := black76.DeviationOf(wildFactor * at.wild)
	for step := range steps + 1 {
		// The exponential's series is exact enough for a day's move.
		log := at.leeway * float64(2*step-steps) / float64(steps)
		by := black76.Growth{Factor: 1 + log*(1+log/2*(1+log/3*(1+log/4))), Log: log}
		var ifCalm, ifWild float64
		for i := range legs {
			leg := &legs[i]
			low, high := leg.Values(by, leg.calmest, wild)
			ifCalm += leg.weight * low
			ifWild += leg.weight * high
		}
		e.low = min(e.low, ifCalm, ifWild)
		e.high = max(e.high, ifCalm, ifWild)
	}
}

// keepToPayoff holds legs of one expiry between the least and the most that they can pay:
// a call spread lies between nothing and its width, and a box at its width.
func (e *estimate) keepToPayoff(legs []option, ticks float64) {
	least, most := payoffRange(legs)
	model := &legs[0]
	lowest := model.Discount - rateLeeway*model.Years
	highest := model.Discount + rateLeeway*model.Years
	if model.American {
		// Early exercise can bring a payment forward to today.
		lowest = min(lowest, 1)
		highest = max(highest, 1)
	}
	e.bounded = true
	// The band has the quote spread beyond what the legs can pay, unless that is nothing.
	var floor, ceiling float64
	if least != 0 {
		paid := min(least*lowest, least*highest)
		e.floor = min(paid, e.value-ticks)
		floor = min(paid, e.value) - ticks
	}
	if most != 0 {
		paid := max(most*lowest, most*highest)
		e.ceiling = max(paid, e.value+ticks)
		ceiling = max(paid, e.value) + ticks
	}
	// Settlement prices are rounded, which can leave a narrow butterfly a tick below nothing.
	e.value = min(max(e.value, floor), ceiling)
	e.low = min(max(e.low, floor), e.value)
	e.high = max(min(e.high, ceiling), e.value)
}

// payoffRange returns the least and the most that the legs pay at expiry; either may be infinite.
// The payoff bends only at strikes, so its extremes lie there, at 0, or beyond the highest.
func payoffRange(legs []option) (least, most float64) {
	var atZero, slopeBelow, slopeAbove float64
	for i := range legs {
		leg := &legs[i]
		if leg.Call {
			slopeAbove += leg.weight
		} else {
			slopeBelow -= leg.weight
			atZero += leg.weight * leg.Strike
		}
	}
	least = atZero
	most = atZero
	for bend := range legs {
		level := legs[bend].Strike
		payoff := atZero + slopeBelow*level
		for i := range legs {
			if level > legs[i].Strike {
				payoff += legs[i].weight * (level - legs[i].Strike)
			}
		}
		// Strikes such as 160.1 are not exact in a float.
		if math.Abs(payoff) < 1e-9 {
			payoff = 0
		}
		least = min(least, payoff)
		most = max(most, payoff)
	}
	if slopeAbove > 0 {
		most = math.Inf(1)
	} else if slopeAbove < 0 {
		least = math.Inf(-1)
	}
	return least, most
}
