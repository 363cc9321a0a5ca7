package limits

import (
	"cmp"

	"github.com/tesgate/tesgate/trade"
)

// Tally adds up trades that are only checked, such as a blotter's rows. It stores nothing.
// It is not safe for concurrent use.
type Tally struct {
	book *Book
	tx   *txn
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
	if t.tx == nil {
		t.tx = t.book.read()
	}
	tx := t.tx
	if tx.booking(q.Trade.ID) != nil || !tx.limitsSetUp() {
		return nil, tx.err
	}

	replaced, _, _ := tx.replaceable(&c, q)
	j := q.judge(tx, replaced, true, c.Now)
	j.applyOverride()
	var broken []trade.Reason
	for _, b := range j.breaches {
		if b.Code == trade.DailyLimitExceeded {
			broken = append(broken, b.Reason)
		}
	}
	if len(broken) > 0 {
		return c.visibleReasons(broken, q.accounts), tx.err
	}
	if replaced != nil {
		// A second row that replaces the same trade frees nothing.
		tx.charge(replaced.Entry.Day, replaced.entry.Charges, -1)
		tx.put(tradeKey(replaced.entry.ID), nil)
	}
	tx.charge(q.day, q.charges, 1)
	return nil, tx.err
}
