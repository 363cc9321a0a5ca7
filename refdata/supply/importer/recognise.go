package importer

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
)

var errBlotter = foreign("holds trades: `tesgate check` judges a blotter, and `tesgate settle` takes a trade tape")

// layout is a kind of table, known by its headers.
type layout struct {
	// needs lists sets of headers, apart by spaces; the table has one of each set.
	needs []string
	// never lists headers that the table does not have.
	never string
	// own is the folder's file with this layout, if there is one. Otherwise read takes it, or it is foreign.
	own     string
	read    func(*batch, input, table.Options) error
	foreign foreign
}

var (
	productHeaders = headersOf(productColumn)
	// ownHeaders are the words by which the folder's own files differ from other people's lists.
	ownContractHeaders = "previous_settlement last_trading_day put_call strike day_high day_low synthetic_high synthetic_low underlying_price expiry_index instrument_id"
	ownProductHeaders  = "class point_value min_block max_quantity opens closes last_day_closes last_day_rule flex valid_from valid_to"
)

// layouts are tried in order.
var layouts = []layout{
	{needs: []string{"MarketSegment", "StartPrice", "NumberOfTrades"},
		foreign: "holds one-minute bars of Deutsche Börse's Public Dataset: no command takes bars; `tesgate settle` needs single trades"},
	{needs: []string{"Date", "Open", "High", "Low"}, never: productHeaders,
		foreign: "is a price history that names no contract: no command takes it; a contracts.csv takes one day's prices, and `tesgate feed` the day's range"},
	{needs: []string{"contract_month", "expiry_date"}, never: "date " + headersOf(marginColumns[marginValue]),
		foreign: "is a list of expiry dates without a business day: no command takes it; contracts come from a settlement price file, `tesgate refdata sync` or a contracts.csv"},
	{needs: []string{"price", "quantity qty"}, foreign: errBlotter},
	{needs: []string{"InstrumentSubTypeID", "ShortName"}, read: readCatalogue},
	{needs: []string{"Symbol", "InstrumentType", "market"}, read: readTradingParameters},
	{needs: []string{"name", "legs"}, own: "strategies"},
	{needs: []string{"alias", productHeaders}, own: "aliases"},
	{needs: []string{productHeaders, "StartTES", "EndTES"}, read: readHours},
	{needs: []string{"open", "close"}, never: productHeaders, read: readSessions},
	{needs: []string{"date", "status"}, never: productHeaders, read: readDayByDay},
	{needs: []string{"holiday"}, never: productHeaders + " date group source comment name", read: readHolidayMatrix},
	{needs: []string{productHeaders, "GROUP_ID"}, read: readGroups},
	{needs: []string{productHeaders, "ProductType ProductLine"}, never: headersOf(marginColumns[marginValue]), read: readProductList},
	{needs: []string{productHeaders, "trade_type instrument_type from_expiry_index min_quantity non_disclosure_limit max_sides"}, own: "profiles"},
	{needs: []string{"percent points"}, own: "addons"},
	{needs: []string{productHeaders, "date business_day trade_date", ownContractHeaders}, own: "contracts"},
	{needs: []string{productHeaders, ownProductHeaders}, own: "products"},
	{needs: []string{productHeaders, headersOf(listColumns[listMinimum])}, read: readProductList},
	{needs: []string{productHeaders, headersOf(marginColumns[marginValue])}, read: readMargins},
	{needs: []string{productHeaders, "date business_day trade_date", "expiry contract_month"}, own: "contracts"},
	{needs: []string{"date holiday", "holiday product group"}, own: "holidays"},
	{needs: []string{productHeaders, "group tick currency partition"}, own: "products"},
	{needs: []string{"product", "product_id"}, own: "products"},
	{needs: []string{"class group", ownProductHeaders + " tick"}, never: productHeaders, own: "defaults"},
	{needs: []string{"name parameter", "value"}, own: "parameters"},
	{needs: []string{"option", "future"}, own: "vola_pairs"},
}

func headersOf(c table.Column) string {
	return strings.Join(append([]string{c.Name}, c.Synonyms...), " ")
}

func hasOneOf(headers map[string]bool, set string) bool {
	return slices.ContainsFunc(strings.Fields(set), func(header string) bool { return headers[table.Key(header)] })
}

func (l *layout) fits(headers map[string]bool) bool {
	return !hasOneOf(headers, l.never) && !slices.ContainsFunc(l.needs, func(set string) bool { return !hasOneOf(headers, set) })
}

// headersIn finds the header row by the words of all layouts.
func headersIn(in input, o table.Options) (map[string]bool, error) {
	var columns []table.Column
	for _, l := range layouts {
		for _, header := range strings.Fields(strings.Join(l.needs, " ")) {
			columns = append(columns, table.Column{Name: header})
		}
	}
	reader, err := table.Open(in.name, in.fromStart(), columns, o)
	if err != nil {
		return nil, err
	}
	headers := map[string]bool{}
	for _, header := range reader.Header() {
		headers[table.Key(header)] = true
	}
	return headers, nil
}

func (r *reading) table(b *batch, in input) error {
	o := r.Table
	o.MaxBytes = MaxBytes
	headers, err := headersIn(in, o)
	if err != nil && !errors.Is(err, table.ErrNoHeader) {
		return err
	}
	var found layout
	if i := slices.IndexFunc(layouts, func(l layout) bool { return l.fits(headers) }); i >= 0 {
		found = layouts[i]
	}
	// The folder's files differ by so few headers that their names are the better guide.
	if kind, ok := reffile.Kind(strings.TrimSuffix(in.name, ".gz")); ok && found.read == nil && found.foreign == "" {
		found.own = kind
	}
	switch {
	case found.foreign != "":
		return found.foreign
	case found.read != nil:
		b.source, in.headers = clip(filepath.Base(in.name)), headers
		return found.read(b, in, o)
	case found.own == "":
		return fmt.Errorf("%s is none of the files that import takes: a settlement price file, a product list, margin parameters "+
			"(columns product and margin_parameter), a calendar, T7's strategies or trading parameters, "+
			"a saved answer of the API, or a file of a reference data folder", in.name)
	}
	data, err := reffile.ReadFile(found.own, in.name, in.fromStart(), o)
	b.kind = "rows of " + found.own + ".csv"
	r.own(b, data)
	return err
}
