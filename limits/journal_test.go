package limits_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func testJournal(d *desk) {
	const odd = `Müller & <Söhne> "{x}"`
	d.set(odd, `{"product":"*"}`)
	d.set(odd, `{"product":"FESX"}`)
	d.set(odd, `{"product":"fesx"}`)
	d.broker(odd).reserve(block("a:{1}", odd, "BUY", 1))
	next := d.at(morning.AddDate(0, 0, 1)).citing("v2")
	next.reserve(`{"id":"b","account":"B",`+outright("FDAX", "1", 1)+`}`, trade.UnknownAccount)
	next.ok(d.book.ReleaseWith(next.call, "a:{1}", plainly))

	all := d.search(limits.Query{Limit: 1})
	var places []limits.Place
	for _, e := range all {
		places = append(places, e.Place)
	}
	d.equal(places, "[2026-12-15.1 2026-12-15.2 2026-12-15.3 2026-12-16.1 2026-12-16.2]")
	d.equal([]any{all[1].LimitsBefore[0].Product, all[1].Limits[0].Product, all[4].Releases}, "[* FESX 2026-12-15.3]")
	e := all[2]
	d.equal(
		[]any{e.By, e.Time.Equal(morning), e.Program, e.Refdata, e.Trade.Account, e.Verdict.Figures[0].Settlement},
		[]any{"bob", true, "test", "v1", odd, figure("5800")},
	)

	tomorrow := trade.DayOf(morning) + 1
	for want, q := range map[string]limits.Query{
		"RELEASED a:{1}, REJECTED b, RESERVED a:{1}, LIMITS_SET, LIMITS_SET": {NewestFirst: true, Limit: 2},
		"LIMITS_SET, LIMITS_SET, RESERVED a:{1}, RELEASED a:{1}":             {Account: trade.Account(strings.ToUpper(odd))},
		"LIMITS_SET, RESERVED a:{1}, RELEASED a:{1}":                         {Product: "FESX"},
		"REJECTED b, RELEASED a:{1}":                                         {From: tomorrow},
		"RESERVED a:{1}":                                                     {To: tomorrow - 1, By: "bob"},
		"REJECTED b":                                                         {Code: trade.UnknownAccount},
		"":                                                                   {ID: "B"},
	} {
		d.equal(d.story(q), want)
	}
	for _, q := range []limits.Query{
		{Kinds: []limits.Kind{"RESERVE"}},
		{Code: "OFF_TIK"},
		{From: tomorrow, To: tomorrow - 1},
	} {
		d.refused(limits.ErrInvalid)(d.book.Search(q))
	}
	for _, version := range []string{"v1", "v2"} {
		content, err := d.book.Refdata(version)
		d.must(err)
		d.equal(string(content) == contentOf(version), true)
	}
}

func testFollow(d *desk) {
	other := d
	if d.options.Redis != nil {
		other = open(d.t, d.options)
	}
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		d.set("A", `{"product":"*"}`)
		d.must(d.book.SetNote(d.call, "position", "1"))
		d.reserve(block("a", "A", "BUY", 1))
		// This one is in the journal of an earlier day, and last in the log.
		d.because("late").execute(and(done("b", "1", "A", "BUY", 2), `"at":"2026-12-14T11:00"`))
	})
	var told []string
	var after int64
	for len(told) < 3 {
		entries, next, err := other.book.Follow(d.t.Context(), after)
		d.must(err)
		for _, e := range entries {
			told = append(told, fmt.Sprint(e.Kind, " ", e.Place))
		}
		after = next
	}
	d.equal(told, "[LIMITS_SET 2026-12-15.1 RESERVED 2026-12-15.2 EXECUTED 2026-12-14.1]")
	soon, cancel := context.WithTimeout(d.t.Context(), time.Millisecond)
	defer cancel()
	d.refused(context.DeadlineExceeded)(other.book.Follow(soon, after))

	summaries, err := other.book.Summaries(trade.DayOf(morning))
	d.must(err)
	d.equal([]any{len(summaries), summaries[0].ID, summaries[0].Product, summaries[0].Price}, "[1 a FESX 5800]")
	found, err := other.book.Reservations(d.call, []string{"a", "none", "b"})
	d.must(err)
	d.equal([]any{len(found), found[0].ID, found[1].Trade.Quantity}, "[2 b 1]")
}

