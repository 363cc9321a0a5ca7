package gateway

import (
	"net/http"
	"strings"

	"github.com/tesgate/tesgate/internal/keys"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) journalRoutes() []route {
	f := g.firm
	return []route{
		{method: http.MethodGet, path: "/v1/journal", roles: auditorRoles, heavy: true, handle: f.searchJournal},
		{method: http.MethodGet, path: "/v1/journal/days", roles: auditorRoles, handle: f.listDays},
		{method: http.MethodPost, path: "/v1/journal/days/{day}/archive", roles: keys.Risk, maxBody: maxNoteBytes, handle: f.archiveDay},
		{method: http.MethodGet, path: "/v1/journal/refdata/{version}", roles: keys.Risk, heavy: true, handle: f.sendRefdata},
	}
}

func (f *firm) searchJournal(c *call) {
	var q limits.Query
	var day trade.Date
	var kinds, order string
	takes := filters{
		"from": parsedFilter(&q.From, trade.ParseDate), "to": parsedFilter(&q.To, trade.ParseDate), "day": parsedFilter(&day, trade.ParseDate),
		"kind": textFilter(&kinds), "account": textFilter(&q.Account), "id": textFilter(&q.ID), "by": textFilter(&q.By),
		"product": parsedFilter(&q.Product, trade.ParseProductCode), "code": textFilter(&q.Code),
		"order": wordFilter(&order, "oldest", "newest"), "limit": parsedFilter(&q.Limit, parsePageSize), "after": parsedFilter(&q.After, parsePlace),
	}
	if !takes.read(c) {
		return
	}
	if day != 0 {
		if q.From != 0 || q.To != 0 {
			c.fail(http.StatusBadRequest, codeBadRequest, "give day, or from and to, not both")
			return
		}
		q.From, q.To = day, day
	}
	for _, kind := range strings.FieldsFunc(strings.ToUpper(kinds), func(r rune) bool { return r == ',' || r == ' ' }) {
		q.Kinds = append(q.Kinds, limits.Kind(kind))
	}
	q.Code, q.NewestFirst = trade.Code(strings.ToUpper(string(q.Code))), order == "newest"
	page, err := f.book.Search(q)
	f.answer(c, page, err)
}

type dayList struct {
	Days []limits.Day `json:"days"`
}

func (f *firm) listDays(c *call) {
	days, err := f.book.Days()
	f.answer(c, dayList{days}, err)
}

func (f *firm) archiveDay(c *call) {
	var body struct {
		because
		Entries     int64  `json:"entries"`
		SHA256      string `json:"sha256"`
		IncludeOpen bool   `json:"include_open"`
	}
	date, err := trade.ParseDate(c.param("day"))
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "day %.40q %v", c.param("day"), err)
	} else if c.decode(&body) {
		day, err := f.book.Archive(f.caller(c, body.Reason), limits.Archive{Day: date, Entries: body.Entries, SHA256: body.SHA256}, body.IncludeOpen)
		f.answer(c, day, err)
	}
}

func (f *firm) sendRefdata(c *call) {
	if content, err := f.book.Refdata(c.param("version")); !f.failed(c, err) {
		c.sendAs(http.StatusOK, "application/zip", content)
	}
}
