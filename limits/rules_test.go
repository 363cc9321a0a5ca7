package limits_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func outright(product, price string, quantity int) string {
	return fmt.Sprintf(
		`"product":%q,"expiry":"2027-03","price":%q,"quantity":%d,"side":"BUY"`,
		product,
		price,
		quantity,
	)
}

func spread(product, net, extra string) string {
	return fmt.Sprintf(
		`"side":"SELL","quantity":100,"price":%q,"legs":[{"product":%[2]q,"expiry":"2027-03","side":"BUY","ratio":2%[3]s},`+
			`{"product":%[2]q,"expiry":"2027-06","side":"SELL"%[3]s}]`,
		net,
		product,
		extra,
	)
}

const (
	option = `"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":6000`
	hedged = `"quantity":100,"price":0,"legs":[{` + option + `,"side":"BUY"},{` + option + `,"side":"SELL"}],` +
		`"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":35,"price":5800}`
	vola = `"type":"VOLA","option":{` + option + `,"side":"SELL","quantity":1000,"delta":0.1},`
)

// ruleCase is one trade against one account's rows. A case that passes has no code.
type ruleCase struct {
	rows, trade string
	code        trade.Code
	// detail is the reason's field, actual, bound and nearest.
	detail string
}

func runRules(t *testing.T, cases map[string]ruleCase) {
	book := open(t, limits.Options{})
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			d := book.with(func(d *desk) { d.t = t })
			account := trade.Account(name)
			d.set(account, c.rows)
			body := fmt.Sprintf(`{"id":%q,"account":%[1]q,%s}`, account, c.trade)
			if c.code == "" {
				d.reserve(body)
				return
			}
			r := d.reserve(body, c.code).Reasons[0]
			d.equal(strings.Fields(fmt.Sprintln(r.Field, r.Actual, r.Bound, r.Nearest)), strings.Fields(c.detail))
			d.equal(d.used(account), "")
		})
	}
}

func TestPermissions(t *testing.T) {
	const refused = trade.NotPermitted
	one := outright("FESX", "5800", 1)
	runRules(t, map[string]ruleCase{
		"no rows":                     {``, one, refused, "product FESX"},
		"other products and classes":  {`{"product":"FDAX"},{"class":"BOND_FUTURE"}`, one, refused, "product FESX"},
		"the class":                   {rows: `{"class":"index future"}`, trade: one},
		"the legs but not the hedge":  {`{"product":"OESX"}`, hedged, refused, "hedge.product FESX"},
		"a Vola trade's futures only": {rows: `{"product":"FESX"}`, trade: vola + one},
		"another type":                {`{"product":"*","types":["EFP-F"]}`, one, refused, "type BLOCK"},
		"one of the types":            {rows: `{"product":"*","types":"efs, block"}`, trade: one},
	})
}

func TestTradeQuantity(t *testing.T) {
	const tooLarge = trade.TradeLimitExceeded
	most := func(product string, quantity int) string {
		return fmt.Sprintf(`{"product":%q,"max_trade_quantity":%d}`, product, quantity)
	}
	fesx := func(quantity int) string { return outright("FESX", "5800", quantity) }
	huge := strings.Replace(spread("FESX", "0", ""), `"ratio":2`, `"ratio":999999999999999`, 1)
	runRules(t, map[string]ruleCase{
		"on the limit":        {rows: most("FESX", 100), trade: fesx(100)},
		"one above":           {most("FESX", 100), fesx(101), tooLarge, "quantity 101 100 100"},
		"zero allows nothing": {most("FESX", 0), fesx(1), tooLarge, "quantity 1 0"},
		"a product loosens nothing": {
			most("FESX", 500) + "," + most("*", 100),
			fesx(101),
			tooLarge,
			"quantity 101 100 100",
		},
		"a ratio on the limit": {rows: most("FESX", 200), trade: spread("FESX", "5800", "")},
		"a ratio above":        {most("FESX", 199), spread("FESX", "5800", ""), tooLarge, "quantity 200 199 99"},
		"a hedge above":        {`{"product":"OESX"},` + most("FESX", 34), hedged, tooLarge, "quantity 35 34"},
		"too many to count":    {`{"product":"*"}`, huge, tooLarge, "quantity 100"},
	})
}

