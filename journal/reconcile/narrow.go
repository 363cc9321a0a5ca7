package reconcile

import (
	"cmp"
	"context"
	"slices"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// Ours are our trades of a day. Fetching one's terms costs far more than its summary.
type Ours struct {
	Summaries []limits.Summary
	Fetch     func(ids []string) ([]limits.Reservation, error)
}

// likeness is how much a summary has in common with some row, the most first.
type likeness uint8

const (
	named likeness = iota
	sameTerms
	samePrice
	// sameQuantity may be a near match, or a strip whose price Eurex gives as a sum.
	sameQuantity
	unlike
)

// spareTrades are fetched beyond those that the rows may need, so that a small day is shown with all its terms.
const spareTrades = 400

// Compare holds our trades against a file that was read as an extract.
// For a few rows beside a large day it fetches the likeliest trades first, and more only if those leave a doubt.
func (m Matcher) Compare(ctx context.Context, ours Ours, extract *blotter.Blotter) (*Report, error) {
	likenessOf, err := m.likenesses(ctx, len(ours.Summaries), extract.Rows)
	if err != nil {
		return nil, err
	}
	var alike [unlike + 1][]*limits.Summary
	for i := range ours.Summaries {
		like := likenessOf(&ours.Summaries[i])
		alike[like] = append(alike[like], &ours.Summaries[i])
	}
	day := slices.Concat(alike[:]...)
	count := min(len(alike[named])+spareTrades+2*len(extract.Rows), len(day))
	items, err := m.compareWith(ctx, ours, day[:count], extract.Rows)
	if likely := len(day) - len(alike[unlike]); err == nil && count < likely && inDoubt(items, likenessOf(day[count])) {
		count = likely
		items, err = m.compareWith(ctx, ours, day[:count], extract.Rows)
	}
	if err != nil {
		return nil, err
	}
	r := newReport(m.Day, items, extract)
	r.OnlyHere = slices.Grow(r.OnlyHere, len(day)-count)
	for _, s := range day[count:] {
		if s.State == trade.Released {
			continue
		}
		h := held{ID: s.ID, TESID: s.TESID, State: s.State}
		h.words = s.Quantity.String() + " " + string(s.Product) + " at " + s.Price.String()
		for _, account := range s.Accounts {
			r.OnlyHere = append(r.OnlyHere, h.item(account))
		}
	}
	r.Agrees = r.Agrees && len(r.OnlyHere) == 0
	return r, nil
}

func (m Matcher) likenesses(
	ctx context.Context, trades int, rows []blotter.Row,
) (func(*limits.Summary) likeness, error) {
	if trades <= spareTrades+2*len(rows) {
		return func(*limits.Summary) likeness { return named }, nil
	}
	// Against no trades of ours, each of Eurex's comes back with its legs joined and its contracts named.
	theirs, err := m.comparison(nil).compare(ctx, rows)
	type key struct {
		product  trade.ProductCode
		price    trade.Price
		quantity trade.Quantity
	}
	const anyPrice = -1
	size := func(price trade.Price) trade.Price { return max(price, -price) }
	keys := map[key]bool{}
	ids := map[string]bool{}
	for _, item := range theirs {
		if t := item.Trade; t != nil {
			for _, contract := range contractsOf(t) {
				keys[key{contract.Product, size(t.Price), t.Quantity}] = true
				keys[key{contract.Product, size(t.Price), 0}] = true
				keys[key{contract.Product, anyPrice, t.Quantity}] = true
			}
		}
	}
	for i := range rows {
		row := &rows[i]
		ids[row.ID] = true
		ids[plainID(cmp.Or(row.Trade, &trade.Trade{TESID: row.Fields["tes_id"]}).TESID)] = true
	}
	delete(ids, "")
	return func(s *limits.Summary) likeness {
		switch {
		case ids[s.ID] || ids[plainID(s.TESID)]:
			return named
		case s.State == trade.Released:
			return unlike
		case keys[key{s.Product, size(s.Price), s.Quantity}]:
			return sameTerms
		case keys[key{s.Product, size(s.Price), 0}]:
			return samePrice
		case keys[key{s.Product, anyPrice, s.Quantity}]:
			return sameQuantity
		}
		return unlike
	}, err
}

func (m Matcher) compareWith(ctx context.Context, ours Ours, of []*limits.Summary, rows []blotter.Row) ([]Item, error) {
	c := m.comparison(nil)
	for page := range slices.Chunk(of, limits.MaxPage) {
		fetched, err := ours.Fetch(seq.Map(page, func(s *limits.Summary) string { return s.ID }))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		for i := range fetched {
			c.hold(&fetched[i])
		}
	}
	return c.compare(ctx, rows)
}

// inDoubt reports whether trades of that likeness, which were not fetched, could change an item.
func inDoubt(items []Item, left likeness) bool {
	return slices.ContainsFunc(items, func(item Item) bool {
		if item.Trade == nil || item.Result == Skipped {
			return false
		}
		if left == sameQuantity {
			return item.Action == Record || item.Result == OnlyAtEurex && item.Trade.Legs != nil
		}
		guessedAccount := item.MatchedBy == ByTerms && item.Account != item.Trade.Account
		return item.Result == OnlyAtEurex || guessedAccount
	})
}
