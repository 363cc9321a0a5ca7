package limits_test

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// changeAtRandom makes one change of any kind, which the book may refuse.
func (d *desk) changeAtRandom(random *rand.Rand) {
	pick := func(all ...string) string { return all[random.IntN(len(all))] }
	anyID := func() string { return fmt.Sprint("T", random.IntN(40)) }
	id, tesID, account := anyID(), fmt.Sprint(random.IntN(60)), trade.Account(pick("A", "B"))
	body := block(id, account, trade.Side(pick("BUY", "SELL")), 1+40*random.IntN(4))
	body = strings.Replace(body, "FESX", pick("FESX", "FESX", "FSMI", "VODF", "EVAR", "NOPV"), 1)
	switch random.IntN(8) {
	case 0:
		body = crossing(id, "A", "B", 1+random.IntN(50))
	case 1:
		body = and(body, `"replaces":"`+anyID()+`"`)
	}
	executed := and(body, `"tes_id":"`+tesID+`"`)
	late := and(executed, `"at":"`+d.call.Now.AddDate(0, 0, -1).Format(time.RFC3339)+`"`)
	status := limits.T7Status(pick("SENT", "PENDING", "EXECUTED", "REFUSED", "DELETED"))
	most := trade.Quantity(100 * random.IntN(9))
	rows := map[trade.Account][]limits.Limit{account: {{
		Product: "*", MaxDailyQuantity: &most, MaxTradeNotional: new(decimal.New(1, 12)),
		Currency: "EUR", Rates: map[trade.Currency]trade.Price{"GBP": trade.MustPrice("1.17654321")},
	}}}

	risk := d.because("why").call
	plain := d.because(pick("", "why")).call
	last := func(results ...any) error {
		err, _ := results[len(results)-1].(error)
		return err
	}
	reserve := func() error { return last(d.try(body)) }
	confirm := func() error { return last(d.book.Confirm(plain, id, tesID)) }
	override := func() error {
		if _, err := d.book.AskOverride(risk, d.request(body)); err != nil {
			return err
		}
		return errors.Join(last(d.book.ApproveOverride(d.as("ralf").because("fine").call, id, nil)), reserve())
	}
	rare := []func() error{
		func() error { return last(d.book.RemoveAccount(plain, account)) },
		func() error { return d.book.RecordEvent(plain, limits.Event{Name: "E", Key: id, Value: tesID}) },
		func() error { return d.book.NoteCorrections(plain, []limits.MarketCorrection{{Field: "day_high"}}) },
	}
	changes := []func() error{
		reserve, reserve, reserve, reserve, override, override,
		confirm, func() error { return cmp.Or(reserve(), confirm()) },
		func() error { return last(d.book.ReleaseWith(plain, id, plainly)) },
		func() error { return last(d.book.Execute(plain, d.request(executed))) },
		func() error { return last(d.book.Execute(risk, d.request(late))) },
		func() error { return last(d.book.CorrectTESID(risk, id, tesID)) },
		func() error { return last(d.book.SetT7(risk, id, limits.T7{Status: status, TESID: tesID})) },
		func() error {
			return cmp.Or(last(d.book.AskOverride(risk, d.request(body))), last(d.book.DeclineOverride(risk, id, "")))
		},
		func() error { return last(d.book.SetLimitsWith(plain, rows, limits.SetOptions{})) },
		func() error { return last(d.book.SetStop(plain, account, random.IntN(4) == 0)) },
		func() error { return d.book.SetNote(plain, id, pick("", "x")) },
		func() error { return rare[random.IntN(len(rare))]() },
	}
	err := changes[random.IntN(len(changes))]()
	if p, waits := errors.AsType[*limits.Proposed](err); waits {
		to := limits.ApprovalState(pick("APPROVED", "DECLINED"))
		err = last(d.book.DecideProposal(d.as("ralf").because("seen").call, p.ID, to))
	}
	refusals := []error{limits.ErrConflict, limits.ErrInvalid, limits.ErrNotFound, limits.ErrNotOverridable}
	if err != nil && !slices.ContainsFunc(refusals, func(kind error) bool { return errors.Is(err, kind) }) {
		d.t.Error(err)
	}
}

