//go:build unix

package desk_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

// firm is a gateway with keys, called as rita of risk, and with the account ACME.
type firm struct {
	*proctest.Gateway
	keysFile string
	keys     map[string]string
}

func serveFirm(t *testing.T, flags ...string) firm {
	t.Helper()
	f := firm{keysFile: filepath.Join(t.TempDir(), "keys.json"), keys: map[string]string{}}
	for _, args := range [][]string{{"rita", "--role", "risk"}, {"anna", "--role", "broker", "--accounts", "*"}, {"ralf", "--role", "risk"}, {"otto", "--role", "read-only"}} {
		secret := must(proctest.Command(t, append([]string{"keys", "add", "--keys", f.keysFile}, args...)...).Output())(t)
		f.keys[args[0]] = strings.TrimSpace(string(secret))
	}
	f.Gateway = serveCases(t, append(flags, "--keys", f.keysFile)...)
	f.Key = f.keys["rita"]
	status := http.StatusOK
	if slices.Contains(flags, "--four-eyes") {
		status = http.StatusAccepted
	}
	f.Must(status, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"FESX","max_trade_quantity":5000,"max_daily_quantity":10000},
		{"class":"BOND_FUTURE","max_daily_notional":"2500000000","currency":"EUR","max_price_deviation":"2%"}]}`)
	return f
}

func (f firm) open(t *testing.T, name, view string) *tab {
	t.Helper()
	p := open(t, f.URL+"/#"+view)
	p.answer(f.keys[name])
	p.see("#who", name)
	p.await(`document.querySelector('nav [aria-current]')`)
	return p
}

func TestKeyPrompt(t *testing.T) {
	t.Parallel()
	f := serveFirm(t)
	p := open(t, f.URL)
	p.keys("wrong" + kb.Enter)
	p.see("dialog", "unknown or revoked")
	p.shoot("key")
	p.answer(f.keys["otto"])
	p.see("#who", "otto")
	if p.holds(script(`(JSON.stringify(localStorage) + document.cookie + location + document.documentElement.outerHTML).includes(%s)`, f.keys["otto"])) {
		t.Error("the key is kept outside sessionStorage")
	}

	p.do(chromedp.Reload())
	p.click("nav a", "Risk")
	p.see("#accounts", "ACME")
	p.gone("#switch button, #accounts button, dialog")

	must(proctest.Command(t, "keys", "revoke", "otto", "--keys", f.keysFile).Output())(t)
	f.Signal(syscall.SIGHUP)
	p.see("dialog", "asks for a key")
	p.gone("#accounts")
	p.answer(f.keys["anna"])
	p.verdict("No trade yet")
	p.gone("#risk-link")
	p.press("Sign out")
	p.see("dialog", "asks for a key")
	if p.holds("sessionStorage.length") {
		t.Error("signing out kept the key")
	}
}

func TestReserveConfirmAndRelease(t *testing.T) {
	g := serveCases(t)
	p := open(t, g.URL+"/#risk")
	p.press("Add an account")
	p.answer("ACME\tfesx\t5000\t6k")
	p.see("#accounts", "ACME", "6,000")

	p.line("buy FESX Mar27 4000 @ 5801.5 for ACME")
	p.verdict("Accept", "limits checked for ACME")
	p.ctrl(kb.Enter)
	p.verdict("Reserved", "due by 11:")
	p.see("#own-reservations", "Buy FESX Mar27 4,000 @ 5801.5")
	p.shoot("reserved")

	p.click("#own-reservations button", "Amend")
	p.fill("quantity=4500")
	p.verdict("Accept", "4,500")
	p.click("#reserve", "Amend")
	p.verdict("Reserved", "4,500")
	id := run(p, chromedp.Value(chromedp.CSS(field("id"))))
	p.see("#own-reservations", id)
	p.click("#actions button", "Confirm")
	p.answer("778899")
	p.verdict("Confirmed", "TES id 778899")
	if got := g.Must(http.StatusOK, "GET", "/v1/trades/"+id, ""); !strings.Contains(got, `"state":"CONFIRMED"`) || !strings.Contains(got, `"price":"5801.5"`) {
		t.Errorf("the gateway holds %s", got)
	}
	p.gone("#own-reservations")

	p.press("The same again")
	p.fill("side=s")
	p.verdict("Accept", "Sell")
	p.wantField("id", "")
	p.click("#reserve", "Reserve")
	p.click("#own-reservations button", "Release")
	p.answer("client left")
	p.verdict("Released")
}

func TestOverrideTakesASecondKey(t *testing.T) {
	t.Parallel()
	f := serveFirm(t)
	f.Must(http.StatusOK, "PUT", "/v1/accounts/BOREAS", `{"limits":[{"product":"*","max_daily_quantity":5000}]}`)
	f.Must(http.StatusCreated, "POST", "/v1/trades",
		`{"id":"T-1","product":"FESX","expiry":"2027-03","side":"SELL","quantity":4500,"price":"5812","account":"BOREAS","agreed_at":"2026-12-15T10:00:00+01:00"}`)
	anna := f.open(t, "anna", "ticket")
	anna.line("T-2: buy FESX Mar27 6000 @ 5800 for ACME")
	anna.verdict("Reject", "TRADE_LIMIT_EXCEEDED", "Use 5,000")
	anna.press("Ask for an override")
	anna.answer("quarter-end roll")
	anna.see("#own-overrides", "Waiting")
	anna.shoot("override")

	rita := f.open(t, "rita", "risk")
	rita.see("#overrides", "6,000 @ 5800", "quarter-end roll")
	rita.see("#accounts", "90 %", "EUR 2.5 bn")
	rita.see("#reservations td", "T-1", "Overdue")
	rita.see("#journal td", "Override asked")
	rita.shoot("risk")
	rita.press("Approve T-2")
	rita.answer("collateral is in")
	rita.see("#overrides", "Approved by rita")

	anna.see("#own-overrides", "Approved by rita")
	anna.press("Open T-2")
	anna.verdict("Accept")
	anna.ctrl(kb.Enter)
	anna.verdict("Reserved", "OVERRIDDEN")
	rita.see("#accounts", "60 %")
	rita.see("#overrides", "None")
	rita.see("#journal td", "Override asked by anna and approved by rita")
	rita.see("#reservations", "T-2")
	rita.click("#only-overdue", "")
	rita.gone(`#reservations [aria-label="Confirm T-2"]`)
	rita.retype("#journal [name=id_part]", "-1")
	rita.await(`document.querySelectorAll('#journal tbody tr').length === 1`)
}

