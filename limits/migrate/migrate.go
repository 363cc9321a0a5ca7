// Package migrate reads the stores of formats 1 and 2, which were tables, for the one time that they become a log.
//
// It leaves out the tables that only summed up others, such as the day's use and the open reservations. Those are
// worked out again from the trades, so both formats, and a store halfway between them, read alike.
package migrate

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/klauspost/compress/s2"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// Tables returns the rows of a table by their names, from a store of any format.
// They are JSON, apart from the journal and the reference data.
type Tables func(table string) (map[string][]byte, error)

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

// Header reads the one row that all formats have.
func (t Tables) Header() (h Header, err error) {
	rows, err := t(store.HeaderTable)
	if row := rows[store.HeaderRow]; row != nil && json.Unmarshal(row, &h) != nil {
		return h, fmt.Errorf("the header of the store %w", store.ErrDamaged)
	}
	return h, err
}

// Refdata returns a version of the reference data, which was kept in pieces under its digest.
func (t Tables) Refdata(digest string) ([]byte, error) {
	pieces, err := t("refdata:" + digest)
	var content []byte
	for _, name := range slices.Sorted(maps.Keys(pieces)) {
		content = append(content, pieces[name]...)
	}
	return content, err
}

// Journal yields the text of each of a day's entries, or nil for one that is damaged or missing.
func (t Tables) Journal(day string, entries int64) (iter.Seq[[]byte], error) {
	rows, err := t("journal:" + day)
	return func(yield func([]byte) bool) {
		var run [][]byte
		for number := range entries {
			if row := rows[fmt.Sprintf("%010d", number+1)]; row != nil {
				run = unpack(row)
			}
			if len(run) == 0 {
				run = [][]byte{nil}
			}
			if !yield(run[0]) {
				return
			}
			run = run[1:]
		}
	}, err
}

// unpack returns the entries in a row of the journal: one as plain JSON, or after a marker a run of neighbours,
// each after its length and compressed as one block.
func unpack(row []byte) (run [][]byte) {
	const marker, largestRun = 1, 64 << 20
	if len(row) == 0 || row[0] != marker {
		return [][]byte{row}
	}
	if size, err := s2.DecodedLen(row[1:]); err != nil || size > largestRun {
		return nil
	}
	rest, _ := store.Dictionary.Decode(nil, row[1:]) // a damaged block gives no entries
	for len(rest) > 0 {
		run = append(run, cut(&rest))
	}
	return run
}

// cut takes off a text that follows its length. One that is cut short is nil, and nothing follows it.
func cut(rest *[]byte) []byte {
	text := *rest
	size, n := binary.Uvarint(text)
	if n <= 0 || size > uint64(len(text)-n) {
		*rest = nil
		return nil
	}
	*rest = text[n+int(size):]
	return text[n : n+int(size)]
}
