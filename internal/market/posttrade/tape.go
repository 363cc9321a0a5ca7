package posttrade

import (
	"cmp"
	"crypto/sha256"
	"slices"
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
	// A first report yields to any revision; at one instant an amendment follows the cancellation that makes room for it.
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
	if decides {
		e.word, e.stands, e.revised = word, r.Kind == OrderBook, word[1] != 0
	}
}

// Each visits every order-book trade, in no order. A revised trade was amended, or cancelled if it no longer stands.
func (t *Tape) Each(visit func(tr *Trade, stands, revised bool)) {
	for i := range t.entries {
		if e := &t.entries[i]; !e.trade.Time.IsZero() {
			visit(&e.trade, e.stands, e.revised)
		}
	}
}

// Trades returns the trades that stand, oldest first.
func (t *Tape) Trades() []Trade {
	var trades []Trade
	t.Each(func(tr *Trade, stands, _ bool) {
		if stands {
			trades = append(trades, *tr)
		}
	})
	slices.SortStableFunc(trades, func(a, b Trade) int { return cmp.Compare(a.Time.UnixNano(), b.Time.UnixNano()) })
	return trades
}
