package limits

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits/internal/batch"
	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

var atEleven = Call{By: "rita", Risk: true, Now: time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())}

func orFatal(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// unwatched opens a book without its background work, so that a test decides when it follows the store.
func unwatched(t *testing.T, o Options) *Book {
	b := &Book{options: o, stopWatching: func() {}}
	orFatal(t, b.openStore())
	b.changes = batch.New(b.commit, 0)
	b.probes = batch.New(b.probe, 0)
	t.Cleanup(func() { _ = b.Close() })
	return b
}

func TestMoneyIsWhatDecimalsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(bits int) int64 { return 1 + random.Int64N(1<<(1+random.IntN(bits))) }
	for range 2000 {
		level, pointValue, rate := trade.Price(draw(62)), trade.Price(draw(62)), trade.Price(draw(62))
		quantity := min(trade.Quantity(draw(50)), maxCount)
		amount := notionalOf(-level, pointValue, quantity)
		want := level.Decimal().Mul(pointValue.Decimal()).Mul(quantity.Decimal())
		inPounds := amount.over(100).at(rate)
		wantPounds := want.Shift(-2).Mul(rate.Decimal())
		for got, want := range map[money]decimal.Decimal{
			amount: want, inPounds: wantPounds, amount.plus(inPounds): want.Add(wantPounds), amount.minus(inPounds): want.Sub(wantPounds),
		} {
			if got.String() != want.String() || moneyOf(want) != got {
				t.Fatalf("%s × %s × %d at %s: %s, want %s", level, pointValue, quantity, rate, got, want)
			}
		}
		if amount.above(inPounds) != want.GreaterThan(wantPounds) {
			t.Fatalf("%s and %s compare wrongly", amount, inPounds)
		}
	}
}

func bought(quantity trade.Quantity) *Charge {
	return &Charge{Contract: trade.Contract{Product: "FESX"}, Class: trade.IndexFuture, Side: trade.Buy, Quantity: quantity}
}

func buy(quantity, sign trade.Quantity) func(*txn) error {
	return func(tx *txn) error {
		tx.append(&atEleven, &Entry{Kind: Rejected})
		tx.addUse(atEleven.day(), theFirm, bought(quantity), sign)
		return nil
	}
}

func counted(b *Book) string {
	tx := b.read()
	day := load[Day](tx, tablesOf(atEleven.day()).dayKey())
	return fmt.Sprint(day.Entries, " entries, ", tx.contracts(atEleven.day()), " contracts, ", tx.err)
}

func TestAChangeThatFailsIsUndoneAlone(t *testing.T) {
	afterBuying := func(fail func(*txn) error) func(*txn) error {
		return func(tx *txn) error { return errors.Join(buy(1000, 1)(tx), fail(tx)) }
	}
	for name, c := range map[string]struct {
		apply func(*txn) error
		want  string
	}{
		"a panic":        {afterBuying(func(*txn) error { panic("a bug") }), "a bug"},
		"a refusal":      {afterBuying(func(*txn) error { return ErrConflict }), "conflict"},
		"use below zero": {buy(2, -1), "below zero"},
		"no open trade":  {func(tx *txn) error { tx.setOpen(Place{atEleven.day(), 1}, nil, false); return nil }, "below zero"},
	} {
		t.Run(name, func(t *testing.T) {
			b := unwatched(t, Options{})
			changes := []*change{{apply: buy(1, 1)}, {apply: c.apply}, {apply: buy(10, 1)}}
			orFatal(t, b.commit(changes))
			orFatal(t, errors.Join(changes[0].err, changes[2].err))
			if !strings.Contains(fmt.Sprint(changes[1].err), c.want) || counted(b) != "2 entries, 11 contracts, <nil>" {
				t.Errorf("%v; %s", changes[1].err, counted(b))
			}
		})
	}
}

func sharedRedis(t *testing.T) (*redistest.Server, Options) {
	server := redistest.Start(t, redistest.Options{})
	return server, Options{Redis: server.Conn().UniversalClient, Prefix: "tesgate"}
}

