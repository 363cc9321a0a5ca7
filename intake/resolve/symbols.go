package resolve

import (
	"cmp"
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"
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

// symbols are the names that a version of the reference data knows on a day.
type symbols struct {
	of  weak.Pointer[validate.Validator]
	day trade.Date
	// words is by key.
	words map[string]*symbol
	// aliases are each product's other names, best first.
	aliases map[trade.ProductCode][]string
	// products are in the order of their codes, each with its code and name in upper case as Name.
	products []refdata.Names
}

// symbol is what one name stands for.
type symbol struct {
	name string
	// rank orders the names of listed products for suggestions, from 1.
	rank   int
	isCode bool
	// products are those that it is another name for, by the first source that has it.
	products []trade.ProductCode
	source   int
	strategy *line.Strategy
	// goesOn is set where a longer name starts with it.
	goesOn bool
}

// latestSymbols spares each request a walk through all products. It keeps no version of the reference data alive.
var latestSymbols atomic.Pointer[symbols]

func symbolsOf(validator *validate.Validator, day trade.Date) *symbols {
	latest := latestSymbols.Load()
	if latest != nil && latest.day == day && latest.of.Value() == validator {
		return latest
	}
	snapshot := validator.Snapshot()
	s := &symbols{of: weak.Make(validator), day: day, products: snapshot.Names(day)}
	s.words = make(map[string]*symbol, 3*len(s.products))
	s.aliases = make(map[trade.ProductCode][]string, len(s.products))
	var vendors, underlyings, companies, firstWords []refdata.Alias
	for i, p := range s.products {
		for _, name := range vendorNames(p) {
			vendors = append(vendors, refdata.Alias{Name: name, Product: p.Code})
		}
		underlyings = append(underlyings, refdata.Alias{Name: string(p.UnderlyingSymbol), Product: p.Code})
		name := company(p)
		companies = append(companies, refdata.Alias{Name: name, Product: p.Code})
		if first, _, cut := strings.Cut(name, " "); cut && len(first) > 3 {
			firstWords = append(firstWords, refdata.Alias{Name: first, Product: p.Code})
		}
		s.products[i].Name = string(p.Code) + " " + strings.ToUpper(p.Name)
	}
	ranked := 0
	rank := func(word *symbol) {
		ranked++
		word.rank = cmp.Or(word.rank, ranked)
	}
	sources := [][]refdata.Alias{snapshot.Aliases(), builtIn(), vendors, underlyings, companies, firstWords}
	for source, aliases := range sources {
		for _, alias := range aliases {
			if word := s.word(alias.Name); s.add(word, alias, source) && snapshot.Has(alias.Product) {
				rank(s.word(string(alias.Product)))
				rank(word)
			}
		}
	}
	for _, code := range snapshot.Codes() {
		word := s.word(string(code))
		word.isCode = true
		rank(word)
	}
	for _, listed := range snapshot.Strategies().All() {
		named := &line.Strategy{Both: listed.Name, IsT7Name: true}
		if listed.Legs[0].PutCall == "" {
			named.Futures = listed.Name
		}
		s.word(listed.Name).strategy = named
	}
	latestSymbols.Store(s)
	return s
}

// find is empty for an unknown name.
func (s *symbols) find(name string) *symbol { return cmp.Or(s.words[key(name)], &noSymbol) }

var noSymbol symbol

func (s *symbols) word(name string) *symbol {
	k := key(name)
	word := s.words[k]
	if word == nil {
		word = &symbol{name: name}
		s.words[k] = word
		if space := strings.LastIndexByte(k, ' '); space > 0 {
			s.word(k[:space]).goesOn = true
		}
	}
	return word
}

// add takes a name that no earlier source has.
func (s *symbols) add(word *symbol, alias refdata.Alias, source int) bool {
	isTaken := len(word.products) > 0 && word.source != source
	if alias.Name == "" || isTaken || slices.Contains(word.products, alias.Product) {
		return false
	}
	word.products, word.source = append(word.products, alias.Product), source
	if !strings.EqualFold(alias.Name, string(alias.Product)) {
		s.aliases[alias.Product] = append(s.aliases[alias.Product], alias.Name)
	}
	return true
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
	name = strings.ToUpper(strings.ReplaceAll(name, "-", " "))
	if !strings.Contains(name, " ") {
		return name
	}
	words := strings.Fields(name)
	if len(words) == 2 {
		words[1] = cmp.Or(line.Country(words[1]), words[1])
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
	if p.Class == trade.StockOption || p.Class == trade.StockFuture {
		if name := companyName.FindStringSubmatch(p.Name); name != nil {
			return name[1]
		}
	}
	return ""
}

// Aliases returns each product's other names on the day, best first. Treat them as read-only.
func (r *Resolver) Aliases(at time.Time) map[trade.ProductCode][]string {
	return r.readerAt(at).allSymbols().aliases
}

// Search returns the products that a symbol, a product ISIN or a contract's name stands for, best first, and then
// those with the words in their code or name. It also returns the contract, if the words name one.
func (r *Resolver) Search(words string, at time.Time) (codes []trade.ProductCode, contract trade.Contract) {
	reader := r.readerAt(at)
	for _, option := range []bool{false, true} {
		found, _ := r.Contract(words, option, at) // words that name no contract may be part of a product's name
		if found.Product == "" {
			found.Product, _ = r.validator.Snapshot().ByProductISIN(found.ISIN, reader.day)
		}
		found = reader.byFields(found)
		codes = append(codes, found.Product)
		if !option && found.Expiry != 0 && r.Listed(found.Product) {
			contract = found
		}
	}
	var named []trade.ProductCode
	for _, code := range append(codes, reader.aliased(words)...) {
		if r.Listed(code) && !slices.Contains(named, code) {
			named = append(named, code)
		}
	}
	codes, words = named, strings.ToUpper(words)
	for _, p := range reader.allSymbols().products {
		if strings.Contains(p.Name, words) && !slices.Contains(named, p.Code) {
			codes = append(codes, p.Code)
		}
	}
	return codes, contract
}
