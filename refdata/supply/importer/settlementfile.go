package importer

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// settlementFile reads Eurex Clearing's public settlement price file. No specification of it is public,
// so the fields' meanings are inferred from real files:
//
//	P;product;tick size;tick value;currency;margin style
//	E;contract yy;contract month;expiry yy;expiry month;expiry day;underlying price
//	S;C or P;strike;version;status;trading unit;settlement type;exercise style;flexible product;flexible;settlement price;…
//	*EOF*;P;number of S records;yyyymmdd;…
type settlementFile struct {
	*batch
	// perUnit is the money for a price move of 1 in one trading unit of the current product.
	perUnit trade.Price
	// expiry holds the fields that the current E record gives each of its series.
	expiry *reffile.Contract
	series int
	// settled is the trailer's date.
	settled trade.Date
}

func readSettlementFile(b *batch, in input, meter *progress.Meter) error {
	f := &settlementFile{batch: b}
	lines := bufio.NewScanner(table.Decode(in.fromStart()))
	line, read := 0, int64(0)
	for lines.Scan() {
		if line, read = line+1, read+int64(len(lines.Bytes()))+2; line%4096 == 0 {
			meter.Set(read)
		}
		if err := f.record(strings.Split(strings.Trim(lines.Text(), " \t\x1a"), ";")); err != nil {
			return fmt.Errorf("%s, line %d: %w", in.name, line, err)
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("%s, line %d: %w", in.name, line+1, err)
	}
	if f.settled == 0 {
		return fmt.Errorf("%s is cut short: it ends after %s without the *EOF* line", in.name, count(f.series, "series record"))
	}
	b.kind, b.mark = settlementSource(f.settled), trade.Published
	b.source, b.when = b.kind, when{day: refdata.NextExchangeDay(f.settled)}
	for i := range b.contracts {
		b.contracts[i].Date = b.day
	}
	b.list()
	b.onlyExpirationDates = true
	b.took = fmt.Sprintf("%s of %s, for %s", count(len(b.contracts), "contract"), count(len(b.products), "product"), b.day)
	return nil
}

func (f *settlementFile) record(fields []string) error {
	need := map[string]int{"P": 6, "E": 7, "S": 12, "*EOF*": 4}[fields[0]]
	switch {
	case fields[0] == "" && strings.Join(fields, "") == "":
		return nil
	case f.settled != 0:
		return errors.New("a record follows the *EOF* line")
	case need == 0:
		return fmt.Errorf("a record begins with %.20q, not with P, E, S or *EOF*", fields[0])
	case len(fields) < need:
		return fmt.Errorf("the %s record is cut short: it has %d fields and needs %d", fields[0], len(fields), need)
	}
	r := &record{fields: fields}
	switch fields[0] {
	case "P":
		f.product(r)
	case "E":
		f.expiration(r)
	case "S":
		f.oneSeries(r)
	default:
		f.trailer(r)
	}
	return r.err
}

// record keeps the first fault of a line.
type record struct {
	fields []string
	err    error
}

func get[T any](r *record, i int, name string, parse func(string) (T, error)) T {
	value, err := parse(r.fields[i])
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("the %s %.40q %w", name, r.fields[i], err)
	}
	return value
}

func (f *settlementFile) product(r *record) {
	p := reffile.Product{
		Product:  get(r, 1, "product", trade.ParseProductCode),
		Tick:     get(r, 2, "tick size", positivePrice),
		Currency: get(r, 4, "currency", trade.ParseCurrency),
	}
	f.perUnit = pointValue(p.Tick, get(r, 3, "tick value", positivePrice), trade.One)
	f.products, f.expiry = append(f.products, p), nil
}

func (f *settlementFile) expiration(r *record) {
	if len(f.products) == 0 {
		r.err = errors.New("an E record stands before any P record")
		return
	}
	date := func(parts ...string) string {
		for i, part := range parts {
			if len(part) == 1 {
				parts[i] = "0" + part
			}
		}
		return "20" + strings.Join(parts, "-")
	}
	flexible := r.fields[1] == "" && r.fields[2] == ""
	r.fields[1], r.fields[3] = date(r.fields[1], r.fields[2]), date(r.fields[3], r.fields[4], r.fields[5])
	f.expiry = &reffile.Contract{LastTradingDay: get(r, 3, "expiry day", trade.ParseDate)}
	if f.expiry.Expiry = f.expiry.LastTradingDay.Expiry(); !flexible {
		f.expiry.Expiry = get(r, 1, "contract month", trade.ParseExpiry)
	}
	if r.fields[6] != "" {
		if price := get(r, 6, "underlying price", trade.ParsePrice); price > 0 {
			f.expiry.UnderlyingPrice = trade.Some(price)
		}
	}
}

func (f *settlementFile) oneSeries(r *record) {
	if f.series++; f.expiry == nil {
		r.err = errors.New("an S record stands before any E record of its product")
		return
	} else if f.series > reffile.MaxContracts {
		r.err = fmt.Errorf("more than %s, which is the limit", count(reffile.MaxContracts, "series record"))
		return
	}
	product := &f.products[len(f.products)-1]
	if get(r, 9, "flexible flag", reffile.ParseFlag) == reffile.Yes {
		f.note("flexible series skipped: they are not listed contracts", product.Product)
		return
	}
	if status := r.fields[4]; status != "A" {
		f.note(fmt.Sprintf("series skipped: their status is %.10q, not A for active", status), product.Product)
		return
	}
	c := *f.expiry
	c.Product, c.Version = product.Product, get(r, 3, "version", reffile.ParseVersion)
	if r.fields[10] != "" {
		c.Settlement = trade.Some(get(r, 10, "settlement price", trade.ParsePrice))
	}
	if r.fields[1] == "" {
		c.UnderlyingPrice = trade.NullPrice{}
	} else {
		c.PutCall, c.Strike = get(r, 1, "call or put flag", trade.ParsePutCall), get(r, 2, "strike", positivePrice)
		c.American = f.exerciseStyle(r.fields[7], c.Product)
	}
	value := pointValue(trade.One, f.perUnit, get(r, 5, "trading unit", positivePrice))
	if product.PointValue == 0 && c.Version == 0 {
		product.PointValue = value
	}
	if value != product.PointValue {
		c.PointValue = value
	}
	f.contracts = append(f.contracts, c)
}

func (f *settlementFile) trailer(r *record) {
	if promised := get(r, 2, "count", trade.ParseQuantity); r.err == nil && int(promised) != f.series {
		r.err = fmt.Errorf("the *EOF* line counts %s, but the file has %s: it is incomplete or was edited",
			count(int(promised), "series record"), progress.Grouped(f.series))
	}
	f.settled = get(r, 3, "date", func(s string) (trade.Date, error) {
		if len(s) != 8 {
			return 0, errors.New("is not a date such as 20151127")
		}
		return trade.ParseDate(s[:4] + "-" + s[4:6] + "-" + s[6:])
	})
}
