package limits

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/tesgate/tesgate/trade"
)

// txn is what a decision or a read works on: the book's state, or a draft of it.
// Its first error sticks, and takes the place of any outcome.
type txn struct {
	book *Book
	*state
	// base is the book's state, under the draft if there is one.
	base *state
	err  error
	// locked is set while the caller holds the book's read lock.
	locked bool

	// writer is nil unless the txn is to be committed. It has the entries.
	writer  *recordWriter
	entries []*Entry
}

// read gives look the state with every change that was made before the call. It must not keep the lock for long.
func (b *Book) read(look func(*txn) error) error {
	if err := b.current(); err != nil {
		return err
	}
	return b.peek(func(tx *txn) error {
		if err := b.fits(tx.state); err != nil {
			return err
		}
		return look(tx)
	})
}

// peek is read for the state as this gateway has it.
func (b *Book) peek(look func(*txn) error) error {
	b.mu.RLock()
	defer b.mu.RUnlock()
	tx := &txn{book: b, state: b.state, base: b.state, locked: true}
	return tx.or(look(tx))
}

var errUnfit = errors.New("the store of the limits does not suit this gateway")

func (b *Book) fits(s *state) error {
	const advice = "another --state file or Redis prefix"
	switch {
	case s.Chain.Lineage == "":
	case b.options.Demo && !s.Chain.Demo:
		return fmt.Errorf("%w: it holds real limits and trades, so give the demo %s", errUnfit, advice)
	case s.Chain.Demo && !b.options.Demo:
		return fmt.Errorf("%w: it holds the made-up trades of a demo, so give real ones %s", errUnfit, advice)
	case s.Chain.Live && b.options.Rehearsal:
		return fmt.Errorf("%w: it holds real limits and trades, so give a gateway with --clock %s", errUnfit, advice)
	case s.Chain.Rehearsal && b.options.HoldClock:
		return fmt.Errorf("%w: it holds the days of a rehearsal with --clock, so give real ones %s", errUnfit, advice)
	}
	return nil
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

// appendOn fills in where, when and who, and applies the entry to the draft. With no day it is not in the journal.
func (tx *txn) appendOn(day trade.Date, c *Call, e *Entry) {
	if tx.err != nil {
		return
	}
	if tx.Chain.Lineage == "" && e.Kind != begun {
		tx.appendOn(0, &Call{Now: c.Now}, &Entry{Kind: begun, Chain: tx.book.newChain()})
	}
	if day != 0 {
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
