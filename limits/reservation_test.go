package limits_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func testRetry(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d.set("B", `{"product":"*"}`)
	first := d.reserve(
		and(block("a", "A", "BUY", 90), `"tags":{"x":"<1>","y":"2"},"agreed_at":"2026-12-15T10:58:00.5+01:00"`),
		trade.LimitNearlyUsed,
	)

	// The same fields written otherwise, and rejected by Eurex's rules.
	retry := d.request(
		`{"agreed_at":"2026-12-15T09:58:00.500Z","tags":{"y":"2","x":"<1>"},"type":"1","price":"5800.0",` +
			`"expiry":"2027-03","product":"fesx","quantity":"90","side":"B","account":"A","id":"a"}`,
	)
	retry.Verdict.Reject(trade.Reason{Code: trade.OutsideWindow})
	d.must(d.book.Reserve(d.at(morning.Add(time.Hour)).call, retry))
	want, _ := json.Marshal(first)
	got, _ := json.Marshal(retry.Verdict)
	d.equal(string(got), string(want))
	d.equal(d.used("A"), "FESX 90/0 5220000/0")

	d.reserve(block("a", "A", "BUY", 90), trade.IDConflict)
	d.ok(d.book.ReleaseWith(d.call, "a", plainly))
	d.equal(d.reserve(block("a", "A", "BUY", 90), trade.IDConflict).State, trade.Released)
	d.equal(d.broker("B").reserve(block("a", "B", "BUY", 90), trade.IDConflict).State, "")
	d.equal(d.story(limits.Query{ID: "a"}), "RESERVED a, REJECTED a, RELEASED a, REJECTED a, REJECTED a")

	for _, body := range []string{
		`{"account":"A",` + outright("FESX", "1", 1) + `}`,
		`{"id":"b",` + outright("FESX", "1", 1) + `}`,
		and(block("b", "A", "BUY", 1), `"at":"2026-12-15T11:00"`),
	} {
		v, err := d.try(body)
		d.must(err)
		d.want(v, []trade.Code{trade.Malformed})
	}
	d.equal(d.story(limits.Query{Code: trade.Malformed}), "REJECTED, REJECTED b, REJECTED b")
}

func TestAnIDOfYesterdayIsARetryOnlyJustAfterMidnight(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	late := morning.Add(12*time.Hour + 59*time.Minute)
	d.at(late).reserve(block("a", "A", "BUY", 1))
	d.at(late.Add(2*time.Minute)).reserve(block("a", "A", "BUY", 1), trade.EarlierDay)
	next := d.at(morning.AddDate(0, 0, 1))
	next.reserve(block("a", "A", "BUY", 1), trade.IDConflict)
	d.equal(next.used("A"), "")

	shown := func(d *desk) string {
		r, err := d.book.Reservation(d.call, "a")
		d.must(err)
		return fmt.Sprint(r.Outcome, " ", strings.Contains(fmt.Sprint(r.Reasons), "reserve it again today"))
	}
	d.equal(shown(d.at(late.Add(15*time.Minute))), "ACCEPT false")
	d.equal(shown(d.at(late.Add(16*time.Minute))), "REJECT true")
	d.ok(d.book.Confirm(next.call, "a", "1"))
	d.equal(shown(next), "ACCEPT false")
}

func TestAStopBindsWhatWasReservedBeforeIt(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	shown := func(id string) string {
		r, err := d.book.Reservation(d.call, id)
		d.must(err)
		return fmt.Sprint(r.Outcome, " ", r.State, " ", r.Breach, " ", r.Has(trade.AccountStopped))
	}
	for i, id := range []string{"resent", "confirmed", "released"} {
		d.reserve(block(id, "A", "BUY", 1+i))
	}
	d.ok(d.book.ReleaseWith(d.call, "released", plainly))
	d.ok(d.book.SetStop(d.call, "", true))
	d.equal(d.reserve(block("resent", "A", "BUY", 1), trade.AccountStopped).State, trade.Reserved)
	d.equal(shown("resent"), "REJECT RESERVED false true")
	d.ok(d.book.Confirm(d.call, "confirmed", "1"))

	d.ok(d.book.SetStop(d.call, "", false))
	d.reserve(block("resent", "A", "BUY", 1))
	d.equal(shown("resent"), "ACCEPT RESERVED false false")
	d.equal(shown("confirmed"), "REJECT CONFIRMED true true")
	d.equal(shown("released"), "REJECT RELEASED false false")
	d.equal(d.breaches(morning), "[confirmed]")
	d.equal(d.story(limits.Query{Breach: true}), "CONFIRMED confirmed")
}

