package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// onTick tests that each price of the trade is a whole multiple of its tick.
func onTick(c *check) {
	t := c.trade
	for i := range c.entered() {
		if k := &c.contracts[i]; len(k.profile.ticks) == 0 {
			c.reject(trade.Reason{Code: trade.IntervalUndecided, Field: "price", Message: "no tick is known for " + string(k.product.Code) + "; give it in products.csv"})
			return
		}
	}
	net := c.netTicks()
	c.verdict.Bounds.Tick = net.step(t.Price)
	c.priceOnTick("price", t.Price, net)
	for i := range t.Legs {
		if price := t.Legs[i].Price; price.Valid {
			c.priceOnTick(atLegs[i].price, price.Price, c.legTicks(&c.contracts[i]))
		}
	}
	if t.Hedge != nil {
		c.priceOnTick("hedge.price", t.Hedge.Price, c.contracts[c.own].profile.ticks)
	}
}

func (c *check) priceOnTick(field string, price trade.Price, ticks ticks) {
	step := ticks.step(price)
	if c.explaining {
		c.notef("%s %s against the tick %s", field, price, step)
	}
	if price%step == 0 {
		return
	}
	below, above := ticks.floor(price), ticks.ceil(price)
	r := trade.Reason{Code: trade.OffTick, Field: field, Actual: price.String(), Bound: step.String(), Clause: "Price gradations"}
	low, high := below.String(), above.String()
	if r.Nearest = low; above-price < price-below || below == 0 {
		r.Nearest = high
	}
	r.Message = field + " " + r.Actual + " is not a multiple of the tick " + r.Bound + "; " + low + " and " + high + " are"
	if c.reject(r); ticks[ticks.band(price)].Mark == trade.Assumed {
		c.assumed(field, r.Clause, "the tick is assumed; give Eurex's in products.csv")
	}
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
func (c *check) legTicks(k *contract) ticks {
	return finer(c.profile(k, c.kind, outright).ticks, k.profile.ticks)
}

func finer(a, b ticks) ticks {
	if len(a) == 0 || len(b) > 0 && b[0].Step < a[0].Step {
		return b
	}
	return a
}

// ticks are price steps by band of the price's size. The first band starts at 0.
type ticks []refdata.Tick

func (t ticks) band(price trade.Price) int {
	i := len(t) - 1
	for i > 0 && abs(price) < t[i].From {
		i--
	}
	return i
}

func (t ticks) step(price trade.Price) trade.Price { return t[t.band(price)].Step }

// floor returns the highest price on the tick that is not above price.
func (t ticks) floor(price trade.Price) trade.Price {
	if price < 0 {
		return -t.ceil(-price)
	}
	band := t[t.band(price)]
	if price -= price % band.Step; price < band.From {
		return t.floor(band.From - 1)
	}
	return price
}

// ceil returns the lowest price on the tick that is not below price.
func (t ticks) ceil(price trade.Price) trade.Price {
	if price < 0 {
		return -t.floor(-price)
	}
	i := t.band(price)
	if rest := price % t[i].Step; rest != 0 {
		price += t[i].Step - rest
	}
	if i+1 < len(t) && price >= t[i+1].From {
		return t.ceil(t[i+1].From)
	}
	return price
}