func TestKillSwitchNeedsAConfirmation(t *testing.T) {
	t.Parallel()
	f := serveFirm(t)
	stopped := func() bool { return strings.Contains(f.Must(http.StatusOK, "GET", "/v1/stop", ""), `"stopped":true`) }
	anna, rita := f.open(t, "anna", "ticket"), f.open(t, "rita", "risk")
	anna.line("buy FESX Mar27 2000 @ 5800 for ACME")
	anna.verdict("Accept", "for ACME")

	rita.press("Stop all trading")
	rita.see("dialog", "Stop trading for the whole firm?")
	rita.shoot("kill")
	rita.keys(kb.Enter)
	rita.press("Cancel")
	rita.gone("dialog")
	if stopped() {
		t.Fatal("trading was stopped without a confirmation")
	}
	rita.press("Stop all trading")
	rita.answer("runaway algo")
	if !stopped() {
		t.Fatal("trading was not stopped")
	}
	anna.see("#stopped", "by rita", "runaway algo")
	anna.verdict("Reject", "ACCOUNT_STOPPED")
	rita.see("#journal td", "Stopped", "runaway algo")
	rita.shoot("stopped")

	rita.press("Resume all trading")
	rita.answer("fixed")
	anna.verdict("Accept")
	rita.press("Stop ACME")
	rita.answer("margin call")
	rita.see("#accounts", "Stopped")
	anna.verdict("Reject", "ACCOUNT_STOPPED")
	rita.press("Resume ACME")
	rita.answer("margin is in")
	anna.verdict("Accept")
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `<img/src=x><i>a/b?c#d&amp;'"`
	quoted := string(must(json.Marshal(markup))(t))
	g := serveCases(t)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/"+url.PathEscape(markup), `{"limits":[{"product":"*"}],"reason":`+quoted+`}`)
	p := open(t, g.URL)
	p.fill("product=FESX expiry=Mar27 side=b quantity=2000 price=5800 account=<img")
	p.see(".picks", markup)
	p.keys(kb.ArrowDown + kb.Enter)
	p.fill("id=" + markup)
	p.verdict("Accept", markup)
	p.press("Reserve")
	p.verdict("Reserved", markup)

	p.click("nav a", "Risk")
	for _, panel := range []string{"#accounts", "#reservations", "#journal"} {
		p.see(panel, markup)
	}
	p.press("Release " + markup)
	p.see("dialog", markup)
	p.answer(markup)
	p.see("#toast", markup+" is released")

	p.paste("product\tquantity\tprice\t" + markup + "\n" + markup + "\t1\t1\t" + markup + "\n")
	p.see("#grid th", markup)
	p.see("#grid td", markup)
	if p.holds(`document.querySelectorAll('img').length !== 1`) {
		t.Error("text became an element")
	}
}

func TestAStopArrivesAsAnEvent(t *testing.T) {
	t.Parallel()
	g := serveCases(t)
	p := open(t, g.URL+"/#risk")
	p.see("#switch", "The firm is trading")
	// A heartbeat that is never answered is the last, so nothing polls from then on.
	p.holds(`(ask => window.fetch = (url, options) =>
		String(url).includes('v1/refdata') ? new Promise(() => window.unpolled = true) : ask(url, options))(fetch)`)
	p.await("window.unpolled")
	g.Must(http.StatusOK, "PUT", "/v1/stop", `{"reason":"runaway algo"}`)
	p.see("#switch", "runaway algo")
}
