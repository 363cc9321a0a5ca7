package validate_test

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

const noSlip = "-LIKELY_SLIP"

func ogbl(side, ratio, strike string) string {
	return `{"product":"OGBL","expiry":"2016-01","put_call":"C","strike":` + strike + `,"side":"` + side +
		`","ratio":` + ratio
}

func TestASlipInThePriceIsStopped(t *testing.T) {
	fly := legsOf(ogbl("B", "1", "160"), ogbl("S", "2", "161"), ogbl("B", "1", "162"))
	bundRoll := `"legs":[{"product":"FGBL","expiry":"2015-12","side":"B"},{"product":"FGBL","expiry":"2016-03","side":"S"}]`
	ruleCases{
		{"a spread at its worth", realCallSpread + `,"price":85.4`, noSlip},
		{"a tenth", realCallSpread + `,"price":8.5`, "LIKELY_SLIP:price=85! +OFF_FAIR_VALUE"},
		{"intended", realCallSpread + `,"price":8.5,"intended":true`, "+LIKELY_SLIP"},
		{"ten times", realCallSpread + `,"price":854`, "PRICE_ABOVE_INTERVAL:price=85.4 LIKELY_SLIP:price=85.4"},
		{"intended lifts no rule", realCallSpread + `,"price":854,"intended":true`, "PRICE_ABOVE_INTERVAL +LIKELY_SLIP"},
		{"far off, but no slip explains it", realCallSpread + `,"price":45`, noSlip + " +OFF_FAIR_VALUE"},
		{"left at 0", realCallSpread + `,"price":0`, "LIKELY_SLIP:price="},
		{"further off than any market", realCallSpread + `,"price":15`, "LIKELY_SLIP:price="},
		{"unless the market is there", realCallSpread + `,"price":15,"market":{"last":3120}`, noSlip},
		{"a roll with the wrong big figure", bundRoll + `,"price":-0.85`, "LIKELY_SLIP:price="},
		{"a roll that has moved", bundRoll + `,"price":-1.55`, noSlip + " +OFF_FAIR_VALUE"},
		{"a fly at all that it can pay", fly + `,"price":1`, "LIKELY_SLIP:price=0.1"},
		{"a fly above it", fly + `,"price":1.2`, "LIKELY_SLIP:price=0.12"},
		{"and by a tick", fly + `,"price":1.01`, "LIKELY_SLIP:price="},
		{"a future's point", at("FESX 2015-12", "349"), "PRICE_BELOW_INTERVAL:price=3490 LIKELY_SLIP:price=3490"},
		{"its digits", at("FESX 2015-12", "4392"), "PRICE_ABOVE_INTERVAL:price=3492 LIKELY_SLIP:price=3492"},
		{"off the tick too", at("FGBL 2016-03", "16.044"),
			"OFF_TICK:price=160.44 PRICE_BELOW_INTERVAL:price=160.44 LIKELY_SLIP:price=160.44"},
		{"a future on a bad day", at("FESX 2015-12", "3300"), "PRICE_BELOW_INTERVAL? " + noSlip},
		{"a hedge's price", at("OESX 2016-03 C 3700", "64") +
			`,"hedge":{"product":"FESX","expiry":"2015-12","side":"SELL","quantity":3000,"price":349}`,
			"PRICE_BELOW_INTERVAL:hedge.price=3490 LIKELY_SLIP:hedge.price=3490"},
	}.run(t, realMarketOf(t).Validator, nil, `{"quantity":10000,"at":"`+markettest.Clock+`"}`)
	ruleCases{
		{"an index level", `"index_level":581.5`, "INDEX_LEVEL_IMPLAUSIBLE:index_level=5815 LIKELY_SLIP"},
	}.run(t, cases(t), nil, `{"type":"TAM","product":"TESX","expiry":"2027-12","price":10,"quantity":100}`)
}

const daimlerCalls = `{"product":"DAI","expiry":"2016-03","put_call":"C","strike":88,"price":2.66,"quantity":2500,` +
	`"at":"` + markettest.Clock + `","shares":{"side":"SELL","quantity":87500,"price":82.45}}`

