package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Symbol is for line.Names.
func (r *reader) Symbol(words string) (is, goesOn bool) {
	s := r.allSymbols().find(words)
	whole := !strings.HasPrefix(words, "-") && !strings.HasSuffix(words, "-")
	return whole && (s.isCode || len(s.products) > 0), whole && s.goesOn
}

// Strategy is for line.Names.
func (r *reader) Strategy(word string) *line.Strategy { return r.allSymbols().find(word).strategy }

// Field is for line.Names.
func (r *reader) Field(header string) (path string, ok bool) {
	if r.column == nil {
		return "", false
	}
	column, ok := r.column(header)
	return column.Name, ok
}

func (r *reader) allSymbols() *symbols {
	if r.symbols == nil {
		r.symbols = symbolsOf(r.validator, r.day)
	}
	return r.symbols
}

func (r *reader) aliased(name string) []trade.ProductCode { return r.allSymbols().find(name).products }

var familyClasses = map[line.Family]string{line.Dividends: "DIVIDEND_FUTURE", line.TotalReturn: "TOTAL_RETURN_FUTURE"}

// product returns the product that a series names, with the words that pick another on the same underlying.
func (r *reader) product(s *line.Series, option bool) (trade.ProductCode, *line.Fault) {
	code, fault := r.named(s, option)
	if s.Alias != "" {
		if other, _ := r.named(&line.Series{Symbol: s.Alias, Family: s.Family}, option); other != code {
			return "", line.Faultf("product", "product is given twice, as %.40q and %.40q", s.Symbol, s.Alias)
		}
	}
	p, known := r.validator.Product(code, r.day)
	if known && s.Style == line.American && r.isEuropean(p) {
		return "", line.Faultf("product", "%s is European, not American", code)
	}
	class, european := familyClasses[s.Family], s.Style == line.European
	fits := func(p *refdata.Product) bool {
		return strings.HasSuffix(string(p.Class), class) &&
			(!european || len(p.Expirations) > 0 && !isAmerican(p) && p.Class.IsOption() && weekOf(p) == 0)
	}
	if !known || class == "" && (!european || !isAmerican(p)) || fits(p) {
		return code, fault
	}
	family := slices.Concat(r.aliased(s.Symbol+" "+string(s.Family)),
		r.validator.Snapshot().OnUnderlying(p.UnderlyingSymbol, r.day))
	for _, other := range r.products(family) {
		if fits(other) {
			return r.ofKind([]trade.ProductCode{other.Code}, option), nil
		}
	}
	return "", line.Faultf("product", "no such product is listed beside %s; write Eurex's code for it", code)
}

// named returns the product of a name. Eurex's own code always means that very product, and a name that nobody knows
// stays as it is, for the check to reject.
func (r *reader) named(s *line.Series, option bool) (trade.ProductCode, *line.Fault) {
	if s.Symbol == "" {
		code, _ := r.validator.Snapshot().ByProductISIN(s.ISIN, r.day)
		if code == "" {
			return "", line.Faultf("product", "no product has the ISIN %s on %s", s.ISIN, r.day)
		}
		if option {
			return r.ofKind([]trade.ProductCode{code}, option), nil
		}
		return code, nil
	}
	code := trade.ProductCode(strings.ToUpper(s.Symbol))
	named := r.aliased(s.Symbol)
	ticker, exchange, _ := strings.Cut(strings.ToUpper(s.Symbol), " ")
	if country := line.Country(exchange); country != "" && len(named) == 0 {
		// Without a list that has the ticker, a share of that country must have it as its code or name.
		for _, p := range r.products(append([]trade.ProductCode{trade.ProductCode(ticker)}, r.aliased(ticker)...)) {
			if strings.HasPrefix(p.Group, country) || strings.HasPrefix(string(p.ISIN), country) ||
				country == "DE" && string(p.Code) == ticker {
				named = append(named, p.Code)
			}
		}
	}
	switch {
	case r.Listed(code) && (s.Family == line.Futures && !option || s.Family == line.OnFuture):
		return r.ofKind([]trade.ProductCode{code}, option), nil
	case r.Listed(code) && (len(named) == 0 || r.find(code) != nil):
		return code, nil
	case len(named) == 0 && strings.Contains(s.Symbol, " "):
		return "", line.Faultf("product", "no product is known as %.40q; write Eurex's code, or add it to aliases.csv",
			s.Symbol)
	case len(named) == 0:
		return code, nil
	}
	var meant []trade.ProductCode
	for _, family := range seq.GroupBy(named, r.underlyingOf) {
		meant = append(meant, r.ofKind(r.forShare(s.Symbol, family), option))
	}
	isOfKind := func(code trade.ProductCode) bool {
		p := r.find(code)
		return p != nil && p.Class.IsOption() == option
	}
	if fitting := seq.Filter(meant, isOfKind); fitting != nil {
		meant = fitting
	}
	return meant[r.fork.Pick(len(meant), "write Eurex's product code")], nil
}

