//go:build unix

package desk_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

// serveWithACME is a gateway without keys, whose account ACME may trade 5,000 at once and 6,000 in a day.
func serveWithACME(t *testing.T) *proctest.Gateway {
	t.Helper()
	g := serveCases(t)
	const limits = `{"limits":[{"product":"*","max_trade_quantity":5000,"max_daily_quantity":6000}]}`
	g.Must(http.StatusOK, "PUT", "/v1/accounts/ACME", limits)
	return g
}

// wantOpen holds the quantities of the open reservations, oldest first, to want.
func wantOpen(t *testing.T, g *proctest.Gateway, want ...int) {
	t.Helper()
	var open struct {
		Trades []struct{ Trade struct{ Quantity int } }
	}
	if err := json.Unmarshal([]byte(g.Must(http.StatusOK, "GET", "/v1/trades", "")), &open); err != nil {
		t.Fatal(err)
	}
	var got []int
	for _, reservation := range open.Trades {
		got = append(got, reservation.Trade.Quantity)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the open reservations are of %v contracts, want %v", got, want)
	}
}

// interference answers a request in the gateway's place and returns true, or lets it pass.
type interference func(w http.ResponseWriter, r *http.Request, gateway http.Handler) bool

// proxy serves a gateway under a path prefix, and nothing beside it.
type proxy struct {
	URL       string
	interfere atomic.Pointer[interference]
}

func behindProxy(t *testing.T, g *proctest.Gateway) *proxy {
	t.Helper()
	const prefix = "/apps/tesgate"
	target := must(url.Parse(g.URL))(t)
	// It stands for the network, so it adds no Forwarded header. Behind a real proxy a gateway needs keys.
	gateway := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		r.Out.Host = r.In.Host
	}}
	gateway.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	via := &proxy{}
	server := httptest.NewServer(http.StripPrefix(prefix, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		interfere := via.interfere.Load()
		if interfere == nil || !(*interfere)(w, r, gateway) {
			gateway.ServeHTTP(w, r)
		}
	})))
	t.Cleanup(server.Close)
	via.URL = server.URL + prefix + "/"
	return via
}

func (via *proxy) set(interfere interference) { via.interfere.Store(&interfere) }

func (via *proxy) mend() { via.interfere.Store(nil) }

func TestOnlyAmendAmends(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, behindProxy(t, g).URL)
	p.line("2026/12/001: buy FESX Mar27 2501 @ 5800 for ACME")
	p.verdict("Accept")
	p.ctrl(kb.Enter)
	p.verdict("Reserved", "2026/12/001")
	p.await(`document.querySelector('#ticket').disabled && document.activeElement.id === 'line'`)

	p.click("#actions button", "Amend")
	p.see("#origin", "Amends 2026/12/001", "Nothing is changed yet")
	p.fill("quantity=3600")
	p.see("#origin", "Quantity 2,501 → 3,600")
	p.verdict("Accept", "3,600")
	p.shoot("amend")
	p.ctrl(kb.Enter)
	p.verdict("Reserved", "2026/12/001-A1")
	wantOpen(t, g, 3600)

	// Undo leads to the trade before, and not to a ticket that is free to be reserved again.
	p.ctrl("z")
	p.verdict("Released", "amended by 2026/12/001-A1")

	// A line is a new trade, even in the middle of an amendment.
	p.press("Amend 2026/12/001-A1")
	p.line("buy FESX Mar27 2200 @ 5801 for ACME")
	p.verdict("Accept", "2,200")
	p.gone("#origin p")
	p.press("Record as done")
	p.answer("4711")
	p.verdict("Confirmed", "2,200")
	wantOpen(t, g, 3600)

	p.do(chromedp.Reload())
	p.verdict("Confirmed", "2,200")
	p.click("nav a", "Risk")
	p.see("#journal td", "Amended", "Replaces 2026/12/001. Quantity 2,501 → 3,600")
	if text := p.text("#journal td"); strings.Contains(text, "Released") {
		t.Errorf("the journal shows an amendment as two entries: %s", text)
	}
}