func TestTradeNotional(t *testing.T) {
	const tooLarge = trade.TradeLimitExceeded
	const uncounted = "quantity 100000000000000000"
	euros := func(most string) string { return `{"product":"*","currency":"EUR","max_trade_notional":` + most + `}` }
	call := func(product, strike, price string) string {
		return fmt.Sprintf(`"put_call":"CALL","strike":%s,%s`, strike, outright(product, price, 100))
	}
	tam := func(product, level string) string {
		return `"index_level":` + level + `,` + outright(product, "40", 100)
	}
	fesx := outright("FESX", "5801.5", 100)
	fsmi := outright("FSMI", "12000", 1)
	runRules(t, map[string]ruleCase{
		"on the limit":   {rows: euros(`"5801500"`), trade: fesx},
		"a hair above":   {euros(`"5801499.99999999"`), fesx, tooLarge, "quantity 5801500 5801499.99999999 99"},
		"without a sign": {euros(`99`), outright("NOSP", "-1", 100), tooLarge, "quantity 100 99 99"},

		"a future sent below its settlement": {
			euros(`999`),
			outright("FESX", "1", 100),
			tooLarge,
			"quantity 5800000 999",
		},
		"legs without prices": {
			euros(`11599999`), spread("FESX", "-3", ""), tooLarge, "quantity 11600000 11599999 99",
		},
		"legs sent below their settlement": {
			euros(`11599999`), spread("FESX", "5700", `,"price":5700`), tooLarge, "quantity 11600000 11599999 99",
		},
		"an option by its strike":     {euros(`1`), call("OESX", "6000", "1"), tooLarge, "quantity 6000000 1"},
		"an option by its premium":    {euros(`1`), call("OESX", "0.01", "5800"), tooLarge, "quantity 5800000 1"},
		"an option by its settlement": {euros(`1`), call("OESX", "0.01", "0.1"), tooLarge, "quantity 200000 1"},
		"an option by its underlying": {euros(`1`), call("ODAX", "0.01", "0.1"), tooLarge, "quantity 12000000 1"},
		"a TAM level above the index": {euros(`1`), tam("TDAX", "5001"), tooLarge, "quantity 5001000 1"},
		"a TAM level below the index": {euros(`1`), tam("TDAX", "0.58"), tooLarge, "quantity 5000000 1"},
		"a TAM level and no index":    {euros(`1e17`), tam("TESX", "0.58"), tooLarge, uncounted},

		"no index level": {euros(`1e17`), outright("TESX", "40", 1), tooLarge, uncounted},
		"no point value": {euros(`1e17`), outright("NOPV", "100", 1), tooLarge, uncounted},
		"no leg price":   {euros(`1e17`), spread("NOSP", "0", ""), tooLarge, uncounted},
		"no rate":        {euros(`1e17`), fsmi, tooLarge, uncounted},

		"francs on the limit": {rows: euros(`128400,"rates":{"chf":1.07}`), trade: fsmi},
		"francs above":        {euros(`128399,"rates":"CHF=1.07"`), fsmi, tooLarge, "quantity 128400 128399"},
		"pence": {
			euros(`839,"rates":"GBP=1.2"`),
			outright("VODF", "70", 1),
			tooLarge,
			"quantity 840 839",
		},
	})
}

func TestCollar(t *testing.T) {
	const outside = trade.PriceCollarExceeded
	within := func(deviation string) string { return `{"product":"*","max_price_deviation":"` + deviation + `"}` }
	fesx := func(price string) string { return outright("FESX", price, 1) }
	runRules(t, map[string]ruleCase{
		"on a percentage":     {rows: within("1%"), trade: fesx("5858")},
		"above a percentage":  {within("1%"), fesx("5858.00000001"), outside, "price 5858.00000001 5858"},
		"on the points":       {rows: within("40"), trade: fesx("5760")},
		"below the points":    {within("40"), fesx("5759.99"), outside, "price 5759.99 5760"},
		"no settlement":       {within("40"), outright("NOSP", "100", 1), outside, "price 100"},
		"a net on the bound":  {rows: within("10"), trade: spread("FESX", "5830", "")},
		"a net above":         {within("10"), spread("FESX", "5831", ""), outside, "price 5831 5830"},
		"a net below":         {within("10"), spread("FESX", "5769", ""), outside, "price 5769 5770"},
		"a leg with no price": {within("10"), spread("NOSP", "0", ""), outside, "legs[0].price"},
		"a hedge": {
			`{"product":"*"},{"product":"FESX","max_price_deviation":10}`,
			strings.Replace(hedged, "5800", "5811", 1), outside, "hedge.price 5811 5810",
		},
	})
}

