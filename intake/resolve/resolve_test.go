package resolve

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

func TestReadBack(t *testing.T) {
	resolver := onDemo()
	for text, want := range map[string]string{
		"buy 2k VGH7 @ 5801.5 mkt 5805 for AC": "Buy 2,000 FESX March 2027 at 5801.5; " +
			"the market is at 5805; for account AC.",
		"OESX Mar27 5800/5600 1x2 PS 1000 @ -15": "1,000 at -15: the buyer buys 1,000 OESX March 2027 5800 put, " +
			"sells 2,000 OESX March 2027 5600 put.",
		"sell 2000 OESX Mar27 6000c @ 100 vs 5812 35d": "Sell 2,000 at 100: sell 2,000 OESX March 2027 6000 call; " +
			"as the hedge, buy 700 FESX December 2026 at 5812.",
		"HFG Mar27 100 C 50 @ 4 vs 100.2 48d": "50 HFG March 2027 100 call at 4; " +
			"as the hedge, sells 2,400 shares at 100.2.",
		"EFP buy bund Mar 500 @ 131.2 vs DE0001102382 50m": "EFP-F: Buy 500 FGBL March 2027 at 131.2; " +
			"against a sale of the bond DE0001102382, nominal 50,000,000.",
		"FSEX Mar27 2000 @ 5801": "2,000 FSEX March 2027 at 5801. No product FSEX is known; did you mean FESX?",
	} {
		reading := resolver.Line(text, demoNow, table.Options{})
		if reading.ReadBack != want {
			t.Errorf("%s:\ngot  %s %+v\nwant %s", text, reading.ReadBack, reading.Fault, want)
		}
	}
}

func TestSuggestionsAreWholeLinesThatRead(t *testing.T) {
	resolver := onDemo()
	for text, want := range map[string][]string{
		"OESX Mar27 5800 stradle 1000 @ 370": {"OESX Mar27 5800 straddle 1000 @ 370"},
		"bnud Mar27 2000 @ 131.2":            {"bund Mar27 2000 @ 131.2"},
		"FSEXH7 2000 @ 5801":                 {"FESXH7 2000 @ 5801"},
		"FESX Marhc 2000 @ 5801":             {"FESX march 2000 @ 5801"},
		"OESX Mar27 5400/6200 RR 2000 @ 5": {
			"-1 OESX Mar27 6200C +1 OESX Mar27 5400P 2000x @ 5", "+1 OESX Mar27 6200C -1 OESX Mar27 5400P 2000x @ 5",
		},
	} {
		got := resolver.Line(text, demoNow, table.Options{}).Suggestions
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
		for _, suggestion := range got {
			again := resolver.Line(suggestion, demoNow, table.Options{})
			if again.Fault != nil || len(again.Suggestions) > 0 {
				t.Errorf("%s: got %+v", suggestion, again)
			}
		}
	}
}

func TestTwoMeaningsAreBothNamed(t *testing.T) {
	fault := onDemo().Line("OESX Mar27 5400/6200 RR 2000 @ 5", demoNow, table.Options{}).Fault
	for _, words := range []string{"buys 2,000 OESX March 2027 5400 put", "sells 2,000 OESX March 2027 5400 put"} {
		if fault == nil || fault.Code != trade.Malformed || !strings.Contains(fault.Message, words) {
			t.Errorf("got %+v, want %q", fault, words)
		}
	}
}

