package gateway

import (
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/internal/platform/keys"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/trade"
)

// sampleBlock is a trade that passes on the demo market. more are further fields.
func sampleBlock(id string, quantity int, more ...string) string {
	fields := fmt.Sprintf(`"id":%q,"product":"FESX","expiry":"2027-03","price":"5800","quantity":%d,"side":"BUY","account":"ACME"`, id, quantity)
	return "{" + strings.Join(append(more, fields), ",") + "}"
}

func (c *contract) checksAndLookups() {
	g := startGateway(c.t)
	const at = "at=2026-12-15T10:00:00Z"
	for _, path := range []string{
		"/healthz", "/readyz", "/metrics", "/openapi.json", "/v1/whoami", "/v1/reasons", "/v1/products",
		"/v1/products?q=stoxx&product=FESX&" + at, "/v1/contracts?product=OESX&expiry=2027-03&limit=2&offset=1&" + at,
		"/v1/bounds?product=OESX&expiry=2027-03&put_call=CALL&strike=5800&version=0&type=ENLIGHT&" + at,
		"/v1/bounds?product=FESX&expiry=2027-02-10&flex=true",
	} {
		c.call(g, 200, "GET "+path, "")
	}
	for _, line := range []string{
		"GET /v1/products?at=noon", "GET /v1/contracts", "GET /v1/bounds", "POST /v1/check?explain=maybe",
		"POST /v1/check/batch", "POST /v1/check/blotter", "POST /v1/variance",
	} {
		c.call(g, 400, line, "")
	}
	c.call(g, 404, "GET /v1/contracts?product=NONE", "")
	for _, line := range []string{"GET /", "GET /desk/main.js"} {
		c.call(g, 304, line, "", "If-None-Match", c.call(g, 200, line, "").header.Get("ETag"))
	}
	c.call(g, 404, "GET /desk/none.js", "")

	for _, body := range []string{
		sampleBlock("T-1", 10000, `"tags":{"desk":"A"}`, `"agreed_at":"2026-12-15T10:58:00+01:00"`),
		sampleBlock("T-1", 1000, `"type":"EFP_I"`, `"at_index_close":true`, `"reference":{"kind":"ETF","id":"E-1","side":"SELL","currency":"EUR","value":"58000000"}`),
		sampleBlock("T-1", 300, `"type":"VOLA"`, `"option":{"side":"SELL","quantity":2000,"delta":"0.15","trade_id":"O-1","legs":[
			{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","side":"BUY"},
			{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"6000","side":"SELL"}]}`),
		`{"type":"TAM","product":"TESX","expiry":"2027-12","price":"12","quantity":100,"index_level":"5800"}`,
		`{"price":"185","quantity":1500,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":750,"price":"5800"},
			"legs":[{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","version":0,"side":"BUY"}]}`,
		`{"product":"FESX","expiry":"2027-03","price":"5800","quantity":2000,
			"sides":[{"side":"BUY","quantity":2000,"account":"A"},{"side":"SELL","quantity":2000,"account":"B"}]}`,
	} {
		c.call(g, 200, "POST /v1/check?explain=true", body).want(200, `"ACCEPT"`)
		c.call(g, 200, "POST /v1/check/blotter", body)
	}
	c.call(g, 200, "POST /v1/check/blotter", sampleBlock("T-1", 2000, `"version":1`))

	const sheet = "product;expiry;price;quantity;desk\nFESX;2027-03;5801,5;2000;A\nFESX;2027-03;none;2000;B\n"
	c.call(g, 200, "POST /v1/check/blotter?decimal=comma&date_order=dmy&explain=true&"+at, sheet).want(200, `"accepted":1`, `"rejected":1`)
	c.call(g, 200, "POST /v1/check/blotter?format=csv&sheet=Trades", sheet)
	c.call(g, 200, "POST /v1/check/blotter?format=xlsx", sheet)

	for _, parameters := range []string{
		`"observations":7,"realised_volatility":"13.54","standard_volatility":"20"`,
		`"observations":7,"realised_variance":"183","standard_variance":"400","discount_factor":"0.999","armvm":"0.1"`,
		`"closes":["5800","5830"],"standard_variance":"400","rates":[{"days":30,"rate":"2"}],"days_to_maturity":20,
			"settlements":[{"price":"3010","rate":"2","days":1}]`,
	} {
		c.call(g, 200, "POST /v1/variance", `{"vega":"100000","volatility":"26","total_observations":15,`+parameters+`}`)
	}
}

