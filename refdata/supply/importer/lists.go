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

// The headers by which a list is recognised too.
const (
	productHeaders = "product symbol product_id product_code eurex_code eurex_symbol produkt"
	minimumHeaders = "min_block_size min_block block_size minimum_block minimum_block_size min_block_trade_size " +
		"minimum_block_trade_size block_trade_size block_minimum min_lot_size"
)

// productColumn lets Product stand beside the API's numeric ProductID.
func (in input) productColumn(code *trade.ProductCode) cells.Column {
	if in.has("product") {
		return cells.Product(code, "product").Needed()
	}
	return cells.Product(code, productHeaders).Needed()
}

// spec is a product as Eurex's lists and its API give it.
type spec struct {
	reffile.Product
	isin, group, productType, typeCode, underlying, category string
	tickValue, units                                         trade.Price
}

// names returns the columns that say what a product is.
func (s *spec) names(in input) []cells.Column {
	return []cells.Column{
		in.productColumn(&s.Product.Product),
		cells.Text(&s.Name, "name product_name"),
		cells.Text(&s.isin, "product_isin"),
		cells.Text(&s.productType, "product_type"),
		cells.Text(&s.typeCode, "type product_type_symbol product_type_code"),
		cells.Text(&s.group, "group_id group"),
	}
}

var groupForm = regexp.MustCompile(`^[A-Za-z]{2}\d\d$`)

// productOf works out the terms that a spec implies.
func (b *batch) productOf(s *spec) reffile.Product {
	p := s.Product
	p.Name = clip(p.Name)
	p.Class = b.classify(p.Product, p.Name, s.productType, s.typeCode)
	p.ProductISIN = b.isin(s.isin, p.Product)
	p.PointValue = pointValue(p.Tick, s.tickValue, s.units)
	if groupForm.MatchString(s.group) {
		p.Group = strings.ToUpper(s.group)
	} else if s.group != "" {
		b.note("with a group that is not of the form US01, which is left out", p.Product)
	}
	// The category decides, since the symbol of a share or an index may happen to be a product's code.
	// A symbol that cannot be read leaves the product on its own.
	if strings.EqualFold(s.category, "FUTURES") {
		p.Underlying, _ = trade.ParseProductCode(s.underlying)
	} else {
		p.UnderlyingSymbol, _ = reffile.ParseSymbol(s.underlying)
	}
	return p
}

func (b *batch) isin(text string, product trade.ProductCode) trade.ISIN {
	isin, err := trade.ParseISIN(text)
	if err != nil && text != "" {
		b.note("with an ISIN that is not valid, which is left out", product)
	}
	return isin
}

// list is a table with one row for each product.
type list struct {
	*batch
	cells.Reader
	// first holds each product's first row.
	first map[trade.ProductCode]listed
}

type listed struct {
	reffile.Product
	line int
}

// readList calls use for each row. Of the unread columns it heeds those that the operator would expect to count.
func (b *batch) readList(in input, columns []cells.Column, use func(list) error) error {
	reader, err := in.open(columns...)
	if err != nil {
		return err
	}
	if !in.has(minimumHeaders) {
		b.mark = trade.Published // a list without block sizes is Eurex's own
	}
	for _, header := range reader.Extra() {
		switch {
		case in.has(minimumHeaders) && isOneOf(header, expiryHeaders+" TESType MinExpiryRange ExpirationIndex"):
			return fmt.Errorf("%s has the column %.40q, yet a list's block size holds for all of a product's blocks: "+
				"remove it, or give finer minimums in a profiles.csv", b.name, header)
		case isOneOf(header, marginHeaders):
			b.noteText("columns skipped: margin parameters need a file of their own", clip(header))
		}
	}
	l := list{b, reader, map[trade.ProductCode]listed{}}
	err = reader.Each(func() error { return use(l) })
	if err == nil && len(b.products) == 0 && len(b.notes) == 0 {
		return fmt.Errorf("%s has a header but no rows", b.name)
	}
	b.took = count(len(b.products), "product") + ", " + b.span()
	return err
}