func TestOptionsAndOtherLinesSettleNumbersAndDates(t *testing.T) {
	const price, date = "FESX Mar27 2000 @ 5,801", "FESX 03/04/2027 flex 2000 @ 5801"
	beside := func(lines ...string) table.Options { return line.Settle(lines, table.Options{}) }
	resolver := onDemo()
	for name, each := range map[string]struct {
		text    string
		options table.Options
		want    string
	}{
		"a stated point":  {price, table.Options{Decimal: "point"}, "2000 @5801 FESX 2027-03"},
		"a stated comma":  {price, table.Options{Decimal: "comma"}, "2000 @5.801 FESX 2027-03"},
		"another's point": {price, beside("FGBL Mar27 1 @ 131.25"), "2000 @5801 FESX 2027-03"},
		"another's comma": {price, beside("FGBL Mar27 1@131,25"), "2000 @5.801 FESX 2027-03"},
		"one slip among points": {"FEU3 Mar27 100 @ 97.900",
			beside("FEU3 Mar27 100 @ 97.900", "FGBL Mar27 1 @ 131,25"), "100 @97.9 FEU3 2027-03"},
		"a stated order":  {date, table.Options{DateOrder: "mdy"}, "2000 @5801 FESX 2027-03-04 flex"},
		"another's order": {date, beside("FESX 19/03/2027 1 @ 1"), "2000 @5801 FESX 2027-04-03 flex"},
	} {
		reading := resolver.Line(each.text, demoNow, each.options)
		if got := notation(&reading.Trade); got != each.want {
			t.Errorf("%s: got %s %+v, want %s", name, got, reading.Fault, each.want)
		}
	}
}

func anyField(header string) (table.Column, bool) { return table.Column{Name: header}, true }

func TestALinesOwnMomentDatesItsMonths(t *testing.T) {
	reading := onDemo().Line("FESX Dec quantity=5 price=1 at=2027-01-05T11:00", demoNow, table.Options{More: anyField})
	wantFields := []line.Field{{Name: "at", Value: "2027-01-05T11:00"}}
	if notation(&reading.Trade) != "5 @1 FESX 2027-12" || !slices.Equal(reading.Fields, wantFields) {
		t.Errorf("got %+v", reading)
	}
}

func TestAFlexibleContractsDateNamesNoWeekly(t *testing.T) {
	for _, flex := range []string{"flex", "flex=yes"} {
		reading := onDemo().Line("OESX 08Jan27 5800 P 100 @ 50 "+flex, demoNow, table.Options{More: anyField})
		if reading.Trade.Name() != "OESX 2027-01-08 PUT 5800" {
			t.Errorf("%s: got %+v", flex, reading)
		}
	}
}

func TestContractCells(t *testing.T) {
	resolver := onDemo()
	for _, each := range []struct {
		words  string
		option bool
		want   string
	}{
		{"FESX MAR 27", false, "FESX 2027-03"},
		{"VGH7 Index", false, "FESX 2027-03"},
		{"bund Mar", false, "FGBL 2027-03"},
		{"SX5E", false, "FESX"},
		{"SX5E", true, "OESX"},
		{"RX", true, "OGBL"},
		{"OESX 01Jan27", true, "OESX 2027-01-01"},
		{"OESX wk2", true, "OES2 2027-01"},
		{"OESX MAR 27 5800 C", false, "OESX 2027-03 CALL 5800"},
		{"OESX SI 20270319 CS EU P 5800 0", false, "OESX 2027-03 PUT 5800"},
		{"FESX Mar27 2000", false, `"2000" is no part of a contract's name`},
		{"FESX Mar27/Jun27", false, "expiry is given twice for one contract"},
		{"sell FESX Mar27", false, "write one contract, as FESX Mar27 or OESX Mar27 5800 C"},
	} {
		contract, err := resolver.Contract(each.words, each.option, demoNow)
		got := contract.Name()
		if err != nil {
			got = err.Error()
		}
		if got != each.want {
			t.Errorf("%s: got %s, want %s", each.words, got, each.want)
		}
	}
}

func TestADesksOwnAliasesComeBeforeTheBuiltInOnes(t *testing.T) {
	dir := t.TempDir()
	aliases := "alias,product\nbig boy,FGBX\nbund,FGBM\nFESX,FDAX\n"
	contracts := "date,product,expiry,previous_settlement\n2026-12-15,FESX,2027-03,5800\n"
	for name, text := range map[string]string{"aliases.csv": aliases, "contracts.csv": contracts} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	snapshot, err := refdata.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	resolver := New(validate.New(snapshot), nil)
	for words, want := range map[string]trade.ProductCode{
		"Big Boy Mar27": "FGBX", "bund": "FGBM", "RX": "FGBL", "FESX": "FESX",
	} {
		contract, err := resolver.Contract(words, false, demoNow)
		if err != nil || contract.Product != want {
			t.Errorf("%s: got %s, %v; want %s", words, contract.Product, err, want)
		}
	}
}

