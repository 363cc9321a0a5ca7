package limits_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func crossing(id string, buyer, seller trade.Account, quantity int) string {
	const form = `{"id":%q,"product":"FESX","expiry":"2027-03","price":5800,"quantity":%d,` +
		`"sides":[{"side":"BUY","quantity":%[2]d,"account":%q},{"side":"SELL","quantity":%[2]d,"account":%[4]q}]}`
	return fmt.Sprintf(form, id, quantity, buyer, seller)
}

func TestStopBindsEveryAccountOfATrade(t *testing.T) {
	for name, stopped := range map[string]trade.Account{"the first": "A", "the second": "B", "the firm": ""} {
		t.Run(name, func(t *testing.T) {
			d := open(t, limits.Options{})
			d.set("A", `{"product":"*"}`)
			d.set("B", `{"product":"*"}`)
			d.reserve(crossing("before", "A", "B", 1))
			d.ok(d.book.SetStop(d.call, stopped, true))
			d.equal(d.reserve(crossing("after", "A", "B", 2), trade.AccountStopped).Reasons[0].Actual, stopped)
			d.look(crossing("before", "A", "B", 1), trade.AccountStopped)
		})
	}
}

func TestStopTakesAnyReason(t *testing.T) {
	for name, c := range map[string]struct{ given, kept string }{
		"two lines":  {"margin\r\ncall\t", "margin call"},
		"not UTF-8":  {"M\xfcller", "M\ufffdller"},
		"very long":  {strings.Repeat("ü", 5000), strings.Repeat("ü", 999) + "…"},
		"none given": {"", ""},
	} {
		t.Run(name, func(t *testing.T) {
			d := open(t, limits.Options{})
			d.ok(d.book.SetStop(d.because(c.given).call, "A", true))
			d.equal(d.account("A").Stop.Reason, c.kept)
		})
	}
}

func TestFirmLimitsBindWithoutAccounts(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("", `{"product":"*","max_trade_quantity":1}`)
	d.set("A", `{"product":"*"}`)
	d.ok(d.book.RemoveAccount(d.call, "A"))
	d.reserve(block("a", "A", "BUY", 2), trade.UnknownAccount, trade.TradeLimitExceeded)
}

func TestFirmCountsSidesWithoutAnAccount(t *testing.T) {
	const terms = `"product":"FESX","expiry":"2027-03","price":5800,"quantity":100,`
	for name, c := range map[string]struct{ parties, account string }{
		"one lot is named": {
			`"sides":[{"side":"BUY","quantity":1,"account":"A"},{"side":"BUY","quantity":99},` +
				`{"side":"SELL","quantity":100}]`,
			"FESX 1/0 58000/0",
		},
		"only the trade names one": {
			`"account":"A","side":"BUY","sides":[{"side":"BUY","quantity":100},{"side":"SELL","quantity":100}]`,
			"FESX 100/0 5800000/0",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := open(t, limits.Options{})
			d.set("A", `{"product":"*"}`)
			d.reserve(`{"id":"a",` + terms + c.parties + `}`)
			d.equal(d.used("A"), c.account)
			d.equal(d.used(""), "FESX 100/100 5800000/5800000")
			d.ok(d.book.ReleaseWith(d.call, "a", plainly))
			d.equal(d.used(""), "")
		})
	}
}

func TestNamesThatWouldMislead(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("ACME", `{"product":"FOLD"}`)
	type all = map[trade.Account][]limits.Limit
	fesx := []limits.Limit{{Product: "FESX"}}
	known := limits.SetOptions{Products: []trade.ProductCode{"FDAX", "FESX"}}
	for want, set := range map[string]all{
		`"Acme" differs from "ACME"`:           {"Acme": fesx},
		`"new" differs from "NEW"`:             {"NEW": fesx, "new": fesx},
		"stands for the firm":                  {"(Firm)": fesx},
		"no product FEXS (did you mean FESX?)": {"": {{Product: "FEXS"}}},
	} {
		_, err := d.book.SetLimitsWith(d.call, set, known)
		d.refused(limits.ErrInvalid)(err)
		d.equal(strings.Contains(err.Error(), want), true)
	}
	d.refused(limits.ErrInvalid)(d.book.SetStop(d.call, "acme", true))
	d.refused(limits.ErrInvalid)(d.book.SetStop(d.call, "(firm)", true))
	// A product that has left the market does not lock its account's other rows.
	d.ok(d.book.SetLimitsWith(d.call, all{"ACME": {{Product: "FOLD"}, {Product: "FESX"}}}, known))

	found, err := d.book.FindAccounts(d.call, limits.AccountQuery{NamePart: "cm"})
	d.must(err)
	d.equal(len(found), 1)
	found, err = d.book.FindAccounts(d.call, limits.AccountQuery{NamePart: "x"})
	d.must(err)
	d.equal(len(found), 0)
}

