package black76

import "math"

// Quote is an option's undiscounted value on a forward, and how that changes.
type Quote struct {
	Value float64
	// Delta is the change with the forward; a put's is negative.
	Delta float64
	// Vega is the change with the deviation.
	Vega float64
}

// QuoteOf applies Black's formula. The deviation is the volatility times the root of the years left.
func QuoteOf(call bool, forward, strike, deviation float64) Quote {
	sign := -1.0
	if call {
		sign = 1
	}
	if deviation <= 0 || forward <= 0 {
		intrinsic := sign * (max(forward, 0) - strike)
		if intrinsic <= 0 {
			return Quote{}
		}
		return Quote{Value: intrinsic, Delta: sign}
	}
	d1 := math.Log(forward/strike)/deviation + deviation/2
	delta := sign * normal(sign*d1)
	return Quote{
		Value: max(forward*delta-sign*strike*normal(sign*(d1-deviation)), 0),
		Delta: delta,
		Vega:  forward * math.Exp(-d1*d1/2) / (math.Sqrt2 * math.SqrtPi),
	}
}

// ImpliedVolatility returns the volatility at which the undiscounted value is price.
// There is none for a price without time value, or above what MaxVolatility gives.
func ImpliedVolatility(call bool, forward, strike, years, price float64) (volatility float64, found bool) {
	// Half the last decimal of a price: less is the floats' noise, not time value.
	const noise = 0.5e-8
	root := math.Sqrt(years)
	low, high := MinVolatility*root, MaxVolatility*root
	least, greatest := QuoteOf(call, forward, strike, low), QuoteOf(call, forward, strike, high)
	if forward <= 0 || price <= least.Value+noise || price > greatest.Value {
		return 0, false
	}
	// Newton's method starts where vega is greatest. Bisection takes over where a step would leave the bracket.
	deviation := math.Sqrt(2 * math.Abs(math.Log(forward/strike)))
	for range 100 {
		if !(deviation > low && deviation < high) {
			deviation = (low + high) / 2
		}
		quote := QuoteOf(call, forward, strike, deviation)
		if quote.Value < price {
			low = deviation
		} else {
			high = deviation
		}
		step := (price - quote.Value) / quote.Vega
		if math.Abs(step) < 1e-10 || high-low < 1e-12 {
			break
		}
		deviation += step
	}
	return min(max(deviation, low), high) / root, true
}
