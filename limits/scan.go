package limits

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// scan walks the journal as it stood when the scan began. The index in memory narrows the entries down, so that only
// those which may match are read.
type scan struct {
	query *Query
	sieve sieve

	days     []trade.Date
	index    map[trade.Date]dayIndex
	ends     []int64
	archived []trade.Date
	// decoded counts bytes.
	decoded int
}

func (b *Book) scan(q *Query) (*scan, error) {
	if err := q.Check(); err != nil {
		return nil, err
	}
	s := &scan{query: q, sieve: q.sieve(), index: map[trade.Date]dayIndex{}}
	err := b.read(func(tx *txn) error {
		s.ends = tx.journal.ends
		for _, date := range slices.Sorted(maps.Keys(tx.days.rows)) {
			switch {
			case date < q.From || q.To != 0 && date > q.To:
			case tx.day(date).Archived:
				s.archived = append(s.archived, date)
			default:
				s.days = append(s.days, date)
				s.index[date] = *tx.journal.days[date]
			}
		}
		return nil
	})
	if q.NewestFirst {
		slices.Reverse(s.days)
	}
	return s, err
}

func (s *scan) candidates(yield func(location) bool) {
	q := s.query
	onwards := 1
	if q.NewestFirst {
		onwards = -1
	}
	for _, date := range s.days {
		day := s.index[date]
		entries := int64(len(day.Seqs))
		for i := range entries {
			place := Place{date, i + 1}
			if q.NewestFirst {
				place.Number = entries - i
			}
			if q.After.Day != 0 && place.compare(q.After) != onwards || !s.sieve.passes(day.words(place.Number)) {
				continue
			}
			if !yield(day.locate(place, s.ends)) {
				return
			}
		}
	}
}

// match returns nil for an entry that the query does not select.
func (s *scan) match(at location, text []byte) (*Entry, error) {
	if !containsAll(text, s.sieve.inText) {
		return nil, nil
	}
	s.decoded += len(text)
	e, err := decodeEntry(at.seq, text)
	if err != nil || !s.query.Matches(e) {
		return nil, err
	}
	return e, nil
}

// sieve has what a matching entry must contain: in its ids, in its other words, and in its JSON.
type sieve struct {
	inIDs, inOthers, inText [][]byte
	kinds                   [][]byte
}

func (q *Query) sieve() (s sieve) {
	add := func(to *[][]byte, before, value, after string) {
		if value != "" {
			*to = append(*to, []byte(before+value+after))
		}
	}
	add(&s.inIDs, "", strings.ToLower(q.ID), wordEnd)
	add(&s.inIDs, "", strings.ToLower(tesKey(q.TESID)), wordEnd)
	add(&s.inIDs, "", strings.ToLower(q.IDPart), "")
	add(&s.inOthers, wordEnd, strings.ToLower(string(q.Account)), wordEnd)
	add(&s.inOthers, wordEnd, strings.ToLower(q.By), wordEnd)
	if q.Breach {
		add(&s.inOthers, wordEnd, "breach", wordEnd)
	}
	for _, kind := range q.Kinds {
		add(&s.kinds, idsEnd+wordEnd, strings.ToLower(string(kind)), wordEnd)
	}
	// JSON escapes no letter of a code or a product.
	add(&s.inText, `"`, string(q.Code), `"`)
	add(&s.inText, `"`, string(q.Product), `"`)
	return s
}

func (s *sieve) passes(ids, others []byte) bool {
	isKind := func(kind []byte) bool { return bytes.HasPrefix(others, kind) }
	return (s.kinds == nil || slices.ContainsFunc(s.kinds, isKind)) &&
		containsAll(ids, s.inIDs) && containsAll(others, s.inOthers)
}

func containsAll(text []byte, parts [][]byte) bool {
	return !slices.ContainsFunc(parts, func(part []byte) bool { return !bytes.Contains(text, part) })
}
