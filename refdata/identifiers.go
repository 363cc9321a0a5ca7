package refdata

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// T7's numbers of a product.
type (
	// ProductID is what ETI calls MarketSegmentID. Zero is none.
	ProductID = reffile.ProductID
	// Partition is the part of T7 that trades a product. Zero is none.
	Partition = reffile.Partition
)

type identifiers struct{ isins, instrumentIDs identifierIndex }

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
	index, _ := s.identifiers() // a fault has refused the folder
	return index.isins.find(packISIN(isin), day)
}

// ByInstrumentID returns the contract that had T7's number on the day, or else on the nearest day that lists it.
func (s *Snapshot) ByInstrumentID(id trade.InstrumentID, day trade.Date) (trade.Contract, bool) {
	if s.generated {
		return s.demoContract(id, day)
	}
	index, _ := s.identifiers() // a fault has refused the folder
	return index.instrumentIDs.find(uint64(id), day)
}

// ByProductISIN returns the product whose own ISIN it is on the day. That of a stock option is often the share's.
func (s *Snapshot) ByProductISIN(isin trade.ISIN, day trade.Date) (trade.ProductCode, bool) {
	return holder(s, s.productISINs[isin], isinOf, isin, day)
}

// ByProductID returns the product that has T7's number on the day.
func (s *Snapshot) ByProductID(id ProductID, day trade.Date) (trade.ProductCode, bool) {
	return holder(s, s.productIDs[id], productIDOf, id, day)
}

// Partitions lists, in order, the partitions of T7 that trade a product on the day.
func (s *Snapshot) Partitions(day trade.Date) []Partition {
	var all []Partition
	for _, code := range s.codes {
		t, known := s.termsOf(code, day)
		if known && t.Partition != 0 && !slices.Contains(all, t.Partition) {
			all = append(all, t.Partition)
		}
	}
	slices.Sort(all)
	return all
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

func (s *Snapshot) indexIdentifiers() (*identifiers, error) {
	index := &identifiers{
		isins:         identifierIndex{of: func(r *row) uint64 { return r.isin }},
		instrumentIDs: identifierIndex{of: func(r *row) uint64 { return uint64(r.instrumentID) }},
	}
	if first, again := index.isins.fill(s); again != nil {
		return index, fmt.Errorf("line %d, column isin: %s names another contract in line %d; "+
			"a product's own ISIN goes in products.csv", again.line, unpackISIN(again.isin), first.line)
	}
	if first, again := index.instrumentIDs.fill(s); again != nil {
		return index, fmt.Errorf("line %d, column instrument_id: %s names another contract in line %d",
			again.line, again.instrumentID, first.line)
	}
	return index, nil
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

func isinOf(p *reffile.Product) trade.ISIN     { return p.ProductISIN }
func productIDOf(p *reffile.Product) ProductID { return p.ProductID }

// indexBy lists, for each key, the products that have it on some day.
func indexBy[K comparable](s *Snapshot, keyOf func(*reffile.Product) K) map[K][]trade.ProductCode {
	index := map[K][]trade.ProductCode{}
	var none K
	for _, code := range s.codes {
		for _, row := range s.products[code].terms {
			key := keyOf(row)
			if key != none && !slices.Contains(index[key], code) {
				index[key] = append(index[key], code)
			}
		}
	}
	return index
}

// holder returns the one of the candidates that has the key on the day.
func holder[K comparable](
	s *Snapshot, candidates []trade.ProductCode, keyOf func(*reffile.Product) K, key K, day trade.Date,
) (trade.ProductCode, bool) {
	for _, code := range candidates {
		t, known := s.termsOf(code, day)
		if known && keyOf(&t.Product) == key {
			return code, true
		}
	}
	return "", false
}
