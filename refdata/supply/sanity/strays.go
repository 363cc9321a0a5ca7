package sanity

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Stray is a rule file's rows for a product that nothing describes. They bind no trade, and the code may be misspelt.
type Stray struct {
	// File is the file's kind, such as "profiles".
	File    string            `json:"file"`
	Product trade.ProductCode `json:"product"`
}

// Strays goes through the operator's rules, leaving out those that ended before the day.
func Strays(s *refdata.Snapshot, day trade.Date) []Stray {
	rules := s.OwnRules()
	dates := append(days(s, day), day)
	strays := map[Stray]bool{}
	note := func(file string, code trade.ProductCode, from, until trade.Date) {
		stray := Stray{file, code}
		isDescribed := func(d trade.Date) bool { return described(s, code, d) }
		if _, seen := strays[stray]; !seen && code != "" && cmp.Or(until, day) >= day {
			strays[stray] = !isDescribed(max(from, day)) && !slices.ContainsFunc(dates, isDescribed)
		}
	}
	for _, r := range rules.Products {
		note("products", r.Product, r.ValidFrom, r.ValidTo)
	}
	for _, r := range rules.Profiles {
		note("profiles", r.Product, r.ValidFrom, r.ValidTo)
	}
	for _, r := range rules.AddOns {
		note("addons", r.Product, r.ValidFrom, r.ValidTo)
	}
	for _, r := range rules.Holidays {
		note("holidays", r.Product, r.Date, r.Date)
	}
	for _, r := range rules.VolaPairs {
		note("vola_pairs", r.Option, r.ValidFrom, r.ValidTo)
		note("vola_pairs", r.Future, r.ValidFrom, r.ValidTo)
	}
	for _, r := range rules.Aliases {
		note("aliases", r.Product, day, 0)
	}
	maps.DeleteFunc(strays, func(_ Stray, isStray bool) bool { return !isStray })
	return slices.SortedFunc(maps.Keys(strays), func(a, b Stray) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Product, b.Product))
	})
}

// described asks for a class, an ISIN or a contract, or a misspelt row of products.csv would vouch for itself.
func described(s *refdata.Snapshot, code trade.ProductCode, day trade.Date) bool {
	p, ok := s.Product(code, day)
	return ok && (p.Class != trade.OtherFuture || p.ISIN != "" || len(p.Expirations) > 0)
}
