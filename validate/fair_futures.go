package validate

import (
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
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
func (c *check) estimateFutures(from, to int, at *fairLevel) estimate {
	if !c.contracts[from].product.follows {
		return c.estimateLoneFuture(from, at)
	}
	var worth estimate
	var ticks, size float64
	for i := from; i < to; i++ {
		leg := &c.contracts[i]
		weight := float64(c.weight(i))
		price := at.applyFloat(black76.Float(leg.cached.settledAt))
		worth.value += weight * price
		worth.delta += weight
		size = max(size, price)
		ticks += math.Abs(weight) * black76.Float(leg.profile.ticks[0].Step)
	}
	first := &c.contracts[from]
	scale := first.profile.fair.scale
	leeway := math.Abs(worth.delta)*size*at.leeway + ticks*scale
	if to-from > 1 {
		quarters := c.rolledDays(from, to) / daysInQuarter
		if at.stressed {
			quarters *= stressRoll * stressRoll
		}
		leeway += size * c.usualMove(first) * rollLeeway(first.product.Class) * math.Sqrt(quarters) * scale
	}
	if worth.delta == 0 {
		leeway += math.Abs(worth.value) * carryLeeway * scale
	}
	worth.low = worth.value - leeway
	worth.high = worth.value + leeway
	return worth
}

// rolledDays is how far the legs' positions lie from the first expiry, weighed as variances are. It is a roll's length.
func (c *check) rolledDays(from, to int) (days float64) {
	first := c.nearestLeg().expiration.lastTradingDay
	for i := from; i < to; i++ {
		weight := float64(c.weight(i))
		days += weight * weight * float64(c.contracts[i].expiration.lastTradingDay-first)
	}
	// A month against a mini of the same month may differ too.
	return max(days, 1)
}

// estimateLoneFuture values a future that moves with no other month. It may trade anywhere in its own interval.
func (c *check) estimateLoneFuture(i int, at *fairLevel) estimate {
	leg := &c.contracts[i]
	price := black76.Float(leg.cached.settledAt)
	if !leg.product.signed {
		price = at.applyFloat(price)
	}
	leeway := math.Abs(price) * max(at.leeway, ownLeeway*leg.profile.fair.scale)
	worth := estimate{low: price - leeway, high: price + leeway}
	worth.takeIn(leg.cached.outer)
	weight := float64(c.weight(i))
	return estimate{
		value: weight * price, delta: weight,
		low: min(weight*worth.low, weight*worth.high), high: max(weight*worth.low, weight*worth.high),
	}
}