// workAtRandom has several callers at once, so that they share commits.
func workAtRandom(seed uint64, desks ...*desk) {
	var callers sync.WaitGroup
	for i := range uint64(6) {
		callers.Go(func() {
			random := rand.New(rand.NewPCG(seed, i))
			for range 25 {
				desks[random.IntN(len(desks))].changeAtRandom(random)
			}
		})
	}
	callers.Wait()
}

func (d *desk) dump() string {
	d.t.Helper()
	text, err := d.book.Dump()
	d.must(err)
	return text
}

func (d *desk) sameState(what, got, want string) {
	d.t.Helper()
	wanted := strings.Split(want, "\n")
	for i, line := range strings.Split(got, "\n") {
		if i >= len(wanted) || line != wanted[i] {
			d.t.Fatalf("%s has\n%s\nand the live state\n%s", what, line, wanted[min(i, len(wanted)-1)])
		}
	}
	d.equal(len(got), len(want))
}

// archive takes the oldest day that is left.
func (d *desk) archive() {
	d.t.Helper()
	days, err := d.book.Days()
	d.must(err)
	day := days[slices.IndexFunc(days, func(day limits.Day) bool { return !day.Archived })]
	d.ok(d.book.Archive(d.call, limits.Archive{Day: day.Day, Entries: day.Entries, SHA256: strings.Repeat("ab", 32)}, true))
}

func TestReplayEqualsTheLiveState(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]func(*testing.T) limits.Options{
		"file":  func(t *testing.T) limits.Options { return onFile(t) },
		"redis": func(t *testing.T) limits.Options { return onRedis(t, redistest.Start(t, redistest.Options{}).Conn()) },
	} {
		t.Run(name, func(t *testing.T) {
			// One caller comes first, so that every kind is made whatever the order of those who follow.
			d := open(t, options(t))
			alone := rand.New(rand.NewPCG(1, 2))
			for _, fourEyes := range []bool{true, false} {
				for range 250 {
					d.changeAtRandom(alone)
				}
				d = d.reopen(func(o *limits.Options) { o.FourEyes = fourEyes })
			}
			other := d
			if name == "redis" {
				other = open(t, d.options)
			}
			kinds := map[limits.Kind]bool{}
			for round := range 8 {
				now := morning.AddDate(0, 0, round/2)
				if name == "file" {
					other = d
				}
				workAtRandom(uint64(round), d.at(now), other.at(now).citing(fmt.Sprint("v", round/3)))
				for _, e := range d.search(limits.Query{}) {
					kinds[e.Kind] = true
				}
				if round >= 5 {
					d.at(now).archive()
					workAtRandom(uint64(round+100), d.at(now))
				}
				live := d.dump()
				replayed, err := d.book.Replay()
				d.must(err)
				d.sameState("the replay", replayed, live)
				d.sameState("the other gateway", other.dump(), live)
				if round%3 == 2 {
					d.must(d.book.Compact())
				}
				d = d.reopen(func(*limits.Options) {})
				d.sameState("a new start", d.dump(), live)
				d.ok(d.book.Verify(t.Context()))
			}
			for _, kind := range limits.Kinds {
				ofALoss := kind == limits.StoreIncident || kind == limits.Lost || kind == limits.StoreAcknowledged
				if kinds[kind] == ofALoss {
					t.Errorf("an entry of the kind %s was made: %t", kind, kinds[kind])
				}
			}
		})
	}
}

// Each flipped bit is found at the start or by Verify, or is in a part of the file that is not in use.
func TestAFlippedBitInTheStateFileIsFoundOrHarmless(t *testing.T) {
	t.Parallel()
	d := open(t, onFile(t))
	workAtRandom(1, d)
	d.must(d.book.Compact())
	workAtRandom(2, d)
	live := d.dump()
	var backup strings.Builder
	d.must(d.book.Backup(&backup))
	d.must(d.book.Close())
	witness, err := os.ReadFile(d.options.File + ".witness")
	d.must(err)

	const page = 4096
	trials := 400
	if testing.Short() {
		trials = 60
	}
	random := rand.New(rand.NewPCG(3, 4))
	found := 0
	for trial := range trials {
		content := []byte(backup.String())
		// The start of a page says where its rows are.
		at := page*random.IntN(len(content)/page) + random.IntN([]int{page, 64}[trial%2])
		content[at] ^= 1 << random.IntN(8)
		d.must(errors.Join(os.WriteFile(d.options.File, content, 0o600), os.WriteFile(d.options.File+".witness", witness, 0o600)))
		book, err := limits.Open(d.options)
		if err == nil {
			_, err = book.Verify(t.Context())
			if err == nil && book.Health().Incident == nil {
				d.sameState(fmt.Sprint("the file with a flip at ", at), d.with(func(d *desk) { d.book = book }).dump(), live)
				found--
			}
			d.must(book.Close())
		}
		if err != nil && !strings.Contains(err.Error(), "damaged") {
			t.Errorf("a flip at %d: %v", at, err)
		}
		found++
	}
	if found < trials/10 {
		t.Errorf("only %d of %d flips were found", found, trials)
	}
}

