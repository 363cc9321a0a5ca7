package blotter

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

func wantNote(t *testing.T, b *Blotter, code NoteCode, text string) {
	t.Helper()
	if !slices.ContainsFunc(b.Notes(), func(n Note) bool { return n.Code == code && strings.Contains(n.Message, text) }) {
		t.Errorf("no note %s with %q among %+v", code, text, b.Notes())
	}
}

func TestCells(t *testing.T) {
	sale := with(future, `"side":"SELL"`)
	for name, c := range map[string]struct{ header, row, want string }{
		"a minus is a sale":             {"product,expiry,qty,price", "FESX,Mar27,-2000,5801.5", sale},
		"brackets are a sale":           {"product,expiry,qty,price,side", "FESX,Mar27,(2000),5801.5,sold", sale},
		"a minus against a purchase":    {"product,expiry,qty,price,side", "FESX,Mar27,-2000,5801.5,B", `line 2: quantity "-2000" has the sign of a SELL`},
		"a plus against a sale":         {"product,expiry,qty,price,side", "FESX,Mar27,+2000,5801.5,S", `line 2: quantity "+2000" has the sign of a BUY`},
		"a future's zero strike":        {"product,expiry,qty,price,strike,C/P", "FESX,Mar27,2000,5801.5,0.00,F", future},
		"an option's zero strike":       {"product,expiry,qty,price,strike,C/P", "OESX,Mar27,2000,1,0,C", "line 2: strike"},
		"a spreadsheet's error":         {"product,expiry,qty,price,account", "FESX,Mar27,2000,5801.5,#N/A", `line 2: account "#N/A" is a spreadsheet's error`},
		"a rounded account":             {"product,expiry,qty,price,account", "FESX,Mar27,2000,5801.5,1.23457E+11", `line 2: account "1.23457E+11" is what`},
		"a price split by its comma":    {"product,expiry,qty,price,", "FESX,Mar27,2000,5801,5", "line 2: the row has 5 cells"},
		"a time without a day":          {"product,expiry,qty,price,at", "FESX,Mar27,2000,5801.5,9:30", with(future, `"at":"2026-12-15T09:30"`)},
		"a time as a serial number":     {"product,expiry,qty,price,at", "FESX,Mar27,2000,5801.5,46371.5625", with(future, `"at":"2026-12-15T13:30"`)},
		"a sum below the ids":           {"id,product,expiry,qty,price", ",FESX,Mar27,2000,5801.5\nTotal,,,2000,5801.5\n```", future},
		"a time whose date is left out": {"qty,price,D [at],T [at]", "1,1,,9:30", `line 2: at "9:30" is not a time`},
		"a stated market":               {"product,expiry,qty,price,Market Last", "FESX,Mar27,2000,5801.5,5790", with(future, `"market":{"last":5790}`)},

		"a Bloomberg symbol":          {"Ticker,qty,price", "VGH7 Index,2000,5801.5", future},
		"a desk's name":               {"product,expiry,qty,price", "stoxx,Mar,2000,5801.5", future},
		"a month code":                {"product,expiry,qty,price", "FESX,H7,2000,5801.5", future},
		"an underlying and a strike":  {"product,expiry,qty,price,strike,C/P", "SX5E,Mar27,1500,185,5800,C", option},
		"an option in one cell":       {"Instrument,qty,price", "OESX Mar27 5800 C,1500,185", option},
		"a contract column of months": {"product,Contract,qty,price", "FESX,Mar27,2000,5801.5", future},
		"a description beside both":   {"product,expiry,Contract,qty,price", "FESX,Mar27,EURO STOXX,2000,5801.5", future},
		"two expiries":                {"product,expiry,qty,price", "FESX MAR 27,202706,2000,5801.5", `line 2: expiry "2027-06" contradicts "FESX MAR 27"`},
		"two strikes":                 {"product,strike,qty,price", "OESX Mar27 5800 C,5900,1,1", `line 2: strike "5900" contradicts`},
		"a trade in a contract cell":  {"product,qty,price", "FESX Mar27 500 @ 5800,2000,5801.5", "line 2: product"},
		"an unknown product":          {"product,expiry,qty,price", "FXYZ,Mar27,1,1", `{"product":"FXYZ","expiry":"2027-03","quantity":1,"price":1}`},

		"T7's tags": {
			"tesId,tesType,prodId,cntrExpDat,cntrClasCod,exerPrc,buyCod,execQty,execPrc", "88.0,EFP-Fin,FGBL,202703,,0,S,500,131.25",
			`{"tes_id":"88","type":"EFP_F","product":"FGBL","expiry":"2027-03","side":"SELL","quantity":500,"price":131.25}`,
		},
		"T7's instrument id": {"TES ID,Instrument Id,Qty,Price", "88,4711,5,1", `{"tes_id":"88","instrument_id":4711,"quantity":5,"price":1}`},
	} {
		t.Run(name, func(t *testing.T) { wantTrades(t, c.header+"\n"+c.row+"\n", c.want) })
	}
}

