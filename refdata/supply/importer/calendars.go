package importer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// longestClosing is how many exchange days in a row a list of sessions may lack before it counts as incomplete.
const longestClosing = 3

// closed takes a closing day of a product or, without one, of the exchange.
func (b *batch) closed(day trade.Date, product trade.ProductCode) {
	if refdata.IsExchangeDay(day) {
		b.holidays = append(b.holidays, reffile.Holiday{Date: day, Product: product, Source: b.source})
	} else {
		b.note("closing days skipped: the built-in calendar has them", "")
	}
}

func (b *batch) open(day trade.Date) {
	if !refdata.IsExchangeDay(day) {
		b.noteText("trading days that the built-in calendar has closed: they stay closed", day.String())
	}
}

func (b *batch) calendarRead(kind string, err error) error {
	b.kind, b.took = kind, count(len(b.holidays), "further closing day")
	return err
}

// readSessions reads a list of trading days, each with its opening instant.
func readSessions(b *batch, in input, o table.Options) error {
	reader, err := table.Open(in.name, in.fromStart(), []table.Column{{Name: "open", Kind: table.Instant, Required: true}, {Name: "close"}}, o)
	if err != nil {
		return err
	}
	sessions := map[trade.Date]bool{}
	if err := cells.Each(reader, func(row *cells.Row) { sessions[trade.DayOf(cells.Get(row, 0, trade.ParseTime))] = true }); err != nil {
		return err
	}
	days := slices.Sorted(maps.Keys(sessions))
	for i, day := range days {
		b.open(day)
		for gap, before := day+1, len(b.holidays); i+1 < len(days) && gap < days[i+1]; gap++ {
			if weekday := gap.Weekday(); weekday != time.Saturday && weekday != time.Sunday {
				b.closed(gap, "")
			}
			if len(b.holidays) > before+longestClosing {
				return fmt.Errorf("%s has no session between %s and %s: rows are missing", in.name, day, days[i+1])
			}
		}
	}
	return b.calendarRead("a calendar of "+count(len(days), "session")+", whose hours are not the off-book window and stay out", nil)
}

// readDayByDay reads Deutsche Börse's calendar, which has a row for every day.
func readDayByDay(b *batch, in input, o table.Options) error {
	reader, err := table.Open(in.name, in.fromStart(), []table.Column{{Name: "date", Kind: table.Date, Required: true}, {Name: "status", Required: true}}, o)
	if err != nil {
		return err
	}
	return b.calendarRead("a day-by-day calendar", cells.Each(reader, func(row *cells.Row) {
		switch day, status := cells.Get(row, 0, trade.ParseDate), row.Text(1); strings.ToLower(status) {
		case "holiday", "no trading day", "closed":
			b.closed(day, "")
		case "normal trading day", "trading day", "open":
			b.open(day)
		default:
			b.noteText(unknown("status", status), day.String())
		}
	}))
}

// readHolidayMatrix reads the API's holidays with a column for each product, in which 1 is closed.
// A table of the days alone closes the exchange.
func readHolidayMatrix(b *batch, in input, o table.Options) error {
	const longestCode = 4 // tells a product from a column of remarks
	o.More = func(header string) (table.Column, bool) {
		code, err := trade.ParseProductCode(header)
		return table.Column{Name: string(code), Kind: table.Number, Required: true}, err == nil && len(code) <= longestCode && strings.Trim(header, "0123456789") != ""
	}
	reader, err := table.Open(in.name, in.fromStart(), []table.Column{{Name: "holiday", Kind: table.Date, Required: true}}, o)
	if err != nil {
		return err
	}
	for _, header := range reader.Extra() {
		if len(reader.Columns()) == 1 {
			return reader.Fault(-1, fmt.Errorf("the header %.40q is not a product code", header))
		}
		b.noteText("columns skipped: they name no product", clip(header))
	}
	return b.calendarRead("holidays by product", cells.Each(reader, func(row *cells.Row) {
		day, columns := cells.Get(row, 0, trade.ParseDate), row.Columns()
		if len(columns) == 1 {
			b.closed(day, "")
		}
		for col := 1; col < len(columns); col++ {
			if cells.Get(row, col, parseClosed) {
				b.closed(day, trade.ProductCode(columns[col].Name))
			}
		}
	}))
}

func parseClosed(s string) (bool, error) {
	n, err := trade.ParseQuantity(s)
	if err != nil || n != 0 && n != 1 {
		return false, errors.New("is neither 1 for closed nor 0")
	}
	return n == 1, nil
}