func TestASlipInTheHedgeIsStopped(t *testing.T) {
	v := realMarketOf(t).Validator
	ruleCases{
		{"shares that fit", ``, noSlip + " -HEDGE_MISMATCH -SHARES_NOT_CHECKED"},
		{"bought at 93 delta", `"shares":{"side":"BUY","quantity":232500}`,
			"LIKELY_SLIP:shares.side=SELL LIKELY_SLIP:shares.quantity"},
		{"counted in contracts", `"shares":{"quantity":875}`, "LIKELY_SLIP:shares.quantity +HEDGE_MISMATCH"},
		{"a third too many", `"shares":{"quantity":118000}`, noSlip + " +HEDGE_MISMATCH"},
		{"twice as many", `"shares":{"quantity":175000}`, "LIKELY_SLIP:shares.quantity"},
		{"their price", `"shares":{"price":824.5}`, "LIKELY_SLIP:shares.price=82.45"},
		{"two prices", `"share_price":82`, "MALFORMED:share_price"},
		{"against a future", `"product":"FESX","put_call":null,"strike":null,"price":3479`, "MALFORMED:shares.price"},
	}.run(t, v, nil, daimlerCalls)
	ruleCases{
		{"a Vola trade's delta", `"quantity":1000,"option":{"delta":0.5}`, noSlip},
		{"a tenth of it", `"quantity":100,"option":{"delta":0.05}`, "LIKELY_SLIP:option.delta"},
	}.run(t, v, nil, `{"type":"VOLA","product":"FESX","expiry":"2015-12","price":3490,"side":"SELL","at":"`+
		markettest.Clock+`","option":{`+strings.TrimSuffix(at("OESX 2016-03 C 3500", ""), `"price":`)+
		`"side":"BUY","quantity":2000}}`)
}

func TestAHedgesSideIsWordedForTheTradesOwn(t *testing.T) {
	v := realMarketOf(t).Validator
	for side, want := range map[string]string{
		`null`:   "the buyer sells the shares",
		`"BUY"`:  "you, as the buyer, sell the shares",
		`"SELL"`: "you, as the seller, buy the shares",
	} {
		reason := judge(v, changed(t, daimlerCalls, `"shares":{"side":"BUY"},"side":`+side), nil, validate.Plain).Reasons[0]
		if !strings.Contains(reason.Message, want) || reason.Nearest != "SELL" {
			t.Errorf("%s: %+v", side, reason)
		}
	}
}

func TestOtherSlipsAreStopped(t *testing.T) {
	between := func(buyer, seller string) string {
		return `"sides":[{"side":"BUY","quantity":2000,"account":"` + buyer + `"},` +
			`{"side":"SELL","quantity":2000,"account":"` + seller + `"}]`
	}
	ruleCases{
		{"two accounts", between("A", "B"), noSlip},
		{"no accounts", between("", ""), noSlip},
		{"a self cross", between("ACME", "acme"), "LIKELY_SLIP:sides[1].account +SELF_CROSS"},
		{"intended", between("A", "A") + `,"intended":true`, "+LIKELY_SLIP +SELF_CROSS"},
		{"a strip in FESX", `"product":null,"expiry":null,"price":11612,` +
			legsOf(march, futureLeg("B", "1", "FESX", "2026-12")), "LIKELY_SLIP:legs +STRATEGY_NOT_LISTED"},
	}.run(t, cases(t), nil, future)
}

func TestAFreshFeedBeatsAStatedLevel(t *testing.T) {
	m := realMarketOf(t)
	fesx := m.front("FESX")
	const later = `,"at":"2015-11-30T11:16"`
	ruleCases{
		{"far above it", `"price":3848,"market":{"last":3848}`, "PRICE_ABOVE_INTERVAL! +LEVEL_NOT_USED -STATED_MARKET"},
		{"as a high", `"price":3848,"market":{"day_high":3848}`, "PRICE_ABOVE_INTERVAL! +LEVEL_NOT_USED"},
		{"as another month's", `"price":3848,"market":{"expiry":"2016-03","last":3848}`, "PRICE_ABOVE_INTERVAL!"},
		{"within what it has seen", `"price":3480,"market":{"last":3480}`, "-LEVEL_NOT_USED"},
		{"an old feed does not", `"price":3600,"market":{"last":3600}` + later, "+STATED_MARKET -LEVEL_NOT_USED"},
	}.run(t, m.Validator, fedOnRealDay(fedLast(&fesx, 3470)),
		`{"product":"FESX","expiry":"2015-12","quantity":2000,"at":"`+markettest.Clock+`"}`)
}

func TestALevelIsTakenForTheFutureThatWasMeant(t *testing.T) {
	marchBund := func(price, market string) string { return at("FGBL 2016-03", price) + `,"market":{` + market + `}` }
	ruleCases{
		{"March's own level opens nothing", marchBund("162.30", `"last":160.44`), "PRICE_ABOVE_INTERVAL"},
		{"March after a rise", marchBund("162.30", `"last":162.30`), "+STATED_MARKET"},
		{"and no further", marchBund("163.30", `"last":162.30`), "PRICE_ABOVE_INTERVAL"},
		{"December after a fall", marchBund("158.85", `"last":157`), "+STATED_MARKET"},
		{"December, named", marchBund("162.30", `"expiry":"2015-12","last":160.44`), "+STATED_MARKET"},
		{"March, named", marchBund("158.60", `"expiry":"2016-03","last":158.60`), "+STATED_MARKET"},
		{"no such month", marchBund("160.44", `"expiry":"2016-02","last":160.44`), "UNKNOWN_CONTRACT:market.expiry=2016-03"},
		{"an option on March", at("OGBL 2016-01 C 161", "0.80") + `,"market":{"last":160.44}`, "-OFF_FAIR_VALUE " + noSlip},
		{"an index's front month", at("FESX 2016-03", "3391") + `,"market":{"last":3400}`, "+STATED_MARKET"},
	}.run(t, realMarketOf(t).Validator, nil, `{"quantity":5000,"at":"`+markettest.Clock+`"}`)
	ruleCases{
		{"volatility's second month", `"market":{"last":24}`, "PRICE_ABOVE_INTERVAL +LEVEL_NOT_USED"},
		{"named", `"market":{"expiry":"2027-01","last":24}`, "+STATED_MARKET"},
		{"another one named", `"market":{"expiry":"2026-12","last":24}`, "PRICE_ABOVE_INTERVAL +LEVEL_NOT_USED"},
	}.run(t, roundFigures(t), nil, `{"product":"FVS","expiry":"2027-01","price":24,"quantity":1}`)
}

