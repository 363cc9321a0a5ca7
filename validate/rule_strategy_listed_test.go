package validate_test

import (
	"encoding/csv"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// catalogueEntry is an option strategy as Eurex's own file has it, read without the product's code.
type catalogueEntry struct {
	name  string
	hedge trade.Side
	rows  [][]string
}

// The columns of Eurex's file.
const (
	typeColumn, nameColumn, legColumn, sideColumn, ratioColumn, rightColumn = 1, 2, 6, 7, 8, 9
	expiryColumn, strikeColumn, hedgeColumn, marketColumn                   = 10, 11, 13, 15
)

func optionStrategiesOfEurex(t *testing.T) (entries []catalogueEntry) {
	text, err := os.ReadFile(eurextest.File(t, "20220930_instrumentSubTypes.csv"))
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = ';'
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		if row[marketColumn] != "EUREX" || !strings.Contains(row[typeColumn], "OPTION") {
			continue
		}
		if row[legColumn] == "1" {
			entries = append(entries, catalogueEntry{name: row[nameColumn], hedge: trade.Side(row[hedgeColumn])})
		}
		last := &entries[len(entries)-1]
		last.rows = append(last.rows, row)
	}
	return entries
}

// legs draws OESX legs that keep to the entry's rules.
func (e *catalogueEntry) legs(random *rand.Rand) (legs []trade.Leg) {
	strike := 3400 * trade.One
	month := time.March
	for _, row := range e.rows {
		step := trade.Price(1+random.IntN(3)) * 50 * trade.One
		switch row[strikeColumn] {
		case "GT":
			strike += step
		case "LT":
			strike -= step
		case "NE":
			strike += pick(random, step, -step)
		case "":
			strike += pick(random, step, -step, 2*step, -2*step, 0)
		case "EQ_ONE":
			strike = legs[0].Strike
		case "AS_TWO":
			strike += legs[1].Strike - legs[0].Strike
		}
		if row[expiryColumn] == "GT" || row[expiryColumn] == "NE" {
			month += 3
		}
		putCall, _ := trade.ParsePutCall(row[rightColumn])
		ratio, _ := trade.ParseQuantity(row[ratioColumn])
		expiry := trade.NewExpiry(2016, month)
		contract := trade.Contract{Product: "OESX", Expiry: expiry, PutCall: putCall, Strike: strike}
		if slices.ContainsFunc(legs, func(leg trade.Leg) bool { return leg.Contract == contract }) {
			return e.legs(random)
		}
		legs = append(legs, trade.Leg{Contract: contract, Side: trade.Side(row[sideColumn]), Ratio: ratio})
	}
	return legs
}

// moreSpecific are the names that some legs of a looser strategy also fit, before any +U or -U.
var moreSpecific = map[string][]string{
	"BUL-C": {"CLAD", "CBUS"}, "BER-P": {"PLAD", "PBUS"}, "BUL-P": {"STD-C"}, "BER-C": {"STD-P"},
}

func TestEveryOptionStrategyOfT7IsRecognised(t *testing.T) {
	v := validate.New(markettest.Snapshot(t))
	entries := optionStrategiesOfEurex(t)
	if len(entries) != 144 {
		t.Fatalf("%d strategies", len(entries))
	}
	random := rand.New(rand.NewPCG(1, 44))
	unhedged := strings.NewReplacer("+U", "", "-U", "")
	for _, entry := range entries {
		ownName := 0
		for round := range 60 {
			drawn := trade.Trade{Legs: entry.legs(random), Quantity: 1000, Side: pick(random, trade.Buy, trade.Sell)}
			want := trade.T7Strategy{Name: entry.name, Side: drawn.Side}
			hedge := entry.hedge
			if round%2 == 1 {
				want.Side = want.Side.Opposite()
				hedge = hedge.Opposite()
				for i := range drawn.Legs {
					drawn.Legs[i].Side = drawn.Legs[i].Side.Opposite()
				}
			}
			if hedge != "" {
				future := trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2015, time.December)}
				drawn.Hedge = &trade.Hedge{Contract: future, Side: hedge, Quantity: 100, Price: 3490 * trade.One}
			}
			random.Shuffle(len(drawn.Legs), reflect.Swapper(drawn.Legs))
			verdict := v.Check(&drawn, nil, markettest.Now)
			got := verdict.T7Strategy
			if got == want {
				ownName++
			} else if !slices.Contains(moreSpecific[unhedged.Replace(entry.name)], unhedged.Replace(got.Name)) {
				t.Fatalf("want %v, got %v for %+v: %+v", want, got, drawn.Legs, verdict.Reasons)
			}
		}
		if ownName == 0 {
			t.Errorf("%s is never called by its own name", entry.name)
		}
	}
}

// oesx is a leg in the OESX of March 2016, as legsOf takes it.
func oesx(side, ratio, putCall, strike string) string {
	return `{"product":"OESX","expiry":"2016-03","put_call":"` + putCall + `","strike":` + strike +
		`,"side":"` + side + `","ratio":` + ratio
}