func buyEach(t *testing.T, b *Book, times int) {
	t.Helper()
	for range times {
		orFatal(t, b.update(&atEleven, trading, buy(1, 1)))
	}
}

func TestAGatewayThatFellBehindReadsTheStoreAgain(t *testing.T) {
	_, o := sharedRedis(t)
	idle, busy := unwatched(t, o), unwatched(t, o)
	buyEach(t, idle, 1)
	buyEach(t, busy, 5)
	orFatal(t, o.Redis.LTrim(t.Context(), "tesgate:{limits}:log", -2, -1).Err())
	buyEach(t, idle, 1)
	if counted(busy) != "7 entries, 7 contracts, <nil>" || idle.Health().Incident != nil {
		t.Errorf("%s, %+v", counted(busy), idle.Health())
	}
}

// The store's revision is past the one that the first gateway knew, but on another chain of commits.
func TestARestoredStoreThatHasMovedOnIsNoticed(t *testing.T) {
	server, o := sharedRedis(t)
	away := unwatched(t, o)
	buyEach(t, away, 1)
	orFatal(t, o.Redis.Save(t.Context()).Err())
	buyEach(t, away, 2)
	server.Restart()
	newcomer := unwatched(t, o)
	buyEach(t, newcomer, 5)

	if err := away.update(&atEleven, trading, buy(1, 1)); !errors.Is(err, errIncident) {
		t.Errorf("the gateway that knew: %v", err)
	}
	if err := newcomer.update(&atEleven, trading, buy(1, 1)); !errors.Is(err, errIncident) {
		t.Errorf("the newcomer: %v", err)
	}
}

func TestALossIsAcknowledgedOnce(t *testing.T) {
	_, o := sharedRedis(t)
	first, late := unwatched(t, o), unwatched(t, o)
	buyEach(t, late, 1)
	buyEach(t, first, 1)
	orFatal(t, o.Redis.FlushAll(t.Context()).Err())
	c := atEleven
	c.Reason = "checked"
	orFatal(t, first.Acknowledge(c, first.Health().Incident.ID))
	buyEach(t, late, 1)

	// What is made after an incident can be lost too.
	orFatal(t, o.Redis.FlushAll(t.Context()).Err())
	if incident := late.Health().Incident; incident == nil || incident.LostEntries != 4 {
		t.Errorf("%+v", incident)
	}
}

func TestAStalledGatewayLosesItsTurn(t *testing.T) {
	_, o := sharedRedis(t)
	stalled, other := unwatched(t, o), unwatched(t, o)
	buyEach(t, stalled, 1)
	stalled.sharedUntil = time.Now().Add(time.Hour)
	attempts := 0
	orFatal(t, stalled.update(&atEleven, trading, func(tx *txn) error {
		attempts++
		if attempts == 1 {
			buyEach(t, other, 1)
		}
		return buy(10, 1)(tx)
	}))
	if attempts < 2 || counted(other) != "3 entries, 12 contracts, <nil>" {
		t.Errorf("%d attempts; %s", attempts, counted(other))
	}
}

