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
	return fmt.Sprintf(`"product":%q,"expiry":"2027-03","price":%q,"quantity":%d,"side":"BUY"`, product, price, quantity)
}

func spread(product, net, extra string) string {
	return fmt.Sprintf(`"side":"SELL","quantity":100,"price":%q,"legs":[{"product":%[2]q,"expiry":"2027-03","side":"BUY","ratio":2%[3]s},{"product":%[2]q,"expiry":"2027-06","side":"SELL"%[3]s}]`, net, product, extra)
}

const (
	option  = `"product":"OESX","expiry":"2027-03","put_call":"CALL","strike":6000`
	hedged  = `"quantity":100,"price":0,"legs":[{` + option + `,"side":"BUY"},{` + option + `,"side":"SELL"}],"hedge":{"product":"FESX","expiry":"2027-03","side":"SELL","quantity":35,"price":5800}`
	vola    = `"type":"VOLA","option":{` + option + `,"side":"SELL","quantity":1000,"delta":0.1},`
	fesxCap = `{"product":"FESX","currency":"EUR","max_trade_notional":`
	allCap  = `{"product":"*","currency":"EUR","max_trade_notional":`
)

func testRules(d *desk) {
	const pass, tooLarge, collar = "", trade.TradeLimitExceeded, trade.PriceCollarExceeded
	for i, c := range []struct {
		rows, trade string
		code        trade.Code
		// detail is the reason's field, actual, bound and nearest.
		detail string
	}{
		{``, outright("FESX", "5800", 1), trade.NotPermitted, "product FESX"},
		{`{"product":"FDAX"},{"class":"BOND_FUTURE"}`, outright("FESX", "5800", 1), trade.NotPermitted, "product FESX"},
		{`{"class":"index future"}`, outright("FESX", "5800", 1), pass, ""},
		{`{"product":"OESX"}`, hedged, trade.NotPermitted, "hedge.product FESX"},
		{`{"product":"FESX"}`, vola + outright("FESX", "5800", 100), pass, ""},
		{`{"product":"*","types":["EFP-F"]}`, outright("FESX", "5800", 1), trade.NotPermitted, "type BLOCK"},
		{`{"product":"*","types":"efs, block"}`, outright("FESX", "5800", 1), pass, ""},

		{`{"product":"FESX","max_trade_quantity":100}`, outright("FESX", "5800", 100), pass, ""},
		{`{"product":"FESX","max_trade_quantity":100}`, outright("FESX", "5800", 101), tooLarge, "quantity 101 100 100"},
		{`{"product":"FESX","max_trade_quantity":0}`, outright("FESX", "5800", 1), tooLarge, "quantity 1 0"},
		{`{"product":"FESX","max_trade_quantity":500},{"product":"*","max_trade_quantity":100}`, outright("FESX", "5800", 101), tooLarge, "quantity 101 100 100"},
		{`{"product":"FESX","max_trade_quantity":200}`, spread("FESX", "5800", ""), pass, ""},
		{`{"product":"FESX","max_trade_quantity":199}`, spread("FESX", "5800", ""), tooLarge, "quantity 200 199 99"},
		{`{"product":"OESX"},{"product":"FESX","max_trade_quantity":34}`, hedged, tooLarge, "quantity 35 34"},
		{`{"product":"*"}`, strings.Replace(spread("FESX", "0", ""), `"ratio":2`, `"ratio":999999999999999`, 1), tooLarge, "quantity 100"},

		{fesxCap + `"5801500"}`, outright("FESX", "5801.5", 100), pass, ""},
		{fesxCap + `"5801499.99999999"}`, outright("FESX", "5801.5", 100), tooLarge, "quantity 5801500 5801499.99999999 99"},
		{fesxCap + `999}`, outright("FESX", "-1", 100), tooLarge, "quantity 5800000 999"},
		{fesxCap + `11599999}`, spread("FESX", "-3", ""), tooLarge, "quantity 11600000 11599999 99"},
		{fesxCap + `11599999}`, spread("FESX", "5700", `,"price":5700`), tooLarge, "quantity 11600000 11599999 99"},
		{allCap + `5999999}`, option + `,"price":1,"quantity":100`, tooLarge, "quantity 6000000 5999999 99"},
		{allCap + `5000000}`, `"index_level":5001,` + outright("TDAX", "40", 100), tooLarge, "quantity 5001000 5000000 99"},
		{allCap + `1e17}`, outright("TESX", "40", 1), tooLarge, "quantity 100000000000000000"},
		{allCap + `1e17}`, outright("NOPV", "100", 1), tooLarge, "quantity 100000000000000000"},
		{allCap + `1e17}`, spread("NOSP", "0", ""), tooLarge, "quantity 100000000000000000"},
		{allCap + `1e17}`, outright("FSMI", "12000", 1), tooLarge, "quantity 100000000000000000"},
		{allCap + `128400,"rates":{"chf":1.07}}`, outright("FSMI", "12000", 1), pass, ""},
		{allCap + `128399,"rates":"CHF=1.07"}`, outright("FSMI", "12000", 1), tooLarge, "quantity 128400 128399"},
		{allCap + `839,"rates":"GBP=1.2"}`, outright("VODF", "70", 1), tooLarge, "quantity 840 839"},

		{`{"product":"*","max_price_deviation":"1%"}`, outright("FESX", "5858", 1), pass, ""},
		{`{"product":"*","max_price_deviation":"1%"}`, outright("FESX", "5858.00000001", 1), collar, "price 5858.00000001 5858"},
		{`{"product":"*","max_price_deviation":40}`, outright("FESX", "5760", 1), pass, ""},
		{`{"product":"*","max_price_deviation":40}`, outright("FESX", "5759.99", 1), collar, "price 5759.99 5760"},
		{`{"product":"*","max_price_deviation":40}`, outright("NOSP", "100", 1), collar, "price 100"},
		{`{"product":"*","max_price_deviation":10}`, spread("FESX", "5830", ""), pass, ""},
		{`{"product":"*","max_price_deviation":10}`, spread("FESX", "5831", ""), collar, "price 5831 5830"},
		{`{"product":"*","max_price_deviation":10}`, spread("NOSP", "0", ""), collar, "legs[0].price"},
		{`{"product":"*"},{"product":"FESX","max_price_deviation":10}`, strings.Replace(hedged, "5800", "5811", 1), collar, "hedge.price 5811 5810"},
	} {
		account := trade.Account(fmt.Sprint("case ", i))
		d.set(account, c.rows)
		body := fmt.Sprintf(`{"id":%q,"account":%[1]q,%s}`, account, c.trade)
		if c.code == pass {
			d.reserve(body)
			continue
		}
		r := d.reserve(body, c.code).Reasons[0]
		d.equal(strings.Fields(fmt.Sprintln(account, r.Field, r.Actual, r.Bound, r.Nearest)), strings.Fields(string(account)+" "+c.detail))
		d.equal(d.used(account), "")
	}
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

	d.at(time.Date(2026, 12, 15, 22, 59, 59, 0, time.UTC)).reserve(block("g", "ACME", "BUY", 1), trade.DailyLimitExceeded)
	next := d.at(time.Date(2026, 12, 15, 23, 0, 0, 0, time.UTC))
	next.reserve(strings.Replace(block("g", "ACME", "", 1), `"side":"",`, "", 1))
	next.ok(next.book.Release(next.call, "a"))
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
	const sides = `{"side":"BUY","quantity":100,"account":"A"},{"side":"SELL","quantity":%d,"account":"B"},{"side":"SELL","quantity":%d}`
	d.reserve(cross("a", fmt.Sprintf(sides, 31, 69)), trade.DailyLimitExceeded, trade.DailyLimitExceeded)
	d.equal(d.used("A")+d.used("B")+d.used(""), "")
	d.refused(limits.ErrForbidden)(d.broker("A").try(cross("a", fmt.Sprintf(sides, 10, 90))))

	d.broker("A", "B").reserve(cross("a", fmt.Sprintf(sides, 10, 90)))
	d.equal(d.used("A"), "FESX 0/35 0/2030000, OESX 100/100 6000000/6000000")
	d.equal(d.used("B"), "FESX 4/0 232000/0, OESX 10/10 600000/600000")
	d.equal(d.used(""), "FESX 36/35 2088000/2030000, OESX 200/200 12000000/12000000")
	d.refused(limits.ErrForbidden)(d.book.Reservation(d.broker("A").call, "a"))
	d.reserve(cross("b", `{"side":"BUY","quantity":100,"account":"A"},{"side":"SELL","quantity":100,"account":"A"}`), trade.SelfCross)

	// The firm has sold 70 FESX by now.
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
	d.ok(d.book.Release(d.call, "a"))
	d.equal(d.used("A"), "NOSP 1/0 0.00000001/0")
}

