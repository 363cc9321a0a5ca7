package reconcile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

var day = trade.NewDate(2026, 12, 15)

func parse(t *testing.T, fields string) *trade.Trade {
	t.Helper()
	parsed, fault := wire.ParseTrade([]byte("{" + fields + "}"))
	if fault != nil {
		t.Fatalf("%s: %s", fields, fault.Message)
	}
	return &parsed
}

// our is a trade of ours.
type our struct {
	id, tesID string
	state     trade.State
	fields    string
}

func future(account, side string, quantity int, price string) string {
	return fmt.Sprintf(`"product":"FESX","expiry":"2027-03","account":%q,"side":%q,"quantity":%d,"price":%q`,
		account, side, quantity, price)
}

func put(strike int) string {
	return fmt.Sprintf(`"product":"OESX","expiry":"2027-03","put_call":"PUT","strike":%d`, strike)
}

// summary is such as "matched A 1 CONFIRM; only_here B".
func summary(r *Report) string {
	var parts []string
	names := []string{"matched", "different", "only_here", "only_at_eurex", "skipped"}
	for i, items := range [][]Item{r.Matched, r.Different, r.OnlyHere, r.OnlyAtEurex, r.Skipped} {
		for _, item := range items {
			words := fmt.Sprintln(names[i], item.ID, item.TESID, item.Action, item.Message)
			parts = append(parts, strings.Join(strings.Fields(words), " "))
		}
	}
	return strings.Join(parts, "; ")
}

