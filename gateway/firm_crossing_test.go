package gateway

import "testing"

func TestACheckOfAReservedTradeIsHeldToTheTimeThatItAsksAbout(t *testing.T) {
	g := startGateway(t)
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`).want(200)
	g.do("POST", "/v1/trades", sampleBlock("A", 2000)).want(201)
	g.do("POST", "/v1/check", sampleBlock("A", 2000, `"at":"2026-12-15T12:00"`)).want(200, `"ACCEPT"`)
	g.do("POST", "/v1/check", sampleBlock("A", 2000, `"at":"2026-12-15T23:30"`)).want(200, `"REJECT"`, "OUTSIDE_WINDOW")
	g.do("POST", "/v1/check", sampleBlock("A", 2000, `"at":"2026-12-25T11:00"`)).want(200, `"REJECT"`, "MARKET_CLOSED")
}
