package gateway

import (
	"net/http"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (g *Gateway) journalRoutes() []route {
	f := g.firm
	return []route{
		{method: http.MethodGet, path: "/v1/journal", roles: auditorRoles, heavy: true, handle: f.searchJournal},
		{method: http.MethodGet, path: "/v1/journal/trades", roles: auditorRoles, heavy: true, handle: f.listDayTrades},
		{method: http.MethodGet, path: "/v1/journal/agreement", roles: auditorRoles, heavy: true, handle: f.showAgreement},
		{method: http.MethodGet, path: "/v1/journal/verify", roles: auditorRoles, heavy: true, handle: f.verifyJournal},
		{method: http.MethodGet, path: "/v1/store/backup", roles: keys.Risk, heavy: true, handle: f.sendBackup},
		{method: http.MethodGet, path: "/v1/journal/days", roles: auditorRoles, handle: f.listDays},
		{
			method: http.MethodPost, path: "/v1/journal/days/{day}/archive", roles: keys.Risk,
			maxBody: maxNoteBytes, handle: changing(f.archiveDay),
		},
		{method: http.MethodGet, path: "/v1/journal/refdata/{version}", roles: keys.Risk, heavy: true, handle: f.sendRefdata},
		{
			method: http.MethodPost, path: "/v1/reconcile", roles: auditorRoles,
			maxBody: blotter.MaxRouteBytes, heavy: true, handle: f.reconcile,
		},
	}
}

func (f *firm) searchJournal(c *call) {
	known := []string{"order", "limit", "after"}
	for _, filter := range daybook.Filters {
		known = append(known, filter.Name)
	}
	a := argumentsOf(c, known...)
	q := a.journalQuery()
	q.NewestFirst = argument(a, "order", oneOf("oldest", "newest")) == "newest"
	q.Limit = argument(a, "limit", parsePageSize)
	q.After = argument(a, "after", parsePlace)
	if !a.failed {
		page, err := f.book.Search(q)
		f.answer(c, page, err)
	}
}

func (a *arguments) journalQuery() limits.Query {
	q, err := daybook.ParseQuery(a.c.query)
	if err != nil && !a.failed {
		a.fail("%v", err)
	}
	return q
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
		archive := limits.Archive{Day: date, Entries: body.Entries, SHA256: body.SHA256}
		day, err := f.book.Archive(f.caller(c, body.Reason), archive, body.IncludeOpen)
		f.answer(c, day, err)
	}
}

func (f *firm) sendRefdata(c *call) {
	if content, err := f.book.Refdata(c.param("version")); !f.failed(c, err) {
		c.sendAs(http.StatusOK, "application/zip", content)
	}
}
