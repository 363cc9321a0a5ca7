package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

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
	price -= price % band.Step
	if price < band.From {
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
	rest := price % t[i].Step
	if rest != 0 {
		price += t[i].Step - rest
	}
	if i+1 < len(t) && price >= t[i+1].From {
		return t.ceil(t[i+1].From)
	}
	return price
}

// round returns the price on the tick that is closest to price.
func (t ticks) round(price trade.Price) trade.Price {
	below := t.floor(price)
	above := t.ceil(price)
	if above-price < price-below {
		return above
	}
	return below
}

func finer(a, b ticks) ticks {
	if len(a) == 0 || len(b) > 0 && b[0].Step < a[0].Step {
		return b
	}
	return a
}
