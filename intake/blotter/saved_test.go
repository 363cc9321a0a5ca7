package blotter

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// awkwardCells are drawn from for each column: good and bad, in both decimal habits and both date orders.
var awkwardCells = [][]string{
	{"id", "A", "007", "=1+1", "1.125", "", "-x", "a,b;c", "_x0041_"},
	{"Symbol", "FESX", "FESX", "FEU3", "stoxx", "FESX MAR 27", "VGH7 Index", "#REF!", "F E", ""},
	{"expiry", "Mar27", "202703", "202703.0", "03/04/2027", "19/03/2027", "03/19/2027", "Mar", ""},
	{"qty", "2000", "2000", "2000", "2.000", "2,000", "-2000", "+2000", "1'500", "2.5", "many"},
	{"price", "5801.5", "5801,5", "97.905", "97,905", "5.801,5", "5,801.5", "-12.359999999999673", "131", "5.801.5", "(2.5)"},
	{"strike", "", "", "", "0", "-"},
	{"B/S", "", "B", "sold"},
	{"Client", "ACME", "", "815", "#N/A"},
	{"Day", "15/12/2026", "01/12/2026", "2026-12-15", "12/15/2026"},
	{"Time", "11:05", "110508", "1:05 PM", "", "noon"},
	{"message", "", "hello", "1,5"},
}

// awkwardFile returns a file, and the settings to read it with. Some of its rows lack their quotes, or their end.
func awkwardFile(random *rand.Rand) (string, Options) {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	separator := pick(",", ";", "\t")
	order := random.Perm(len(awkwardCells))
	var file strings.Builder
	for row := range 2 + random.IntN(6) {
		quoted := random.IntN(5) > 0
		var cells []string
		for _, col := range order {
			cell := awkwardCells[col][0]
			if row > 0 {
				cell = pick(awkwardCells[col][1:]...)
			}
			if quoted {
				cell = `"` + cell + `"`
			}
			cells = append(cells, cell)
		}
		file.WriteString(strings.Join(cells, separator) + "\n")
	}
	file.WriteString(pick("", "", "", "Total"+strings.Repeat(separator, 3)+`"1,5"`+"\n", `"FESX"`+separator+"58"))
	o := testOptions([][]string{nil, {"account=Client"}, {"at=Day+Time", "=strike"}}[random.IntN(3)]...)
	o.Table.Decimal = pick("", "", "point", "comma")
	o.Table.DateOrder = pick("", "", "dmy", "mdy")
	return file.String(), o
}

// tradesOf is what a verdict depends on: each row's trade, or that it has none.
func tradesOf(t *testing.T, b *Blotter) []string {
	t.Helper()
	var trades []string
	for _, r := range b.Rows {
		trades = append(trades, canonical(t, r.Trade))
	}
	return trades
}

// shuffled moves the columns of a saved CSV sheet about, as its reader may.
func shuffled(t *testing.T, random *rand.Rand, file string) string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(file)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	random.Shuffle(len(records[0]), func(i, j int) {
		for _, record := range records {
			record[i], record[j] = record[j], record[i]
		}
	})
	return written(t, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(records) })
}

func TestASavedSheetGivesTheSameVerdicts(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 1))
	readable, malformed := 0, 0
	for round := range 150 {
		file, settings := awkwardFile(random)
		first, err := Read("f", strings.NewReader(file), settings)
		if err != nil {
			t.Fatalf("%s%v", file, err)
		}
		judge(first)
		want := tradesOf(t, first)
		malformed += len(first.linesWhere(func(r *Row) bool { return r.Trade == nil }))
		readable += len(first.linesWhere(func(r *Row) bool { return r.Trade != nil }))
		saved := map[string]string{"CSV": written(t, first.WriteCSV), "spreadsheet CSV": written(t, first.WriteSpreadsheetCSV)}
		saved["moved columns"] = shuffled(t, random, saved["CSV"])
		if round%10 == 0 {
			saved["xlsx"] = written(t, first.WriteXLSX)
		}
		for form, sheet := range saved {
			for _, o := range []Options{settings, testOptions()} {
				again, err := Read("f", strings.NewReader(sheet), o)
				if err != nil {
					t.Fatalf("%s of\n%s%v", form, file, err)
				}
				if got := tradesOf(t, again); !slices.Equal(got, want) || len(again.Columns) != len(first.Columns) {
					t.Fatalf("%s with %+v of\n%s\nis\n%s\nand gives\n%s\nwant\n%s\nunder %q", form, o.Table, file, sheet, got, want, again.Columns)
				}
				if o.Columns == nil && form != "moved columns" {
					third := mustRead(t, written(t, again.WriteSpreadsheetCSV))
					if got := tradesOf(t, third); !slices.Equal(got, want) {
						t.Fatalf("%s, saved again, of\n%s\ngives\n%s\nwant\n%s", form, file, got, want)
					}
				}
			}
		}
	}
	if readable < 100 || malformed < 100 {
		t.Errorf("only %d readable rows and %d malformed ones were drawn", readable, malformed)
	}
}

// What tesgate check sends to a gateway is read there as the file itself would be.
func TestThePartsOfABlotterHoldItsTrades(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 2))
	for range 200 {
		file, settings := awkwardFile(random)
		whole, err := Read("f", strings.NewReader(file), settings)
		if err != nil {
			t.Fatal(err)
		}
		settings.Resolver = nil
		sent, _ := Read("f", strings.NewReader(file), settings)
		err = sent.Send(3, func(part []byte) (reply Reply, err error) {
			received := mustRead(t, string(part))
			judge(received)
			text, err := received.ReplyJSON()
			err = errors.Join(err, json.Unmarshal(text, &reply))
			return reply, err
		})
		if err != nil {
			t.Fatalf("%s%v", file, err)
		}
		if got, want := tradesOf(t, sent), tradesOf(t, whole); !slices.Equal(got, want) {
			t.Fatalf("%s\ngives\n%s\nwant\n%s", file, got, want)
		}
	}
}

func TestAMendedCellOfASavedSheetPasses(t *testing.T) {
	saved := written(t, judged(t, "product,expiry,quantity,price\nFESX,Mar27,2000,5801,5\n").WriteSpreadsheetCSV)
	wantTrades(t, saved, "line 2: price could not be read when this sheet was saved")
	wantTrades(t, strings.Replace(saved, "#UNREAD 5801", "5801.5", 1), future)
}

func TestAFileWithoutCellsIsSavedWithTheSameVerdicts(t *testing.T) {
	report := tradeReport(fixFuture+"571=A 60=20261215-10:05:08", sides("54=1 1=X", "54=2 1=Y"))
	for name, file := range map[string]string{
		"FIX":   report + "\n" + strings.Replace(report, "32=2", "32=3", 1),
		"JSON":  strings.Replace(future, "FESX", "stoxx", 1) + "\n" + with(future, `"acount":1`),
		"lines": "sell OESX Mar27 5800/6000 CS 2000 @ 86,5 vs 5800 20d for X\nFEU3 Mar27 1.500 @ 97,905\nFESX 2000 @ what",
	} {
		t.Run(name, func(t *testing.T) {
			first := judged(t, file)
			for _, write := range []func(io.Writer) error{first.WriteSpreadsheetCSV, first.WriteXLSX} {
				got := tradesOf(t, mustRead(t, written(t, write)))
				if want := tradesOf(t, first); !slices.Equal(got, want) || first.Rows[0].Trade == nil {
					t.Errorf("got %s, want %s", got, want)
				}
			}
		})
	}
}