func TestAUserNamesColumns(t *testing.T) {
	const file = "product,expiry,qty,Price,Net,Client,Trade Date,Time,acount\nFESX,Mar27,2000,1,5801.5,ACME,15/12/2026,11:05 AM,x\n"
	want := with(future, `"account":"ACME","at":"2026-12-15T11:05"`)
	for name, at := range map[string][]string{
		"joined": {"at=Trade Date+Time"}, "time first": {"at=time + trade date"}, "one by one": {"at=Time", "at=Trade Date"},
	} {
		t.Run(name, func(t *testing.T) {
			columns := append([]string{"price=Net", "account=client", "=acount"}, at...)
			b := mustRead(t, file, columns...)
			wantRows(t, b, file, want)
			if !slices.Equal(b.Extra(), []string{"Price", "acount"}) {
				t.Errorf("unchecked are %q", b.Extra())
			}
			saved := written(t, b.WriteXLSX)
			wantRows(t, mustRead(t, saved), "the saved sheet", want)
			wantRows(t, mustRead(t, saved, columns...), "the saved sheet, named again", want)
		})
	}
	_, err := Read("f", strings.NewReader(file), testOptions("account=Kunde"))
	if err == nil || !strings.Contains(err.Error(), `no column is headed "Kunde"`) {
		t.Errorf("got %v", err)
	}
	if _, err := ParseMapping("acount=Client"); err == nil || !strings.Contains(err.Error(), "did you mean account?") {
		t.Errorf("got %v", err)
	}
}