func TestASecondTradeOnTheSameTermsIsAskedAbout(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, g.URL)
	p.line("buy FESX Mar27 2000 @ 5800 for ACME")
	p.verdict("Accept")
	p.ctrl(kb.Enter)
	p.press("The same again")
	p.verdict("Accept", "POSSIBLE_DUPLICATE")
	p.ctrl(kb.Enter)
	p.see("dialog", "Is this a second trade?")
	p.keys(kb.Enter)
	wantOpen(t, g, 2000)
	p.answer(" ")
	p.verdict("Reserved")
	wantOpen(t, g, 2000, 2000)
}

func TestALostRequestBelongsToItsOwnTrade(t *testing.T) {
	g := serveWithACME(t)
	via := behindProxy(t, g)
	p := open(t, via.URL)
	loseBookings := func(delivered bool) {
		via.set(func(w http.ResponseWriter, r *http.Request, gateway http.Handler) bool {
			if !strings.HasPrefix(r.URL.Path, "/v1/trades") {
				return false
			}
			if delivered {
				gateway.ServeHTTP(httptest.NewRecorder(), r)
			}
			w.WriteHeader(http.StatusGatewayTimeout)
			return true
		})
	}
	p.line("buy FESX Mar27 2000 @ 5800 for ACME")
	p.verdict("Accept")
	loseBookings(true)
	p.ctrl(kb.Enter)
	p.verdict("No answer")
	p.shoot("lost")
	p.do(chromedp.Reload())
	p.see("#origin", "may or may not be reserved")
	via.mend()
	p.verdict("Reserved", "2,000")

	p.line("buy FESX Mar27 2100 @ 5800 for ACME")
	p.verdict("Accept", "2,100")
	loseBookings(false)
	p.ctrl(kb.Enter)
	p.verdict("No answer")
	via.mend()
	p.line("sell FESX Mar27 2200 @ 5800 for ACME")
	p.verdict("Accept", "2,200")
	p.ctrl(kb.Enter)
	p.verdict("Reserved", "2,200")
	p.press("Send again")
	p.see("#own-reservations", "2,100")
	p.verdict("Reserved", "2,200")
	wantOpen(t, g, 2000, 2200, 2100)
}

func TestAReleaseSparesATradeConfirmedMeanwhile(t *testing.T) {
	g := serveWithACME(t)
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 2000))
	via := behindProxy(t, g)
	p := open(t, via.URL+"#risk")
	// The confirmation comes at the last moment, after the dialog's last look.
	via.set(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		if r.Method == http.MethodDelete {
			_, _, _ = g.Do("POST", "/v1/trades/T-1/confirm", `{"tes_id":"77"}`) // the page shows whether it worked
		}
		return false
	})
	p.press("Release T-1")
	p.keys("not needed" + kb.Enter)
	p.see("dialog", "T-1 has been confirmed by local meanwhile")
	p.keys(kb.Escape)
	p.see("#toast", "The release of T-1 failed")
	via.mend()

	// Risk can release it knowingly, from the journal.
	p.click("#journal td", "Confirmed")
	p.see("dialog", "Confirmed by local", "TES id 77")
	p.shoot("story")
	p.click("dialog button", "Release T-1")
	p.see("dialog", "Releasing it here cancels nothing there")
	p.keys("busted" + kb.Enter)
	p.see("dialog", "Released by local", "busted")
}

func TestAReleaseSaysThatTheTradeWasAmendedMeanwhile(t *testing.T) {
	g := serveWithACME(t)
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-1", 2000))
	via := behindProxy(t, g)
	p := open(t, via.URL+"#risk")
	via.set(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		if r.Method == http.MethodDelete {
			amendment := strings.Replace(fesxForACME("T-2", 2100), "{", `{"replaces":"T-1",`, 1)
			_, _, _ = g.Do("POST", "/v1/trades", amendment) // the page shows whether it worked
		}
		return false
	})
	p.press("Release T-1")
	p.keys(kb.Enter)
	p.see("dialog", "T-1 has been amended to T-2", "The release of T-1 failed")
	wantOpen(t, g, 2100)
}

