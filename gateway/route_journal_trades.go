package gateway

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"net/http"
	"slices"

	"github.com/tesgate/tesgate/journal/agreement"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// maxFoldedEntries bounds the entries that one request holds in memory, at some 300 MB.
const maxFoldedEntries = 100_000

var errTooManyEntries = errors.New("the days hold over 100,000 entries about trades; " +
	"ask for fewer, or use tesgate journal trades and agreement, which have no such limit")

// dayTrades returns the trades of the days as they ended, and the days that are archived. If it cannot, it answers.
func (f *firm) dayTrades(c *call, from, to trade.Date) (trades []*daybook.Trade, archived []trade.Date, ok bool) {
	read := 0
	journal := func(q limits.Query) iter.Seq2[*limits.Entry, error] {
		return func(yield func(*limits.Entry, error) bool) {
			q.Limit = limits.MaxPage
			for more := true; more; more = q.After != (limits.Place{}) {
				page, err := f.book.Search(q)
				read += len(page.Entries)
				if read > maxFoldedEntries {
					err = errTooManyEntries
				}
				if err != nil {
					yield(nil, err)
					return
				}
				if q.From == from {
					archived = page.Archived
				}
				for i := range page.Entries {
					if !yield(&page.Entries[i], nil) {
						return
					}
				}
				q.After = page.Next
			}
		}
	}
	trades, err := daybook.Trades(journal, from, to)
	if errors.Is(err, errTooManyEntries) {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return nil, nil, false
	}
	return trades, archived, !f.failed(c, err)
}

// tradesOfOneDay is dayTrades for a day that must still be in the store.
func (f *firm) tradesOfOneDay(c *call, day trade.Date) ([]*daybook.Trade, bool) {
	trades, archived, ok := f.dayTrades(c, day, day)
	if ok && slices.Contains(archived, day) {
		c.fail(http.StatusConflict, codeConflict, "%s is archived; tesgate journal trades reads its file", day)
		return nil, false
	}
	return trades, ok
}

type tradesOfDay struct {
	Day    trade.Date       `json:"day"`
	Trades []*daybook.Trade `json:"trades"`
}

func (f *firm) listDayTrades(c *call) {
	a := argumentsOf(c, "day", "rejected", "exceptions", "format")
	day := cmp.Or(argument(a, "day", trade.ParseDate), trade.DayOf(f.g.clock()))
	exceptions := argument(a, "exceptions", parseSwitch)
	rejected := argument(a, "rejected", parseSwitch) || exceptions
	format := argument(a, "format", oneOf("json", daybook.CSV, daybook.XLSX))
	if a.failed {
		return
	}
	trades, ok := f.tradesOfOneDay(c, day)
	if !ok {
		return
	}
	trades = daybook.Select(trades, rejected, exceptions)
	sheet, asSheet := sheetFormats[string(format)]
	if !asSheet {
		c.reply(http.StatusOK, tradesOfDay{day, trades})
		return
	}
	var file bytes.Buffer
	if err := daybook.WriteTrades(&file, format, trades); err != nil {
		c.fail(http.StatusInternalServerError, codeInternal, "the reply cannot be written: %v", err)
		return
	}
	name := "trades-" + day.String() + "." + string(format)
	c.http.Response.Header.Set("Content-Disposition", `attachment; filename="`+name+`"`)
	c.sendAs(http.StatusOK, sheet.contentType, file.Bytes())
}

func (f *firm) showAgreement(c *call) {
	const month = 30
	a := argumentsOf(c, "day", "from", "to")
	q := a.journalQuery()
	if a.failed {
		return
	}
	to := cmp.Or(q.To, max(trade.DayOf(f.g.clock()), q.From))
	from := cmp.Or(q.From, to-month)
	if trades, archived, ok := f.dayTrades(c, from, to); ok {
		report := agreement.Of(trades, from, to)
		report.Archived = archived
		c.reply(http.StatusOK, report)
	}
}