func testLifecycle(d *desk) {
	d.set("A", `{"product":"*"}`)
	bob := d.broker("A")
	stranger := d.broker("B")
	bob.reserve(block("a", "A", "BUY", 1))
	bob.reserve(block("b", "A", "BUY", 2))
	d.refused(limits.ErrNotFound)(d.book.Confirm(d.call, "c", ""))
	d.refused(limits.ErrForbidden)(d.book.Confirm(stranger.call, "a", ""))
	d.refused(limits.ErrForbidden)(d.book.ReleaseWith(stranger.call, "a", plainly))

	for range 2 {
		d.ok(d.book.ReleaseWith(bob.call, "b", plainly))
		d.ok(d.book.Confirm(bob.call, "a", "77"))
	}
	d.equal(d.used("A"), "FESX 1/0 58000/0")
	d.refused(limits.ErrConflict)(d.book.Confirm(bob.call, "a", "78"))
	d.refused(limits.ErrConflict)(d.book.Confirm(bob.call, "b", ""))
	v, err := bob.try(block("a", "A", "BUY", 1))
	d.must(err)
	d.equal(v.State, trade.Confirmed)

	d.refused(limits.ErrForbidden)(d.book.ReleaseWith(bob.because("busted").call, "a", plainly))
	d.refused(limits.ErrInvalid)(d.book.ReleaseWith(d.because(" ").call, "a", plainly))
	d.refused(limits.ErrInvalid)(d.book.ReleaseWith(d.because("two\nlines").call, "a", plainly))
	r, err := d.book.ReleaseWith(d.because("busted").call, "a", plainly)
	d.must(err)
	d.equal([]any{r.State, r.TESID, r.ReservedBy, r.ChangedBy, r.Reason}, "[RELEASED 77 bob rita busted]")
	d.equal(d.used("A")+d.used(""), "")
	d.equal(d.story(limits.Query{}), "LIMITS_SET, RESERVED a, RESERVED b, RELEASED b, CONFIRMED a, RELEASED a")
}

func testReplace(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d.set("B", `{"product":"*"}`)
	amend := func(id, old string, quantity int) string {
		return and(block(id, "A", "BUY", quantity), `"replaces":"`+old+`"`)
	}
	bob := d.broker("A")
	bob.reserve(block("a", "A", "BUY", 70))
	bob.reserve(amend("b", "a", 101), trade.DailyLimitExceeded)
	d.equal(d.state("a"), trade.Reserved)
	bob.reserve(amend("b", "a", 75))
	d.ok(bob.try(amend("b", "a", 75)))
	d.equal([]any{d.state("a"), d.used("A")}, "[RELEASED FESX 75/0 4350000/0]")
	bob.reserve(amend("c", "a", 1), trade.IDConflict)
	bob.reserve(amend("c", "none", 1), trade.IDConflict)
	d.refused(limits.ErrForbidden)(d.broker("B").try(and(block("c", "B", "BUY", 1), `"replaces":"b"`)))

	d.ok(d.book.Confirm(bob.call, "b", ""))
	d.refused(limits.ErrForbidden)(bob.because("typo").try(amend("c", "b", 1)))
	d.refused(limits.ErrInvalid)(d.try(amend("c", "b", 1)))

	// Yesterday's trade frees nothing of today's limit.
	next := d.at(morning.AddDate(0, 0, 1)).because("typo")
	next.reserve(block("d", "A", "BUY", 60))
	next.reserve(amend("c", "b", 41), trade.DailyLimitExceeded)
	next.reserve(amend("c", "b", 1))
	d.equal([]string{d.used("A"), next.used("A")}, "[ FESX 61/0 3538000/0]")
}

