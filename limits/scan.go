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
	days, onwards := slices.Sorted(maps.Keys(index)), 1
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
func (q *Query) sieve() func(words []byte) bool {
	var all [][]byte
	need := func(before, word, after string) {
		if word != "" {
			all = append(all, []byte(before+strings.ToLower(word)+after))
		}
	}
	need("", q.ID, wordEnd)
	need("", tesKey(q.TESID), wordEnd)
	need("", q.IDPart, "")
	need(wordEnd, string(q.Account), wordEnd)
	need(wordEnd, q.By, wordEnd)
	if q.Breach {
		need(wordEnd, "breach", wordEnd)
	}
	anyKind := seq.Map(q.Kinds, func(k Kind) []byte { return bytes.ToLower([]byte(idsEnd + wordEnd + k + wordEnd)) })
	return func(words []byte) bool {
		has := func(part []byte) bool { return bytes.Contains(words, part) }
		lacks := func(part []byte) bool { return !has(part) }
		return !slices.ContainsFunc(all, lacks) && (len(anyKind) == 0 || slices.ContainsFunc(anyKind, has))
	}
}
