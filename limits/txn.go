package limits

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"sync"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// txn is a view of the store, and the changes that a batch has made to it so far.
// Its first error sticks: later reads find nothing, and nothing is written.
type txn struct {
	book *Book
	get  store.Get
	err  error

	rows    map[store.Key]*row
	written []store.Key
	// spare rows are allocated together.
	spare []row
	// one and asked are scratch, which spares each trade their allocation.
	one   [1]store.Key
	asked usage
}

type row struct {
	// text is nil for a row that does not exist, and out of date once value is edited.
	text  []byte
	value any
	// written rows go to the store: the value if it is edited, else the text.
	written, edited bool
}

// begin fetches the keys, and makes room for so many rows to be written.
func (b *Book) begin(get store.Get, room int, keys []store.Key) *txn {
	x := &txn{book: b, get: get, rows: make(map[store.Key]*row, room), written: make([]store.Key, 0, room)}
	if x.fetch(append(keys, headerKey)...); x.err == nil {
		x.fail(load[header](x, headerKey).check(b.options.Demo))
	}
	return x
}

// read begins a view that writes nothing, with these rows as they stand at one moment.
func (b *Book) read(keys ...store.Key) *txn { return b.begin(b.store.Get, 0, keys) }

func (x *txn) fail(err error) {
	if x.err == nil {
		x.err = err
	}
}

// or prefers the error of the store, after which any other rests on rows that were not read.
func (x *txn) or(err error) error {
	if x.err != nil {
		return x.err
	}
	return err
}

// fetch reads in one trip the rows that are not here yet. It overwrites keys.
func (x *txn) fetch(keys ...store.Key) {
	missing := keys[:0]
	for _, key := range keys {
		if x.rows[key] == nil {
			x.rows[key], missing = x.newRow(), append(missing, key)
		}
	}
	if len(missing) == 0 || x.err != nil {
		return
	}
	texts, err := x.get(missing)
	if x.fail(err); err == nil {
		for i, text := range texts {
			if text != nil {
				x.rows[missing[i]].text = text
			}
		}
	}
}

func (x *txn) newRow() *row {
	if len(x.spare) == 0 {
		x.spare = make([]row, min(len(x.rows)+8, 64))
	}
	r := &x.spare[0]
	x.spare = x.spare[1:]
	return r
}

func (x *txn) row(key store.Key) *row {
	if r := x.rows[key]; r != nil {
		return r
	}
	x.one[0] = key
	x.fetch(x.one[:]...)
	return x.rows[key]
}

// has is for rows that are put whole, never edited.
func (x *txn) has(key store.Key) bool { return x.row(key).text != nil }

// load returns a row, or its zero value if there is none. The caller must not change it.
func load[T any](x *txn, key store.Key) *T {
	r := x.row(key)
	if r.value == nil && r.text != nil {
		r.value = x.book.decoded.find(key, r.text)
	}
	if r.value == nil {
		value := new(T)
		if r.value = value; r.text != nil {
			if err := json.Unmarshal(r.text, value); err != nil {
				x.fail(fmt.Errorf("row %q of table %s is damaged: %w", key.Name, key.Table, err))
			} else if _, busy := r.value.(busyRow); busy {
				if indexer, ok := r.value.(interface{ index() }); ok {
					indexer.index()
				}
				x.book.decoded.keep(key, r.text, value)
			}
		}
	}
	return r.value.(*T)
}

// edit returns a row to change in place. It is encoded once, when the batch ends.
func edit[T any](x *txn, key store.Key) *T {
	r := x.row(key)
	if !r.edited {
		private := *load[T](x, key)
		r.value, r.edited = &private, true
		x.note(key, r)
		if shared, ok := r.value.(busyRow); ok {
			shared.detach()
		}
	}
	return r.value.(*T)
}

// put sets a row without reading it. Nil deletes it.
func (x *txn) put(key store.Key, text []byte) {
	r := x.rows[key]
	if r == nil {
		r = x.newRow()
		x.rows[key] = r
	}
	r.text, r.value, r.edited = text, nil, false
	x.note(key, r)
}

func (x *txn) note(key store.Key, r *row) {
	if !r.written {
		r.written, x.written = true, append(x.written, key)
	}
}

func (x *txn) drop(table string) { x.put(store.Key{Table: table}, nil) }

func (x *txn) encode(value any) []byte {
	text, err := json.Marshal(value)
	x.fail(err)
	return text
}

func (x *txn) writes() ([]store.Write, error) {
	if len(x.written) > 0 && load[header](x, headerKey).Format == 0 {
		h := edit[header](x, headerKey)
		h.Format, h.Demo = format, x.book.options.Demo
	}
	writes := make([]store.Write, len(x.written))
	for i, key := range x.written {
		r := x.rows[key]
		if r.edited {
			r.text = x.encode(r.value)
			if _, busy := r.value.(busyRow); busy {
				x.book.decoded.keep(key, r.text, r.value)
			}
		}
		writes[i] = store.Write{Key: key, Value: r.text}
	}
	return writes, x.err
}

// busyRow is a row that most calls read, and whose decoded form they therefore share.
type busyRow interface {
	// detach gives a shallow copy its own version of whatever is changed in place.
	detach()
}

// decodedRows remembers how the text of a row decodes. It is never out of date, since the text is always read.
type decodedRows struct {
	mu   sync.RWMutex
	rows map[store.Key]row
}

func (d *decodedRows) find(key store.Key, text []byte) any {
	d.mu.RLock()
	r := d.rows[key]
	d.mu.RUnlock()
	if !bytes.Equal(r.text, text) {
		return nil
	}
	return r.value
}

func (d *decodedRows) keep(key store.Key, text []byte, value any) {
	const most = 50_000
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.rows == nil || len(d.rows) >= most {
		d.rows = map[store.Key]row{}
	}
	key.Name = strings.Clone(key.Name) // it may be part of a request's buffer
	d.rows[key] = row{text: text, value: value}
}
