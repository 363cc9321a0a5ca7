package gateway

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

func TestACheckOfAReservedTradeIsHeldToTheTimeThatItAsksAbout(t *testing.T) {
	g := startGateway(t)
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`).want(200)
	g.do("POST", "/v1/trades", sampleBlock("A", 2000)).want(201)
	g.do("POST", "/v1/check", sampleBlock("A", 2000, `"at":"2026-12-15T12:00"`)).want(200, `"ACCEPT"`)
	g.do("POST", "/v1/check", sampleBlock("A", 2000, `"at":"2026-12-15T23:30"`)).want(200, `"REJECT"`, "OUTSIDE_WINDOW")
	g.do("POST", "/v1/check", sampleBlock("A", 2000, `"at":"2026-12-25T11:00"`)).want(200, `"REJECT"`, "MARKET_CLOSED")
}

func TestACheckWithoutAnAccountIsNotAcceptedPastTheFirmsLostLimits(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{Durable: true})
	g := startGateway(t, withDataConfig(DataConfig{Demo: true, Redis: RedisConfig{URL: server.URL()}}))
	const oversized = "buy 250000 FESX Mar27 @ 5800"
	g.do("PUT", "/v1/firm", `{"limits":[{"product":"*","max_trade_quantity":5000}]}`).want(200)
	g.do("POST", "/v1/check", oversized).want(200, "TRADE_LIMIT_EXCEEDED")
	if err := server.Conn().FlushAll(t.Context()).Err(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the loss shows", func() bool {
		return strings.Contains(g.do("GET", "/v1/store", "").body, `"firm_limits_lost":true`)
	})
	g.do("POST", "/v1/check", oversized).want(200, `"REJECT"`, "LIMITS_UNAVAILABLE")
}
