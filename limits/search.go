package limits

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// MaxPage is the most entries or reservations in one page.
const MaxPage = 1000

const (
	// A page ends after so many entries were read, so that a search which finds little still answers soon.
	entriesPerPage = 20_000
	// It also ends at this size: an entry of a large strategy runs to many kilobytes.
	bytesPerPage = 16 << 20
	// An archive deletes so many in a step, which must be whole runs.
	entriesPerTrip = 16 * store.RunLength
)

func pageSize(limit int) int { return min(cmp.Or(max(limit, 0), 100), MaxPage) }

// Query selects entries. A field left empty selects all.
type Query struct {
	// From and To are both included.
	From, To trade.Date
	Kinds    []Kind
	Account  trade.Account
	ID       string
	Product  trade.ProductCode
	By       string
	// Code is a reason or a warning of the verdict.
	Code trade.Code
	// TESID finds the entries that gave a trade this TES id, took it away, or released the trade.
	TESID string
	// IDPart is a part of an id or of a TES id, in any letter case.
	IDPart string
	// Breach keeps only the executions that broke a stop or a limit.
	Breach bool

	NewestFirst bool
	// Limit is the most in a page, and After the Next of the last page.
	Limit int
	After Place
}

// Page is a part of the journal. It may be short, or empty, while Next is set.
type Page struct {
	Entries []Entry `json:"entries"`
	Next    Place   `json:"next,omitzero"`
	// Archived lists the days asked for whose entries are in an archive, and so were not searched.
	Archived []trade.Date `json:"archived,omitempty"`
}

// Search returns one page of the journal.
func (b *Book) Search(q Query) (Page, error) {
	if err := q.Check(); err != nil {
		return Page{}, err
	}
	days, err := b.Days()
	if err != nil {
		return Page{}, err
	}
	days = slices.DeleteFunc(days, func(d Day) bool { return d.Day < q.From || q.To != 0 && d.Day > q.To })
	page := Page{Entries: []Entry{}}
	for _, day := range days {
		if day.Archived {
			page.Archived = append(page.Archived, day.Day)
		}
	}
	s := scan{book: b, after: q.After, backwards: q.NewestFirst, filter: q.filter()}
	page.Next, err = s.run(days, func(e *Entry) bool {
		if q.Matches(e) {
			page.Entries = append(page.Entries, *e)
		}
		return len(page.Entries) < pageSize(q.Limit)
	})
	return page, err
}

// Check refuses what could only find nothing, since an auditor would take that for an answer.
func (q *Query) Check() error {
	for _, kind := range q.Kinds {
		if !slices.Contains(kinds, kind) {
			return refuse(ErrInvalid, "kind %.40q is not one of %s", kind, strings.Trim(fmt.Sprint(kinds), "[]"))
		}
	}
	isCode := slices.ContainsFunc(trade.Catalogue(), func(e trade.Entry) bool { return e.Code == q.Code })
	switch {
	case q.Code != "" && !isCode:
		return refuse(ErrInvalid, "code %.40q is no reason or warning", q.Code)
	case q.To != 0 && q.To < q.From:
		return refuse(ErrInvalid, "to %s is before from %s", q.To, q.From)
	}
	return nil
}

// Matches reports whether the query selects an entry. It leaves the days to the caller.
func (q *Query) Matches(e *Entry) bool {
	return (len(q.Kinds) == 0 || slices.Contains(q.Kinds, e.Kind)) &&
		(q.Account == "" || slices.Contains(e.Accounts, q.Account)) &&
		(q.ID == "" || e.ID == q.ID || e.ReplacedBy == q.ID) &&
		(q.TESID == "" || e.TESID == q.TESID || e.TESIDBefore == q.TESID) &&
		(q.IDPart == "" || e.hasIDPart(q.IDPart)) &&
		(q.By == "" || e.By == q.By) &&
		(q.Code == "" || e.Verdict != nil && e.Verdict.Has(q.Code)) &&
		(q.Product == "" || e.concerns(q.Product)) &&
		(!q.Breach || e.Breach)
}

func (e *Entry) hasIDPart(part string) bool {
	ids := []string{e.ID, e.ReplacedBy, e.TESID, e.TESIDBefore}
	return slices.ContainsFunc(ids, func(id string) bool { return containsFold(id, part) })
}

