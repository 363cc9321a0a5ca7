package blotter

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// StatedMarket is what a broker's screen shows, for all of a blotter's trades in one product.
type StatedMarket struct {
	// Product may be left out where the blotter has only one.
	Product trade.ProductCode
	trade.Market
	text string
}

var errNotMarket = errors.New("is not a level such as 3505, FESX=3505 or, with low and high, FESX=3505/3480/3520")

// ParseMarket reads [PRODUCT=]LAST[/LOW/HIGH].
func ParseMarket(text string) (StatedMarket, error) {
	m := StatedMarket{text: text}
	if name, levels, named := strings.Cut(text, "="); named {
		code, err := trade.ParseProductCode(strings.TrimSpace(name))
		if err != nil {
			return m, errNotMarket
		}
		m.Product = code
		text = levels
	}
	levels := strings.Split(text, "/")
	if len(levels) != 1 && len(levels) != 3 {
		return m, errNotMarket
	}
	for i, into := range []*trade.NullPrice{&m.Last, &m.DayLow, &m.DayHigh}[:len(levels)] {
		price, err := trade.ParsePrice(strings.TrimSpace(levels[i]))
		if err != nil {
			return m, errNotMarket
		}
		*into = trade.Some(price)
	}
	if m.DayLow.Price > m.DayHigh.Price {
		m.DayLow, m.DayHigh = m.DayHigh, m.DayLow
	}
	return m, nil
}

// String is what ParseMarket reads.
func (m StatedMarket) String() string { return m.text }

// State gives the markets to the trades that state none. sameUnderlying says whether one level serves two products.
func (b *Blotter) State(markets []StatedMarket, sameUnderlying func(a, b trade.ProductCode) bool) error {
	for _, m := range markets {
		product := m.Product
		used := false
		for _, r := range b.rowsWhere((*Row).hasTrade) {
			t := r.Trade
			product = cmp.Or(product, productOf(t))
			switch {
			case productOf(t) == product || sameUnderlying(product, productOf(t)):
				used = true
				t.Market = cmp.Or(t.Market, &m.Market)
			case m.Product == "":
				return fmt.Errorf("the market %s cannot hold for both %s and %s: name its product, as in %[2]s=%[1]s",
					m, product, productOf(t))
			}
		}
		if !used {
			b.notef(UnusedMarket, "No trade is in the market %s.", m)
		}
	}
	return nil
}

// productOf returns the product of a trade or its first leg. For a contract that has only a number, that stands in.
func productOf(t *trade.Trade) trade.ProductCode {
	c := t.Contract
	if len(t.Legs) > 0 {
		c = t.Legs[0].Contract
	}
	return cmp.Or(c.Product, trade.ProductCode(c.Name()))
}
