package resolve

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Shorthand is spelled out only where it is a habit of the product's market and the number as written is absurd.
// Any other wrong number stays as it is, for the check to stop as a slip.

const hundred = 100 * trade.One

// onRates reports whether a product is quoted per 100 of a bond or a rate, where desks count in hundredths.
func (r *reader) onRates(p *refdata.Product) bool {
	if p.Class == trade.OtherOption && p.Future != "" {
		p = cmp.Or(r.find(p.Future), p)
	}
	return slices.Contains([]trade.Class{trade.BondFuture, trade.BondOption, trade.MoneyMarketFuture, trade.SwapFuture},
		p.Class)
}

// tail returns the number nearest to near that ends in written.
func tail(written, figure, near trade.Price) trade.Price {
	return written + (near-written+figure/2)/figure*figure
}

// withBigFigure gives a future's price the figures that the writer dropped: 44 for 160.44, and 88 for 3488.
func (r *reader) withBigFigure(written trade.Price, future trade.Contract) trade.Price {
	p := r.find(future.Product)
	isShort := written > 0 && written < 10*hundred
	if p == nil || !isShort || p.Class.IsOption() || p.Class != trade.IndexFuture && !r.onRates(p) {
		return written
	}
	worth, known := r.validator.Value(&trade.Trade{Contract: future}, r.market, r.at)
	if !known || abs(written-worth.Value) < worth.Value/farLevel {
		return written
	}
	rates, whole := r.onRates(p), written%(trade.One/2) == 0
	for _, form := range []struct {
		applies         bool
		written, figure trade.Price
	}{
		{rates && written < trade.One, written, trade.One},
		{rates && whole && written < hundred, written / 100, trade.One},
		{rates && written > hundred && written%(10*trade.One) == 5*trade.One, written / 1000, trade.One},
		{rates && written < hundred && written > worth.Value/5, written, hundred}, // and no tenth of the price
		{!rates && whole && written < hundred && worth.Value > 10*hundred, written, hundred},
	} {
		// Further from the market, the figure above or below could be meant as well.
		meant := tail(form.written, form.figure, worth.Value)
		if form.applies && abs(meant-worth.Value) <= min(form.figure/4, worth.Value/100) {
			r.fork.Notef("%s is taken as short for %s", written, meant)
			return meant
		}
	}
	return written
}

// spellOutPrice reads a price in ticks or cents, without its big figure, or as the basis to an index.
func (b *builder) spellOutPrice() *line.Fault {
	t, p, unit := &b.t, b.first, b.d.Unit
	if p == nil {
		return nil
	}
	isOutright := len(t.Legs) == 0 && !p.Class.IsOption()
	switch {
	case b.d.Currency != "" && p.Currency != "" && p.Currency != b.d.Currency:
		return line.Faultf("price", "%s is priced in %s, not in %s", p.Code, p.Currency, b.d.Currency)
	case unit == "bp" && p.Class == trade.TotalReturnFuture:
	case unit == "cents" && !isOutright, unit != "" && b.onRates(p) && !isOutright, unit == "" && b.isInHundredths():
		b.fork.Notef("%s is taken as %s, so %s", b.written, hundredths[b.onRates(p)], b.written/100)
		b.scalePrices()
	case unit != "":
		return line.Faultf("price", "%s is not priced in %s here; write the price in full", p.Code, unit)
	case isOutright && b.cash != 0 && p.Class == trade.IndexFuture && abs(t.Price) < b.cash/farLevel/10:
		t.Price += b.cash
		b.fork.Notef("%s is taken as the basis to %s", b.written, b.cash)
	case isOutright:
		t.Price = b.withBigFigure(t.Price, t.Contract)
	}
	if net, priced := trade.NetPrice(t.Legs); priced && net != 0 && net == 100*t.Price {
		price := t.Price
		b.scalePrices()
		t.Price = price
	}
	return nil
}

