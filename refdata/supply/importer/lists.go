package importer

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

var productColumn = table.Column{Name: "product", Required: true,
	Synonyms: []string{"symbol", "product_id", "product_code", "eurex_code", "eurex_symbol", "produkt"}}

const (
	listProduct = iota
	listName
	listISIN
	listType
	listTypeCode
	listCurrency
	listTick
	listTickValue
	listUnits
	listMinimum
	listMaximum
	listUnderlying
	listUnderlyingKind
	listGroup
	listBloomberg
	listReuters
	listPartition
	listProductID
)

var listColumns = []table.Column{
	listProduct:   productColumn,
	listName:      {Name: "name", Synonyms: []string{"product_name"}},
	listISIN:      {Name: "product_isin"},
	listType:      {Name: "product_type"},
	listTypeCode:  {Name: "type", Synonyms: []string{"product_type_symbol", "product_type_code"}},
	listCurrency:  {Name: "currency", Synonyms: []string{"cur", "ccy"}},
	listTick:      {Name: "tick_size", Synonyms: []string{"tick"}, Kind: table.Number},
	listTickValue: {Name: "tick_value", Kind: table.Number},
	listUnits:     {Name: "contract_size", Synonyms: []string{"trad_unit", "trading_unit"}, Kind: table.Number},
	listMinimum: {Name: "min_block_size", Kind: table.Count, Synonyms: []string{"min_block", "block_size", "minimum_block", "minimum_block_size",
		"min_block_trade_size", "minimum_block_trade_size", "block_trade_size", "block_minimum", "min_lot_size"}},
	listMaximum:        {Name: "max_tes_qty", Synonyms: []string{"max_tes_qty_tsl"}, Kind: table.Count},
	listUnderlying:     {Name: "underlying"},
	listUnderlyingKind: {Name: "underlying_category"},
	listGroup:          {Name: "group_id", Synonyms: []string{"group"}},
	listBloomberg: {Name: "bloomberg", Synonyms: []string{"code_link", "bloomberg_code",
		"bloomberg_ticker", "bbg", "bbg_code", "bbg_ticker"}},
	listReuters:   {Name: "reuters", Synonyms: []string{"reuters_code", "ric", "refinitiv", "refinitiv_code"}},
	listPartition: {Name: "partition", Synonyms: []string{"partition_id"}, Kind: table.Count},
	listProductID: {Name: "market_segment_id", Kind: table.Count},
}

// openTable lets Product stand beside the API's numeric ProductID.
func openTable(in input, columns []table.Column, o table.Options) (*table.Reader, error) {
	if in.headers["product"] {
		columns = append([]table.Column{{Name: productColumn.Name, Required: true}}, columns[1:]...)
		if last := &columns[len(columns)-1]; last.Name == listColumns[listProductID].Name {
			last.Synonyms = []string{"product_id"}
		}
	}
	return table.Open(in.name, in.fromStart(), columns, o)
}

// readList reads a list of products. One without block sizes is Eurex's own, and is of the other kind.
func (b *batch) readList(in input, o table.Options, kind, eurexKind string, add func(*cells.Row, firstRows)) error {
	reader, err := openTable(in, listColumns, o)
	if err != nil {
		return err
	}
	b.kind = kind
	if !reader.Has(listMinimum) {
		b.kind, b.mark = eurexKind, trade.Published
	}
	if err := b.checkColumns(reader); err != nil {
		return err
	}
	seen := firstRows{}
	return b.listRead(cells.Each(reader, func(row *cells.Row) { add(row, seen) }))
}

// readProductList reads Eurex's product specification, the API's product infos saved as a table, and lists of block
// sizes.
func readProductList(b *batch, in input, o table.Options) error {
	const kind, eurexKind = "a product list with block sizes", "Eurex's product specification"
	return b.readList(in, o, kind, eurexKind, func(row *cells.Row, seen firstRows) {
		p := reffile.Product{
			Product: cells.Get(row, listProduct, trade.ParseProductCode), Name: clip(row.Text(listName)),
			Currency: cells.Get(row, listCurrency, trade.ParseCurrency), Tick: cells.Get(row, listTick, positivePrice),
			MinBlock: cells.Get(row, listMinimum, parseBlockSize), MaxQuantity: cells.Get(row, listMaximum, cells.Positive(trade.ParseQuantity)),
		}
		p.PointValue = pointValue(p.Tick, cells.Get(row, listTickValue, positivePrice), cells.Get(row, listUnits, positivePrice))
		p.Class = b.classify(p.Product, p.Name, row.Text(listType), row.Text(listTypeCode))
		p.ProductISIN, p.Group = b.isin(row.Text(listISIN), p.Product), b.group(row.Text(listGroup), p.Product)
		p.VendorCodes = p.VendorCodes.With(clip(row.Text(listBloomberg))).With(clip(row.Text(listReuters)))
		p.ProductID = cells.Get(row, listProductID, reffile.ParseProductID)
		p.Partition = cells.Get(row, listPartition, reffile.ParsePartition)
		setUnderlying(&p, row.Text(listUnderlying), row.Text(listUnderlyingKind))
		if b.addListed(row, seen, p) && p.MinBlock == reffile.NotAdmitted {
			b.note(`products with "No" or "-" for a block size: taken as not admitted`, p.Product)
		}
	})
}