// forShare widens the products that a list gives a share's ticker or name to all on that share, since a list may have
// the ticker on the European options alone.
func (r *reader) forShare(name string, codes []trade.ProductCode) []trade.ProductCode {
	p, known := r.validator.Product(codes[0], r.day)
	ticker, _, _ := strings.Cut(key(name), " ")
	isOwn := func(alias refdata.Alias) bool { return key(alias.Name) == key(name) }
	if !known || p.Class != trade.StockOption || slices.Contains(codes, trade.ProductCode(ticker)) ||
		slices.ContainsFunc(r.validator.Snapshot().Aliases(), isOwn) {
		return codes
	}
	return r.validator.Snapshot().OnUnderlying(p.UnderlyingSymbol, r.day)
}

// underlyingOf takes an unknown product for its own underlying.
func (r *reader) underlyingOf(code trade.ProductCode) refdata.UnderlyingSymbol {
	if p, known := r.validator.Product(code, r.day); known {
		return p.UnderlyingSymbol
	}
	return refdata.UnderlyingSymbol(code)
}

// ofKind returns the option or the future among some products on one underlying, or else that underlying's main one.
func (r *reader) ofKind(codes []trade.ProductCode, option bool) trade.ProductCode {
	all := r.products(codes)
	if len(all) == 0 {
		return codes[0]
	}
	first := all[0]
	fitting := slices.DeleteFunc(all, func(p *refdata.Product) bool { return p.Class.IsOption() != option })
	switch {
	case len(fitting) == 1 && (len(codes) == 1 || len(fitting[0].Expirations) > 0):
		return fitting[0].Code
	case !option:
		return cmp.Or(first.Future, first.Code)
	case len(codes) == 1 && first.Future != "" && first.Future != first.Code:
		return first.Code // the options of a mini are not those of its big brother
	case len(fitting) < 2:
		fitting = r.optionsOn(first)
	}
	if len(fitting) == 0 {
		return first.Code
	}
	return slices.MaxFunc(fitting, compareOptions).Code
}

func (r *reader) products(codes []trade.ProductCode) []*refdata.Product {
	return slices.DeleteFunc(seq.Map(codes, r.find), func(p *refdata.Product) bool { return p == nil })
}

// optionsOn returns the options with contracts on a product's underlying.
func (r *reader) optionsOn(p *refdata.Product) []*refdata.Product {
	family := r.products(r.validator.Snapshot().OnUnderlying(p.UnderlyingSymbol, r.day))
	return seq.Filter(family, func(o *refdata.Product) bool { return o.Class.IsOption() && len(o.Expirations) > 0 })
}

// compareOptions ranks a share's usual American options above their European twin, and both above the weeklies.
func compareOptions(a, b *refdata.Product) int {
	rank := func(p *refdata.Product) (points int) {
		if len(p.Expirations) > 0 && weekOf(p) == 0 {
			points += 2
		}
		if isAmerican(p) {
			points++
		}
		return points
	}
	return cmp.Or(rank(a)-rank(b), len(a.Expirations)-len(b.Expirations), len(b.Code)-len(a.Code))
}

func isAmerican(p *refdata.Product) bool {
	return len(p.Expirations) > 0 && p.Expirations[0].Len() > 0 && p.Expirations[0].Series(0).American
}

// isEuropean is false for a share whose reference data may not give the style.
func (r *reader) isEuropean(p *refdata.Product) bool {
	return p.Class.IsOption() && !isAmerican(p) &&
		(p.Class == trade.IndexOption || slices.ContainsFunc(r.optionsOn(p), isAmerican))
}

// weekOf returns 1 for OES1, and 0 for a monthly product, even one such as NOA3.
func weekOf(p *refdata.Product) int {
	const mostWeeklyExpiries = 3
	week := int(p.Code[len(p.Code)-1]) - '0'
	if week < 1 || week > 5 || !p.Class.IsOption() || len(liveExpirations(p)) > mostWeeklyExpiries {
		return 0
	}
	return week
}
