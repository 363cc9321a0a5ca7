package pricing

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// listedNeighbour returns the next listed expiry of a flexible contract, and its series of the nearest strike.
func (c *Contract) listedNeighbour() (after *expiration, index int) {
	_, after = c.Product.neighbours(c.LastTradingDay)
	index, listed := after.listed.Find(&c.Listed)
	if !listed {
		index = after.placeOf(c.Listed.Strike)
	}
	return after, index
}

// ofFlexible estimates the interval from the listed neighbours. No price in it is certain.
func (in *Interval) ofFlexible(c *Contract) {
	if c.Option {
		in.ofFlexibleOption(c)
	} else {
		in.ofFlexibleFuture(c)
	}
	in.assumed = true
	in.Certain = noPrices
	in.official = noPrices
}

// ofFlexibleFuture takes the settlement price on the line between the neighbours', and the later one's margin and
// move today.
func (in *Interval) ofFlexibleFuture(c *Contract) {
	before, after := c.Product.neighbours(c.LastTradingDay)
	series := after.listed.Series(0)
	if !in.settle(&series) {
		return
	}
	if before != nil && before.listed.Series(0).Settlement.Known() {
		in.Settlement = c.between(before, after, before.listed.Series(0).Settlement.Value, in.Settlement)
	}
	in.ofListed(c, &series, new(refdata.Update), dayRange{})
}

// between returns the contract's price on the line between those of its neighbours.
func (c *Contract) between(before, after *expiration, earlier, later trade.Price) trade.Price {
	daysBack := trade.Price(after.lastTradingDay - c.LastTradingDay)
	return later + Scale(earlier-later, daysBack, trade.Price(after.lastTradingDay-before.lastTradingDay))
}

// ofFlexibleOption takes the volatility of its listed neighbour, and a forward between those of the expiries around it.
func (in *Interval) ofFlexibleOption(c *Contract) {
	after, index := c.listedNeighbour()
	var series refdata.Series
	for place := range outwardFrom(index, after.listed.Len()) {
		series = after.listed.Series(place)
		if in.settle(&series) {
			break
		}
	}
	if !in.Settled {
		return
	}
	in.Settlement = 0
	f, spot := in.forwardAndSpot()
	if f.price != 0 {
		volatility := c.Product.volatilityOf(after, index, &series, f)
		f = c.flexibleForward(f)
		series.Contract = c.Listed
		series.Settlement = trade.Figure{}
		in.Model = newOptionModel(&series, f, spot, black76.Years(c.Product.Day, c.LastTradingDay), volatility)
	}
	in.ofModel(c, series.Margin, f, spot)
}

// flexibleForward keeps the later forward for an option on a rate future: it is that future's price.
func (c *Contract) flexibleForward(later forward) forward {
	before, after := c.Product.neighbours(c.LastTradingDay)
	if before == nil {
		return later
	}
	b := c.Product.basisOf(before)
	if b.inPoints || b.forward.price == 0 {
		return later
	}
	interpolate := func(earlier, later float64) float64 {
		return black76.Float(c.between(before, after, black76.Price(earlier), black76.Price(later)))
	}
	later.price = interpolate(b.forward.price, later.price)
	later.discount = interpolate(b.forward.discount, later.discount)
	return later
}