// narrowing are headers by which a block size holds for a part of a product only.
var narrowing = headersOf(marginColumns[marginExpiry]) + " TESType MinExpiryRange ExpirationIndex"

// checkColumns looks among a list's unread columns for those that the operator would expect to count.
func (b *batch) checkColumns(reader *table.Reader) error {
	for _, header := range reader.Extra() {
		among := func(set string) bool { return hasOneOf(map[string]bool{table.Key(header): true}, set) }
		switch {
		case reader.Has(listMinimum) && among(narrowing):
			return fmt.Errorf("%s has the column %.40q, yet a list's block size holds for all of a product's blocks: remove it, or give finer minimums in a profiles.csv", b.name, header)
		case among(headersOf(marginColumns[marginValue])):
			b.noteText("columns skipped: margin parameters need a file of their own", clip(header))
		}
	}
	return nil
}

type firstRows map[trade.ProductCode]listed

// listed is a product's first row in a list.
type listed struct {
	reffile.Product
	line int
}

func (b *batch) addListed(row *cells.Row, seen firstRows, p reffile.Product) bool {
	first, repeated := seen[p.Product]
	first.Name = p.Name
	first.VendorCodes = p.VendorCodes
	switch {
	case p.Product == "TOTAL" || p.Product == "SUMME":
		b.note("rows skipped: they are sums", p.Product)
		return false
	case !repeated:
		seen[p.Product], b.products = listed{p, row.Line()}, append(b.products, p)
	case first.Product == p:
		b.note("rows skipped: they repeat an earlier one", p.Product)
	default:
		row.Fail(listProduct, fmt.Errorf("%s has other figures in line %d", p.Product, first.line))
	}
	return !repeated
}

func (b *batch) listRead(err error) error {
	if err == nil && len(b.products) == 0 && len(b.notes) == 0 {
		return fmt.Errorf("%s has a header but no rows", b.name)
	}
	b.took = count(len(b.products), "product") + ", " + b.span()
	return err
}

func parseBlockSize(s string) (trade.Quantity, error) {
	switch strings.ToLower(s) {
	case "no", "-", "–", "nein":
		return reffile.NotAdmitted, nil
	}
	size, err := trade.ParseQuantity(s)
	if err != nil || size < 1 || size > 999_999_999 {
		return 0, errors.New("is not a number of contracts, or No for a product that is not admitted")
	}
	return size, nil
}

func (b *batch) isin(text string, product trade.ProductCode) trade.ISIN {
	isin, err := trade.ParseISIN(text)
	if err != nil && text != "" {
		b.note("with an ISIN that is not valid, which is left out", product)
	}
	return isin
}

var groupForm = regexp.MustCompile(`^[A-Za-z]{2}\d\d$`)

func (b *batch) group(text string, product trade.ProductCode) string {
	if groupForm.MatchString(text) {
		return strings.ToUpper(text)
	} else if text != "" {
		b.note("with a group that is not of the form US01, which is left out", product)
	}
	return ""
}

// setUnderlying goes by the category, since the symbol of a share or an index may happen to be a product's code.
func setUnderlying(p *reffile.Product, symbol, category string) {
	// A symbol that cannot be read leaves the product on its own.
	if strings.EqualFold(category, "FUTURES") {
		p.Underlying, _ = trade.ParseProductCode(symbol)
	} else {
		p.UnderlyingSymbol, _ = reffile.ParseSymbol(symbol)
	}
}

// readGroups reads Eurex's productlist.csv. Its tick is the order book's, so it stays out.
func readGroups(b *batch, in input, o table.Options) error {
	const kind, eurexKind = "a product list with groups and block sizes", "Eurex's product list with groups"
	return b.readList(in, o, kind, eurexKind, func(row *cells.Row, seen firstRows) {
		// Eurex writes more fields than the header has, so only a row with too few is a fault.
		// A row whose fields have slipped shows by its currency.
		if len(row.Cells()) < len(row.Header()) {
			row.Fail(-1, row.RowErr())
		}
		text := func(col int) string {
			if at := row.Position(col); at >= 0 && at < len(row.Cells()) {
				return strings.Clone(row.Cells()[at])
			}
			return ""
		}
		code, err := trade.ParseProductCode(text(listProduct))
		if err != nil {
			row.Fail(listProduct, fmt.Errorf("%.60q %w", text(listProduct), err))
		}
		p := reffile.Product{Product: code, Name: clip(text(listName))}
		if p.Currency, err = trade.ParseCurrency(text(listCurrency)); err != nil && text(listCurrency) != "" {
			b.note("rows skipped: their fields have slipped", code)
			return
		}
		p.Class = b.classify(code, p.Name, text(listType), text(listTypeCode))
		p.ProductISIN, p.Group = b.isin(text(listISIN), code), b.group(text(listGroup), code)
		if row.RowErr() == nil {
			p.MinBlock = cells.Get(row, listMinimum, parseBlockSize)
		} else if row.Has(listMinimum) {
			b.note("block sizes left out: their rows have more fields than the header", code)
		}
		b.addListed(row, seen, p)
	})
}