func testNotes(d *desk) {
	revoked := limits.Event{Name: "KEY_REVOKED", Text: "bob\nhas left", Key: "revoked/bob", Value: "yes"}
	for range 2 {
		d.must(d.book.RecordEvent(d.call, revoked))
	}
	d.must(d.book.SetNote(d.call, "alerts", "7"))
	d.must(d.book.SetNote(d.call, "revoked/eve", "yes"))
	d.must(d.book.SetNote(d.call, "revoked/eve", ""))
	d = d.reopen(func(*limits.Options) {})
	d.equal([]any{d.book.Note("alerts"), d.book.Notes("revoked/")}, "[7 map[revoked/bob:yes]]")
	all := d.search(limits.Query{})
	d.equal([]any{len(all), all[0].Event, all[0].Reason}, "[1 KEY_REVOKED bob has left]")
}

func testArchive(d *desk) {
	d.set("A", `{"product":"*"}`)
	d.citing("only that day").reserve(block("a", "A", "BUY", 1))
	d.reserve(block("b", "A", "BUY", 1))
	d.ok(d.book.Confirm(d.call, "b", ""))
	next := d.at(morning.AddDate(0, 0, 1))
	next.reserve(block("c", "A", "BUY", 1))

	whole := limits.Archive{Day: trade.DayOf(morning), Entries: 4, SHA256: strings.Repeat("ab", 32)}
	short := whole
	short.Entries--
	d.refused(limits.ErrConflict)(d.book.Archive(d.call, whole, true))
	d.refused(limits.ErrConflict)(d.book.Archive(next.call, short, true))
	d.refused(limits.ErrConflict)(d.book.Archive(next.call, whole, false))
	d.equal(len(d.search(limits.Query{})), 5)
	for range 2 {
		d.ok(d.book.Archive(next.call, whole, true))
	}

	page, err := d.book.Search(limits.Query{})
	d.must(err)
	d.equal(
		[]any{d.story(limits.Query{}), page.Archived, page.Entries[1].Archive.Open},
		"[RESERVED c, ARCHIVED [2026-12-15] 1]",
	)
	d.refused(limits.ErrNotFound)(d.book.Refdata("only that day"))
	d.ok(d.book.Refdata("v1"))
	next.citing("only that day").reserve(block("a", "A", "BUY", 2))
	d.ok(d.book.Refdata("only that day"))
	d.refused(limits.ErrConflict)(d.try(block("d", "A", "BUY", 1)))
	days, err := d.book.Days()
	d.must(err)
	d.equal(slices.IndexFunc(days, func(day limits.Day) bool { return !day.Archived }), 1)

	// The log has dropped the day, and goes on from a snapshot.
	d = d.reopen(func(*limits.Options) {}).at(next.call.Now)
	proof, err := d.book.Verify(d.t.Context())
	d.must(err)
	d.equal([]any{proof.From > 4, d.used("A"), d.state("c")}, "[true FESX 3/0 174000/0 RESERVED]")
}

// A crowd shares commits, and so its entries share rows.
func testArchiveOfACrowd(d *desk) {
	const brokers, each = 30, 10
	d.set("A", `{"product":"*"}`)
	crowd := func(d *desk) {
		var all sync.WaitGroup
		for broker := range brokers {
			all.Go(func() {
				for i := range each {
					v, err := d.try(block(fmt.Sprint(broker, "-", i), "A", "BUY", 1))
					if err != nil || !v.Accepted() {
						d.t.Errorf("%+v, %v", v, err)
					}
				}
			})
		}
		all.Wait()
	}
	crowd(d)
	crowd(d)
	entries := d.search(limits.Query{})
	d.equal(len(entries), 1+brokers*each)
	for i, entry := range entries {
		d.equal(entry.Place.Number, i+1)
	}

	next := d.at(morning.AddDate(0, 0, 1))
	d.ok(
		d.book.Archive(
			next.call,
			limits.Archive{Day: trade.DayOf(morning), Entries: 1 + brokers*each, SHA256: strings.Repeat("ab", 32)},
			true,
		),
	)
	crowd(next)
	d.equal(len(d.search(limits.Query{Kinds: []limits.Kind{limits.Reserved}})), brokers*each)
}

func BenchmarkPageOfTheJournal(b *testing.B) {
	d := open(b, limits.Options{})
	d.set("A", `{"product":"*"}`)
	for i := range 100 {
		d.ok(d.try(block(fmt.Sprint(i), "A", "BUY", 1+i)))
	}
	for b.Loop() {
		d.ok(d.book.Search(limits.Query{}))
	}
}
