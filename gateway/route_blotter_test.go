package gateway

import (
	"errors"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/trade"
)

const (
	blotterPath = "/v1/check/blotter"
	testBlotter = "Title\nID;Symbol;Expiry;Qty;Price;Desk\nok;FESX;Mar27;2.000;5.801,5;=A\nsmall;FESX;Mar27;500;5800\nbad;FESX;Mar27;many;5800;C\n"
)

func startBlotterGateway(t *testing.T, options ...func(*Config)) *testGateway {
	return startGateway(t, append(options, func(cfg *Config) { cfg.Data = DataConfig{Dir: casetest.Refdata(t)} })...)
}

func TestBlotterRows(t *testing.T) {
	var reply struct {
		Columns            []string
		ExtraColumns       []string `json:"extra_columns"`
		Accepted, Rejected int
		Rows               []struct {
			Line    int
			Cells   []string
			Trade   *trade.Trade
			Verdict trade.Verdict
		}
	}
	startBlotterGateway(t).do("POST", blotterPath, testBlotter).want(http.StatusOK).into(&reply)
	if len(reply.Columns) != 6 || !slices.Equal(reply.ExtraColumns, []string{"Desk"}) || reply.Accepted != 1 || reply.Rejected != 2 || len(reply.Rows) != 3 {
		t.Fatalf("%+v", reply)
	}
	ok, small, bad := reply.Rows[0], reply.Rows[1], reply.Rows[2]
	if ok.Line != 3 || ok.Cells[4] != "5.801,5" || ok.Trade.Price != trade.MustPrice("5801.5") || !ok.Verdict.Accepted() {
		t.Errorf("%+v", ok)
	}
	if len(small.Cells) != 6 || !small.Verdict.Has(trade.BelowMinSize) {
		t.Errorf("%+v", small)
	}
	if bad.Trade != nil || bad.Verdict.ID != "bad" || !bad.Verdict.Has(trade.Malformed) || bad.Verdict.Reasons[0].Field != "quantity" {
		t.Errorf("%+v", bad)
	}
}

func TestBlotterComesBackAsASheet(t *testing.T) {
	g := startBlotterGateway(t)
	g.do("POST", blotterPath+"?format=csv", testBlotter).want(http.StatusOK, "\nok;FESX;Mar27;2.000;5.801,5;'=A;ACCEPT;")
	workbook := g.do("POST", blotterPath+"?format=xlsx", testBlotter).want(http.StatusOK)
	if got := workbook.header.Get("Content-Disposition"); !strings.Contains(got, "verdicts.xlsx") {
		t.Errorf("Content-Disposition is %q", got)
	}
	g.do("POST", blotterPath, workbook.body).want(http.StatusOK, `"accepted":1,"rejected":2`, `"5801.5","=A"]`)
}

func TestBlotterQuery(t *testing.T) {
	const line = "product;expiry;quantity;price\nFESX;Mar27;2.000;5.801\n"
	g := startBlotterGateway(t)
	g.do("POST", blotterPath, line).want(http.StatusOK, "MALFORMED", "2000 with a decimal comma", `"ambiguous":["decimal"]`)
	g.do("POST", blotterPath+"?decimal=comma", line).want(http.StatusOK, `"accepted":1`, `"quantity":2000`, `"extra_columns":[]`)
	g.do("POST", blotterPath+"?decimal=comma&at=2026-12-15T23:00:00+01:00", line).want(http.StatusOK, "OUTSIDE_WINDOW")
	g.do("POST", blotterPath+"?date_order=mdy", "FESX 03/04/2027 1 @ 1").want(http.StatusOK, `"expiry":"2027-03-04"`)
	for _, query := range []string{"format=pdf", "decimal=dot", "date_order=ymd", "at=noon", "explain=maybe"} {
		_, value, _ := strings.Cut(query, "=")
		g.do("POST", blotterPath+"?"+query, line).want(http.StatusBadRequest, value)
	}
	g.do("POST", blotterPath+"?dateorder=mdy", line).want(http.StatusBadRequest, "dateorder")
	g.do("POST", blotterPath, "").want(http.StatusBadRequest, "empty")
	g.do("POST", blotterPath, "product,qty,price,acount\n").want(http.StatusBadRequest, "misspelling of account")
}

