// Package black76 values options. Here and in the variance model alone, prices are floats.
package black76

import (
	"math"

	"github.com/tesgate/tesgate/trade"
)

// Option is a series as the model sees it. With no Carry it is Black-76, and with Carry equal to Rate, Black-Scholes.
type Option struct {
	Call, American bool
	Strike, Years  float64
	// Rate and Carry are continuous, as fractions a year.
	Rate, Carry float64
}

// The volatilities within which one is implied, as fractions.
const (
	MinVolatility = 0.0001
	MaxVolatility = 10.0
)

// Years is the time left on day, which counts in full: the previous settlement was fixed before it began.
func Years(day, lastTradingDay trade.Date) float64 {
	return float64(max(lastTradingDay-day, 0)+1) / 365
}

// Float returns p for use in a model.
func Float(p trade.Price) float64 { return float64(p) / float64(trade.One) }

// Price returns the nearest price to f, within the range of prices.
func Price(f float64) trade.Price {
	if limit := Float(trade.MaxPrice); !(math.Abs(f) < limit) {
		return trade.Price(math.Copysign(1, f)) * trade.MaxPrice
	}
	return trade.Price(math.Round(f * float64(trade.One)))
}

func normal(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func (o Option) sign() float64 {
	if o.Call {
		return 1
	}
	return -1
}

func (o Option) d1(forward, deviation float64) float64 {
	return math.Log(forward/o.Strike)/deviation + deviation/2
}

// Value returns the theoretical price, floored at the intrinsic value if the option is American.
func (o Option) Value(underlying, volatility float64) float64 {
	sign, forward := o.sign(), max(underlying, 0)*math.Exp(o.Carry*o.Years)
	value := sign * (forward - o.Strike)
	if deviation := volatility * math.Sqrt(o.Years); deviation > 0 && forward > 0 {
		d1 := o.d1(forward, deviation)
		value = sign * (forward*normal(sign*d1) - o.Strike*normal(sign*(d1-deviation)))
	}
	value = max(value, 0) * math.Exp(-o.Rate*o.Years)
	if o.American {
		return max(value, sign*(underlying-o.Strike))
	}
	return value
}

// Delta returns the change of the value with the underlying; a put's is negative.
func (o Option) Delta(underlying, volatility float64) float64 {
	d1 := o.d1(underlying*math.Exp(o.Carry*o.Years), volatility*math.Sqrt(o.Years))
	return o.sign() * math.Exp((o.Carry-o.Rate)*o.Years) * normal(o.sign()*d1)
}

// Implied returns the volatility at which the option is worth price.
// There is none for a price without time value, or above what MaxVolatility gives.
func (o Option) Implied(underlying, price float64) (volatility float64, ok bool) {
	// Half the last decimal of a price: less is the floats' noise, not time value.
	const noise = 0.5e-8
	low, high := MinVolatility, MaxVolatility
	if underlying <= 0 || price <= o.Value(underlying, low)+noise || price > o.Value(underlying, high) {
		return 0, false
	}
	// Bisection cannot fail where vega is next to nothing, as Newton's method does.
	for high-low > 1e-11 {
		if middle := (low + high) / 2; o.Value(underlying, middle) < price {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2, true
}

// Range returns the least and the greatest value while the underlying moves from low to high
// and the volatility by the fraction shift either way.
func (o Option) Range(low, high, volatility, shift float64) (least, greatest float64) {
	if !o.Call {
		low, high = high, low
	}
	return o.Value(low, volatility*(1-shift)), o.Value(high, volatility*(1+shift))
}
