package limits

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/trade"
)

var atEleven = Call{By: "rita", Risk: true, Now: time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())}

func orFatal(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// unwatched opens a book without its background work, so that a test decides when it follows the store.
func unwatched(t testing.TB, o Options) *Book {
	t.Helper()
	if o.Clock == nil {
		o.Clock = func() time.Time { return atEleven.Now }
	}
	b, err := open(o)
	orFatal(t, err)
	t.Cleanup(func() { _ = b.Close() })
	return b
}

// buy books a trade past all rules.
func buy(quantity trade.Quantity) func(*txn) error {
	return func(tx *txn) error {
		t := &trade.Trade{ID: fmt.Sprint("T-", tx.seq), Account: "A", Quantity: quantity}
		charge := Charge{Account: "A", Contract: trade.Contract{Product: "FESX"}, Side: trade.Buy, Quantity: quantity}
		tx.append(&atEleven, &Entry{
			Kind: Reserved, ID: t.ID, Accounts: named("A"), Trade: t, Charges: []Charge{charge},
			Verdict: &trade.Verdict{Outcome: trade.Accept}, Due: atEleven.Now,
		})
		return nil
	}
}

func buyEach(t *testing.T, b *Book, times int) {
	t.Helper()
	for range times {
		orFatal(t, b.update(&atEleven, trading, buy(1)))
	}
}

func counted(b *Book) string {
	text, err := read(b, func(tx *txn) (string, error) {
		day := atEleven.day()
		return fmt.Sprint(tx.day(day).Entries, " entries, ", tx.contracts(day), " contracts"), nil
	})
	if err != nil {
		return err.Error()
	}
	return text
}

func TestAChangeThatFailsIsUndoneAlone(t *testing.T) {
	for want, fail := range map[string]func() error{
		"a bug":    func() error { panic("a bug") },
		"conflict": func() error { return ErrConflict },
	} {
		b := unwatched(t, Options{})
		failing := func(tx *txn) error { return errors.Join(buy(1000)(tx), fail()) }
		var changes []*change
		for _, decide := range []func(*txn) error{buy(1), failing, buy(10)} {
			changes = append(changes, &change{call: &atEleven, decide: decide})
		}
		orFatal(t, b.commit(changes))
		orFatal(t, errors.Join(changes[0].err, changes[2].err))
		if !strings.Contains(fmt.Sprint(changes[1].err), want) || counted(b) != "2 entries, 11 contracts" {
			t.Errorf("%v; %s", changes[1].err, counted(b))
		}
	}
}

func sharedRedis(t *testing.T) (*redistest.Server, Options) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{})
	return server, Options{Redis: server.Conn().UniversalClient, Prefix: "tesgate", AllowLoss: true}
}

func TestAGatewayThatFellBehindATrimStartsFromTheSnapshot(t *testing.T) {
	_, o := sharedRedis(t)
	idle, busy := unwatched(t, o), unwatched(t, o)
	buyEach(t, idle, 1)
	buyEach(t, busy, 5)
	tomorrow := Call{Risk: true, Now: atEleven.Now.AddDate(0, 0, 1)}
	_, err := busy.Archive(tomorrow, Archive{Day: atEleven.day(), Entries: 6, SHA256: digestOf(nil)}, true)
	orFatal(t, err)
	days, err := idle.Days()
	orFatal(t, err)
	kept := o.Redis.XLen(t.Context(), "tesgate:{limits}:records").Val()
	if len(days) != 2 || !days[0].Archived || idle.Health().Incident != nil || kept != 1 {
		t.Errorf("%+v, %+v, %d records", days, idle.Health(), kept)
	}
}

// The log is longer than the first gateway knew it, but on another chain.
func TestARestoredStoreThatHasMovedOnIsNoticed(t *testing.T) {
	server, o := sharedRedis(t)
	away := unwatched(t, o)
	buyEach(t, away, 1)
	orFatal(t, o.Redis.Save(t.Context()).Err())
	buyEach(t, away, 2)
	server.Restart()
	newcomer := unwatched(t, o)
	buyEach(t, newcomer, 5)

	if err := away.update(&atEleven, trading, buy(1)); !errors.Is(err, errIncident) {
		t.Errorf("the gateway that knew: %v", err)
	}
	if err := newcomer.update(&atEleven, trading, buy(1)); !errors.Is(err, errIncident) {
		t.Errorf("the newcomer: %v", err)
	}
}

func TestALossIsAcknowledgedOnce(t *testing.T) {
	_, o := sharedRedis(t)
	first, late := unwatched(t, o), unwatched(t, o)
	buyEach(t, late, 1)
	buyEach(t, first, 1)
	before := first.Seq()
	orFatal(t, o.Redis.FlushAll(t.Context()).Err())
	c := atEleven
	c.Reason = "checked"
	orFatal(t, first.Acknowledge(c, first.Health().Incident.ID))
	buyEach(t, late, 1)
	entries, _, err := late.Follow(t.Context(), before)
	if err != nil || len(entries) != 5 || entries[2].Kind != StoreIncident {
		t.Errorf("a follower is told %+v, %v", entries, err)
	}

	// What is made after an incident can be lost too.
	orFatal(t, o.Redis.FlushAll(t.Context()).Err())
	if incident := late.Health().Incident; incident == nil || incident.LostEntries != 5 {
		t.Errorf("%+v", incident)
	}
}

