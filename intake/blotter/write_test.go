package blotter

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func judged(t *testing.T, file string) *Blotter {
	t.Helper()
	b := mustRead(t, file)
	judge(b)
	return b
}

// judge rejects each trade of fewer than 2,000 contracts.
func judge(b *Blotter) {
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

func TestReportPutsWhatMattersOnTheRow(t *testing.T) {
	b := mustRead(t, "id,product,expiry,qty,price\nA,OESX,Mar27,1,8.6\nB,FESX,Mar27,1,5900\nC,FESX,Mar27,1,5800\n")
	price := trade.MustPrice
	for i, margin := range []string{"OESX", "FESX", "FESX"} {
		b.Rows[i].Verdict.Outcome = trade.Accept
		b.Rows[i].Verdict.Warn(trade.Reason{Code: trade.DatedParameter, Message: margin + " is dated"})
	}
	slip := &b.Rows[0].Verdict
	slip.Warn(trade.Reason{Code: trade.OffFairValue, Message: "did you mean 86?"})
	slip.T7Strategy = trade.T7Strategy{Name: "RBER", Side: trade.Sell}
	slip.T7Price = trade.Some(trade.MustPrice("-8.6"))
	slip.Fair = trade.Fair{Value: price("86"), Low: price("70"), High: price("99"), Delta: price("0.2"), Level: price("5800")}
	b.Rows[1].Verdict.Reject(trade.Reason{
		Code: trade.PriceAboveInterval, Field: "price", Message: "too high", Doubtful: true, PassesIf: "FESX has traded at 5890",
	})
	want := `LINE  VERDICT     ID  TRADE         QUANTITY  PRICE
   2  ACCEPT      A   OESX 2027-03         1    8.6
      warning OFF_FAIR_VALUE: did you mean 86?
      in T7: SELL RBER at -8.6
      fair value: 86 (70 to 99), delta 0.2, with the underlying at 5800
   3  Can't tell  B   FESX 2027-03         1   5900
      PRICE_ABOVE_INTERVAL: too high
        passes if: FESX has traded at 5890
   4  ACCEPT      C   FESX 2027-03         1   5800

warning DATED_PARAMETER: OESX is dated (line 2, and the like in lines 3, 4)
To settle a price of which tesgate can't tell, state what your screen shows for the front future or the share: mkt 3505 in a line, or --market FESX=3505.
3 trades: 2 accepted, 0 rejected, 1 can't tell (1 PRICE_ABOVE_INTERVAL).
`
	if got := written(t, func(w io.Writer) error { return b.WriteReport(w, Terminal{}) }); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