// Many codes are also words, months, tickers or T7's names: FOR, DEC, FEU3, STD.
func TestEveryRealProductCodeMeansItself(t *testing.T) {
	resolver := onRealMarket(t)
	for _, code := range resolver.validator.Snapshot().Codes() {
		text := "buy 5 " + string(code) + " Mar16 @ 1.5"
		reading := resolver.Line(text, markettest.Now, table.Options{})
		if reading.Trade.Product != code || reading.Trade.Quantity != 5 {
			t.Errorf("%s: got %s %+v", text, notation(&reading.Trade), reading.Fault)
		}
	}
}

func TestEachOfT7sOptionStrategiesReadsByItsName(t *testing.T) {
	resolver := onDemo()
	read := 0
	for _, listed := range strategies.BuiltIn().All() {
		if listed.Legs[0].PutCall == "" {
			continue
		}
		months := []string{"Mar27", "Jun27", "Sep27"}[:listed.Expiries()]
		expiries := []trade.Expiry{20270300, 20270600, 20270900}[:listed.Expiries()]
		strikes, want := someStrikes(listed, expiries)
		text := "OESX " + strings.Join(months, "/") + " " + strikes + " " + listed.Name + " 1000 @ 5"
		if listed.Hedge != "" {
			text += " vs 5812 20d"
		}
		got := resolver.Line(text, demoNow, table.Options{})
		if !reflect.DeepEqual(got.Trade.Legs, want) || listed.Hedge != "" && got.Trade.Hedge.Side != listed.Hedge {
			t.Errorf("%s: got %s %+v", text, notation(&got.Trade), got.Fault)
		}
		read++
	}
	if read != 144 {
		t.Errorf("%d strategies, want 144", read)
	}
}

// someStrikes draws strikes until they form the strategy.
func someStrikes(listed *strategies.Strategy, expiries []trade.Expiry) (string, []trade.Leg) {
	random := rand.New(rand.NewPCG(1, 2))
	for {
		var strikes []trade.Price
		var words []string
		for _, step := range random.Perm(5)[:listed.Strikes()] {
			strikes = append(strikes, trade.Price(5600+100*step)*trade.One)
			words = append(words, strikes[len(strikes)-1].String())
		}
		legs, err := listed.Build(expiries, strikes)
		for i := range legs {
			legs[i].Product = "OESX"
		}
		if err == nil {
			return strings.Join(words, "/"), legs
		}
	}
}

func TestATradeWrittenAsALineReadsBackTheSame(t *testing.T) {
	t.Run("demo", func(t *testing.T) { randomTradesReadBack(t, onDemo(), demoNow) })
	t.Run("real", func(t *testing.T) { randomTradesReadBack(t, onRealMarket(t), markettest.Now) })
}

