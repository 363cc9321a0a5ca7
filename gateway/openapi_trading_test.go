package gateway

import (
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
)

func init() { tours = append(tours, (*contract).tradingDay) }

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
	c.executing(broker, risk)
	later.Store(int64(24 * time.Hour))
	c.auditing(risk)
}

func (c *contract) settingLimits(risk *testGateway) {
	c.call(risk, 200, "PUT /v1/limits", `{"firm":{"limits":[]},"accounts":[{"account":"ACME","limits":[{"product":"*"}]},{"account":"OLD","limits":[]}],"reason":"start"}`)
	c.call(risk, 200, "PUT /v1/firm", `{"limits":[{"class":"INDEX_FUTURE","max_daily_notional":"9000000000","currency":"EUR","rates":{"CHF":"1.07"}}]}`)
	c.call(risk, 200, "PUT /v1/accounts/ACME", `{"reason":"review","limits":[{"product":"FESX","types":["BLOCK"],"max_trade_quantity":5000,
		"max_daily_quantity":50000,"max_trade_notional":"900000000","currency":"EUR","max_price_deviation":"2%",
		"collar_from":"FAIR_VALUE"}]}`)
	for _, path := range []string{"/v1/firm", "/v1/accounts/ACME"} {
		c.call(risk, 409, "PUT "+path+"?allow_unknown=true", `{"limits":[{"product":"FNEW"}],"limits_before":[]}`)
	}
	c.call(risk, 200, "PUT /v1/limits?allow_unknown=true", `{"accounts":[{"account":"OLD","limits":[{"product":"FNEW"}]}]}`)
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
	c.call(broker, 409, "DELETE /v1/trades/T-2?if_state=CONFIRMED", "")
	c.call(broker, 409, "POST /v1/trades?if_state=CONFIRMED", sampleBlock("T-7", 2500, `"replaces":"T-2"`))
	c.call(broker, 200, "DELETE /v1/trades/T-2?reason=off&t7_error=Price+not+reasonable", "")
	for _, line := range []string{"GET /v1/trades/NONE", "DELETE /v1/trades/NONE", "POST /v1/trades/NONE/confirm"} {
		c.call(broker, 404, line, "")
	}
	var page struct{ Next string }
	c.call(broker, 200, "GET /v1/trades?account=ACME&overdue=false&limit=1", "").into(&page)
	c.call(broker, 200, "GET /v1/trades?after="+page.Next, "")
	c.call(broker, 400, "GET /v1/trades?limit=0", "")
	for _, path := range []string{"/v1/accounts", "/v1/accounts/ACME", "/v1/firm"} {
		c.call(risk, 200, "GET "+path+"?day=2026-12-15", "")
		c.call(risk, 400, "GET "+path+"?day=today", "")
	}
	c.call(risk, 200, "GET /v1/accounts?q=cm", "").want(200, "ACME")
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
	c.call(risk, 200, "GET /v1/overrides/O-1", "")
	c.call(risk, 404, "GET /v1/overrides/NONE", "")
	c.call(risk, 200, "POST /v1/overrides/O-1/approve", `{"reason":"known client","seen":["6000"]}`)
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

func (c *contract) executing(broker, risk *testGateway) {
	c.call(broker, 200, "GET /v1/trades/O-1", "")
	c.call(broker, 201, "POST /v1/executions?reason=late", sampleBlock("T-3", 7000, `"tes_id":"5001"`))
	c.call(broker, 409, "POST /v1/executions", sampleBlock("E-1", 2000, `"tes_id":"5001"`))
	c.call(broker, 400, "POST /v1/executions", sampleBlock("E-1", 2000))
	c.call(risk, 200, "PUT /v1/trades/T-3/tes_id", `{"tes_id":"5002","reason":"typo"}`)
	c.call(risk, 400, "PUT /v1/trades/T-3/tes_id", `{"reason":"typo"}`)
	c.call(risk, 404, "PUT /v1/trades/NONE/tes_id", `{"tes_id":"5002","reason":"typo"}`)
	c.call(risk, 409, "PUT /v1/trades/T-4/tes_id", `{"tes_id":"5003","reason":"typo"}`)
	c.call(risk, 200, "GET /v1/breaches?day=2026-12-15", "").want(200, "5002")
	c.call(risk, 400, "GET /v1/breaches?day=today", "")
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