func (e *Entry) concerns(product trade.ProductCode) bool {
	var products []trade.ProductCode
	for _, l := range slices.Concat(e.Limits, e.LimitsBefore) {
		products = append(products, l.Product)
	}
	for _, c := range e.Charges {
		products = append(products, c.Contract.Product)
	}
	for _, c := range e.Corrections {
		products = append(products, c.Contract.Product)
	}
	if e.Verdict != nil {
		for _, f := range e.Verdict.Figures {
			products = append(products, f.Contract.Product)
		}
	}
	if e.Trade != nil {
		products = append(products, e.Trade.Product)
		for _, leg := range e.Trade.Legs {
			products = append(products, leg.Product)
		}
		if e.Trade.Hedge != nil {
			products = append(products, e.Trade.Hedge.Product)
		}
	}
	return slices.Contains(products, product)
}

// prefilter holds texts that the JSON of a matching entry must contain, which spares decoding most of the others.
type prefilter struct {
	exact [][]byte
	// folded is in lower case.
	folded []byte
}

func (q *Query) filter() prefilter {
	var f prefilter
	values := []string{string(q.Account), q.ID, q.TESID, string(q.Product), q.By, string(q.Code)}
	if len(q.Kinds) == 1 {
		values = append(values, string(q.Kinds[0]))
	}
	if q.Breach {
		values = append(values, "breach")
	}
	for _, value := range values {
		if isPlain(value) {
			f.exact = append(f.exact, []byte(`"`+value+`"`))
		}
	}
	if isPlain(q.IDPart) {
		f.folded = bytes.ToLower([]byte(q.IDPart))
	}
	return f
}

// isPlain is false for a text that JSON may escape.
func isPlain(text string) bool {
	escaped := func(r rune) bool { return r < ' ' || r > '~' || strings.ContainsRune(`"\<>&`, r) }
	return text != "" && !strings.ContainsFunc(text, escaped)
}

func (f *prefilter) passes(text []byte) bool {
	for _, want := range f.exact {
		if !bytes.Contains(text, want) {
			return false
		}
	}
	return f.folded == nil || bytes.Contains(bytes.ToLower(text), f.folded)
}

// scan walks the journal for one page.
type scan struct {
	book      *Book
	after     Place
	backwards bool
	filter    prefilter

	entries, bytes int
}

// run stops when visit returns false or the page has cost enough, and returns where; or zero at the end.
func (s *scan) run(days []Day, visit func(*Entry) (more bool)) (Place, error) {
	if s.backwards {
		slices.Reverse(days)
	}
	for _, day := range days {
		for numbers := range s.trips(day) {
			stop, err := s.visit(day.Day, numbers, visit)
			if err != nil || stop != 0 {
				return Place{day.Day, stop}, err
			}
		}
	}
	return Place{}, nil
}

// span returns the first and last number to visit on a day, which are the wrong way round if there is none.
func (s *scan) span(day Day) (low, high int64) {
	after := s.after
	switch {
	case day.Archived:
	case after.Day == 0 || s.backwards && day.Day < after.Day || !s.backwards && day.Day > after.Day:
		return 1, day.Entries
	case day.Day == after.Day && s.backwards:
		return 1, min(after.Number-1, day.Entries)
	case day.Day == after.Day:
		return after.Number + 1, day.Entries
	}
	return 1, 0
}

// trips yields the numbers to visit, as many at a time as are read together.
func (s *scan) trips(day Day) iter.Seq[[]int64] {
	return func(yield func([]int64) bool) {
		low, high := s.span(day)
		if low > high {
			return
		}
		var numbers []int64
		for i := range high - low + 1 {
			number := low + i
			if s.backwards {
				number = high - i
			}
			numbers = append(numbers, number)
			if len(numbers) == entriesPerTrip {
				if !yield(numbers) {
					return
				}
				numbers = numbers[:0]
			}
		}
		yield(numbers)
	}
}

func (s *scan) visit(day trade.Date, numbers []int64, visit func(*Entry) bool) (stop int64, err error) {
	tables := tablesOf(day)
	keys := make([]store.Key, len(numbers))
	for i, number := range numbers {
		keys[i] = tables.entryKey(number)
	}
	texts, err := s.book.store.Get(keys)
	if err != nil {
		return 0, err
	}
	for i, text := range texts {
		if text == nil {
			return 0, fmt.Errorf("journal entry %s is missing", Place{day, numbers[i]})
		}
		more := true
		if s.filter.passes(text) {
			var e Entry
			if err := json.Unmarshal(text, &e); err != nil {
				return 0, fmt.Errorf("journal entry %s is damaged: %w", Place{day, numbers[i]}, err)
			}
			more = visit(&e)
			s.bytes += len(text)
		}
		s.entries++
		if !more || s.entries >= entriesPerPage || s.bytes >= bytesPerPage {
			return numbers[i], nil
		}
	}
	return 0, nil
}
