package validate

import (
	"math"

	"github.com/tesgate/tesgate/internal/rulebook/black76"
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

// mostSteps bounds the levels tried on each side of the best one.
const mostSteps = 8

// scenarios are a strategy's values at each level tried, with volatility low and high.
type scenarios [2*mostSteps + 1]struct{ calm, wild float64 }

// optionsValuation adds up legs that move together.
type optionsValuation struct {
	at    *fairLevel
	scale float64
	// steps is the number of levels tried on each side, each a factor of growth from the last.
	steps           int
	logStep, growth float64
	// far is the leg that expires last, against which the others' volatility may shift.
	far       *contract
	oneExpiry bool

	estimate
	values scenarios
	// skew and term are what the value gains as volatility tilts along the strikes and along the expiries.
	skew, term float64
	ticks      float64
}

// estimateOptions moves the legs together through levels and volatilities, and takes their least and greatest sum.
func (c *check) estimateOptions(from, to int, at *fairLevel) estimate {
	valuation := optionsValuation{at: at}
	valuation.prepare(c.contracts[from:to])
	for i := from; i < to; i++ {
		valuation.addLeg(&c.contracts[i], float64(c.weight(i)))
	}
	worth := valuation.band()
	if valuation.oneExpiry {
		c.keepToArbitrageBounds(&worth, from, to, valuation.ticks)
	}
	if c.own == 1 && len(c.trade.Legs) == 0 {
		worth.takeIn(c.contracts[0].cached.certain)
	}
	return worth
}

// takeIn widens the band to prices that have traded today.
func (e *estimate) takeIn(traded span) {
	if !traded.empty() {
		e.low = min(e.low, black76.Float(traded.low))
		e.high = max(e.high, black76.Float(traded.high))
	}
}

// prepare spaces the levels closely enough to find the peak of a butterfly that is about to expire.
func (v *optionsValuation) prepare(legs []contract) {
	near := &legs[0]
	v.far = near
	for i := 1; i < len(legs); i++ {
		years := legs[i].cached.model.years
		if years < near.cached.model.years {
			near = &legs[i]
		} else if years > v.far.cached.model.years {
			v.far = &legs[i]
		}
	}
	v.oneExpiry = near.cached.model.years == v.far.cached.model.years
	v.scale = near.profile.fair.scale
	v.steps = 1
	calm := near.cached.model.deviation() * near.profile.fair.timeLeft
	for len(legs) > 1 && v.steps < mostSteps && 2*v.at.leeway > calm*float64(v.steps) {
		v.steps *= 2
	}
	v.logStep = v.at.leeway / float64(v.steps)
	v.growth = 1 + v.logStep*(1+v.logStep/2*(1+v.logStep/3))
}

func (v *optionsValuation) addLeg(leg *contract, weight float64) {
	model := &leg.cached.model
	timeLeft := leg.profile.fair.timeLeft
	forward := v.at.applyFloat(model.forward)
	moneyness := black76.MoneynessOf(forward, model.strike)
	deviation := model.deviation()
	shift := volatilityLeeway * v.scale
	calm := black76.DeviationOf(deviation * (1 - shift) * timeLeft)
	wild := black76.DeviationOf(deviation * (1 + shift))

	factor := 1.0
	for range v.steps {
		factor /= v.growth
	}
	for step := -v.steps; step <= v.steps; step++ {
		moved := moneyness.Moved(factor, float64(step)*v.logStep)
		sums := &v.values[v.steps+step]
		floor := v.exerciseValue(model, factor)
		sums.calm += weight * model.fromCall(moved.EstimateCall(calm), forward*factor, floor)
		sums.wild += weight * model.fromCall(moved.EstimateCall(wild), forward*factor, floor)
		factor *= v.growth
	}

	usual := black76.DeviationOf(deviation)
	value := model.rest.Value
	if !v.at.atRest() {
		value = model.fromCall(moneyness.EstimateCall(usual), forward, v.exerciseValue(model, 1))
	}
	callDelta, vega := moneyness.EstimateGreeks(usual)
	delta := callDelta
	if !model.call {
		delta--
	}
	vega *= weight * model.discount * deviation
	v.value += weight * value
	v.delta += weight * delta * model.discount
	v.skew += vega * (callDelta - 0.5) * skewLeeway * v.scale
	v.ticks += math.Abs(weight) * black76.Float(leg.profile.ticks[0].Step) * ticksLeeway * v.scale
	if !v.oneExpiry {
		nearness := 1 - math.Sqrt(model.years/v.far.cached.model.years)
		v.term += vega * (shift*nearness + v.far.profile.fair.timeLeft - timeLeft)
	}
}

// exerciseValue is the least that an option is worth with the underlying a factor from the level.
func (v *optionsValuation) exerciseValue(model *optionModel, factor float64) float64 {
	if !model.american {
		return 0
	}
	return max(model.sign()*(v.at.applyFloat(model.spot)*factor-model.exerciseStrike), 0)
}

// fromCall turns the undiscounted value of a call at the option's strike into the option's own, as optionModel.at does.
func (m *optionModel) fromCall(call, forward, floor float64) float64 {
	if !m.call {
		call += m.strike - forward
	}
	value := call*m.discount + m.offset
	if value < floor {
		return floor
	}
	return value
}

func (v *optionsValuation) band() estimate {
	worth := v.estimate
	worth.low = worth.value
	worth.high = worth.value
	for _, sums := range v.values[:2*v.steps+1] {
		worth.low = min(worth.low, sums.calm, sums.wild)
		worth.high = max(worth.high, sums.calm, sums.wild)
	}
	cushion := math.Abs(v.skew) + math.Abs(v.term) + v.ticks + math.Abs(worth.value)*spreadLeeway*v.scale
	worth.low -= cushion
	worth.high += cushion
	return worth
}

// keepToArbitrageBounds holds legs of one expiry between the least and the most that they can pay:
// a call spread lies between nothing and its width, and a box at its width.
func (c *check) keepToArbitrageBounds(worth *estimate, from, to int, ticks float64) {
	least, most := c.payoffRange(from, to)
	model := &c.contracts[from].cached.model
	// Early exercise can bring a payment forward to today.
	lowest := model.discount - rateLeeway*model.years
	highest := model.discount + rateLeeway*model.years
	if model.american {
		lowest = min(lowest, 1)
		highest = max(highest, 1)
	}
	floor := min(least*lowest, least*highest)
	ceiling := max(most*lowest, most*highest)
	if least != 0 {
		floor = min(floor, worth.value) - ticks
	}
	if most != 0 {
		ceiling = max(ceiling, worth.value) + ticks
	}
	// Settlement prices are rounded, which can leave a narrow butterfly a tick below nothing.
	worth.value = min(max(worth.value, floor), ceiling)
	worth.low = min(max(worth.low, floor), worth.value)
	worth.high = max(min(worth.high, ceiling), worth.value)
}

// payoffRange returns the least and the most that the legs pay at expiry; either may be infinite.
// The payoff bends only at strikes, so its extremes lie there, at 0, or beyond the highest.
func (c *check) payoffRange(from, to int) (least, most float64) {
	var strikes, weights [maxLegs]float64
	var atZero, slopeBelow, slopeAbove float64
	count := to - from
	for i := range count {
		model := &c.contracts[from+i].cached.model
		strikes[i] = model.strike
		weights[i] = float64(c.weight(from + i))
		if model.call {
			slopeAbove += weights[i]
		} else {
			slopeBelow -= weights[i]
			atZero += weights[i] * model.strike
		}
	}
	least = atZero
	most = atZero
	for _, level := range strikes[:count] {
		payoff := atZero + slopeBelow*level
		for i, strike := range strikes[:count] {
			if level > strike {
				payoff += weights[i] * (level - strike)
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