func TestCollarSaysWhatItsBoundIs(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_price_deviation":10}`)
	r := d.look(`{"account":"A",`+spread("FESX", "5831", "")+`}`, trade.PriceCollarExceeded).Reasons[0]
	d.equal(strings.HasSuffix(r.Message, "puts the net within 30 of 5800"), true)

	strip := func(price string) string {
		return strings.Replace(`{"account":"A",`+spread("FESX", price, "")+`}`, `"side":"SELL"}`, `"side":"BUY"}`, 1)
	}
	average := d.judged(func(v *trade.Verdict) { v.PriceForm = trade.AverageOfLegs })
	average.look(strip("5810"))
	d.equal(average.look(strip("5810.5"), trade.PriceCollarExceeded).Reasons[0].Bound, 5810)
}

func TestCollarFromFairValue(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_price_deviation":"10%","collar_from":"fair value"}`)
	d.set("B", `{"product":"*","max_price_deviation":"10%"}`)
	fairAt := func(value string) *desk {
		return d.judged(func(v *trade.Verdict) { v.Fair = trade.Fair{Value: trade.MustPrice(value), Level: 1} })
	}
	call := func(account, price string) string {
		return fmt.Sprintf(`{"account":%q,%s,"quantity":1,"price":%s}`, account, option, price)
	}
	// The option settled at 200.
	fairAt("300").look(call("A", "330"))
	d.equal(fairAt("300").look(call("A", "200"), trade.PriceCollarExceeded).Reasons[0].Bound, 270)
	fairAt("300").look(call("B", "300"), trade.PriceCollarExceeded)
	d.equal(d.look(call("A", "300"), trade.PriceCollarExceeded).Reasons[0].Bound, 220)

	// A net of nothing gets its room from the dearest leg, and the hedge stays with its settlement.
	net := func(price string) string {
		return strings.Replace(`{"account":"A",`+hedged+`}`, `"price":0`, `"price":`+price, 1)
	}
	fairAt("0").look(net("-20"))
	d.equal(fairAt("0").look(net("-21"), trade.PriceCollarExceeded).Reasons[0].Bound, -20)
	dearHedge := strings.Replace(net("0"), "5800", "6381", 1)
	d.equal(fairAt("0").look(dearHedge, trade.PriceCollarExceeded).Reasons[0].Field, "hedge.price")
}

func testDailyUse(d *desk) {
	d.equal(d.look(block("a", "ACME", "BUY", 1)).LimitsChecked, false)
	v, err := d.try(block("a", "ACME", "BUY", 1))
	d.must(err)
	d.want(v, []trade.Code{trade.UnknownAccount})

	d.set("ACME", `{"product":"*"}`)
	d.equal(d.reserve(block("a", "ACME", "BUY", 70)).LimitsChecked, true)
	d.reserve(block("b", "acme", "BUY", 1), trade.UnknownAccount)

	// A limit set later sees the 70.
	d.set("ACME", `{"class":"INDEX_FUTURE","max_daily_quantity":100}`)
	d.reserve(block("b", "ACME", "BUY", 9))
	d.reserve(`{"id":"c","account":"ACME",`+outright("FDAX", "24000", 1)+`}`, trade.LimitNearlyUsed)
	d.equal(d.reserve(block("d", "ACME", "BUY", 21), trade.DailyLimitExceeded).Reasons[0].Nearest, 20)
	d.reserve(block("d", "ACME", "BUY", 20), trade.LimitNearlyUsed)
	d.reserve(block("e", "ACME", "SELL", 50))
	d.reserve(strings.Replace(block("f", "ACME", "", 1), `"side":"",`, "", 1), trade.DailyLimitExceeded)
	d.equal(d.used("ACME"), "FDAX 1/0 600000/0, FESX 99/50 5742000/2900000")
	d.equal(*d.account("ACME").Limits[0].Used.Percent, 100)

	d.at(
		time.Date(2026, 12, 15, 22, 59, 59, 0, time.UTC),
	).reserve(
		block("g", "ACME", "BUY", 1),
		trade.DailyLimitExceeded,
	)
	next := d.at(time.Date(2026, 12, 15, 23, 0, 0, 0, time.UTC))
	next.reserve(strings.Replace(block("g", "ACME", "", 1), `"side":"",`, "", 1))
	next.ok(next.book.ReleaseWith(next.call, "a", plainly))
	d.equal(next.used("ACME"), "FESX 1/1 58000/58000")
	d.equal(d.used("ACME"), "FDAX 1/0 600000/0, FESX 29/50 1682000/2900000")

	// Use that a notional limit cannot count blocks it, until a rate is given.
	d.reserve(`{"id":"h","account":"ACME",` + outright("FSMI", "12000", 1) + `}`)
	d.set("ACME", `{"product":"*","currency":"EUR","max_daily_notional":1e9}`)
	d.reserve(block("i", "ACME", "BUY", 1), trade.DailyLimitExceeded)
	d.set("ACME", `{"product":"*","currency":"EUR","max_daily_notional":2460000,"rates":"CHF=1"}`)
	d.reserve(block("i", "ACME", "BUY", 1), trade.LimitNearlyUsed)
	d.reserve(block("j", "ACME", "BUY", 1), trade.DailyLimitExceeded)
}

