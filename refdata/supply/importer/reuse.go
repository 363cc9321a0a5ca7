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

// findReusedCodes keeps, oldest first, the holders of each code that has had more than one.
func (m *merger) findReusedCodes(batches []*batch) {
	sightings := map[trade.ProductCode][]holder{}
	for i := range m.data.Products {
		p := &m.data.Products[i]
		if p.ProductISIN != "" && p.ValidFrom != 0 && p.Confirmed != 0 {
			sightings[p.Product] = append(sightings[p.Product],
				holder{p.ProductISIN, p.Class, p.ValidFrom, p.Confirmed})
		}
	}
	for _, b := range batches {
		for i := range b.products {
			p := &b.products[i]
			if p.ProductISIN != "" && b.day != 0 {
				sightings[p.Product] = append(sightings[p.Product], holder{p.ProductISIN, p.Class, b.day, b.day})
			}
		}
	}
	m.holders = map[trade.ProductCode][]holder{}
	for code, seen := range sightings {
		holders := joinSightings(seen)
		if len(holders) > 1 {
			m.holders[code] = holders
		}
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
	if len(holders) == 0 {
		return m.classes[code]
	}
	day = cmp.Or(day, m.Today)
	class := holders[0].class
	for _, h := range holders[1:] {
		if h.first <= day {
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
			row.ValidTo = earliest(row.ValidTo, holders[i].first-1)
		case reachesBack && row.Confirmed >= holders[i].first:
			return false
		}
	}
	return true
}

func (m *merger) noteReusedCodes(b *batch) {
	for i := range b.products {
		p := &b.products[i]
		if p.ProductISIN != "" && len(m.holders[p.Product]) > 0 {
			b.note("codes that have another ISIN in a list of another day: each list holds for its own product",
				p.Product)
		}
	}
}
