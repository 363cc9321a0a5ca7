package validate_test

import (
	"testing"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func TestPlaceholdersAndSlipsInTheDataLetNothingPass(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,put_call,strike,isin,previous_settlement," +
			`margin_parameter,day_high,day_low,underlying_price,volatility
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
	const bundCall = `"product":"OGBL","put_call":"C",`
	ruleCases{
		{"a day range of 0 is none", `"price":58`, "PRICE_BELOW_INTERVAL:price=5800 +NO_DAY_RANGE"},
		{"a settlement of 0 is none", `"expiry":"2027-06","price":58`, "NO_SETTLEMENT_PRICE?"},
		{"an unlisted month in the past", `"expiry":"2026-12","at":"2026-12-21T11:00"`, "CONTRACT_EXPIRED!"},
		{"a profile does not admit a barred product", `"product":"FDAX"`, "TYPE_NOT_ADMITTED"},
		{"an assumed tick", `"product":"FCEU","price":1.100005`, "OFF_TICK +ASSUMED_PARAMETER"},
		{"March keeps its earlier close", `"product":"AAPG","price":250,"at":"2027-03-19T15:00"`, "OUTSIDE_WINDOW"},
		{"a volatility in the wrong unit opens nothing", bundCall + `"strike":131,"price":20`, "PRICE_ABOVE_INTERVAL!"},
		{"and closes nothing", bundCall + `"strike":131,"price":0.21`, ""},
		{
			"an ISIN is no flexible strike",
			bundCall + `"expiry":"2027-02-10","flex":true,"isin":"US0378331005"`, "MALFORMED:strike",
		},
		{
			"a hedge in another market",
			`"product":"OMEU","put_call":"C","strike":400,"price":10,"hedge":` + march + `,"quantity":1,"price":5800}`,
			"VOLA_PAIR_NOT_ADMITTED",
		},
		{
			"an index future is no rate future",
			`"type":"EFP_F","product":"FGBL","price":131,"side":"B",` +
				`"reference":{"kind":"FUTURE","id":"R","side":"S","isin":"DE0001102580"}`,
			"REFERENCE_NOT_ELIGIBLE",
		},
	}.run(t, v, nil, future)
}

func TestRejectingOnAssumptionsNarrowsTheBounds(t *testing.T) {
	verdict := judge(cases(t), changed(t, future, `"price":6000`), nil, validate.Plain)
	verdict.RejectOn([]trade.Code{trade.AssumedParameter})
	bounds := verdict.Bounds
	if bounds.PriceLow.String() != "5720" || bounds.PriceHigh.String() != "5880" || verdict.Reasons[0].Nearest != "5880" {
		t.Errorf("%+v", verdict)
	}
}

func TestRejectionsOfferWhatPasses(t *testing.T) {
	const call = `"product":"OESX","put_call":"C",`
	ruleCases{
		{"the largest price", `"price":9999999999.99`, "PRICE_ABOVE_INTERVAL:price=5891.76! +NO_DAY_RANGE"},
		{"a price of 0", `"price":0`, "PRICE_BELOW_INTERVAL:price=5708.56! -ASSUMED_PARAMETER"},
		{"an unlisted expiry", `"expiry":"2027-04"`, "UNKNOWN_CONTRACT:expiry=2027-03"},
		{"a past expiry", `"expiry":"2019-03"`, "CONTRACT_EXPIRED:expiry=2026-12"},
		{"an unlisted strike", call + `"strike":5950`, "UNKNOWN_CONTRACT:strike=6000"},
		{"an unlisted version", call + `"strike":6000,"version":1`, "UNKNOWN_CONTRACT:version=0"},
		{"a day without prices", `"product":"AAPG","price":250,"at":"2026-12-14T11:00"`, "NO_SETTLEMENT_PRICE?"},
		{
			"a closed day runs no window or interval rule",
			`"at":"2026-12-24T23:00","quantity":1,"price":0.001`, "MARKET_CLOSED BELOW_MIN_SIZE OFF_TICK",
		},
		{
			"a spread beyond its band",
			`"product":"TESX","expiry":"2027-12","type":"TAM","index_level":5810,"price":35.5`,
			"PRICE_ABOVE_INTERVAL:price=35! +DATED_PARAMETER -NO_DAY_RANGE",
		},
	}.run(t, cases(t), nil, future)
}

func TestWindow(t *testing.T) {
	const assumedHours = `"product":"BSIF","price":100,`
	ruleCases{
		{"before it opens", `"at":"2026-12-15T00:30"`, "OUTSIDE_WINDOW:at=2026-12-15T01:15:00+01:00! -ASSUMED_PARAMETER"},
		{"as it opens", `"at":"2026-12-15T01:15"`, ""},
		{"a second before it closes", `"at":"2026-12-15T21:59:59"`, ""},
		{"as it closes", `"at":"2026-12-15T22:00"`, "OUTSIDE_WINDOW!"},
		{"inside assumed hours", assumedHours + `"at":"2026-12-15T18:59"`, "-ASSUMED_PARAMETER"},
		{"after assumed hours", assumedHours + `"at":"2026-12-15T19:00"`, "OUTSIDE_WINDOW? +ASSUMED_PARAMETER"},
		{"before assumed hours", assumedHours + `"at":"2026-12-15T08:00"`, "OUTSIDE_WINDOW? +ASSUMED_PARAMETER"},
		{"after every window of Eurex", assumedHours + `"at":"2026-12-15T23:00"`, "OUTSIDE_WINDOW!"},
	}.run(t, cases(t), nil, future)
}

func TestEntryTime(t *testing.T) {
	ruleCases{
		{"just in time", `"agreed_at":"2026-12-15T10:45"`, "-LATE_ENTRY"},
		{"a second late", `"agreed_at":"2026-12-15T10:44:59"`, "+LATE_ENTRY"},
		{"a clock that runs a minute ahead", `"agreed_at":"2026-12-15T11:01"`, "-LATE_ENTRY"},
		{"agreed in the future", `"agreed_at":"2026-12-15T11:01:01"`, "+LATE_ENTRY"},
	}.run(t, cases(t), nil, future)
}

func TestFlexibleContracts(t *testing.T) {
	const call = `"product":"OESX","put_call":"C",`
	ruleCases{
		{"between two listed expiries", ``, "+ASSUMED_PARAMETER/flexible_interval"},
		{"expiring tomorrow", `"expiry":"2026-12-16"`, ""},
		{"expiring today", `"expiry":"2026-12-15"`, "FLEX_TERMS_INVALID:expiry=2026-12-16"},
		{"expiring with the longest listed", `"expiry":"2027-03-19"`, ""},
		{"after the longest listed", `"expiry":"2027-03-22"`, "FLEX_TERMS_INVALID:expiry=2027-03-19"},
		{"on a Saturday", `"expiry":"2027-01-16"`, "FLEX_TERMS_INVALID:expiry=2027-01-18"},
		{"a month for a date", `"expiry":"2027-01"`, "MALFORMED:expiry"},
		{"above its interval", `"price":6000`, "PRICE_ABOVE_INTERVAL? +ASSUMED_PARAMETER"},
		{"below the minimum", `"quantity":1999`, "BELOW_MIN_SIZE"},
		{"on stale prices", `"at":"2026-12-16T11:00"`, "STALE_SETTLEMENT_PRICE?"},
		{"a product without them", `"product":"FEXD"`, "FLEX_NOT_ADMITTED"},
		{"an option between strikes", call + `"strike":5825,"price":110`, "+ASSUMED_PARAMETER"},
		{"an option at ten times its value", call + `"strike":5825,"price":1100`, "PRICE_ABOVE_INTERVAL!"},
		{"the highest strike", call + `"strike":15000,"price":0.1`, ""},
		{"above the highest strike", call + `"strike":15000.01,"price":0.1`, "FLEX_TERMS_INVALID:strike=15000"},
	}.run(t, cases(t), nil, `{"product":"FESX","expiry":"2027-01-29","flex":true,"price":5806,"quantity":2000}`)
}

func TestAFlexibleExpiryHonoursHolidays(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,previous_settlement\n2026-12-15,FESX,2027-03,5800\n",
		"holidays.csv":  "date,product\n2026-12-16,\n2027-01-29,FESX\n2027-02-01,FESX\n2027-02-03,FDAX\n",
	})
	ruleCases{
		{"the product's holiday", `"expiry":"2027-01-29"`, "FLEX_TERMS_INVALID:expiry=2027-02-02"},
		{"another product's holiday", `"expiry":"2027-02-03"`, ""},
		{"tomorrow is the exchange's holiday", `"expiry":"2026-12-16"`, "FLEX_TERMS_INVALID:expiry=2026-12-17"},
	}.run(t, v, nil, `{"product":"FESX","flex":true,"price":5800,"quantity":2000}`)
}

func TestAContractIsFoundByEitherDateOrByAnIdentifier(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": `date,product,expiry,last_trading_day,expiration_date,isin,instrument_id,previous_settlement
2026-12-15,FESX,2027-03,2027-03-19,2027-03-22,DE0001102580,4711,5800
2026-12-15,FESX,2027-06,2027-06-18,,,4712,5500
2026-12-15,FESX,2027-09,2027-09-17,,,,5800
2027-03-22,FESX,2027-03,2027-03-19,2027-03-22,DE0001102580,4711,5800
`,
	})
	const unnamed = `"product":null,"expiry":null,`
	ruleCases{
		{"the last trading day", `"expiry":"2027-03-19"`, ""},
		{"the expiration date", `"expiry":"2027-03-22"`, ""},
		{"expired on its expiration date", `"at":"2027-03-22T11:00"`, "CONTRACT_EXPIRED"},
		{"the instrument id alone", unnamed + `"instrument_id":4711`, ""},
		{"another instrument id alone", unnamed + `"instrument_id":4712`, "PRICE_ABOVE_INTERVAL"},
		{"an unknown instrument id", unnamed + `"instrument_id":9`, "UNKNOWN_CONTRACT:instrument_id"},
		{"beside its own fields", `"instrument_id":4711`, ""},
		{"beside another contract's fields", `"instrument_id":4712`, "MALFORMED:instrument_id"},
		{"unknown, beside a contract that has one", `"instrument_id":9`, "MALFORMED:instrument_id"},
		{"unknown, beside a contract that has none", `"expiry":"2027-09","instrument_id":9`, ""},
		{"beside another contract's ISIN", unnamed + `"isin":"DE0001102580","instrument_id":4712`, "MALFORMED:instrument_id"},
	}.run(t, v, nil, future)
}

func TestTheOperatorsFinerFigures(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,put_call,strike,isin,previous_settlement," +
			`underlying_price,estimated,primary
2026-12-15,XF,2027-03,2027-03-19,,,DE0001102580,10,,yes,yes
2026-12-15,XF,2027-06,2027-06-18,,,,10,,,
2026-12-15,XF,2027-09,2027-09-17,,,,10,,,no
2026-12-15,XROLL,,,,,,1.1,,,
2026-12-15,XNOTICK,2027-03,2027-03-19,,,,10,,,
2026-12-15,XNOMIN,2027-03,2027-03-19,,,,10,,,
2026-12-15,XNOROW,2027-03,2027-03-19,,,,10,,,
2026-12-15,FES1,2027-03,2027-03-19,,,,-10,,,
2026-12-15,HFG,2027-03,2027-03-19,C,5,,5,10,,
2026-12-15,PGHN,2027-03,2027-03-19,C,10,,1,,,
`,
		"products.csv": "product,class,tick,min_block,margin_parameter\nXF,STOCK_FUTURE,0.01,50,50%\n" +
			"XROLL,FX_FUTURE,0.01,1,\nXNOTICK,,,1,\nXNOMIN,,1,,\nFES1,MOC_FUTURE,0.01,1,\n",
		"profiles.csv": "product,from_expiry_index,min_quantity,min_non_primary,tick,from_price," +
			"non_disclosure_limit,max_sides\nXF,1,40,60,0.25,10.1,100,2\nXF,3,20,10,,,,\n",
		"addons.csv": "product,percent,points\nFES1,,1.5\nXF,1,\n",
	})
	const unnamed, call = `"product":null,"expiry":null,`, `"put_call":"C","quantity":5000,`
	ruleCases{
		{"an estimated settlement", ``, "+ESTIMATED_SETTLEMENT"},
		{"by ISIN alone", unnamed + `"isin":"DE0001102580"`, ""},
		{"another contract's ISIN", `"expiry":"2027-06","isin":"DE0001102580"`, "MALFORMED:isin"},
		{"an unknown ISIN beside a contract that has one", `"isin":"US0378331005"`, "MALFORMED:isin"},
		{"an unknown ISIN alone", unnamed + `"isin":"US0378331005"`, "UNKNOWN_CONTRACT:isin"},
		{"a contract that is not primary", `"expiry":"2027-06"`, "BELOW_MIN_SIZE:quantity=60 -ESTIMATED_SETTLEMENT"},
		{"a later tier", `"expiry":"2027-09","quantity":9`, "BELOW_MIN_SIZE:quantity=10"},
		{"below the coarse tick's band", `"price":10.09`, ""},
		{"in the coarse tick's band", `"price":10.1`, "OFF_TICK:price=10.09"},
		{"a known margin and add-on", `"price":11.25`, "PRICE_ABOVE_INTERVAL:price=11 -ASSUMED_PARAMETER"},
		{
			"the profile's sides",
			`"quantity":100,"sides":[{"side":"B","quantity":100},{"side":"S","quantity":50},{"side":"S","quantity":50}]`,
			"TOO_MANY_SIDES",
		},
		{"a future that never expires", `"product":"XROLL","expiry":null,"price":1.1`, ""},
		{"no tick", `"product":"XNOTICK"`, "INTERVAL_UNDECIDED?"},
		{"no minimum", `"product":"XNOMIN"`, "TYPE_NOT_ADMITTED"},
		{"no row", `"product":"XNOROW"`, "UNKNOWN_PRODUCT"},
		{"at the band's edge", `"product":"FES1","price":-8.5`, ""},
		{"beyond the band", `"product":"FES1","price":-8.49`, "PRICE_ABOVE_INTERVAL!"},
		{"no time value, at the settlement", call + `"product":"HFG","strike":5,"price":5`, "-ASSUMED_PARAMETER"},
		{"no time value anywhere", call + `"product":"HFG","strike":5,"price":5.01`, "INTERVAL_UNDECIDED?"},
		{"no underlying price", call + `"product":"PGHN","strike":10,"price":1.01`, "INTERVAL_UNDECIDED?"},
		{"no underlying price, ten times", call + `"product":"PGHN","strike":10,"price":10`, "INTERVAL_UNDECIDED!"},
	}.run(t, v, nil, `{"product":"XF","expiry":"2027-03","price":10,"quantity":40}`)
	contract := trade.Contract{Product: "XF", Expiry: trade.NewExpiry(2027, 3)}
	for quantity, want := range map[trade.Quantity]trade.Publication{99: trade.Intraday, 100: trade.Deferred} {
		got := v.Check(&trade.Trade{Contract: contract, Price: 10 * trade.One, Quantity: quantity}, nil, morning)
		if got.Publication != want || got.Bounds.NonDisclosureLimit != 100 {
			t.Errorf("%d contracts: %+v", quantity, got)
		}
	}
}

func TestAnAssumedMinimumLeavesAContractTradable(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,previous_settlement\n2026-12-15,XF,2027-03,2027-03-19,10\n",
		"products.csv":  "product,class,tick,min_block,mark\nXF,STOCK_FUTURE,0.01,50,A\n",
	})
	verdict := v.Bounds(trade.Contract{Product: "XF", Expiry: trade.NewExpiry(2027, 3)}, trade.Block, nil, morning)
	verdict.RejectOn([]trade.Code{trade.AssumedParameter})
	if !verdict.Accepted() || verdict.Bounds.MinQuantity != 50 {
		t.Errorf("%+v", verdict)
	}
}

func TestBoundsAreThoseOfACheck(t *testing.T) {
	v := validate.New(refdata.Demo())
	for _, code := range v.Snapshot().Codes() {
		p, listed := v.Product(code, trade.DayOf(morning))
		if !listed || len(p.Expirations) == 0 {
			continue
		}
		contract := p.Expirations[0].Contract(0)
		bounds := v.Bounds(contract, trade.Block, nil, morning)
		block := trade.Trade{Contract: contract, Price: bounds.Bounds.PriceLow.Price, Quantity: 1}
		block.Quantity = max(block.Quantity, bounds.Bounds.MinQuantity)
		verdict := v.Check(&block, nil, morning)
		if verdict.Accepted() != bounds.Accepted() || verdict.Bounds != bounds.Bounds {
			t.Errorf("%s:\n%+v\n%+v", contract.Name(), bounds, verdict)
		}
	}
}
