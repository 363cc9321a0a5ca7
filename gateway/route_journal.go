package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/tesgate/tesgate/journal/agreement"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func searchJournal(c *call) error {
	q, err := daybook.ParseQuery(c.query)
	if err != nil {
		return invalid(err)
	}
	q.NewestFirst = orderArg.in(c) == "newest"
	q.Limit = limitArg.in(c)
	q.After = afterArg.in(c)
	return c.answer(c.book.Search(q))
}

func listDays(c *call) error {
	days, err := c.book.Days()
	return c.answer(named("days", days), err)
}

type archiving struct {
	because
	Entries     int64  `json:"entries"`
	SHA256      string `json:"sha256"`
	IncludeOpen bool   `json:"include_open"`
}

func archiveDay(c *call, body archiving) error {
	date, err := dayArg.read(c.param)
	if err != nil {
		return err
	}
	archive := limits.Archive{Day: date, Entries: body.Entries, SHA256: body.SHA256}
	return c.answer(c.book.Archive(c.caller, archive, body.IncludeOpen))
}

func sendRefdata(c *call) error {
	content, err := c.book.Refdata(c.param)
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, "application/zip", content)
}

// archivedDays returns those from one day to another that the store no longer holds.
func (g *Gateway) archivedDays(from, to trade.Date) (archived []trade.Date, err error) {
	days, err := g.book.Days()
	for _, day := range days {
		if day.Archived && from <= day.Day && day.Day <= to {
			archived = append(archived, day.Day)
		}
	}
	return archived, err
}

func listDayTrades(ctx context.Context, c *call) error {
	day := c.day()
	format := formatArg.in(c)
	archived, err := c.archivedDays(day, day)
	if err != nil {
		return err
	}
	if archived != nil {
		return conflict.with("%s is archived; tesgate journal trades reads its file", day)
	}
	wanted := daybook.Selection{Exceptions: exceptionsArg.in(c), Rejected: rejectedArg.in(c)}
	trades := wanted.Of(daybook.Trades(daybook.Of(ctx, c.book), day, day))
	if sheetTypes[format] != "" {
		write := func(w io.Writer) error { return daybook.WriteTrades(w, format, trades) }
		return c.sendSheet("trades-"+day.String(), write)
	}
	// Each trade is kept as JSON, which takes a fraction of its memory.
	texts := []json.RawMessage{}
	for t, unread := range trades {
		text, err := json.Marshal(t)
		if err := cmp.Or(unread, err); err != nil {
			return err
		}
		texts = append(texts, text)
	}
	return c.reply(struct {
		Day    trade.Date        `json:"day"`
		Trades []json.RawMessage `json:"trades"`
	}{day, texts})
}

func showAgreement(ctx context.Context, c *call) error {
	const month = 30
	q, err := daybook.ParseQuery(c.query)
	if err != nil {
		return invalid(err)
	}
	to := cmp.Or(q.To, max(c.day(), q.From))
	from := cmp.Or(q.From, to-month)
	archived, err := c.archivedDays(from, to)
	if err != nil {
		return err
	}
	report, err := agreement.Of(daybook.Trades(daybook.Of(ctx, c.book), from, to), from, to)
	report.Archived = archived
	return c.answer(report, err)
}

func verifyJournal(ctx context.Context, c *call) error {
	proof, err := c.book.Verify(ctx)
	var damage string
	if errors.Is(err, limits.ErrDamaged) {
		damage = err.Error()
		err = nil
	}
	return c.answer(struct {
		limits.Proof
		Intact bool   `json:"intact"`
		Damage string `json:"damage,omitzero"`
	}{proof, damage == "", damage}, err)
}
