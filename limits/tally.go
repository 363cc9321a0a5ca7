package limits

import (
	"cmp"

	"github.com/tesgate/tesgate/trade"
)

// Tally adds up trades that are only checked, such as a blotter's rows. It stores nothing.
// It is not safe for concurrent use.
type Tally struct {
	book *Book
	// draft has the trades that were added, over the base that it was made from.
	draft, base *state
}

// Tally reads nothing yet.
func (b *Book) Tally() *Tally { return &Tally{book: b} }

// Add returns the daily limits that an accepted trade would break if those added before had been reserved.
// If it breaks none it counts from then on, as its reservation would.
func (t *Tally) Add(c Call, r Request) ([]trade.Reason, error) {
	q := new(request)
	q.prepare(r, trade.DayOf(cmp.Or(r.Trade.At, c.Now)))
	err := c.mayTrade(q.parties)
	if err != nil || !q.countable || len(q.accounts) == 0 {
		return nil, err
	}
	if t.draft == nil {
		err = t.book.read(func(tx *txn) error {
			t.base = tx.state
			t.draft = tx.draft()
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	t.book.mu.RLock()
	defer t.book.mu.RUnlock()
	tx := &txn{book: t.book, state: t.draft, base: t.base, locked: true}
	if tx.trades.get(q.Trade.ID) != nil || !tx.limitsSetUp() {
		return nil, nil
	}
	j, _ := tx.decide(&c, q, true)
	if j.settled != nil {
		// A second row that replaces the same trade frees nothing.
		j = q.judge(tx, nil, true, c.Now)
	}
	var broken []trade.Reason
	for _, b := range j.breaches {
		if b.Code == trade.DailyLimitExceeded {
			broken = append(broken, b.Reason)
		}
	}
	if len(broken) > 0 {
		return c.visibleReasons(broken, q.accounts), tx.err
	}
	if replaced := j.superseded; replaced != nil {
		tx.addUse(replaced.Entry.Day, replaced.terms.Charges, -1)
		tx.trades.set(replaced.ID, nil)
	}
	tx.addUse(q.day, q.charges, 1)
	return nil, tx.err
}
