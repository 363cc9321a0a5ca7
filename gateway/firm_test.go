package gateway

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/gateway/keys"
)

// testLimitsConfig is what startGateway begins with.
func testLimitsConfig(testing.TB) LimitsConfig { return LimitsConfig{} }

func TestTheFirmBindsEveryCheck(t *testing.T) {
	g := startGateway(t)
	const block = `{"product":"FESX","expiry":"2027-03","price":5800,"quantity":250000}`
	everyDoor := func(want string) {
		t.Helper()
		g.do("POST", "/v1/check", block).want(200, want)
		g.do("POST", "/v1/check", "buy VGH7 250000 @ 5800").want(200, want)
		g.do("POST", "/v1/check/batch", "["+block+"]").want(200, want)
		g.do("POST", "/v1/check/blotter", "Mandant,Product,Quantity,Price\nACME,VGH7,250000,5800\n").want(200, want)
	}
	everyDoor(`"verdict":"ACCEPT"`)
	g.do("PUT", "/v1/stop", "").want(200)
	everyDoor("ACCOUNT_STOPPED")
	g.do("DELETE", "/v1/stop", "").want(200)
	g.do("PUT", "/v1/firm", `{"limits":[{"product":"*","max_trade_quantity":100000}]}`).want(200)
	everyDoor("TRADE_LIMIT_EXCEEDED")
}

func TestNoRouteShowsABrokerTheFirmsLimitOrUse(t *testing.T) {
	g := startGateway(t, withKeys(t))
	rita, anna := g.as("rita", keys.Risk), g.as("anna", keys.Broker, "ACME")
	rita.do("PUT", "/v1/limits", `{"firm":{"limits":[{"product":"*","max_trade_quantity":76543,"max_daily_quantity":87654}]},
		"accounts":[{"account":"ACME","limits":[{"product":"*"}]},{"account":"OTHER","limits":[{"product":"*"}]}]}`).want(200)
	rita.do("POST", "/v1/trades", blockFor("T-0", "OTHER", 71113)).want(201)
	events := anna.listen("")

	// These are the limits, the use before and after her trades, and what is left.
	secrets := []string{"76543", "87654", "71113", "73113", "16541", "14541", "153113", "163113"}
	hidden := func(shown string) {
		t.Helper()
		for _, secret := range secrets {
			if strings.Contains(strings.ReplaceAll(shown, ",", ""), secret) {
				t.Errorf("a broker is shown %s in %.1500s", secret, shown)
			}
		}
	}
	big := blockFor("BIG", "ACME", 80000)
	for _, reply := range []testReply{
		anna.do("POST", "/v1/trades", blockFor("T-1", "ACME", 2000)).want(201),
		anna.do("POST", "/v1/trades", blockFor("T-1", "ACME", 2000)).want(201),
		anna.do("POST", "/v1/check?explain=true", big).want(200, "DAILY_LIMIT_EXCEEDED"),
		anna.do("POST", "/v1/check", "buy VGH7 80000 @ 5800").want(200, "TRADE_LIMIT_EXCEEDED"),
		anna.do("POST", "/v1/check/blotter", strings.Repeat("buy VGH7 9000 @ 5800 for ACME\n", 3)).want(200, `"together"`),
		anna.do("POST", "/v1/trades", big).want(422),
		anna.do("POST", "/v1/overrides", `{"reason":"roll","trade":`+big+`}`).want(201),
		anna.do("GET", "/v1/overrides", "").want(200, "BIG"),
	} {
		hidden(reply.body)
	}
	rita.do("POST", "/v1/overrides/BIG/approve", `{"reason":"fine"}`).want(200, "87654")
	for _, reply := range []testReply{
		anna.do("POST", "/v1/trades", big).want(201, "OVERRIDDEN"),
		anna.do("POST", "/v1/executions", sampleBlock("DONE", 10000, `"tes_id":"7"`)).want(201),
		anna.do("GET", "/v1/overrides/BIG", "").want(200),
		anna.do("GET", "/v1/trades", "").want(200, "BIG"),
		anna.do("GET", "/v1/trades/DONE", "").want(200),
		anna.do("POST", "/v1/trades/BIG/confirm", "").want(200),
		anna.do("GET", "/v1/accounts", "").want(200),
		anna.do("GET", "/v1/stop", "").want(200),
		anna.do("DELETE", "/v1/trades/T-1", "").want(200),
	} {
		hidden(reply.body)
	}
	for e, err := events.next(); e.Kind != "RELEASED"; e, err = events.next() {
		if err != nil {
			t.Fatal(err)
		}
		hidden(events.data)
	}
	g.as("otto", keys.ReadOnly).do("POST", "/v1/check", blockFor("X", "ACME", 80000)).want(200, "76543")
}
