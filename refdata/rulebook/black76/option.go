// Package black76 values options. Here and in the variance model alone, prices are floats.
package black76

import (
	"math"

	"github.com/tesgate/tesgate/trade"
)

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
	if !(math.Abs(f) < Float(trade.MaxPrice)) {
		return trade.Price(math.Copysign(1, f)) * trade.MaxPrice
	}
	return trade.Price(math.Round(f * float64(trade.One)))
}

func normal(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
