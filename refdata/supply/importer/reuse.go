package importer

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// holder is one of the products that have had a code. Eurex gives the code of a delisted product to a new one, as it
// did with TNEF, and only the ISIN tells them apart.
type holder struct {
	isin  trade.ISIN
	class trade.Class
	// first and last are the days of the oldest and the newest list that name it.
	first, last trade.Date
}

// findReusedCodes keeps, oldest first, the holders of each code.
func (m *merger) findReusedCodes(batches []*batch) {
	m.holders = map[trade.ProductCode][]holder{}
	sight := func(p *reffile.Product, first, last trade.Date) {
		if p.ProductISIN != "" && first != 0 && last != 0 {
			m.holders[p.Product] = append(m.holders[p.Product], holder{p.ProductISIN, p.Class, first, last})
		}
	}
	for _, p := range m.data.Products {
		sight(&p, p.ValidFrom, p.Confirmed)
	}
	for _, b := range batches {
		for i := range b.products {
			sight(&b.products[i], b.day, b.day)
		}
	}
	for code, seen := range m.holders {
		m.holders[code] = joinSightings(seen)
	}
}

func joinSightings(seen []holder) []holder {
	slices.SortStableFunc(seen, func(a, b holder) int { return cmp.Compare(a.first, b.first) })
	holders := []holder{seen[0]}
	for _, next := range seen[1:] {
		current := &holders[len(holders)-1]
		// A stock option goes by its share's ISIN, which a corporate action changes.
		bothStockOptions := current.class == trade.StockOption && next.class == trade.StockOption
		// Two lists of one day that disagree are a correction.
		if next.isin != current.isin && !bothStockOptions && next.first > current.last {
			holders = append(holders, next)
			continue
		}
		current.isin = next.isin
		current.class = cmp.Or(next.class, current.class)
		current.last = max(current.last, next.last)
	}
	return holders
}

// classOn returns the best that any source knows of the product that had the code on the day, or today if that is 0.
func (m *merger) classOn(code trade.ProductCode, day trade.Date) trade.Class {
	holders := m.holders[code]
	if len(holders) < 2 {
		return m.classes[code]
	}
	class := holders[0].class
	for _, h := range holders[1:] {
		if h.first <= cmp.Or(day, m.Today) {
			class = h.class
		}
	}
	return class
}

// separateHolders keeps what was imported of one holder of a code from holding for another.
func (m *merger) separateHolders() {
	rows := m.data.Products[:0]
	for _, row := range m.data.Products {
		if confine(&row.Origin, m.holders[row.Product]) {
			rows = append(rows, row)
		}
	}
	m.data.Products = rows
}

// confine ends a row before the next holder's first day. It is false for one that reaches back into an earlier one's.
func confine(row *reffile.Origin, holders []holder) (keep bool) {
	for i := 1; i < len(holders) && row.Confirmed != 0; i++ {
		reachesBack := row.ValidFrom == 0 && row.ValidTo != 0
		switch {
		case row.Confirmed <= holders[i-1].last && row.ValidFrom < holders[i].first:
			row.ValidTo = least(row.ValidTo, holders[i].first-1)
		case reachesBack && row.Confirmed >= holders[i].first:
			return false
		}
	}
	return true
}
