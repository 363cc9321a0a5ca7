package gateway

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// withOneFuture serves a made-up FESX contract.
func withOneFuture(t testing.TB) func(*Config) {
	dir := t.TempDir()
	const contracts = "date,product,expiry,last_trading_day,previous_settlement,margin_parameter\n2026-12-15,FESX,2027-03,2027-03-19,5800,400\n"
	if err := os.WriteFile(filepath.Join(dir, "contracts.csv"), []byte(contracts), 0o600); err != nil {
		t.Fatal(err)
	}
	return func(cfg *Config) { cfg.Data = DataConfig{Dir: dir} }
}

func fesxFor(account, id string, quantity int) string {
	return fmt.Sprintf(`{"id":%q,"account":%q,"side":"BUY","product":"FESX","expiry":"2027-03","price":"5801.5","quantity":%d}`, id, account, quantity)
}

func TestReservationStatuses(t *testing.T) {
	g := startGateway(t, withOneFuture(t))
	g.do("POST", "/v1/trades", fesxFor("ACME", "a", 2000)).want(422, "UNKNOWN_ACCOUNT")
	g.do("PUT", "/v1/accounts/ACME", `{"limits": [{"product": "FESX", "max_trade_quantity": 5000, "max_daily_quantity": 6000}]}`).want(200)

	first := g.do("POST", "/v1/trades", fesxFor("ACME", "a/ü 1", 5000)).want(201, `"state":"RESERVED"`, `"limits_checked":true`, "LIMIT_NEARLY_USED")
	if again := g.do("POST", "/v1/trades", fesxFor("ACME", "a/ü 1", 5000)).want(201); again.body != first.body {
		t.Fatalf("a retry got\n%s after\n%s", again.body, first.body)
	}
	g.do("POST", "/v1/trades", fesxFor("ACME", "a/ü 1", 2000)).want(409, "ID_CONFLICT")
	g.do("POST", "/v1/trades", fesxFor("ACME", "b", 1999)).want(422, "BELOW_MIN_SIZE", "DAILY_LIMIT_EXCEEDED")
	g.do("POST", "/v1/trades", strings.Replace(fesxFor("ACME", "b", 1), "FESX", "XXXX", 1)).want(422, "UNKNOWN_PRODUCT", `"limits_checked":false`)
	for _, bad := range []string{``, `{"id":"b","qantity":1}`, strings.Replace(fesxFor("ACME", "b", 2000), `"id":"b"`, `"tags":{}`, 1), strings.Replace(fesxFor("ACME", "b", 2000), "{", `{"at":"2026-12-15T11:00",`, 1)} {
		g.do("POST", "/v1/trades", bad).want(400, "MALFORMED")
	}

	const path = "/v1/trades/a%2F%C3%BC%201"
	g.do("GET", path, "").want(200, `"overdue":false`, `"due":"2026-12-15T11:30:00+01:00"`, `"settlement":{"value":"5800","mark":"O"`)
	g.do("GET", "/v1/accounts/ACME", "").want(200, `"used":{"bought":5000,"sold":0,"percent":83}`, `"bought_notional":"290075000"`)
	g.do("POST", path+"/confirm", `{"tesid":1}`).want(400, "tesid")
	g.do("POST", path+"/confirm", `{"tes_id":4711}`).want(200, `"state":"CONFIRMED"`, `"tes_id":"4711"`)
	g.do("DELETE", path, "").want(400, "needs a reason")
	g.do("DELETE", path+"?reason=busted", "").want(200, `"state":"RELEASED"`)
	g.do("POST", "/v1/trades", fesxFor("ACME", "a/ü 1", 5000)).want(409, `"state":"RELEASED"`)
	g.do("GET", "/v1/trades/b", "").want(404, "NOT_FOUND")

	var page limits.Page
	journal := g.do("GET", "/v1/journal?kind=rejected&day=2026-12-15", "").want(200)
	if journal.into(&page); len(page.Entries) != 9 || strings.Contains(journal.body, "null") {
		t.Fatalf("want 9 rejections, with lists that are never null: %s", journal.body)
	}
}

func TestUnreadableReservationIsMalformedAndJournalled(t *testing.T) {
	g := startGateway(t, withOneFuture(t))
	g.do("POST", "/v1/trades", strings.Replace(fesxFor("A", "a", 2000), "{", `{"agreed_at":"9999-12-31T23:59:00Z",`, 1)).want(400, `"verdict":"REJECT"`, "MALFORMED", "agreed_at")
	g.do("POST", "/v1/trades", strings.Repeat(" ", wire.MaxTradeBytes+1)).want(400, `"verdict":"REJECT"`, "MALFORMED", "above the limit")
	g.do("GET", "/v1/journal?code=malformed", "").want(200, "agreed_at", "above the limit")
}

