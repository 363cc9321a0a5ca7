package limits

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Tally adds up trades that are only checked, such as a blotter's rows, in a draft that is never committed.
// It is not safe for concurrent use.
type Tally struct {
	book *Book
	// tx is nil until a trade counts.
	tx      *txn
	request request
}

// Tally reads nothing yet.
func (b *Book) Tally() *Tally { return &Tally{book: b} }

// Add returns the daily limits that an accepted trade would break if those added before had been reserved.
// If it breaks none it counts from then on, as its reservation would.
func (t *Tally) Add(c Call, r Request) ([]trade.Reason, error) {
	q := &t.request
	q.prepare(r, trade.DayOf(cmp.Or(r.Trade.At, c.Now)))
	err := c.mayTrade(q.parties)
	if err != nil || !q.countable || len(q.accounts) == 0 {
		return nil, err
	}
	if t.tx == nil {
		t.tx, err = read(t.book, func(tx *txn) (*txn, error) {
			return &txn{book: t.book, state: tx.draft(), locked: true}, nil
		})
		if err != nil {
			return nil, err
		}
	}
	t.book.mu.RLock()
	defer t.book.mu.RUnlock()
	tx := t.tx
	tx.err = nil
	if tx.trades.get(q.Trade.ID) != nil {
		return nil, nil
	}
	j := q.begin(tx)
	// A second row that replaces the same trade frees nothing.
	j.superseded, _, _ = tx.replaceable(&c, q)
	for _, holder := range append(q.accounts, theFirm) {
		own := tx.settings(holder)
		for _, row := range j.covering(own) {
			j.size(holder, &own.Limits[row])
		}
	}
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
	if replaced := j.superseded; replaced != nil {
		t.count(replaced.Entry.Day, replaced.terms.Charges, -1)
		tx.trades.set(replaced.ID, nil)
	}
	t.count(q.day, q.charges, 1)
	return nil, tx.err
}

// count is addUse for only the sums that a limit reads, which are far fewer.
func (t *Tally) count(day trade.Date, charges []Charge, sign trade.Quantity) {
	for i := range charges {
		c := &charges[i]
		line := lineOf(c)
		for _, holder := range slices.Compact([]trade.Account{theFirm, c.Account}) {
			own := t.tx.settings(holder)
			for _, row := range own.covering(make([]int, 0, 3), c.Contract.Product, c.Class) {
				addTo(t.tx.editUse(day, holder), own.Limits[row].useScope(), &line, sign)
			}
		}
	}
}
