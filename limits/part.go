package limits

import (
	"strconv"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// part is one contract that changes hands. The options of a Vola trade are none: they were a trade of their own.
type part struct {
	*trade.Figures
	// sent is the contract as the trade names it, in the field at.
	sent *trade.Contract
	at   string
	// side is that of the trade's buyer.
	side  trade.Side
	price trade.NullPrice
	// ratio is the contracts for one unit of the trade. A hedge has a quantity in its place.
	ratio, quantity trade.Quantity
}

const hedgeField = "hedge"

// legFields spares a check from formatting them.
var legFields = func() (fields [64]string) {
	for i := range fields {
		fields[i] = "legs[" + strconv.Itoa(i) + "]"
	}
	return fields
}()

func legField(i int) string {
	if i < len(legFields) {
		return legFields[i]
	}
	return "legs[" + strconv.Itoa(i) + "]"
}

// field is the path of one of the part's fields.
func (p *part) field(name string) string { return seq.Join(".", p.at, name) }

func (p *part) isUnder(l *Limit) bool { return l.covers(p.Contract.Product, p.Class) }

func figuresAt(figures []trade.Figures, field string) *trade.Figures {
	for i := range figures {
		if figures[i].Field == field {
			return &figures[i]
		}
	}
	return nil
}

// partsOf appends the outright or the legs, and then the hedge. They have no figures yet.
func partsOf(parts []part, t *trade.Trade) []part {
	if len(t.Legs) == 0 {
		parts = append(parts, part{sent: &t.Contract, side: trade.Buy, price: trade.Some(t.Price), ratio: 1})
	}
	for i := range t.Legs {
		l := &t.Legs[i]
		parts = append(parts, part{sent: &l.Contract, at: legField(i), side: l.Side, price: l.Price, ratio: l.Ratio})
	}
	if h := t.Hedge; h != nil {
		price := trade.Some(h.Price)
		parts = append(parts, part{sent: &h.Contract, at: hedgeField, side: h.Side, price: price, quantity: h.Quantity})
	}
	return parts
}

// withFigures gives each part its own. It returns no parts if one lacks them.
func withFigures(parts []part, figures []trade.Figures) []part {
	for i := range parts {
		parts[i].Figures = figuresAt(figures, parts[i].at)
		if parts[i].Figures == nil {
			return parts[:0]
		}
	}
	return parts
}

// contracts returns the part's contracts for a side of so many units, or 0 if they cannot be counted.
func (p *part) contracts(t *trade.Trade, units trade.Quantity) trade.Quantity {
	switch {
	case units <= 0 || t.Quantity <= 0 || p.ratio > maxCount/units || p.quantity > maxCount:
		return 0
	case p.ratio > 0:
		return p.ratio * units
	case p.quantity <= 0:
		return 0
	}
	return shareOf(p.quantity, min(units, t.Quantity), t.Quantity)
}

// level is the price by which the part's notional is counted: the greatest of what was sent and what is known,
// so that the sender cannot make a trade look small.
func (p *part) level(t *trade.Trade) (level trade.Price, known bool) {
	price := magnitude(p.price.Price)
	settlement := magnitude(p.Settlement.Value)
	underlying := magnitude(p.UnderlyingPrice.Value)
	switch {
	case p.Class.IsOption():
		level = max(magnitude(p.Contract.Strike), underlying, price, settlement)
		return level, level > 0
	case p.Class == trade.TotalReturnFuture || p.Class == trade.MOCFuture:
		// Their price is a spread, which says nothing of their size.
		return max(magnitude(t.IndexLevel), underlying), p.UnderlyingPrice.Known()
	case p.Settlement.Known() || p.Class == trade.VarianceFuture:
		return max(price, settlement), p.price.Valid || p.Settlement.Known()
	}
	return max(price, underlying), p.price.Valid || p.UnderlyingPrice.Known()
}

func magnitude(p trade.Price) trade.Price { return max(p, -p) }
