package blotter

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/spelling"
	"github.com/tesgate/tesgate/internal/table"
)

// column says how one of a blotter's columns is read.
type column struct {
	// path is the field of a trade, or empty.
	path string
	kind table.Kind
	// zone is that of the times which give none.
	zone string
	// named is set if the user said what it is.
	named bool
}

// Mapping says that the column under Header holds Field. With no Field, the column is the user's own.
type Mapping struct {
	Field string `json:"field"`
	// Header may be two joined by a plus, for a date and a time.
	Header string `json:"column"`
}

// ParseMapping reads FIELD=HEADER.
func ParseMapping(text string) (Mapping, error) {
	name, header, _ := strings.Cut(text, "=")
	name = strings.TrimSpace(name)
	header = strings.TrimSpace(header)
	if header == "" {
		return Mapping{}, errors.New("is not a field and a header, such as account=Client")
	}
	c, ok := anyField(name)
	if ok || name == "" {
		return Mapping{c.Name, header}, nil
	}
	if meant, found := spelling.Closest(strings.ToLower(name), ExtractFieldNames()); found {
		return Mapping{}, fmt.Errorf("names no field of a trade; did you mean %s?", meant)
	}
	return Mapping{}, errors.New("names no field of a trade: the field comes first, as in account=Client")
}

// unchecked stands in brackets after a header that is to be left alone, where others have their field.
const unchecked = "unchecked"

var labelledHeader = regexp.MustCompile(`^(.*\S) +\[(\S+)\]$`)

// cutLabel splits "Client [account]", which is how a saved sheet keeps a mapping.
func cutLabel(header string) (base, path string, ok bool) {
	if !strings.HasSuffix(header, "]") {
		return header, "", false
	}
	if m := labelledHeader.FindStringSubmatch(header); m != nil {
		if c, known := anyField(m[2]); known && c.Name == m[2] || m[2] == unchecked {
			return m[1], c.Name, true
		}
	}
	return header, "", false
}

// find returns the places of the headers that the mapping names, or nil.
func (m Mapping) find(header []string) []int {
	place := func(name string) int {
		if at := slices.Index(header, name); at >= 0 {
			return at
		}
		return slices.IndexFunc(header, func(cell string) bool {
			base, _, _ := cutLabel(cell)
			return base == name || table.Key(name) != "" && table.Key(base) == table.Key(name)
		})
	}
	at := place(m.Header)
	if at >= 0 && (header[at] == m.Header || !strings.Contains(m.Header, "+")) {
		return []int{at}
	}
	day, clock, joined := strings.Cut(m.Header, "+")
	places := []int{place(strings.TrimSpace(day)), place(strings.TrimSpace(clock))}
	if !joined || slices.Contains(places, -1) {
		return nil
	}
	return places
}

// fallback lists headers, by their table.Key, that name a field only where none of the fields in unless has a column.
type fallback struct {
	path            string
	headers, unless []string
}

// under takes the headers apart by spaces. It does so once, since each row near the top of a file is tried as a header.
func under(path, headers string, unless ...string) fallback {
	return fallback{path, strings.Fields(headers), append(unless, path)}
}

const contractHeaders = "contract instrument instrumentmnemonic security contractname kontrakt"

// fallbacks hold the tags of Eurex's reports and the names of FIX fields, which extracts use as headers.
// They give way to a field's own names, so that an extract with both can be read.
var fallbacks = []fallback{
	under("product", "prodid"),
	under("expiry", "contractdate cntrexpdat maturitymonthyear deliverymonth"),
	under("product", contractHeaders, "isin", "legs[0].product", "legs[1].product"),
	under("expiry", contractHeaders, "isin", "instrument_id", "legs[0].product", "legs[1].product"),
	under("instrument_id", "securityid", "isin", "expiry"),
	under("put_call", "cntrclascod right"),
	under("strike", "exerprc"),
	under("version", "verno versionnumber"),
	under("side", "buycod buysellindicator", "sides[0].side", "sides[1].side"),
	under("quantity", "execqty tesqty trdqty tradequantity tradeqty lastqty lastshares"),
	under("price", "execprc tesprice trdprc executionprice lastpx"),
	under("tes_id", "testradeid t7tesid packageid"),
}

// readHeader says of each cell of a header which field it holds.
func (o Options) readHeader(header []string) []column {
	columns := seq.Map(header, func(cell string) column {
		_, path, named := cutLabel(cell)
		isMapped := slices.ContainsFunc(o.Columns, func(m Mapping) bool { return m.Field == path })
		return column{path: seq.If(!isMapped, path), named: named}
	})
	for _, m := range o.Columns {
		for _, at := range m.find(header) {
			columns[at] = column{path: m.Field, named: true}
		}
	}
	taken := map[string]bool{}
	for at, c := range columns {
		columns[at].path += seq.If(taken[c.path] && isInstantPath(c.path), clockSuffix)
		taken[c.path] = true
	}
	free := map[string]int{}
	for at, cell := range header {
		switch c, ok := Field(cell); {
		case columns[at].named:
		case ok && !taken[c.Name]:
			columns[at].path = c.Name
		default:
			free[keyWithoutZone(cell, table.Key(cell))] = at
		}
	}
	applyFallbacks(fallbacks, columns, free)
	if o.Extract {
		applyFallbacks(extractFallbacks, columns, free)
	}
	return columns
}

func isInstantPath(path string) bool { return path == "at" || path == "agreed_at" }

// applyFallbacks takes the places of the free columns by their keys.
func applyFallbacks(fallbacks []fallback, columns []column, free map[string]int) {
	isPresent := func(path string) bool { return slices.Contains(pathsOf(columns), path) }
	for _, f := range fallbacks {
		for _, key := range f.headers {
			if at, found := free[key]; found && !slices.ContainsFunc(f.unless, isPresent) {
				columns[at].path = f.path
				delete(free, key)
			}
		}
	}
}

// Fields returns the field that each of Columns was read as, or "".
func (b *Blotter) Fields() []string {
	return seq.Map(b.columns, func(c column) string { return strings.TrimSuffix(c.path, clockSuffix) })
}

// Extra returns the headers of the columns that are no field of a trade, and so are not checked.
func (b *Blotter) Extra() []string {
	return seq.Map(b.extra(), func(at int) string { return b.Columns[at] })
}

func (b *Blotter) extra() (places []int) {
	for at, c := range b.columns {
		if c.path == "" && b.Columns[at] != "" && b.format == tableFormat {
			places = append(places, at)
		}
	}
	return places
}

// placeOf returns the place of a field's column, which it adds if the blotter has none.
func (b *Blotter) placeOf(path string) int {
	at, ok := b.places[path]
	if !ok {
		c, _ := Field(path)
		at = len(b.Columns)
		b.places[path] = at
		b.Columns = append(b.Columns, path)
		b.columns = append(b.columns, column{path: c.Name, kind: c.Kind})
	}
	return at
}

// savedHeader labels the columns that would not be read as they were by their headers alone.
func (b *Blotter) savedHeader() []string {
	header := make([]string, len(b.Columns))
	for at, cell := range b.Columns {
		header[at], _, _ = cutLabel(cell)
	}
	paths := b.Fields()
	for at, unaided := range (Options{}).readHeader(header) {
		c := b.columns[at]
		switch {
		case c.named || c.path != unaided.path:
			header[at] += " [" + cmp.Or(paths[at], unchecked) + "]"
		case c.path == "" && isVerdictColumn(header[at]):
			// The user's own "message" gives way.
			header[at] += " (yours)"
		}
	}
	return header
}
