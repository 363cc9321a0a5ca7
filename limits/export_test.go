package limits

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/limits/internal/store"
)

func dumpTable[K, V comparable](lines []string, name string, t *table[K, V]) []string {
	for key, value := range t.rows {
		text, _ := json.Marshal(value)
		lines = append(lines, fmt.Sprintf("%s %v %s", name, key, text))
	}
	return lines
}

// dump has all of a state, in an order.
func (s *state) dump() string {
	header, _ := json.Marshal(s.header)
	lines := []string{fmt.Sprint(s.head, s.seq, string(header), s.journal.ends)}
	lines = dumpTable(lines, "holder", &s.holders)
	lines = dumpTable(lines, "day", &s.days)
	lines = dumpTable(lines, "override", &s.overrides)
	lines = dumpTable(lines, "version", &s.versions)
	lines = dumpTable(lines, "note", &s.notes)
	lines = dumpTable(lines, "recent", &s.recent)
	lines = dumpTable(lines, "trade", &s.trades)
	lines = dumpTable(lines, "proposal", &s.proposals)
	for i, subset := range s.subsets {
		lines = dumpTable(lines, fmt.Sprint("subset ", i), &table[string, *record]{rows: subset})
	}
	lines = dumpTable(lines, "TES id", &s.tesIDs)
	for key, sums := range s.use.rows {
		for scope, sum := range sums.rows {
			if latest := sum.latest.Load(); latest != nil {
				fresh := sum.lines.under(latest.limit, "")
				if latest.quantity != fresh.quantity || latest.notional != fresh.notional ||
					latest.uncounted() != fresh.uncounted() {
					lines = append(lines, fmt.Sprint("a running total is off: ", latest.total, fresh))
				}
			}
			for _, line := range sum.lines {
				if !line.isEmpty() {
					lines = append(lines, fmt.Sprint("use ", key, scope, line))
				}
			}
		}
	}
	for date, day := range s.journal.days {
		lines = append(lines, fmt.Sprintf("index %s %v %v %q", date, day.Seqs, day.WordsEnd, day.Words))
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

// Dump is the book's state as text.
func (b *Book) Dump() (string, error) {
	return read(b, func(tx *txn) (string, error) { return tx.dump(), nil })
}

// Replay is the state that the JSON of the entries leads to, without their briefs, from the last snapshot on.
func (b *Book) Replay() (string, error) {
	s, err := readSnapshot(b.log)
	if err != nil {
		return "", err
	}
	err = store.Walk(b.log, s.head, func(record *store.Record) error {
		parts := split(record)
		texts, err := parts.unpack()
		entries := make([]Entry, len(texts))
		for i := 0; err == nil && i < len(texts); i++ {
			err = json.Unmarshal(texts[i], &entries[i])
			entries[i].Seq = parts.first + int64(i)
		}
		if err != nil {
			return err
		}
		return s.applyRecord(record.Head, entries)
	})
	return s.dump(), err
}

// Compact writes a snapshot now.
func (b *Book) Compact() error { return b.compact() }

// Kinds are those of the journal.
var Kinds = kinds
