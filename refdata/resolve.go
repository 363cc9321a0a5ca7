package refdata

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// isinEntry is one row of the index, which is sorted by ISIN, then date.
type isinEntry struct {
	listing *listing
	row     int
}

func (e isinEntry) isin() uint64 { return e.listing.rows[e.row].isin }

// ByISIN returns the contract that had the ISIN on the day, or else on the nearest day that lists it.
func (s *Snapshot) ByISIN(isin trade.ISIN, day trade.Date) (trade.Contract, bool) {
	key := packISIN(isin)
	i, ok := slices.BinarySearchFunc(s.isins, key, func(e isinEntry, key uint64) int { return cmp.Compare(e.isin(), key) })
	if !ok {
		return trade.Contract{}, false
	}
	for i+1 < len(s.isins) && s.isins[i+1].isin() == key && s.isins[i+1].listing.date <= day {
		i++
	}
	l := s.isins[i].listing
	return l.name(&l.rows[s.isins[i].row]), true
}

// Resolve returns the listed contract that c names by month, last trading day or ISIN, without its ISIN.
// It is false unless the contract is listed by that day and has not expired.
func (s *Snapshot) Resolve(c trade.Contract, day trade.Date) (trade.Contract, bool) {
	if c.Product == "" {
		c, _ = s.ByISIN(c.ISIN, day)
	}
	rows := s.products[c.Product]
	if rows == nil {
		return trade.Contract{}, false
	}
	listings := rows.listings
	if s.generated {
		if t, ok := s.terms(rows, day); ok {
			listings = s.demoListings(c.Product, &t, day)
		}
	}
	key := row{strike: c.Strike, right: rightOf(c.PutCall), version: c.Version}
	var date trade.Date
	if c.Expiry.IsDate() {
		date = c.Expiry.Date()
	}
	var found trade.Contract
	for _, l := range listings {
		if l.expiry != c.Expiry && (date == 0 || l.lastTradingDay != date) || l.date > day || l.lastTradingDay != 0 && l.lastTradingDay < day {
			continue
		}
		if i, ok := l.find(&key); ok && (found.Product == "" || l.expiry == c.Expiry) {
			found = l.name(&l.rows[i])
		}
	}
	return found, found.Product != ""
}
