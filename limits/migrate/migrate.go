// Package migrate reads the stores of formats 1 and 2, which were tables, for the one time that they become a log.
//
// It leaves out the tables that only summed up others, such as the day's use and the open reservations. Those are
// worked out again from the trades, so both formats, and a store halfway between them, read alike.
package migrate

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/klauspost/compress/s2"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// Tables is a store of any format. Their rows are JSON, apart from the journal and the reference data.
type Tables interface {
	// Table returns all rows by their names.
	Table(name string) (map[string][]byte, error)
	// Rows returns one value for each name, nil where there is none.
	Rows(table string, names ...string) ([][]byte, error)
}

// Header says what a store holds.
type Header struct {
	// Format is 0 for an empty store.
	Format int `json:"format"`
	// From is the format of tables that are locked, and not yet dropped.
	From    int    `json:"from,omitzero"`
	Demo    bool   `json:"demo,omitzero"`
	Lineage string `json:"lineage,omitzero"`
	// Incident is one that stands, as package limits has it.
	Incident json.RawMessage `json:"incident,omitempty"`
}

// HasTables reports whether there is anything to migrate.
func (h *Header) HasTables() bool { return h.From != 0 || h.Format > 0 && h.Format < store.Format }

// ReadHeader reads the one row that all formats have.
func ReadHeader(t Tables) (h Header, err error) {
	rows, err := t.Rows(store.HeaderTable, store.HeaderRow)
	if err != nil || rows[0] == nil {
		return h, err
	}
	if json.Unmarshal(rows[0], &h) != nil {
		return h, fmt.Errorf("the header of the store %w", store.ErrDamaged)
	}
	return h, nil
}

// numbered pads, as the rows of the journal and of the reference data are named.
func numbered(number int64) string { return fmt.Sprintf("%010d", number) }

// Refdata returns a version of the reference data, which was kept in pieces under its digest.
func Refdata(t Tables, digest string) ([]byte, error) {
	pieces, err := t.Table("refdata:" + digest)
	var content []byte
	for _, name := range slices.Sorted(maps.Keys(pieces)) {
		content = append(content, pieces[name]...)
	}
	return content, err
}

// Journal yields the text of each of a day's entries, or nil for one that is damaged or missing.
func Journal(t Tables, day string, entries int64) iter.Seq2[[]byte, error] {
	const entriesPerTrip = 256
	return func(yield func([]byte, error) bool) {
		var run [][]byte
		for first := int64(1); first <= entries; first += entriesPerTrip {
			var names []string
			for number := first; number <= min(first+entriesPerTrip-1, entries); number++ {
				names = append(names, numbered(number))
			}
			rows, err := t.Rows("journal:"+day, names...)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, row := range rows {
				if row != nil {
					run, _ = unpack(row)
				}
				var text []byte
				if len(run) > 0 {
					text, run = run[0], run[1:]
				}
				if !yield(text, nil) {
					return
				}
			}
		}
	}
}

// unpack returns the entries in a row of the journal: one as plain JSON, or after a marker a run of neighbours,
// each after its length and compressed as one block.
func unpack(row []byte) (run [][]byte, err error) {
	const marker, largestRun = 1, 64 << 20
	if len(row) == 0 || row[0] != marker {
		return [][]byte{row}, nil
	}
	size, err := s2.DecodedLen(row[1:])
	if err != nil || size > largestRun {
		return nil, errors.New("a run has no plausible length")
	}
	text, err := store.Dictionary.Decode(nil, row[1:])
	for len(text) > 0 && err == nil {
		var entry []byte
		entry, text, err = cut(text)
		run = append(run, entry)
	}
	return run, err
}

// cut takes off a text that follows its length.
func cut(text []byte) (first, rest []byte, err error) {
	size, n := binary.Uvarint(text)
	if n <= 0 || size > uint64(len(text)-n) {
		return nil, nil, errors.New("a text is cut short")
	}
	return text[n : n+int(size)], text[n+int(size):], nil
}
