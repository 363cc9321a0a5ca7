package validate_test

import (
	"math"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// The pricer in this file gives the real market's tests their fair prices. It shares no code with the product's,
// and goes other ways: least squares for the forward, a polynomial for the normal distribution, a tree for
// American options, and bisection.

func toFloat(price trade.Price) float64 { return float64(price) / 1e8 }

// toTick rounds to the nearest tick, and to one tick at least.
func toTick(price float64, tick trade.Price) trade.Price {
	return max(trade.Price(math.Round(price/toFloat(tick))), 1) * tick
}

// cumulativeNormal is formula 26.2.17 of Abramowitz and Stegun.
func cumulativeNormal(x float64) float64 {
	t := 1 / (1 + 0.2316419*math.Abs(x))
	polynomial := t * (0.319381530 + t*(-0.356563782+t*(1.781477937+t*(-1.821255978+t*1.330274429))))
	tail := math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) * polynomial
	if x < 0 {
		return tail
	}
	return 1 - tail
}

type vanilla struct {
	call                             bool
	strike, forward, discount, years float64
}

func (o vanilla) european(volatility float64) float64 {
	spread := volatility * math.Sqrt(o.years)
	moneyness := math.Log(o.forward/o.strike) / spread
	if o.call {
		return o.discount * (o.forward*cumulativeNormal(moneyness+spread/2) - o.strike*cumulativeNormal(moneyness-spread/2))
	}
	return o.discount * (o.strike*cumulativeNormal(spread/2-moneyness) - o.forward*cumulativeNormal(-moneyness-spread/2))
}

// american is a Cox-Ross-Rubinstein tree on a share that drifts from spot to the forward.
func (o vanilla) american(spot, volatility float64) float64 {
	const steps = 40
	rise := math.Exp(volatility * math.Sqrt(o.years/steps))
	chance := (math.Pow(o.forward/spot, 1.0/steps) - 1/rise) / (rise - 1/rise)
	var values [steps + 2]float64
	for step := steps; step >= 0; step-- {
		share := spot * math.Pow(rise, -float64(step))
		for node := range step + 1 {
			exercised := o.strike - share
			if o.call {
				exercised = -exercised
			}
			values[node] = max(exercised, chance*values[node+1]+(1-chance)*values[node])
			share *= rise * rise
		}
	}
	return values[0]
}

// solveVolatility is false for a price that no volatility from 1 to 300 % gives.
func solveVolatility(price float64, value func(volatility float64) float64) (float64, bool) {
	low, high := 0.01, 3.0
	if price <= value(low) || price >= value(high) {
		return 0, false
	}
	for range 24 {
		middle := (low + high) / 2
		if value(middle) < price {
			low = middle
		} else {
			high = middle
		}
	}
	return low, true
}

// strikePair is the settlement prices of one strike.
type strikePair struct{ call, put float64 }

func strikePairs(e *refdata.Expiration) map[trade.Price]strikePair {
	pairs := map[trade.Price]strikePair{}
	for i := range e.Len() {
		series := e.Series(i)
		pair := pairs[series.Strike]
		if series.PutCall == trade.Call {
			pair.call = toFloat(series.Settlement.Value)
		} else {
			pair.put = toFloat(series.Settlement.Value)
		}
		pairs[series.Strike] = pair
	}
	return pairs
}

// regressForward fits call less put to the strike.
func regressForward(pairs map[trade.Price]strikePair) (forward, discount float64) {
	var count, sumX, sumY, sumXX, sumXY float64
	for strike, pair := range pairs {
		if pair.call == 0 || pair.put == 0 {
			continue
		}
		x, y := toFloat(strike), pair.call-pair.put
		count++
		sumX += x
		sumY += y
		sumXX += x * x
		sumXY += x * y
	}
	discount = -(count*sumXY - sumX*sumY) / (count*sumXX - sumX*sumX)
	return (sumY/discount + sumX) / count, discount
}

// fairEuropeans prices an expiry at 11:00 on the day, with the underlying and each strike's volatility multiplied.
// Volatilities are implied at the close of the previous exchange day, so the weekend's time value has gone.
func fairEuropeans(e *refdata.Expiration, day trade.Date, level, volatility float64) map[trade.Contract]float64 {
	pairs := strikePairs(e)
	forward, discount := regressForward(pairs)
	fair := map[trade.Contract]float64{}
	for i := range e.Len() {
		contract := e.Contract(i)
		settled := vanilla{strike: toFloat(contract.Strike), forward: forward, discount: discount}
		settled.years = (float64(e.LastTradingDay-refdata.PreviousExchangeDay(day)) - 5.5/24) / 365
		settled.call = settled.strike >= forward
		price := pairs[contract.Strike].put
		if settled.call {
			price = pairs[contract.Strike].call
		}
		implied, found := solveVolatility(price, settled.european)
		if !found {
			continue
		}
		today := settled
		today.call = contract.PutCall == trade.Call
		today.forward *= level
		today.years = (float64(e.LastTradingDay-day) + 1.0/24) / 365
		fair[contract] = today.european(implied * volatility)
	}
	return fair
}
