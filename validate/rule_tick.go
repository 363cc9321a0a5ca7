package validate

import "github.com/tesgate/tesgate/trade"

const tickClause = "Price gradations"

// onTick tests that each price of the trade is a whole multiple of its tick.
func onTick(c *check) {
	t := c.trade
	if !c.ticksKnown() {
		return
	}
	net := c.netTicks()
	c.verdict.Bounds.Tick = net.step(t.Price)
	c.priceOnTick("price", t.Price, net)
	for i := range t.Legs {
		if t.Legs[i].Price.Valid {
			c.priceOnTick(atLegs[i].price, t.Legs[i].Price.Price, c.legTicks(&c.contracts[i]))
		}
	}
	if t.Hedge != nil {
		c.priceOnTick("hedge.price", t.Hedge.Price, c.contracts[c.own].profile.ticks)
	}
}

func (c *check) ticksKnown() bool {
	for i := range c.entered() {
		contract := &c.contracts[i]
		if len(contract.profile.ticks) == 0 {
			message := "no tick is known for " + string(contract.product.Code) + "; give it in products.csv"
			reason := trade.Reason{Code: trade.IntervalUndecided, Field: "price", Message: message}
			c.doubt(reason, "the price is on Eurex's tick and within its interval")
			return false
		}
	}
	return true
}

func (c *check) priceOnTick(field string, price trade.Price, ticks ticks) {
	step := ticks.step(price)
	if c.explaining {
		c.notef("%s %s against the tick %s", field, price, step)
	}
	if price%step != 0 {
		c.offTick(field, price, ticks)
	}
}

func (c *check) offTick(field string, price trade.Price, ticks ticks) {
	below := ticks.floor(price)
	above := ticks.ceil(price)
	nearest := ticks.round(price)
	if below == 0 {
		nearest = above
	}
	reason := trade.Reason{
		Code: trade.OffTick, Field: field, Actual: price.String(), Bound: ticks.step(price).String(),
		Nearest: nearest.String(), Clause: tickClause,
	}
	reason.Message = field + " " + reason.Actual + " is not a multiple of the tick " + reason.Bound + "; " +
		below.String() + " and " + above.String() + " are"
	if ticks[ticks.band(price)].Mark != trade.Assumed {
		c.reject(reason)
		return
	}
	c.doubt(reason, "Eurex's tick divides "+reason.Actual)
	c.assume(trade.AssumedTick, field, tickClause, "the tick is assumed; give Eurex's in products.csv")
}

// netTicks are the ticks of the trade's own price: the finest among its legs.
func (c *check) netTicks() ticks {
	net := c.contracts[0].profile.ticks
	for i := 1; i < c.own; i++ {
		net = finer(net, c.contracts[i].profile.ticks)
	}
	return net
}

// legTicks let a leg take its outright's prices, and the finer ones that splitting a strip's price can give (1.1.5).
func (c *check) legTicks(leg *contract) ticks {
	return finer(c.profile(leg, c.kind, outright).ticks, leg.profile.ticks)
}
