package resolve

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Aliases returns each product's other names on the day, best first.
func (r *Resolver) Aliases(at time.Time) map[trade.ProductCode][]string {
	names := map[trade.ProductCode][]string{}
	for _, alias := range r.readerAt(at).allSymbols().names {
		names[alias.Product] = append(names[alias.Product], alias.Name)
	}
	return names
}

// Search returns the products that a symbol, a product ISIN or a contract's name stands for, best first,
// and the contract if the words name one.
func (r *Resolver) Search(words string, at time.Time) (codes []trade.ProductCode, contract trade.Contract) {
	reader := r.readerAt(at)
	for _, option := range []bool{false, true} {
		found, err := r.Contract(words, option, at)
		if err != nil {
			continue
		}
		if found.Product == "" {
			found.Product, _ = r.validator.Snapshot().ByProductISIN(found.ISIN, reader.day)
		}
		if found.Product == "" {
			found = reader.byFields(found)
		}
		if r.Listed(found.Product) && !slices.Contains(codes, found.Product) {
			codes = append(codes, found.Product)
		}
		if !option && found.Expiry != 0 && r.Listed(found.Product) {
			contract = found
		}
	}
	for _, code := range reader.aliased(words) {
		if r.Listed(code) && !slices.Contains(codes, code) {
			codes = append(codes, code)
		}
	}
	return codes, contract
}
