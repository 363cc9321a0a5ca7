package blotter

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

var (
	testNow       = time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())
	testValidator = validate.New(refdata.Demo())
)

// testOptions read on the demo market, with columns named as by --column.
func testOptions(columns ...string) Options {
	o := Options{Table: table.Options{MaxBytes: 1 << 20, MaxRows: 100}, Resolver: resolve.New(testValidator, nil), Now: testNow}
	for _, text := range columns {
		m, err := ParseMapping(text)
		if err != nil {
			panic(err)
		}
		o.Columns = append(o.Columns, m)
	}
	return o
}

func mustRead(t *testing.T, file string, columns ...string) *Blotter {
	t.Helper()
	b, err := Read("f", strings.NewReader(file), testOptions(columns...))
	if err != nil {
		t.Fatalf("%q: %v", file, err)
	}
	return b
}

func canonical(t *testing.T, of *trade.Trade) string {
	t.Helper()
	text, err := json.Marshal(of)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// wantTrades holds the rows of a file to trades in JSON, or to the start of their faults' messages.
func wantTrades(t *testing.T, file string, want ...string) {
	t.Helper()
	wantRows(t, mustRead(t, file), file, want...)
}

func wantRows(t *testing.T, b *Blotter, file string, want ...string) {
	t.Helper()
	if len(b.Rows) != len(want) {
		t.Fatalf("%q: %d rows, want %d", file, len(b.Rows), len(want))
	}
	for i, r := range b.Rows {
		if r.Fault != nil {
			if !strings.HasPrefix(r.Fault.Message, want[i]) || r.Fault.Code != trade.Malformed {
				t.Errorf("%q: got %+v, want %s", file, *r.Fault, want[i])
			}
			continue
		}
		parsed, fault := wire.ParseTrade([]byte(want[i]))
		if got := canonical(t, r.Trade); fault != nil || got != canonical(t, &parsed) {
			t.Errorf("%q:\ngot  %s\nwant %s", file, got, want[i])
		}
	}
}

const (
	future = `{"product":"FESX","expiry":"2027-03","quantity":2000,"price":"5801.5"}`
	option = `{"product":"OESX","expiry":"2027-03","put_call":"C","strike":5800,"quantity":1500,"price":185}`
)

func with(base, more string) string { return strings.TrimSuffix(base, "}") + "," + more + "}" }

func TestEveryFormatGivesTheSameTrades(t *testing.T) {
	for _, file := range []string{
		"product,expiry,put_call,strike,quantity,price\nFESX,2027-03,,,2000,5801.5\nOESX,2027-03,C,5800,1500,185\n",
		"Blotter\n\nSymbol;Contract Month;C/P;Strike Price;Qty;Price (EUR);Desk\nfesx;Mar27;-;-;2.000;5.801,50;A\nOESX;202703;Call;5.800;1.500;185;B\nSumme:;;;;3.500;;\n",
		"Product\tExpiry\tCall/Put\tStrike\tLots\tPx\r\nFESX\tMar-27\t\t\t2,000\t5,801.50\r\nOESX\tMar-27\tC\t5,800\t1,500\t185\r\n",
		"\ufeff// export\r\n" + future + "\r\n\r\n" + option,
		"[\n" + future + ",\n" + option + "\n]\n",
		strings.ReplaceAll(future+option, ",", ",\n  "),
		"# morning\nFESX Mar27 2,000 @ 5801.5\n\nOESX Mar27 5800 C 1,500 @ 185\n",
	} {
		wantTrades(t, file, future, option)
	}
}

func TestALinesNamedFieldsAreReadAsCells(t *testing.T) {
	const line = "FESX Mar27 2000 @ 5801.5 "
	for words, want := range map[string]string{
		"type=EFP-I reference.kind=ETF tags.Desk=a@b": with(future, `"type":"EFP_I","reference":{"kind":"ETF"},"tags":{"Desk":"a@b"}`),
		"agreed_at=20261215;105000":                   with(future, `"agreed_at":"2026-12-15T10:50:00+01:00"`),
		"agreed_at=10:50":                             with(future, `"agreed_at":"2026-12-15T10:50:00+01:00"`),
		"market.day_high=5820,5":                      with(future, `"market":{"day_high":5820.5}`),
		"acount=A":                                    `line 1: "acount" is not a field`,
		"tes_id=1 tes_id=2":                           "line 1: tes_id is given twice",
	} {
		wantTrades(t, line+words, want)
	}
}

func TestAClockOfTwelveHours(t *testing.T) {
	const line = "FESX Mar27 2000 @ 5801.5"
	for text, clock := range map[string]string{
		"[10:44 AM] " + line: "10:44", "12/15/2026 9:05 am " + line: "09:05", line + " done 12:10 am": "00:10",
		line + " done 1:10 pm CET": "13:10", line + " done 13:10 pm": "13:10", line + " done 12:10pm": "12:10",
	} {
		wantTrades(t, text, with(future, `"agreed_at":"2026-12-15T`+clock+`:00+01:00"`))
	}
}

func TestCapitalsWithAccentsReadAsSmallLetters(t *testing.T) {
	wantTrades(t, "ACHETÉ 2000 STÜCK FESX Mar27 À 5801.5 FÜR ACME", with(future, `"side":"BUY","account":"ACME"`))
}

func TestABadRowKeepsToItself(t *testing.T) {
	wantTrades(t, "id,product,expiry,quantity,price\na,FESX,2027-03,x,1\nb,FESX,2027-03,1,5,5\n,FESX,2027-03,2000,5801.5\nc,FESX,03/04/2027,1,1\nd,FE",
		"line 2: quantity", "line 3: the row has 6 cells", future, `line 5: expiry "03/04/2027" is ambiguous`, "line 6: the last row is cut short")
	wantTrades(t, "oops\n"+future+"\n{\"product\":\n"+with(future, `"acount":"A"`)+"\n"+option, "line 1: ", future, "line 3: ", "line 4: ", option)
	wantTrades(t, "[\n7,\n"+future+"]", "line 2: ", future)
	wantTrades(t, "[\n"+future+",\n{oops}]", future, "line 3: not valid JSON")
	wantTrades(t, "product,expiry,quantity,price\nTotal,Mar27,x,1\n", "line 2: ")
	wantTrades(t, "#1 FESX Mar27 2000 @ 5801.5", "line 1: ")
	wantTrades(t, "what a morning\nFESX Mar27 2000 @ 5801.5", "line 1: ", future)

	r := mustRead(t, "id;quantity;price\nT-9;1;1,500\n").Rows[0]
	if r.ID != "T-9" || r.Fault.Field != "price" || r.Fault.Actual != "1,500" {
		t.Errorf("got id %q and %+v", r.ID, r.Fault)
	}
}

func TestFaultsOfTheWholeFile(t *testing.T) {
	for file, want := range map[string]string{
		"":                                   "f: the file is empty",
		"[]":                                 "f: it holds no trades",
		"product,quantity,price\n":           "f: it holds no trades",
		"FESX\tMar27\t2000\t5801.5\n":        "f: no header row",
		"product,quantity,level\nFESX,1,1\n": "f: the header has no column price",
		"product,quantity,price,acount\nA,1,1,x\n":                   `f: the header "acount" looks like a misspelling of account`,
		"product,quantity,price,Agreed Ta\n":                         `f: the header "Agreed Ta" looks like a misspelling of agreed_at`,
		"product,quantity,price,reference.foo\n":                     `f: the header "reference.foo" is not a field`,
		"product,quantity,price,Leg 1 Prcie\n":                       `f: the header "Leg 1 Prcie" is not a field`,
		"product,qty,price,lots\n":                                   "f, line 1: the column quantity is repeated",
		"[\n" + future + ",\n{\"id\":1]":                             "f, line 3: not valid JSON",
		`{"name":"tesgate","version":1}`:                             "not a blotter",
		"%PDF-1.7\n\x00\x01":                                         "not a blotter",
		"Dear all,\nthe desk closes early.\n":                        "not a blotter",
		"account,product,max_trade_quantity\nA,FESX,1\n":             "not a blotter",
		"product,qty,price\nFESX,1,2\nproduct,price,qty\nFESX,2,1\n": "f, line 3: a second header",
		"[\n" + future + ",\n":                                       "the JSON is cut short",
		"[" + future + "]\n[" + future + "]":                         "f, line 2: ",
	} {
		if _, err := Read("f", strings.NewReader(file), testOptions()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	for name, file := range map[string]string{
		"bytes": strings.Repeat(" ", 1<<20+1),
		"CSV":   "quantity,price\n" + strings.Repeat("1,1\n", 101),
		"JSON":  "[" + strings.Repeat("{},", 100) + "{}]",
		"JSONL": strings.Repeat("{x\n", 101),
		"lines": strings.Repeat("FESX Mar27 1 @ 1\n", 101),
	} {
		if _, err := Read("f", strings.NewReader(file), testOptions()); !errors.Is(err, table.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestShortRowsCountAtTheHeadersWidth(t *testing.T) {
	file := "quantity,price" + strings.Repeat(",", 900) + "\n" + strings.Repeat("1,1\n", 90)
	if _, err := Read("f", strings.NewReader(file), Options{Table: table.Options{MaxBytes: 1 << 16, MaxRows: 100}}); !errors.Is(err, table.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestNestedColumns(t *testing.T) {
	wantTrades(t, "quantity,price,Leg 1 Symbol,Leg 1 Expiry,Leg 1 Side,Leg 1 Ratio,legs[10].product,legs[10].expiry,legs[10].side,legs[10].ratio,"+
		"legs[2].flex,hedge.price,tags.My Desk\n5,-1,FESX,Mar27,bought,1,FESX,Jun27,S,2,no,,A\n",
		`{"quantity":5,"price":-1,"tags":{"My Desk":"A"},"legs":[{"product":"FESX","expiry":"2027-03","side":"BUY","ratio":1},
		{"product":"FESX","expiry":"2027-06","side":"SELL","ratio":2}]}`)
	wantTrades(t, "type,product,expiry,quantity,price,Option Product,Option Expiry,Option C/P,Option Strike,Option Side,Option Qty,Option Delta\n"+
		"vola,FESX,Mar27,2000,5801.5,OESX,Mar27,P,5800,B,4000,-50%\n",
		with(future, `"type":"VOLA","option":{"product":"OESX","expiry":"2027-03","put_call":"P","strike":5800,"side":"BUY","quantity":4000,"delta":-0.5}`))
}

// A field added to the trade must get a column.
func TestEveryFieldOfATradeHasAColumn(t *testing.T) {
	var walk func(path string, of reflect.Type)
	walk = func(path string, of reflect.Type) {
		marshals := reflect.PointerTo(of).Implements(reflect.TypeFor[json.Marshaler]())
		switch {
		case of == reflect.TypeFor[trade.Tags]():
			walk(path+".desk", reflect.TypeFor[string]())
		case of.Kind() == reflect.Pointer:
			walk(path, of.Elem())
		case of.Kind() == reflect.Slice:
			walk(path+"[3]", of.Elem())
		case of.Kind() == reflect.Struct && !marshals:
			for f := range of.Fields() {
				name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
				walk(strings.Trim(path+"."+name, "."), f.Type)
			}
		default:
			if c, ok := Field(path); !ok || c.Name != path {
				t.Errorf("the header %s gives %q, %v", path, c.Name, ok)
			}
		}
	}
	walk("", reflect.TypeFor[trade.Trade]())
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{future, "[" + option + "]", "buy OESX Mar27 5800 C 1500 @ 185 tags.a=b", "product;qty;price;legs[0].side;x\nA;1;1,5;B;y;z"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		b, err := Read("f", strings.NewReader(file), testOptions())
		if err != nil {
			return
		}
		for _, r := range b.Rows {
			if (r.Trade == nil) == (r.Fault == nil) {
				t.Errorf("line %d has trade %v and fault %v", r.Line, r.Trade, r.Fault)
			}
		}
		var out strings.Builder
		if err := errors.Join(b.WriteCSV(&out), b.WriteJSON(&out), b.WriteReport(&out, Terminal{Width: 40})); err != nil {
			t.Error(err)
		}
	})
}
