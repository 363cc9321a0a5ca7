package validate_test

import (
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func TestFieldsOfEachTradeType(t *testing.T) {
	ruleCases{
		{"reference on a block", `"reference":{"kind":"BOND"},"side":"B"`, "MALFORMED:reference"},
		{"option on a block", `"option":{"side":"B","quantity":1},"side":"B"`, "MALFORMED:option"},
		{"block at index close", `"at_index_close":true`, "MALFORMED:at_index_close"},
		{"index level on a block", `"index_level":5810`, "MALFORMED:index_level"},
		{"TAM without its level", `"type":"TAM"`, "MALFORMED:index_level"},
		{"TAM in an index future", `"type":"TAM","index_level":5810`, "TYPE_NOT_ADMITTED"},
		{"EFS with legs", `"type":"EFS",` + legsOf(march, dec), "MALFORMED:legs"},
		{"legs beside a contract", legsOf(march, dec), "MALFORMED:product"},
		{"hedge of a future", `"hedge":` + march + `,"quantity":1,"price":5800}`, "MALFORMED:hedge"},
		{"future with a strike", `"put_call":"C","strike":5800`, "MALFORMED:put_call"},
		{"option without a right", `"product":"OESX"`, "MALFORMED:put_call"},
		{"option without a strike", `"product":"OESX","put_call":"C"`, "MALFORMED:strike"},
		{"no expiry", `"expiry":null`, "MALFORMED:expiry"},
		{"no product", `"product":null`, "MALFORMED:product"},
		{"reference without our side", `"type":"EFP_I","reference":{"kind":"BASKET"}`, "MALFORMED:side"},
		{"account on no side", `"account":"A",` + bilateral("2000"), "MALFORMED:account"},
		{"EnLight without a profile", `"type":"ENLIGHT"`, "TYPE_NOT_ADMITTED? +ASSUMED_PARAMETER"},
	}.run(t, cases(t), nil, future)
}

func TestSize(t *testing.T) {
	ruleCases{
		{"one below the minimum", `"quantity":1999`, "BELOW_MIN_SIZE:quantity=2000!"},
		{"on the minimum", `"quantity":2000`, ""},
		{"on the maximum", `"quantity":999999`, ""},
		{"one above the maximum", `"quantity":1000000`, "ABOVE_MAX_SIZE:quantity=999999!"},
		{"the largest quantity", `"quantity":999999999999999`, "ABOVE_MAX_SIZE:quantity=999999"},
		{"TAM takes the block's minimum",
			`"product":"TESX","expiry":"2027-12","type":"TAM","index_level":5810,"price":0,"quantity":99`,
			"BELOW_MIN_SIZE"},
	}.run(t, cases(t), nil, future)
}

func TestSizeOfLegsInDifferentProducts(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,previous_settlement\n" +
			"2026-12-15,XA,2027-03,2027-03-19,10\n2026-12-15,XB,2027-03,2027-03-19,10\n",
		"products.csv": "product,class,tick,min_block,max_quantity\nXA,STOCK_FUTURE,0.01,10,500\n" +
			"XB,STOCK_FUTURE,0.01,50,900\n",
	})
	a := `{"product":"XA","expiry":"2027-03","side":"BUY"`
	b := `{"product":"XB","expiry":"2027-03","side":"SELL"`
	for _, legs := range []string{legsOf(a, b), legsOf(b, a)} {
		ruleCases{
			{"on the lowest maximum", `"quantity":500`, ""},
			{"the lowest maximum binds", `"quantity":501`, "ABOVE_MAX_SIZE:quantity=500"},
			{"on the highest minimum", `"quantity":50`, ""},
			{"the highest minimum is assumed to bind", `"quantity":49`, "BELOW_MIN_SIZE:quantity=50?"},
			{"on the lowest minimum", `"quantity":10`, "BELOW_MIN_SIZE:quantity=50?"},
			{"below every minimum", `"quantity":9`, "BELOW_MIN_SIZE:quantity=50! -ASSUMED_PARAMETER"},
		}.run(t, v, nil, `{"price":0,`+legs+`}`)
	}
}

func TestAnAssumedMinimumIsInDoubtOnlyNearby(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,previous_settlement\n" +
			"2026-12-15,XA,2027-03,2027-03-19,10\n",
		"products.csv": "product,class,tick,min_block,mark\nXA,STOCK_FUTURE,0.01,500,A\n",
	})
	ruleCases{
		{"a tenth of it", `"quantity":50`, "BELOW_MIN_SIZE:quantity=500? +ASSUMED_PARAMETER"},
		{"less than a tenth", `"quantity":49`, "BELOW_MIN_SIZE:quantity=500!"},
		{"off an assumed tick", `"price":10.001`, "OFF_TICK:price=10? +ASSUMED_PARAMETER"},
	}.run(t, v, nil, `{"product":"XA","expiry":"2027-03","price":10,"quantity":500}`)
}

func TestTick(t *testing.T) {
	ruleCases{
		{"on the tick", `"price":5800.01`, ""},
		{"nearer the tick above", `"price":5800.006`, "OFF_TICK:price=5800.01!"},
		{"nearer the tick below", `"price":5800.004`, "OFF_TICK:price=5800"},
		{"never rounded to nothing", `"price":0.001`, "OFF_TICK:price=0.01 PRICE_BELOW_INTERVAL"},
	}.run(t, cases(t), nil, future)
}

func bilateral(quantity string) string {
	return `"sides":[{"side":"B","quantity":` + quantity + `},{"side":"S","quantity":` + quantity + `}]`
}

func TestSidesOfATrade(t *testing.T) {
	sellers := func(count int) string {
		total := trade.Quantity(2000 * count).String()
		return `"quantity":` + total + `,"sides":[` + strings.Repeat(`{"side":"S","quantity":2000},`, count) +
			`{"side":"B","quantity":` + total + `}]`
	}
	const in2020 = `,"product":"FDAX","expiry":"2020-06","price":8900,"at":"2020-03-23T11:00"`
	const in2025 = `,"expiry":"2025-06","price":5300,"at":"2025-03-14T11:00"`
	const oneSmall = `"quantity":2500,"sides":[{"side":"B","quantity":2500},{"side":"S","quantity":2000},` +
		`{"side":"S","quantity":500}]`
	ruleCases{
		{"99 sides", sellers(98), ""},
		{"100 sides", sellers(99), "TOO_MANY_SIDES"},
		{"30 sides before T7 9.1", sellers(29) + in2020, ""},
		{"31 sides before T7 9.1", sellers(30) + in2020, "TOO_MANY_SIDES"},
		{"quantity is not the sides'", `"quantity":4000,` + bilateral("2000"), "SIDES_UNBALANCED:quantity=2000"},
		{"all too small", `"quantity":5,` + bilateral("5"), "BELOW_MIN_SIZE:quantity -AGGREGATED_SIDE"},
		{"the sides must follow the quantity", bilateral("5"), "SIDES_UNBALANCED:sides="},
		{"one small side", oneSmall, "+AGGREGATED_SIDE"},
		{"one small side under the ban", oneSmall + in2025, "BELOW_MIN_SIZE:sides[2].quantity=2000?"},
	}.run(t, cases(t), nil, future)
}
