package agreement

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// Bounds sets tesgate's price interval beside T7's own bounds, for the trades of one product that T7 was asked about.
type Bounds struct {
	Product trade.ProductCode `json:"product"`
	Trades  int               `json:"trades"`
	// Wider counts the trades where our interval takes a price that T7's does not, and Narrower the reverse.
	// An interval that is shifted is both.
	Wider    int `json:"wider"`
	Narrower int `json:"narrower"`
	// Furthest is the trade on which the two differed most, with its id.
	Furthest trade.T7Bounds `json:"furthest"`
	ID       string         `json:"id"`
	// AddOn is the add-on, in percent, that would give that trade T7's upper bound. Only a future has one.
	AddOn *decimal.Decimal `json:"implied_add_on,omitempty"`

	gap trade.Price
}

// compareBounds keeps the report's bounds in the order of their products.
func (r *Report) compareBounds(t *daybook.Trade) {
	if t.Verdict == nil || !t.Verdict.T7Bounds.OwnLow.Valid || !t.Verdict.T7Bounds.OwnHigh.Valid {
		return
	}
	figures := figuresAt(t, "")
	product := figures.Contract.Product
	at, found := slices.BinarySearchFunc(r.Bounds, product, func(b *Bounds, product trade.ProductCode) int {
		return cmp.Compare(b.Product, product)
	})
	if !found {
		r.Bounds = slices.Insert(r.Bounds, at, &Bounds{Product: product, gap: -1})
	}
	r.Bounds[at].add(t, &figures)
}

func (b *Bounds) add(t *daybook.Trade, figures *trade.Figures) {
	both := t.Verdict.T7Bounds
	// Ours are on the tick, so they are held to the prices on the tick that T7's allow.
	below := t.Verdict.Bounds.PriceLow.Price - both.OwnLow.Price
	above := both.OwnHigh.Price - t.Verdict.Bounds.PriceHigh.Price
	b.Trades++
	if below > 0 || above > 0 {
		b.Wider++
	}
	if below < 0 || above < 0 {
		b.Narrower++
	}
	if gap := max(below, -below, above, -above); gap > b.gap {
		b.gap = gap
		b.Furthest = both
		b.ID = t.ID
		b.AddOn = nil
		if percent, known := beyondRange(t.Verdict.Bounds.PriceHigh.Price, figures); known && len(t.Trade.Legs) == 0 {
			b.AddOn = &percent
		}
	}
}

func writeBounds(text *strings.Builder, all []*Bounds) {
	for _, b := range all {
		fmt.Fprintf(text, "\n%s: T7 gave its bounds for %d trades; ours were wider on %d and narrower on %d\n",
			b.Product, b.Trades, b.Wider, b.Narrower)
		if b.gap == 0 {
			continue
		}
		fmt.Fprintf(text, "  furthest apart on %s: ours %s to %s, T7's %s to %s\n",
			b.ID, b.Furthest.OwnLow, b.Furthest.OwnHigh, b.Furthest.Low, b.Furthest.High)
		if b.AddOn != nil {
			fmt.Fprintf(text, "  an add-on of %s %% would give T7's upper bound\n", b.AddOn)
		}
	}
}