func TestBlotterLimitOfRows(t *testing.T) {
	const row = "FESX,Mar27,2000,5801.5\n"
	g, full := startBlotterGateway(t), "product,expiry,quantity,price\n"+strings.Repeat(row, blotter.MaxRouteRows)
	g.do("POST", blotterPath, full).want(http.StatusOK, `"accepted":20000`)
	g.do("POST", blotterPath, full+row).want(http.StatusRequestEntityTooLarge, "20000 rows")
}

func TestBlotterIsJudgedAsACheckIs(t *testing.T) {
	const line = "buy FESX Mar27 2000 @ 5801.5 "
	g := startBlotterGateway(t, withKeys(t), func(cfg *Config) { cfg.RejectOn = []trade.Code{trade.LateEntry} })
	g.do("POST", blotterPath, line).want(http.StatusUnauthorized)
	g.as("feed", keys.Feed).do("POST", blotterPath, line).want(http.StatusForbidden)
	g.as("risk", keys.Risk).do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"FESX","max_trade_quantity":1000}]}`).want(http.StatusOK)
	broker := g.as("broker", keys.Broker, "ACME")
	broker.do("POST", blotterPath, line+"for ACME").want(http.StatusOK, "TRADE_LIMIT_EXCEEDED")
	broker.do("POST", blotterPath, line+"agreed_at=2026-12-15T09:00").want(http.StatusOK, `"rejected":1`, "LATE_ENTRY")
}

func blotterForm(t testing.TB, file, corrections string) (body, contentType string) {
	t.Helper()
	var text strings.Builder
	form := multipart.NewWriter(&text)
	if err := errors.Join(form.WriteField("file", file), form.WriteField("corrections", corrections), form.Close()); err != nil {
		t.Fatal(err)
	}
	return text.String(), form.FormDataContentType()
}

func TestBlotterTakesCorrections(t *testing.T) {
	g := startBlotterGateway(t)
	post := func(query, corrections string) testReply {
		body, contentType := blotterForm(t, testBlotter, corrections)
		return g.do("POST", blotterPath+query, body, "Content-Type", contentType)
	}
	post("", "[]").want(http.StatusOK, `"accepted":1`, `"quantity":"many"`)
	const mended = `[{"line":5,"trade":{"id":"bad","product":"FESX","expiry":"2027-03","quantity":2500,"price":5800}}]`
	post("", mended).want(http.StatusOK, `"accepted":2`, `"corrected":true`)
	saved := post("?format=csv", mended).want(http.StatusOK, "\nbad;FESX;Mar27;2500;5800;C;ACCEPT;")
	g.do("POST", blotterPath, saved.body).want(http.StatusOK, `"accepted":2`)
	post("", `[{"line":9,"trade":{}}]`).want(http.StatusBadRequest, "line 9")
	post("", `[{"lien":5}]`).want(http.StatusBadRequest, "lien")
	g.do("POST", blotterPath, "--x\r\n", "Content-Type", "multipart/form-data; boundary=x").want(http.StatusBadRequest)
}

func TestBlotterAddsItsRowsUp(t *testing.T) {
	const row = "FESX,Mar27,BUY,2000,5801.5,ACME\n"
	const file = "product,expiry,side,quantity,price,Client\n" + row + "FESX,Mar27,BUY,2000,1,ACME\n" + row + row + row
	g := startBlotterGateway(t)
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"FESX","max_daily_quantity":5000}]}`).want(http.StatusOK)
	unnamed := g.do("POST", blotterPath, file).want(http.StatusOK, `not checked: \"Client\". \"Client\" may be the account.`, "LIMITS_NOT_CHECKED",
		`"suggestions":[{"field":"account","column":"Client"}]`)
	if strings.Contains(unnamed.body, "--") {
		t.Errorf("a flag in %s", unnamed.body)
	}
	for range 2 {
		var reply blotter.Reply
		g.do("POST", blotterPath+"?column=account=Client", file).want(http.StatusOK).into(&reply)
		notes := reply.Notes
		if reply.Accepted != 4 || len(notes) != 1 || notes[0].Code != blotter.DailyLimit || !slices.Equal(notes[0].Lines, []int{5, 6}) {
			t.Errorf("%d accepted, with %+v", reply.Accepted, notes)
		}
	}
}
