package gateway

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"net/http"

	"github.com/tesgate/tesgate/journal/agreement"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// archivedDays returns those from one day to another that the store no longer holds.
func (f *firm) archivedDays(from, to trade.Date) (archived []trade.Date, err error) {
	days, err := f.book.Days()
	for _, day := range days {
		if day.Archived && from <= day.Day && day.Day <= to {
			archived = append(archived, day.Day)
		}
	}
	return archived, err
}

// stillHolds reports whether a day is still in the store. If not, it answers.
func (f *firm) stillHolds(c *call, day trade.Date) bool {
	archived, err := f.archivedDays(day, day)
	if archived != nil {
		c.fail(http.StatusConflict, codeConflict, "%s is archived; tesgate journal trades reads its file", day)
	}
	return archived == nil && !f.failed(c, err)
}

// answerUnlessGone does not take the end of the client's context for a failure of the store.
func (f *firm) answerUnlessGone(ctx context.Context, c *call, reply any, err error) {
	if ctx.Err() != nil {
		c.fail(http.StatusRequestTimeout, codeTimeout, "the client closed the connection, so the work was stopped")
		return
	}
	f.answer(c, reply, err)
}

// tradesOfDay keeps each trade as JSON, which takes a fraction of its memory.
type tradesOfDay struct {
	Day    trade.Date        `json:"day"`
	Trades []json.RawMessage `json:"trades"`
}

func (d *tradesOfDay) add(trades iter.Seq2[*daybook.Trade, error]) error {
	for t, unread := range trades {
		text, err := json.Marshal(t)
		if err := cmp.Or(unread, err); err != nil {
			return err
		}
		d.Trades = append(d.Trades, text)
	}
	return nil
}

func (f *firm) listDayTrades(c *call) {
	a := argumentsOf(c, "day", "rejected", "exceptions", "format")
	day := cmp.Or(argument(a, "day", trade.ParseDate), trade.DayOf(f.g.clock()))
	wanted := daybook.Selection{
		Exceptions: argument(a, "exceptions", parseSwitch), Rejected: argument(a, "rejected", parseSwitch),
	}
	format := argument(a, "format", oneOf("json", daybook.CSV, daybook.XLSX))
	if a.failed || !f.stillHolds(c, day) {
		return
	}
	ctx, stop := c.whileConnected()
	defer stop()
	trades := wanted.Of(daybook.Trades(daybook.Of(ctx, f.book), day, day))
	sheet, asSheet := sheetFormats[string(format)]
	if !asSheet {
		reply := tradesOfDay{Day: day, Trades: []json.RawMessage{}}
		err := reply.add(trades)
		f.answerUnlessGone(ctx, c, reply, err)
		return
	}
	var file bytes.Buffer
	if err := daybook.WriteTrades(&file, format, trades); err != nil {
		f.answerUnlessGone(ctx, c, nil, err)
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
	archived, err := f.archivedDays(from, to)
	if f.failed(c, err) {
		return
	}
	ctx, stop := c.whileConnected()
	defer stop()
	report, err := agreement.Of(daybook.Trades(daybook.Of(ctx, f.book), from, to), from, to)
	report.Archived = archived
	f.answerUnlessGone(ctx, c, report, err)
}
