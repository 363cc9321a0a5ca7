package black76

import "math"

// Moneyness is a forward against a strike, ready to be valued many times with no further logarithm.
type Moneyness struct{ Forward, strike, logRatio float64 }

// MoneynessOf takes a forward of 0 or less as next to nothing.
func MoneynessOf(forward, strike float64) Moneyness {
	forward = max(forward, 1e-12)
	return Moneyness{forward, strike, math.Log(forward / strike)}
}

// Growth is a factor on a forward, with its logarithm.
type Growth struct{ Factor, Log float64 }

// Moved returns the moneyness after the forward has grown.
func (m Moneyness) Moved(by Growth) Moneyness {
	return Moneyness{m.Forward * by.Factor, m.strike, m.logRatio + by.Log}
}

// Deviation is the volatility times the root of the years left, or a factor on that, with its reciprocal.
type Deviation struct{ Value, reciprocal float64 }

// DeviationOf prepares a deviation for many valuations. Next to nothing stands in for none,
// so that an option at its expiry needs no formula of its own.
func DeviationOf(deviation float64) Deviation {
	deviation = max(deviation, 1e-9)
	return Deviation{deviation, 1 / deviation}
}

// Times returns the deviation multiplied by a factor.
func (d Deviation) Times(factor Deviation) Deviation {
	return Deviation{d.Value * factor.Value, d.reciprocal * factor.reciprocal}
}

// EstimateCall is the undiscounted value of a call by QuoteOf, to a millionth of the forward and in a fraction of
// the time. A put is worth the strike less the forward more.
func (m Moneyness) EstimateCall(deviation Deviation) float64 {
	d1 := m.logRatio*deviation.reciprocal + deviation.Value/2
	above, _ := tabulatedNormal(d1)
	exercised, _ := tabulatedNormal(d1 - deviation.Value)
	return m.Forward*above - m.strike*exercised
}

// EstimateGreeks returns a call's delta and vega as QuoteOf does.
func (m Moneyness) EstimateGreeks(deviation Deviation) (delta, vega float64) {
	delta, density := tabulatedNormal(m.logRatio*deviation.reciprocal + deviation.Value/2)
	return delta, m.Forward * density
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

// tabulatedNormal returns the distribution at x, and its density at the nearest node.
func tabulatedNormal(x float64) (value, density float64) {
	if x >= normalReach {
		return 1, 0
	}
	if !(x > -normalReach) {
		return 0, 0
	}
	place := (x + normalReach) * nodesPerUnit
	nearest := int(place + 0.5)
	rest := place - float64(nearest)
	node := &normalTable[nearest]
	return node.value + rest*(node.slope+rest*node.curvature), node.slope * nodesPerUnit
}
