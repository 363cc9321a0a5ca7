package reffile

import (
	"errors"
	"iter"
	"slices"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// column ties one header to one field of the row R, in both directions.
type column[R any] struct {
	table.Column
	read  func(*R, string) error
	write func(*R) string
	copy  func(to, from *R)
	// key columns say which thing a row is about; the others say something of it.
	key bool
	// since is the format that brought the column, or 0 for the first.
	since format
	// isComment marks the one column that is no data. It is written only where it is used, and names no version.
	isComment bool
}

func (c *column[R]) isFilledIn(rows iter.Seq[*R]) bool {
	for row := range rows {
		if c.write(row) != "" {
			return true
		}
	}
	return false
}

// codec is how one type of cell is read and written.
type codec[T comparable] struct {
	kind   table.Kind
	parse  func(string) (T, error)
	format func(T) string
}

func field[R any, T comparable](header string, c codec[T], at func(*R) *T, synonyms ...string) column[R] {
	return column[R]{
		Column: table.Column{Name: header, Kind: c.kind, Synonyms: synonyms},
		read: func(row *R, text string) (err error) {
			var value T
			if text != "" {
				value, err = c.parse(text)
			}
			*at(row) = value
			return err
		},
		write: func(row *R) string {
			var empty T
			if *at(row) == empty {
				return ""
			}
			return c.format(*at(row))
		},
		copy: func(to, from *R) { *at(to) = *at(from) },
	}
}

func key[R any](c column[R]) column[R] {
	c.key = true
	return c
}

func since[R any](f format, c column[R]) column[R] {
	c.since = f
	return c
}

func comment[R any](at func(*R) *string) column[R] {
	c := field("comment", longTextCell, at, "comments", "note", "notes", "remark", "remarks")
	c.isComment = true
	return c
}

func requiredKey[R any](c column[R]) column[R] {
	c.Required = true
	return key(c)
}

var (
	dateCell     = codec[trade.Date]{table.Date, trade.ParseDate, trade.Date.String}
	expiryCell   = codec[trade.Expiry]{table.Expiry, trade.ParseExpiry, trade.Expiry.String}
	productCell  = codec[trade.ProductCode]{table.Text, trade.ParseProductCode, name[trade.ProductCode]}
	classCell    = codec[trade.Class]{table.Text, trade.ParseClass, name[trade.Class]}
	currencyCell = codec[trade.Currency]{table.Text, trade.ParseCurrency, name[trade.Currency]}
	isinCell     = codec[trade.ISIN]{table.Text, trade.ParseISIN, name[trade.ISIN]}
	groupCell    = codec[string]{table.Text, parseGroup, name[string]}
	symbolCell   = codec[string]{table.Text, ParseSymbol, name[string]}
	listCell     = codec[List]{table.Text, parseList, func(l List) string { return formatText(string(l)) }}
	typesCell    = codec[strategies.Types]{table.Text, strategies.ParseTypes, strategies.Types.String}
	textCell     = codec[string]{table.Text, parseText, formatText}
	longTextCell = codec[string]{table.Text, parseLongText, formatText}
	priceCell    = codec[trade.NullPrice]{table.Number, cells.Price, trade.NullPrice.String}
	positiveCell = codec[trade.Price]{table.Number, parsePositive, trade.Price.String}
	marginCell   = codec[Margin]{table.Number, ParseMargin, Margin.String}
	minimumCell  = codec[trade.Quantity]{table.Count, parseMinimum, formatMinimum}
	quantityCell = codec[trade.Quantity]{table.Count, parseQuantity, trade.Quantity.String}
	indexCell    = codec[int]{table.Number, cells.Whole(0, 9999), formatWhole[int]}
	sidesCell    = codec[int]{table.Number, cells.Whole(2, 9999), formatWhole[int]}
	versionCell  = codec[uint8]{table.Number, ParseVersion, formatWhole[uint8]}
	clockCell    = codec[Clock]{table.Clock, ParseClock, Clock.String}
	flagCell     = codec[Flag]{table.Bool, ParseFlag, Flag.String}
	boolCell     = codec[bool]{table.Bool, func(s string) (bool, error) {
		flag, err := ParseFlag(s)
		return flag == Yes, err
	}, func(bool) string { return Yes.String() }}
	instrumentIDCell = codec[trade.InstrumentID]{table.Text, parseInstrumentID, trade.InstrumentID.String}
	// zeroCell is for figures where 0 says the same as an empty cell.
	zeroCell = codec[trade.Price]{table.Number, func(s string) (trade.Price, error) {
		p, err := within(0, trade.MaxPrice, "")(s)
		return p.Price, err
	}, trade.Price.String}
)

func rangeCell(low, high trade.Price, unit string) codec[trade.NullPrice] {
	return codec[trade.NullPrice]{table.Number, within(low, high, unit), trade.NullPrice.String}
}

func originColumns[R any, P Dated[R]]() []column[R] {
	at := func(r *R) *Origin { return P(r).Dating() }
	return []column[R]{
		key(field("valid_from", dateCell, func(r *R) *trade.Date { return &at(r).ValidFrom })),
		key(field("valid_to", dateCell, func(r *R) *trade.Date { return &at(r).ValidTo })),
		field("confirmed", dateCell, func(r *R) *trade.Date { return &at(r).Confirmed }),
		field("mark", codec[trade.Mark]{table.Text, parseMark, name[trade.Mark]}, func(r *R) *trade.Mark { return &at(r).Mark }),
		key(field("source", textCell, func(r *R) *string { return &at(r).Source })),
		comment(func(r *R) *string { return &at(r).Comment }),
	}
}

var productSynonyms = []string{"symbol", "product_id", "product_code"}

var contractsFile = file[Contract]{name: "contracts", check: (*Contract).check, columns: []column[Contract]{
	requiredKey(field("date", dateCell, func(r *Contract) *trade.Date { return &r.Date }, "business_day", "trade_date")),
	requiredKey(field("product", productCell, func(r *Contract) *trade.ProductCode { return &r.Product }, productSynonyms...)),
	key(field("expiry", expiryCell, func(r *Contract) *trade.Expiry { return &r.Expiry }, "contract_month", "maturity", "expiration")),
	field("last_trading_day", dateCell, func(r *Contract) *trade.Date { return &r.LastTradingDay }, "last_trading_date", "ltd"),
	key(field("put_call", codec[trade.PutCall]{table.Text, trade.ParsePutCall, func(p trade.PutCall) string { return string(p[:1]) }},
		func(r *Contract) *trade.PutCall { return &r.PutCall }, "call_put")),
	key(field("strike", zeroCell, func(r *Contract) *trade.Price { return &r.Strike }, "strike_price")),
	key(field("version", versionCell, func(r *Contract) *uint8 { return &r.Version })),
	field("isin", isinCell, func(r *Contract) *trade.ISIN { return &r.ISIN }),
	field("previous_settlement", priceCell, func(r *Contract) *trade.NullPrice { return &r.Settlement }, "settlement", "settlement_price"),
	field("margin_parameter", marginCell, func(r *Contract) *Margin { return &r.Margin }, "margin"),
	field("day_high", priceCell, func(r *Contract) *trade.NullPrice { return &r.DayHigh }, "high"),
	field("day_low", priceCell, func(r *Contract) *trade.NullPrice { return &r.DayLow }, "low"),
	field("synthetic_high", priceCell, func(r *Contract) *trade.NullPrice { return &r.SyntheticHigh }),
	field("synthetic_low", priceCell, func(r *Contract) *trade.NullPrice { return &r.SyntheticLow }),
	field("underlying_price", priceCell, func(r *Contract) *trade.NullPrice { return &r.UnderlyingPrice }),
	field("delta", rangeCell(-trade.One, trade.One, ""), func(r *Contract) *trade.NullPrice { return &r.Delta }),
	field("volatility", codec[trade.Price]{table.Number, parseVolatility, func(v trade.Price) string { return v.String() + "%" }},
		func(r *Contract) *trade.Price { return &r.Volatility }),
	field("expiry_index", indexCell, func(r *Contract) *int { return &r.ExpiryIndex }),
	field("point_value", positiveCell, func(r *Contract) *trade.Price { return &r.PointValue }),
	field("american", flagCell, func(r *Contract) *Flag { return &r.American }),
	field("primary", flagCell, func(r *Contract) *Flag { return &r.Primary }),
	field("estimated", boolCell, func(r *Contract) *bool { return &r.Estimated }),
	since(format2, field("expiration_date", dateCell, func(r *Contract) *trade.Date { return &r.ExpirationDate })),
	since(format2, field("instrument_id", instrumentIDCell,
		func(r *Contract) *trade.InstrumentID { return &r.InstrumentID })),
	comment(func(r *Contract) *string { return &r.Comment }),
}}

var (
	classColumn = field("class", classCell, func(r *Product) *trade.Class { return &r.Class })
	groupColumn = field("group", groupCell, func(r *Product) *string { return &r.Group })
	termColumns = append([]column[Product]{
		field("currency", currencyCell, func(r *Product) *trade.Currency { return &r.Currency }, "ccy"),
		field("base_currency", currencyCell, func(r *Product) *trade.Currency { return &r.BaseCurrency }),
		field("contract_value", positiveCell, func(r *Product) *trade.Price { return &r.ContractValue }),
		field("point_value", positiveCell, func(r *Product) *trade.Price { return &r.PointValue }),
		field("tick", positiveCell, func(r *Product) *trade.Price { return &r.Tick }, "tick_size"),
		field("min_block", minimumCell, func(r *Product) *trade.Quantity { return &r.MinBlock }, "min_block_size"),
		field("max_quantity", quantityCell, func(r *Product) *trade.Quantity { return &r.MaxQuantity }),
		field("margin_parameter", marginCell, func(r *Product) *Margin { return &r.Margin }, "margin"),
		field("opens", clockCell, func(r *Product) *Clock { return &r.Opens }),
		field("closes", clockCell, func(r *Product) *Clock { return &r.Closes }),
		field("last_day_closes", clockCell, func(r *Product) *Clock { return &r.LastDayCloses }),
		field("march_closes", clockCell, func(r *Product) *Clock { return &r.MarchCloses }),
		field("last_day_rule", codec[LastDayRule]{table.Text, parseLastDayRule, name[LastDayRule]}, func(r *Product) *LastDayRule { return &r.LastDayRule }),
		field("flex", flagCell, func(r *Product) *Flag { return &r.Flex }),
		field("american", flagCell, func(r *Product) *Flag { return &r.American }),
		field("underlying", productCell, func(r *Product) *trade.ProductCode { return &r.Underlying }),
	}, originColumns[Product]()...)
)

// productsFile takes product_id for T7's number. A file with no other column for the product means its code by it.
var productsFile = file[Product]{
	name: "products", check: (*Product).check,
	columns: slices.Concat([]column[Product]{productColumn(productCell, "symbol", "product_code")}, productColumns, []column[Product]{
		since(format3, field("product_id", codec[ProductID]{table.Count, ParseProductID, formatWhole[ProductID]},
			func(r *Product) *ProductID { return &r.ProductID })),
	}),
	otherwise: slices.Concat([]column[Product]{productColumn(codeNotNumberCell, "product_id")}, productColumns),
}

func productColumn(cell codec[trade.ProductCode], synonyms ...string) column[Product] {
	return requiredKey(field("product", cell, func(r *Product) *trade.ProductCode { return &r.Product }, synonyms...))
}

var codeNotNumberCell = codec[trade.ProductCode]{table.Text, func(text string) (trade.ProductCode, error) {
	if _, err := ParseProductID(text); err == nil {
		return "", errors.New("looks like T7's number: add a column product, with Eurex's code")
	}
	return trade.ParseProductCode(text)
}, name[trade.ProductCode]}

var productColumns = slices.Concat([]column[Product]{
	field("name", textCell, func(r *Product) *string { return &r.Name }, "product_name"),
	field("product_isin", isinCell, func(r *Product) *trade.ISIN { return &r.ProductISIN }),
	classColumn, groupColumn,
	since(format2, field("underlying_symbol", symbolCell, func(r *Product) *string { return &r.UnderlyingSymbol })),
	since(format2, field("vendor_codes", listCell, func(r *Product) *List { return &r.VendorCodes })),
	since(format2, field("instrument_types", typesCell,
		func(r *Product) *strategies.Types { return &r.InstrumentTypes })),
	since(format2, field("skipped_profiles", listCell, func(r *Product) *List { return &r.SkippedProfiles })),
}, termColumns, []column[Product]{
	since(format3, field("partition", codec[Partition]{table.Count, ParsePartition, formatWhole[Partition]},
		func(r *Product) *Partition { return &r.Partition })),
})

var defaultsFile = file[Product]{name: "defaults", check: (*Product).check,
	columns: slices.Concat([]column[Product]{key(classColumn), key(groupColumn)}, termColumns)}

var profilesFile = file[Profile]{
	name: "profiles", check: (*Profile).check, needs: (*Profile).needs,
	columns: append([]column[Profile]{
		requiredKey(field("product", productCell, func(r *Profile) *trade.ProductCode { return &r.Product }, productSynonyms...)),
		key(field("trade_type", codec[trade.Type]{table.Text, trade.ParseType, name[trade.Type]}, func(r *Profile) *trade.Type { return &r.TradeType }, "type")),
		key(field("instrument_type", codec[Instrument]{table.Text, ParseInstrument, name[Instrument]},
			func(r *Profile) *Instrument { return &r.Instrument })),
		key(field("from_expiry_index", indexCell, func(r *Profile) *int { return &r.FromExpiryIndex })),
		field("min_quantity", minimumCell, func(r *Profile) *trade.Quantity { return &r.MinQuantity }, "min_qty"),
		field("min_non_primary", quantityCell, func(r *Profile) *trade.Quantity { return &r.MinNonPrimary }),
		field("tick", positiveCell, func(r *Profile) *trade.Price { return &r.Tick }, "tick_size"),
		key(field("from_price", zeroCell, func(r *Profile) *trade.Price { return &r.FromPrice })),
		field("non_disclosure_limit", quantityCell, func(r *Profile) *trade.Quantity { return &r.NonDisclosureLimit }),
		field("max_sides", sidesCell, func(r *Profile) *int { return &r.MaxSides }),
		since(format2, field("allow_broker", flagCell, func(r *Profile) *Flag { return &r.AllowBroker })),
	}, originColumns[Profile]()...),
}

var addOnsFile = file[AddOn]{name: "addons", check: (*AddOn).check, columns: append([]column[AddOn]{
	key(field("product", productCell, func(r *AddOn) *trade.ProductCode { return &r.Product }, productSynonyms...)),
	key(field("group", groupCell, func(r *AddOn) *string { return &r.Group })),
	key(field("class", classCell, func(r *AddOn) *trade.Class { return &r.Class })),
	field("percent", rangeCell(0, 100*trade.One, "%"), func(r *AddOn) *trade.NullPrice { return &r.Percent }),
	field("points", rangeCell(0, trade.MaxPrice, ""), func(r *AddOn) *trade.NullPrice { return &r.Points }),
}, originColumns[AddOn]()...)}

var holidaysFile = file[Holiday]{name: "holidays", check: func(*Holiday) (string, error) { return "", nil }, columns: []column[Holiday]{
	requiredKey(field("date", dateCell, func(r *Holiday) *trade.Date { return &r.Date }, "holiday")),
	key(field("product", productCell, func(r *Holiday) *trade.ProductCode { return &r.Product }, productSynonyms...)),
	key(field("group", groupCell, func(r *Holiday) *string { return &r.Group })),
	key(field("source", textCell, func(r *Holiday) *string { return &r.Source })),
	comment(func(r *Holiday) *string { return &r.Comment }),
}}

var parametersFile = file[Parameter]{name: "parameters", check: (*Parameter).check, columns: append([]column[Parameter]{
	requiredKey(field("name", codec[string]{table.Text, parseParameter, name[string]}, func(r *Parameter) *string { return &r.Name }, "parameter")),
	field("value", priceCell, func(r *Parameter) *trade.NullPrice { return &r.Value }),
}, originColumns[Parameter]()...)}

var volaPairsFile = file[VolaPair]{name: "vola_pairs", check: func(r *VolaPair) (string, error) { return r.check() }, columns: append([]column[VolaPair]{
	requiredKey(field("option", productCell, func(r *VolaPair) *trade.ProductCode { return &r.Option })),
	requiredKey(field("future", productCell, func(r *VolaPair) *trade.ProductCode { return &r.Future })),
}, originColumns[VolaPair]()...)}

var errEmpty = errors.New("is empty")
