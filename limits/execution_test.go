package limits_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// done is a block as T7 took it. An empty id is left out.
func done(id, tesID string, account trade.Account, side trade.Side, quantity int) string {
	return strings.Replace(and(block(id, account, side, quantity), `"tes_id":"`+tesID+`"`), `"id":"",`, "", 1)
}

func (d *desk) tryExecution(body string) (limits.Reservation, error) {
	return d.book.Execute(d.call, d.request(body))
}

// execute ends the test unless the trade is confirmed with just these reasons and warnings.
func (d *desk) execute(body string, codes ...trade.Code) limits.Reservation {
	d.t.Helper()
	r, err := d.tryExecution(body)
	d.must(err)
	d.want(&r.Verdict, codes)
	d.equal(r.State, trade.Confirmed)
	return r
}

func (d *desk) breaches(day time.Time) (ids []string) {
	d.t.Helper()
	found, err := d.book.Breaches(d.call, trade.DayOf(day))
	d.must(err)
	for _, r := range found {
		ids = append(ids, r.ID)
	}
	return ids
}

func rejecting(r trade.Reason) func(*trade.Verdict) { return func(v *trade.Verdict) { v.Reject(r) } }

func testExecution(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	bob := d.broker("A")
	offTick := bob.judged(rejecting(trade.Reason{Code: trade.OffTick}))
	for range 2 {
		d.equal(offTick.execute(done("", "1", "A", "BUY", 10), trade.OffTick).ID, "TES-1")
		d.equal(bob.execute(done("big", "2", "A", "BUY", 91), trade.DailyLimitExceeded).Breach, true)
	}
	d.ok(d.book.SetStop(d.call, "A", true))
	bob.execute(done("stopped", "3", "A", "SELL", 5), trade.AccountStopped)
	d.because("from the extract").execute(and(done("before", "4", "A", "SELL", 6), `"at":"2026-12-15T10:59"`))
	d.execute(done("stranger", "5", "B", "SELL", 7), trade.UnknownAccount)
	d.equal(d.used("A"), "FESX 101/11 5858000/638000")
	d.set("B", ``)
	d.equal(d.used("B"), "FESX 0/7 0/406000")
	d.equal(d.used(""), "FESX 101/18 5858000/1044000")
	d.equal(d.breaches(morning), "[big stopped stranger]")
	d.equal(d.story(limits.Query{Breach: true}), "EXECUTED big, EXECUTED stopped, EXECUTED stranger")

	// A retry after midnight is still the same trade.
	bob.at(morning.AddDate(0, 0, 1)).execute(done("", "2", "A", "BUY", 91), trade.DailyLimitExceeded)
	d.equal(d.at(morning.AddDate(0, 0, 1)).used("A"), "")

	// A late retry does not bring back what risk has taken out.
	d.ok(d.book.ReleaseWith(d.because("busted").call, "big", plainly))
	d.refused(limits.ErrConflict)(bob.tryExecution(done("big", "2", "A", "BUY", 91)))
	d.refused(limits.ErrConflict)(bob.tryExecution(done("", "2", "A", "BUY", 91)))
	d.equal(d.used("A"), "FESX 10/11 580000/638000")

	d.refused(limits.ErrForbidden)(bob.tryExecution(done("x", "9", "B", "BUY", 1)))
	d.refused(limits.ErrInvalid)(bob.tryExecution(block("x", "A", "BUY", 1)))
	d.refused(limits.ErrInvalid)(bob.tryExecution(and(done("x", "9", "A", "BUY", 1), `"at":"2026-12-15T11:02"`)))
}