func cross(id string, sides string) string {
	return fmt.Sprintf(`{"id":%q,%s,"sides":[%s]}`, id, hedged, sides)
}

func testAllAccountsOrNone(d *desk) {
	d.set("A", `{"product":"*"}`)
	d.set("B", `{"product":"OESX","max_daily_quantity":30},{"product":"FESX"}`)
	const sides = `{"side":"BUY","quantity":100,"account":"A"},{"side":"SELL","quantity":%d,"account":"B"},` +
		`{"side":"SELL","quantity":%d}`
	d.reserve(cross("a", fmt.Sprintf(sides, 31, 69)), trade.DailyLimitExceeded, trade.DailyLimitExceeded)
	d.equal(d.used("A")+d.used("B")+d.used(""), "")
	d.refused(limits.ErrForbidden)(d.broker("A").try(cross("a", fmt.Sprintf(sides, 10, 90))))

	d.broker("A", "B").reserve(cross("a", fmt.Sprintf(sides, 10, 90)))
	d.equal(d.used("A"), "FESX 0/35 0/2030000, OESX 100/100 6000000/6000000")
	d.equal(d.used("B"), "FESX 4/0 232000/0, OESX 10/10 600000/600000")
	d.equal(d.used(""), "FESX 36/35 2088000/2030000, OESX 200/200 12000000/12000000")
	d.refused(limits.ErrForbidden)(d.book.Reservation(d.broker("A").call, "a"))
	d.reserve(cross("b", `{"side":"BUY","quantity":100,"account":"A"},{"side":"SELL","quantity":100,"account":"A"}`))

	// The firm has sold 70 FESX by now, and counts the sides without an account too.
	d.set("", `{"product":"FESX","max_daily_quantity":71}`)
	d.reserve(block("c", "B", "SELL", 2), trade.DailyLimitExceeded)
	d.reserve(block("c", "B", "SELL", 1), trade.LimitNearlyUsed)
	d.reserve(`{"id":"d","account":"A",` + outright("FGBL", "130", 1000) + `}`)
}

// testExact uses sums that a float64 cannot tell apart.
func testExact(d *desk) {
	d.set("A", `{"product":"*","currency":"EUR","max_daily_notional":"99999999999999999.90000001"}`)
	one := func(id, price string, quantity int) string {
		return fmt.Sprintf(`{"id":%q,"account":"A",%s}`, id, outright("NOSP", price, quantity))
	}
	d.reserve(one("a", "9999999999.99999999", 10_000_000), trade.LimitNearlyUsed)
	d.reserve(one("b", "0.00000002", 1), trade.DailyLimitExceeded)
	d.reserve(one("b", "0.00000001", 1), trade.LimitNearlyUsed)
	d.ok(d.book.ReleaseWith(d.call, "a", plainly))
	d.equal(d.used("A"), "NOSP 1/0 0.00000001/0")
}