// referenceData serves a folder, feeds it and spoils it. Its one product has no point value, so its use has no notional.
func (c *contract) referenceData() {
	dir := c.t.TempDir()
	foldertest.Put(c.t, dir, "products.csv", "product,class,currency,tick,min_block,opens,closes,product_isin\nFABC,INDEX_FUTURE,EUR,1,10,08:00,22:00,DE0009652388\n")
	foldertest.Put(c.t, dir, "contracts.csv", "date,product,expiry,last_trading_day,isin,previous_settlement,margin_parameter\n2026-12-15,FABC,2027-03,2027-03-19,DE0001102580,100,10\n")
	g := startGateway(c.t, func(cfg *Config) { cfg.Data = DataConfig{Dir: dir} })
	c.call(g, 200, "GET /v1/products?product=FABC", "")
	c.call(g, 200, "GET /v1/bounds?isin=DE0001102580", "").want(200, `"tradable":true`)

	c.call(g, 200, "POST /v1/market", `[{"product":"FABC","expiry":"2027-03","day_high":"101","day_low":"99","synthetic_high":"102",
		"synthetic_low":"98","underlying_price":"100","date":"2026-12-15","as_of":"2026-12-15T10:59:00+01:00"},
		{"product":"FABC","expiry":"2027-06","day_high":"101"}]`).want(200, `"applied":1`)
	c.call(g, 200, "GET /v1/market?product=FABC", "")
	c.call(g, 400, "GET /v1/market?prodcut=FABC", "")
	c.call(g, 200, "POST /v1/market", `[{"product":"FABC","expiry":"2027-03","synthetic_high":null,"correction":true}]`)
	c.call(g, 400, "POST /v1/market", `[{"day_hihg":"1"}]`)

	c.call(g, 200, "PUT /v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	c.call(g, 201, "POST /v1/trades", `{"id":"T-1","account":"ACME","product":"FABC","expiry":"2027-03","price":"100","quantity":10}`)
	c.call(g, 200, "PUT /v1/accounts/ACME", `{"limits":[{"product":"*","max_daily_notional":"1000000","currency":"EUR"}]}`)
	c.call(g, 200, "GET /v1/journal", "")

	c.call(g, 200, "POST /v1/refdata/reload?force=true", "")
	c.call(g, 400, "POST /v1/refdata/reload?force=maybe", "")
	foldertest.Put(c.t, dir, "contracts.csv", "date,product,expiry\nsome day,FABC,2027-03\n")
	c.call(g, 409, "POST /v1/refdata/reload", "")
	c.call(g, 200, "GET /v1/refdata", "")
}

// tradingDay is a day of a broker and a risk officer, and its archiving on the next.
func (c *contract) tradingDay() {
	var later atomic.Int64
	g := startGateway(c.t, withKeys(c.t), func(cfg *Config) {
		cfg.Data, cfg.RejectOn = DataConfig{Demo: true}, []trade.Code{trade.LateEntry}
		cfg.Clock = func() time.Time { return testNow.Add(time.Duration(later.Load())) }
	})
	broker, risk := g.as("anna", keys.Broker, "ACME"), g.as("rita", keys.Risk)
	c.call(broker, 200, "GET /v1/whoami", "")
	c.call(g, 200, "GET /v1/whoami", "")
	c.settingLimits(risk)
	c.reserving(broker, risk)
	c.overriding(broker, risk)
	later.Store(int64(24 * time.Hour))
	c.auditing(risk)
}

func (c *contract) settingLimits(risk *testGateway) {
	c.call(risk, 200, "PUT /v1/limits", `{"firm":{"limits":[]},"accounts":[{"account":"ACME","limits":[{"product":"*"}]},{"account":"OLD","limits":[]}],"reason":"start"}`)
	c.call(risk, 200, "PUT /v1/firm", `{"limits":[{"class":"INDEX_FUTURE","max_daily_notional":"9000000000","currency":"EUR","rates":{"CHF":"1.07"}}]}`)
	c.call(risk, 200, "PUT /v1/accounts/ACME", `{"reason":"review","limits":[{"product":"FESX","types":["BLOCK"],"max_trade_quantity":5000,
		"max_daily_quantity":50000,"max_trade_notional":"900000000","currency":"EUR","max_price_deviation":"2%"}]}`)
	for _, path := range []string{"/v1/accounts/ACME/stop", "/v1/stop"} {
		c.call(risk, 200, "PUT "+path, `{"reason":"drill"}`)
		c.call(risk, 200, "GET /v1/stop", "")
		c.call(risk, 200, "DELETE "+path+"?reason=over", "")
	}
	c.call(risk, 200, "DELETE /v1/accounts/OLD?reason=closed", "")
	for _, path := range []string{"/v1/limits", "/v1/firm", "/v1/stop", "/v1/accounts/ACME", "/v1/accounts/ACME/stop"} {
		c.call(risk, 400, "PUT "+path, `{"limts":[]}`)
	}
	for _, path := range []string{"/v1/stop", "/v1/accounts/ACME", "/v1/accounts/ACME/stop"} {
		c.call(risk, 400, "DELETE "+path+"?reson=over", "")
	}
	for _, line := range []string{"GET /v1/accounts/NONE", "DELETE /v1/accounts/NONE"} {
		c.call(risk, 404, line, "")
	}
}

func (c *contract) reserving(broker, risk *testGateway) {
	for _, id := range []string{"T/1", "T-2", "T-3", "T-4"} {
		c.call(broker, 201, "POST /v1/trades", sampleBlock(id, 2000))
	}
	c.call(broker, 409, "POST /v1/trades", sampleBlock("T-2", 2001))
	c.call(broker, 422, "POST /v1/trades", sampleBlock("T-5", 6000))
	c.call(broker, 400, "POST /v1/trades", `{}`)
	c.call(broker, 200, "POST /v1/trades/T%2F1/confirm", `{"tes_id":"4711","reason":"entered"}`)
	c.call(broker, 409, "POST /v1/trades/T%2F1/confirm", `{"tes_id":"4712"}`)
	c.call(broker, 400, "POST /v1/trades/T-2/confirm", `{"tes_id":true}`)
	c.call(risk, 400, "DELETE /v1/trades/T%2F1", "")
	c.call(risk, 201, "POST /v1/trades?reason=amended", sampleBlock("T-6", 2500, `"replaces":"T/1"`))
	c.call(broker, 200, "GET /v1/trades/T%2F1", "")
	c.call(broker, 200, "DELETE /v1/trades/T-2?reason=off", "")
	for _, line := range []string{"GET /v1/trades/NONE", "DELETE /v1/trades/NONE", "POST /v1/trades/NONE/confirm"} {
		c.call(broker, 404, line, "")
	}
	var page struct{ Next string }
	c.call(broker, 200, "GET /v1/trades?account=ACME&overdue=false&limit=1", "").into(&page)
	c.call(broker, 200, "GET /v1/trades?after="+page.Next, "")
	c.call(broker, 400, "GET /v1/trades?limit=0", "")
	for _, path := range []string{"/v1/accounts", "/v1/accounts/ACME", "/v1/firm"} {
		c.call(risk, 200, "GET "+path, "")
	}
}

func (c *contract) overriding(broker, risk *testGateway) {
	const reason = `{"reason":"known client"}`
	ask := func(status int, id string, quantity int) {
		c.t.Helper()
		c.call(broker, status, "POST /v1/overrides", `{"reason":"a roll","trade":`+sampleBlock(id, quantity)+`}`)
	}
	ask(201, "O-1", 6000)
	ask(201, "O-2", 6000)
	ask(409, "O-3", 2000)
	ask(409, "T-3", 6000)
	ask(422, "O-3", 1)
	ask(400, "O-3", 0)
	c.call(risk, 400, "POST /v1/overrides/O-1/approve", `{}`)
	c.call(risk, 200, "POST /v1/overrides/O-1/approve", reason)
	c.call(broker, 201, "POST /v1/trades", sampleBlock("O-1", 6000))
	c.call(broker, 409, "DELETE /v1/overrides/O-1", "")
	c.call(risk, 200, "DELETE /v1/overrides/O-2?reason=no", "")
	c.call(risk, 409, "POST /v1/overrides/O-2/approve", reason)
	c.call(risk, 404, "POST /v1/overrides/NONE/approve", reason)
	c.call(risk, 404, "DELETE /v1/overrides/NONE", "")
	c.call(risk, 400, "DELETE /v1/overrides/O-2?reson=no", "")
	c.call(broker, 200, "GET /v1/overrides?state=USED", "")
	c.call(broker, 400, "GET /v1/overrides?state=LOST", "")
}

func (c *contract) auditing(risk *testGateway) {
	c.call(risk, 200, "GET /v1/journal?day=2026-12-15", "")
	c.call(risk, 200, "GET /v1/journal?order=newest&limit=1&after=2026-12-15.5", "")
	c.call(risk, 200, "GET /v1/journal?kind=RESERVED,REJECTED&account=ACME&id=T-5&product=FESX&by=anna&code=TRADE_LIMIT_EXCEEDED", "").want(200, "T-5")
	c.call(risk, 400, "GET /v1/journal?day=today", "")
	c.call(risk, 200, "GET /v1/journal/refdata/demo", "")
	c.call(risk, 404, "GET /v1/journal/refdata/none", "")

	var list dayList
	c.call(risk, 200, "GET /v1/journal/days", "").into(&list)
	archive := fmt.Sprintf(`{"entries":%d,"sha256":%q,"reason":"kept"`, list.Days[0].Entries, strings.Repeat("0", 64))
	c.call(risk, 400, "POST /v1/journal/days/2026-12-15/archive", `{}`)
	c.call(risk, 404, "POST /v1/journal/days/2026-12-14/archive", archive+`}`)
	c.call(risk, 409, "POST /v1/journal/days/2026-12-15/archive", archive+`}`)
	c.call(risk, 200, "POST /v1/journal/days/2026-12-15/archive", archive+`,"include_open":true}`)
	c.call(risk, 200, "GET /v1/journal?from=2026-12-15&to=2026-12-16", "")
}
