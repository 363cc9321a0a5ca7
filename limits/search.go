package limits

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// MaxPage is the most entries or reservations in one page.
const MaxPage = 1000

const (
	// A page ends after so many entries were read, so that a search which finds little still answers soon.
	entriesPerPage = 20_000
	// It also ends at this size: an entry of a large strategy runs to many kilobytes.
	bytesPerPage = 16 << 20
)

func pageSize(limit int) int { return min(cmp.Or(max(limit, 0), 100), MaxPage) }

// Query selects entries. A field left empty selects all.
type Query struct {
	// From and To are both included.
	From, To trade.Date
	Kinds    []Kind
	// Account is looked for in any letter case.
	Account trade.Account
	ID      string
	Product trade.ProductCode
	By      string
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
func (b *Book) Search(q Query) (page Page, err error) {
	page.Entries = []Entry{}
	read, decoded := 0, 0
	page.Archived, err = b.scan(&q, func(place Place, match *Entry, size int) error {
		if match != nil {
			page.Entries = append(page.Entries, *match)
		}
		read++
		decoded += size
		if len(page.Entries) == pageSize(q.Limit) || read >= entriesPerPage || decoded >= bytesPerPage {
			page.Next = place
			return errEnough
		}
		return nil
	})
	return page, err
}

var errEnough = errors.New("no more entries are wanted")

// Entries yields all that a query selects, however many they are. It passes over archived days.
func (b *Book) Entries(ctx context.Context, q Query) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		_, err := b.scan(&q, func(_ Place, match *Entry, _ int) error {
			if match != nil && !yield(match, nil) {
				return errEnough
			}
			return ctx.Err()
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// Check refuses what could only find nothing, since an auditor would take that for an answer.
func (q *Query) Check() error {
	for _, kind := range q.Kinds {
		if !slices.Contains(kinds, kind) {
			return refuse(ErrInvalid, "kind %.40q is not one of %s", kind, seq.Join(" ", kinds...))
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
		(q.Account == "" || slices.ContainsFunc(e.Accounts, q.isAccount)) &&
		(q.ID == "" || e.ID == q.ID || e.ReplacedBy == q.ID) &&
		(q.TESID == "" || tesKey(e.TESID) == tesKey(q.TESID) || tesKey(e.TESIDBefore) == tesKey(q.TESID)) &&
		(q.IDPart == "" || e.hasIDPart(q.IDPart)) &&
		(q.By == "" || e.By == q.By) &&
		(q.Code == "" || e.Verdict != nil && e.Verdict.Has(q.Code)) &&
		(q.Product == "" || e.concerns(q.Product)) &&
		(!q.Breach || e.Breach)
}

func (q *Query) isAccount(account trade.Account) bool {
	return strings.EqualFold(string(account), string(q.Account))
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
		for _, p := range partsOf(nil, e.Trade) {
			products = append(products, p.sent.Product)
		}
	}
	return slices.Contains(products, product)
}
