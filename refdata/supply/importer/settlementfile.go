package importer

import (
	"bufio"
	"cmp"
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
//	S;C or P;strike;version;status;trading unit;settlement type;exercise style;flexible product;flexible;
//	  settlement price;…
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
	// fields are those of the current record, and fault is the first in any of them.
	fields []string
	fault  error
}

func readSettlementFile(b *batch, in input, meter *progress.Meter) error {
	f := &settlementFile{batch: b}
	lines := bufio.NewScanner(table.Decode(in.fromStart()))
	line, read := 0, int64(0)
	for lines.Scan() {
		line++
		read += int64(len(lines.Bytes())) + 2
		if line%4096 == 0 {
			meter.Set(read)
		}
		f.fields = strings.Split(strings.Trim(lines.Text(), " \t\x1a"), ";")
		if err := f.record(); err != nil {
			return fmt.Errorf("%s, line %d: %w", in.name, line, err)
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("%s, line %d: %w", in.name, line+1, err)
	}
	if f.settled == 0 {
		return fmt.Errorf("%s is cut short: it ends after %s without the *EOF* line",
			in.name, count(f.series, "series record"))
	}
	b.kind, b.mark = settlementSource(f.settled), trade.Published
	b.source, b.when = b.kind, when{day: refdata.NextExchangeDay(f.settled)}
	for i := range b.contracts {
		b.contracts[i].Date = b.day
	}
	b.list()
	b.onlyExpirationDates = true
	b.took = fmt.Sprintf("%s of %s, for %s",
		count(len(b.contracts), "contract"), count(len(b.products), "product"), b.day)
	return nil
}

// records holds, for each kind of record, how many fields it needs and what reads them.
var records = map[string]struct {
	fields int
	read   func(*settlementFile) error
}{
	"P": {6, (*settlementFile).product}, "E": {7, (*settlementFile).expiration},
	"S": {12, (*settlementFile).oneSeries}, "*EOF*": {4, (*settlementFile).trailer},
}

func (f *settlementFile) record() error {
	kind := f.fields[0]
	switch need := records[kind].fields; {
	case kind == "" && strings.Join(f.fields, "") == "":
		return nil
	case f.settled != 0:
		return errors.New("a record follows the *EOF* line")
	case need == 0:
		return fmt.Errorf("a record begins with %.20q, not with P, E, S or *EOF*", kind)
	case len(f.fields) < need:
		return fmt.Errorf("the %s record is cut short: it has %d fields and needs %d", kind, len(f.fields), need)
	}
	err := records[kind].read(f)
	return cmp.Or(err, f.fault)
}

func get[T any](f *settlementFile, text, name string, parse func(string) (T, error)) T {
	value, err := parse(text)
	if err != nil && f.fault == nil {
		f.fault = fmt.Errorf("the %s %.40q %w", name, text, err)
	}
	return value
}

func (f *settlementFile) product() error {
	p := reffile.Product{
		Product:  get(f, f.fields[1], "product", trade.ParseProductCode),
		Tick:     get(f, f.fields[2], "tick size", positivePrice),
		Currency: get(f, f.fields[4], "currency", trade.ParseCurrency),
	}
	f.perUnit = pointValue(p.Tick, get(f, f.fields[3], "tick value", positivePrice), trade.One)
	f.products, f.expiry = append(f.products, p), nil
	return nil
}

func (f *settlementFile) expiration() error {
	if len(f.products) == 0 {
		return errors.New("an E record stands before any P record")
	}
	month := fmt.Sprintf("20%02s-%02s", cmp.Or(f.fields[1], "??"), f.fields[2])
	day := fmt.Sprintf("20%02s-%02s-%02s", cmp.Or(f.fields[3], "??"), f.fields[4], f.fields[5])
	f.expiry = &reffile.Contract{LastTradingDay: get(f, day, "expiry day", trade.ParseDate)}
	f.expiry.Expiry = f.expiry.LastTradingDay.Expiry()
	if flexible := f.fields[1] == "" && f.fields[2] == ""; !flexible {
		f.expiry.Expiry = get(f, month, "contract month", trade.ParseExpiry)
	}
	if price := get(f, cmp.Or(f.fields[6], "0"), "underlying price", trade.ParsePrice); price > 0 {
		f.expiry.UnderlyingPrice = trade.Some(price)
	}
	return nil
}

func (f *settlementFile) oneSeries() error {
	f.series++
	if f.expiry == nil {
		return errors.New("an S record stands before any E record of its product")
	} else if f.series > reffile.MaxContracts {
		return fmt.Errorf("more than %s, which is the limit", count(reffile.MaxContracts, "series record"))
	}
	product := &f.products[len(f.products)-1]
	if get(f, f.fields[9], "flexible flag", reffile.ParseFlag) == reffile.Yes {
		f.note("flexible series skipped: they are not listed contracts", product.Product)
		return nil
	}
	if status := f.fields[4]; status != "A" {
		f.note(fmt.Sprintf("series skipped: their status is %.10q, not A for active", status), product.Product)
		return nil
	}
	c := *f.expiry
	c.Product, c.Version = product.Product, get(f, f.fields[3], "version", reffile.ParseVersion)
	if f.fields[10] != "" {
		c.Settlement = trade.Some(get(f, f.fields[10], "settlement price", trade.ParsePrice))
	}
	if f.fields[1] == "" {
		c.UnderlyingPrice = trade.NullPrice{}
	} else {
		c.PutCall = get(f, f.fields[1], "call or put flag", trade.ParsePutCall)
		c.Strike = get(f, f.fields[2], "strike", positivePrice)
		c.American = known(f.batch, c.Product, "exercise style", f.fields[7], parseAmerican)
	}
	value := pointValue(trade.One, f.perUnit, get(f, f.fields[5], "trading unit", positivePrice))
	if product.PointValue == 0 && c.Version == 0 {
		product.PointValue = value
	}
	if value != product.PointValue {
		c.PointValue = value
	}
	f.contracts = append(f.contracts, c)
	return nil
}

func (f *settlementFile) trailer() error {
	if promised := get(f, f.fields[2], "count", trade.ParseQuantity); f.fault == nil && int(promised) != f.series {
		return fmt.Errorf("the *EOF* line counts %s, but the file has %s: it is incomplete or was edited",
			count(int(promised), "series record"), progress.Grouped(f.series))
	}
	f.settled = get(f, f.fields[3], "date", func(s string) (trade.Date, error) {
		if len(s) != 8 {
			return 0, errors.New("is not a date such as 20151127")
		}
		return trade.ParseDate(s[:4] + "-" + s[4:6] + "-" + s[6:])
	})
	return nil
}
