package importer

import (
	"regexp"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// productTypes are the types of Eurex's product specification, which the API shares.
var productTypes = map[string]trade.Class{
	"INDEX FUTURES":                 trade.IndexFuture,
	"SINGLE STOCK FUTURES":          trade.StockFuture,
	"FIXED INCOME FUTURES":          trade.BondFuture,
	"MONEY MARKET FUTURES":          trade.MoneyMarketFuture,
	"INTEREST RATE SWAPS FUTURES":   trade.SwapFuture,
	"VOLATILITY INDEX FUTURES":      trade.VolatilityFuture,
	"VARIANCE FUTURES":              trade.VarianceFuture,
	"INDEX DIVIDEND FUTURES":        trade.IndexDividendFuture,
	"SINGLE STOCK DIVIDEND FUTURES": trade.StockDividendFuture,
	"EXTF-FUTURES":                  trade.ETFFuture,
	"COMMODITY INDEX FUTURES":       trade.CommodityIndexFuture,
	"TOTAL RETURN FUTURES":          trade.TotalReturnFuture,
	"EQUITY TOTAL RETURN FUTURES":   trade.TotalReturnFuture,
	"MOC FUTURES":                   trade.MOCFuture,

	"BOND INDEX FUTURES":     trade.OtherFuture,
	"KOSPI-FUTURES":          trade.OtherFuture,
	"STOCK TRACKING FUTURES": trade.OtherFuture,
	"FUTURE ON XETRA-GOLD":   trade.OtherFuture,
	"FUTURES ON EXCHANGE-TRADED COMMODITIES SECURITIES": trade.OtherFuture,

	"INDEX OPTIONS":                   trade.IndexOption,
	"SINGLE STOCK OPTIONS":            trade.StockOption,
	"OPTIONS ON FIXED INCOME FUTURES": trade.BondOption,

	"COMMODITY INDEX OPTIONS":                           trade.OtherOption,
	"EXTF-OPTIONS":                                      trade.OtherOption,
	"INDEX DIVIDEND OPTIONS":                            trade.OtherOption,
	"KOSPI-OPTIONS":                                     trade.OtherOption,
	"OPTION ON XETRA-GOLD":                              trade.OtherOption,
	"OPTIONS ON MONEY MARKET FUTURES":                   trade.OtherOption,
	"VOLATILITY INDEX OPTIONS":                          trade.OtherOption,
	"OPTIONS ON EXCHANGE-TRADED COMMODITIES SECURITIES": trade.OtherOption,
}

// typeCodes are the four-letter types. Several cover more than one class, which only the product's name tells apart.
var typeCodes = map[string]trade.Class{
	"FINX": trade.IndexFuture, "FSTK": trade.StockFuture, "FBND": trade.BondFuture, "FINT": trade.MoneyMarketFuture,
	"FVOL": trade.VolatilityFuture, "FCUR": trade.FXFuture,
	"OINX": trade.IndexOption, "OSTK": trade.StockOption, "OFBD": trade.BondOption, "OCUR": trade.FXOption,
	"OFIT": trade.OtherOption, "OFIX": trade.OtherOption,
}

// byName is tried in order.
var byName = []struct {
	codes string
	name  *regexp.Regexp
	class trade.Class
}{
	{"FINX FSTK", regexp.MustCompile(`\bTRF\b|TOTAL RETURN FUT`), trade.TotalReturnFuture},
	{"FSTK", regexp.MustCompile(`\bETF\b`), trade.ETFFuture},
	{"FSTK", regexp.MustCompile(`^STF\b|XETRA.GOLD|WISDOMTREE|\bETFS\b`), trade.OtherFuture},
	{"FSTK", regexp.MustCompile(`\bDIV(I|ID|IDE|IDEN|IDENDS?)?\b`), trade.StockDividendFuture},
	{"FINX", regexp.MustCompile(`VARIANCE`), trade.VarianceFuture},
	{"FINX", regexp.MustCompile(`MARKET ON CLOSE`), trade.MOCFuture},
	{"FINX", regexp.MustCompile(`(IDX|IND|INDEX)\W+DIV|\bDVP\b`), trade.IndexDividendFuture},
	{"FINX", regexp.MustCompile(`KOSPI|CORPBOND`), trade.OtherFuture},
	{"FINX", regexp.MustCompile(`\bBBG\b|BLOOMBERG`), trade.CommodityIndexFuture},
	{"FINX", regexp.MustCompile(`\bI?PD UK\b`), trade.PropertyFuture},
	{"FINX", regexp.MustCompile(`ON (GOLD|SILVER)$`), trade.PreciousMetalFuture},
	{"FBND", regexp.MustCompile(`SWAP|CONSTANT MAT`), trade.SwapFuture},
	{"OSTK", regexp.MustCompile(`\bETFS?\b|ISHARES|X-?TRACK|XETRA.GOLD|WISDOMTREE`), trade.OtherOption},
	{"OINX", regexp.MustCompile(`KOSPI|ON (GOLD|SILVER)$`), trade.OtherOption},
}

// classify returns the class for a product type, a type code or both. It is empty if neither is known.
func (b *batch) classify(product trade.ProductCode, name string, types ...string) trade.Class {
	for _, spelling := range types {
		word := strings.ToUpper(spelling)
		if class, ok := productTypes[word]; ok {
			return class
		}
		if class, ok := typeCodes[word]; ok {
			if b.guessed == nil {
				b.guessed = map[trade.ProductCode]bool{}
			}
			b.guessed[product] = true
			for _, rule := range byName {
				if strings.Contains(rule.codes, word) && rule.name.MatchString(strings.ToUpper(name)) {
					return rule.class
				}
			}
			return class
		}
		if word != "" {
			b.note(unknown("product type", spelling), product)
		}
	}
	return ""
}
