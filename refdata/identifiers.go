package refdata

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// identifierIndex finds contracts by their ISIN or by their instrument id.
type identifierIndex struct {
	// of returns a row's identifier, or 0 if it has none.
	of func(*row) uint64
	// places are sorted by identifier, then date.
	places []rowPlace
}

type rowPlace struct {
	listing *listing
	index   int
}

func (p rowPlace) row() *row { return &p.listing.rows[p.index] }

// ByISIN returns the contract that had the ISIN on the day, or else on the nearest day that lists it.
func (s *Snapshot) ByISIN(isin trade.ISIN, day trade.Date) (trade.Contract, bool) {
	return s.isins.find(packISIN(isin), day)
}

// ByInstrumentID returns the contract that had T7's number on the day, or else on the nearest day that lists it.
func (s *Snapshot) ByInstrumentID(id trade.InstrumentID, day trade.Date) (trade.Contract, bool) {
	return s.instrumentIDs.find(uint64(id), day)
}

// ByProductISIN returns the product whose own ISIN it is on the day. That of a stock option is often the share's.
func (s *Snapshot) ByProductISIN(isin trade.ISIN, day trade.Date) (trade.ProductCode, bool) {
	for _, code := range s.productISINs[isin] {
		t, known := s.terms(s.products[code], day)
		if known && t.ProductISIN == isin {
			return code, true
		}
	}
	return "", false
}

func (x *identifierIndex) find(identifier uint64, day trade.Date) (trade.Contract, bool) {
	i, found := slices.BinarySearchFunc(x.places, identifier, func(p rowPlace, identifier uint64) int {
		return cmp.Compare(x.of(p.row()), identifier)
	})
	if !found {
		return trade.Contract{}, false
	}
	for _, next := range x.places[i+1:] {
		if x.of(next.row()) != identifier || next.listing.date > day {
			break
		}
		i++
	}
	return x.places[i].listing.name(x.places[i].row()), true
}

func (s *Snapshot) indexIdentifiers() error {
	var first, again *row
	s.isins = identifierIndex{of: func(r *row) uint64 { return r.isin }}
	first, again = s.isins.fill(s)
	if again != nil {
		return fmt.Errorf("line %d, column isin: %s names another contract in line %d; "+
			"a product's own ISIN goes in products.csv", again.line, unpackISIN(again.isin), first.line)
	}
	s.instrumentIDs = identifierIndex{of: func(r *row) uint64 { return uint64(r.instrumentID) }}
	first, again = s.instrumentIDs.fill(s)
	if again != nil {
		return fmt.Errorf("line %d, column instrument_id: %s names another contract in line %d",
			again.line, again.instrumentID, first.line)
	}
	return nil
}

// fill indexes the snapshot's contracts. It returns two rows if they share an identifier on one day.
func (x *identifierIndex) fill(s *Snapshot) (first, again *row) {
	count := 0
	for l, i := range s.contracts {
		if x.of(&l.rows[i]) != 0 {
			count++
		}
	}
	x.places = make([]rowPlace, 0, count)
	for l, i := range s.contracts {
		if x.of(&l.rows[i]) != 0 {
			x.places = append(x.places, rowPlace{l, i})
		}
	}
	compare := func(a, b rowPlace) int {
		return cmp.Or(cmp.Compare(x.of(a.row()), x.of(b.row())), cmp.Compare(a.listing.date, b.listing.date))
	}
	slices.SortFunc(x.places, compare)
	for i := 1; i < len(x.places); i++ {
		if compare(x.places[i-1], x.places[i]) != 0 {
			continue
		}
		first, again = x.places[i-1].row(), x.places[i].row()
		if again.line < first.line {
			return again, first
		}
		return first, again
	}
	return nil, nil
}

func (s *Snapshot) indexProductISINs() {
	s.productISINs = map[trade.ISIN][]trade.ProductCode{}
	for _, code := range s.codes {
		for i := range s.products[code].terms {
			isin := s.products[code].terms[i].ProductISIN
			if isin != "" && !slices.Contains(s.productISINs[isin], code) {
				s.productISINs[isin] = append(s.productISINs[isin], code)
			}
		}
	}
}
