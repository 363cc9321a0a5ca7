package validate

import "math"

// rateLeeway is the fraction a year by which the discount factor may be off.
const rateLeeway = 0.005

// keepToArbitrageBounds holds legs of one expiry between the least and the most that they can pay:
// a call spread lies between nothing and its width, and a box at its width.
func keepToArbitrageBounds(worth *estimate, legs []weightedOption, ticks float64) {
	least, most := payoffRange(legs)
	model := legs[0].optionModel
	// Early exercise can bring a payment forward to today.
	lowest := model.discount - rateLeeway*model.years
	highest := model.discount + rateLeeway*model.years
	if model.american {
		lowest = min(lowest, 1)
		highest = max(highest, 1)
	}
	floor := min(least*lowest, least*highest)
	ceiling := max(most*lowest, most*highest)
	worth.bounded = true
	worth.floor = min(floor, worth.value-ticks)
	worth.ceiling = max(ceiling, worth.value+ticks)
	if least == 0 {
		worth.floor = 0
	}
	if most == 0 {
		worth.ceiling = 0
	}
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
func payoffRange(legs []weightedOption) (least, most float64) {
	var atZero, slopeBelow, slopeAbove float64
	for i := range legs {
		leg := &legs[i]
		if leg.call {
			slopeAbove += leg.weight
		} else {
			slopeBelow -= leg.weight
			atZero += leg.weight * leg.strike
		}
	}
	least = atZero
	most = atZero
	for bend := range legs {
		level := legs[bend].strike
		payoff := atZero + slopeBelow*level
		for i := range legs {
			if level > legs[i].strike {
				payoff += legs[i].weight * (level - legs[i].strike)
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