func randomTradesReadBack(t *testing.T, resolver *Resolver, at time.Time) {
	random := rand.New(rand.NewPCG(13, 13))
	products := slices.DeleteFunc(resolver.readerAt(at).products(resolver.validator.Snapshot().Codes()), func(p *refdata.Product) bool {
		return len(liveExpirations(p)) == 0
	})
	side := func() trade.Side { return []trade.Side{trade.Buy, trade.Sell}[random.IntN(2)] }
	price := func() trade.Price {
		return trade.Price(1+random.IntN(999_999)) * []trade.Price{1e8, 1e7, 1e5, 1e3}[random.IntN(4)]
	}
	contract := func(p *refdata.Product) trade.Contract {
		live := liveExpirations(p)
		e := live[random.IntN(len(live))]
		c := e.Contract(random.IntN(e.Len()))
		if random.IntN(10) == 0 {
			c.Flex = true
			c.Expiry = (trade.DayOf(at) + trade.Date(random.IntN(400))).Expiry()
		}
		return c
	}
	for range 1000 {
		p := products[random.IntN(len(products))]
		want := trade.Trade{
			ID:       []string{"", "T-1", "17"}[random.IntN(3)],
			Type:     []trade.Type{"", trade.Block, trade.EnLight}[random.IntN(3)],
			Side:     []trade.Side{"", trade.Buy, trade.Sell}[random.IntN(3)],
			Account:  []trade.Account{"", "ACME", "0815", "dax", "A", "B-2/x"}[random.IntN(6)],
			Quantity: trade.Quantity(1 + random.IntN([]int{40, 3000, 250_000}[random.IntN(3)])),
			Price:    price() * trade.Price(random.IntN(3)-1),
		}
		future, known := resolver.validator.Product(p.Future, p.Day)
		hedged := p.Class.IsOption() && known && len(liveExpirations(future)) > 0 && random.IntN(2) == 0
		for n := random.IntN(4); n > 0 || hedged && len(want.Legs) == 0 || len(want.Legs) == 1 && !hedged; n-- {
			ratio := trade.Quantity(1 + random.IntN(12))
			want.Legs = append(want.Legs, trade.Leg{Contract: contract(p), Side: side(), Ratio: ratio})
		}
		if len(want.Legs) == 0 {
			want.Contract = contract(p)
		}
		if hedged {
			quantity := trade.Quantity(1 + random.IntN(3000))
			want.Hedge = &trade.Hedge{Contract: contract(future), Side: side(), Quantity: quantity, Price: price()}
		}
		if random.IntN(4) == 0 {
			want.Market = &trade.Market{Last: trade.Some(price())}
		}
		readsBack(t, resolver, at, &want)
	}
}

func FuzzLine(f *testing.F) {
	for _, each := range labelledLines(f, "demo") {
		f.Add(each.text)
	}
	f.Add(strings.Repeat("1-", 2000))
	f.Add(strings.Repeat("Mar 27 ", 500))
	resolver := onDemo()
	f.Fuzz(func(t *testing.T, text string) { isReadOrRefused(t, resolver, demoNow, text) })
}

// Lines that lose, gain or swap words reach rules that random bytes seldom do.
func TestJumbledLinesAreReadOrRefused(t *testing.T) {
	resolver := onRealMarket(t)
	random := rand.New(rand.NewPCG(3, 4))
	lines := slices.Concat(labelledLines(t, "desk"), labelledLines(t, "wordings"), labelledLines(t, "chat"))
	anyLine := func() []string { return strings.Fields(lines[random.IntN(len(lines))].text) }
	for range 600 {
		words := anyLine()
		for range 1 + random.IntN(2) {
			from := random.IntN(len(words))
			word := words[from]
			if random.IntN(3) > 0 {
				words = slices.Delete(words, from, from+1)
			}
			if random.IntN(2) > 0 {
				other := anyLine()
				word = other[random.IntN(len(other))]
			}
			words = slices.Insert(words, random.IntN(len(words)+1), word)
		}
		isReadOrRefused(t, resolver, markettest.Now, strings.Join(words, " "))
	}
}

// isReadOrRefused holds that no text panics, and that a trade in listed contracts gives a line that reads the same.
func isReadOrRefused(t *testing.T, resolver *Resolver, at time.Time, text string) {
	t.Helper()
	resolver.Search(text, at)
	reading := resolver.Line(text, at, table.Options{})
	if (reading.Fault == nil) == (reading.ReadBack == "") || reading.Fault != nil && reading.Fault.Message == "" {
		t.Fatalf("%q: got %+v", text, reading)
	}
	verdict := resolver.validator.Check(&reading.Trade, nil, at)
	if reading.Fault == nil && (verdict.Accepted() || !verdict.Reasons[0].Code.EndsCheck()) {
		readsBack(t, resolver, at, &reading.Trade)
	}
}

