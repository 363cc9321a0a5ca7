package reffile

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// The types of cell that are the folder's own.
var (
	classCell      = cells.Word(trade.ParseClass)
	isinCell       = cells.Word(trade.ParseISIN)
	groupCell      = cells.Word(parseGroup)
	textCell       = textOf[string](table.Text, maxTextBytes)
	numberTextCell = textOf[string](table.Number, maxTextBytes)
	longTextCell   = textOf[string](table.Text, math.MaxInt)
	listCell       = textOf[List](table.Text, maxTextBytes)
	marginCell     = cells.Written(table.Number, ParseMargin, Margin.String)
	minimumCell    = cells.Written(table.Count, parseMinimum, formatMinimum)
	quantityCell   = cells.Of(table.Count, parseQuantity)
	indexCell      = cells.Written(table.Number, cells.Whole(0, 9999), strconv.Itoa)
	clockCell      = cells.Of(table.Clock, ParseClock)
	flagCell       = cells.Written(table.Bool, ParseFlag, Flag.String)
	putCallCell    = cells.Written(table.Text, trade.ParsePutCall, initial)
	volatilityCell = cells.Written(table.Number, parseVolatility, inPercent)
	boolCell       = cells.Written(table.Bool, func(s string) (bool, error) {
		flag, err := ParseFlag(s)
		return flag == Yes, err
	}, func(bool) string { return Yes.String() })
	// zeroCell is for figures where 0 says the same as an empty cell.
	zeroCell = cells.Written(table.Number, func(s string) (trade.Price, error) {
		p, err := within(0, trade.MaxPrice, "")(s)
		return p.Price, err
	}, trade.Price.String)
)

// ProductColumn is the column with Eurex's code, in the folder and in the tables that are laid out like it.
func ProductColumn(code *trade.ProductCode) cells.Column {
	return cells.Product(code, "product symbol product_id product_code")
}

// ExpiryColumn is the column with a contract's month or date.
func ExpiryColumn(expiry *trade.Expiry) cells.Column {
	return cells.Expiry(expiry, "expiry contract_month maturity expiration")
}

// comment is the one column that is no data. It is written only where it is used, and names no version.
const comment = "comment"

// CommentColumn is the column with the operator's remarks.
func CommentColumn(text *string) cells.Column {
	c := longTextCell(text, "comment comments note notes remark remarks")
	c.Lenient = true
	return c
}

// after returns the columns of a dated row: its own, and then those of its origin.
func (o *Origin) after(own ...cells.Column) []cells.Column {
	return append(own,
		cells.Date(&o.ValidFrom, "valid_from"),
		cells.Date(&o.ValidTo, "valid_to"),
		cells.Date(&o.Confirmed, "confirmed"),
		cells.Word(parseMark)(&o.Mark, "mark"),
		textCell(&o.Source, "source"),
		CommentColumn(&o.Comment),
	)
}

func (r *Contract) columns() []cells.Column {
	return []cells.Column{
		cells.Date(&r.Date, "date business_day trade_date").Needed(),
		ProductColumn(&r.Product).Needed(),
		ExpiryColumn(&r.Expiry),
		cells.Date(&r.LastTradingDay, "last_trading_day last_trading_date ltd"),
		putCallCell(&r.PutCall, "put_call call_put"),
		zeroCell(&r.Strike, "strike strike_price"),
		cells.Of(table.Number, ParseVersion)(&r.Version, "version"),
		isinCell(&r.ISIN, "isin"),
		cells.AnyPrice(&r.Settlement, "previous_settlement settlement settlement_price"),
		marginCell(&r.Margin, "margin_parameter margin"),
		cells.AnyPrice(&r.DayHigh, "day_high high"),
		cells.AnyPrice(&r.DayLow, "day_low low"),
		cells.AnyPrice(&r.SyntheticHigh, "synthetic_high"),
		cells.AnyPrice(&r.SyntheticLow, "synthetic_low"),
		cells.AnyPrice(&r.UnderlyingPrice, "underlying_price"),
		cells.Of(table.Number, within(-trade.One, trade.One, ""))(&r.Delta, "delta"),
		volatilityCell(&r.Volatility, "volatility"),
		indexCell(&r.ExpiryIndex, "expiry_index"),
		cells.PositivePrice(&r.PointValue, "point_value"),
		flagCell(&r.American, "american"),
		flagCell(&r.Primary, "primary"),
		boolCell(&r.Estimated, "estimated"),
		cells.Date(&r.ExpirationDate, "expiration_date"),
		cells.Written(table.Text, parseInstrumentID, trade.InstrumentID.String)(&r.InstrumentID, "instrument_id"),
		CommentColumn(&r.Comment),
	}
}