func TestAnEstimatedSettlementNarrowsTheInterval(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,previous_settlement,margin_parameter,estimated\n" +
			"2026-12-15,FESX,2026-12,2026-12-18,5000,500,yes\n",
		"addons.csv": "product,percent\nFESX,0\n",
	})
	const block = `{"product":"FESX","expiry":"2026-12","quantity":2000}`
	ruleCases{
		{"the estimate", `"price":5000`, "+ESTIMATED_SETTLEMENT"},
		{"the edge less the error", `"price":5095`, ""},
		{"the estimate's own edge", `"price":5100`, "PRICE_ABOVE_INTERVAL:price=5095?"},
		{"and below", `"price":4900`, "PRICE_BELOW_INTERVAL:price=4905?"},
	}.run(t, v, nil, block)
	ruleCases{
		{"the day's range is no estimate", `"price":5200`, ""},
	}.run(t, v, fed(lastAt("FESX 2026-12", "5200")), block)
}

func TestT7sBoundsDecideThePrice(t *testing.T) {
	v := cases(t)
	bounded := v.WithT7Bounds(5790*trade.One, 6000*trade.One)
	ruleCases{
		{"beyond our interval", `"price":6000`, "-ASSUMED_PARAMETER -NO_DAY_RANGE"},
		{"beyond T7's", `"price":6000.01`, "PRICE_ABOVE_INTERVAL:price=6000! -ASSUMED_PARAMETER -NO_DAY_RANGE"},
		{"within ours, but not T7's", `"price":5789`, "PRICE_BELOW_INTERVAL:price=5790!"},
		{"other rules stay", `"price":6000,"quantity":5`, "BELOW_MIN_SIZE"},
		{"and so does a slip", `"price":580.2`, "PRICE_BELOW_INTERVAL:price=5802 LIKELY_SLIP"},
	}.run(t, bounded, nil, future)
	body := changed(t, future, `"price":6000`)
	own, byT7 := judge(v, body, nil, validate.Plain), judge(bounded, body, nil, validate.Plain)
	want := trade.T7Bounds{Low: 5790 * trade.One, High: 6000 * trade.One, OwnLow: own.Bounds.PriceLow, OwnHigh: own.Bounds.PriceHigh}
	if byT7.T7Bounds != want || byT7.Bounds.PriceHigh != some("6000") {
		t.Errorf("%+v", byT7)
	}
	if !validate.PriceInDoubt(own) || validate.PriceInDoubt(byT7) || validate.PriceInDoubt(judge(v, []byte(future), nil, validate.Plain)) {
		t.Error("only the price beyond our interval is in doubt")
	}
}

func TestValue(t *testing.T) {
	m := realMarketOf(t)
	for _, c := range []struct{ contracts, value string }{
		{`"product":"FESX","expiry":"2015-12"`, "3488"},
		{`"product":"FESX","expiry":"2015-12","market":{"last":3500}`, "3500"},
		{realCallSpread, "85.4"},
		{`"product":"FESX","expiry":"2015-11"`, "0"},
	} {
		parsed, _ := wire.ParseTrade([]byte(`{"price":0,"quantity":1,` + c.contracts + `}`))
		worth, found := m.Value(&parsed, (*refdata.Market)(nil), markettest.Now)
		nested := worth.Least < worth.Low && worth.Low < worth.Value && worth.Value < worth.High && worth.High < worth.Most
		if worth.Value.String() != c.value || found != nested {
			t.Errorf("%s: %+v, %t", c.contracts, worth, found)
		}
	}
}

func TestAMessageNamesAFieldInWords(t *testing.T) {
	body := `{"price":12.001,"quantity":2000,` + legsOf(march+`,"price":5800`, dec+`,"price":5787.999`) + `}`
	for _, reason := range judge(cases(t), []byte(body), nil, validate.Plain).Reasons {
		if reason.Field == "legs[1].price" && strings.HasPrefix(reason.Message, "leg 2 price 5787.999 is") {
			return
		}
	}
	t.Error("no reason is about leg 2's price")
}
