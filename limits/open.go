package limits

import (
	"errors"
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// openTables have a row for each open reservation and account, named by the number of its entry.
// So a broker's are found without reading those of other desks.
var openTables = declareDaily("unconfirmed", held)

var (
	openMark = []byte("1")

	errNoneOpen      = errors.New("the count of a day's open reservations would fall below zero")
	errNoReservation = errors.New("it is listed as an open reservation, and holds none")
)

// setOpen keeps the index of the open reservations, and the day's count of them.
func (tx *txn) setOpen(place Place, accounts []trade.Account, open bool) {
	day := edit[Day](tx, tablesOf(place.Day).dayKey())
	if open {
		day.Open++
	} else {
		day.Open--
	}
	if day.Open < 0 {
		tx.fail(errNoneOpen)
	}
	tx.indexOpen(place, accounts, open)
}

func (tx *txn) indexOpen(place Place, accounts []trade.Account, open bool) {
	var mark []byte
	if open {
		mark = openMark
	}
	key := openTables.on(place.Day).key(strconv.FormatInt(place.Number, 10))
	for _, account := range accounts {
		key.Group = string(account)
		tx.put(key, mark)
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
	tx := b.read()
	found = []Reservation{}
	size := pageSize(q.Limit)
	read := 0
	for places := range slices.Chunk(tx.openPlaces(&c, &q), max(size, store.RunLength)) {
		keys := make([]store.Key, len(places))
		for i, place := range places {
			keys[i] = entryKey(place)
		}
		tx.fetch(keys...)
		for i, place := range places {
			entry := load[Entry](tx, keys[i])
			if entry.Trade == nil || entry.Verdict == nil {
				return nil, Place{}, tx.or(damagedRow(keys[i], errNoReservation))
			}
			r := (&booking{standing{State: trade.Reserved}, entry}).show(&c)
			if c.reaches(entry.Trade) && (r.Overdue || !q.Overdue) {
				found = append(found, r)
			}
			read++
			if len(found) == size || read == entriesPerPage {
				return found, place, nil
			}
		}
		clear(tx.rows)
	}
	return found, Place{}, tx.err
}

// openPlaces lists in order the open reservations of the accounts that the query names and the caller covers.
func (tx *txn) openPlaces(c *Call, q *OpenQuery) (places []Place) {
	for _, name := range tx.names(daysTable) {
		day := load[Day](tx, store.Key{Table: daysTable, Name: name})
		if day.Open == 0 || day.Archived || day.Day < q.After.Day {
			continue
		}
		for _, number := range tx.openNumbers(day.Day, c, q.Account) {
			if day.Day > q.After.Day || number > q.After.Number {
				places = append(places, Place{day.Day, number})
			}
		}
	}
	return places
}

func (tx *txn) openNumbers(day trade.Date, c *Call, only trade.Account) (numbers []int64) {
	tx.lock()
	for group, rows := range tx.book.mirror.tables[openTables.on(day).name] {
		account := trade.Account(group)
		// The account that is asked for may be the other side of the caller's trades.
		if account == only || only == "" && c.covers(account) {
			for name := range rows {
				number, _ := strconv.ParseInt(name, 10, 64)
				numbers = append(numbers, number)
			}
		}
	}
	tx.unlock()
	slices.Sort(numbers)
	return slices.Compact(numbers)
}