func TestLimitsChangedMeanwhile(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"FESX","max_daily_quantity":5}`)
	type all = map[trade.Account][]limits.Limit
	asRead := limits.SetOptions{Before: all{"A": d.account("A").Limits}}
	for range 2 {
		d.ok(d.book.SetLimitsWith(d.call, all{"A": {{Product: "FDAX"}}}, asRead))
	}
	d.refused(limits.ErrConflict)(d.book.SetLimitsWith(d.call, all{"A": {{Product: "FGBL"}}}, asRead))

	twice := limits.SetOptions{Before: all{"A": {{Product: "FDAX"}, {Product: "FDAX"}}}}
	_, err := d.book.SetLimitsWith(d.call, all{"A": {{Product: "FGBL"}}}, twice)
	d.refused(limits.ErrInvalid)(err)
	d.equal(err, "account A: limits_before: limits[0] and limits[1] are both for FDAX")
}

func TestColleaguesClient(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	d.set("B", `{"product":"*","max_daily_quantity":7777}`)
	bob := d.broker("A").because("cross")
	d.refused(limits.ErrForbidden)(bob.try(crossing("a", "A", "B", 1)))
	bob.call.MayFace = func(a trade.Account) bool { return a == "B" }
	d.refused(limits.ErrForbidden)(bob.try(block("a", "B", "BUY", 1)))
	d.refused(limits.ErrForbidden)(bob.try(strings.Replace(crossing("a", "A", "B", 1), "SELL", "BUY", 1)))
	oneLot := strings.Replace(
		crossing("a", "A", "B", 50),
		`50,"account":"A"}`,
		`1,"account":"A"},{"side":"BUY","quantity":49}`,
		1,
	)
	d.refused(limits.ErrForbidden)(bob.try(oneLot))
	d.refused(limits.ErrForbidden)(d.book.Account(bob.call, "B"))

	var seen []any
	note := func(answer any, err error) {
		d.must(err)
		seen = append(seen, answer)
	}
	for range 2 {
		note(bob.reserve(crossing("a", "A", "B", 7000)), nil)
	}
	note(bob.reserve(crossing("b", "A", "B", 1000), trade.DailyLimitExceeded), nil)
	note(d.book.AskOverride(bob.call, bob.request(crossing("b", "A", "B", 1000))))
	d.equal(d.approve("b").Breaches[0].Bound, 7777)
	note(d.book.Overrides(bob.call))
	note(bob.reserve(crossing("b", "A", "B", 1000), trade.Overridden), nil)
	note(d.book.Confirm(bob.call, "b", "1"))
	note(bob.tryExecution(and(crossing("c", "A", "B", 5), `"tes_id":"2"`)))
	stillOpen, _, err := d.book.OpenReservations(bob.call, limits.OpenQuery{})
	note(stillOpen, err)
	d.equal(len(stillOpen), 1)
	note(d.book.ReleaseWith(bob.call, "a", plainly))

	text, err := json.Marshal(seen)
	d.must(err)
	for _, secret := range []string{"7777", "8000", "max_daily"} {
		if strings.Contains(string(text), secret) {
			t.Errorf("the broker sees %s in %s", secret, text)
		}
	}
	d.equal(d.used("B"), "FESX 0/1005 0/58290000")
	d.equal(d.search(limits.Query{Code: trade.DailyLimitExceeded})[0].Verdict.Reasons[0].Bound, 7777)
}

func TestABrokerSeesNoFigureOfTheFirm(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("", `{"product":"*","max_trade_quantity":7777,"max_daily_quantity":8888}`)
	d.set("A", `{"product":"*"}`)
	bob := d.broker("A").because("roll")
	seen := []any{
		bob.reserve(block("a", "A", "BUY", 7500), trade.LimitNearlyUsed),
		bob.reserve(block("b", "A", "BUY", 9000), trade.TradeLimitExceeded, trade.DailyLimitExceeded),
		bob.look(`{`+outright("FESX", "5800", 9000)+`}`, trade.TradeLimitExceeded),
	}
	asked, err := d.book.AskOverride(bob.call, bob.request(block("b", "A", "BUY", 9000)))
	d.must(err)
	d.equal(d.approve("b").Breaches[0].Bound, 7777)
	seen = append(seen, asked, bob.reserve(block("b", "A", "BUY", 9000), trade.Overridden))
	for _, e := range d.search(limits.Query{}) {
		shown, _ := bob.call.Visible(&e)
		seen = append(seen, shown)
	}
	text, err := json.Marshal(seen)
	d.must(err)
	for _, secret := range []string{"7777", "8888", "16500", "1388"} {
		if strings.Contains(string(text), secret) {
			t.Errorf("the broker sees %s in %s", secret, text)
		}
	}
	bob.call.Auditor = true
	d.equal(bob.look(`{`+outright("FESX", "5800", 9000)+`}`, trade.TradeLimitExceeded).Reasons[0].Bound, 7777)
}

func TestAVersionThatNobodyCanWriteIsNotKept(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	if kept, err := d.book.KeepRefdata(limits.Call{}, "unwritten", nil); kept || err == nil {
		t.Errorf("kept: %v, %v", kept, err)
	}
}

func TestTheFirmBindsACheckWithoutAnAccount(t *testing.T) {
	d := open(t, limits.Options{})
	plain := func(quantity int) string { return `{` + outright("FESX", "5800", quantity) + `}` }
	d.equal(d.book.BindsEveryCheck(), false)
	d.set("", `{"product":"FESX","max_trade_quantity":100,"max_daily_quantity":50}`)
	d.equal(d.book.BindsEveryCheck(), true)
	d.equal(d.look(plain(100)).LimitsChecked, false)
	d.look(plain(101), trade.TradeLimitExceeded)
	d.look(and(plain(101), `"sides":[{"side":"BUY","quantity":101},{"side":"SELL","quantity":101}]`), trade.TradeLimitExceeded)
	d.set("", ``)
	d.ok(d.book.SetStop(d.call, "", true))
	d.equal(d.book.BindsEveryCheck(), true)
	d.look(plain(1), trade.AccountStopped)
}

// testVersions is what a dialog needs in order to act only on what it showed.
func testVersions(d *desk) {
	ifAt := func(version int64) limits.Call {
		call := d.because("why").call
		call.IfVersion = &version
		return call
	}
	rows := map[trade.Account][]limits.Limit{"A": {{Product: "*"}}}
	d.ok(d.book.SetLimitsWith(ifAt(0), rows, limits.SetOptions{}))
	rows["A"][0].Product = "FESX"
	d.refused(limits.ErrConflict)(d.book.SetLimitsWith(ifAt(0), rows, limits.SetOptions{}))

	shown, err := d.book.SetStop(d.call, "A", true)
	d.must(err)
	newer, err := d.book.SetStop(d.as("ralf").at(morning.Add(time.Hour)).call, "A", true)
	d.must(err)
	d.equal([]any{newer.Stop.By, newer.Stop.Since.Equal(morning)}, "[ralf true]")
	d.refused(limits.ErrConflict)(d.book.SetStop(ifAt(shown.Version), "A", false))
	d.refused(limits.ErrConflict)(d.book.RemoveAccount(ifAt(shown.Version), "A"))
	for range 2 {
		d.ok(d.book.SetStop(ifAt(newer.Version), "A", false))
	}

	d.reserve(block("a", "A", "BUY", 1))
	reserved, err := d.book.Reservation(d.call, "a")
	d.must(err)
	confirmed, err := d.book.Confirm(d.call, "a", "1")
	d.must(err)
	amendment := and(block("b", "A", "BUY", 2), `"replaces":"a"`)
	d.refused(limits.ErrConflict)(d.book.ReleaseWith(ifAt(reserved.Version), "a", plainly))
	d.refused(limits.ErrConflict)(d.book.Reserve(ifAt(reserved.Version), d.request(amendment)))
	d.must(d.book.Reserve(ifAt(confirmed.Version), d.request(amendment)))
	d.refused(limits.ErrConflict)(d.book.ReleaseWith(ifAt(confirmed.Version), "a", plainly))
	d.refused(limits.ErrConflict)(d.book.ReleaseWith(d.call, "a", limits.ReleaseOptions{IfState: trade.Reserved}))
}

func TestAnAccountKeepsItsDetails(t *testing.T) {
	d := open(t, onFile(t))
	rows := map[trade.Account][]limits.Limit{"A": nil}
	entry := func(c trade.Clearing) limits.SetOptions {
		return limits.SetOptions{Entry: map[trade.Account]trade.Clearing{"A": c}}
	}
	d.refused(limits.ErrInvalid)(d.book.SetLimitsWith(d.call, rows, entry(trade.Clearing{ClearingAccount: "Z"})))
	d.ok(d.book.SetLimitsWith(d.call, rows, entry(trade.Clearing{ClearingAccount: "a1"})))
	names := limits.SetOptions{ClearingAccounts: map[trade.Account][]string{"A": {" P1 "}}}
	d.ok(d.book.SetLimitsWith(d.call, rows, names))
	d.set("A", `{"product":"*"}`)
	a := d.reopen(func(*limits.Options) {}).account("A")
	d.equal([]any{a.Entry.ClearingAccount, a.ClearingAccounts}, "[A1 [P1]]")
}

func testDuplicates(d *desk) {
	d.set("A", `{"product":"*"}`)
	d.set("B", `{"product":"*"}`)
	warns := func(d *desk, body string) bool { return d.look(body).Has(trade.PossibleDuplicate) }
	d.equal(d.reserve(block("a", "A", "BUY", 5)).Has(trade.PossibleDuplicate), false)
	twin := block("b", "A", "BUY", 5)
	d.equal(d.look(twin).Warnings[0].Actual, "a")
	d.equal(warns(d.at(morning.Add(10*time.Minute)), twin), true)
	d.equal(warns(d.at(morning.Add(11*time.Minute)), twin), false)
	for _, other := range []string{
		block("a", "A", "BUY", 5),
		block("b", "B", "BUY", 5),
		block("b", "A", "SELL", 5),
		block("b", "A", "BUY", 6),
		strings.Replace(twin, "5800", "5801", 1),
		strings.Replace(twin, "2027-03", "2027-06", 1),
		and(twin, `"replaces":"a"`),
	} {
		d.equal(warns(d, other), false)
	}
	d.ok(d.book.ReleaseWith(d.call, "a", plainly))
	d.equal(d.reserve(twin).Has(trade.PossibleDuplicate), false)
	executed := d.execute(done("", "1", "A", "BUY", 5))
	d.equal(executed.Has(trade.PossibleDuplicate), true)
}

func TestCheckAnswersAsAReservationWould(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d.set("B", `{"product":"*"}`)
	bob := d.broker("A")
	bob.reserve(block("a", "A", "BUY", 60))
	d.equal(bob.look(block("a", "A", "BUY", 60)).State, trade.Reserved)

	amendment := and(block("b", "A", "BUY", 1), `"replaces":"a"`)
	d.ok(d.book.Confirm(d.call, "a", ""))
	bob.look(amendment, trade.NotPermitted)
	d.look(amendment)
	d.broker("B").look(and(block("b", "B", "BUY", 1), `"replaces":"a"`), trade.NotPermitted)
}

func testTally(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d.reserve(block("a", "A", "BUY", 30))
	tally := d.book.Tally()
	var broken []int
	for _, row := range []string{
		block("a", "A", "BUY", 30),
		block("b", "A", "BUY", 60),
		block("c", "A", "BUY", 11),
		and(block("d", "A", "BUY", 40), `"replaces":"a"`),
		block("e", "A", "BUY", 1),
	} {
		reasons, err := tally.Add(d.call, d.request(row))
		d.must(err)
		broken = append(broken, len(reasons))
	}
	d.equal(broken, "[0 0 1 0 1]")
	d.equal([]any{d.used("A"), d.state("a")}, "[FESX 30/0 1740000/0 RESERVED]")
}
