package gateway

import (
	"net/http"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/platform/keys"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/trade"
)

// wantFESX compares the lowest and the highest price that pass in FESX of March 2027.
func (g *testGateway) wantFESX(low, high string) {
	g.t.Helper()
	validator, market := g.data.current()
	block := trade.Trade{Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}, Price: 5800 * trade.One, Quantity: 2000}
	if b := validator.Check(&block, market, g.clock()).Bounds; b.PriceLow.String() != low || b.PriceHigh.String() != high {
		g.t.Fatalf("prices from %s to %s pass, want %s to %s", b.PriceLow, b.PriceHigh, low, high)
	}
}

func TestMarketWidensIsCorrectedAndEndsWithTheDay(t *testing.T) {
	clock, advance := withMovingClock()
	dir := foldertest.Market{Prices: map[string]int{foldertest.Today: 5800, foldertest.Tomorrow: 5800}}.Folder(t)
	g := startGateway(t, clock, withDataConfig(DataConfig{Dir: dir}))
	post := func(fields string) testReply {
		return g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03-19",`+fields+`}]`)
	}
	g.wantFESX("5709", "5891")
	g.do("POST", "/v1/market", `[{"product":"NONE","expiry":"2027-03","day_high":1},
		{"product":"fesx","expiry":"2027-03","day_high":6000,"day_low":"5500"},{"product":"FESX","expiry":"2027-04","day_high":9000}]`).
		want(http.StatusOK, `"applied":1`, `{"index":0,"contract":"NONE 2027-03"},{"index":2,"contract":"FESX 2027-04"}`, `"pending":false`)
	post(`"day_high":5900,"day_low":5700`).want(http.StatusOK)
	g.wantFESX("5489", "6012")

	post(`"day_high":7000},{"product":"FESX","expiry":"2027-03","day_high":1,"day_low":2`).want(http.StatusBadRequest, "[1].day_high")
	post(`"day_high":7000,"date":"2026-12-14"`).want(http.StatusBadRequest, "[0].date")
	g.wantFESX("5489", "6012")

	post(`"day_high":null,"correction":true`).want(http.StatusOK)
	g.wantFESX("5489", "5891")
	post(`"synthetic_high":6000`).want(http.StatusOK)
	g.wantFESX("5489", "6012")
	fed := g.do("GET", "/v1/market?product=fesx", "").want(http.StatusOK, `"expiry":"2027-03","day_low":"5500","synthetic_high":"6000"`)
	g.do("POST", "/v1/market", fed.body).want(http.StatusOK, `"applied":1`)
	g.do("GET", "/v1/market?prodcut=OESX", "").want(http.StatusBadRequest)
	g.do("GET", "/v1/market?product=OESX", "").want(http.StatusOK, "[]")

	advance(24 * time.Hour)
	g.wantFESX("5709", "5891")
	g.do("GET", "/v1/market", "").want(http.StatusOK, "[]")
	post(`"day_high":6000`).want(http.StatusOK, `"date":"2026-12-16"`)
	g.wantFESX("5709", "6012")
}

func TestOnlyACorrectionNarrowsTheFoldersRange(t *testing.T) {
	dir := foldertest.Market{}.Folder(t)
	foldertest.Put(t, dir, "contracts.csv", "date,product,expiry,previous_settlement,margin_parameter,day_high\n2026-12-15,FESX,2027-03,5800,400,6000\n")
	g := startGateway(t, withDataConfig(DataConfig{Dir: dir}))
	const fesx = `[{"product":"FESX","expiry":"2027-03",`
	g.do("POST", "/v1/market", fesx+`"underlying_price":null,"correction":true}]`).want(http.StatusOK)
	g.do("POST", "/v1/market", fesx+`"day_high":5950}]`).want(http.StatusOK)
	g.wantFESX("5709", "6012")
	g.do("POST", "/v1/market", fesx+`"day_high":5950,"correction":true}]`).want(http.StatusOK)
	g.wantFESX("5709", "5961")
}

func TestOnlyAFeedMovesTheMarket(t *testing.T) {
	g := startGateway(t, withKeys(t))
	g.as("broker", keys.Broker, "*").do("POST", "/v1/market", "[]").want(http.StatusForbidden)
	g.as("feed", keys.Feed).do("POST", "/v1/market", "[]").want(http.StatusOK)
}