func testOpen(d *desk) {
	d.set("A", `{"product":"*"}`)
	d.set("B", `{"product":"*"}`)
	d.reserve(and(block("early", "A", "BUY", 1), `"agreed_at":"2026-12-15T10:50"`))
	for _, id := range []string{"confirmed", "released", "plain"} {
		d.reserve(block(id, "A", "BUY", 1))
	}
	d.ok(d.book.Confirm(d.call, "confirmed", ""))
	d.ok(d.book.ReleaseWith(d.call, "released", plainly))
	d.at(morning.AddDate(0, 0, 1)).reserve(block("tomorrow", "B", "BUY", 1))
	list := func(d *desk, q limits.OpenQuery) (ids []string) {
		for q.Limit = 1; ; {
			page, next, err := d.book.OpenReservations(d.call, q)
			d.must(err)
			for _, r := range page {
				ids = append(ids, r.ID)
			}
			q.After = next
			if next.Day == 0 {
				return ids
			}
		}
	}
	d.equal(list(d, limits.OpenQuery{}), "[early plain tomorrow]")
	d.equal(list(d, limits.OpenQuery{Account: "A"}), "[early plain]")
	d.equal(list(d.broker("B"), limits.OpenQuery{}), "[tomorrow]")
	d.equal(list(d.at(morning.Add(20*time.Minute)), limits.OpenQuery{Overdue: true}), "[]")
	d.equal(list(d.at(morning.Add(30*time.Minute)), limits.OpenQuery{Overdue: true}), "[early]")
	d.equal(list(d.at(morning.Add(31*time.Minute)), limits.OpenQuery{Overdue: true}), "[early plain]")
	d.equal(d.at(morning.Add(time.Hour)).used("A"), "FESX 3/0 174000/0")
}

func testStops(d *desk) {
	// With no account set up, a stop is all that binds a check.
	d.ok(d.book.SetStop(d.call, "A", true))
	d.look(block("a", "A", "BUY", 1), trade.AccountStopped)
	d.look(block("a", "B", "BUY", 1))

	d.set("A", `{"product":"*"}`)
	d.set("B", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 1), trade.AccountStopped)
	d.reserve(block("b", "B", "BUY", 1))
	for range 2 {
		d.ok(d.book.SetStop(d.call, "A", false))
		d.ok(d.book.SetStop(d.because("outage").call, "", true))
	}
	d.equal(d.account("").Stop.Reason, "outage")
	d.reserve(block("a", "A", "BUY", 1), trade.AccountStopped)
	d.ok(d.book.ReleaseWith(d.call, "b", plainly))
	d.ok(d.book.SetStop(d.call, "", false))
	d.reserve(block("a", "A", "BUY", 1))
	d.equal(
		d.story(limits.Query{Kinds: []limits.Kind{limits.Stopped, limits.Resumed}}),
		"STOPPED, RESUMED, STOPPED, RESUMED",
	)

	d.ok(d.book.RemoveAccount(d.call, "B"))
	d.look(block("c", "B", "BUY", 1), trade.UnknownAccount)
	d.ok(d.book.RemoveAccount(d.call, "A"))
	d.equal(d.look(block("c", "B", "BUY", 1)).LimitsChecked, false)
}

func testOverrides(d *desk) {
	d.set("A", `{"product":"FESX","max_trade_quantity":100}`)
	large := block("a", "A", "BUY", 101)
	bob := d.broker("A").because("roll")
	ask := func(d *desk, body string) (limits.Override, error) {
		return d.book.AskOverride(d.call, d.request(body))
	}
	d.refused(limits.ErrInvalid)(ask(d, large))
	d.refused(limits.ErrForbidden)(ask(d.broker("B").because("roll"), large))
	d.refused(limits.ErrConflict)(ask(bob, block("a", "A", "BUY", 100)))
	d.refused(limits.ErrNotOverridable)(ask(bob, `{"id":"a","account":"A",`+outright("FDAX", "1", 1)+`}`))
	offTick := d.request(large)
	offTick.Verdict.Reject(trade.Reason{Code: trade.OffTick})
	d.refused(limits.ErrNotOverridable)(d.book.AskOverride(bob.call, offTick))

	rita := d.because("fine")
	ralf := d.as("ralf").because("fine")
	d.ok(ask(rita, large))
	d.ok(ask(bob, large))
	d.refused(limits.ErrConflict)(ask(bob, block("a", "A", "BUY", 9000)))
	bob.reserve(large, trade.TradeLimitExceeded)
	d.refused(limits.ErrForbidden)(d.book.ApproveOverride(rita.call, "a", nil))
	d.refused(limits.ErrForbidden)(d.book.ApproveOverride(bob.call, "a", nil))
	d.refused(limits.ErrInvalid)(d.book.ApproveOverride(ralf.because("").call, "a", nil))
	d.ok(d.book.ApproveOverride(ralf.call, "a", nil))

	// It lifts that limit, for that trade, on that day, and nothing else.
	bob.reserve(block("a", "A", "BUY", 102), trade.TradeLimitExceeded)
	bob.reserve(block("b", "A", "BUY", 101), trade.TradeLimitExceeded)
	bob.at(morning.AddDate(0, 0, 1)).reserve(large, trade.TradeLimitExceeded)
	d.must(d.book.Reserve(bob.call, offTick))
	d.equal(offTick.Verdict.Outcome, trade.Reject)
	d.set("", `{"product":"FESX","max_trade_quantity":100}`)
	bob.reserve(large, trade.TradeLimitExceeded, trade.Overridden)
	d.set("", ``)
	bob.reserve(large, trade.Overridden)
	d.equal(d.used("A"), "FESX 101/0 5858000/0")
	o := d.search(limits.Query{Kinds: []limits.Kind{limits.Reserved}})[0].Override
	d.equal([]any{o.State, o.AskedBy, o.DecidedBy}, "[USED rita ralf]")

	d.ok(ask(bob, block("c", "A", "BUY", 101)))
	d.ok(d.book.ApproveOverride(ralf.call, "c", nil))
	d.ok(d.book.DeclineOverride(bob.call, "c", ""))
	d.refused(limits.ErrConflict)(d.book.ApproveOverride(ralf.call, "c", nil))
	bob.reserve(block("c", "A", "BUY", 101), trade.TradeLimitExceeded)
	for caller, want := range map[*desk]int{bob: 2, d.broker("B"): 0} {
		list, err := d.book.Overrides(caller.call)
		d.must(err)
		d.equal(len(list), want)
	}
}

