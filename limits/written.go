package limits

import (
	"slices"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// writtenRows has the stored and indexed rows that this gateway wrote last. A reservation is mostly confirmed or
// released at the gateway that made it, which then needs no trip to the store.
//
// An indexed row leaves when another gateway writes it. Of the stored rows only entries of the journal come here,
// which never change.
type writtenRows struct {
	// newer takes the place of older when it is full.
	newer, older map[store.Key]*row
}

const writtenGeneration = 2048

func (w *writtenRows) find(key store.Key) *row {
	if r, ok := w.newer[key]; ok {
		return r
	}
	return w.older[key]
}

func (w *writtenRows) keep(key store.Key, r *row) {
	if w.newer == nil || len(w.newer) == writtenGeneration {
		clear(w.older)
		w.older, w.newer = w.newer, w.older
	}
	if w.newer == nil {
		w.newer = make(map[store.Key]*row, writtenGeneration)
	}
	w.newer[key] = r
}

func (w *writtenRows) forget(key store.Key) {
	delete(w.newer, key)
	delete(w.older, key)
}

// putEntry writes an entry at its place. That of an ordinary reservation stays decoded, for its confirmation.
func (tx *txn) putEntry(e *Entry) {
	key := entryKey(e.Place)
	text := tx.encodeEntry(e)
	tx.put(key, text)
	const largestKept = 8 << 10
	if tx.err != nil || e.Kind != Reserved || e.Override != nil || len(text) > largestKept {
		return
	}
	t := e.Trade
	if t.Hedge == nil && t.Reference == nil && t.Option == nil && t.Market == nil {
		tx.rows[key].decoded.Store(ownEntry(e))
	}
}

// ownEntry copies the lists that the caller may reuse.
func ownEntry(e *Entry) *Entry {
	t := *e.Trade
	t.Sides = slices.Clone(t.Sides)
	t.Legs = slices.Clone(t.Legs)
	t.Tags = slices.Clone(t.Tags)
	v := ownLists(*e.Verdict)
	v.Tags = slices.Clone(v.Tags)
	v.Figures = slices.Clone(v.Figures)
	v.Explanation = slices.Clone(v.Explanation)

	own := *e
	own.Trade = &t
	own.Verdict = &v
	own.Accounts = slices.Clone(e.Accounts)
	own.Charges = slices.Clone(e.Charges)
	own.Fed = slices.Clone(e.Fed)
	return &own
}