func testExecutionConfirms(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	bob := d.broker("A")
	bob.reserve(block("same", "A", "BUY", 10))
	bob.reserve(block("less", "A", "BUY", 60))
	bob.reserve(block("gone", "A", "SELL", 3))
	d.ok(d.book.ReleaseWith(bob.call, "gone", plainly))
	for range 2 {
		bob.execute(done("same", "1", "A", "BUY", 10))
		bob.execute(done("less", "2", "A", "BUY", 55))
		bob.execute(done("gone", "3", "A", "SELL", 3))
	}
	d.equal(d.used("A"), "FESX 65/3 3770000/174000")
	d.equal(d.story(limits.Query{ID: "same"}), "RESERVED same, CONFIRMED same")
	less := d.search(limits.Query{ID: "less"})
	d.equal([]any{len(less), less[1].Kind, less[1].Of}, []any{2, limits.Executed, less[0].Place})
	stillOpen, _, err := d.book.OpenReservations(d.call, limits.OpenQuery{})
	d.must(err)
	d.equal(len(stillOpen), 0)

	// Only risk changes what is confirmed.
	d.refused(limits.ErrConflict)(bob.because("typo").tryExecution(done("less", "2", "A", "BUY", 1)))
	d.refused(limits.ErrConflict)(d.tryExecution(done("less", "2", "A", "BUY", 1)))
	d.refused(limits.ErrConflict)(d.because("typo").tryExecution(done("less", "9", "A", "BUY", 1)))
	d.because("typo").execute(done("less", "2", "A", "BUY", 1))
	d.equal(d.used("A"), "FESX 11/3 638000/174000")

	bob.reserve(block("old", "A", "BUY", 20))
	bob.execute(and(done("new", "4", "A", "BUY", 21), `"replaces":"old"`))
	d.equal([]any{d.state("old"), d.used("A")}, "[RELEASED FESX 32/3 1856000/174000]")

	// What is entered after the kill switch is a breach, though it was reserved before.
	bob.reserve(block("late", "A", "BUY", 2))
	d.ok(d.book.SetStop(d.call, "", true))
	bob.execute(done("late", "5", "A", "BUY", 2), trade.AccountStopped)
	d.equal([]any{d.breaches(morning), d.used("A")}, "[[late] FESX 34/3 1972000/174000]")
}

func TestOnlyRiskDatesATradeBeforeAStop(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	bob := d.broker("A").because("recorded late")
	early := func(id string, quantity int) string {
		return and(done(id, "T"+id, "A", "BUY", quantity), `"at":"2026-12-15T10:59"`)
	}
	bob.reserve(block("reserved", "A", "BUY", 1))
	bob.reserve(block("vouched", "A", "BUY", 2))
	d.ok(d.book.SetStop(d.call, "A", true))
	bob.execute(early("reserved", 1), trade.AccountStopped)
	bob.execute(early("new", 3), trade.AccountStopped)
	d.execute(early("unexplained", 4), trade.AccountStopped)
	d.because("T7's screen shows 10:59").execute(early("vouched", 2))
	d.equal(d.breaches(morning), "[reserved new unexplained]")
}

func testExecutionOnAnEarlierDay(d *desk) {
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	d.reserve(block("moved", "A", "BUY", 50))
	next := d.at(morning.AddDate(0, 0, 1)).because("from the extract")
	late := and(done("late", "1", "A", "BUY", 51), `"at":"2026-12-15T17:00"`)
	d.equal(next.execute(late, trade.DailyLimitExceeded).Entry, "2026-12-15.3")
	next.execute(and(done("moved", "2", "A", "BUY", 50), `"at":"2026-12-16T09:00"`))
	d.equal([]string{d.used("A"), next.used("A")}, "[FESX 51/0 2958000/0 FESX 50/0 2900000/0]")
	d.equal([]any{next.breaches(morning), next.breaches(next.call.Now)}, "[[late] [late]]")
	yesterday, err := d.book.AccountOn(next.call, "A", trade.DayOf(morning))
	d.must(err)
	d.equal(yesterday.Limits[0].Used.Bought, 51)

	// An archive frees the ids of its own day only.
	digest := strings.Repeat("ab", 32)
	day, err := d.book.Archive(next.call, limits.Archive{Day: trade.DayOf(morning), Entries: 3, SHA256: digest}, false)
	d.must(err)
	d.equal([]any{day.SHA256, next.state("moved")}, []any{digest, trade.Confirmed})
	d.refused(limits.ErrConflict)(next.tryExecution(late))
	d.refused(limits.ErrNotFound)(d.book.AccountOn(next.call, "A", trade.DayOf(morning)))
	d.equal(next.execute(done("", "1", "A", "BUY", 1)).ID, "TES-1")
}

