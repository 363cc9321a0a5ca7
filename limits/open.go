package limits

import (
	"slices"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// openMarks has a bit for each of marksPerRow entries of a day, set while the reservation made there is open.
// A batch of reservations thus writes one row, and the open ones are found in order without reading the rest.
type openMarks []byte

const marksPerRow = 4096

func (m *openMarks) detach() { *m = slices.Clone(*m) }

func (m openMarks) has(number int64) bool {
	i := number % marksPerRow / 8
	return i < int64(len(m)) && m[i]&(1<<(number%8)) != 0
}

func (t *dayTables) marksKey(number int64) store.Key {
	return store.Numbered(t.open, number/marksPerRow)
}

func (x *txn) markOpen(place Place, open bool) {
	tables := tablesOf(place.Day)
	day, marks := edit[Day](x, tables.dayKey()), edit[openMarks](x, tables.marksKey(place.Number))
	i, bit := int(place.Number%marksPerRow/8), byte(1)<<(place.Number%8)
	*marks = append(*marks, make([]byte, max(i+1-len(*marks), 0))...)
	if open {
		(*marks)[i] |= bit
		day.Open++
	} else {
		(*marks)[i] &^= bit
		day.Open--
	}
}

// OpenQuery selects among the reservations that are neither confirmed nor released.
type OpenQuery struct {
	Account trade.Account
	Overdue bool
	// Limit is the most in a page, and After the place that the last page gave as next.
	Limit int
	After Place
}

// OpenReservations lists those that the caller may reach, oldest first. Unless next is zero, more may follow it.
func (b *Book) OpenReservations(c Call, q OpenQuery) (found []Reservation, next Place, err error) {
	days, err := b.Days()
	if err != nil {
		return nil, Place{}, err
	}
	days = slices.DeleteFunc(days, func(d Day) bool { return d.Open == 0 })
	found = []Reservation{}
	s := scan{book: b, after: q.After, onlyOpen: true, clues: cluesOf(string(q.Account))}
	next, err = s.run(days, func(entry *Entry) bool {
		r := (&standing{State: trade.Reserved}).show(entry, c.Now)
		if c.covers(r.Accounts...) && (q.Account == "" || slices.Contains(r.Accounts, q.Account)) && (r.Overdue || !q.Overdue) {
			found = append(found, r)
		}
		return len(found) < pageSize(q.Limit)
	})
	return found, next, err
}
