package sanity

import "github.com/tesgate/tesgate/trade"

// MarginFit says how a margin parameter looks beside the price that it is for.
type MarginFit int

// The fits. A figure in the wrong unit is most often one of the last two.
const (
	MarginPlausible MarginFit = iota
	MarginTooWide
	MarginTooNarrow
)

// The bounds lie outside all of Eurex's price change percentiles of 2022-09-30 for futures: those of shares and their
// indices run from 5.6 % to 77 %, and the least of all is 0.37 %.
const (
	widestPercent = 100 * trade.One
	// widestPointsPercent is lower, since so large a figure is most often a percentage without its sign.
	widestPointsPercent    = 50 * trade.One
	narrowestEquityPercent = trade.One
	narrowestPercent       = trade.One / 100
)

// FitOfMargin judges a margin parameter. For an option the price is its underlying's; 0 is an unknown one.
func FitOfMargin(margin trade.Figure, class trade.Class, price trade.Price) MarginFit {
	if class.HasBand() || !margin.Percent && price <= 0 {
		return MarginPlausible
	}
	percent := margin.Value.Decimal()
	widest := widestPercent
	if !margin.Percent {
		percent = percent.Shift(2).Div(price.Decimal())
		widest = widestPointsPercent
	}
	narrowest := narrowestPercent
	switch class {
	case trade.IndexFuture, trade.StockFuture, trade.ETFFuture, trade.IndexOption, trade.StockOption:
		narrowest = narrowestEquityPercent
	case trade.VolatilityFuture:
		// Volatility can rise by half in a day.
		widest = widestPercent
	default:
	}
	switch {
	case percent.GreaterThanOrEqual(widest.Decimal()):
		return MarginTooWide
	case percent.LessThan(narrowest.Decimal()):
		return MarginTooNarrow
	}
	return MarginPlausible
}
