package advice

import (
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// rollLeeway is how far one month may move against a month a quarter away, in multiples of the move that the price
// interval allows for. Carry moves a roll in indices, bonds and currencies little; a dividend moves one in shares,
// and the curve is all that one in the money market trades.
func rollLeeway(class trade.Class) float64 {
	switch class {
	case trade.IndexFuture, trade.BondFuture, trade.SwapFuture, trade.FXFuture:
		return 0.07
	case trade.MoneyMarketFuture:
		return 0.5
	}
	return 0.25
}

const (
	daysInQuarter = 91
	// carryLeeway is the fraction of a roll's own value by which it may be off.
	carryLeeway = 0.05
	// ownLeeway is the least fraction by which a future that follows no front month may move: VSTOXX does most days.
	ownLeeway = 0.1
)

// estimateFutures moves the legs together, so that only their net position gains or loses by the level.
// firstExpiry is the trade's.
func estimateFutures(legs []pricing.Leg, firstExpiry trade.Date, at *scenario) (worth estimate) {
	first := &legs[0]
	if !first.Follows {
		return estimateLoneFuture(first, at)
	}
	// rolledDays is how far the positions lie from the first expiry, weighed as variances are. It is a roll's length.
	var ticks, size, rolledDays float64
	for _, leg := range legs {
		weight := float64(leg.Weight)
		price := at.ApplyFloat(black76.Float(leg.Interval.Settlement))
		worth.value += weight * price
		worth.delta += weight
		size = max(size, price)
		ticks += math.Abs(weight) * black76.Float(leg.Profile.Ticks[0].Step)
		rolledDays += weight * weight * float64(leg.LastTradingDay-firstExpiry)
	}
	scale := first.Parameters.FairScale
	leeway := math.Abs(worth.delta)*size*at.leeway + ticks*scale
	if len(legs) > 1 {
		// A month against a mini of the same month may differ too.
		quarters := max(rolledDays, 1) / daysInQuarter
		leeway += size * first.UsualMove() * rollLeeway(first.Class) * math.Sqrt(quarters) * at.roll * scale
	}
	if worth.delta == 0 {
		leeway += math.Abs(worth.value) * carryLeeway * scale
	}
	worth.low = worth.value - leeway
	worth.high = worth.value + leeway
	return worth
}

// estimateLoneFuture values a future that moves with no other month. It may trade anywhere in its own interval.
func estimateLoneFuture(leg *pricing.Leg, at *scenario) estimate {
	price, weight := black76.Float(leg.Interval.Settlement), float64(leg.Weight)
	if !leg.Signed {
		price = at.ApplyFloat(price)
	}
	leeway := math.Abs(price) * max(at.leeway, ownLeeway*leg.Parameters.FairScale)
	worth := estimate{low: price - leeway, high: price + leeway}
	worth.takeIn(leg.Interval.Outer)
	return estimate{
		value: weight * price, delta: weight,
		low: min(weight*worth.low, weight*worth.high), high: max(weight*worth.low, weight*worth.high),
	}
}