func testVega(d *desk) {
	d.set("A", `{"product":"*"}`)
	variance := func(id, product, expiry string, side trade.Side, quantity int) string {
		return fmt.Sprintf(`{"id":%q,"account":"A","product":%q,"expiry":%q,"side":%q,"quantity":%d,"price":3000}`, id, product, expiry, side, quantity)
	}
	// At a volatility of 25, 200,000 contracts are the limit.
	d.reserve(variance("a", "EVAR", "2026-12-18", "BUY", 150_000))
	next := d.at(morning.AddDate(0, 0, 1))
	next.reserve(variance("b", "EVAR", "2027-03", "SELL", 50_000))
	d.equal(next.reserve(variance("c", "EVAR", "2027-03", "SELL", 1), trade.PositionLimit).Warnings[0].Actual, 10_000_050)
	next.reserve(variance("d", "EVAR", "2027-03", "BUY", 1))
	next.ok(d.book.Release(next.call, "b"))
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
		`{"product":"*","max_daily_quantity":-1}`:                        "max_daily_quantity is negative",
		`{"product":"*","max_daily_quantity":1.5}`:                       "is not a whole number",
		`{"product":"*","max_daily_quantity":""}`:                        "is not a number",
		`{"product":"*","max_trade_notional":5}`:                         "needs a currency",
		`{"product":"*","max_trade_notional":1e999999,"currency":"EUR"}`: "more than 18 digits",
		`{"product":"*","types":[]}`:                                     "is empty",
		`{"product":"*","types":["BLOK"]}`:                               `holds "BLOK"`,
		`{"product":"*","rates":"CHF=1,07"}`:                             "with a decimal point",
		`{"product":"*","rates":{"CHF":0}}`:                              "not above 0",
		`{"product":"*","max_price_deviation":"-2%"}`:                    "is negative",
	} {
		if err := json.Unmarshal([]byte(row), new(limits.Limit)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", row, err, want)
		}
	}
	d := open(t, limits.Options{})
	fine := []limits.Limit{{Product: "FESX"}}
	for account, rows := range map[trade.Account][]limits.Limit{"B": {{Product: "FESX"}, {Product: "fesx"}}, "C": {{}}, "*": fine, " D": fine, "E\n": fine} {
		d.refused(limits.ErrInvalid)(d.book.SetLimits(d.call, map[trade.Account][]limits.Limit{"A": fine, account: rows}))
	}
	d.equal(d.story(limits.Query{}), "")
}
