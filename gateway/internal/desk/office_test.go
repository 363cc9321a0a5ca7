//go:build unix

package desk_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func fesxForACME(id string, quantity int) string {
	const form = `{"id":%q,"product":"FESX","expiry":"2027-03","side":"BUY","quantity":%d,"price":"5800","account":"ACME"}`
	return fmt.Sprintf(form, id, quantity)
}

func TestAnApprovalShowsTheUseAsItStands(t *testing.T) {
	f := serveFirm(t)
	f.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 4000))
	f.Key = f.keys["anna"]
	f.Must(http.StatusCreated, "POST", "/v1/overrides", `{"reason":"roll","trade":`+fesxForACME("T-2", 7000)+`}`)
	rita := f.open(t, "rita", "risk")
	rita.press("Approve T-2")
	rita.see("dialog", "bought 11")
	f.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-3", 5000))
	rita.see("dialog", "bought 16")
	rita.answer("collateral is in")

	rita.press("Withdraw T-2")
	rita.answer("collateral is not in")
	rita.see("#overrides", "None")
	f.Must(http.StatusUnprocessableEntity, "POST", "/v1/trades", fesxForACME("T-2", 7000))
}

func TestTheLimitsFormSavesOnlyWhatWasMeant(t *testing.T) {
	g := serveCases(t)
	p := open(t, g.URL+"/#risk")
	p.press("Add an account")
	p.keys("ACME\tfes" + kb.Escape)
	p.gone(".picks")
	p.keys(kb.Backspace + kb.Backspace + kb.Backspace + "Index futures" + kb.Enter)
	p.await(`document.activeElement.value === 'Index futures'`)
	p.keys(kb.Enter)
	p.see("dialog", "give a limit, or tick")
	g.Must(http.StatusNotFound, "GET", "/v1/accounts/ACME", "")
	p.click("dialog label", "No limit")
	p.answer("")
	if held := g.Must(http.StatusOK, "GET", "/v1/accounts/ACME", ""); !strings.Contains(held, `"class":"INDEX_FUTURE"`) {
		t.Errorf("the account is %s", held)
	}
}

func TestAStaleResumeLiftsNoNewerStop(t *testing.T) {
	g := serveWithACME(t)
	g.Must(http.StatusOK, "PUT", "/v1/stop", `{"reason":"a drill"}`)
	p := open(t, g.URL+"/#risk")
	p.press("Resume all trading")
	p.see("dialog", "a drill")
	g.Must(http.StatusOK, "DELETE", "/v1/stop", `{"reason":"over"}`)
	g.Must(http.StatusOK, "PUT", "/v1/stop", `{"reason":"runaway algo"}`)
	p.keys("the drill is over" + kb.Enter)
	p.see("dialog", "Another stop stands now", "runaway algo")
	if state := g.Must(http.StatusOK, "GET", "/v1/stop", ""); !strings.Contains(state, `"stopped":true`) {
		t.Errorf("the firm is %s", state)
	}
}

func TestRiskEditsEveryKindOfLimit(t *testing.T) {
	g := serveWithACME(t)
	var others []string
	for i := range 40 {
		others = append(others, fmt.Sprintf(`{"account":"C-%02d","limits":[{"product":"*"}]}`, i))
	}
	g.Must(http.StatusOK, "PUT", "/v1/limits", `{"accounts":[`+strings.Join(others, ",")+`]}`)
	p := open(t, g.URL+"/#risk")

	// New data moves neither the focus, nor the scroll, nor selected text.
	p.await(`(button => (button.focus(), getSelection().selectAllChildren(button.closest('tr').firstChild), true))(
		document.querySelector('[aria-label="Edit C-39"]'))`)
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 3000))
	p.see("#accounts", "50 %")
	if !p.holds(`document.activeElement.ariaLabel === 'Edit C-39' && getSelection().toString() === 'C-39' &&
		document.querySelector('#accounts .scrolls').scrollTop > 0`) {
		t.Error("the table lost its focus, selection or scroll")
	}

	p.retype("#find-account", "acm")
	p.gone(`[aria-label="Edit C-39"]`)
	p.press("Edit ACME")
	p.retype("dialog [name=max_daily_quantity]", "8k")
	p.press("+ Row")
	p.keys("bond\t\t\t250m\t1.5bn\teur\t\t \t2%\tf\tCHF=1,07\t\t ")
	p.see("dialog", "contracts in a day 6,000 → 8,000")
	p.click("dialog summary", "Defaults for T7")
	p.retype("dialog [name=clearing_account]", "A1")
	p.retype("dialog [name=known]", "ACME-EUR, A7")
	p.shoot("limits")
	p.click("dialog button", "Save")
	p.gone("dialog")
	held := g.Must(http.StatusOK, "GET", "/v1/accounts/ACME", "")
	for _, want := range []string{`"max_daily_quantity":8000`, `"class":"BOND_FUTURE"`, `"max_trade_notional":"250000000"`,
		`"max_daily_notional":"1500000000"`, `"max_price_deviation":"2%"`, `"collar_from":"FAIR_VALUE"`, `"CHF":"1.07"`,
		`"types":["BLOCK","QTPIP"`, `"clearing_account":"A1"`, `"ACME-EUR"`} {
		if !strings.Contains(held, want) {
			t.Errorf("the account lacks %s: %s", want, held)
		}
	}
	p.see("#journal td", "contracts in a day 6,000 → 8,000", "notional of a day EUR 1,500,000,000")

	p.press("Edit ACME")
	p.press("Remove the account")
	p.see("dialog", "Remove ACME?")
	p.answer("client has left")
	p.see("#accounts", "No account matches")
}