func TestOnlyRiskMovesATradeToAnotherDay(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_daily_quantity":100}`)
	bob := d.broker("A").because("late")
	bob.reserve(block("a", "A", "BUY", 100), trade.LimitNearlyUsed)
	dated := func(id, at string) string { return and(done(id, "1", "A", "BUY", 100), `"at":"`+at+`"`) }
	yesterday := dated("a", "2026-12-14T11:00")
	d.refused(limits.ErrForbidden)(bob.tryExecution(yesterday))
	d.refused(limits.ErrForbidden)(bob.tryExecution(dated("new", "2026-12-14T11:00")))
	d.refused(limits.ErrForbidden)(bob.tryExecution(and(dated("new", "2026-12-14T11:00"), `"replaces":"a"`)))
	d.refused(limits.ErrInvalid)(d.tryExecution(yesterday))
	d.refused(limits.ErrInvalid)(d.because("typo").tryExecution(dated("a", "1999-12-14T11:00")))
	d.equal(d.used("A"), "FESX 100/0 5800000/0")
	d.because("done yesterday").execute(yesterday, trade.LimitNearlyUsed)
	d.equal(d.used("A"), "")

	// What was done just before midnight may be recorded just after it.
	bob.at(morning.Add(13*time.Hour + time.Minute)).execute(and(done("b", "2", "A", "BUY", 1), `"at":"2026-12-15T23:59"`))
}

func testT7(d *desk) {
	d.set("A", `{"product":"*"}`)
	for i, id := range []string{"done", "refused", "stopped"} {
		d.reserve(block(id, "A", "BUY", 1+i))
	}
	bob := d.broker("A").because("typo")
	sent := limits.T7{Status: limits.T7Sent, Reference: "r", SentAt: morning}
	seen := d.call
	first, err := d.book.SetT7(d.call, "done", limits.T7{Status: limits.T7Sent, Reference: "turned away"})
	d.must(err)
	seen.IfVersion = &first.Version
	d.ok(d.book.SetT7(seen, "done", limits.T7{}))
	d.ok(d.book.SetT7(d.call, "done", sent))
	d.ok(d.book.SetT7(d.call, "refused", sent))
	// Whoever still acts on the first sending must not take the second for it.
	d.refused(limits.ErrMovedOn)(d.book.SetT7(seen, "done", limits.T7{}))
	d.ok(d.book.SetT7(d.call, "done", sent))
	d.refused(limits.ErrConflict)(d.book.ReleaseWith(bob.call, "done", plainly))
	d.refused(limits.ErrConflict)(bob.try(and(block("b", "A", "BUY", 9), `"replaces":"done"`)))
	waiting, err := d.book.InT7(d.call, nil)
	d.must(err)
	d.equal([]any{len(waiting), waiting[0].T7.Reference}, "[2 r]")

	d.ok(d.book.SetT7(d.call, "done", limits.T7{Status: limits.T7Executed, TESID: "71"}))
	refused, err := d.book.SetT7(d.call, "refused", limits.T7{Status: limits.T7Refused, Error: "no"})
	d.must(err)
	d.equal([]any{refused.State, refused.T7Error, d.used("A")}, "[RELEASED no FESX 4/0 232000/0]")
	found, err := d.book.ByTESID(d.call, "071")
	d.must(err)
	d.equal([]any{len(found), found[0].State, found[0].T7.Status}, "[1 CONFIRMED EXECUTED]")
	d.equal(d.story(limits.Query{ID: "done"}), "RESERVED done, "+strings.Repeat("T7_STATUS done, ", 4)+"CONFIRMED done")

	d.ok(d.book.SetStop(d.call, "A", true))
	d.refused(limits.ErrConflict)(d.book.StopOn(d.call, "stopped"))
	d.refused(limits.ErrConflict)(d.book.SetT7(d.call, "stopped", sent))
}

