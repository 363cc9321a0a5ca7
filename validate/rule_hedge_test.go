package validate_test

import (
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func TestAHedgeKeepsToItsOwnContractsRules(t *testing.T) {
	ruleCases{
		{"plain", ``, "-HEDGE_MISMATCH"},
		{"on its maximum", `"hedge":{"quantity":999999}`, ""},
		{"above its maximum", `"hedge":{"quantity":1000000}`, "ABOVE_MAX_SIZE:hedge.quantity=999999"},
		{"off its tick", `"hedge":{"price":5800.001}`, "OFF_TICK:hedge.price=5800"},
		{"shares as well", `"share_price":5800`, "MALFORMED:share_price"},
	}.run(t, cases(t), nil, `{"price":185,"quantity":1500,`+legsOf(call)+
		`,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":750,"price":5800}}`)

	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,put_call,strike,previous_settlement,underlying_price\n" +
			"2026-12-15,FESX,2027-03,2027-03-19,,,5800,\n2026-12-15,OESX,2027-03,2027-03-19,C,5800,185,5800\n",
		"products.csv": "product,opens,closes\nFESX,10:00,12:00\n",
	})
	ruleCases{
		{"before its window", `"at":"2026-12-15T09:59"`, "OUTSIDE_WINDOW"},
		{"within its window", `"at":"2026-12-15T11:59"`, ""},
		{"after its window", `"at":"2026-12-15T12:00"`, "OUTSIDE_WINDOW"},
	}.run(t, v, nil, `{"price":185,"quantity":1500,`+legsOf(call)+
		`,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":750,"price":5800}}`)
}

// warningOf returns the first warning with the code as field=nearest, or nothing.
func warningOf(verdict *trade.Verdict, code trade.Code) string {
	for _, warning := range verdict.Warnings {
		if warning.Code == code {
			return warning.Field + "=" + warning.Nearest
		}
	}
	return ""
}

func TestAHedgeOffsetsTheOptions(t *testing.T) {
	v := validate.New(markettest.Snapshot(t))
	const base = `{"price":64,"quantity":2000,"at":"` + markettest.Clock + `",` +
		`"hedge":{"product":"FESX","expiry":"2015-12","side":"SELL","quantity":560,"price":3495}}`
	oneCall := legsOf(oesx("B", "1", "C", "3700"))
	straddle := `"price":323,` + legsOf(oesx("B", "1", "C", "3500"), oesx("B", "1", "P", "3500"))
	deepStraddle := `"price":390,` + legsOf(oesx("B", "1", "C", "3200"), oesx("B", "1", "P", "3200"))
	series := func(product, expiry, strike, price string) string {
		return `"product":"` + product + `","expiry":"` + expiry + `","put_call":"C","strike":` + strike +
			`,"price":` + price
	}
	dax := series("ODAX", "2016-03", "11300", "520")
	siemens := series("SIE", "2016-03", "96", "4.3")
	inShareFuture := func(product, price string) string {
		return `,"hedge":{"product":"` + product + `","quantity":950,"price":` + price + `}`
	}
	for _, c := range []struct{ name, change, want string }{
		{"28 delta", oneCall, ""},
		{"a desk's rounder delta", oneCall + `,"hedge":{"quantity":700}`, ""},
		{"the wrong way round", oneCall + `,"hedge":{"side":"BUY"}`, "hedge.side=SELL"},
		{"a tenth of the size", oneCall + `,"hedge":{"quantity":56}`, "hedge.quantity=598"},
		{"one for one", oneCall + `,"hedge":{"quantity":2000}`, "hedge.quantity=598"},
		{"sold calls", legsOf(oesx("S", "1", "C", "3700")) + `,"price":-64`, "hedge.side=BUY"},
		{"a flat straddle sells", straddle + `,"hedge":{"quantity":20}`, ""},
		{"a flat straddle buys", straddle + `,"hedge":{"quantity":60,"side":"BUY"}`, ""},
		{"a long straddle buys", deepStraddle + `,"hedge":{"quantity":1000,"side":"BUY"}`, "hedge.side=SELL"},
		{"weekly", series("OES1", "2015-12", "3500", "36") + `,"hedge":{"quantity":960}`, ""},
		{"DAX options in FDAX", dax + `,"hedge":{"product":"FDAX","quantity":210,"price":11300}`, ""},
		{"DAX options in the mini", dax + `,"hedge":{"product":"FDXM","quantity":1050,"price":11300}`, ""},
		{"shares' options in the index", siemens, "hedge.product="},
		{"in the future that then was the share's", siemens + inShareFuture("SIEG", "96.9"), ""},
		{"in another share's future", siemens + inShareFuture("ALVG", "166"), "hedge.product="},
		{"where the share's own is known",
			series("DAI", "2016-03", "84", "4.5") + inShareFuture("SIEG", "96.9"), "hedge.product=DAIF"},
		{"in shares", siemens + `,"hedge":null,"share_price":96.87`, ""},
		{"in shares at a slipped price", siemens + `,"hedge":null,"share_price":968.7`, "share_price=96.87"},
	} {
		t.Run(c.name, func(t *testing.T) {
			verdict := judge(v, changed(t, base, c.change), nil, validate.Plain)
			if verdict.Accepted() != (c.want == "") || warningOf(verdict, trade.HedgeMismatch) != c.want {
				t.Errorf("want %q: %+v %+v", c.want, verdict.Reasons, verdict.Warnings)
			}
		})
	}
	ruleCases{
		{"weekly in another market",
			series("OES1", "2015-12", "3500", "36") + `,"hedge":{"product":"FGBL","price":158.6}`,
			"VOLA_PAIR_NOT_ADMITTED:hedge.product!"},
		{"shares are not checked", siemens + `,"hedge":null,"share_price":96.87`, "+SHARES_NOT_CHECKED"},
		{"shares against a future", `"product":"FESX","expiry":"2015-12","price":3490,"hedge":null,"share_price":3490`,
			"MALFORMED:share_price"},
		{"weekly in a Vola trade", `"type":"VOLA","product":"FESX","expiry":"2015-12","price":3490,"quantity":950,` +
			`"side":"SELL","hedge":null,"option":{"product":"OES1","expiry":"2015-12","put_call":"C","strike":3500,` +
			`"side":"BUY","quantity":2000}`, ""},
		{"Vola trade at another delta than the model's", `"type":"VOLA","product":"FESX","expiry":"2015-12",` +
			`"price":3490,"quantity":1300,"side":"SELL","hedge":null,"option":` +
			`{"product":"OESX","expiry":"2016-03","put_call":"C","strike":3500,"side":"BUY","quantity":2000}`,
			"VOLA_HEDGE_MISMATCH:quantity?"},
	}.run(t, v, nil, base)
}

func TestTheLevelOfATradeAtMarket(t *testing.T) {
	ruleCases{
		{"near the index", `"index_level":5815.25`, ""},
		{"a tenth", `"index_level":581.5`, "INDEX_LEVEL_IMPLAUSIBLE:index_level!"},
		{"ten times", `"index_level":58150`, "INDEX_LEVEL_IMPLAUSIBLE:index_level!"},
		{"a bad day", `"index_level":5300`, ""},
	}.run(t, cases(t), nil, `{"type":"TAM","product":"TESX","expiry":"2027-12","price":10,"quantity":100}`)
}