func TestFromADoneTradeToTheReconciledDay(t *testing.T) {
	g := serveWithACME(t)
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 2000))
	p := open(t, g.URL)
	p.line("buy FESX Mar27 5500 @ 5895 for ACME")
	p.verdict("Reject", "TRADE_LIMIT_EXCEEDED", "PRICE_ABOVE_INTERVAL")
	p.press("Record as done")
	p.answer("4711")
	p.verdict("Confirmed", "TES id 4711", "Breach")
	p.click("nav a", "Risk")
	p.see("#breaches", "5,500 @ 5895", "above the limit of 5")

	p.click("nav a", "Reconcile")
	p.see("#agreement", "0 of 1 trade", "T7 took it", "FESX")
	const extract = "tes_id,product,expiry,side,quantity,price,account\n" +
		"4711,FESX,2027-03,BUY,5500,5895,ACME\n4712,FESX,2027-03,BUY,2000,5800,ACME\n4713,FESX,2027-03,SELL,2400,5790,ACME\n"
	p.drop(write(t, filepath.Join(t.TempDir(), "t7.csv"), []byte(extract)))
	p.see("#reconciled", "Only at Eurex 1", "Matched 2", "To confirm", "To record")
	p.shoot("reconcile")
	p.press("Only at Eurex")
	p.await(`document.querySelectorAll('#reconciled tbody tr').length === 1`)
	p.press("Book what is listed")
	p.see("dialog", "To confirm: 1 trade", "To record: 1 trade")
	p.keys(kb.Enter)
	p.see("#toast", "2 trades booked")
	p.see("#extract-note", "Every trade agrees")
	p.see("#agreement", "2 of 3 trades")
	wantOpen(t, g)
}

func TestTheJournalSaysWhoDidWhatAndWhen(t *testing.T) {
	f := serveFirm(t)
	yesterday := strings.Replace(fesxForACME("T-1", 7000), "{", `{"tes_id":"1","at":"2026-12-14T15:00:00+01:00",`, 1)
	f.Must(http.StatusCreated, "POST", "/v1/executions?reason=forgotten", yesterday)
	f.Key = f.keys["anna"]
	f.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-2", 2000))
	f.Must(http.StatusOK, "POST", "/v1/trades/T-2/confirm", `{"tes_id":"77"}`)
	rita := f.open(t, "rita", "risk")
	rita.see("#breaches", "15:00 on Mon 14 Dec 2026", "7,000 @ 5800")

	rita.retype("#journal [name=account]", "acme")
	rita.click("#journal td", "Confirmed")
	rita.click("dialog button", "Correct TES id")
	rita.retype("dialog [name=tes_id]", "78\tmistyped"+kb.Enter)
	rita.see("dialog", "TES id 77 → 78", "Confirmed by anna")
}

func TestReconcilingAsksBeforeItBooks(t *testing.T) {
	g := serveWithACME(t)
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 2000))
	p := open(t, g.URL+"/#reconcile")
	const extract = "tes_id,product,expiry,side,quantity,price,account,Flag\n1,FESX,2027-03,BUY,2000,5801,ACME,X\n"
	p.drop(write(t, filepath.Join(t.TempDir(), "t7.csv"), []byte(extract)))
	p.press("Flag does not matter")
	p.press("It is T-1")
	p.press("Book what is listed")
	p.see("dialog", "To take Eurex's terms: 1 trade")

	// What the dialog showed is no longer what booking would do.
	g.Must(http.StatusOK, "DELETE", "/v1/trades/T-1", "")
	p.keys(kb.Enter)
	p.see("dialog", "nothing was booked")
	p.keys(kb.Escape)
	p.see("#extract-note", "does not agree")
}

func TestALooserLimitWaitsForASecondKey(t *testing.T) {
	f := serveFirm(t, "--four-eyes")
	rita := f.open(t, "rita", "risk")
	rita.see("#proposals", "ACME: FESX added: contracts in a trade 5,000")
	rita.gone(`#proposals [aria-label^=Approve]`)
	ralf := f.open(t, "ralf", "risk")
	ralf.click("#proposals button", "Approve")
	ralf.answer("seen the mandate")

	rita.press("Edit ACME")
	rita.retype("dialog [name=max_daily_quantity]", "20k")
	rita.answer("")
	rita.see("#toast", "Nothing has changed yet")
	ralf.see("#proposals", "contracts in a day 10,000 → 20,000")
	ralf.shoot("proposal")
	ralf.click("#proposals button", "Decline")
	ralf.answer("too much")
	rita.gone("#proposals")
	rita.see("#journal td", "Proposal declined", "too much")
	rita.see("#accounts", "10,000")
}

func TestLongListsComeInPages(t *testing.T) {
	g := serveCases(t)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	for i := range 201 {
		g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME(fmt.Sprintf("T-%03d", i), 2000+i))
	}
	p := open(t, g.URL+"/#risk")
	p.see("#reservations", "These are the oldest 200.")
	p.press("Show more")
	p.see("#reservations", "T-000", "T-200")

	p.see("#journal td", "T-200", "T-151")
	p.press("Older")
	p.see("#journal td", "T-150", "T-101")
	p.press("Newer")
	p.see("#journal td", "T-200")
}

func TestAnAccountThatHasChangedCannotBeRemovedFromItsOldLimits(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, g.URL+"/#risk")
	p.press("Edit ACME")
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_daily_quantity":1}]}`)
	p.see("dialog", "changed meanwhile")
	if p.holds(`[...document.querySelectorAll('dialog .buttons :enabled')].length > 1`) {
		t.Error("more than Cancel is on offer")
	}
}
