package validate_test

import (
	"testing"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// smallMarket has an option XO on a share at 100 with no future of its own, and futures that differ from a fitting
// hedge XA in one way each. XB's tick grows above 100, and XE's settlement price is an estimate.
func smallMarket(t *testing.T) *validate.Validator {
	const day, expiry = "2026-12-15,", ",2027-03,2027-03-19,"
	future := func(code, settlement string) string { return day + code + expiry + ",," + settlement + ",10,,,,\n" }
	return folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,put_call,strike,previous_settlement,margin_parameter," +
			"underlying_price,volatility,isin,estimated\n" +
			day + "XO" + expiry + "C,100,4,10,100,,,\n" + day + "XO" + expiry + "C,110,1,10,100,,,\n" +
			day + "XO" + expiry + "P,100,4,10,100,,,\n" +
			day + "XV" + expiry + "C,100,4,10,100,40%,,\n" + day + "XW" + expiry + "C,100,4,10,100,700%,,\n" +
			future("XA", "100") + future("XB", "100") + future("XFAR", "110.01") + future("XNEAR", "110") +
			future("XCHF", "100") + future("XNONE", "100") + future("XNOTICK", "100") +
			day + "XBOND" + expiry + ",,100,10,,,DE0001102580,\n" + day + "XBOBL" + expiry + ",,100,10,,,DE0001102382,\n" +
			day + "XE" + expiry + ",,100,10,,,,yes\n",
		"products.csv": "product,class,currency,point_value,tick,min_block,max_quantity,flex\n" +
			"XO,STOCK_OPTION,EUR,100,0.01,10,,\nXV,STOCK_OPTION,EUR,100,0.01,10,,\nXW,STOCK_OPTION,EUR,100,0.01,10,,\n" +
			"XA,STOCK_FUTURE,EUR,100,0.01,10,500,\nXB,STOCK_FUTURE,EUR,100,0.05,10,,\nXFAR,STOCK_FUTURE,EUR,100,0.01,10,,\n" +
			"XNEAR,STOCK_FUTURE,EUR,100,0.01,10,,\nXCHF,STOCK_FUTURE,CHF,100,0.01,10,,\nXNONE,STOCK_FUTURE,EUR,100,0.01,-,,\n" +
			"XNOTICK,STOCK_FUTURE,EUR,100,,10,,\n" +
			"XBOND,BOND_FUTURE,EUR,1000,0.01,10,,\nXBOBL,BOND_FUTURE,EUR,1000,0.01,10,,\nXE,STOCK_FUTURE,EUR,100,0.01,10,,yes\n",
		"profiles.csv": "product,trade_type,instrument_type,tick,from_price\nXB,BLOCK,OUTRIGHT,0.05,0\nXB,BLOCK,OUTRIGHT,0.5,100.2\n",
	})
}

func smallLeg(product, side string) string {
	return `{"product":"` + product + `","expiry":"2027-03","side":"` + side + `"`
}

const smallCall = `{"product":"XO","expiry":"2027-03","put_call":"C","strike":100,"side":"BUY"`

