package black76

import "math"

// Moneyness is a forward against a strike, ready to be valued many times with no further logarithm.
type Moneyness struct{ forward, strike, logRatio float64 }

// MoneynessOf takes a forward of 0 or less as next to nothing.
func MoneynessOf(forward, strike float64) Moneyness {
	forward = max(forward, 1e-12)
	return Moneyness{forward, strike, math.Log(forward / strike)}
}

// Moved returns the moneyness after the forward has grown by a factor, whose logarithm the caller gives.
func (m Moneyness) Moved(factor, logFactor float64) Moneyness {
	return Moneyness{m.forward * factor, m.strike, m.logRatio + logFactor}
}

// leastDeviation stands in for none, so that an option at its expiry needs no formula of its own.
const leastDeviation = 1e-9

// Deviation is the volatility times the root of the years left, with its reciprocal.
type Deviation struct{ value, reciprocal float64 }

// DeviationOf prepares a deviation for many valuations.
func DeviationOf(deviation float64) Deviation {
	if deviation < leastDeviation {
		deviation = leastDeviation
	}
	return Deviation{deviation, 1 / deviation}
}

// EstimateCall is the undiscounted value of a call by QuoteOf, to a millionth of the forward and in a tenth of the
// time. A put is worth the strike less the forward more.
func (m Moneyness) EstimateCall(deviation Deviation) float64 {
	d1 := m.logRatio*deviation.reciprocal + deviation.value/2
	return m.forward*tabulatedNormal(d1) - m.strike*tabulatedNormal(d1-deviation.value)
}

// EstimateGreeks returns a call's delta and vega as QuoteOf does, to four decimals of delta.
func (m Moneyness) EstimateGreeks(deviation Deviation) (delta, vega float64) {
	const step = 1.0 / 8
	d1 := m.logRatio*deviation.reciprocal + deviation.value/2
	density := (tabulatedNormal(d1+step/2) - tabulatedNormal(d1-step/2)) / step
	return tabulatedNormal(d1), m.forward * density
}

// The normal distribution is tabulated out to normalReach standard deviations either way.
const (
	normalReach  = 6
	nodesPerUnit = 32
)

// normalNode holds the first three terms of the distribution's Taylor series, in steps of one node.
type normalNode struct{ value, slope, curvature float64 }

var normalTable = func() (table [2*normalReach*nodesPerUnit + 1]normalNode) {
	for i := range table {
		x := float64(i)/nodesPerUnit - normalReach
		slope := math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) / nodesPerUnit
		table[i] = normalNode{normal(x), slope, -x * slope / nodesPerUnit / 2}
	}
	return table
}()

func tabulatedNormal(x float64) float64 {
	if x >= normalReach {
		return 1
	}
	if !(x > -normalReach) {
		return 0
	}
	place := (x + normalReach) * nodesPerUnit
	nearest := int(place + 0.5)
	rest := place - float64(nearest)
	node := &normalTable[nearest]
	return node.value + rest*(node.slope+rest*node.curvature)
}
