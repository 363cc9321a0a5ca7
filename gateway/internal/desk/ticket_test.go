//go:build unix

package desk_test

import (
	"flag"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

var readmePicture = flag.String("readme", "", "`file` to put the README's screenshot in")

const morning = "2026-12-15T11:00:00+01:00"

// serveCases serves the data of the known cases, in which FESX Mar27 settled at 5800.
func serveCases(t *testing.T, args ...string) *proctest.Gateway {
	t.Helper()
	return proctest.Serve(t, append([]string{"--refdata", casetest.Refdata(t), "--clock", morning}, args...)...)
}

func TestTicketFromTheKeyboardAlone(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.verdict("No trade yet")
	p.see("#data", "Tue 15 Dec 2026", "Gaps in")
	p.see("#clock", "11:0")
	p.shoot("blank")

	p.keys("\t\toes")
	p.see(".picks [aria-selected=true]", "OES")
	p.keys("x")
	p.see(".picks [aria-selected=true]", "OESX")
	p.keys("\tmar")
	p.see(".picks [aria-selected=true]", "Mar27", "Fri 19 Mar 2027")
	p.keys("\t58")
	p.see(".picks", "5800")
	p.shoot("strikes")
	p.keys(kb.ArrowDown + "\tc\t")
	p.wantField("strike", "5800")
	p.verdict("Incomplete", "Still needs quantity, price", "Minimum size 1,500", "Previous settlement")

	p.keys("b" + kb.Enter + "1500" + kb.Enter + "185")
	p.verdict("Accept", "Buy OESX Mar27 5800 C 1,500 @ 185")
	p.shoot("option")
	// In floats, 185 + 0.1 + 0.1 + 0.1 is not 185.3.
	p.keys(kb.ArrowUp + kb.ArrowUp + kb.ArrowUp)
	p.verdict("Accept", "@ 185.3 ")

	p.fill("product=FESX price=5801,5 quantity=2000")
	p.verdict("Accept", "Buy FESX Mar27 2,000 @ 5801.5")
	p.gone(field("strike"))
	p.fill("quantity=2.500 agreed_at=1050 expiry=H27 price=5,801.25")
	p.verdict("Accept", "Buy FESX Mar27 2,500 @ 5801.25")
	p.wantField("quantity", "2,500")
	p.wantField("agreed_at", "10:50")
	p.wantField("expiry", "Mar27")
	p.fill("quantity=2.5k price=5,801")
	p.verdict("Incomplete", `Price "5,801" could be 5801 or 5.801`)

	const unnamed = `[...document.querySelectorAll('input, select, textarea, button')].filter(e => e.checkVisibility() && !(e.ariaLabel || e.innerText || e.labels[0]?.innerText))`
	if p.holds(unnamed + ".length") {
		t.Error("a control has no name")
	}
}

func TestLineAndOneClickFixes(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.press("OESX Mar27")
	p.verdict("Accept", "OESX Mar27 5800 C 1,500 @ 185", "109.68… – 265.77…")
	p.line("FESX Mar27 500")
	p.verdict("Incomplete", "Price is missing")
	p.keys(" @ 5900")
	p.verdict("Reject", "2 reasons", "BELOW_MIN_SIZE", "PRICE_ABOVE_INTERVAL", "8.24 above", "5708.56 – 5891.76", "10 h 5")
	p.wantField("expiry", "Mar27")
	p.await(script(`document.querySelector(%s).ariaInvalid === 'true'`, field("price")))
	edges := func(selector string) string {
		return script(`document.querySelector(%s).getBoundingClientRect()`, ".total "+selector)
	}
	if !p.holds(edges(".bar.known") + ".right < " + edges(".bar.assumed") + ".right && " + edges(".bar.assumed") + ".right < " + edges(".needle") + ".left") {
		t.Error("the picture does not show, from left to right, what is certain, what is assumed, and the price")
	}

	p.press("Use 5891.76")
	p.verdict("Reject", "1 reason", "inside")
	p.ctrl(".")
	p.verdict("Accept", "FESX Mar27 2,000 @ 5891.76", "ASSUMED_PARAMETER")
	p.await(`document.querySelector('#line').value === ''`)
	p.click("summary", "Each rule")
	p.see("#explanation", "5800 ± 80")
	p.shoot("accept")

	// This price has more digits than a float holds.
	p.line("FESX Mar27 2000 @ 9999999999.00000001 tags.a.b=c")
	p.verdict("Reject", "OFF_TICK", "Price 9999999999.00000001 ", "9999994107.24000001 above, off the scale")
	p.wantField("tags.a.b", "c")
	p.shoot("far")

	p.line("FESX Mar26 2000 @ 5800")
	p.verdict("Reject", "CONTRACT_EXPIRED")
	p.press("Use Dec26")
	p.wantField("expiry", "Dec26")
}

func TestEveryTradeType(t *testing.T) {
	p := open(t, serveCases(t).URL)
	const fesx, bund = "product=FESX expiry=Mar27 price=5800 ", "product=FGBL expiry=Mar27 price=131 quantity=100 side=b "
	const reference = "reference.side=s reference.id=R-1 reference.currency=eur "
	for _, c := range []struct{ name, fields, verdict, shows string }{
		{"Block", fesx + "quantity=2000", "Accept", "FESX Mar27 2,000 @ 5800"},
		{"EnLight", "product=PGHN expiry=Mar27 strike=1000 put_call=c quantity=150 price=50", "Accept", "EnLight PGHN Mar27 1000 C"},
		{"QTPIP", fesx + "quantity=2000", "Can't tell", "TYPE_NOT_ADMITTED"},
		{"TAM", "product=TESX expiry=Dec27 quantity=1000 price=12.5 index_level=5800", "Accept", "TAM TESX"},
		{"EFP-F", bund + reference + "reference.kind=b reference.isin=DE0001102580", "Accept", "EFP-F Buy FGBL"},
		{"EFP-I", fesx + "quantity=1000 side=b " + reference +
			"reference.kind=b reference.value=58000000 reference.index_members=12 reference.members_value_percent=90", "Accept", "EFP-I Buy FESX"},
		{"EFS", bund + reference + "reference.kind=r reference.master_agreement=ISDA reference.start=2026-12-17 reference.end=2036-12-17", "Accept", "EFS Buy FGBL"},
		{"Vola", fesx + "quantity=1000 side=s option.product=OESX option.expiry=Mar27 option.strike=5800 option.put_call=c option.side=b option.quantity=2000",
			"Accept", "Futures that hedge"},
	} {
		p.press("New ticket")
		p.click(".types label", c.name)
		p.fill(c.fields)
		p.verdict(c.verdict, c.shows)
		p.shoot("type-" + c.name)
	}
	// What belongs to the last type only must not travel on unseen.
	p.click(".types label", "Block")
	p.verdict("Reject", "1 reason", "BELOW_MIN_SIZE")
}

func TestPartsOfATicket(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.line("OESX Mar27 5800 C 1500 @ 185")
	p.verdict("Accept")
	p.press("+ Leg")
	p.verdict("Incomplete", "leg 2 strike, leg 2 call or put")
	p.fill("legs[1].expiry=Mar27 legs[1].strike=5600 legs[1].put_call=p legs[0].price=185 legs[1].price=105 price=90")
	p.verdict("Reject", "LEG_PRICES_MISMATCH")
	p.press("Use 80")
	p.press("+ Hedge")
	p.fill("hedge.side=s hedge.quantity=1200 hedge.product=FESX hedge.expiry=Mar27 hedge.price=5800")
	p.verdict("Accept", "Sell COMBO+U at -80", "(+1 OESX Mar27 5800 C −1 OESX Mar27 5600 P) 1,500 @ 80 vs FESX Mar27", "Hedge 5800 inside")
	p.shoot("strategy")
	p.do(chromedp.EmulateViewport(960, 800))
	p.shoot("half-screen")
	if p.holds(`(main => main.scrollWidth > main.clientWidth)(document.querySelector('main'))`) {
		t.Error("the ticket does not fit half a screen")
	}
	p.press("− Hedge")
	p.press("Remove leg 1")
	p.wantField("strike", "5600")
	p.verdict("Accept", "Sell OESX Mar27 5600 P 1,500 @ 105")

	p.line("FESX Mar27 4000 @ 5800")
	p.verdict("Accept", "4,000")
	p.press("+ Side")
	p.fill("sides[1].quantity=2000")
	p.verdict("Reject", "SIDES_UNBALANCED")
	p.press("+ Side")
	p.fill("sides[2].quantity=2000")
	p.verdict("Accept")
	p.shoot("sides")

	p.line("FESX 2027-02-10 2000 @ 5800")
	p.verdict("Reject", "UNKNOWN_CONTRACT")
	p.press("+ Flexible")
	p.verdict("Accept", "FESX flex 2027-02-10")
}

func TestVegaBecomesContracts(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.fill("product=EVAR expiry=Mar27")
	p.keys(kb.Escape)
	p.click("#ticket label", "Vega")
	// Eurex's published example.
	p.keys("100.000\t26\t15\t7")
	p.see("#ticket", "3,606 contracts", "The price needs")
	p.keys("\t13.54\t20\t1\t0")
	p.see("#ticket", "at 3046.0881")
	p.wantField("quantity", "3,606")
	p.wantField("price", "3046.0881")
	p.verdict("Reject", "OUTSIDE_WINDOW", "Not open yet")
	p.shoot("variance")
	p.press("Judge at 18:30")
	p.see("#window", "2 h 30 min")

	// Another volatility changes the size and the price together, and a size without a price has none.
	p.retype(field("variance.volatility"), "25")
	p.see("#verdict", "3,750 @ 3018.8881")
	p.retype(field("variance.armvm"), kb.Backspace)
	p.retype(field("variance.volatility"), "20")
	p.wantField("quantity", "4,688")
	p.verdict("Incomplete", "Still needs price")

	// Another month has other observations.
	p.fill("expiry=Jun27")
	p.verdict("Incomplete", "Still needs quantity, price")
	p.wantField("variance.observations", "")
	p.wantField("variance.volatility", "20")
}

func TestNoVerdictOutlivesItsTicketOrItsGateway(t *testing.T) {
	t.Parallel()
	g := serveCases(t)
	p := open(t, g.URL)
	p.line("FESX Mar27 2000 @ 5800")
	p.verdict("Accept")

	g.Signal(syscall.SIGSTOP)
	p.fill("price=58000")
	if text := p.text("#verdict"); strings.Contains(text, "Accept") {
		t.Errorf("a changed ticket shows %q", text)
	}
	g.Signal(syscall.SIGCONT)
	p.verdict("Likely slip", "@ 58000")

	// The market moves there, and the untouched ticket follows.
	p.fill("price=5950")
	p.verdict("Can't tell", "@ 5950")
	g.Must(http.StatusOK, "POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_low":"5790","day_high":"5960"}]`)
	p.verdict("Accept", "5790 – 5960")

	g.Kill()
	p.verdict("No verdict")
	p.see("#trouble", "does not answer")
	p.shoot("unreachable")
	p.line("FESX Mar27 2500 @ 5800")
	p.verdict("No verdict")
	g.Restart()
	p.verdict("Accept", "2,500")
	p.gone("#trouble")
}

func TestAnotherMomentOnAClosedDay(t *testing.T) {
	p := open(t, proctest.Serve(t, "--demo", "--clock", "2026-12-25T23:30:00+01:00").URL)
	p.see("#demo", "Every price here is made up")
	p.line("FESX Mar27 2000 @ 5801.5 for ACME")
	p.verdict("Reject", "MARKET_CLOSED", "Demo prices")
	p.shoot("closed")
	p.click("#closed button", "Judge at an open moment")
	p.verdict("Accept", "As at Mon 28 Dec 2026 11:00", "11 h 00 min")
	p.see("#not-now", "Mon 28 Dec 2026 at 11:00")
	p.see("#reserve-note", "Only a trade judged now")
	p.await(`document.querySelector('#reserve').disabled && document.title.includes('NOT NOW')`)
	p.shoot("not-now")
	p.paste("FESX Mar27 3000 @ 5800\nFESX Mar27 500 @ 5800\n")
	p.see("#blotter-note", "as at Mon 28 Dec 2026 11:00; 1 rejected")
	p.click("#grid td", "FESX Mar27 3000")
	p.press("Open on the ticket")
	p.verdict("Accept", "3,000")
	p.press("Back to now")
	p.verdict("Reject", "MARKET_CLOSED")
	p.gone("#not-now")
	p.click("#findings button", "Judge at an open moment")
	p.verdict("Accept", "As at Mon 28 Dec 2026 11:00")
	p.click("#data", "")
	p.see("#data-details", "the demo market")
	p.shoot("data")
}

func TestStaleDataShowsItsOwnDay(t *testing.T) {
	p := open(t, proctest.Serve(t, "--refdata", casetest.Refdata(t), "--clock", "2027-06-02T11:00:00+02:00").URL)
	p.see("#stale", "no prices for Wed 2 Jun 2027")
	p.see("#data", "Data for Tue 1 Jun 2027", "Stale")
	p.press("Judge on a day with prices")
	p.see("#not-now", "Tue 1 Jun 2027 at 11:00")
}

func TestSummerTimeIsFrankfurts(t *testing.T) {
	p := open(t, proctest.Serve(t, "--demo", "--clock", "2026-07-15T20:30:00Z").URL)
	p.see("#clock", "22:3")
	p.line("FESX Dec26 2000 @ 5800")
	p.verdict("Reject", "OUTSIDE_WINDOW", "02:15 – 22:00")
	p.click("#findings button", "Judge at an open moment")
	p.see("#answer", "As at Wed 15 Jul 2026 11:00", "11 h 00 min")
}

func TestReadmePicture(t *testing.T) {
	if *readmePicture == "" {
		t.Skip("no -readme file is given")
	}
	g := proctest.Serve(t, "--demo", "--clock", morning)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_daily_quantity":20000}]}`)
	g.Must(http.StatusOK, "POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_low":"5768","day_high":"5851"}]`)
	g.Must(http.StatusCreated, "POST", "/v1/trades", `{"id":"T-1041","product":"FESX","expiry":"2027-03","side":"SELL","quantity":2500,"price":"5812","account":"ACME"}`)
	p := open(t, g.URL)
	p.line("buy SX5E Mar27 5800/6000 CS 2000 @ 8.5 vs 5812 17d for ACME")
	p.verdict("Likely slip", "did you mean 85?", "for ACME")
	p.see("#own-reservations", "T-1041")
	write(t, *readmePicture, p.screenshot("light"))
}

func TestPicksAndTheThemeByMouse(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.click(field("product"), "")
	p.click(".picks li", "FESX")
	p.wantField("product", "FESX")
	p.gone(".picks")
	p.click(field("expiry"), "")
	p.click(".picks li", "Mar27")
	p.verdict("Incomplete", "Still needs quantity, price", "5708.56 – 5891.76")

	const background = `getComputedStyle(document.body).backgroundColor`
	system := run(p, chromedp.Evaluate[string](background))
	p.click("#theme", "")
	p.do(chromedp.Reload())
	p.verdict("Incomplete")
	p.await(script(background+` !== %s`, system))
	p.click("#theme", "")
	p.await(script(background+` === %s`, system))
}

func TestAListGoesWithItsField(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.line("FESX Mar27 2000 @ 5800 for ACME")
	p.wantField("account", "ACME")
	p.press("+ Leg")
	p.retype(field("legs[1].product"), "O")
	p.see(".picks [aria-selected=true]", "O")
	// Not every browser tells a field that is removed that it has lost the focus.
	p.holds(`addEventListener('blur', event => event.stopPropagation(), true)`)
	p.ctrl("z")
	p.ctrl("z")
	p.gone(field("legs[1].product"))
	p.retype(field("account"), "\t")
	got := run(p, chromedp.Evaluate[string](script(`document.querySelector(%s).value`, field("account"))))
	if got != "ACME" {
		t.Errorf("the account is %q", got)
	}
}

func TestALegsChoicesAreLegibleOnASmallScreen(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.do(chromedp.EmulateViewport(1024, 768))
	p.line("OESX Mar27 5800/6000 CS 2000 @ 80")
	p.wantField("legs[1].side", "SELL")
	clipped := run(p, chromedp.Evaluate[[]string](`[...document.querySelectorAll('#ticket select')].filter(select => {
		const shown = select.offsetWidth;
		select.style.width = 'max-content';
		return select.offsetWidth > shown;
	}).map(select => select.name)`))
	if len(clipped) > 0 {
		t.Errorf("%q are clipped", clipped)
	}
}

func TestTheCaretStaysWhileTheBookMoves(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, g.URL)
	p.line("buy FESX Mar27 2000 @ 5800 for ACME")
	p.verdict("Accept")
	p.retype(field("price"), "581"+kb.ArrowLeft)
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 4500))
	p.see("#own-reservations", "T-1")
	p.see("#findings", "DAILY")
	p.keys("0")
	p.verdict("Reject", "@ 5801")
}
