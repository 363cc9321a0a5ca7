package validate_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// table holds changes to one trade against what they must give: reasons as CODE or CODE:field or CODE:field=nearest,
// warnings that must appear as +CODE and those that must not as -CODE.
type table [][2]string

func (cases table) run(t *testing.T, v *validate.Validator, market *refdata.Market, base string) {
	t.Helper()
	for _, c := range cases {
		verdict := judge(v, changed(t, base, c[0]), market, validate.Explained)
		reasons, ok := verdict.Reasons, true
		for word := range strings.FieldsSeq(c[1]) {
			if sign := word[0]; sign == '+' || sign == '-' {
				ok = ok && slices.Contains(casetest.Codes(verdict.Warnings), trade.Code(word[1:])) == (sign == '+')
			} else if ok = ok && len(reasons) > 0; ok {
				r := reasons[0]
				code, field := string(r.Code), string(r.Code)+":"+r.Field
				ok, reasons = word == code || word == field || word == field+"="+r.Nearest, reasons[1:]
			}
		}
		if !ok || len(reasons) > 0 {
			t.Errorf("%s: want %q\nreasons %+v\nwarnings %+v", c[0], c[1], verdict.Reasons, verdict.Warnings)
		}
	}
}

func TestFieldsBelongToTheirType(t *testing.T) {
	table{
		{`"reference":{"kind":"BOND"},"side":"B"`, "MALFORMED:reference"},
		{`"option":{"side":"B","quantity":1},"side":"B"`, "MALFORMED:option"},
		{`"at_index_close":true`, "MALFORMED:at_index_close"},
		{`"index_level":5810`, "MALFORMED:index_level"},
		{`"type":"TAM"`, "MALFORMED:index_level"},
		{`"type":"TAM","index_level":5810`, "TYPE_NOT_ADMITTED"},
		{`"type":"EFS","legs":[` + march + `},` + dec + `}]`, "MALFORMED:legs"},
		{`"legs":[` + march + `},` + dec + `}]`, "MALFORMED:product"},
		{`"hedge":` + march + `,"quantity":1,"price":5800}`, "MALFORMED:hedge"},
		{`"put_call":"C","strike":5800`, "MALFORMED:put_call"},
		{`"product":"OESX"`, "MALFORMED:put_call"},
		{`"product":"OESX","put_call":"C"`, "MALFORMED:strike"},
		{`"expiry":null`, "MALFORMED:expiry"},
		{`"product":null`, "MALFORMED:product"},
		{`"type":"EFP_I","reference":{"kind":"BASKET"}`, "MALFORMED:side"},
		{`"account":"A","sides":[{"side":"B","quantity":2000},{"side":"S","quantity":2000}]`, "MALFORMED:account"},
	}.run(t, cases(t), nil, future)
}

func TestTheReferenceIsHeldAgainstOurSide(t *testing.T) {
	table{
		{`"account":"B"`, ""},
		{`"account":"S"`, "REFERENCE_NOT_OPPOSITE"},
		{`"account":"S","side":"BUY"`, "MALFORMED:account"},
		{``, "MALFORMED:side"},
	}.run(t, cases(t), nil, `{"type":"EFP_F","product":"FGBL","expiry":"2027-03","price":131,"quantity":5,"reference":{"kind":"FUTURE","id":"R","side":"SELL"},
		"sides":[{"side":"BUY","quantity":5,"account":"B"},{"side":"SELL","quantity":5,"account":"S"}]}`)
}

