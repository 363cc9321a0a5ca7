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

// readSessions reads a list of trading days, each with its opening instant.
func readSessions(b *batch, in input) error {
	var opens time.Time
	var closes string
	sessions := map[trade.Date]bool{}
	instant := cells.Of(table.Instant, trade.ParseTime)
	err := in.each([]cells.Column{instant(&opens, "open").Needed(), cells.Text(&closes, "close")}, func() error {
		sessions[trade.DayOf(opens)] = true
		return nil
	})
	if err != nil {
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
	b.kind = "a calendar of " + count(len(days), "session") + ", whose hours are not the off-book window and stay out"
	return nil
}

// readDayByDay reads Deutsche Börse's calendar, which has a row for every day.
func readDayByDay(b *batch, in input) error {
	b.kind = "a day-by-day calendar"
	var day trade.Date
	var status string
	columns := []cells.Column{cells.Date(&day, "date").Needed(), cells.Text(&status, "status").Needed()}
	return in.each(columns, func() error {
		switch strings.ToLower(status) {
		case "holiday", "no trading day", "closed":
			b.closed(day, "")
		case "normal trading day", "trading day", "open":
			b.open(day)
		default:
			b.noteText(unknown("status", status), day.String())
		}
		return nil
	})
}

// readHolidayMatrix reads the API's holidays with a column for each product, in which 1 is closed.
// A table of the days alone closes the exchange.
func readHolidayMatrix(b *batch, in input) error {
	const longestCode = 4 // tells a product from a column of remarks
	b.kind = "holidays by product"
	var day trade.Date
	columns := []cells.Column{cells.Date(&day, "holiday").Needed()}
	isClosed := make([]bool, 1+len(in.header))
	for _, header := range in.header {
		code, err := trade.ParseProductCode(header)
		if err == nil && len(code) <= longestCode && strings.Trim(header, "0123456789") != "" {
			columns = append(columns, closedCell(&isClosed[len(columns)], string(code)).Needed())
		} else if header != "" && !isOneOf(header, "holiday") {
			b.noteText("columns skipped: they name no product", clip(header))
		}
	}
	if len(columns) == 1 && len(b.notes) > 0 {
		return fmt.Errorf("%s: the header %.40q is not a product code", in.name, b.notes[0].examples[0])
	}
	return in.each(columns, func() error {
		if len(columns) == 1 {
			b.closed(day, "")
		}
		for i, c := range columns {
			if isClosed[i] {
				b.closed(day, trade.ProductCode(c.Name))
			}
		}
		return nil
	})
}

var closedCell = cells.Of(table.Number, func(s string) (bool, error) {
	n, err := trade.ParseQuantity(s)
	if err != nil || n != 0 && n != 1 {
		return false, errors.New("is neither 1 for closed nor 0")
	}
	return n == 1, nil
})
