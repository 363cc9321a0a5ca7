package gateway

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/trade"
)

// wantFESX compares the lowest and the highest price that pass in FESX of March 2027.
func (g *testGateway) wantFESX(low, high string) {
	g.t.Helper()
	validator, market := g.data.Current()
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

func TestASlipInTheFeedOpensNothing(t *testing.T) {
	log, logged := captureLog()
	folder := withDataConfig(DataConfig{Dir: foldertest.Market{}.Folder(t)})
	g := startGateway(t, folder, logged)
	const fesx = `{"product":"FESX","expiry":"2027-03",`
	g.do("POST", "/v1/market", `[`+fesx+`"day_low":5500},`+fesx+`"day_high":59340,"day_low":5400}]`).
		want(http.StatusOK, `"applied":1`, `"implausible":[{"index":1,"contract":"FESX 2027-03","message":"day_high 59340`,
			`"previous_close":"5800","plausible_low":"5000","plausible_high":"6600"`)
	for _, slip := range []string{fesx + `"last":6601}`, fesx + `"synthetic_low":580}`,
		`{"product":"FESX","underlying_price":58000}`} {
		g.do("POST", "/v1/market", "["+slip+"]").want(http.StatusOK, `"applied":0`, `"implausible":[{"index":0`)
	}
	g.wantFESX("5489", "5891")
	if !strings.Contains(log.String(), "day_high 59340 is implausible") {
		t.Errorf("the log has no trace of the slip:\n%s", log.String())
	}
	g.do("GET", "/v1/journal", "").want(http.StatusOK, `"entries":[]`)

	// A correction lets a level in, and with it those around it, wherever they stand in the request.
	g.do("POST", "/v1/market", `[`+fesx+`"last":7000},`+fesx+`"last":7100,"correction":true}]`).
		want(http.StatusOK, `"applied":2`, `"implausible":[]`, `"pending":false`)
	g.wantFESX("5489", "7114")
	g.do("POST", "/v1/market", `[`+fesx+`"day_high":5934,"correction":true}]`).want(http.StatusOK)
	g.wantFESX("5489", "5945")
	g.do("POST", "/v1/market", `[`+fesx+`"last":7000}]`).want(http.StatusOK, `"applied":0`)

	g.do("GET", "/v1/journal?kind=market_corrected&product=FESX", "").want(http.StatusOK,
		`"field":"last","before":"7000","after":"7100"`, `"field":"day_high","before":"7100","after":"5934"`)
	g.do("GET", "/metrics", "").want(http.StatusOK,
		"tesgate_market_implausible_total 5\n", "tesgate_market_corrections_total 3\n")
}

func TestAStoredSlipIsHeldBackAndACorrectionOutlastsARestart(t *testing.T) {
	data := DataConfig{Dir: foldertest.Market{}.Folder(t), MarketFile: filepath.Join(t.TempDir(), "market")}
	foldertest.Put(t, filepath.Dir(data.MarketFile), "market", "tesgate day ranges 1 2026-12-15\n"+
		`{"format":1,"ranges":[{"product":"FESX","expiry":"2027-03","day_high":"59340","day_low":"5500"}]}`+"\n")
	g := startGateway(t, withDataConfig(data))
	g.wantFESX("5489", "5891")
	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","last":6000}]`).want(http.StatusOK)
	g.wantFESX("5489", "6012")
	g.do("GET", "/metrics", "").want(http.StatusOK, "tesgate_market_implausible_total 1\n")

	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","last":7000,"correction":true}]`)
	g.wantFESX("5489", "7014")
	startGateway(t, withDataConfig(data)).wantFESX("5489", "7014")
}

func TestANewVersionQuestionsWhatCouldNotBeJudged(t *testing.T) {
	dir := t.TempDir()
	const row = "date,product,expiry,previous_settlement,margin_parameter\n2026-12-15,FESX,2027-03,"
	foldertest.Put(t, dir, "contracts.csv", row+",400\n")
	g := startGateway(t, withDataConfig(DataConfig{Dir: dir}))
	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_high":59340,"day_low":5500}]`).
		want(http.StatusOK, `"applied":1`)
	foldertest.Put(t, dir, "contracts.csv", row+"5800,400\n")
	g.do("POST", "/v1/refdata/reload", "").want(http.StatusOK)
	g.wantFESX("5489", "5891.76")
}

func TestAContractIsFedByItsInstrumentID(t *testing.T) {
	dir := t.TempDir()
	foldertest.Put(t, dir, "contracts.csv", "date,product,expiry,instrument_id,previous_settlement,margin_parameter\n"+
		"2026-12-15,FESX,2027-03,71,5800,400\n2026-12-15,FESX,2027-06,72,5800,400\n")
	g := startGateway(t, withDataConfig(DataConfig{Dir: dir}))
	g.do("POST", "/v1/market", `[{"instrument_id":71,"last":6000},{"instrument_id":73,"last":6100},
		{"instrument_id":72,"product":"FESX","expiry":"2027-03","last":6200}]`).want(http.StatusOK, `"applied":1`)
	g.wantFESX("5708.56", "6012")
}

func TestSilenceCountsFromArrivalAndOnlyOnExchangeDays(t *testing.T) {
	clock, advance := withMovingClock()
	g := startGateway(t, clock, withDataConfig(DataConfig{Dir: foldertest.Market{}.Folder(t)}))
	advance(time.Hour)
	g.do("GET", "/metrics", "").want(http.StatusOK, "tesgate_market_silence_seconds 3600\n")

	delayed := g.clock().Add(-20 * time.Minute).Format(time.RFC3339)
	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","last":5800,"as_of":"`+delayed+`"}]`)
	advance(time.Minute)
	g.do("POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","last":58000}]`)
	g.do("GET", "/metrics", "").want(http.StatusOK,
		"tesgate_market_silence_seconds 60\n", "tesgate_market_age_seconds 1260\n")

	advance(24 * time.Hour)
	g.do("GET", "/metrics", "").want(http.StatusOK, "tesgate_market_silence_seconds 86460\n")
	advance(3 * 24 * time.Hour)
	if strings.Contains(g.do("GET", "/metrics", "").body, "market_silence") {
		t.Error("the feed counts as silent on a Saturday")
	}
}

func TestOnlyAFeedMovesTheMarket(t *testing.T) {
	g := startGateway(t, withKeys(t))
	g.as("broker", keys.Broker, "*").do("POST", "/v1/market", "[]").want(http.StatusForbidden)
	g.as("feed", keys.Feed).do("POST", "/v1/market", "[]").want(http.StatusOK)
}

func TestATakeBackThatNamesNoContractIsNotApplied(t *testing.T) {
	g := startGateway(t)
	for _, figure := range []string{"0", "null"} {
		takeBack := `[{"product":"OESX","correction":true,"day_high":` + figure
		g.do("POST", "/v1/market", takeBack+`}]`).want(200, `"applied":0`, `"contract":"OESX"`)
		g.do("POST", "/v1/market", takeBack+`,"underlying_price":5800}]`).want(200, `"applied":1`)
	}
}