func TestCompare(t *testing.T) {
	bought := future("ACME", "BUY", 2000, "5800")
	tes := func(id int, fields string) string { return fmt.Sprintf(`"tes_id":%d,%s`, id, fields) }
	open := func(id, fields string) our { return our{id, "", trade.Reserved, fields} }
	done := func(id, tesID, fields string) our { return our{id, tesID, trade.Confirmed, fields} }
	oneByTwo := `"account":"ACME","side":"BUY","quantity":1000,"price":"-15","legs":[{` +
		put(5800) + `,"side":"BUY"},{` + put(5600) + `,"side":"SELL","ratio":2}]`
	legRows := []string{
		tes(1, put(5800)+`,"account":"ACME","side":"BUY","quantity":1000,"price":"185"`),
		tes(1, put(5600)+`,"account":"ACME","side":"SELL","quantity":2000,"price":"100"`),
	}
	hedged := `"account":"ACME","side":"BUY","quantity":5000,"price":"185","legs":[{` + put(5800) + `,"side":"BUY"}],` +
		`"hedge":{"product":"FESX","expiry":"2027-03","side":"BUY","quantity":2000,"price":"5800"}`
	const rivals = " has the same TES id, account and contract, and other terms: " +
		"it takes a status or a side id to tell a correction from a second side"
	crossed := `"product":"FESX","expiry":"2027-03","quantity":2000,"price":"5800","sides":[` +
		`{"side":"BUY","quantity":2000,"account":"ACME"},{"side":"SELL","quantity":2000,"account":"BOREAS"}]`

	for name, c := range map[string]struct {
		ours   []our
		theirs []string
		want   string
	}{
		"an account in another letter case": {
			[]our{open("A", bought)}, []string{tes(1, future("acme", "BUY", 2000, "5800"))}, "matched A 1 CONFIRM",
		},
		"by TES id":   {[]our{done("A", "1", bought)}, []string{tes(1, bought)}, "matched A 1"},
		"by terms":    {[]our{open("A", bought)}, []string{tes(1, bought)}, "matched A 1 CONFIRM"},
		"a padded id": {[]our{done("A", "0001", bought)}, []string{tes(1, bought)}, "matched A 1"},
		"an id of another product": {
			[]our{done("A", "1", bought)}, []string{tes(1, strings.Replace(bought, "FESX", "FDAX", 1))},
			"only_here A 1; only_at_eurex 1 RECORD",
		},
		"a clearing account": {
			[]our{open("A", bought)}, []string{tes(1, future("A1", "BUY", 2000, "5800"))}, "matched A 1 CONFIRM",
		},
		"two versions with no status": {
			nil, []string{tes(1, bought), tes(1, future("ACME", "BUY", 2000, "5801"))},
			"only_at_eurex 1 line 2" + rivals + "; only_at_eurex 1 line 1" + rivals,
		},
		"confirmed without a TES id": {
			[]our{done("A", "", bought)}, []string{tes(1, bought)}, "matched A 1 CONFIRM",
		},
		"another TES id is another trade": {
			[]our{done("A", "2", bought)}, []string{tes(1, bought)},
			"only_here A 2; only_at_eurex 1 RECORD A has the same terms, under the TES id 2",
		},
		"equal trades take a TES id each": {
			[]our{open("A", bought), open("B", bought), open("C", bought)}, []string{tes(1, bought), tes(2, bought)},
			"matched A 1 CONFIRM; matched B 2 CONFIRM; only_here C",
		},
		"a guess does not take a trade that an id names": {
			[]our{open("A", bought)}, []string{tes(1, bought), tes(2, `"id":"A",`+bought)},
			"matched A 2 CONFIRM; only_at_eurex 1 RECORD",
		},
		"price": {
			[]our{done("A", "1", bought)}, []string{tes(1, future("ACME", "BUY", 2000, "5800.5"))},
			"different A 1 differs in price",
		},
		"quantity alone": {
			[]our{done("A", "1", bought)}, []string{tes(1, future("ACME", "BUY", 2500, "5800"))},
			"different A 1 differs in quantity",
		},
		"side alone": {
			[]our{done("A", "1", bought)}, []string{tes(1, future("ACME", "SELL", 2000, "5800"))},
			"different A 1 differs in side",
		},
		"account": {
			[]our{done("A", "1", bought)}, []string{tes(1, future("CEDAR", "BUY", 2000, "5800"))},
			"different A 1 differs in account",
		},
		"contract": {
			[]our{done("A", "1", bought)}, []string{tes(1, strings.Replace(bought, "2027-03", "2027-06", 1))},
			"different A 1 differs in contract",
		},
		"a contract by its last trading day, with no side or account": {
			[]our{open("A", future("ACME", "SELL", 2000, "5800"))}, []string{tes(1, strings.Replace(future("", "", 2000, "5800"), "2027-03", "20270319", 1))},
			"matched A 1 CONFIRM",
		},
		"released here": {
			[]our{{"A", "1", trade.Released, bought}}, []string{tes(1, bought)},
			"different A 1 it was released here, and Eurex reports it as done",
		},
		"a released reservation is not missed": {[]our{{"A", "", trade.Released, bought}}, nil, ""},
		"a near miss is a question": {
			[]our{open("A", bought)}, []string{tes(1, future("ACME", "BUY", 2000, "5801"))},
			"only_here A; only_at_eurex 1 it may be A, which differs in price",
		},
		"no guess between accounts": {
			[]our{open("A", bought), open("B", future("BOREAS", "BUY", 2000, "5800"))},
			[]string{tes(1, future("", "BUY", 2000, "5800"))},
			"different 1 it fits A and B, which are for different accounts; only_here A; only_here B",
		},
		"nothing is recorded without an account": {
			nil, []string{tes(1, future("", "BUY", 2000, "5800"))}, "only_at_eurex 1 it cannot be recorded without an account",
		},
		"a repeated row": {
			nil, []string{tes(1, bought), tes(1, bought)}, "only_at_eurex 1 RECORD; skipped 1 it repeats line 1",
		},
		"another day": {
			nil, []string{tes(1, `"at":"2026-12-14T11:00",`+bought)}, "skipped 1 it is a trade of 2026-12-14",
		},
		"both sides ours, a row each": {
			[]our{open("A", crossed)}, []string{tes(1, bought), tes(1, future("BOREAS", "SELL", 2000, "5800"))},
			"matched A 1 CONFIRM; matched A 1 CONFIRM",
		},
		"both sides ours, in one row without accounts": {
			[]our{open("A", crossed)}, []string{tes(1, future("", "", 2000, "5800"))}, "matched A 1 CONFIRM",
		},
		"a colleague's half is no difference": {
			[]our{done("A", "1", bought)}, []string{tes(1, future("BOREAS", "SELL", 2000, "5800"))},
			"only_here A 1; only_at_eurex 1 RECORD",
		},
		"a strategy from T7's side": {
			[]our{open("A", oneByTwo)},
			[]string{tes(1, `"account":"ACME","side":"SELL","quantity":1000,"price":"15","legs":[{`+
				put(5600)+`,"side":"BUY","ratio":2},{`+put(5800)+`,"side":"SELL"}]`)},
			"matched A 1 CONFIRM",
		},
		"a strategy with a row for each leg": {[]our{open("A", oneByTwo)}, legRows, "matched A 1 CONFIRM"},
		"a hedge without its options": {
			[]our{done("A", "1", hedged)}, []string{tes(1, bought)}, "different A 1 the file has the hedge, and not its options",
		},
		"a future that is like a hedge, and has its number": {
			[]our{done("A", "1", hedged), done("B", "1", future("ACME", "BUY", 2500, "5800"))}, []string{tes(1, bought)},
			"different B 1 differs in quantity; only_here A 1",
		},
		"legs whose net price overflows": {
			nil, []string{
				tes(1, put(5800)+`,"account":"ACME","side":"BUY","quantity":999999937,"price":"185"`),
				tes(1, put(5600)+`,"account":"ACME","side":"SELL","quantity":2,"price":"100"`),
			},
			"only_at_eurex 1 the legs' prices add up to more than a price can be",
		},
		"legs are recorded as one trade": {nil, legRows, "only_at_eurex 1 RECORD"},
	} {
		t.Run(name, func(t *testing.T) {
			var trades []*limits.Reservation
			for _, h := range c.ours {
				verdict := trade.Verdict{ID: h.id, State: h.state}
				trades = append(trades, &limits.Reservation{Verdict: verdict, TESID: h.tesID, Trade: parse(t, h.fields)})
			}
			var rows []blotter.Row
			for i, fields := range c.theirs {
				rows = append(rows, blotter.Row{Line: i + 1, Trade: parse(t, fields)})
			}
			if got := summary(compare(t, trades, rows)); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func compare(t *testing.T, ours []*limits.Reservation, rows []blotter.Row) *Report {
	t.Helper()
	items, err := Matcher{Day: day, Data: refdata.Demo()}.comparison(ours).compare(t.Context(), rows)
	if err != nil {
		t.Fatal(err)
	}
	return newReport(day, items, new(blotter.Blotter))
}

func TestRowsOfLegsBecomeAHedgedStrategy(t *testing.T) {
	var rows []blotter.Row
	for _, fields := range []string{
		put(5800) + `,"account":"ACME","side":"SELL","quantity":1500,"price":"185"`,
		future("ACME", "SELL", 300, "5795"),
		put(5600) + `,"account":"ACME","side":"BUY","quantity":3000,"price":"100"`,
	} {
		rows = append(rows, blotter.Row{Trade: parse(t, `"tes_id":1,`+fields)})
	}
	report := compare(t, nil, rows)
	const want = "BUY 1500 (sell 1 OESX 2027-03 PUT 5800 at 185, buy 2 OESX 2027-03 PUT 5600 at 100) at 15, " +
		"hedge sell 300 FESX 2027-03 at 5795"
	if len(report.OnlyAtEurex) != 1 || report.OnlyAtEurex[0].Eurex != want {
		t.Errorf("%+v", report.OnlyAtEurex)
	}
}
