package resolve

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Tickers replaces each product of a trade that is a symbol, such as VGZ5, with Eurex's code and the expiry that it
// names. It reports whether it replaced any, and rejects a symbol that the fields beside it contradict.
func (r *Resolver) Tickers(t *trade.Trade, at time.Time) (changed bool, reason *trade.Reason) {
	if !t.At.IsZero() {
		at = t.At
	}
	read := func(c *trade.Contract, field string) {
		before := c.Product
		if err := r.Ticker(c, at); err != nil && reason == nil {
			reason = &trade.Reason{Code: trade.Malformed, Field: field, Actual: string(before), Message: err.Error()}
		}
		changed = changed || c.Product != before
	}
	readLegs := func(legs []trade.Leg, prefix string) {
		for i := range legs {
			read(&legs[i].Contract, fmt.Sprintf("%slegs[%d].product", prefix, i))
		}
	}
	read(&t.Contract, "product")
	readLegs(t.Legs, "")
	if t.Hedge != nil {
		read(&t.Hedge.Contract, "hedge.product")
	}
	if t.Option != nil {
		read(&t.Option.Contract, "option.product")
		readLegs(t.Option.Legs, "option.")
	}
	return changed, reason
}

// Ticker is Tickers for one contract. Eurex's own codes and unknown words stay as they are.
func (r *Resolver) Ticker(c *trade.Contract, at time.Time) error {
	if c.Product == "" || r.Listed(c.Product) {
		return nil
	}
	named, err := r.Contract(string(c.Product), c.PutCall != "" || c.Strike != 0, at)
	switch {
	case err != nil || !r.Listed(named.Product):
		return nil //nolint:nilerr // the check calls it an unknown product
	case named.Expiry != 0 && c.Expiry != 0 && monthOf(named.Expiry) != monthOf(c.Expiry),
		named.PutCall != "" && c.PutCall != "" && named.PutCall != c.PutCall,
		named.Strike != 0 && c.Strike != 0 && named.Strike != c.Strike:
		return fmt.Errorf("%s is %s, which the fields beside it contradict", c.Product, named.Name())
	}
	c.Product = named.Product
	c.Expiry = cmp.Or(c.Expiry, named.Expiry)
	c.PutCall = cmp.Or(c.PutCall, named.PutCall)
	c.Strike = cmp.Or(c.Strike, named.Strike)
	return nil
}