// add takes a product's first row, and notes remark of it unless that is empty.
func (l list) add(p reffile.Product, remark string) error {
	first, repeated := l.first[p.Product]
	first.Name, first.VendorCodes = p.Name, p.VendorCodes
	switch {
	case p.Product == "TOTAL" || p.Product == "SUMME":
		remark = "rows skipped: they are sums"
	case !repeated:
		l.first[p.Product] = listed{p, l.Line()}
		l.products = append(l.products, p)
	case first.Product == p:
		remark = "rows skipped: they repeat an earlier one"
	default:
		return cells.Fault("product", "%s has other figures in line %d", p.Product, first.line)
	}
	if remark != "" {
		l.note(remark, p.Product)
	}
	return nil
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

// readProductList reads Eurex's product specification, the API's product infos saved as a table, and lists of block
// sizes.
func readProductList(b *batch, in input) error {
	b.kind = "Eurex's product specification"
	if in.has(minimumHeaders) {
		b.kind = "a product list with block sizes"
	}
	numberHeaders := "market_segment_id"
	if in.has("product") {
		numberHeaders += " product_id"
	}
	var s spec
	var bloomberg, reuters string
	columns := append(s.names(in),
		cells.Currency(&s.Currency, currencyHeaders),
		cells.PositivePrice(&s.Tick, "tick_size tick"),
		cells.PositivePrice(&s.tickValue, "tick_value"),
		cells.PositivePrice(&s.units, "contract_size trad_unit trading_unit"),
		cells.Of(table.Count, parseBlockSize)(&s.MinBlock, minimumHeaders),
		cells.Quantity(&s.MaxQuantity, "max_tes_qty max_tes_qty_tsl"),
		cells.Text(&s.underlying, "underlying"),
		cells.Text(&s.category, "underlying_category"),
		cells.Text(&bloomberg, "bloomberg code_link bloomberg_code bloomberg_ticker bbg bbg_code bbg_ticker"),
		cells.Text(&reuters, "reuters reuters_code ric refinitiv refinitiv_code"),
		cells.Of(table.Count, reffile.ParsePartition)(&s.Partition, "partition partition_id"),
		cells.Of(table.Count, reffile.ParseProductID)(&s.ProductID, numberHeaders),
	)
	return b.readList(in, columns, func(l list) error {
		p := b.productOf(&s)
		p.VendorCodes = p.VendorCodes.With(clip(bloomberg)).With(clip(reuters))
		if p.MinBlock == reffile.NotAdmitted {
			return l.add(p, `products with "No" or "-" for a block size: taken as not admitted`)
		}
		return l.add(p, "")
	})
}

const currencyHeaders = "currency cur ccy"

// readGroups reads Eurex's productlist.csv. Its tick is the order book's, so it stays out.
// Eurex writes more fields than the header has, and a row whose fields have slipped shows by its currency.
func readGroups(b *batch, in input) error {
	b.kind = "Eurex's product list with groups"
	hasSizes := in.has(minimumHeaders)
	if hasSizes {
		b.kind = "a product list with groups and block sizes"
	}
	var s spec
	var currency, size string
	columns := append(s.names(in),
		cells.Text(&currency, currencyHeaders),
		cells.Unparsed(table.Count)(&size, minimumHeaders),
	)
	for i := range columns {
		columns[i].Lenient = true
	}
	return b.readList(in, columns, func(l list) error {
		_, errSize := l.Cell(len(columns) - 1)
		isLong := l.RowErr() != nil && len(l.Cells()) >= len(l.Header())
		unit, err := trade.ParseCurrency(currency)
		switch {
		case errSize != nil && !isLong:
			return errSize
		case err != nil && currency != "":
			b.note("rows skipped: their fields have slipped", s.Product.Product)
			return nil
		}
		p := b.productOf(&s)
		p.Currency = unit
		if isLong && hasSizes {
			b.note("block sizes left out: their rows have more fields than the header", p.Product)
		} else if size != "" {
			p.MinBlock, err = parseBlockSize(size)
			if err != nil {
				return cells.Fault("min_block_size", "%.60q %w", size, err)
			}
		}
		return l.add(p, "")
	})
}
