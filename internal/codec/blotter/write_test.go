package blotter

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

// judged reads a file and rejects each trade of fewer than 2,000 contracts.
func judged(t *testing.T, file string) *Blotter {
	t.Helper()
	b := mustRead(t, file)
	for i := range b.Rows {
		r := &b.Rows[i]
		r.Verdict = trade.Verdict{ID: r.ID, Outcome: trade.Accept, Refdata: "v1"}
		if r.Fault != nil {
			r.Verdict.Reject(*r.Fault)
			continue
		}
		r.Verdict.Bounds = trade.Bounds{MinQuantity: 2000, PriceLow: trade.Some(trade.MustPrice("97.905"))}
		r.Verdict.Warn(trade.Reason{Code: trade.DemoData, Message: "made up"})
		if r.Trade.Quantity < 2000 {
			r.Verdict.Reject(trade.Reason{Code: trade.BelowMinSize, Field: "quantity", Nearest: "2000", Message: "that is too few for a block"})
		}
	}
	return b
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

const germanFile = "id;Symbol;Verfall;Menge;Preis;message\nA;FESX;Mar27;2.000;5.801,50;=cmd()\nB;FESX;Mar27;5;-2,5;\x1b[2J\n"

func TestTheSheetComesBackInItsOwnHabits(t *testing.T) {
	want := "\ufeffid;Symbol;Verfall;Menge;Preis;message (yours);verdict;reasons;warnings;message;min_quantity;price_low;price_high;refdata\n" +
		"A;FESX;Mar27;2.000;5.801,50;'=cmd();ACCEPT;;DEMO_DATA;;2000;97,905;;v1\n" +
		"B;FESX;Mar27;5;-2,5;\ufffd[2J;REJECT;BELOW_MIN_SIZE;DEMO_DATA;that is too few for a block;2000;97,905;;v1\n"
	if got := written(t, judged(t, germanFile).WriteSpreadsheetCSV); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestAWrittenSheetCanBeCheckedAgain(t *testing.T) {
	spread := `{"quantity":5,"price":"-1.125","at":"2026-12-15T10:00:00Z","tags":{"desk":"=A"},"legs":[` +
		`{"product":"FEU3","expiry":"2027-03","side":"BUY","ratio":1,"price":"97.905"},{"product":"FEU3","expiry":"2027-06","side":"SELL","ratio":1,"price":"99.03"}]}`
	for _, file := range []string{germanFile, future + "\n" + spread + "\n" + option, "sell FEU3 Mar27 100 @ 97.905 for ACME"} {
		first := judged(t, file)
		for _, write := range []func(io.Writer) error{first.WriteCSV, first.WriteSpreadsheetCSV, first.WriteXLSX} {
			again := mustRead(t, written(t, write))
			if len(again.Rows) != len(first.Rows) || len(again.Columns) != len(first.Columns) {
				t.Fatalf("%d rows under %q came back as %d under %q", len(first.Rows), first.Columns, len(again.Rows), again.Columns)
			}
			for i, r := range again.Rows {
				if got, want := canonical(t, r.Trade), canonical(t, first.Rows[i].Trade); got != want {
					t.Errorf("got %s (%v), want %s", got, r.Fault, want)
				}
			}
		}
	}
}

func TestExtraColumnsJoinTheTags(t *testing.T) {
	b := judged(t, "product,expiry,quantity,price,Desk,\nFESX,Mar27,2000,1,Rates,late\n")
	if got := written(t, b.WriteJSON); !strings.Contains(got, `"tags":{"Desk":"Rates","column 6":"late"}`) {
		t.Error(got)
	}
	if !slices.Equal(b.Extra(), []string{"Desk", "column 6"}) {
		t.Error(b.Extra())
	}
}

func TestReport(t *testing.T) {
	b := judged(t, germanFile+"C;FESX\n")
	b.Rows[2].Verdict.Reasons[0].Message = "line 4: price is missing"
	want := `LINE  VERDICT  ID  TRADE         QUANTITY   PRICE  message
   2  ACCEPT   A   FESX 2027-03      2000  5801.5  =cmd()
   3  REJECT   B   FESX 2027-03         5    -2.5  �[2J
      BELOW_MIN_SIZE: that is too few for a block (nearest
        quantity: 2000)
   4  REJECT   C
      MALFORMED: price is missing

warning DEMO_DATA: made up
3 trades: 1 accepted, 2 rejected (1 BELOW_MIN_SIZE, 1
  MALFORMED). Reference data v1.
`
	if got := written(t, func(w io.Writer) error { return b.WriteReport(w, Terminal{Width: 60}) }); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
