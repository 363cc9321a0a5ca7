package validate

import (
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// estimate is what the trade's own contracts are worth together to their buyer, and how far off a price may be.
type estimate struct {
	value, low, high, delta float64
	// floor and ceiling are what the legs can pay at least and at most, if bounded is set.
	floor, ceiling float64
	bounded        bool
}

// add counts in a leg that moves apart from the others.
func (e *estimate) add(leg estimate) {
	e.value += leg.value
	e.low += leg.low
	e.high += leg.high
	e.delta += leg.delta
}

// takeIn widens the band to prices that may trade for certain.
func (e *estimate) takeIn(prices span) {
	if !prices.empty() {
		e.low = min(e.low, black76.Float(prices.low))
		e.high = max(e.high, black76.Float(prices.high))
	}
}

// fairValue values an option or a strategy, and warns of a price that nobody can mean. It is no rule of Eurex's:
// T7 holds each leg to its own interval, and so takes a call spread at a tenth of its worth.
func fairValue(c *check) {
	option := c.contracts[0].terms.option
	if !option && c.own == 1 || !c.judgesPrices() || !c.canBeValued() {
		return
	}
	worth, at := c.estimate(false)
	c.verdict.Fair = c.fairOf(worth, at.to)
	fair := &c.verdict.Fair
	if c.explaining {
		c.notef("with the underlying at %s, %s: worth %s, delta %s; no warning from %s to %s; price %s",
			fair.Level, at.origin, fair.Value, fair.Delta, fair.Low, fair.High, c.trade.Price)
	}
	if c.trade.Price < fair.Low || c.trade.Price > fair.High {
		c.offFairValue(at.origin)
	}
	if c.trade.Price < fair.Low || c.trade.Price > fair.High || worth.bounded {
		c.slipInNet(&worth)
	}
}

// estimate values the trade's own contracts: in the market as it is known, or under stress in any that is plausible.
func (c *check) estimate(stressed bool) (estimate, fairLevel) {
	if !c.legsMoveTogether() {
		return c.estimateApart(stressed)
	}
	at := c.fairLevel(c.nearestLeg(), stressed)
	return c.estimateLegs(0, c.own, &at), at
}

// canBeValued asks for a model of each option and a settlement price of each future, all in one currency.
func (c *check) canBeValued() bool {
	first := c.contracts[0].product
	for i := range c.own {
		leg := &c.contracts[i]
		interval := c.interval(leg)
		if !interval.settled || first.option && !interval.model.known() {
			return false
		}
		if leg.product != first && leg.product.Currency != first.Currency {
			return false
		}
	}
	return true
}

func (c *check) legsMoveTogether() bool {
	first := &c.contracts[0]
	for i := 1; i < c.own; i++ {
		if !movesTogether(first, &c.contracts[i]) {
			return false
		}
	}
	return true
}

// nearestLeg returns the leg that expires first.
func (c *check) nearestLeg() *contract {
	nearest := &c.contracts[0]
	for i := 1; i < c.own; i++ {
		if c.contracts[i].expiration.lastTradingDay < nearest.expiration.lastTradingDay {
			nearest = &c.contracts[i]
		}
	}
	return nearest
}

// estimateLegs values the legs from one place up to another, which move together.
func (c *check) estimateLegs(from, to int, at *fairLevel) estimate {
	if c.contracts[0].product.option {
		return c.estimateOptions(from, to, at)
	}
	return c.estimateFutures(from, to, at)
}

// estimateApart values legs that no one level moves, each at its own. The level returned is the first leg's.
func (c *check) estimateApart(stressed bool) (worth estimate, first fairLevel) {
	for i := range c.own {
		at := c.fairLevel(&c.contracts[i], stressed)
		worth.add(c.estimateLegs(i, i+1, &at))
		if i == 0 {
			first = at
		}
	}
	return worth, first
}

// fairOf rounds the band outward to the tick, the value to a tenth of it, and delta to four decimals.
func (c *check) fairOf(worth estimate, level trade.Price) trade.Fair {
	tick := c.netTicks()[0].Step
	fine := max(tick/10, 1)
	ticksPerPoint := float64(trade.One) / float64(tick*c.legsPerPrice())
	finePerPoint := float64(trade.One) / float64(fine*c.legsPerPrice())
	// A bound that lies on the tick must not be rounded a whole tick outward by the floats' noise.
	const noise = 1e-6
	return trade.Fair{
		Value: multiple(math.RoundToEven(worth.value*finePerPoint), fine),
		Low:   multiple(math.Floor(worth.low*ticksPerPoint+noise), tick),
		High:  multiple(math.Ceil(worth.high*ticksPerPoint-noise), tick),
		Delta: multiple(math.RoundToEven(worth.delta*10_000/float64(c.legsPerPrice())), trade.One/10_000),
		Level: level,
	}
}

// multiple returns a whole number of steps, within the range of prices.
func multiple(count float64, step trade.Price) trade.Price {
	if math.Abs(count*float64(step)) < float64(trade.MaxPrice) {
		return trade.Price(count) * step
	}
	return black76.Price(math.Copysign(math.Inf(1), count))
}

func (c *check) offFairValue(origin levelOrigin) {
	fair := &c.verdict.Fair
	price := c.trade.Price
	ticks := c.netTicks()
	bound := ticks.floor(fair.High)
	if price < fair.Low {
		bound = ticks.ceil(fair.Low)
	}
	warning := trade.Reason{Code: trade.OffFairValue, Field: "price", Actual: price.String(), Bound: bound.String()}
	warning.Nearest = warning.Bound
	warning.Message = "price " + warning.Actual + " is far from the fair value of " + fair.Value.String() + " (" +
		fair.Low.String() + " to " + fair.High.String() + ") with the underlying at " + fair.Level.String() +
		", " + string(origin)
	band := span{fair.Low, fair.High}
	meant, found := likelySlip(price, &priceRange{fair.Value, band, band}, ticks)
	if found {
		warning.Nearest = meant.price.String()
		warning.Message += "; " + meant.cause + ": did you mean " + warning.Nearest + "?"
	}
	c.warn(&warning)
}