func testReopen(d *desk) {
	d.set("A", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 1))
	d.ok(d.book.SetStop(d.call, "A", true))
	d = d.reopen(func(*limits.Options) {})
	d.reserve(block("b", "A", "BUY", 1), trade.AccountStopped)
	d.equal([]any{d.state("a"), d.used("A")}, "[RESERVED FESX 1/0 58000/0]")

	d.must(d.book.Close())
	d.options.Demo = true
	_, err := limits.Open(d.options)
	if err == nil {
		d.t.Fatal("a demo opened a store of real trades")
	}
}

// testRace sends each id from two clients, which on Redis use different books.
func testRace(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":500}`)
	desks := []*desk{d, d, d}
	if d.options.Redis != nil {
		desks = []*desk{d, open(d.t, d.options), open(d.t, d.options)}
	}
	var accepted atomic.Int64
	var clients sync.WaitGroup
	for client := range 64 {
		clients.Go(func() {
			for i := range 20 {
				v, err := desks[client%3].try(block(fmt.Sprint(client/2, "-", i), "A", "BUY", 1))
				for deadline := time.Now().Add(time.Minute); err != nil && time.Now().Before(deadline); {
					v, err = desks[client%3].try(block(fmt.Sprint(client/2, "-", i), "A", "BUY", 1))
				}
				if v.Accepted() {
					accepted.Add(1)
				}
			}
		})
	}
	clients.Wait()
	d.equal(accepted.Load(), 2*500)
	d.equal(d.used("A"), "FESX 500/0 29000000/0")
	d.equal(len(d.search(limits.Query{Kinds: []limits.Kind{limits.Reserved}})), 500)
}

// testModel holds random reservations, amendments and releases to a plain count.
func testModel(d *desk) {
	const most = 300
	d.set("A", fmt.Sprintf(`{"product":"FESX","max_daily_quantity":%d}`, most))
	random := rand.New(rand.NewPCG(1, 2))
	held := map[string]int{}
	total := 0
	for step := range 150 {
		id := fmt.Sprint(step)
		old := fmt.Sprint(step - 1 - random.IntN(10))
		quantity := 1 + random.IntN(60)
		body := block(id, "A", "BUY", quantity)
		freed := 0
		if held[old] > 0 && random.IntN(2) == 0 {
			d.ok(d.book.ReleaseWith(d.call, old, plainly))
			total -= held[old]
			held[old] = 0
		} else if held[old] > 0 {
			body = and(body, `"replaces":"`+old+`"`)
			freed = held[old]
		}
		v, err := d.try(body)
		d.must(err)
		d.equal(v.Accepted(), total-freed+quantity <= most)
		if v.Accepted() {
			total += quantity - freed
			held[id] = quantity
			held[old] -= freed
		}
		d.equal(d.account("A").Limits[0].Used.Bought, total)
	}
	var sum trade.Quantity
	for _, e := range d.search(limits.Query{}) {
		for _, charge := range e.Charges {
			sum += map[limits.Kind]trade.Quantity{limits.Reserved: 1, limits.Released: -1}[e.Kind] * charge.Quantity
		}
	}
	d.equal(sum, total)
}
