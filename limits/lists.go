package limits

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// where returns the records that are wanted.
func where(records map[string]*record, wanted func(*record) bool) (found []*record) {
	for _, r := range records {
		if wanted(r) {
			found = append(found, r)
		}
	}
	return found
}

// sortByEntry reads each record once, since they lie all over the memory.
func sortByEntry(records []*record) {
	type placed struct {
		order int64
		*record
	}
	all := seq.Map(records, func(r *record) placed { return placed{int64(r.Entry.Day)<<40 | r.Entry.Number, r} })
	slices.SortFunc(all, func(a, b placed) int { return cmp.Compare(a.order, b.order) })
	for i := range all {
		records[i] = all[i].record
	}
}

// list shows the trades that pick selects and the caller may reach, oldest first, and up to most of them.
// It reads their terms together, and keeps no lock meanwhile.
func (b *Book) list(c *Call, most int, pick func(*txn) []*record) ([]Reservation, error) {
	return read(b, func(tx *txn) ([]Reservation, error) {
		shown := []Reservation{}
		records := pick(tx)
		tx.unlocked(func() { sortByEntry(records) })
		for len(records) > 0 && len(shown) < most && tx.err == nil {
			step := records[:min(len(records), most-len(shown), MaxPage)]
			records = records[len(step):]
			for i, terms := range tx.entriesAt(seq.Map(step, func(r *record) Place { return r.Entry })...) {
				// A trade that was archived meanwhile has none.
				if terms != nil && c.reaches(terms.Trade) {
					shown = append(shown, tx.show(c, &booking{step[i], terms}))
				}
			}
		}
		return shown, nil
	})
}

// OpenQuery selects among the reservations that are neither confirmed nor released.
type OpenQuery struct {
	Account trade.Account
	// Product is that of the outright or the first leg.
	Product trade.ProductCode
	Overdue bool
	// Limit is the most in a page, and After the place that the last page gave as next.
	Limit int
	After Place
}

// OpenReservations lists those that the caller may reach, oldest first. Unless next is zero, more may follow it.
func (b *Book) OpenReservations(c Call, q OpenQuery) (found []Reservation, next Place, err error) {
	size := pageSize(q.Limit)
	found, err = b.list(&c, size, func(tx *txn) []*record {
		return where(tx.subsets[openTrades], func(r *record) bool {
			// The account that is asked for may be the other side of the caller's trades.
			return (q.Account == "" || slices.Contains(r.Accounts, q.Account)) && c.coversAny(r.Accounts) &&
				(q.Product == "" || r.Product == q.Product) &&
				(!q.Overdue || r.isOverdue(c.Now)) && r.Entry.compare(q.After) > 0
		})
	})
	if len(found) == size {
		next = found[size-1].Entry
	}
	return found, next, err
}

// Breaches lists the trades that broke a stop or a limit, as they now stand, oldest first: those that count on the day,
// and those that were recorded on it.
func (b *Book) Breaches(c Call, day trade.Date) ([]Reservation, error) {
	return b.list(&c, math.MaxInt, func(tx *txn) []*record {
		tx.fail(tx.mustHoldUse(day))
		isOfDay := func(r *record) bool { return r.Entry.Day == day || r.rare().BreachOn == day }
		return where(tx.subsets[breaches], isOfDay)
	})
}

// Reservations looks ids up, and returns them oldest first. It leaves out those that are free or beyond the caller.
func (b *Book) Reservations(c Call, ids []string) ([]Reservation, error) {
	return b.list(&c, math.MaxInt, func(tx *txn) []*record { return tx.recordsOf(ids) })
}

// ByTESID returns the trades that carry a TES id or wait in T7 under it, of any product, day and state.
func (b *Book) ByTESID(c Call, tesID string) ([]Reservation, error) {
	return b.list(&c, math.MaxInt, func(tx *txn) []*record { return tx.recordsOf(tx.carriersOf(tesID)) })
}

// InT7 lists the open trades that are SENT or PENDING and wanted, oldest first. Nil wants all.
func (b *Book) InT7(c Call, wanted func(*T7) bool) ([]Reservation, error) {
	return b.list(&c, math.MaxInt, func(tx *txn) []*record {
		return where(tx.subsets[tradesInT7], func(r *record) bool { return wanted == nil || wanted(r.t7()) })
	})
}

// Unmatched lists the wanted trades that count, and neither have a TES id nor are in T7, oldest first.
func (b *Book) Unmatched(c Call, wanted func(Summary) bool) ([]Reservation, error) {
	fits := func(r *record) bool { return !r.isInT7() && wanted(r.summary()) }
	return b.list(&c, math.MaxInt, func(tx *txn) []*record {
		return append(where(tx.subsets[openTrades], fits), where(tx.subsets[confirmedWithoutTESID], fits)...)
	})
}

func (tx *txn) recordsOf(ids []string) (records []*record) {
	for _, id := range ids {
		if r := tx.trades.get(id); r != nil {
			records = append(records, r)
		}
	}
	return records
}

// Summary is what a gateway has of a trade in its memory. Its accounts are shared, and must not be changed.
type Summary struct {
	ID       string
	State    trade.State
	Entry    Place
	TESID    string
	Accounts []trade.Account
	// Product is that of the outright or the first leg, as it is listed.
	Product  trade.ProductCode
	Price    trade.Price
	Quantity trade.Quantity
	Due      time.Time
	Breach   bool
}

func (r *record) summary() Summary {
	return Summary{
		ID: r.ID, State: r.State, Entry: r.Entry, TESID: r.TESID, Accounts: r.Accounts,
		Product: r.Product, Price: r.Price, Quantity: r.Quantity,
		Due: time.UnixMicro(r.Due).In(trade.Frankfurt()), Breach: r.rare().BreachOn != 0,
	}
}

// summaries is list for all callers, and reads no entry.
func (b *Book) summaries(pick func(*txn) []*record) ([]Summary, error) {
	records, err := read(b, func(tx *txn) ([]*record, error) { return pick(tx), nil })
	sortByEntry(records)
	return seq.Map(records, (*record).summary), err
}

// Summaries lists every trade that counts on a day, or did until its release, oldest first.
func (b *Book) Summaries(day trade.Date) ([]Summary, error) {
	return b.summaries(func(tx *txn) []*record {
		if tx.day(day).Archived {
			tx.fail(refuse(ErrConflict, "%s is archived; tesgate journal trades reads its file", day))
		}
		return where(tx.trades.rows, func(r *record) bool { return r.Entry.Day == day })
	})
}

// Overdue lists the open reservations that are past Eurex's time for entry and approval, oldest first.
func (b *Book) Overdue(now time.Time) ([]Summary, error) {
	return b.summaries(func(tx *txn) []*record {
		return where(tx.subsets[openTrades], func(r *record) bool { return r.isOverdue(now) })
	})
}