func TestChangesGoOnDuringABackup(t *testing.T) {
	d := open(t, onFile(t))
	d.set("A", `{"product":"*"}`)
	copied, backup := io.Pipe()
	defer copied.Close()
	go func() { _ = backup.CloseWithError(d.book.Backup(backup)) }()
	d.ok(copied.Read(make([]byte, 1)))

	stored := make(chan error, 1)
	go func() {
		const beyondTheFilesEnd = 20 << 20
		_, err := d.book.KeepRefdata(d.call, "large", func(w io.Writer) error {
			_, err := w.Write(make([]byte, beyondTheFilesEnd))
			return err
		})
		stored <- err
	}()
	select {
	case err := <-stored:
		d.must(err)
	case <-time.After(30 * time.Second):
		t.Error("a change waits for the backup")
	}
	d.ok(io.Copy(io.Discard, copied))
}

func TestDamageInRedisIsNamed(t *testing.T) {
	t.Parallel()
	conn := redistest.Start(t, redistest.Options{}).Conn()
	for name, c := range map[string]struct {
		// damage takes the prefix of the keys.
		damage func(string) error
		starts bool
		want   string
	}{
		"the snapshot": {
			func(prefix string) error { return conn.HSet(t.Context(), prefix+"content:snapshot", "0", "x").Err() },
			false, "the snapshot of the limits is damaged",
		},
		"a record after it": {
			func(prefix string) error { return conn.XDel(t.Context(), prefix+"records", "6-0").Err() },
			false, "entries 6 to 6 are missing",
		},
		"a record before it": {
			func(prefix string) error { return conn.XDel(t.Context(), prefix+"records", "4-0").Err() },
			true, "entries 4 to 4 are missing",
		},
		"the reference data": {
			func(prefix string) error {
				return conn.HSet(t.Context(), conn.Keys(t.Context(), prefix+"content:refdata*").Val()[0], "1", "x").Err()
			},
			true, "version v1 of the reference data is damaged",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := open(t, onRedis(t, conn))
			d.set("A", `{"product":"*"}`)
			for i := range 4 {
				d.reserve(block(fmt.Sprint(i), "A", "BUY", 1+i))
				if i == 1 {
					d.must(d.book.Compact())
				}
			}
			d.must(c.damage(t.Name() + ":{limits}:"))
			_, err := d.book.Verify(t.Context())
			if !errors.Is(err, limits.ErrDamaged) || !strings.Contains(err.Error(), c.want) || d.book.Health().Damage == nil {
				t.Errorf("verify: %v", err)
			}
			book, err := limits.Open(d.options)
			d.equal(err == nil, c.starts)
			if c.starts {
				d.must(book.Close())
			}
		})
	}
}

// BenchmarkStart opens a state file of half a million confirmed reservations, which takes a minute to make.
func BenchmarkStart(b *testing.B) {
	const callers, tradesOfEach = 250, 2000
	d := open(b, onFile(b))
	d.set("A", `{"product":"*"}`)
	var all errgroup.Group
	for caller := range callers {
		all.Go(func() (err error) {
			for i := 0; i < tradesOfEach && err == nil; i++ {
				id := fmt.Sprint(1 + caller*tradesOfEach + i)
				if _, err = d.try(block(id, "A", "BUY", 1+i)); err == nil {
					_, err = d.book.Confirm(d.call, id, id)
				}
			}
			return err
		})
	}
	d.must(all.Wait())
	for b.Loop() {
		d = d.reopen(func(*limits.Options) {})
	}
}
