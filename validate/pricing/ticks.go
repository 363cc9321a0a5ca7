package pricing

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Ticks are price steps by band of the price's size. The first band starts at 0.
type Ticks []refdata.Tick

func (t Ticks) band(price trade.Price) int {
	i := len(t) - 1
	for i > 0 && Abs(price) < t[i].From {
		i--
	}
	return i
}

// At returns the tick of a price.
func (t Ticks) At(price trade.Price) *refdata.Tick { return &t[t.band(price)] }

// Divide reports whether the price is a whole multiple of its tick.
func (t Ticks) Divide(price trade.Price) bool { return price%t.At(price).Step == 0 }

// Floor returns the highest price on the tick that is not above price.
func (t Ticks) Floor(price trade.Price) trade.Price {
	if price < 0 {
		return -t.Ceil(-price)
	}
	band := t[t.band(price)]
	price -= price % band.Step
	if price < band.From {
		return t.Floor(band.From - 1)
	}
	return price
}

// Ceil returns the lowest price on the tick that is not below price.
func (t Ticks) Ceil(price trade.Price) trade.Price {
	if price < 0 {
		return -t.Floor(-price)
	}
	i := t.band(price)
	rest := price % t[i].Step
	if rest != 0 {
		price += t[i].Step - rest
	}
	if i+1 < len(t) && price >= t[i+1].From {
		return t.Ceil(t[i+1].From)
	}
	return price
}

// Round returns the price on the tick that is closest to price.
func (t Ticks) Round(price trade.Price) trade.Price {
	below := t.Floor(price)
	above := t.Ceil(price)
	if above-price < price-below {
		return above
	}
	return below
}

func finer(a, b Ticks) Ticks {
	if len(a) == 0 || len(b) > 0 && b[0].Step < a[0].Step {
		return b
	}
	return a
}
