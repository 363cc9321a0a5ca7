//go:build unix

package desk_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

const otherFirm trade.Trader = "XYZLOTRD002"

var demoDay = trade.DayOf(time.Date(2026, 12, 15, 11, 0, 0, 0, time.UTC))

// serveLinked is a gateway on the demo market, logged on to a stand-in whose bounds are 5700 and 5850.
// Other firms approve only when the test says so.
func serveLinked(t *testing.T) (*proctest.Gateway, *standin.Server) {
	t.Helper()
	exchange := must(standin.Start(standin.Options{
		Partition: func(id int32) uint16 {
			code, _ := refdata.Demo().ByProductID(refdata.ProductID(id), demoDay)
			product, _ := refdata.Demo().Product(code, demoDay)
			return uint16(product.Partition)
		},
		Bounds: func(eti.Instrument) (low, high trade.Price, known bool) {
			return 5700 * trade.One, 5850 * trade.One, true
		},
	}))(t)
	t.Cleanup(exchange.Close)
	session := exchange.Config()
	serve := proctest.Command(t, "serve", "--listen", "127.0.0.1:0", "--demo", "--clock", morning, "--t7", session.Address,
		"--t7-session", fmt.Sprint(session.Session), "--t7-user", fmt.Sprint(session.User), "--t7-trader", string(standin.Trader),
		"--t7-bounds-timeout", "5s")
	serve.Env = append(serve.Environ(), "TESGATE_T7_SESSION_PASSWORD="+string(session.SessionPassword),
		"TESGATE_T7_USER_PASSWORD="+string(session.UserPassword))
	g := proctest.Start(t, serve)
	g.Must(http.StatusOK, "PUT", "/v1/accounts/NORDIC",
		`{"limits":[{"product":"*"}],"entry":{"capacity":"CUSTOMER","client_id":"7","clearing_account":"A1"}}`)
	return g, exchange
}

func TestATradeIsEnteredAndDeletedInT7(t *testing.T) {
	g, _ := serveLinked(t)
	p := open(t, g.URL)
	p.see("#data", "T7 ")
	p.line("buy FESX Mar27 2000 @ 5895 for NORDIC")
	p.verdict("Reject", "T7's own", "5700 – 5850", "Our own interval")
	p.shoot("t7-bounds")
	p.ctrl(".")
	p.verdict("Accept", "@ 5850")
	p.ctrl(kb.Enter)
	p.see("#actions", "Enter in T7")
	p.ctrl("e")
	p.see("dialog", "The other side's trader", "Position")
	p.retype("dialog [name=counterparty]", string(otherFirm))
	p.retype("dialog [name=position]", "o")
	p.click("dialog button", "Enter in T7")
	p.verdict("Reserved", "Pending in T7")
	p.gone("#enter")
	p.shoot("t7-pending")

	p.click("#actions button", "Release")
	p.see("dialog", "deleted there first")
	p.answer("wrong trader")
	p.verdict("Released", "Deleted in T7")
}

// enterForOurApproval has the other firm enter that we buy 2,000 FESX Mar27 at 5800.
func enterForOurApproval(t *testing.T, exchange *standin.Server) eti.Package {
	t.Helper()
	listing := t7.Listing{Data: refdata.Demo(), Day: demoDay, Product: refdata.Demo().Product}
	block := trade.Trade{Contract: trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}, Price: 5800 * trade.One}
	order := must(listing.Order(&block, &trade.Verdict{}, t7.Choices{}))(t)
	return exchange.Enter(otherFirm, order.Entry("", []trade.Party{
		{Side: trade.Buy, Quantity: 2000, Clearing: trade.Clearing{Trader: standin.Trader}},
		{Side: trade.Sell, Quantity: 2000, Clearing: trade.Clearing{Trader: otherFirm}},
	}))
}

func TestAnEntryOfAnotherFirmIsReservedAndApproved(t *testing.T) {
	g, exchange := serveLinked(t)
	p := open(t, g.URL)
	key := enterForOurApproval(t, exchange)
	p.see("#waiting", "Buy FESX Mar27 2,000 @ 5800", string(otherFirm))
	p.shoot("t7-waiting")
	p.click("#waiting button", "Open")
	p.keys("NORDIC")
	p.press("+ Clearing")
	p.fill("position=o")
	p.verdict("Accept", "for NORDIC")
	p.shoot("clearing")
	p.ctrl(kb.Enter)
	p.see("#actions", "Approve in T7")
	p.ctrl("e")
	p.verdict("Reserved", "Pending in T7")
	exchange.Approve(key, eti.Clearing{})
	p.verdict("Confirmed", "Executed in T7")
	p.gone("#waiting")
}

func TestARowApprovesAnEntryThatCameAfterItWasDrawn(t *testing.T) {
	g, exchange := serveLinked(t)
	g.Must(http.StatusCreated, "POST", "/v1/trades",
		`{"id":"T-1","account":"NORDIC","line":"buy FESX Mar27 2000 @ 5800"}`)
	p := open(t, g.URL)
	p.see("#own-reservations", "Enter in T7")
	enterForOurApproval(t, exchange)
	p.see("#waiting", string(otherFirm))
	p.click("#own-reservations button", "")
	p.see("dialog", "Approve in T7", "Is it this one?")
}

func TestADoubleClickOnReserveEntersNothingInT7(t *testing.T) {
	g, _ := serveLinked(t)
	p := open(t, g.URL)
	p.line("buy FESX Mar27 2000 @ 5800 for NORDIC")
	p.verdict("Accept")
	p.press("Reserve")
	p.see("#actions", "Enter in T7")
	p.holds(`(send => window.fetch = (path, options) => {
		window.entered ||= path.endsWith('/enter');
		return send(path, options);
	})(fetch)`)
	// The reply was quicker than the finger, so the second click lands on the next button.
	p.holds(`document.querySelector('#enter').dispatchEvent(new MouseEvent('click', {detail: 2}))`)
	if p.holds("window.entered") {
		t.Error("the trade was sent to T7")
	}
	p.click("#enter", "")
	p.await("window.entered")
}