func TestAHedgeOfAnOptionWithNoKnownFuture(t *testing.T) {
	const assumed = "+ASSUMED_PARAMETER/vola_pair -HEDGE_MISMATCH"
	ruleCases{
		{"in the same market", ``, assumed},
		{"a tenth away", `"hedge":{"product":"XNEAR","price":110}`, "+ASSUMED_PARAMETER/vola_pair"},
		{"over a tenth away", `"hedge":{"product":"XFAR","price":110}`, "+HEDGE_MISMATCH -ASSUMED_PARAMETER/vola_pair"},
		{"in another currency", `"hedge":{"product":"XCHF"}`, "+HEDGE_MISMATCH -ASSUMED_PARAMETER/vola_pair"},
		{"of another class", `"hedge":{"product":"XBOND"}`, "+HEDGE_MISMATCH -ASSUMED_PARAMETER/vola_pair"},
		{"barred from blocks", `"hedge":{"product":"XNONE"}`, "TYPE_NOT_ADMITTED"},
		{"with no known tick", `"hedge":{"product":"XNOTICK"}`, "INTERVAL_UNDECIDED?"},
		{"the wrong way", `"hedge":{"side":"BUY"}`, "+HEDGE_MISMATCH"},
		{"on T7's greatest delta", `"hedge":{"quantity":100}`, "-STRATEGY_NOT_LISTED"},
		{"above it", `"hedge":{"quantity":101}`, "+STRATEGY_NOT_LISTED"},
		{"a spread that leans long", `"price":3,"hedge":{"quantity":32},` +
			legsOf(smallCall, `{"product":"XO","expiry":"2027-03","put_call":"C","strike":110,"side":"SELL"`), assumed},
		{"a spread that leans short", `"price":-3,"hedge":{"quantity":32,"side":"BUY"},"legs":[` +
			`{"product":"XO","expiry":"2027-03","put_call":"C","strike":100,"side":"SELL"},` +
			`{"product":"XO","expiry":"2027-03","put_call":"C","strike":110,"side":"BUY"}]`, assumed},
	}.run(t, smallMarket(t), nil, `{"price":4,"quantity":100,`+legsOf(smallCall)+
		`,"hedge":`+smallLeg("XA", "SELL")+`,"quantity":52,"price":100}}`)
}

func TestAVolaPairThatIsNotListed(t *testing.T) {
	ruleCases{
		{"could be real", ``, "VOLA_PAIR_NOT_ADMITTED?"},
		{"cannot be", `"product":"XCHF"`, "VOLA_PAIR_NOT_ADMITTED!"},
	}.run(t, smallMarket(t), nil, `{"type":"VOLA","product":"XA","expiry":"2027-03","side":"SELL","price":100,`+
		`"quantity":52,"option":`+smallCall+`,"quantity":100}}`)
}

func TestLegsOfTwoProducts(t *testing.T) {
	a, b := smallLeg("XA", "BUY"), smallLeg("XB", "SELL")
	ruleCases{
		{"the finer tick, first", `"price":0.01,` + legsOf(a, b), ""},
		{"the finer tick, last", `"price":0.01,` + legsOf(b, a), ""},
		{"off it", `"price":0.005,` + legsOf(b, a), "OFF_TICK"},
		{"a leg on the maximum", `"quantity":250,"price":100,` + legsOf(a+`,"ratio":2`, b), "-ASSUMED_PARAMETER/size"},
		{"a leg above it", `"quantity":251,"price":100,` + legsOf(a+`,"ratio":2`, b), "+ASSUMED_PARAMETER/size"},
		{"a ratio of 0", legsOf(a+`,"ratio":0`, b), "MALFORMED:legs[0].ratio"},
		{"a later leg that takes no blocks", legsOf(a, smallLeg("XNONE", "SELL")), "TYPE_NOT_ADMITTED"},
	}.run(t, smallMarket(t), nil, `{"price":0,"quantity":100}`)
}

func TestBoundariesOfOneFuture(t *testing.T) {
	sides := func(quantity string) string {
		return `"quantity":` + quantity + `,"sides":[{"side":"B","quantity":` + quantity + `},{"side":"S","quantity":5},` +
			`{"side":"S","quantity":5}]`
	}
	ruleCases{
		{"the last price of the fine tick", `"product":"XB","price":100.15`, ""},
		{"between the ticks", `"product":"XB","price":100.2`, "OFF_TICK:price=100.15"},
		{"nearer to the coarse tick", `"product":"XB","price":100.4`, "OFF_TICK:price=100.5"},
		{"small sides of a trade on the minimum", sides("10"), "+AGGREGATED_SIDE"},
		{"a side of nothing", `"sides":[{"side":"B","quantity":100},{"side":"S","quantity":0}]`, "MALFORMED:sides[1].quantity"},
		{"a stated range of one price", `"market":{"day_low":101,"day_high":101}`, ""},
		{"a stated range upside down", `"market":{"day_low":101,"day_high":100.99}`, "MALFORMED:market.day_high"},
		{"an estimate", `"product":"XE"`, "+ESTIMATED_SETTLEMENT"},
		{"a flexible contract beside an estimate", `"product":"XE","flex":true,"expiry":"2027-02-10"`,
			"+ESTIMATED_SETTLEMENT -ASSUMED_PARAMETER/admission"},
		{"a flexible contract by assumption", `"flex":true,"expiry":"2027-02-10"`,
			"-ESTIMATED_SETTLEMENT +ASSUMED_PARAMETER/admission"},
	}.run(t, smallMarket(t), nil, `{"product":"XA","expiry":"2027-03","price":100,"quantity":100}`)
}

