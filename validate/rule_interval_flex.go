package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// listedNeighbour is the contract itself, or for a flexible one the nearest strike of the next listed expiry.
func (c *contract) listedNeighbour() contract {
	if c.expiration.listed != nil {
		return contract{product: c.product, expiration: c.expiration, index: c.index}
	}
	_, after := c.product.neighbours(c.expiration.lastTradingDay)
	index, listed := after.listed.Find(c.given)
	if !listed {
		index = after.placeOf(c.given.Strike)
	}
	return contract{product: c.product, expiration: after, index: index}
}

// flexInterval estimates the interval from the listed neighbours. No price in it is certain.
func (c *check) flexInterval(in *interval, flex *contract) {
	if flex.product.option {
		c.flexOption(in, flex)
	} else {
		c.flexFuture(in, flex)
	}
	in.assumed = true
	in.certain = emptySpan
	in.keepPositive(flex.product)
}

// flexFuture takes the settlement price on the line between the neighbours', and the later one's margin and move today.
func (c *check) flexFuture(in *interval, flex *contract) {
	before, after := flex.product.neighbours(flex.expiration.lastTradingDay)
	series := after.listed.Series(0)
	in.olderSettlement = series.OlderSettlement
	if !series.Settlement.Known() {
		return
	}
	in.settled = true
	in.estimated = series.Settlement.Mark == trade.Estimated
	settlement := series.Settlement.Value
	if before != nil && before.listed.Series(0).Settlement.Known() {
		earlier := before.listed.Series(0).Settlement.Value
		settlement = between(flex.expiration, before, after, earlier, settlement)
	}
	if c.explaining {
		c.notef("%s: settlement estimated as %s from %s and the expiry before it [A]",
			flex.name().Name(), settlement, series.Name())
	}
	in.settledAt = settlement
	in.settlement = span{settlement, settlement}
	if flex.product.signed {
		c.bandInterval(in, flex.product, settlement)
	} else {
		day := futureDay{settlement: settlement, margin: series.Margin, synthetic: in.inputs.moves.apply(settlement)}
		c.futuresInterval(in, flex.product, &day)
	}
	in.settlement = emptySpan
}

// between returns the price of an expiry on the line between those of its neighbours.
func between(e, before, after *expiration, earlier, later trade.Price) trade.Price {
	daysBack := trade.Price(after.lastTradingDay - e.lastTradingDay)
	return later + scale(earlier-later, daysBack, trade.Price(after.lastTradingDay-before.lastTradingDay))
}

// flexOption takes the volatility of its listed neighbour, and a forward between those of the expiries around it.
func (c *check) flexOption(in *interval, flex *contract) {
	neighbour := flex.listedNeighbour()
	series := neighbour.series()
	for place := range outwardFrom(neighbour.index, neighbour.expiration.listed.Len()) {
		near := neighbour.expiration.listed.Series(place)
		in.olderSettlement = max(in.olderSettlement, near.OlderSettlement)
		if near.Settlement.Known() {
			series = near
			break
		}
	}
	if !series.Settlement.Known() {
		return
	}
	in.settled = true
	in.estimated = series.Settlement.Mark == trade.Estimated
	f, spot := in.forwardAndSpot()
	if f.price == 0 {
		in.missing = underlyingMissing
		return
	}
	volatility := c.volatilityOf(&neighbour, &series, f)
	if volatility == 0 {
		in.missing = volatilityMissing
		return
	}
	f = c.flexForward(flex, f)
	if c.explaining {
		c.notef("%s takes the volatility of %s, and the forward %.4f [A]", flex.name().Name(), series.Name(), f.price)
	}
	series.Contract = flex.name()
	series.Settlement = trade.Figure{}
	years := black76.Years(c.day, flex.expiration.lastTradingDay)
	in.model = newOptionModel(&series, f, spot, years, volatility)
	c.modelInterval(in, flex, series.Margin, cmp.Or(spot, black76.Price(f.price)))
}

// flexForward keeps the later forward for an option on a rate future: it is that future's price.
func (c *check) flexForward(flex *contract, later forward) forward {
	before, after := flex.product.neighbours(flex.expiration.lastTradingDay)
	if before == nil {
		return later
	}
	b := c.basis(flex.product, before)
	if b.inPoints || b.forward.price == 0 {
		return later
	}
	interpolate := func(earlier, later float64) float64 {
		return black76.Float(between(flex.expiration, before, after, black76.Price(earlier), black76.Price(later)))
	}
	later.price = interpolate(b.forward.price, later.price)
	later.discount = interpolate(b.forward.discount, later.discount)
	return later
}