func TestAClockIsHeldToThatOfRedis(t *testing.T) {
	_, o := sharedRedis(t)
	for _, offset := range []time.Duration{24 * time.Hour, -24 * time.Hour} {
		o.Clock = func() time.Time { return time.Now().Add(offset) }
		b := unwatched(t, o)
		c := Call{Risk: true, Now: o.Clock()}
		if err := b.update(&c, trading, buy(1, 1)); !errors.Is(err, errClock) {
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

func TestAFilesClockMustNotJump(t *testing.T) {
	now := atEleven.Now
	o := Options{File: filepath.Join(t.TempDir(), "state.db"), Clock: func() time.Time { return now }}
	o.Witness = o.File + ".witness"
	restart := func(b *Book, later time.Duration) *Book {
		orFatal(t, b.Close())
		now = now.Add(later)
		b = unwatched(t, o)
		orFatal(t, b.tend())
		b.watchOwnClock()
		return b
	}
	acknowledge := func(b *Book, what string) {
		t.Helper()
		incident := b.Health().Incident
		if incident == nil {
			t.Fatalf("%s is not noticed", what)
		}
		orFatal(t, b.Acknowledge(Call{Risk: true, Now: now, Reason: "the clock is right"}, incident.ID))
	}
	b := unwatched(t, o)
	orFatal(t, b.tend())
	_, err := b.SetLimits(atEleven, map[trade.Account][]Limit{"A": nil})
	orFatal(t, err)

	b = restart(b, 24*time.Hour)
	buyEach(t, b, 1)
	b = restart(b, -24*time.Hour)
	acknowledge(b, "a start on an earlier day")
	now = now.Add(24 * time.Hour)
	b.watchOwnClock()
	acknowledge(b, "a jump ahead")
	buyEach(t, b, 1)
}

// dying stands for a gateway that is killed after so many commits.
type dying struct {
	store.Store
	commits int
}

func (d *dying) Commit(c store.Commit) (store.Head, error) {
	if d.commits == 0 {
		return "", errors.New("killed")
	}
	d.commits--
	return d.Store.Commit(c)
}

func unzipTo(t *testing.T, name, path string) {
	file, err := os.Open(filepath.Join("testdata", "release", name))
	orFatal(t, err)
	defer file.Close()
	reader, err := gzip.NewReader(file)
	orFatal(t, err)
	content, err := io.ReadAll(reader)
	orFatal(t, errors.Join(err, os.WriteFile(path, content, 0o600)))
}

// upgraded lists all that an upgrade writes, apart from the header.
func upgraded(t *testing.T, b *Book) string {
	rows := map[store.Key]string{}
	tables := []string{tesIDs.name}
	for _, prefix := range []string{usePrefix, "unconfirmed:", usePrefix1, openPrefix1} {
		tables = append(tables, prefix+"2026-12-14", prefix+"2026-12-15")
	}
	for _, table := range tables {
		orFatal(t, b.store.Scan(table, func(key store.Key, text []byte) error {
			rows[key] = string(text)
			return nil
		}))
	}
	return fmt.Sprint(counted(b), rows)
}

func TestAnUpgradeCanBeCutOffAfterAnyCommit(t *testing.T) {
	for name, fresh := range map[string]func(*testing.T) func() Options{
		"file": func(t *testing.T) func() Options {
			return func() Options {
				path := filepath.Join(t.TempDir(), "state.db")
				unzipTo(t, "state.db.gz", path)
				return Options{File: path}
			}
		},
		"redis": func(t *testing.T) func() Options {
			server, o := sharedRedis(t)
			unzipTo(t, "dump.rdb.gz", filepath.Join(o.Redis.ConfigGet(t.Context(), "dir").Val()["dir"], "dump.rdb"))
			return func() Options {
				server.Restart()
				return o
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			next := fresh(t)
			var results []string
			for finished := false; !finished; {
				o := next()
				killed := unwatched(t, o)
				killed.store = &dying{killed.store, len(results)}
				finished = killed.tend() == nil
				if !finished && !errors.Is(killed.read().err, errUpgrading) {
					t.Errorf("after %d commits the store is served", len(results))
				}
				orFatal(t, killed.Close())
				b, err := Open(o)
				orFatal(t, err)
				results = append(results, upgraded(t, b))
				orFatal(t, b.Close())
			}
			whole := results[len(results)-1]
			if len(results) < 6 || !strings.HasPrefix(whole, "529 entries, 1187960 contracts, <nil>") {
				t.Fatalf("%d commits give %.100q", len(results)-1, whole)
			}
			for commits, result := range results {
				if result != whole {
					t.Errorf("an upgrade that was cut off after %d commits ends otherwise", commits)
				}
			}
		})
	}
}