func TestPlaceholdersAndSlipsInTheDataLetNothingPass(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": `date,product,expiry,last_trading_day,put_call,strike,isin,previous_settlement,margin_parameter,day_high,day_low,underlying_price,volatility
2026-12-15,FESX,2027-03,,,,DE0001102580,5800,400,0,0,,
2026-12-15,FESX,2027-06-18,,,,,0,400,,,,
2026-12-15,FGBL,2027-03,,,,,131,2,,,,
2026-12-15,FDAX,2027-03,,,,,24000,,,,,
2026-12-15,FCEU,2027-03,2027-03-15,,,,1.1,,,,,
2026-12-15,OGBL,2027-03,,C,131,,0.2,,,,131,0.9
2026-12-15,OMEU,2027-03,2027-03-19,C,400,,10,,,,400,
2027-03-19,AAPG,2027-03,2027-03-19,,,,250,,,,,
`,
		"product.csv":  "product,min_block,last_day_closes,underlying\nAAPG,,15:30,\nFDAX,-,,\nFCEU,1,,\nOMEU,,,FMEU\n",
		"profiles.csv": "product,min_quantity\nFDAX,10\n",
	})
	table{
		{`"price":58`, "PRICE_BELOW_INTERVAL:price=5708.56 +NO_DAY_RANGE"},
		{`"expiry":"2027-06","price":58`, "NO_SETTLEMENT_PRICE"},
		{`"expiry":"2026-12","at":"2026-12-21T11:00"`, "CONTRACT_EXPIRED"},
		{`"product":"FDAX"`, "TYPE_NOT_ADMITTED"},
		{`"product":"FCEU","price":1.100005`, "OFF_TICK +ASSUMED_PARAMETER"},
		{`"product":"AAPG","price":250,"at":"2027-03-19T15:00"`, "OUTSIDE_WINDOW"},
		{`"product":"OGBL","put_call":"C","strike":131,"price":20`, "PRICE_ABOVE_INTERVAL"},
		{`"product":"OGBL","put_call":"C","strike":131,"price":0.21`, ""},
		{`"product":"OGBL","put_call":"C","expiry":"2027-02-10","flex":true,"isin":"US0378331005"`, "MALFORMED:strike"},
		{`"product":"OMEU","put_call":"C","strike":400,"price":10,"hedge":` + march + `,"quantity":1,"price":5800}`, "VOLA_PAIR_NOT_ADMITTED"},
		{`"type":"EFP_F","product":"FGBL","price":131,"side":"B","reference":{"kind":"FUTURE","id":"R","side":"S","isin":"DE0001102580"}`, "REFERENCE_NOT_ELIGIBLE"},
	}.run(t, v, nil, future)
}

func TestRejectingOnAssumptionsNarrowsTheBounds(t *testing.T) {
	verdict := judge(cases(t), changed(t, future, `"price":6000`), nil, validate.Plain)
	verdict.RejectOn([]trade.Code{trade.AssumedParameter})
	if b := verdict.Bounds; b.PriceLow.String() != "5720" || b.PriceHigh.String() != "5880" || verdict.Reasons[0].Nearest != "5880" {
		t.Errorf("%+v", verdict)
	}
}

func TestRejectionsOfferWhatPasses(t *testing.T) {
	table{
		{`"quantity":1999`, "BELOW_MIN_SIZE:quantity=2000"},
		{`"quantity":999999999999999`, "ABOVE_MAX_SIZE:quantity=999999"},
		{`"price":5800.006`, "OFF_TICK:price=5800.01"},
		{`"price":9999999999.99`, "PRICE_ABOVE_INTERVAL:price=5891.76 +NO_DAY_RANGE"},
		{`"price":0`, "PRICE_BELOW_INTERVAL:price=5708.56 -ASSUMED_PARAMETER"},
		{`"expiry":"2027-04"`, "UNKNOWN_CONTRACT:expiry=2027-03"},
		{`"expiry":"2019-03"`, "CONTRACT_EXPIRED:expiry=2026-12"},
		{`"at":"2026-12-15T00:30"`, "OUTSIDE_WINDOW:at=2026-12-15T01:15:00+01:00 -ASSUMED_PARAMETER"},
		{`"product":"OESX","put_call":"C","strike":5950`, "UNKNOWN_CONTRACT:strike=6000"},
		{`"product":"OESX","put_call":"C","strike":6000,"version":1`, "UNKNOWN_CONTRACT:version=0"},
		{`"product":"BSIF","price":100,"at":"2026-12-15T19:00"`, "OUTSIDE_WINDOW +ASSUMED_PARAMETER"},
		{`"product":"BSIF","price":100,"at":"2026-12-15T18:59"`, "-ASSUMED_PARAMETER"},
		{`"product":"AAPG","price":250,"at":"2026-12-14T11:00"`, "NO_SETTLEMENT_PRICE"},
		{`"at":"2026-12-24T23:00","quantity":1,"price":0.001`, "MARKET_CLOSED BELOW_MIN_SIZE OFF_TICK"},
		{`"type":"ENLIGHT"`, "TYPE_NOT_ADMITTED +ASSUMED_PARAMETER"},
		{`"product":"TESX","expiry":"2027-12","type":"TAM","index_level":5810,"price":35.5`, "PRICE_ABOVE_INTERVAL:price=35 +DATED_PARAMETER -NO_DAY_RANGE"},
		{`"product":"TESX","expiry":"2027-12","type":"TAM","index_level":5810,"price":0,"quantity":99`, "BELOW_MIN_SIZE"},
	}.run(t, cases(t), nil, future)
}

func TestSides(t *testing.T) {
	sides := func(sellers int) string {
		return `"quantity":` + trade.Quantity(2000*sellers).String() + `,"sides":[` + strings.Repeat(`{"side":"S","quantity":2000},`, sellers) +
			`{"side":"B","quantity":` + trade.Quantity(2000*sellers).String() + `}]`
	}
	table{
		{sides(98), ""},
		{sides(99), "TOO_MANY_SIDES"},
		{`"quantity":4000,"sides":[{"side":"B","quantity":2000},{"side":"S","quantity":2000}]`, "SIDES_UNBALANCED:quantity=2000"},
		{`"quantity":5,"sides":[{"side":"B","quantity":5},{"side":"S","quantity":5}]`, "BELOW_MIN_SIZE:quantity -AGGREGATED_SIDE"},
	}.run(t, cases(t), nil, future)
}

func TestStrategies(t *testing.T) {
	legs := func(list ...string) string { return `"legs":[` + strings.Join(list, "},") + "}]" }
	hedge := `,"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":7,"price":5800`
	far := strings.Replace(call, "2027-03", "2029-12", 1)
	table{
		{legs(march, dec), "-ASSUMED_PARAMETER"},
		{legs(march, dec) + `,"price":171.22`, "+ASSUMED_PARAMETER"},
		{legs(march, dec) + `,"price":171.23`, "PRICE_ABOVE_INTERVAL:price=171.22 +ASSUMED_PARAMETER"},
		{legs(march, dec) + `,"at":"2026-12-18T12:00"`, "OUTSIDE_WINDOW"},
		{legs(march+`,"price":6000`, dec+`,"price":6012`), "PRICE_ABOVE_INTERVAL:legs[0].price PRICE_ABOVE_INTERVAL:legs[1].price"},
		{legs(march+`,"price":5800.001`, dec+`,"price":5812.001`), "OFF_TICK:legs[0].price OFF_TICK:legs[1].price"},
		{legs(march+`,"price":5800`, dec), "MALFORMED:legs[1].price"},
		{legs(march), "MALFORMED:legs"},
		{legs(slices.Repeat([]string{march}, 21)...), "MALFORMED:legs"},
		{legs(march, dec, strings.Replace(march, "2027-03", "2027-03-19", 1)), "MALFORMED:legs[2]"},
		{legs(march, call), "MALFORMED:legs[1].product"},
		{legs(march, strings.Replace(dec, "2026-12", "2028-12", 1)), "UNKNOWN_CONTRACT:legs[1].expiry"},
		{legs(march+`,"ratio":999999,"price":9999999999`, dec+`,"ratio":999999,"price":-9999999999`),
			"PRICE_ABOVE_INTERVAL PRICE_BELOW_INTERVAL LEG_PRICES_MISMATCH"},
		{legs(`{"product":"MSTF","expiry":"2027-03","side":"B"`, `{"product":"AAPG","expiry":"2027-03","side":"S"`) + `,"price":200`, "INTERVAL_UNDECIDED"},
		{legs(call, far) + `,"price":805,"quantity":1499`, "BELOW_MIN_SIZE:quantity=1500 +ASSUMED_PARAMETER"},
		{legs(call, put) + `,"price":290`, "-ASSUMED_PARAMETER"},
		{legs(call) + `,"price":185` + hedge + `}`, "-ASSUMED_PARAMETER"},
		{legs(call, put) + `,"price":290` + hedge + `0}`, "PRICE_ABOVE_INTERVAL:hedge.price"},
		{legs(call) + `,"price":185` + strings.Replace(hedge, "FESX", "FGBL", 1) + `}`, "VOLA_PAIR_NOT_ADMITTED:hedge.product"},
	}.run(t, cases(t), nil, `{"price":-12,"quantity":2000}`)
}

func TestStrategiesAreToldApartByTheirLegs(t *testing.T) {
	v := validate.New(refdata.Demo())
	for _, c := range []struct {
		weights []trade.Quantity
		want    trade.Strategy
		tick    string
	}{
		{[]trade.Quantity{1, -1}, trade.CalendarSpread, "0.005"}, {[]trade.Quantity{-1, 2, -1}, trade.Butterfly, "0.005"},
		{[]trade.Quantity{1, -1, -1, 1}, trade.Condor, "0.005"}, {[]trade.Quantity{1, 2}, trade.FuturesStrategy, "0.005"},
		{[]trade.Quantity{1, 1, 1, 1}, trade.Pack, "0.0025"}, {slices.Repeat([]trade.Quantity{-1}, 20), trade.Bundle, "0.0025"},
		{[]trade.Quantity{1, 1, 1}, trade.Strip, "0.0025"}, {[]trade.Quantity{1, 1, 0, 1, 1}, trade.Strip, "0.0025"},
	} {
		strategy := trade.Trade{Quantity: 100}
		for i, weight := range slices.Backward(c.weights) {
			leg := trade.Leg{Contract: trade.Contract{Product: "FEU3", Expiry: trade.NewExpiry(2027, time.Month(3+3*i))}, Side: trade.Buy, Ratio: weight}
			if weight < 0 {
				leg.Side, leg.Ratio = trade.Sell, -weight
			}
			if weight != 0 {
				strategy.Legs = append(strategy.Legs, leg)
			}
		}
		if got := v.Check(&strategy, nil, morning); got.Strategy != c.want || got.Bounds.Tick.String() != c.tick {
			t.Errorf("%v: %s with the tick %s, %v", c.weights, got.Strategy, got.Bounds.Tick, got.Reasons)
		}
	}
}

func TestFlexibleContracts(t *testing.T) {
	table{
		{``, "+ASSUMED_PARAMETER"},
		{`"expiry":"2026-12-16"`, ""},
		{`"expiry":"2026-12-15"`, "FLEX_TERMS_INVALID:expiry=2026-12-16"},
		{`"expiry":"2027-03-22"`, "FLEX_TERMS_INVALID:expiry=2027-03-19"},
		{`"expiry":"2027-01-16"`, "FLEX_TERMS_INVALID:expiry=2027-01-18"},
		{`"expiry":"2027-01"`, "MALFORMED:expiry"},
		{`"price":6000`, "PRICE_ABOVE_INTERVAL +ASSUMED_PARAMETER"},
		{`"quantity":1999`, "BELOW_MIN_SIZE"},
		{`"at":"2026-12-16T11:00"`, "STALE_SETTLEMENT_PRICE"},
		{`"product":"FEXD"`, "FLEX_NOT_ADMITTED"},
		{`"product":"OESX","put_call":"C","strike":5825,"price":110`, "+ASSUMED_PARAMETER"},
		{`"product":"OESX","put_call":"C","strike":5825,"price":1100`, "PRICE_ABOVE_INTERVAL"},
		{`"product":"OESX","put_call":"C","strike":15000,"price":0.1`, ""},
		{`"product":"OESX","put_call":"C","strike":15000.01,"price":0.1`, "FLEX_TERMS_INVALID:strike=15000"},
	}.run(t, cases(t), nil, `{"product":"FESX","expiry":"2027-01-29","flex":true,"price":5806,"quantity":2000}`)
}

func TestReferences(t *testing.T) {
	v := cases(t)
	table{
		{``, "-ASSUMED_PARAMETER"},
		{`"reference":{"id":null}`, "REFERENCE_MISSING:reference.id"},
		{`"reference":{"side":null}`, "REFERENCE_MISSING:reference.side"},
		{`"reference":{"kind":null}`, "REFERENCE_MISSING:reference.kind"},
		{`"reference":{"kind":"BOND"}`, "REFERENCE_NOT_ELIGIBLE:reference.kind"},
		{`"reference":{"value":46400000}`, ""},
		{`"reference":{"value":46399999.99}`, "REFERENCE_VALUE_MISMATCH:reference.value=46400000"},
		{`"reference":{"currency":"USD"}`, "REFERENCE_VALUE_MISMATCH:reference.currency"},
		{`"reference":{"value":null}`, "REFERENCE_VALUE_MISMATCH:reference.value"},
		{`"reference":{"members_value_percent":19.9}`, "REFERENCE_NOT_ELIGIBLE:reference.members_value_percent"},
		{`"reference":{"members_value_percent":101}`, "MALFORMED:reference.members_value_percent"},
		{`"reference":{"kind":"ETF","index_members":null,"members_value_percent":null}`, ""},
		{`"quantity":660,"reference":{"value":38733333.34}`, ""},
		{`"quantity":660,"reference":{"value":38733333.33}`, "REFERENCE_VALUE_MISMATCH:reference.value=38733333.34"},
		{`"quantity":200,"at_index_close":true,"reference":{"value":11600000}`, ""},
		{`"quantity":199,"at_index_close":true,"reference":{"value":11600000}`, "BELOW_MIN_SIZE:quantity=200"},
		{`"quantity":999999999999999,"price":9999999999.99`, "ABOVE_MAX_SIZE PRICE_ABOVE_INTERVAL REFERENCE_VALUE_MISMATCH"},
		{`"product":"FCCO","price":100`, "+ASSUMED_PARAMETER"},
		{`"product":"AAPG","price":250`, "TYPE_NOT_ADMITTED"},
		{`"type":"EFS","reference":{"kind":"EQUITY_SWAP","master_agreement":"2002 ISDA"}`, ""},
		{`"type":"EFS","reference":{"kind":"EQUITY_SWAP","master_agreement":"DRV","currency":"CNY","index_members":9}`,
			"REFERENCE_NOT_ELIGIBLE:reference.master_agreement REFERENCE_NOT_ELIGIBLE:reference.currency REFERENCE_NOT_ELIGIBLE:reference.index_members"},
	}.run(t, v, nil, `{"type":"EFP_I","product":"FESX","expiry":"2027-03","price":5800,"quantity":1000,"side":"BUY",
		"reference":{"kind":"BASKET","id":"B","side":"SELL","currency":"EUR","value":58000000,"index_members":10,"members_value_percent":20}}`)
	table{
		{`"reference":{"nominal":1200000}`, ""},
		{`"reference":{"nominal":1200001}`, "REFERENCE_VALUE_MISMATCH"},
		{`"reference":{"currency":"USD","nominal":1320000}`, ""},
		{`"reference":{"currency":"JPY"}`, "REFERENCE_NOT_ELIGIBLE:reference.currency"},
		{`"at_index_close":true`, "TYPE_NOT_ADMITTED"},
		{`"agreed_at":"2026-12-15T02:00"`, "-LATE_ENTRY"},
		{`"agreed_at":"2026-12-14T22:00"`, "+LATE_ENTRY"},
	}.run(t, v, nil, `{"type":"EFP_I","product":"FCEU","expiry":"2027-06","price":1.1,"quantity":10,"side":"BUY",
		"reference":{"kind":"FX","id":"F","side":"SELL","currency":"EUR","nominal":1000000}}`)
	table{
		{``, "-ASSUMED_PARAMETER"},
		{`"reference":{"nominal":2447500}`, "+ASSUMED_PARAMETER"},
		{`"reference":{"nominal":10000001}`, "REFERENCE_VALUE_MISMATCH:reference.nominal=10000000"},
		{`"reference":{"kind":"FUTURE"}`, ""},
		{`"reference":{"kind":"BOND"}`, "REFERENCE_NOT_ELIGIBLE:reference.isin"},
		{`"reference":{"kind":"BOND","isin":"DE0001102581"}`, "MALFORMED:reference.isin"},
		{`"type":"EFS","reference":{"kind":"SWAPTION","start":"2027-01-04","end":"2027-01-04"}`, "REFERENCE_NOT_ELIGIBLE:reference.master_agreement"},
	}.run(t, v, nil, `{"type":"EFP_F","product":"FEU3","expiry":"2027-03","price":97.9,"quantity":10,"side":"SELL",
		"reference":{"kind":"REPO","id":"R","side":"BUY","currency":"EUR","nominal":10000000}}`)
}

func TestVola(t *testing.T) {
	straddle := `"option":{"product":null,"expiry":null,"put_call":null,"strike":null,"legs":[` + call + "}," + put + `,"ratio":2}]`
	table{
		{`"quantity":900`, ""},
		{`"quantity":899`, "VOLA_HEDGE_MISMATCH:quantity=900 +ASSUMED_PARAMETER"},
		{`"option":{"side":"SELL"}`, "VOLA_HEDGE_MISMATCH:side=BUY"},
		{`"option":{"delta":0.2505},"quantity":552`, ""},
		{`"option":{"delta":0.2505},"quantity":449`, "VOLA_HEDGE_MISMATCH:quantity=450"},
		{`"option":{"delta":50}`, "MALFORMED:option.delta"},
		{`"option":{"delta":-0.5}`, "MALFORMED:option.delta"},
		{`"option":{"put_call":"P","strike":5600,"side":"SELL","delta":0.5}`, ""},
		{`"option":{"quantity":999999999999999}`, "VOLA_HEDGE_MISMATCH:quantity"},
		{`"option":null`, "REFERENCE_MISSING:option"},
		{straddle + `},"side":"BUY","quantity":200`, ""},
		{straddle + `},"quantity":200`, "VOLA_HEDGE_MISMATCH:side"},
		{straddle + `,"delta":0}`, "VOLA_HEDGE_MISMATCH:quantity"},
		{`"at":"2026-12-18T11:00"`, "VOLA_HEDGE_MISMATCH:option.delta"},
	}.run(t, cases(t), nil, `{"type":"VOLA","product":"FESX","expiry":"2027-03","price":5800,"quantity":1000,"side":"SELL","option":`+call+`,"quantity":2000}}`)
}

func TestTheDaysRange(t *testing.T) {
	v, day := cases(t), trade.DayOf(morning)
	fed := func(c trade.Contract, low, high string) *refdata.Market {
		return refdata.NewMarket(day).With([]refdata.Update{{Contract: c, DayLow: trade.Some(trade.MustPrice(low)), DayHigh: trade.Some(trade.MustPrice(high)), AsOf: morning}})
	}
	fesx := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}
	oesx := trade.Contract{Product: "OESX", Expiry: fesx.Expiry, PutCall: trade.Call, Strike: 5800 * trade.One}
	table{{`"price":6100`, "PRICE_ABOVE_INTERVAL +NO_DAY_RANGE"}}.run(t, v, nil, future)
	table{
		{`"price":6100`, "-ASSUMED_PARAMETER"},
		{`"price":6112.21,"at":"2026-12-15T11:15"`, "PRICE_ABOVE_INTERVAL:price=6112.2 -NO_DAY_RANGE"},
		{`"price":6112.21,"at":"2026-12-15T11:15:01"`, "PRICE_ABOVE_INTERVAL +NO_DAY_RANGE"},
		{`"price":6100,"at":"2026-12-18T11:00"`, "PRICE_ABOVE_INTERVAL"},
	}.run(t, v, fed(fesx, "5790", "6100"), future)
	table{{`"price":400`, "PRICE_ABOVE_INTERVAL"}}.run(t, v, nil, option)
	table{{`"price":400`, "+ASSUMED_PARAMETER"}}.run(t, v, fed(fesx, "5790", "6100"), option)
	table{{`"price":400`, "-ASSUMED_PARAMETER"}, {`"price":390`, "PRICE_ABOVE_INTERVAL:price=400"}}.run(t, v, fed(oesx, "400", "420"), option)
	euco := trade.Contract{Product: "EUCO", Expiry: trade.NewExpiry(2027, 6), PutCall: trade.Call, Strike: trade.MustPrice("1.1")}
	table{{`"price":0.042`, "-ASSUMED_PARAMETER"}, {`"price":0.04201`, "PRICE_ABOVE_INTERVAL"}}.
		run(t, v, fed(euco, "0.015", "0.04"), `{"product":"EUCO","expiry":"2027-06","put_call":"C","strike":1.1,"quantity":100}`)
}

func TestTheOperatorsFinerFigures(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": `date,product,expiry,last_trading_day,put_call,strike,isin,previous_settlement,underlying_price,estimated,primary
2026-12-15,XF,2027-03,2027-03-19,,,DE0001102580,10,,yes,yes
2026-12-15,XF,2027-06,2027-06-18,,,,10,,,
2026-12-15,XF,2027-09,2027-09-17,,,,10,,,no
2026-12-15,XROLL,,,,,,1.1,,,
2026-12-15,XNOTICK,2027-03,2027-03-19,,,,10,,,
2026-12-15,XNOMIN,2027-03,2027-03-19,,,,10,,,
2026-12-15,XNOROW,2027-03,2027-03-19,,,,10,,,
2026-12-15,FES1,2027-03,2027-03-19,,,,-10,,,
2026-12-15,HFG,2027-03,2027-03-19,C,5,,5,10,,
2026-12-15,HFG,2027-03,2027-03-19,C,10,,1,,,
`,
		"products.csv": "product,class,tick,min_block,margin_parameter\nXF,STOCK_FUTURE,0.01,50,50%\nXROLL,FX_FUTURE,0.01,1,\nXNOTICK,,,1,\nXNOMIN,,1,,\nFES1,MOC_FUTURE,0.01,1,\n",
		"profiles.csv": "product,from_expiry_index,min_quantity,min_non_primary,tick,from_price,non_disclosure_limit,max_sides\n" +
			"XF,1,40,60,0.25,10.1,100,2\nXF,3,20,10,,,,\n",
		"addons.csv": "product,percent,points\nFES1,,1.5\nXF,1,\n",
	})
	table{
		{``, "+ESTIMATED_SETTLEMENT"},
		{`"product":null,"expiry":null,"isin":"DE0001102580"`, ""},
		{`"expiry":"2027-06","isin":"DE0001102580"`, "MALFORMED:isin"},
		{`"isin":"US0378331005"`, "MALFORMED:isin"},
		{`"product":null,"expiry":null,"isin":"US0378331005"`, "UNKNOWN_CONTRACT:isin"},
		{`"expiry":"2027-06"`, "BELOW_MIN_SIZE:quantity=60 -ESTIMATED_SETTLEMENT"},
		{`"expiry":"2027-09","quantity":9`, "BELOW_MIN_SIZE:quantity=10"},
		{`"price":10.09`, ""},
		{`"price":10.1`, "OFF_TICK:price=10.09"},
		{`"price":11.25`, "PRICE_ABOVE_INTERVAL:price=11 -ASSUMED_PARAMETER"},
		{`"quantity":100,"sides":[{"side":"B","quantity":100},{"side":"S","quantity":50},{"side":"S","quantity":50}]`, "TOO_MANY_SIDES"},
		{`"product":"XROLL","expiry":null,"price":1.1`, ""},
		{`"product":"XNOTICK"`, "INTERVAL_UNDECIDED"},
		{`"product":"XNOMIN"`, "TYPE_NOT_ADMITTED"},
		{`"product":"XNOROW"`, "UNKNOWN_PRODUCT"},
		{`"product":"FES1","price":-8.5`, ""},
		{`"product":"FES1","price":-8.49`, "PRICE_ABOVE_INTERVAL"},
		{`"product":"HFG","put_call":"C","strike":5,"quantity":50,"price":5`, "-ASSUMED_PARAMETER"},
		{`"product":"HFG","put_call":"C","strike":5,"quantity":50,"price":5.01`, "INTERVAL_UNDECIDED"},
		{`"product":"HFG","put_call":"C","strike":10,"quantity":50,"price":1.01`, "INTERVAL_UNDECIDED"},
	}.run(t, v, nil, `{"product":"XF","expiry":"2027-03","price":10,"quantity":40}`)
	for quantity, want := range map[trade.Quantity]trade.Publication{99: trade.Intraday, 100: trade.Deferred} {
		block := trade.Trade{Contract: trade.Contract{Product: "XF", Expiry: trade.NewExpiry(2027, 3)}, Price: 10 * trade.One, Quantity: quantity}
		if got := v.Check(&block, nil, morning); got.Publication != want || got.Bounds.NonDisclosureLimit != 100 {
			t.Errorf("%d contracts: %+v", quantity, got)
		}
	}
}
