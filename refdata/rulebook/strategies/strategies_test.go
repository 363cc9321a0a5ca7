package strategies_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

func eurexRecords(t *testing.T, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile(eurextest.File(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return recordsOf(t, string(text), ';')
}

func recordsOf(t *testing.T, text string, comma rune) [][]string {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = comma
	reader.FieldsPerRecord = -1
	records, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func TestTheBuiltInCatalogueHasTheFactsOfEurexsFile(t *testing.T) {
	records := eurexRecords(t, "20220930_instrumentSubTypes.csv")
	imported, skipped, err := strategies.FromEurex(records)
	if err != nil || len(skipped) != 3 {
		t.Fatalf("want only the three inter-product spreads skipped: %q, %v", skipped, err)
	}
	if !reflect.DeepEqual(imported.All(), strategies.BuiltIn().All()) {
		t.Error("the built-in catalogue differs from the file")
	}
	counts := map[strategies.Types]int{}
	for _, s := range imported.All() {
		counts[s.Type]++
	}
	if counts[strategies.StandardOption] != 52 || counts[strategies.Volatility] != 92 {
		t.Errorf("strategies by type: %v", counts)
	}
}

func TestTheCatalogueReadsBackFromItsOwnFile(t *testing.T) {
	again, err := strategies.Parse(strategies.BuiltIn().Rows())
	if err != nil || !reflect.DeepEqual(again.All(), strategies.BuiltIn().All()) {
		t.Errorf("it differs: %v", err)
	}
}

func TestTheUsualTypesAreThoseOfEurexsFile(t *testing.T) {
	records := eurexRecords(t, "20220930_tradingParameters.csv")
	types, err := strategies.TypesFromEurex(records)
	if err != nil || len(types) != 3102 {
		t.Fatalf("%d products: %v", len(types), err)
	}
	for code, class := range map[trade.ProductCode]trade.Class{
		"FESX": trade.IndexFuture, "FEU3": trade.MoneyMarketFuture,
		"OESX": trade.IndexOption, "EVAR": trade.VarianceFuture,
	} {
		usual := strategies.UsualTypes(code, class)
		again, err := strategies.ParseTypes(usual.String())
		if usual != types[code] || again != usual || err != nil {
			t.Errorf("%s: %s, in the file %s; %v", code, usual, types[code], err)
		}
	}
}

func TestAFaultyCatalogueNamesItsLine(t *testing.T) {
	for name, c := range map[string]struct{ row, want string }{
		"no rows":            {"", "lists no strategy"},
		"unknown type":       {"X,SPREAD,buy 1 call", `line 2: instrument_type "SPREAD"`},
		"unknown rule":       {"X,STRIP,buy 1 call; sell 1 call wider", `line 2: leg 2 has "wider"`},
		"ratio of 0":         {"X,STRIP,buy 0 call", `leg 1 has the ratio "0"`},
		"rule on first leg":  {"X,STRIP,buy 1 call step", "no leg before it"},
		"step on second leg": {"X,STRIP,buy 1 call; buy 1 call step", "sets the step"},
		"too many legs":      {"X,STRIP," + strings.Repeat("buy 1 future;", 20) + "buy 1 future", "more than 20 legs"},
		"hedge":              {"X,STRIP,buy 1 call,,long", `hedge "long"`},
		"quarters":           {"X,STRIP,buy 1 future,,,,8 to 5", "first_quarter"},
	} {
		t.Run(name, func(t *testing.T) {
			var rows []strategies.Row
			for _, r := range recordsOf(t, c.row, ',') {
				r = append(r, "", "", "", "")
				rows = append(rows, strategies.Row{
					Name: r[0], InstrumentType: r[1], Legs: r[2], Hedge: r[4], FirstQuarter: r[6],
				})
			}
			_, err := strategies.Parse(rows)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("want %q, got %v", c.want, err)
			}
		})
	}
}

func TestEurexsFileSortedOrCutShort(t *testing.T) {
	records := recordsOf(t, `InstrumentType;ShortName;NumberOfLegs;Leg;LegBuySell;Ratio;CallPut;ExpiryRule;StrikeRule
STANDARD_OPTION_STRATEGY;NEW;2;2;SELL;4;C;EQ;GT
STANDARD_OPTION_STRATEGY;ODD;2;1;BUY;1;C;;
STANDARD_OPTION_STRATEGY;ODD;2;2;BUY;1;C;EQ;TWICE
STANDARD_OPTION_STRATEGY;NEW;2;1;BUY;1;C;;`, ';')
	catalogue, skipped, err := strategies.FromEurex(records)
	if err != nil || len(skipped) != 1 || !strings.Contains(skipped[0], "TWICE") {
		t.Fatalf("%q, %v", skipped, err)
	}
	match, ok := catalogue.Recognise([]strategies.Leg{
		{Weight: 4, Right: strategies.Call, Strike: 2}, {Weight: -1, Right: strategies.Call, Strike: 1},
	}, "")
	if !ok || match.Name != "NEW" || !match.Reversed {
		t.Errorf("%+v", match)
	}
	_, _, err = strategies.FromEurex(records[:4])
	if err == nil || !strings.Contains(err.Error(), "leg 1 of NEW is missing") {
		t.Errorf("a file cut short gives %v", err)
	}
}

func TestBuild(t *testing.T) {
	for _, c := range []struct{ name, strategy, expiries, strikes, want string }{
		{"as written", "bul", "2016-03", "35 37", "+1 2016-03 CALL 35, -1 2016-03 CALL 37"},
		{"in the other order", "BER", "2016-03", "32 34", "+1 2016-03 PUT 34, -1 2016-03 PUT 32"},
		{"T7 buys the two", "RBER", "2016-03", "34 32", "-1 2016-03 PUT 34, +2 2016-03 PUT 32"},
		{"far month first", "BLT", "2016-03 2015-12", "35", "-1 2015-12 CALL 35, +1 2016-03 CALL 35"},
		{"box", "BOX", "2016-03", "3 4", "+1 2016-03 CALL 3, -1 2016-03 PUT 3, +1 2016-03 PUT 4, -1 2016-03 CALL 4"},
		{"one strike for both months", "JR", "2015-12 2016-03", "3",
			"+1 2015-12 PUT 3, -1 2015-12 CALL 3, -1 2016-03 PUT 3, +1 2016-03 CALL 3"},
		{"two strikes in two months", "BUSWP", "2015-12 2016-03", "3 5",
			"+1 2015-12 CALL 3, -1 2015-12 CALL 5, -1 2016-03 CALL 3, +1 2016-03 CALL 5"},
		{"pack", "WHITE-P", "2016-09", "", "+1 2016-09, +1 2016-12, +1 2017-03, +1 2017-06"},
		{"uneven wings", "CBUT", "2016-03", "35 36 38", "form no CBUT"},
		{"one strike twice", "BUL", "2016-03", "35 35", "form no BUL"},
		{"a strike short", "CBUT", "2016-03", "35 36", "CBUT takes 3 strikes, not 2"},
		{"a month short", "SPD", "2016-03", "", "SPD takes 2 expiries, not 1"},
		{"two meanings", "BUL-P", "2016-03", "37 35 32", "more than one BUL-P"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var expiries []trade.Expiry
			for text := range strings.FieldsSeq(c.expiries) {
				expiry, _ := trade.ParseExpiry(text)
				expiries = append(expiries, expiry)
			}
			var strikes []trade.Price
			for text := range strings.FieldsSeq(c.strikes) {
				strikes = append(strikes, trade.MustPrice(text))
			}
			strategy, _ := strategies.BuiltIn().Named(c.strategy)
			legs, err := strategy.Build(expiries, strikes)
			var texts []string
			for _, leg := range legs {
				leg.Product = "X"
				texts = append(texts, fmt.Sprintf("%+d%s", strategies.Weight(leg.Side, leg.Ratio), leg.Name()[1:]))
			}
			if err != nil {
				texts = []string{err.Error()}
			}
			got := strings.Join(texts, ", ")
			if got != c.want && (err == nil || !strings.Contains(got, c.want)) {
				t.Errorf("got %s", got)
			}
		})
	}
}