func futureLeg(side, ratio, product, expiry string) string {
	return `{"product":"` + product + `","expiry":"` + expiry + `","side":"` + side + `","ratio":` + ratio
}

const onTheRealDay = `{"quantity":5000,"at":"` + markettest.Clock + `"}`

func TestLegsThatFormNoInstrument(t *testing.T) {
	const notListed, listed = "+STRATEGY_NOT_LISTED", "-STRATEGY_NOT_LISTED"
	fly := func(product string) string {
		return legsOf(futureLeg("B", "1", product, "2015-12"), futureLeg("S", "2", product, "2016-03"),
			futureLeg("B", "1", product, "2016-06"))
	}
	december := futureLeg("B", "1", "FESX", "2015-12")
	hedge := func(side, quantity string) string {
		return `,"hedge":{"product":"FESX","expiry":"2015-12","price":3490,"side":"` + side +
			`","quantity":` + quantity + `}`
	}
	box := func(first, second string) string {
		return legsOf(oesx(first, "1", "C", "3400"), oesx(second, "1", "P", "3400"),
			oesx(first, "1", "P", "3500"), oesx(second, "1", "C", "3500"))
	}
	farStrangle := legsOf(oesx("B", "1", "P", "1000"), oesx("B", "1", "C", "5000"))
	oddRatio := legsOf(oesx("B", "3", "C", "3500"), oesx("S", "5", "C", "3700"))
	oneCall := `"price":150,` + legsOf(oesx("B", "1", "C", "3500"))
	ruleCases{
		{"roll", `"price":9,` + legsOf(december, futureLeg("S", "1", "FESX", "2016-03")), listed},
		{"FESX butterfly", `"price":-70,` + fly("FESX"), notListed},
		{"FEU3 butterfly", `"price":0.01,` + fly("FEU3"), listed},
		{"FESX against FGBL", `"price":3330,` + legsOf(december, futureLeg("S", "1", "FGBL", "2016-03")), notListed},
		{"euros against francs",
			`"price":-5500,` + legsOf(december, futureLeg("S", "1", "FSMI", "2015-12")), notListed},
		{"strip in FESX", `"price":6967,` + legsOf(december, futureLeg("B", "1", "FESX", "2016-03")), notListed},
		{"ratios not in lowest terms",
			`"price":172,` + legsOf(oesx("B", "2", "C", "3500"), oesx("S", "2", "C", "3700")), notListed},
		{"non-standard options", `"price":130,` + oddRatio, listed},
		{"non-standard options with a hedge", `"price":130,` + oddRatio + hedge("S", "100"), notListed},
		{"box on its floor", `"price":0,` + box("B", "S"), listed},
		{"box below its floor", `"price":-0.1,` + box("B", "S"), notListed},
		{"sold box at a credit", `"price":-100,` + box("S", "B"), listed},
		{"sold box at a debit", `"price":0.1,` + box("S", "B"), notListed},
		{"strangle at two ticks", `"price":0.2,` + farStrangle, listed},
		{"strangle at one tick", `"price":0.1,` + farStrangle, "PRICE_BELOW_INTERVAL " + notListed},
		{"hedge on T7's side", oneCall + hedge("S", "2500"), listed},
		{"hedge on the other side", oneCall + hedge("B", "2500"), notListed},
		{"hedge at the greatest delta", oneCall + hedge("S", "5000"), listed},
		{"hedge above the greatest delta", oneCall + hedge("S", "5001"), notListed},
	}.run(t, validate.New(markettest.Snapshot(t)), nil, onTheRealDay)
}

func TestImportedInstrumentTypesAndCatalogueCount(t *testing.T) {
	v := folderOf(t, map[string]string{
		"contracts.csv": "date,product,expiry,last_trading_day,previous_settlement\n" +
			"2026-12-15,XA,2027-03,2027-03-19,10\n2026-12-15,XA,2027-06,2027-06-18,10\n" +
			"2026-12-15,XB,2027-03,2027-03-19,10\n2026-12-15,XB,2027-06,2027-06-18,10\n",
		"products.csv": "product,class,tick,min_block,instrument_types\n" +
			"XA,STOCK_FUTURE,0.01,1,SIMPLE_INSTRUMENT\nXB,STOCK_FUTURE,0.01,1,STANDARD_FUTURES_STRATEGY\n",
		"strategies.csv": "name,instrument_type,legs\nSPD,FUTURES_SPREAD,buy 1 future; sell 1 future later\n" +
			"NEW,STANDARD_FUTURES_STRATEGY,buy 2 future; sell 1 future later\n",
	})
	spread := func(product, ratio string) string {
		return legsOf(futureLeg("B", ratio, product, "2027-03"), futureLeg("S", "1", product, "2027-06"))
	}
	ruleCases{
		{"product without spreads", `"price":0,` + spread("XA", "1"), "+STRATEGY_NOT_LISTED"},
		{"new strategy", `"price":10,` + spread("XB", "2"), "-STRATEGY_NOT_LISTED"},
	}.run(t, v, nil, `{"quantity":1}`)
}