func TestAnEFPAgainstAnotherFuture(t *testing.T) {
	ruleCases{
		{"another bond future", ``, ""},
		{"the same future", `"reference":{"isin":"DE0001102580"}`, "REFERENCE_NOT_ELIGIBLE:reference.isin"},
		{"one that expires today", `"reference":{"maturity":"2026-12-15"}`, ""},
		{"one that expired yesterday", `"reference":{"maturity":"2026-12-14"}`, "REFERENCE_NOT_ELIGIBLE:reference.maturity"},
		{"a repo at face value", `"price":100.5,"reference":{"kind":"REPO","isin":null,"currency":"EUR","nominal":500000}`,
			"-ASSUMED_PARAMETER/reference"},
	}.run(t, smallMarket(t), nil, `{"type":"EFP_F","product":"XBOND","expiry":"2027-03","side":"BUY","price":100,`+
		`"quantity":5,"reference":{"kind":"FUTURE","id":"R","side":"SELL","isin":"DE0001102382"}}`)
}

func TestAGivenVolatilityCountsUnlessItsUnitHasSlipped(t *testing.T) {
	v := smallMarket(t)
	for product, given := range map[string]bool{"XV": true, "XW": false} {
		body := changed(t, smallCall+`,"price":4,"quantity":10}`, `"product":"`+product+`"`)
		volatility := judge(v, body, nil, validate.WithFigures).Figures[0].Volatility
		implied := volatility.Mark == trade.Assumed && volatility.Value < 25*trade.One
		if implied == given {
			t.Errorf("%s is valued at a volatility of %+v", product, volatility)
		}
	}
}

func TestTheBandAroundFairValueIncludesItsEnds(t *testing.T) {
	v := smallMarket(t)
	const block = smallCall + `,"price":4,"quantity":10}`
	fair := judge(v, []byte(block), nil, validate.Plain).Fair
	at := func(price trade.Price) string { return `"price":` + price.String() }
	const tick = trade.One / 100
	ruleCases{
		{"on the low end", at(fair.Low), "-OFF_FAIR_VALUE"},
		{"a tick below", at(fair.Low - tick), "+OFF_FAIR_VALUE"},
	}.run(t, v, nil, block)
	for price, warned := range map[trade.Price]bool{fair.High: false, fair.High + tick: true} {
		if judge(v, changed(t, block, at(price)), nil, validate.Plain).Has(trade.OffFairValue) != warned {
			t.Errorf("the band ends at %s, and %s is judged otherwise", fair.High, price)
		}
	}
}

// A recent block's fair value is kept, and must serve no trade that gives its own level.
func TestFairValueFollowsTheLevelAfterAPlainCheck(t *testing.T) {
	v := smallMarket(t)
	const block = smallCall + `,"price":4,"quantity":10}`
	share := fed(refdata.Update{Contract: trade.Contract{Product: "XO"}, UnderlyingPrice: trade.Some(103 * trade.One)})
	for name, c := range map[string]struct {
		change string
		market *refdata.Market
	}{
		"stated":  {change: `"market":{"last":103}`},
		"a share": {change: `"share_price":103`},
		"fed":     {market: share},
	} {
		for range 4 {
			if level := judge(v, []byte(block), nil, validate.Plain).Fair.Level; level != 100*trade.One {
				t.Fatalf("%s: at rest the level is %s", name, level)
			}
		}
		if level := judge(v, changed(t, block, c.change), c.market, validate.Plain).Fair.Level; level != 103*trade.One {
			t.Errorf("%s: the level is %s", name, level)
		}
	}
}
