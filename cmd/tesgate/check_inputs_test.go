package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func inputFile(name string) string { return filepath.Join("testdata", "inputs", name) }

// rowInWords has what the files in testdata/inputs could be misread in.
func rowInWords(r blotter.Row) string {
	t := r.Trade
	if t == nil {
		return r.Fault.Message
	}
	words := []string{string(t.Side), t.Quantity.String(), t.Name()}
	for _, leg := range t.Legs {
		words = append(words, leg.Name())
	}
	words = append(words, "@", t.Price.String(), string(t.Account))
	if !t.At.IsZero() {
		words = append(words, t.At.In(trade.Frankfurt()).Format("15:04:05"))
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

// awkwardBlotters gives each file's rows: a trade in words, or the start of its fault.
var awkwardBlotters = map[string][]string{
	"merged-account-blotter.xlsx": {"BUY 2000 FESX 2027-03 @ 5801.5 ACME", "BUY 90000 FESX 2027-03 @ 5801.5 ACME"},
	"formula-placeholder-zero.xlsx": {"line 2: price is a formula without a value, as the workbook's formulas were " +
		"never calculated"},
	"shared-formula.xlsx": {"line 2: account is a formula without a value",
		"line 3: account is a formula without a value"},
	"inline-and-value.xlsx": {"100 FESX 2027-03-19 @ 5801.5 11:00:00"},
	"split-price.csv": {
		"2000 FESX 2027-03 @ 5801.5", "line 3: the row has 5 cells", "line 4: the row has 5 cells",
		"line 5: the row has 5 cells",
	},
	"rows-above-header.csv": {"2000 OGBL 2027-03 @ 1"},
	"client-column.csv":     {"BUY 9000 FESX 2027-03 @ 5801.5"},
	"roll-net-by-subtraction.xlsx": {"2000 FESX 2027-03 FESX 2026-12 @ -12.36",
		"2000 FGBL 2027-03 FGBL 2027-06 @ 0.55"},
	"ibkr-flex.csv": {
		"BUY 2000 FESX 2027-03-19 @ 5801.5", "SELL 2000 FESX 2027-03-19 @ 5801.5",
		"BUY 2000 FESX 2027-03-19 @ 5801.5", "BUY 2000 FESX 2027-03-19 @ 5801.5",
	},
	"times.csv":                 slices.Repeat([]string{"2000 FESX 2027-03 @ 5801.5 11:05:08"}, 4),
	"contract-in-one-cell.csv":  {"BUY 2000 FESX 2027-03 @ 5801.5"},
	"pandas-float-expiry.csv":   {"2000 FESX 2027-03 @ 5801.5", "2000 FESX 2027-03 FESX 2026-12 @ -12"},
	"iso-month.xlsx":            {"2000 FESX 2027-03 @ 5801.5 11:00:00"},
	"escaped-header.xlsx":       {"2000 FESX 2027-03-19 @ 5801.5 11:00:00"},
	"leading-zero-blotter.xlsx": {"BUY 2000 FESX 2027-03 @ 5801.5 000815"},
	"trailing-comma-header.csv": {"2000 FESX 2027-03 @ 5801.5", "2000 FESX 2027-03 @ 5801.5"},
}

func TestAwkwardBlottersAreReadRight(t *testing.T) {
	data := refdata.Demo()
	for name, want := range awkwardBlotters {
		t.Run(name, func(t *testing.T) {
			c := blotterCommand{command: newCommand("check", "")}
			c.SetContext(t.Context())
			c.args = []string{inputFile(name)}
			b, err := c.checkHere(data)
			if err != nil || len(b.Rows) != len(want) {
				t.Fatalf("%v: %+v", err, b)
			}
			for i, r := range b.Rows {
				if got := rowInWords(r); got != want[i] && (r.Trade != nil || !strings.HasPrefix(got, want[i])) {
					t.Errorf("got %q, want %q", got, want[i])
				}
			}
		})
	}
}

func TestAwkwardBlottersAreJudgedAlikeEverywhere(t *testing.T) {
	gateway := proctest.Serve(t, "--demo", "--clock=2026-12-15T11:00:00+01:00")
	dir := t.TempDir()
	verdicts := func(t *testing.T, args ...string) []string {
		return checkSummary(t, runCommand(t, "",
			append([]string{"check", checkTime, "--format=json"}, args...)...).stdout)
	}
	for name, rows := range awkwardBlotters {
		t.Run(name, func(t *testing.T) {
			sheets := []string{filepath.Join(dir, name+".csv"), filepath.Join(dir, name+".xlsx")}
			want := verdicts(t, "--demo", inputFile(name), "--out", sheets[0])
			if got := verdicts(t, "--url", gateway.URL, inputFile(name), "--out", sheets[1]); len(got) != len(rows) ||
				!slices.Equal(got, want) {
				t.Errorf("at a gateway %q, here %q", got, want)
			}
			for _, sheet := range sheets {
				if got := verdicts(t, "--demo", sheet); !slices.Equal(got, want) {
					t.Errorf("%s gives %q, its original %q", sheet, got, want)
				}
			}
		})
	}
}
