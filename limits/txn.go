package limits

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// txn reads the store through the mirror, and keeps what it writes to itself until a commit takes that.
// Its first error sticks: later reads find nothing that needs a trip, and nothing more is written.
type txn struct {
	book *Book
	err  error
	// storeErr is that of a trip. It fails a whole batch, where any other error fails one change or one check.
	storeErr error
	// locked is set while the caller holds the mirror's read lock, so that all rows are those of one head.
	locked bool

	// rows are those that were fetched or written.
	rows    map[store.Key]*ownRow
	written []*ownRow
	// pending is what the written rows add to the mirror's sums of use.
	pending useSums

	// batch is nil unless the txn is to be committed.
	batch *batchState
	// beforeTrip, if set, is called once before the first trip to the store.
	beforeTrip func()
	slotName   [4]byte
}

type ownRow struct {
	key store.Key
	*row
	// edited is changed in place, and encoded as the batch ends. The row is out of date while it is set.
	edited  any
	written bool
}

// read begins a txn that is never committed. It sees every commit that was made before the call.
func (b *Book) read() *txn {
	tx := &txn{book: b, err: b.current()}
	tx.checkHeader()
	return tx
}

func (tx *txn) checkHeader() {
	if tx.err == nil {
		tx.fail(load[header](tx, headerKey).check(tx.book.options.Demo))
	}
}

func (tx *txn) fail(err error) {
	if tx.err == nil {
		tx.err = err
	}
}

// or prefers the error of the store, after which any other rests on rows that were not read.
func (tx *txn) or(err error) error {
	if tx.err != nil {
		return tx.err
	}
	return err
}

func (tx *txn) lock() {
	if !tx.locked {
		tx.book.mirror.mu.RLock()
	}
}

func (tx *txn) unlock() {
	if !tx.locked {
		tx.book.mirror.mu.RUnlock()
	}
}

// atHand returns nil for a row that needs a trip.
func (tx *txn) atHand(key store.Key) (r *row, edited any) {
	if len(tx.rows) > 0 {
		if own, ok := tx.rows[key]; ok {
			return own.row, own.edited
		}
	}
	tx.lock()
	r = tx.book.mirror.find(key)
	tx.unlock()
	return r, nil
}

func (tx *txn) row(key store.Key) (r *row, edited any) {
	r, edited = tx.atHand(key)
	if r != nil {
		return r, edited
	}
	if tx.batch != nil && tx.batch.postpones(key) {
		tx.fail(errPostponed)
	}
	tx.fetch(key)
	if own, ok := tx.rows[key]; ok {
		return own.row, nil
	}
	return noRow, nil
}

// fetch reads in one trip the rows that are not at hand.
func (tx *txn) fetch(keys ...store.Key) {
	if tx.err != nil {
		return
	}
	missing := tx.missing(keys)
	if len(missing) == 0 {
		return
	}
	if tx.locked {
		// Commits must not wait for a reader's trip.
		tx.book.mirror.mu.RUnlock()
		tx.locked = false
		defer func() {
			tx.book.mirror.mu.RLock()
			tx.locked = true
		}()
	}
	if prefetch := tx.beforeTrip; prefetch != nil {
		tx.beforeTrip = nil
		prefetch()
		tx.fetch(missing...)
		return
	}
	texts, err := tx.get(missing)
	tx.storeErr = err
	tx.fail(err)
	for i := 0; err == nil && i < len(missing); i++ {
		tx.own(missing[i]).row = &row{text: texts[i]}
	}
}

// fetchTrades reads in two trips what stands under these ids, and the entries with their terms.
func (tx *txn) fetchTrades(ids []string) {
	var standings, entries []store.Key
	for _, id := range ids {
		standings = append(standings, tradeKey(id))
	}
	tx.fetch(standings...)
	for _, key := range standings {
		r, _ := tx.row(key)
		// A damaged row is left to whoever needs it.
		stands, _ := decode[standing](r)
		if stands.Entry.Day != 0 {
			entries = append(entries, entryKey(stands.Entry))
		}
	}
	tx.fetch(entries...)
}

func (tx *txn) missing(keys []store.Key) (missing []store.Key) {
	for _, key := range keys {
		r, _ := tx.atHand(key)
		if r == nil {
			missing = append(missing, key)
		}
	}
	return missing
}

func (tx *txn) get(keys []store.Key) ([][]byte, error) {
	if tx.batch == nil {
		return tx.book.store.Get(keys)
	}
	return tx.book.store.GetAt(tx.batch.base, keys)
}

// own copies the key, whose text may be part of a request's buffer.
func (tx *txn) own(key store.Key) *ownRow {
	own := tx.rows[key]
	if own == nil {
		key.Group = strings.Clone(key.Group)
		key.Name = strings.Clone(key.Name)
		own = &ownRow{key: key, row: noRow}
		if tx.rows == nil {
			tx.rows = map[store.Key]*ownRow{}
		}
		tx.rows[key] = own
	}
	return own
}

