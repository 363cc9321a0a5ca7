//go:build unix

package desk_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

func TestABrokersMorningOnTheRealMarket(t *testing.T) {
	g := proctest.Serve(t, "--refdata", markettest.Folder(t), "--clock", markettest.Clock)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	p := open(t, g.URL)
	p.do(chromedp.EmulateViewport(1024, 768))
	p.press("OESX Mar16")
	p.verdict("Accept", "OESX Mar16")

	p.line("buy stoxx Dec 2k @ 3580 for ACME")
	p.verdict("Can't tell", "Passes if FESX has traded at", "on your screen")
	p.see("#ask-override", "Ask for an override")
	p.shoot("doubt")
	p.ctrl(".")
	p.keys("3578")
	p.verdict("Accept", "STATED_MARKET", "Your screen")
	// The level was that of FESX.
	p.fill("product=dax price=11300")
	p.verdict("Accept", "FDAX")
	p.gone("#level")

	p.line("buy OESX Mar16 3500/3700 CS 2000 @ 8.6 for ACME")
	p.verdict("Likely slip", "did you mean 86?", "Fair value", "delta 0.2", "off fair value")
	p.see("#read-back", "Buy 2,000 OESX Mar16 3500 call Sell 2,000 OESX Mar16 3700 call", "Buy BUL")
	p.shoot("slip")
	p.ctrl(kb.Enter)
	wantOpen(t, g)
	p.ctrl("i")
	p.verdict("Accept", "2,000 @ 8.6", "LIKELY_SLIP")
	// It was meant of that price alone.
	p.fill("price=860")
	p.verdict("Likely slip", "@ 860")
	p.ctrl(".")
	p.verdict("Accept", "2,000 @ 86")

	p.line("sell OESX Mar16 3400/3200 1x2 PS 2000 @ -15 vs 3495 8d")
	p.see("#read-back", "Sell 2,000 OESX Mar16 3400 put Buy 4,000 OESX Mar16 3200 put Buy 160 FESX Dec15 @ 3495",
		"Buy RBER+U at 15")
	if p.holds(`(main => main.scrollWidth > main.clientWidth)(document.querySelector('main'))`) {
		t.Error("the ticket does not fit 1024 px")
	}

	// A seller is told what she must do, and not what her buyer must.
	p.line("sell OESX Mar16 3500 C 2000 @ 150 vs sell 3488 50d")
	p.verdict("Likely slip", "Sell 1,000 FESX")
	p.await(script(`document.querySelector(%s).selectedOptions[0].text === 'Sell'`, field("hedge.side")))
	p.press("Use Buy")
	p.verdict("Accept", "Buy 1,000 FESX")

	p.line("buy DAI Mar16 88 C 2500 @ 2.66 vs sell 82.45 35d")
	p.verdict("Accept", "Sell 87,500 shares @ 82.45")
	p.wantField("shares.quantity", "87,500")

	p.line("buy VGZ5 2000 @ 3488 mkt 348")
	p.verdict("Accept", "348 is not used")

	p.line("OESX Mar16 3200/3700 RR 2000 @ 8.5")
	p.verdict("Incomplete", "put over")
	p.click("#line-note button", "")
	p.see("#read-back", "3200 put", "3700 call")
}

func TestTheJournalShowsACorrectionOfTheMarket(t *testing.T) {
	t.Parallel()
	g := serveCases(t)
	g.Must(http.StatusOK, "POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","day_high":5990},
		{"product":"FESX","expiry":"2027-03","day_high":5909,"correction":true}]`)
	p := open(t, g.URL+"/#risk")
	p.see("#journal td", "Market corrected", "FESX Mar27 day high 5990 → 5909")
}

func TestAStoreThatHasGoneBack(t *testing.T) {
	state := filepath.Join(t.TempDir(), "state.db")
	g := serveCases(t, "--state", state)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME/stop", `{"reason":"margin call"}`)
	p := open(t, g.URL)
	if err := os.Remove(state); err != nil {
		t.Fatal(err)
	}
	p.see("#incident", "until risk has looked")
	p.press("Review")
	p.see("dialog", "to be lost ACME")
	p.shoot("incident")
	p.answer("the file was deleted")
	p.gone("#incident")
}

func TestARestoredStoreDoesNotPassForTrading(t *testing.T) {
	state := filepath.Join(t.TempDir(), "state.db")
	g := serveCases(t, "--state", state)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	g.Kill()
	backup := must(os.ReadFile(state))(t)
	g = g.Restart()
	g.Must(http.StatusOK, "PUT", "/v1/stop", `{"reason":"runaway algo"}`)
	g.Stop()
	write(t, state, backup)
	p := open(t, g.Restart().URL+"/#risk")
	p.see("#switch", "may have lost a stop")
	p.press("Review")
	p.see("dialog", "which other stops were lost")
}
