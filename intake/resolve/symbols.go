package resolve

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"weak"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// builtInAliases are the benchmarks' Bloomberg roots, Reuters roots and desk names. An alias of a future also finds
// its options, so an option needs a row only where the reference data may not join the two.
//
//go:embed aliases.csv
var builtInAliases string

// symbols maps every name of a product, other than its code, to the products that it may mean.
type symbols struct {
	of  weak.Pointer[validate.Validator]
	day trade.Date
	// products is by key.
	products map[string][]trade.ProductCode
	// names are the keys that are worth showing and suggesting, as written, best first.
	names []refdata.Alias
}

// latestSymbols spares each request a walk through all products. It keeps no version of the reference data alive.
var latestSymbols atomic.Pointer[symbols]

func symbolsOf(validator *validate.Validator, day trade.Date) *symbols {
	latest := latestSymbols.Load()
	if latest != nil && latest.day == day && latest.of.Value() == validator {
		return latest
	}
	s := &symbols{of: weak.Make(validator), day: day, products: map[string][]trade.ProductCode{}}
	var vendors, underlyings, companies []refdata.Alias
	for _, p := range validator.Snapshot().Names(day) {
		code := p.Code
		for _, name := range vendorNames(p) {
			vendors = append(vendors, refdata.Alias{Name: name, Product: code})
		}
		underlyings = append(underlyings, refdata.Alias{Name: string(p.UnderlyingSymbol), Product: code})
		companies = append(companies, refdata.Alias{Name: company(p), Product: code})
	}
	own := validator.Snapshot().Aliases()
	for _, source := range [][]refdata.Alias{own, builtIn(), vendors, underlyings, companies} {
		s.add(source)
	}
	latestSymbols.Store(s)
	return s
}

// add takes the names that no earlier source has.
func (s *symbols) add(source []refdata.Alias) {
	added := map[string]bool{}
	for _, alias := range source {
		name := key(alias.Name)
		_, taken := s.products[name]
		if name == "" || taken && !added[name] || slices.Contains(s.products[name], alias.Product) {
			continue
		}
		added[name] = true
		s.products[name] = append(s.products[name], alias.Product)
		if name != string(alias.Product) {
			s.names = append(s.names, alias)
		}
	}
}

func builtIn() (aliases []refdata.Alias) {
	for _, row := range strings.Split(strings.TrimSpace(builtInAliases), "\n")[1:] {
		name, product, _ := strings.Cut(strings.TrimSpace(row), ",")
		aliases = append(aliases, refdata.Alias{Name: name, Product: trade.ProductCode(product)})
	}
	return aliases
}

// key is a name in upper case, with spaces for hyphens and one code for each country's exchanges.
func key(name string) string {
	words := strings.Fields(strings.ToUpper(strings.ReplaceAll(name, "-", " ")))
	if len(words) == 2 {
		if country, ok := line.Country(words[1]); ok {
			words[1] = country
		}
	}
	return strings.Join(words, " ")
}

// vendorNames cuts a vendor's codes down to what brokers write: VG of "VGA Index", SIE GR and SIE of "SIE GR Equity".
func vendorNames(p refdata.Names) (names []string) {
	for _, code := range p.VendorCodes {
		words := strings.Fields(strings.ToUpper(code))
		if len(words) == 0 || strings.Contains(code, "=") {
			continue
		}
		ticker := words[0]
		switch last := words[len(words)-1]; {
		case last == "EQUITY" && len(words) == 3:
			names = append(names, ticker+" "+words[1])
		case last == "COMDTY", last == "INDEX" && !p.Class.IsOption():
			// A stands for the active month.
			if len(ticker) > 2 && strings.HasSuffix(ticker, "A") {
				names = append(names, strings.TrimSuffix(ticker, "A"))
			}
		}
		names = append(names, ticker)
	}
	return names
}

var companyName = regexp.MustCompile(`(?i)^(?:(?:OPT|OPTION|FUT|FUTURE)S? ON )?` +
	`([\pL][\pL .&'-]{3,}?)(?: (?:AG|SE|N\.?V\.?|S\.?A\.?|PLC|INC\.?|CORP\.?))?$`)

// company returns SIEMENS for "OPT ON SIEMENS AG", and nothing for a product that is not on a share.
func company(p refdata.Names) string {
	name := companyName.FindStringSubmatch(p.Name)
	if name == nil || p.Class != trade.StockOption && p.Class != trade.StockFuture {
		return ""
	}
	return name[1]
}
