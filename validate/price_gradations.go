package validate

import "github.com/tesgate/tesgate/trade"

// onTick tests that each price of the trade is a whole multiple of its tick.
func onTick(c *check) {
	if !c.ticksKnown() {
		return
	}
	net := c.NetTicks()
	c.Verdict.Bounds.Tick = net.At(c.Sent.Price).Step
	if len(c.Sent.Legs) > 0 {
		c.multipleOf("price", c.Sent.Price, net, c.Legs[0].Listed.Product)
	}
	for leg, price := range c.Prices {
		c.multipleOf(leg.Place.Price, price, c.TicksOf(leg), leg.Listed.Product)
	}
}

// tickBounds gives the tick of the lowest prices.
func tickBounds(c *check) {
	if c.ticksKnown() {
		c.Verdict.Bounds.Tick = c.NetTicks()[0].Step
	}
}

func (c *check) ticksKnown() bool {
	for _, leg := range c.Entered() {
		if len(leg.Profile.Ticks) == 0 {
			c.Reject(trade.Reason{
				Code: trade.IntervalUndecided, Field: "price",
				Message:  "no tick is known for " + leg.Code() + "; give it in products.csv",
				PassesIf: "the price is on Eurex's tick and within its interval",
			})
			return false
		}
	}
	c.Priced = !c.closed
	return true
}