func TestAWitnessBelongsToOneStore(t *testing.T) {
	_, o := sharedRedis(t)
	o.Witness = filepath.Join(t.TempDir(), "witness")
	work := func(prefix string) *Incident {
		o.Prefix = prefix
		b := unwatched(t, o)
		incident := b.Health().Incident
		if incident == nil {
			buyEach(t, b, 1)
		}
		orFatal(t, b.Close())
		return incident
	}
	for _, prefix := range []string{"tesgate", "rehearsal", "tesgate", "rehearsal"} {
		if incident := work(prefix); incident != nil {
			t.Fatalf("%s: %+v", prefix, incident)
		}
	}
	orFatal(t, o.Redis.FlushAll(t.Context()).Err())
	for _, prefix := range []string{"tesgate", "rehearsal"} {
		if incident := work(prefix); incident == nil || incident.LostEntries != 2 || !incident.StopsUnknown {
			t.Errorf("%s: %+v", prefix, incident)
		}
	}
}

func TestAStalledGatewayLosesItsTurn(t *testing.T) {
	_, o := sharedRedis(t)
	stalled, other := unwatched(t, o), unwatched(t, o)
	buyEach(t, stalled, 1)
	stalled.noteShared()
	attempts := 0
	orFatal(t, stalled.update(&atEleven, trading, func(tx *txn) error {
		attempts++
		if attempts == 1 {
			buyEach(t, other, 1)
		}
		return buy(10)(tx)
	}))
	if attempts < 2 || counted(other) != "3 entries, 12 contracts" {
		t.Errorf("%d attempts; %s", attempts, counted(other))
	}
}

func TestASnapshotIsDueAfterManyRecordsAndNotManyEntries(t *testing.T) {
	const entriesPerRecord = 10
	s := newState()
	for range 150_000 {
		s.seq += entriesPerRecord
		s.journal.ends = append(s.journal.ends, s.seq)
	}
	if !s.snapshotDue(0) || s.snapshotDue(s.seq/2) {
		t.Errorf("due without one: %t; with one of half the log: %t", s.snapshotDue(0), s.snapshotDue(s.seq/2))
	}
}

func TestAClockIsHeldToThatOfRedis(t *testing.T) {
	_, o := sharedRedis(t)
	o.HoldClock = true
	for _, offset := range []time.Duration{24 * time.Hour, -24 * time.Hour} {
		o.Clock = func() time.Time { return time.Now().Add(offset) }
		b := unwatched(t, o)
		c := Call{Risk: true, Now: o.Clock()}
		if err := b.update(&c, trading, buy(1)); !errors.Is(err, errClock) {
			t.Errorf("%s off: %v", offset, err)
		}
		verdict := trade.Verdict{Outcome: trade.Accept}
		err := b.View().Look(c, Request{Trade: &trade.Trade{Account: "A"}, Verdict: &verdict})
		if !errors.Is(err, errClock) || verdict.Accepted() || b.Health().ClockOffset.Round(time.Hour) != offset {
			t.Errorf("%s off: %v, %+v", offset, err, b.Health())
		}
		orFatal(t, b.update(&c, urgent, func(*txn) error { return nil }))
		if time.Since(c.Now).Abs() > time.Hour {
			t.Errorf("a stop is dated %s", c.Now)
		}
	}
	o.Clock = time.Now
	buyEach(t, unwatched(t, o), 1)
}

func TestAFilesClockMaySleepButNotGoBack(t *testing.T) {
	now := atEleven.Now
	o := Options{File: filepath.Join(t.TempDir(), "state.db"), Clock: func() time.Time { return now }, HoldClock: true}
	b := unwatched(t, o)
	_, err := b.SetLimitsWith(atEleven, map[trade.Account][]Limit{"A": nil}, SetOptions{})
	orFatal(t, err)
	for _, step := range []struct {
		hours             time.Duration
		restart, incident bool
	}{{24, true, false}, {-24, true, true}, {9, false, false}, {-2, false, true}} {
		if step.restart {
			orFatal(t, b.Close())
			b = unwatched(t, o)
			orFatal(t, b.tend())
		}
		now = now.Add(step.hours * time.Hour)
		b.watchOwnClock()
		incident := b.Health().Incident
		if (incident != nil) != step.incident {
			t.Fatalf("%+v: %+v", step, incident)
		}
		if incident != nil {
			orFatal(t, b.Acknowledge(Call{Risk: true, Now: now, Reason: "the clock is right"}, incident.ID))
		}
		buyEach(t, b, 1)
	}
}

// Otherwise a search for ids that begin with an account's name would read that account's whole day, in empty pages.
func TestASearchForAnIDReadsNoEntryForItsOtherWords(t *testing.T) {
	b := unwatched(t, Options{})
	buyEach(t, b, 3)
	for q, want := range map[*Query]int{{IDPart: "t-"}: 3, {IDPart: "res"}: 0, {ID: "A"}: 0, {TESID: "rita"}: 0} {
		read := 0
		_, err := b.scan(q, func(Place, *Entry, int) error {
			read++
			return nil
		})
		if err != nil || read != want {
			t.Errorf("%+v read %d entries, not %d: %v", q, read, want, err)
		}
	}
}