func TestTickersInAProgramsTrade(t *testing.T) {
	resolver := onDemo()
	sent := trade.Trade{
		Legs:  []trade.Leg{{Contract: trade.Contract{Product: "RXG7", PutCall: trade.Call, Strike: 132 * trade.One}}},
		Hedge: &trade.Hedge{Contract: trade.Contract{Product: "RXH7"}},
	}
	changed, reason := resolver.Tickers(&sent, demoNow)
	if !changed || reason != nil || sent.Legs[0].Name() != "OGBL 2027-02 CALL 132" || sent.Hedge.Name() != "FGBL 2027-03" {
		t.Errorf("got %s, %+v", notation(&sent), reason)
	}
	contradicted := trade.Trade{Contract: trade.Contract{Product: "VGH7", Expiry: 20270600}}
	if _, reason := resolver.Tickers(&contradicted, demoNow); reason == nil || reason.Field != "product" {
		t.Errorf("got %+v", reason)
	}
	unknown := trade.Trade{Contract: trade.Contract{Product: "NOPEH7"}}
	if changed, reason := resolver.Tickers(&unknown, demoNow); changed || reason != nil {
		t.Errorf("got %s, %+v", notation(&unknown), reason)
	}
}

func TestTheReadBackSaysHowShorthandWasTaken(t *testing.T) {
	resolver := onRealMarket(t)
	for text, want := range map[string]string{
		"RXF6 161/162 cs 38 x 5k":       " 38 is taken as ticks, so 0.38.",
		"RXH6 2500 @ 44":                " 44 is taken as short for 160.44.",
		"SX5E Mar 35/37 cs 2k @ 85.4":   " 35/37 is taken as short for 3500/3700.",
		"DAX Mar 10500 put 253 x 1000":  " Of the ways to read the line, only this one is near the market.",
		"SX5E Mar 3500 call 2k @ 147.7": "",
	} {
		reading := resolver.Line(text, markettest.Now, table.Options{})
		if reading.Notes != want || !strings.HasSuffix(reading.ReadBack, "."+want) {
			t.Errorf("%s: got %q", text, reading.ReadBack)
		}
	}
}

func TestARefusalEndsWithALineOfItsKindThatPasses(t *testing.T) {
	resolver := onRealMarket(t)
	for text, want := range map[string]string{
		"RXH6 2500":                             "FGBL Mar16 2500x @ 160.44",
		"sell DAX Mar 11000 P @ 398.1":          "sell ODAX Mar16 11000P 500x @ 398.1",
		"SX5E Mar 3500/3700 cs 2k @ 85.4 maybe": "+1 OESX Mar16 3500C -1 OESX Mar16 3700C 2000x @ 85.4",
		"bund ATM straddle 1k @ 214":            "+1 OGBL Jan16 160.5C +1 OGBL Jan16 160.5P 100x @ 2.14",
	} {
		fault := resolver.Line(text, markettest.Now, table.Options{}).Fault
		if fault == nil || !strings.HasSuffix(fault.Message, "; this would pass: "+want) {
			t.Errorf("%s: got %+v", text, fault)
			continue
		}
		example := resolver.Line(want, markettest.Now, table.Options{})
		if verdict := resolver.validator.Check(&example.Trade, nil, markettest.Now); !verdict.Accepted() {
			t.Errorf("%s: got %+v", want, verdict.Reasons)
		}
	}
}

func TestTheTimeOfAgreementShowsALateEntry(t *testing.T) {
	resolver := onDemo()
	for words, late := range map[string]bool{
		"%s done 10:44": true, "%s done 10:50": false, "%s at 9:50 ldn": false, "10:31:07 ANN LEE: %s": true,
		"10:31 ANN LEE: %s, agreed 10:55": false, "14:31 ANN LEE: %s": false, "%s trade date 14Dec26": true,
	} {
		reading := resolver.Line(fmt.Sprintf(words, "FESX Mar27 2000 @ 5801.5"), demoNow, table.Options{})
		verdict := resolver.validator.Check(&reading.Trade, nil, demoNow)
		if reading.Fault != nil || verdict.Has(trade.LateEntry) != late {
			t.Errorf("%s: got %+v and %+v", words, reading, verdict.Warnings)
		}
	}
}