// text is for rows that are put whole, never edited. It is nil where there is none, and must not be changed.
func (tx *txn) text(key store.Key) []byte {
	r, _ := tx.row(key)
	return r.text
}

func (tx *txn) has(key store.Key) bool { return tx.text(key) != nil }

// names lists the rows of a held table, in order.
func (tx *txn) names(table string) []string { return tx.members(table, "") }

// members lists the rows in one group of a held table, in order.
func (tx *txn) members(table, group string) []string {
	tx.lock()
	names := slices.Collect(maps.Keys(tx.book.mirror.tables[table][group]))
	tx.unlock()
	for _, own := range tx.written {
		if own.key.Table == table && own.key.Group == group {
			names = append(names, own.key.Name)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		own := tx.rows[store.Key{Table: table, Group: group, Name: name}]
		return own != nil && own.text == nil && own.edited == nil
	})
}

// load returns a row, or its zero value if there is none. The caller must not change it.
func load[T any](tx *txn, key store.Key) *T {
	r, edited := tx.row(key)
	if edited != nil {
		return edited.(*T)
	}
	value, err := decode[T](r)
	if err != nil {
		tx.fail(damagedRow(key, err))
	}
	return value
}

// errDamaged fails only the requests that need the row.
var errDamaged = errors.New("is damaged")

func damagedRow(key store.Key, cause error) error {
	name := strings.TrimSpace(key.Group + " " + key.Name)
	return fmt.Errorf("row %q of table %s %w: %w", name, key.Table, errDamaged, cause)
}

// zeroValues has one for each type of row, which spares an allocation for each row that does not exist.
var zeroValues sync.Map

func zeroValue[T any]() *T {
	zero, found := zeroValues.Load((*T)(nil))
	if !found {
		zero, _ = zeroValues.LoadOrStore((*T)(nil), new(T))
	}
	return zero.(*T)
}

// decode returns the zero value along with an error.
func decode[T any](r *row) (*T, error) {
	if r.text == nil {
		return zeroValue[T](), nil
	}
	if value, ok := r.decoded.Load().(*T); ok {
		return value, nil
	}
	value := new(T)
	if err := json.Unmarshal(r.text, value); err != nil {
		return zeroValue[T](), err
	}
	if r.decoded.Load() == nil {
		r.decoded.Store(value)
	}
	return value, nil
}

// edit returns a row to change in place. It is a shallow copy; a type's detach method gives it lists of its own.
func edit[T any](tx *txn, key store.Key) *T {
	_, edited := tx.row(key)
	if edited != nil && tx.err == nil {
		tx.noteWrite()
		return edited.(*T)
	}
	value := new(*load[T](tx, key))
	if shared, ok := any(value).(interface{ detach() }); ok {
		shared.detach()
	}
	if tx.err == nil {
		tx.write(key).edited = value
	}
	return value
}

// put sets a row without reading it, and keeps the text. Nil deletes it.
func (tx *txn) put(key store.Key, text []byte) {
	if tx.err == nil {
		own := tx.write(key)
		own.row = &row{text: text}
		own.edited = nil
	}
}

func (tx *txn) drop(table string) { tx.put(store.Key{Table: table}, nil) }

func (tx *txn) write(key store.Key) *ownRow {
	tx.noteWrite()
	own := tx.own(key)
	if !own.written {
		own.written = true
		tx.written = append(tx.written, own)
	}
	return own
}

func (tx *txn) noteWrite() {
	if tx.batch != nil {
		tx.batch.wrote = true
	}
}

func (tx *txn) encode(value any) []byte {
	if tx.err != nil {
		return nil
	}
	text, err := json.Marshal(value)
	tx.fail(err)
	return text
}

// putStanding keeps it decoded too, for the trade's next step.
func (tx *txn) putStanding(id string, stands standing) {
	const usualStandingBytes = 160
	key := tradeKey(id)
	tx.put(key, stands.append(make([]byte, 0, usualStandingBytes)))
	if tx.err == nil {
		tx.rows[key].decoded.Store(&stands)
	}
}

// writes ends a batch. rows has the row of each write, for the mirror.
func (tx *txn) writes() (writes []store.Write, rows []*row) {
	if len(tx.written) > 0 && load[header](tx, headerKey).Format == 0 {
		h := edit[header](tx, headerKey)
		h.Format = format
		h.Demo = tx.book.options.Demo
		h.Lineage = rand.Text()
	}
	writes = make([]store.Write, len(tx.written))
	rows = make([]*row, len(tx.written))
	for i, own := range tx.written {
		if own.edited != nil {
			own.row = &row{text: tx.encode(own.edited)}
			own.decoded.Store(own.edited)
		}
		writes[i] = store.Write{Key: own.key, Value: own.text, Residence: residenceOf(own.key.Table)}
		rows[i] = own.row
	}
	return writes, rows
}
