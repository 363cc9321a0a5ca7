package limits

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// scan walks the journal as it stood when the scan began, until visit returns errEnough. visit is told of each entry
// that was read: the entry if the query selects it, and how many bytes were decoded.
func (b *Book) scan(q *Query, visit func(Place, *Entry, int) error) (archived []trade.Date, _ error) {
	if err := q.Check(); err != nil {
		return nil, err
	}
	index := map[trade.Date]dayIndex{}
	ends, err := read(b, func(tx *txn) ([]int64, error) {
		for _, date := range slices.Sorted(maps.Keys(tx.days.rows)) {
			switch {
			case date < q.From || q.To != 0 && date > q.To:
			case tx.day(date).Archived:
				archived = append(archived, date)
			default:
				index[date] = *tx.journal.days[date]
			}
		}
		return tx.journal.ends, nil
	})
	if err != nil {
		return nil, err
	}
	err = b.fetch(q.candidates(index, ends), func(at location, text []byte) error {
		// JSON escapes no letter of a code or a product.
		if !bytes.Contains(text, []byte(q.Code)) || !bytes.Contains(text, []byte(q.Product)) {
			return visit(at.place, nil, 0)
		}
		e, err := decodeEntry(at.seq, text)
		if err != nil || !q.Matches(e) {
			return cmp.Or(err, visit(at.place, nil, len(text)))
		}
		return visit(at.place, e, len(text))
	})
	if errors.Is(err, errEnough) {
		return archived, nil
	}
	return archived, err
}

// candidates narrows the entries down by the index in memory, so that only those which may match are read.
func (q *Query) candidates(index map[trade.Date]dayIndex, ends []int64) iter.Seq[location] {
	days := slices.Sorted(maps.Keys(index))
	onwards := 1
	if q.NewestFirst {
		slices.Reverse(days)
		onwards = -1
	}
	passes := q.sieve()
	return func(yield func(location) bool) {
		for _, date := range days {
			day := index[date]
			for i := range day.Seqs {
				place := Place{date, int64(i + 1)}
				if q.NewestFirst {
					place.Number = int64(len(day.Seqs) - i)
				}
				isLeft := q.After.Day == 0 || place.compare(q.After) == onwards
				if isLeft && passes(day.words(place.Number)) && !yield(day.locate(place, ends)) {
					return
				}
			}
		}
	}
}

// sieve tests the words of an entry for what a matching one must have.
func (q *Query) sieve() func(ids, others []byte) bool {
	var inIDs, inOthers, anyKind [][]byte
	need := func(in *[][]byte, before, word, after string) {
		if word != "" {
			*in = append(*in, []byte(before+strings.ToLower(word)+after))
		}
	}
	need(&inIDs, "", q.ID, wordEnd)
	need(&inIDs, "", tesKey(q.TESID), wordEnd)
	need(&inIDs, "", q.IDPart, "")
	need(&inOthers, wordEnd, string(q.Account), wordEnd)
	need(&inOthers, wordEnd, q.By, wordEnd)
	need(&inOthers, wordEnd, seq.If(q.Breach, "breach"), wordEnd)
	for _, kind := range q.Kinds {
		need(&anyKind, idsEnd+wordEnd, string(kind), wordEnd)
	}
	return func(ids, others []byte) bool {
		isKind := func(kind []byte) bool { return bytes.HasPrefix(others, kind) }
		return (anyKind == nil || slices.ContainsFunc(anyKind, isKind)) &&
			containsAll(ids, inIDs) && containsAll(others, inOthers)
	}
}

func containsAll(text []byte, parts [][]byte) bool {
	return !slices.ContainsFunc(parts, func(part []byte) bool { return !bytes.Contains(text, part) })
}