func TestStopComesBeforeLimitsAndReferenceData(t *testing.T) {
	const all = `{"limits":[{"product":"*"}]}`
	g := startGateway(t, withOneFuture(t))
	g.do("PUT", "/v1/accounts/A", all).want(200)
	g.do("PUT", "/v1/accounts/NEW/stop", "").want(200, `"stopped":true`)
	g.do("PUT", "/v1/accounts/NEW", all).want(200, `"stopped":true`)
	g.do("POST", "/v1/trades", fesxFor("NEW", "a", 2000)).want(422, "ACCOUNT_STOPPED")
	g.do("DELETE", "/v1/accounts/NEW/stop", "").want(200)
	g.do("POST", "/v1/trades", fesxFor("NEW", "a", 2000)).want(201)

	empty := startGateway(t, func(cfg *Config) {
		cfg.Data = DataConfig{}
		cfg.Data.Redis.URL = redistest.Start(t, redistest.Options{Durable: true}).URL()
	})
	empty.do("POST", "/v1/check", fesxFor("A", "a", 2000)).want(503)
	empty.do("PUT", "/v1/stop", "").want(200, `"stopped":true`)
}

func TestRetryKeepsNarrowedBounds(t *testing.T) {
	g := startGateway(t, withOneFuture(t), func(cfg *Config) { cfg.RejectOn = []trade.Code{trade.AssumedParameter} })
	g.do("PUT", "/v1/accounts/A", `{"limits":[{"product":"*"}]}`).want(200)
	var checked, reserved trade.Verdict
	g.do("POST", "/v1/check", fesxFor("A", "a", 2000)).want(200).into(&checked)
	first := g.do("POST", "/v1/trades", fesxFor("A", "a", 2000)).want(201)
	if first.into(&reserved); !reserved.Bounds.PriceLow.Valid || reserved.Bounds.PriceLow != checked.Bounds.PriceLow || reserved.Bounds.PriceHigh != checked.Bounds.PriceHigh {
		t.Errorf("reserved within %+v, checked within %+v", reserved.Bounds, checked.Bounds)
	}
	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_high":"6000","day_low":"5600"}]`).want(200)
	g.do("POST", "/v1/trades", fesxFor("A", "a", 2000)).want(201, first.body)
}

func TestBrokerReachesOwnAccountsOnly(t *testing.T) {
	g := startGateway(t, withOneFuture(t), withKeys(t))
	rita, ann, bob := g.as("rita", keys.Risk), g.as("ann", keys.Broker, "A"), g.as("bob", keys.Broker, "B")
	rita.do("PUT", "/v1/limits", `{"accounts":[{"account":"A","limits":[{"product":"*","max_trade_quantity":2000}]},{"account":"B","limits":[{"product":"*"}]}]}`).want(200, `"changed":2`)
	ann.do("POST", "/v1/trades", fesxFor("A", "a", 2000)).want(201)
	ann.do("POST", "/v1/overrides", `{"reason":"roll","trade":`+fesxFor("A", "large", 3000)+`}`).want(201, "WAITING")

	for _, r := range [][3]string{
		{"POST", "/v1/trades", fesxFor("A", "a", 2000)},
		{"POST", "/v1/trades", strings.Replace(fesxFor("B", "b", 2000), "{", `{"replaces":"a",`, 1)},
		{"GET", "/v1/trades/a"}, {"DELETE", "/v1/trades/a"}, {"POST", "/v1/trades/a/confirm"}, {"GET", "/v1/trades?account=A"}, {"GET", "/v1/accounts/A"},
		{"POST", "/v1/overrides", `{"reason":"roll","trade":` + fesxFor("A", "other", 3000) + `}`}, {"DELETE", "/v1/overrides/large"},
	} {
		bob.do(r[0], r[1], r[2]).want(403, "key bob does not cover")
	}
	for _, list := range []string{"/v1/accounts", "/v1/trades", "/v1/overrides?state=waiting"} {
		ann.do("GET", list, "").want(200, `"A"`)
		if body := bob.do("GET", list, "").want(200).body; strings.Contains(body, `"A"`) {
			t.Errorf("%s shows bob %s", list, body)
		}
	}
	ann.do("POST", "/v1/trades/a/confirm", "").want(200)
	ann.do("DELETE", "/v1/trades/a", `{"reason":"busted"}`).want(403, "only the risk role")
	rita.do("DELETE", "/v1/trades/a", `{"reason":"busted"}`).want(200, `"changed_by":"rita"`)
}

