package limits

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// txn is what a decision or a read works on: the book's state, or a draft of it.
// Its first error sticks, and takes the place of any outcome.
type txn struct {
	book *Book
	*state
	err error
	// locked is set while the caller holds the book's read lock.
	locked bool

	// writer is nil unless the txn is to be committed. It has the entries.
	writer  *recordWriter
	entries []*Entry
}

// read gives look the state with every change that was made before the call. It must not keep the lock for long.
func read[T any](b *Book, look func(*txn) (T, error)) (none T, _ error) {
	if err := b.current(); err != nil {
		return none, err
	}
	return peek(b, func(tx *txn) (T, error) {
		if err := b.fits(&tx.Chain); err != nil {
			return none, err
		}
		return look(tx)
	})
}

// peek is read for the state as this gateway has it.
func peek[T any](b *Book, look func(*txn) (T, error)) (T, error) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	tx := &txn{book: b, state: b.state, locked: true}
	found, err := look(tx)
	return found, tx.or(err)
}

var errUnfit = errors.New("the store of the limits does not suit this gateway")

func (b *Book) fits(chain *Chain) error {
	var holds string
	switch o := &b.options; {
	case o.Demo && !chain.Demo && chain.Lineage != "":
		holds = "real limits and trades, so give the demo"
	case chain.Demo && !o.Demo:
		holds = "the made-up trades of a demo, so give real ones"
	case chain.Live && o.Rehearsal:
		holds = "real limits and trades, so give a gateway with --clock"
	case chain.Rehearsal && o.HoldClock:
		holds = "the days of a rehearsal with --clock, so give real ones"
	default:
		return nil
	}
	return fmt.Errorf("%w: it holds %s another --state file or Redis prefix", errUnfit, holds)
}

func (tx *txn) fail(err error) { tx.err = cmp.Or(tx.err, err) }

// or prefers the txn's own error, after which any other rests on an entry that was not read.
func (tx *txn) or(err error) error { return cmp.Or(tx.err, err) }

// unlocked does work for which commits must not wait. The state may have moved on afterwards.
func (tx *txn) unlocked(work func()) {
	if tx.locked {
		tx.book.mu.RUnlock()
		defer tx.book.mu.RLock()
	}
	work()
}

// append adds an entry to today's journal.
func (tx *txn) append(c *Call, e *Entry) {
	day := c.day()
	// Only a stop or an incident gets this far with a clock that is so wrong.
	for tx.day(day).Archived {
		day++
	}
	tx.appendOn(day, c, e)
}

// appendOn fills in where, when and who, and applies the entry to the draft.
func (tx *txn) appendOn(day trade.Date, c *Call, e *Entry) {
	if tx.err != nil {
		return
	}
	if tx.Chain.Lineage == "" && e.Kind != begun {
		tx.append(&Call{Now: c.Now}, &Entry{Kind: begun, Chain: tx.book.newChain()})
	}
	if slices.Contains(kinds, e.Kind) {
		e.Place = Place{day, tx.day(day).Entries + 1}
	}
	e.Time = c.Now.In(trade.Frankfurt())
	e.By = c.By
	e.Program = tx.book.options.Program
	e.Reason = c.Reason
	stored, err := tx.writer.add(e)
	if err != nil {
		tx.fail(err)
		return
	}
	stored.Seq = tx.seq + 1
	tx.apply(stored)
	tx.entries = append(tx.entries, stored)
}
