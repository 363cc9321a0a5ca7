package posttrade

import (
	"cmp"
	"crypto/sha256"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Tape keeps the order-book trades that stand. Records may come in any order and more than once,
// as they do when minute files and the day's file overlap. The zero value is an empty tape.
type Tape struct {
	index   map[[16]byte]int
	entries []entry
}

type entry struct {
	trade Trade // the latest order-book trade under this id, if any
	// word ranks the record that decides whether the trade stands.
	word    [2]int64
	stands  bool
	revised bool
	// reported spans every price that was reported under this id.
	reported Span
}

// Span is the lowest and highest of some prices. The zero value has none.
type Span struct{ Low, High trade.NullPrice }

// Include widens the span to a price.
func (s *Span) Include(price trade.Price) {
	if !s.Low.Valid || price < s.Low.Price {
		s.Low = trade.Some(price)
	}
	if !s.High.Valid || price > s.High.Price {
		s.High = trade.Some(price)
	}
}

// Add takes a record in. Of those with one id, the last published decides.
func (t *Tape) Add(r Record) {
	if r.Kind != OrderBook && r.Kind != Cancellation && !r.Amends {
		return
	}
	sum := sha256.Sum256([]byte(r.ID))
	id := [16]byte(sum[:16])
	i, seen := t.index[id]
	if !seen {
		if t.index == nil {
			t.index = map[[16]byte]int{}
		}
		i = len(t.entries)
		t.index[id], t.entries = i, append(t.entries, entry{})
	}
	// A first report yields to any revision. At one instant, an amendment follows the cancellation that it needs.
	var word [2]int64
	if r.Amends {
		word = [2]int64{r.Published.UnixNano(), 2}
	} else if r.Kind == Cancellation {
		word = [2]int64{r.Published.UnixNano(), 1}
	}
	e := &t.entries[i]
	decides := !seen || slices.Compare(word[:], e.word[:]) > 0
	if r.Kind == OrderBook && (decides || e.trade.Time.IsZero()) {
		e.trade = r.Trade
	}
	if r.Kind == OrderBook {
		e.reported.Include(r.Price)
	}
	if decides {
		e.word, e.stands, e.revised = word, r.Kind == OrderBook, word[1] != 0
	}
}

// Each visits every order-book trade, in no order. Where it was amended, or cancelled so that it no longer stands,
// revised spans the prices that it has had.
func (t *Tape) Each(visit func(tr *Trade, stands bool, revised Span)) {
	for i := range t.entries {
		e := &t.entries[i]
		switch {
		case e.trade.Time.IsZero():
		case e.revised:
			visit(&e.trade, e.stands, e.reported)
		default:
			visit(&e.trade, e.stands, Span{})
		}
	}
}

// Trades returns the trades that stand, oldest first.
func (t *Tape) Trades() []Trade {
	var trades []Trade
	t.Each(func(tr *Trade, stands bool, _ Span) {
		if stands {
			trades = append(trades, *tr)
		}
	})
	slices.SortStableFunc(trades, func(a, b Trade) int { return cmp.Compare(a.Time.UnixNano(), b.Time.UnixNano()) })
	return trades
}