func testTESIDs(d *desk) {
	d.set("A", `{"product":"*"}`)
	d.set("B", `{"product":"*"}`)
	d.reserve(block("Roll/1", "A", "BUY", 1))
	d.reserve(block("second", "A", "BUY", 2))
	d.reserve(strings.Replace(block("unsided", "A", "", 3), `"side":"",`, "", 1))
	d.ok(d.book.Confirm(d.call, "Roll/1", "4711"))
	d.refused(limits.ErrConflict)(d.book.Confirm(d.call, "second", " 4711 "))
	d.refused(limits.ErrConflict)(d.book.Confirm(d.call, "unsided", "4711"))
	d.refused(limits.ErrConflict)(d.tryExecution(done("second", "4711", "A", "BUY", 5)))
	d.refused(limits.ErrConflict)(d.tryExecution(done("", "4711", "A", "BUY", 5)))
	d.equal(d.used("A"), "FESX 6/3 348000/174000")

	// The other side, and another account, have the same TES id.
	d.equal(d.execute(done("", "4711", "A", "SELL", 1)).ID, "TES-4711")
	d.equal(d.execute(done("", "4711", "B", "BUY", 1)).ID, "TES-4711-2")
	// T7 numbers each product on its own, and some systems pad its numbers.
	d.execute(strings.Replace(done("bund", "4711", "A", "BUY", 1), "FESX", "FGBL", 1))
	d.refused(limits.ErrConflict)(d.book.Confirm(d.call, "second", "004711"))
	// On another day T7 may give it out again, but hardly for the same terms.
	next := d.at(morning.AddDate(0, 0, 1))
	d.refused(limits.ErrConflict)(next.tryExecution(done("again", "4711", "B", "BUY", 1)))
	next.execute(done("again", "4711", "B", "BUY", 2))

	rita := d.because("typo")
	d.refused(limits.ErrForbidden)(d.book.CorrectTESID(d.broker("A").because("typo").call, "Roll/1", "4712"))
	d.refused(limits.ErrInvalid)(d.book.CorrectTESID(d.call, "Roll/1", "4712"))
	d.refused(limits.ErrConflict)(d.book.CorrectTESID(rita.call, "second", "4712"))
	corrected, err := d.book.CorrectTESID(rita.as("ralf").at(morning.Add(time.Hour)).call, "Roll/1", "4712")
	d.must(err)
	d.equal([]any{corrected.TESID, corrected.ChangedBy, corrected.ChangedAt.Equal(morning)}, "[4712 rita true]")
	d.ok(d.book.Confirm(d.call, "second", "4711"))
	d.refused(limits.ErrConflict)(d.book.CorrectTESID(rita.call, "second", "4712"))

	d.equal(d.story(limits.Query{TESID: "4712"}), "TES_ID_CORRECTED Roll/1")
	d.equal(d.story(limits.Query{TESID: "471"}), "")
	d.equal(d.story(limits.Query{IDPart: "roll/"}), "RESERVED Roll/1, CONFIRMED Roll/1, TES_ID_CORRECTED Roll/1")
	d.equal(d.story(limits.Query{IDPart: "712"}), "TES_ID_CORRECTED Roll/1")
}

func TestExecutionCountsWhereTheCheckEnded(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*","max_trade_quantity":5}`)
	r := d.request(done("a", "1", "A", "BUY", 10))
	r.Verdict.Figures = nil
	r.Verdict.Reject(trade.Reason{Code: trade.UnknownContract})
	r.Describe = func(c trade.Contract) trade.Figures {
		figures := products[c.Product]
		figures.Contract = c
		return figures
	}
	got, err := d.book.Execute(d.call, r)
	d.must(err)
	d.want(&got.Verdict, []trade.Code{trade.UnknownContract, trade.TradeLimitExceeded})
	d.equal(d.used("A"), "FESX 10/0 580000/0")
}

func TestReleaseOptions(t *testing.T) {
	d := open(t, limits.Options{})
	d.set("A", `{"product":"*"}`)
	d.reserve(block("a", "A", "BUY", 1))
	d.reserve(block("b", "A", "BUY", 2))
	d.ok(d.book.Confirm(d.call, "a", "1"))
	rita := d.because("not entered")
	ifOpen := limits.ReleaseOptions{IfState: trade.Reserved, T7Error: "Error 10011:\r\nprice not reasonable"}
	d.refused(limits.ErrConflict)(d.book.ReleaseWith(rita.call, "a", ifOpen))
	amendment := rita.request(and(block("c", "A", "BUY", 3), `"replaces":"a"`))
	amendment.IfState = trade.Reserved
	d.refused(limits.ErrConflict)(d.book.Reserve(rita.call, amendment))
	for range 2 {
		r, err := d.book.ReleaseWith(rita.call, "b", ifOpen)
		d.must(err)
		d.equal(r.T7Error, "Error 10011: price not reasonable")
	}
	d.equal(
		d.search(limits.Query{Kinds: []limits.Kind{limits.Released}})[0].T7Error,
		"Error 10011: price not reasonable",
	)
}
