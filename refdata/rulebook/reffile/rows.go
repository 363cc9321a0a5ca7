// Package reffile reads and writes the reference data folder: CSV files of typed rows.
// In every row a zero value is an empty cell.
package reffile

import (
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Data is a whole folder.
type Data struct {
	Rules
	Contracts []Contract
}

// Rules is every file of a folder but contracts.csv.
type Rules struct {
	Products []Product
	// Defaults are product rows for a whole class or group, which a product's own rows override.
	Defaults   []Product
	Profiles   []Profile
	AddOns     []AddOn
	Holidays   []Holiday
	Parameters []Parameter
	VolaPairs  []VolaPair
	Aliases    []Alias
	// Strategies replace the built-in catalogue whole.
	Strategies []strategies.Row
}

// Catalogue returns the strategies of the rules, or the built-in ones if they have none.
func (r *Rules) Catalogue() (*strategies.Catalogue, error) {
	if len(r.Strategies) == 0 {
		return strategies.BuiltIn(), nil
	}
	return strategies.Parse(r.Strategies)
}

// Origin says when a row holds and where its figures come from.
type Origin struct {
	// ValidFrom and ValidTo are both included. Where rows overlap, the later ValidFrom wins, then the later row.
	ValidFrom, ValidTo trade.Date
	// Confirmed is when a minimum or TRF band was last known to hold. A year later it is dated.
	Confirmed       trade.Date
	Mark            trade.Mark
	Source, Comment string
}

// Dated is a pointer to a row of any kind that has an Origin.
type Dated[R any] interface {
	*R
	Dating() *Origin
}

// Dating returns the origin of the row that it is part of.
func (o *Origin) Dating() *Origin { return o }

// InForce reports whether the row holds on the day.
func (o *Origin) InForce(day trade.Date) bool {
	return o.ValidFrom <= day && (o.ValidTo == 0 || day <= o.ValidTo)
}

// NotAdmitted is the minimum that a file writes as "-".
const NotAdmitted trade.Quantity = -1

// Contract is a contract on one business day.
type Contract struct {
	Date trade.Date
	trade.Contract
	LastTradingDay trade.Date
	// ExpirationDate is given where Eurex dates the contract by another day than its last trading day.
	ExpirationDate trade.Date
	// Settlement is the price of the exchange day before Date.
	Settlement trade.NullPrice
	Estimated  bool
	// Margin is, for an option, the margin parameter of its underlying.
	Margin                                       Margin
	DayHigh, DayLow, SyntheticHigh, SyntheticLow trade.NullPrice
	UnderlyingPrice, Delta                       trade.NullPrice
	// Volatility is in percent.
	Volatility  trade.Price
	ExpiryIndex int
	// PointValue is given where a corporate action made it differ from the product's.
	PointValue trade.Price
	American   Flag
	Primary    Flag
	Comment    string
}

// Product is a product over a span of days.
type Product struct {
	Product                      trade.ProductCode
	Name                         string
	Class                        trade.Class
	Group                        string
	Currency                     trade.Currency
	PointValue, Tick             trade.Price
	MinBlock, MaxQuantity        trade.Quantity
	Opens, Closes, LastDayCloses Clock
	// MarchCloses replaces LastDayCloses of the same row for the March expiry.
	MarchCloses Clock
	LastDayRule LastDayRule
	Flex        Flag
	American    Flag
	// Underlying is the future that the product is on, and UnderlyingSymbol the share or index.
	Underlying       trade.ProductCode
	UnderlyingSymbol string
	ProductISIN      trade.ISIN
	// BaseCurrency is what an FX future buys; Currency is what it is quoted in.
	BaseCurrency trade.Currency
	// ContractValue is the nominal of one rate future.
	ContractValue trade.Price
	// Margin serves each contract that has none of its own.
	Margin Margin
	// VendorCodes are the product's names at Bloomberg, Reuters and the like.
	VendorCodes     List
	InstrumentTypes strategies.Types
	// SkippedProfiles names Eurex's TES profiles that could not be read, each as trade type/instrument type.
	SkippedProfiles List
	// ProductID and Partition are T7's numbers.
	ProductID ProductID
	Partition Partition
	Origin
}

// ProductID is T7's number of a product, which ETI calls MarketSegmentID. Zero is none.
type ProductID int32

// Partition is the part of T7 that trades a product. Zero is none.
type Partition uint16

// Instrument is Eurex's instrument type, as far as rules differ by it.
type Instrument string

// The instrument types. An empty one is Outright.
const (
	Outright Instrument = "OUTRIGHT"
	Strategy Instrument = "STRATEGY"
	Strip    Instrument = "STRIP"
	Flexible Instrument = "FLEXIBLE"
)

// Profile is a finer rule, as in Eurex's TES profiles.
type Profile struct {
	Product trade.ProductCode
	// TradeType is a block if empty.
	TradeType       trade.Type
	Instrument      Instrument
	FromExpiryIndex int
	MinQuantity     trade.Quantity
	// MinNonPrimary binds contracts that are not primary. Where that is not known, the higher minimum binds.
	MinNonPrimary trade.Quantity
	// Tick holds for prices whose size is FromPrice or more, up to the FromPrice of another row.
	Tick, FromPrice    trade.Price
	NonDisclosureLimit trade.Quantity
	MaxSides           int
	// AllowBroker says whether a firm that is on neither side may enter the trade.
	AllowBroker Flag
	Origin
}

// AddOn widens the price interval of a product, a group, a class or, with none of these, every future.
type AddOn struct {
	Product         trade.ProductCode
	Group           string
	Class           trade.Class
	Percent, Points trade.NullPrice
	Origin
}

// Holiday closes a product, a group or, with neither, the exchange.
type Holiday struct {
	Date                   trade.Date
	Product                trade.ProductCode
	Group, Source, Comment string
}

// Parameter is a figure of the rules that holds for the whole market.
type Parameter struct {
	Name  string
	Value trade.NullPrice
	Origin
}

// VolaPair admits a future as the hedge of an option.
type VolaPair struct {
	Option, Future trade.ProductCode
	Origin
}

// Alias is a desk's own word for a product. One word may stand for several, such as a future and its option.
type Alias struct {
	Name    string
	Product trade.ProductCode
	Comment string
}

// ParameterNames lists what parameters.csv may set.
var ParameterNames = []string{
	"max_quantity", "max_sides", "aggregation_allowed", "entry_minutes", "approval_minutes", "fx_efp_until_close",
	"margin_share_percent", "option_move_percent", "option_volatility_shift_percent", "option_spread_percent",
	"option_spread_ticks", "option_rate_percent", "fx_option_range_percent", "flex_strike_factor",
	"reference_min_quantity", "efp_tolerance_percent", "efp_block_divisor", "efp_index_close_percent",
	"efp_commodity_index", "basket_members", "basket_weight_percent", "basket_members_value_percent",
	"money_market_strip_tick", "vola_tolerance_percent", "variance_constant", "vega_limit",
	"reference_size_factor", "fair_band_percent",
	"implausible_margins", "implausible_move_percent", "assumed_figure_factor", "option_slip_factor",
}
