package refdata

import "github.com/tesgate/tesgate/trade"

// Has reports whether any row names the product, on any day.
func (s *Snapshot) Has(code trade.ProductCode) bool { return s.products[code] != nil }

// Names are what a product is called on a day, as in Product.
type Names struct {
	Code             trade.ProductCode
	Name             string
	Class            trade.Class
	UnderlyingSymbol UnderlyingSymbol
	VendorCodes      []string
}

// Names lists the day's products in the order of their codes, at far less cost than Product for each.
func (s *Snapshot) Names(day trade.Date) []Names {
	all := make([]Names, 0, len(s.codes))
	for _, code := range s.codes {
		if t, known := s.termsOf(code, day); known {
			all = append(all, Names{code, t.Name, t.Class, s.underlyingOf(code, &t, day), t.VendorCodes.Items()})
		}
	}
	return all
}
