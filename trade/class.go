package trade

import (
	"slices"
	"strings"
)

// Class is the family of a product. It decides the price interval and the admitted trade types.
type Class string

// The product classes.
const (
	IndexFuture          Class = "INDEX_FUTURE"
	StockFuture          Class = "STOCK_FUTURE"
	BondFuture           Class = "BOND_FUTURE"
	MoneyMarketFuture    Class = "MONEY_MARKET_FUTURE"
	SwapFuture           Class = "SWAP_FUTURE"
	VolatilityFuture     Class = "VOLATILITY_FUTURE"
	VarianceFuture       Class = "VARIANCE_FUTURE"
	IndexDividendFuture  Class = "INDEX_DIVIDEND_FUTURE"
	StockDividendFuture  Class = "STOCK_DIVIDEND_FUTURE"
	ETFFuture            Class = "ETF_FUTURE"
	CommodityIndexFuture Class = "COMMODITY_INDEX_FUTURE"
	PropertyFuture       Class = "PROPERTY_FUTURE"
	PreciousMetalFuture  Class = "PRECIOUS_METAL_FUTURE"
	FXFuture             Class = "FX_FUTURE"
	TotalReturnFuture    Class = "TOTAL_RETURN_FUTURE"
	MOCFuture            Class = "MOC_FUTURE"
	OtherFuture          Class = "OTHER_FUTURE"
	IndexOption          Class = "INDEX_OPTION"
	StockOption          Class = "STOCK_OPTION"
	BondOption           Class = "BOND_OPTION"
	FXOption             Class = "FX_OPTION"
	OtherOption          Class = "OTHER_OPTION"
)

var classes = newNames(nil,
	IndexFuture, StockFuture, BondFuture, MoneyMarketFuture, SwapFuture, VolatilityFuture, VarianceFuture,
	IndexDividendFuture, StockDividendFuture, ETFFuture, CommodityIndexFuture, PropertyFuture, PreciousMetalFuture,
	FXFuture, TotalReturnFuture, MOCFuture, OtherFuture, IndexOption, StockOption, BondOption, FXOption, OtherOption)

// Classes lists the product classes.
func Classes() []Class { return slices.Clone(classes.all) }

// ParseClass takes any letter case, and spaces or hyphens for underscores.
func ParseClass(s string) (Class, error) { return classes.parse(s) }

// HasBand reports whether prices of the class are spreads, which may be zero or negative and keep to a fixed band.
func (c Class) HasBand() bool { return c == TotalReturnFuture || c == MOCFuture }

// IsOption reports whether products of the class are options.
func (c Class) IsOption() bool { return strings.HasSuffix(string(c), "_OPTION") }