// terms are the columns that products.csv shares with defaults.csv.
func (r *Product) terms() []cells.Column {
	return r.after(
		cells.Currency(&r.Currency, "currency ccy"),
		cells.Currency(&r.BaseCurrency, "base_currency"),
		cells.PositivePrice(&r.ContractValue, "contract_value"),
		cells.PositivePrice(&r.PointValue, "point_value"),
		cells.PositivePrice(&r.Tick, "tick tick_size"),
		minimumCell(&r.MinBlock, "min_block min_block_size"),
		quantityCell(&r.MaxQuantity, "max_quantity"),
		marginCell(&r.Margin, "margin_parameter margin"),
		clockCell(&r.Opens, "opens"),
		clockCell(&r.Closes, "closes"),
		clockCell(&r.LastDayCloses, "last_day_closes"),
		clockCell(&r.MarchCloses, "march_closes"),
		cells.Word(parseLastDayRule)(&r.LastDayRule, "last_day_rule"),
		flagCell(&r.Flex, "flex"),
		flagCell(&r.American, "american"),
		cells.Product(&r.Underlying, "underlying"),
	)
}

func (r *Product) defaultsColumns() []cells.Column {
	return append([]cells.Column{classCell(&r.Class, "class"), groupCell(&r.Group, "group")}, r.terms()...)
}

// columns takes product_id for T7's number.
func (r *Product) columns() []cells.Column {
	return slices.Concat([]cells.Column{
		cells.Product(&r.Product, "product symbol product_code").Needed(),
		textCell(&r.Name, "name product_name"),
		isinCell(&r.ProductISIN, "product_isin"),
		classCell(&r.Class, "class"),
		groupCell(&r.Group, "group"),
		cells.Word(ParseSymbol)(&r.UnderlyingSymbol, "underlying_symbol"),
		listCell(&r.VendorCodes, "vendor_codes"),
		cells.Of(table.Text, strategies.ParseTypes)(&r.InstrumentTypes, "instrument_types"),
		listCell(&r.SkippedProfiles, "skipped_profiles"),
	}, r.terms(), []cells.Column{
		cells.Of(table.Count, ParsePartition)(&r.Partition, "partition"),
		cells.Of(table.Count, ParseProductID)(&r.ProductID, "product_id"),
	})
}

// columnsByID is for a file with no other column for the product than product_id, which then means its code.
func (r *Product) columnsByID() []cells.Column {
	codeNotNumber := cells.Word(func(text string) (trade.ProductCode, error) {
		if _, err := ParseProductID(text); err == nil {
			return "", errors.New("looks like T7's number: add a column product, with Eurex's code")
		}
		return trade.ParseProductCode(text)
	})
	columns := r.columns()
	columns[0] = codeNotNumber(&r.Product, "product product_id").Needed()
	return columns[:len(columns)-1]
}

func (r *Profile) columns() []cells.Column {
	return r.after(
		ProductColumn(&r.Product).Needed(),
		cells.Word(trade.ParseType)(&r.TradeType, "trade_type type"),
		cells.Word(ParseInstrument)(&r.Instrument, "instrument_type"),
		indexCell(&r.FromExpiryIndex, "from_expiry_index"),
		minimumCell(&r.MinQuantity, "min_quantity min_qty"),
		quantityCell(&r.MinNonPrimary, "min_non_primary"),
		cells.PositivePrice(&r.Tick, "tick tick_size"),
		zeroCell(&r.FromPrice, "from_price"),
		quantityCell(&r.NonDisclosureLimit, "non_disclosure_limit"),
		cells.Of(table.Number, cells.Whole(2, 9999))(&r.MaxSides, "max_sides"),
		flagCell(&r.AllowBroker, "allow_broker"),
	)
}

func (r *AddOn) columns() []cells.Column {
	return r.after(
		ProductColumn(&r.Product),
		groupCell(&r.Group, "group"),
		classCell(&r.Class, "class"),
		cells.Of(table.Number, within(0, 100*trade.One, "%"))(&r.Percent, "percent"),
		cells.Of(table.Number, within(0, trade.MaxPrice, ""))(&r.Points, "points"),
	)
}

func (r *Holiday) columns() []cells.Column {
	return []cells.Column{
		cells.Date(&r.Date, "date holiday").Needed(),
		ProductColumn(&r.Product),
		groupCell(&r.Group, "group"),
		textCell(&r.Source, "source"),
		CommentColumn(&r.Comment),
	}
}

func (r *Parameter) columns() []cells.Column {
	name := cells.Word(oneOf(ParameterNames...))
	return r.after(name(&r.Name, "name parameter").Needed(), cells.AnyPrice(&r.Value, "value"))
}

func (r *VolaPair) columns() []cells.Column {
	return r.after(cells.Product(&r.Option, "option").Needed(), cells.Product(&r.Future, "future").Needed())
}

func (r *Alias) columns() []cells.Column {
	name := textCell(&r.Name, "alias")
	return []cells.Column{name.Needed(), ProductColumn(&r.Product).Needed(), CommentColumn(&r.Comment)}
}

func strategyColumns(r *strategies.Row) []cells.Column {
	return []cells.Column{
		textCell(&r.Name, "name").Needed(),
		textCell(&r.InstrumentType, "instrument_type"),
		longTextCell(&r.Legs, "legs"),
		numberTextCell(&r.FloorTicks, "floor_ticks"),
		textCell(&r.Hedge, "hedge"),
		numberTextCell(&r.MaxDelta, "max_delta"),
		textCell(&r.FirstQuarter, "first_quarter"),
		numberTextCell(&r.SubType, "subtype"),
		CommentColumn(&r.Comment),
	}
}