func TestSuggestions(t *testing.T) {
	for name, c := range map[string]struct {
		header, row string
		want        []Mapping
	}{
		"a client":             {"Client", "ACME", []Mapping{{"account", "Client"}}},
		"a statement's":        {"ClientAccountID,DateTime", "U1,20261215;110508", []Mapping{{"account", "ClientAccountID"}, {"at", "DateTime"}}},
		"a date and a time":    {"Settle Date,Date,Time", "2026-12-17,2026-12-15,11:05", []Mapping{{"at", "Date+Time"}}},
		"an account is there":  {"Client,account", "ACME,A", nil},
		"neither of the kinds": {"Desk,Client Order,Date", "Rates,X1,2026-12-15", nil},
	} {
		t.Run(name, func(t *testing.T) {
			b := mustRead(t, "product,qty,price,"+c.header+"\nFESX,1,1,"+c.row+"\n")
			if got := b.Suggestions(); !slices.Equal(got, c.want) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}

func TestNotes(t *testing.T) {
	b := judged(t, "Blotter,2026-12-15,Page,1,of,2\nFESX Mar27 500 @ 5800\n500,5800,FESX,Mar27\n"+
		"id,product,expiry,qty,price,account\nA,FESX,Mar27,2000,1,\nB,FESX,Mar27,2000,1,X\nA,FESX,Mar27,1,1,\n")
	wantNote(t, b, SkippedRows, "lines 2, 3 above")
	wantNote(t, b, RepeatedID, `"A" in lines 5, 7`)
	wantNote(t, b, LimitsNotChecked, "no account is named: line 5.")
	wantNote(t, b, LimitsNotChecked, "in line 6: that takes a gateway")
	if judged(t, "FESX,Mar27,5,1\nproduct,expiry,qty,price\nFESX,Mar27,2000,1\n").Passes() {
		t.Error("a blotter passes with a trade that was not checked")
	}
}

func TestACorrectionChangesOnlyItsCells(t *testing.T) {
	const roll = `"legs":[{"product":"FESX","expiry":"2027-03","side":"BUY","ratio":1},{"product":"FESX","expiry":"2027-06","side":"SELL","ratio":1}]`
	for name, c := range map[string]struct{ file, trade, saved string }{
		"a quantity": {
			"Symbol;Verfall;B/S;Menge;Preis;Desk\nFESX;Mar27;B;5;5.801,5;A", with(future, `"side":"BUY"`),
			"Symbol;Verfall;B/S;Menge;Preis;Desk\nFESX;Mar27;B;2000;5801,5;A",
		},
		"a row that came apart": {
			"product,expiry,qty,price\nFESX,Mar27,2000,5801,5", future,
			"product,expiry,qty,price,column 5\nFESX,2027-03,2000,5801.5,5",
		},
		"a contract in one cell, and a signed quantity": {
			"Contract,qty,price\nFESX Jun27,-2000,5801.5", with(future, `"side":"SELL"`),
			"Contract,qty,price,expiry,side\nFESX,2000,5801.5,2027-03,SELL",
		},
		"legs counted from 1": {
			"qty,price,Leg 1 Product,Leg 1 Expiry,Leg 1 Side,Leg 1 Ratio\n5,1,FESX,Mar27,B,1", `{"quantity":5,"price":1,` + roll + `}`,
			"qty,price,Leg 1 Product,Leg 1 Expiry,Leg 1 Side,Leg 1 Ratio,legs[2].product,legs[2].expiry,legs[2].side,legs[2].ratio\n" +
				"5,1,FESX,Mar27,B,1,FESX,2027-06,SELL,1",
		},
		"a line": {"FESX Mar27 2000 @ soon 5", future, "input,quantity,price,product,expiry\n,2000,5801.5,FESX,2027-03"},
	} {
		t.Run(name, func(t *testing.T) {
			b := mustRead(t, c.file+"\n")
			if err := b.Correct(Correction{Line: b.Rows[0].Line, Trade: json.RawMessage(c.trade)}); err != nil {
				t.Fatal(err)
			}
			saved := written(t, b.WriteSpreadsheetCSV)
			header, row, _ := strings.Cut(c.saved, "\n")
			if !strings.HasPrefix(saved, "\ufeff"+header) || !strings.Contains(saved, "\n"+row) {
				t.Errorf("got\n%swant\n%s", saved, c.saved)
			}
			wantTrades(t, saved, c.trade)
		})
	}
	b := mustRead(t, "["+future+","+future+"]")
	for want, c := range map[string]Correction{
		"several trades":  {Line: 1, Trade: json.RawMessage(future)},
		"no trade starts": {Line: 2, Trade: json.RawMessage(future)},
		"run from 0 to 1": {Row: new(2), Trade: json.RawMessage(future)},
		"is missing":      {Row: new(1), Trade: json.RawMessage(`{}`)},
	} {
		if err := b.Correct(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAStatedMarketGoesToItsOwnUnderlying(t *testing.T) {
	const file = "FESX Mar27 2000 @ 5801.5\nOESX Mar27 5800 C 1500 @ 185\nFGBL Mar27 2000 @ 131\nFESX Mar27 2000 @ 5801.5 mkt 5700\n"
	onStoxx := func(a, b trade.ProductCode) bool { return a[1:] == b[1:] }
	state := func(text string) (*Blotter, error) {
		m, err := ParseMarket(text)
		if err != nil || m.String() != text {
			t.Fatalf("%q reads back as %q: %v", text, m, err)
		}
		b := mustRead(t, file)
		return b, b.State([]StatedMarket{m}, onStoxx)
	}
	b, err := state("FESX=5790/5780/5795")
	if err != nil || b.Rows[0].Trade.Market.DayLow.String() != "5780" || b.Rows[1].Trade.Market.Last.String() != "5790" ||
		b.Rows[2].Trade.Market != nil || b.Rows[3].Trade.Market.Last.String() != "5700" {
		t.Errorf("%v: %+v", err, b.Rows)
	}
	if _, err := state("5790"); err == nil || !strings.Contains(err.Error(), "both FESX and FGBL") {
		t.Errorf("got %v", err)
	}
	b, _ = state("FDAX=24000")
	wantNote(t, b, UnusedMarket, "FDAX=24000")
}