func testVega(d *desk) {
	d.set("A", `{"product":"*"}`)
	variance := func(id, product, expiry string, side trade.Side, quantity int) string {
		return fmt.Sprintf(
			`{"id":%q,"account":"A","product":%q,"expiry":%q,"side":%q,"quantity":%d,"price":3000}`,
			id,
			product,
			expiry,
			side,
			quantity,
		)
	}
	// At a volatility of 25, 200,000 contracts are the limit.
	d.reserve(variance("a", "EVAR", "2026-12-18", "BUY", 150_000))
	next := d.at(morning.AddDate(0, 0, 1))
	next.reserve(variance("b", "EVAR", "2027-03", "SELL", 50_000))
	d.equal(
		next.reserve(variance("c", "EVAR", "2027-03", "SELL", 1), trade.PositionLimit).Warnings[0].Actual,
		10_000_050,
	)
	next.reserve(variance("d", "EVAR", "2027-03", "BUY", 1))
	next.ok(d.book.ReleaseWith(next.call, "b", plainly))
	next.look(variance("e", "EVAR", "2027-06", "SELL", 50_000))
	unknown := next.look(variance("e", "EVAX", "2027-06", "SELL", 12_501), trade.PositionLimit).Warnings[0]
	d.equal(strings.Contains(unknown.Message, "volatility of 100 where none is known"), true)
	d.at(morning.AddDate(0, 0, 3)).look(variance("e", "EVAR", "2027-06", "BUY", 200_000), trade.PositionLimit)
	d.at(morning.AddDate(0, 0, 4)).look(variance("e", "EVAR", "2027-06", "BUY", 200_000))
}

func testRejectOn(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d = d.reopen(func(o *limits.Options) { o.RejectOn = []trade.Code{trade.LimitNearlyUsed, trade.DemoData} })
	d.equal(d.reserve(block("a", "A", "BUY", 80), trade.LimitNearlyUsed).Outcome, trade.Reject)
	r := d.request(block("a", "A", "BUY", 1))
	r.Verdict.Warn(trade.Reason{Code: trade.DemoData})
	d.must(d.book.Reserve(d.call, r))
	d.equal(r.Verdict.Outcome, trade.Reject)
	d.equal(d.used("A"), "")
}

func TestVerdictWithoutFiguresIsNotReserved(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	r := d.request(block("a", "A", "BUY", 1))
	r.Verdict.Figures = nil
	d.must(d.book.Reserve(d.call, r))
	d.want(r.Verdict, []trade.Code{trade.NotPermitted})
}

func TestBadLimits(t *testing.T) {
	for row, want := range map[string]string{
		`[]`:                                     "must be an object",
		`{}`:                                     "either a product",
		`{"product":"FESX","class":"FX_OPTION"}`: "either a product",
		`{"product":"FE*"}`:                      `product "FE*" is not a product code`,
		`{"product":"*","max_daily_qty":1}`:      "max_daily_qty 1 is not a field",
		`{"product":"*","max_daily_quantity":-1}`:                        "max_daily_quantity -1 is negative",
		`{"product":"*","max_daily_quantity":1.5}`:                       "is not a whole number",
		`{"product":"*","max_daily_quantity":""}`:                        "is not a number",
		`{"product":"*","max_trade_notional":5}`:                         "needs a currency",
		`{"product":"*","max_trade_notional":1e999999,"currency":"EUR"}`: "more than 18 digits",
		`{"product":"*","types":[]}`:                                     "is empty",
		`{"product":"*","types":["BLOK"]}`:                               `holds "BLOK"`,
		`{"product":"*","rates":"CHF=1,07"}`:                             "with a decimal point",
		`{"product":"*","rates":{"CHF":0}}`:                              "not above 0",
		`{"product":"*","max_price_deviation":"-2%"}`:                    "is negative",
		`{"product":"*","collar_from":"FAIR_VALUE"}`:                     "needs a max_price_deviation",
		`{"product":"*","collar_from":"last"}`:                           "is neither",
	} {
		err := json.Unmarshal([]byte(row), new(limits.Limit))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", row, err, want)
		}
	}
	d := open(t, limits.Options{})
	fine := []limits.Limit{{Product: "FESX"}}
	for account, rows := range map[trade.Account][]limits.Limit{
		"B":   {{Product: "FESX"}, {Product: "fesx"}},
		"C":   {{}},
		"*":   fine,
		" D":  fine,
		"E\n": fine,
	} {
		d.refused(
			limits.ErrInvalid,
		)(
			d.book.SetLimitsWith(d.call, map[trade.Account][]limits.Limit{"A": fine, account: rows}, limits.SetOptions{}),
		)
	}
	d.equal(d.story(limits.Query{}), "")
}
