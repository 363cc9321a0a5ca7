package strategies_test

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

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

func TestTheBuiltInCatalogueHasEveryOptionStrategyOfT7sFile(t *testing.T) {
	counts := map[strategies.Types]int{}
	for _, s := range strategies.BuiltIn().All() {
		counts[s.Type]++
	}
	if counts[strategies.StandardOption] != 52 || counts[strategies.Volatility] != 92 {
		t.Errorf("strategies by type: %v", counts)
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
				texts = append(texts, fmt.Sprintf("%+d%s", leg.Weight(), leg.Name()[1:]))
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
