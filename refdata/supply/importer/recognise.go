package importer

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
)

var errBlotter = foreign("holds trades: `tesgate check` judges a blotter, and `tesgate settle` takes a trade tape")

// layout is a kind of table, known by its headers.
type layout struct {
	// needs lists sets of headers: the table has one of each set. Commas separate the sets, and spaces the headers.
	needs string
	// never lists headers that the table does not have.
	never string
	// own is the folder's file with this layout, if there is one. Otherwise read takes it, or it is foreign.
	own     string
	read    func(*batch, input) error
	foreign foreign
}

const (
	// ownHeaders are the words by which the folder's own files differ from other people's lists.
	ownContractHeaders = "previous_settlement last_trading_day put_call strike day_high day_low synthetic_high " +
		"synthetic_low underlying_price expiry_index instrument_id"
	ownProductHeaders = "class point_value min_block max_quantity opens closes last_day_closes last_day_rule flex " +
		"valid_from valid_to"
	ownProfileHeaders = "trade_type instrument_type from_expiry_index min_quantity non_disclosure_limit max_sides"
)

// layouts are tried in order.
var layouts = []layout{
	{needs: "MarketSegment, StartPrice, NumberOfTrades", foreign: "holds one-minute bars of Deutsche Börse's " +
		"Public Dataset: no command takes bars; `tesgate settle` needs single trades"},
	{needs: "Date, Open, High, Low", never: productHeaders, foreign: "is a price history that names no contract: " +
		"no command takes it; a contracts.csv takes one day's prices, and `tesgate feed` the day's range"},
	{needs: "contract_month, expiry_date", never: "date " + marginHeaders,
		foreign: "is a list of expiry dates without a business day: no command takes it; " +
			"contracts come from a settlement price file, `tesgate refdata sync` or a contracts.csv"},
	{needs: "price, quantity qty", foreign: errBlotter},
	{needs: "InstrumentSubTypeID, ShortName", read: readCatalogue},
	{needs: "Symbol, InstrumentType, market", read: readTradingParameters},
	{needs: "name, legs", own: "strategies"},
	{needs: productHeaders + ", alias", own: "aliases"},
	{needs: productHeaders + ", StartTES, EndTES", read: readHours},
	{needs: "open, close", never: productHeaders, read: readSessions},
	{needs: "date, status", never: productHeaders, read: readDayByDay},
	{needs: "holiday", never: productHeaders + " date group source comment name", read: readHolidayMatrix},
	{needs: productHeaders + ", GROUP_ID", read: readGroups},
	{needs: productHeaders + ", ProductType ProductLine", never: marginHeaders, read: readProductList},
	{needs: productHeaders + ", " + ownProfileHeaders, own: "profiles"},
	{needs: "percent points", own: "addons"},
	{needs: productHeaders + ", date business_day trade_date, " + ownContractHeaders, own: "contracts"},
	{needs: productHeaders + ", " + ownProductHeaders, own: "products"},
	{needs: productHeaders + ", " + minimumHeaders, read: readProductList},
	{needs: productHeaders + ", " + marginHeaders, read: readMargins},
	{needs: productHeaders + ", date business_day trade_date, expiry contract_month", own: "contracts"},
	{needs: "date holiday, holiday product group", own: "holidays"},
	{needs: productHeaders + ", group tick currency partition", own: "products"},
	{needs: "product, product_id", own: "products"},
	{needs: "class group, tick " + ownProductHeaders, never: productHeaders, own: "defaults"},
	{needs: "name parameter, value", own: "parameters"},
	{needs: "option, future", own: "vola_pairs"},
}

func isOneOf(header, set string) bool {
	return slices.Contains(seq.Map(strings.Fields(set), table.Key), table.Key(header))
}

// named returns the table's header that is in the set, or "".
func (in input) named(set string) string {
	for _, header := range in.header {
		if isOneOf(header, set) {
			return header
		}
	}
	return ""
}

func (in input) has(set string) bool { return in.named(set) != "" }

func (in input) fits(l layout) bool {
	lacks := func(set string) bool { return !in.has(set) }
	return lacks(l.never) && !slices.ContainsFunc(strings.Split(l.needs, ","), lacks)
}

func (in input) open(columns ...cells.Column) (cells.Reader, error) {
	return cells.Open(in.name, in.fromStart(), in.options, columns...)
}

// each calls use for every row, once it is in the columns' variables.
func (in input) each(columns []cells.Column, use func() error) error {
	reader, err := in.open(columns...)
	if err != nil {
		return err
	}
	return reader.Each(use)
}

// table finds the header row by the words of all layouts, and reads the file by the first that fits.
func (r *reading) table(b *batch, in input) error {
	var words []table.Column
	for _, l := range layouts {
		for header := range strings.FieldsSeq(strings.ReplaceAll(l.needs, ",", "")) {
			words = append(words, table.Column{Name: header})
		}
	}
	in.options = r.Table
	in.options.MaxBytes = MaxBytes
	reader, err := table.Open(in.name, in.fromStart(), words, in.options)
	if err == nil {
		in.header = reader.Header()
	} else if !errors.Is(err, table.ErrNoHeader) {
		return err
	}
	var found layout
	if i := slices.IndexFunc(layouts, in.fits); i >= 0 {
		found = layouts[i]
	}
	// The folder's files differ by so few headers that their names are the better guide.
	named, _ := reffile.Kind(strings.TrimSuffix(in.name, ".gz"))
	own := cmp.Or(named, found.own)
	switch {
	case found.foreign != "":
		return found.foreign
	case found.read != nil:
		b.source = clip(filepath.Base(in.name))
		return found.read(b, in)
	case own == "":
		return fmt.Errorf("%s is none of the files that import takes: a settlement price file, a product list, "+
			"margin parameters (columns product and margin_parameter), a calendar, T7's strategies or trading "+
			"parameters, a saved answer of the API, or a file of a reference data folder", in.name)
	}
	data, err := reffile.ReadFile(own, in.name, in.fromStart(), in.options)
	b.kind = "rows of " + own + ".csv"
	r.own(b, data)
	return err
}
