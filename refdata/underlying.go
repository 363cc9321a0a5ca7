package refdata

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// UnderlyingSymbol names what a product is on, and so joins the products that move together: SX5E for FESX, OESX and
// its weeklies, DAI for the share's futures and options. Where Eurex gives no symbol it is the future's product
// code, as FGBL is for FGBL and OGBL. A product of which nothing is known has its own code.
type UnderlyingSymbol string

// OnUnderlying lists, in order, the products that are on the underlying on the day.
func (s *Snapshot) OnUnderlying(symbol UnderlyingSymbol, day trade.Date) []trade.ProductCode {
	isOnIt := func(code trade.ProductCode) bool { return s.UnderlyingOf(code, day) == symbol }
	return seq.Filter(s.underlyings[symbol], isOnIt)
}

// UnderlyingOf returns the product's UnderlyingSymbol on the day, at far less cost than Product.
// It is empty for a product that no row describes then.
func (s *Snapshot) UnderlyingOf(code trade.ProductCode, day trade.Date) UnderlyingSymbol {
	t, known := s.termsOf(code, day)
	if !known {
		return ""
	}
	return s.underlyingOf(code, &t, day)
}

// ClassOf returns the product's class on the day, at far less cost than Product. It is empty for an unknown one.
func (s *Snapshot) ClassOf(code trade.ProductCode, day trade.Date) trade.Class {
	t, _ := s.termsOf(code, day)
	return t.Class
}

// underlyingOf gives a product that is on a future that future's underlying.
func (s *Snapshot) underlyingOf(code trade.ProductCode, t *terms, day trade.Date) UnderlyingSymbol {
	if t.Underlying == "" {
		return UnderlyingSymbol(cmp.Or(t.UnderlyingSymbol, string(code)))
	}
	future, _ := s.termsOf(t.Underlying, day)
	return UnderlyingSymbol(cmp.Or(future.UnderlyingSymbol, t.UnderlyingSymbol, string(t.Underlying)))
}

// tradedFuture looks through a future that only stands for another, as FEM1 does for FEU3 under mid-curve options.
func (s *Snapshot) tradedFuture(named trade.ProductCode, day trade.Date) trade.ProductCode {
	t, _ := s.termsOf(named, day)
	return cmp.Or(t.Underlying, named)
}

// mainFuture chooses among the listed futures on an underlying.
func (s *Snapshot) mainFuture(symbol UnderlyingSymbol, day trade.Date) trade.ProductCode {
	var main trade.ProductCode
	var best futureRank
	for _, code := range s.OnUnderlying(symbol, day) {
		rows := s.products[code]
		t, _ := s.terms(rows, day)
		listed := s.generated || rows.onDemand != nil || len(rows.listings) > 0
		if !listed || t.Class.IsOption() || t.Class.HasBand() {
			continue
		}
		rank := futureRank{s.optionFutures[code], t.Class != trade.OtherFuture, t.PointValue}
		if main == "" || rank.beats(best) {
			main = code
			best = rank
		}
	}
	return main
}

// futureRank prefers FESX to its quanto, a stock future to a tracking future, and FDAX to its mini.
type futureRank struct {
	hasOptions, classed bool
	pointValue          trade.Price
}

func (r futureRank) beats(other futureRank) bool {
	switch {
	case r.hasOptions != other.hasOptions:
		return r.hasOptions
	case r.classed != other.classed:
		return r.classed
	}
	return r.pointValue > other.pointValue
}

// indexUnderlyings files each product under every symbol that it may have on some day.
func (s *Snapshot) indexUnderlyings() {
	s.underlyings = map[UnderlyingSymbol][]trade.ProductCode{}
	s.optionFutures = map[trade.ProductCode]bool{}
	for _, code := range s.codes {
		symbols := s.symbolsOf(code)
		rows := s.products[code]
		for _, row := range slices.Concat(rows.benchmarks, rows.terms, s.defaults) {
			if row.Underlying != "" {
				s.optionFutures[row.Underlying] = true
				symbols = append(symbols, s.symbolsOf(row.Underlying)...)
			}
		}
		slices.Sort(symbols)
		for _, symbol := range slices.Compact(symbols) {
			s.underlyings[symbol] = append(s.underlyings[symbol], code)
		}
	}
}

// symbolsOf returns a product's code, and the symbols in its rows.
func (s *Snapshot) symbolsOf(code trade.ProductCode) []UnderlyingSymbol {
	symbols := []UnderlyingSymbol{UnderlyingSymbol(code)}
	rows := s.products[code]
	if rows == nil {
		return symbols
	}
	for _, row := range slices.Concat(rows.benchmarks, rows.terms) {
		if row.UnderlyingSymbol != "" {
			symbols = append(symbols, UnderlyingSymbol(row.UnderlyingSymbol))
		}
	}
	return symbols
}

// takeFutureMargins gives each expiry of an option the margin parameter of the first future that outlives it,
// or else of the last one.
func (s *Snapshot) takeFutureMargins(option *Product) {
	t, _ := s.termsOf(option.Future, option.Day)
	if t.Class.IsOption() {
		return
	}
	future, known := s.Product(option.Future, option.Day)
	for i := range option.Expirations {
		e := &option.Expirations[i]
		e.futureMargin = t.marginFigure()
		if !known || len(future.Expirations) == 0 {
			continue
		}
		at := slices.IndexFunc(future.Expirations, func(f Expiration) bool {
			return f.LastTradingDay >= e.LastTradingDay
		})
		if at < 0 {
			at = len(future.Expirations) - 1
		}
		e.futureMargin = future.Expirations[at].Series(0).Margin
	}
}
