package gateway

import (
	"net/http"
	"strings"

	"github.com/tesgate/tesgate/internal/platform/keys"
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
	a := argumentsOf(c, "day", "from", "to", "kind", "account", "id", "by", "product", "code", "order", "limit", "after")
	q := limits.Query{
		From: argument(a, "from", trade.ParseDate), To: argument(a, "to", trade.ParseDate),
		Account: trade.Account(c.query("account")), ID: c.query("id"), By: c.query("by"),
		Product: argument(a, "product", trade.ParseProductCode), Code: trade.Code(strings.ToUpper(c.query("code"))),
		NewestFirst: argument(a, "order", oneOf("oldest", "newest")) == "newest",
		Limit:       argument(a, "limit", parsePageSize), After: argument(a, "after", parsePlace),
	}
	day := argument(a, "day", trade.ParseDate)
	if a.failed {
		return
	}
	if day != 0 {
		if q.From != 0 || q.To != 0 {
			c.fail(http.StatusBadRequest, codeBadRequest, "give day, or from and to, not both")
			return
		}
		q.From, q.To = day, day
	}
	for _, kind := range strings.FieldsFunc(strings.ToUpper(c.query("kind")), func(r rune) bool { return r == ',' || r == ' ' }) {
		q.Kinds = append(q.Kinds, limits.Kind(kind))
	}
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
