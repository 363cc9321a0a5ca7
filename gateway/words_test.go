package gateway

import (
	"path/filepath"
	"strings"
	"testing"
)

func init() { tours = append(tours, (*contract).words) }

func (c *contract) words() {
	g := startGateway(c.t)
	c.call(g, 200, "POST /v1/check", `{"product":"VGH7","price":"5801.5","quantity":2000}`).want(200, `"read_back"`)
	const misspelt = "buy FESY Mar27 2000 @ 5801.5"
	c.checkReply(g, "POST /v1/check", misspelt, g.do("POST", "/v1/check", misspelt).want(200, `"suggestions"`))
}

func TestEveryDoorTakesTheSameWords(t *testing.T) {
	g := startGateway(t)
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"FESX","max_daily_quantity":9000}]}`).want(200)
	const meant = `"product":"FESX","expiry":"2027-03","price":"5801.5","quantity":2000,"side":"BUY","account":"ACME"`
	for id, body := range map[string]string{
		"A": `A: buy VGH7 2000 @ 5801.5 for ACME`,
		"B": `{"line":"buy stoxx Mar 2000 @ 5801.5","id":"B","account":"ACME"}`,
		"C": `{"id":"C","product":"VGH7","price":5801.5,"quantity":2000,"side":"BUY","account":"ACME"}`,
	} {
		g.do("POST", "/v1/check", body).want(200, `"ACCEPT"`, `"limits_checked":true`, `"read_back":"`, meant)
		for range 2 {
			g.do("POST", "/v1/trades", body).want(201, `"RESERVED"`, `"read_back":"`, meant)
		}
		g.do("GET", "/v1/trades/"+id, "").want(200, meant)
	}
	g.do("POST", "/v1/trades", "D: buy VGH7 3001 @ 5801.5 for ACME").want(422, "DAILY_LIMIT_EXCEEDED")
	g.do("POST", "/v1/executions", `{"line":"sell VGH7 2000 @ 5801.5 for ACME","tes_id":"71"}`).want(201, `"FESX"`)

	batch := g.do("POST", "/v1/check/batch", `[{"line":"VGH7 2000 @ 5801.5"},{"product":"VGH7","price":5801.5,"quantity":2000},
		{"price":"185","quantity":1500,"hedge":{"product":"VGH7","side":"SELL","quantity":750,"price":"5800"},
			"legs":[{"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","side":"BUY"}]},
		{"type":"VOLA","product":"FESX","expiry":"2027-03","price":5800,"quantity":1000,"side":"BUY","option":
			{"product":"SX5E","expiry":"2027-03","put_call":"CALL","strike":"5800","side":"SELL","quantity":2000,"delta":0.5}}]`)
	if strings.Count(batch.body, `"ACCEPT"`) != 4 {
		t.Error(batch.body)
	}

	g.do("POST", "/v1/market", `[{"product":"VGH7","last":5834}]`).want(200)
	g.do("GET", "/v1/market", "").want(200, `"product":"FESX","expiry":"2027-03"`, `"5834"`)
	g.do("POST", "/v1/market", `[{"product":"VGH7","expiry":"2027-06","last":5834}]`).want(400, "[0].product", "contradict")
}

func TestWordsThatAreUnclearAreRefused(t *testing.T) {
	g := startGateway(t)
	for body, why := range map[string]string{
		`{"product":"VGH7","expiry":"2027-06","price":5800,"quantity":2000}`: "contradict",
		`{"line":"buy VGH7 2000 @ 5801.5","side":"SELL"}`:                    "side is given both",
		`{"line":"buy VGH7 2000 @ 5801.5","qty":1}`:                          "qty is not a field",
		"VGH7 2000 @ 5801.5\nVGH7 3000 @ 5801.5":                             "holds 2 trades",
		"VGH7 2000":                                                          "price",
		"Client,Product,Quantity,Price\nACME,VGH7,2000,5800":                 "would go unread",
	} {
		g.do("POST", "/v1/check", body).want(400, "MALFORMED", why)
		g.do("POST", "/v1/trades", body).want(400, "MALFORMED", why)
	}
	g.do("POST", "/v1/trades", "buy VGH7 2000 @ 5801.5 for ACME").want(400, "needs an id")
}

func TestTheDecisionLogHasALineAsItWasRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "decisions.jsonl")
	g := startGateway(t, func(cfg *Config) { cfg.DecisionLog = path })
	g.do("POST", "/v1/check", "VGH7 2000 @ 5801.5").want(200)
	g.stop()
	if text := readText(t, path); !strings.Contains(text, `"key":"local","trade":{"product":"FESX"`) {
		t.Error(text)
	}
}