func TestOverrideTakesTwoKeys(t *testing.T) {
	const account, because = `{"limits":[{"product":"*","max_trade_quantity":2000}]}`, `{"reason":"fine"}`
	ask := func(quantity int) string { return `{"reason":"roll","trade":` + fesxFor("A", "a", quantity) + `}` }
	local := startGateway(t, withOneFuture(t))
	local.do("PUT", "/v1/accounts/A", account).want(200)
	local.do("POST", "/v1/overrides", ask(3000)).want(201)
	local.do("POST", "/v1/overrides/a/approve", because).want(403, "without keys")

	g := startGateway(t, withOneFuture(t), withKeys(t))
	rita, ralf := g.as("rita", keys.Risk), g.as("ralf", keys.Risk)
	rita.do("PUT", "/v1/accounts/A", account).want(200)
	rita.do("POST", "/v1/overrides", because).want(400, "MALFORMED")
	rita.do("POST", "/v1/overrides", ask(1_000_000)).want(422, "ABOVE_MAX_SIZE")
	rita.do("POST", "/v1/overrides", ask(3000)).want(201)
	rita.do("POST", "/v1/overrides/a/approve", because).want(403, "another key")
	ralf.do("POST", "/v1/overrides/a/approve", because).want(200, "APPROVED")
	rita.do("POST", "/v1/trades", fesxFor("A", "a", 3000)).want(201, "OVERRIDDEN", "approved by ralf")
}

func TestLimitRoutesRefuseBadInput(t *testing.T) {
	g := startGateway(t, withOneFuture(t))
	for _, r := range [][4]string{
		{"PUT", "/v1/accounts/A", `{}`, "limits is missing"},
		{"PUT", "/v1/accounts/A", `{"limits":[{"product":"*"},{"product":"FESX","max_daily":1}]}`, "limits[1]: max_daily"},
		{"PUT", "/v1/accounts/A", `{"limits":[{"product":"*","max_daily_quantity":1,"MAX_DAILY_QUANTITY":9}]}`, "repeated"},
		{"PUT", "/v1/accounts/A", `{"limits":[],"stopped":true}`, "stop route"},
		{"PUT", "/v1/firm", `{"account":"A","limits":[]}`, "the body is for account"},
		{"PUT", "/v1/limits", `{"accounts":[{"limits":[]}]}`, "accounts[0]"},
		{"PUT", "/v1/stop", `{"stopped":false}`, "stopped"},
		{"POST", "/v1/trades?dry_run=true", fesxFor("A", "a", 2000), "dry_run"},
		{"GET", "/v1/journal?acount=A", "", "acount"},
		{"GET", "/v1/journal?id=a&id=b", "", "id is given twice"},
		{"GET", "/v1/overrides?state=open", "", "is not one of"},
		{"GET", "/v1/journal?limit=1001", "", "from 1 to 1000"},
		{"GET", "/v1/journal?kind=reserve", "", "is not one of"},
		{"GET", "/v1/trades?after=17", "", "after"},
		{"POST", "/v1/journal/days/2026-12-14/archive", `{"entries":1}`, "sha256"},
	} {
		g.do(r[0], r[1], r[2]).want(400, r[3])
	}
	g.do("GET", "/v1/journal", "").want(200, `{"entries":[]}`)

	// What GET shows can be sent back.
	shown := g.do("PUT", "/v1/firm", `{"limits":[{"class":"INDEX_FUTURE","max_daily_notional":1e9,"currency":"EUR","max_price_deviation":"2%"}]}`).want(200).body
	g.do("PUT", "/v1/firm", shown).want(200, shown)
}

func TestAChangeThatNeedsABodyIsRefusedWithoutOne(t *testing.T) {
	g := startGateway(t)
	g.do("PUT", "/v1/firm", `{"limits":[{"product":"*","max_trade_quantity":9000}]}`).want(200)
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`).want(200)
	g.do("POST", "/v1/trades", sampleBlock("A", 2000)).want(201)
	g.do("POST", "/v1/trades/A/confirm", `{"tes_id":7}`).want(200)
	before := g.book.Seq()
	for _, line := range []string{
		"PUT /v1/firm", "PUT /v1/accounts/ACME", "PUT /v1/limits", "PUT /v1/trades/A/tes_id",
		"POST /v1/store/acknowledge", "POST /v1/journal/days/2026-12-14/archive",
	} {
		method, path, _ := strings.Cut(line, " ")
		for _, body := range []string{"", " \n", "{}"} {
			g.do(method, path+"?reason=none", body).want(400, `"BAD_REQUEST"`)
		}
	}
	if g.book.Seq() != before {
		t.Error("the journal has grown")
	}
}