func TestAFailedStopOutlivesItsDialog(t *testing.T) {
	via := behindProxy(t, serveWithACME(t))
	p := open(t, via.URL+"#risk")
	arrived := make(chan struct{}, 2)
	fail := make(chan struct{})
	via.set(func(w http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		if r.Method != http.MethodPut {
			return false
		}
		_, _ = io.Copy(io.Discard, r.Body) // so that the server notices a browser that has gone
		arrived <- struct{}{}
		select {
		case <-fail:
		case <-r.Context().Done():
		}
		w.WriteHeader(http.StatusBadGateway)
		return true
	})
	p.press("Stop all trading")
	p.keys(" " + kb.Enter)
	p.await(`document.querySelector('dialog input').validity.patternMismatch`)
	p.keys("runaway algo" + kb.Enter)
	p.await(`document.querySelector('dialog .primary').disabled`)
	p.keys(kb.Escape + kb.Escape + kb.Escape)
	close(fail)
	p.see("#toast, dialog", "The stop of the whole firm may not have gone through")
	p.keys(kb.Escape)
	p.see("#toast", "The stop of the whole firm may not have gone through")
	if len(arrived) != 1 {
		t.Errorf("%d stops were sent, want only the one with a reason", len(arrived))
	}

	via.mend()
	p.press("Stop all trading")
	p.answer("runaway algo")
	p.gone("#toast p")
}

func TestOverdueFollowsNext(t *testing.T) {
	g := serveWithACME(t)
	late := strings.Replace(fesxForACME("T-1", 2000), "{", `{"agreed_at":"2026-12-15T10:00:00+01:00",`, 1)
	g.Must(http.StatusCreated, "POST", "/v1/trades", late)
	via := behindProxy(t, g)
	// As behind thousands of reservations that are not due, the first page is empty.
	via.set(func(w http.ResponseWriter, r *http.Request, _ http.Handler) bool {
		query := r.URL.Query()
		if r.URL.Path != "/v1/trades" || query.Has("after") || !query.Has("overdue") {
			return false
		}
		_, _ = io.WriteString(w, `{"trades":[],"next":"2026-12-15.1"}`)
		return true
	})
	p := open(t, via.URL+"#risk")
	g.Must(http.StatusCreated, "POST", "/v1/trades", fesxForACME("T-2", 2100))
	p.see("#reservations", "T-2")
	p.click("#only-overdue", "")
	p.gone(`#reservations [aria-label="Confirm T-2"]`)
	p.see("#reservations", "T-1", "Overdue")
}

func TestNoSlipOfTheHandLosesTheTicket(t *testing.T) {
	p := open(t, serveCases(t).URL)
	p.line("OESX Mar27 5800 C 1500 @ 185")
	p.verdict("Accept")
	p.press("+ Leg")
	p.fill("legs[1].strike=5600 legs[1].put_call=p price=80")
	const strategy = "(+1 OESX Mar27 5800 C −1 OESX Mar27 5600 P) 1,500 @ 80"
	p.see("#verdict", strategy)

	p.click(".types label", "EFP-F")
	p.verdict("Incomplete")
	p.click(".types label", "Block")
	p.see("#verdict", strategy)

	p.line("x")
	p.verdict("Incomplete")
	p.keys(kb.Backspace)
	p.see("#verdict", strategy)

	p.do(chromedp.Reload())
	p.see("#verdict", strategy)

	p.line("FESX Mar27 2000 @ 5800")
	p.verdict("Accept", "FESX")
	p.press("New ticket")
	p.verdict("No trade yet")
	p.press("Undo")
	p.verdict("Accept", "FESX")
	p.ctrl("z")
	p.see("#verdict", strategy)
}

func TestAnIDAboveTwoToThe53IsBookedAsTyped(t *testing.T) {
	g := serveWithACME(t)
	p := open(t, g.URL)
	p.line("buy FESX Mar27 2000 @ 5800 for ACME instrument_id=72060548975427637")
	p.verdict("Accept")
	p.ctrl(kb.Enter)
	p.verdict("Reserved")
	if open := g.Must(http.StatusOK, "GET", "/v1/trades", ""); !strings.Contains(open, "72060548975427637") {
		t.Errorf("the book holds %s", open)
	}
}