var hundredths = map[bool]string{true: "ticks", false: "cents"}

// scalePrices divides the price by 100, and the legs' prices if they add up to it.
func (b *builder) scalePrices() {
	if net, priced := trade.NetPrice(b.t.Legs); priced && (net == b.t.Price || net == 100*b.t.Price) {
		for i := range b.t.Legs {
			b.t.Legs[i].Price.Price /= 100
		}
	}
	b.t.Price /= 100
}

// isInHundredths reports whether a bare price is in ticks of a rate product, or in cents of a share's option.
func (b *builder) isInHundredths() bool {
	t, p := &b.t, b.first
	inTicks := b.onRates(p) && (p.Class.IsOption() || len(t.Legs) > 0) && b.written%(trade.One/4) == 0
	inCents := p.Class == trade.StockOption && b.written%trade.One == 0 && abs(b.written) < hundred &&
		b.d.Currency == ""
	if !inTicks && !inCents {
		return false
	}
	worth, known := b.validator.Value(t, b.market, b.at)
	meant := t.Price / 100
	// Above three times that, the price is nearer to a slip of one decimal place.
	return known && (t.Price < worth.Least || t.Price > worth.Most) && worth.Low <= meant && meant <= worth.High &&
		abs(worth.Value) <= 3*abs(meant)
}

// spellOutStrikes replaces each strike that is not listed with a listed one that it is short for.
func (r *reader) spellOutStrikes(s *line.Series, terms []term) {
	isListed := func(strike trade.Price) bool {
		return slices.ContainsFunc(terms, func(t term) bool {
			c := trade.Contract{Product: t.product, Expiry: t.expiry, Strike: strike, Version: s.Version}
			put, call := c, c
			put.PutCall, call.PutCall = trade.Put, trade.Call
			return r.lists(put) || r.lists(call)
		})
	}
	var short, long string
	for i := range s.Strikes {
		written := s.Strikes[i].Price
		if s.Flex || written >= 10*hundred || isListed(written) {
			continue
		}
		var before trade.Price
		if i > 0 {
			before = s.Strikes[i-1].Price
		}
		meant := slices.DeleteFunc(r.longStrikes(written, before, terms[0]), func(p trade.Price) bool {
			return p == before || !isListed(p)
		})
		slices.Sort(meant)
		meant = slices.Compact(meant)
		if len(meant) > 0 {
			s.Strikes[i].Price = meant[r.fork.Pick(len(meant), "write each strike in full")]
			short, long = short+"/"+written.String(), long+"/"+s.Strikes[i].Price.String()
		}
	}
	if short != "" {
		r.fork.Notef("%s is taken as short for %s", short[1:], long[1:])
	}
}

// longStrikes lists what a strike may be short for: 35 for 3500, 59 for 159, and the 700 of 3500/700.
func (r *reader) longStrikes(written, before trade.Price, of term) (strikes []trade.Price) {
	p, listed := r.find(of.product), r.expiration(trade.Contract{Product: of.product, Expiry: of.expiry})
	if listed == nil || listed.Len() == 0 {
		return nil
	}
	rates := r.onRates(p)
	if p.Class == trade.IndexOption {
		strikes = append(strikes, 100*written, 1000*written)
	}
	if before == 0 && rates {
		before = listed.Contract(listed.Len() / 2).Strike
	}
	figure := 10 * trade.One
	for figure <= written {
		figure *= 10
	}
	ends := func(written, figure trade.Price) {
		strikes = append(strikes, before-before%figure+written, tail(written, figure, before))
	}
	if before > figure {
		ends(written, figure)
	}
	if rates && written%trade.One == 0 {
		ends(written/(figure/trade.One), trade.One) // the 80 of 111.70/80
	}
	if rates {
		for _, each := range append(strikes, written) {
			strikes = append(strikes, each+trade.One/200) // 100.37 for 100.375
		}
	}
	return strikes
}
