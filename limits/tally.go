package limits

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Tally adds up trades that are only checked, such as a blotter's rows. It stores nothing.
// It is not safe for concurrent use.
type Tally struct {
	book *Book
	// tx is nil until a trade counts. Its draft lacks the trades that were replaced.
	tx *txn
	// totals has the day's use of each limit that was asked for, with the trades that were added.
	totals  map[dailyLimit]*total
	request request
}

type dailyLimit struct {
	*Limit
	holder trade.Account
	day    trade.Date
}

// Tally reads nothing yet.
func (b *Book) Tally() *Tally { return &Tally{book: b, totals: map[dailyLimit]*total{}} }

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
		err = t.book.read(func(tx *txn) error {
			t.tx = &txn{book: t.book, state: tx.draft(), base: tx.state, locked: true}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	t.book.mu.RLock()
	defer t.book.mu.RUnlock()
	tx := t.tx
	tx.err = nil
	if tx.trades.get(q.Trade.ID) != nil || !tx.limitsSetUp() {
		return nil, nil
	}
	j := q.begin(tx)
	// A second row that replaces the same trade frees nothing.
	j.superseded, _, _ = tx.replaceable(&c, q)
	limits := t.appendLimits(make([]dailyLimit, 0, 8), q.day, q.accounts, q.charges)
	for _, l := range limits {
		var wanted total
		addCharges(&wanted, l.holder, l.Limit, q.charges, 1)
		j.daily(l.holder, l.Limit, *t.totalOf(l), &wanted)
	}
	j.applyOverride()
	var broken []trade.Reason
	for _, b := range j.breaches {
		broken = append(broken, b.Reason)
	}
	if len(broken) > 0 {
		return c.visibleReasons(broken, q.accounts), tx.err
	}
	if replaced := j.superseded; replaced != nil {
		charges := replaced.terms.Charges
		t.count(t.appendLimits(nil, replaced.Entry.Day, replaced.Accounts, charges), charges, -1)
		tx.trades.set(replaced.ID, nil)
	}
	t.count(limits, q.charges, 1)
	return nil, tx.err
}

// appendLimits adds those of the accounts, then of the firm, that cover a charge.
func (t *Tally) appendLimits(
	limits []dailyLimit, day trade.Date, accounts []trade.Account, charges []Charge,
) []dailyLimit {
	add := func(holder trade.Account) {
		own := t.tx.settings(holder)
		rows := make([]int, 0, 8)
		for i := range charges {
			rows = own.covering(rows, charges[i].Contract.Product, charges[i].Class)
		}
		slices.Sort(rows)
		for _, row := range rows {
			if l := &own.Limits[row]; l.isDaily() {
				limits = append(limits, dailyLimit{l, holder, day})
			}
		}
	}
	for _, account := range accounts {
		add(account)
	}
	add(theFirm)
	return limits
}

func (t *Tally) totalOf(l dailyLimit) *total {
	sum := t.totals[l]
	if sum == nil {
		sum = new(t.tx.used(l.day, l.holder, l.Limit))
		t.totals[l] = sum
		// The draft keeps the holder's limits, since new ones would start without the trades so far.
		t.tx.holders.set(l.holder, t.tx.settings(l.holder))
	}
	return sum
}

// count adds charges to the limits' totals, or with a sign of -1 takes them off.
func (t *Tally) count(limits []dailyLimit, charges []Charge, sign trade.Quantity) {
	for _, l := range limits {
		addCharges(t.totalOf(l), l.holder, l.Limit, charges, sign)
	}
}
