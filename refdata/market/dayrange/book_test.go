package dayrange

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

var (
	morning = time.Date(2026, 12, 15, 11, 0, 0, 0, trade.Frankfurt())
	fesx    = trade.Contract{Product: "FESX", Expiry: trade.NewExpiry(2027, 3)}
)

// desk is a book, and what it has announced.
type desk struct {
	*Book
	t    *testing.T
	now  time.Time
	told levels.Days
}

func newDesk(t *testing.T, log Log) *desk {
	d := &desk{t: t, now: morning}
	d.Book = NewBook(func() time.Time { return d.now }, log, func(_ trade.Date, ranges levels.Days) {
		if ranges == nil {
			d.told = levels.Days{}
		}
		maps.Copy(d.told, ranges)
	})
	return d
}

// feed applies the fields to FESX, and returns why they were not stored.
func (d *desk) feed(fields string) error {
	d.t.Helper()
	updates, err := Parse([]byte(`[{"product":"FESX","expiry":"2027-03",`+fields+`}]`), d.now)
	must(d.t, err)
	return d.apply(trade.DayOf(d.now), seq.Map(updates, func(u levels.Update) levels.Report { return levels.Report{Update: u} }))
}

func (d *desk) apply(day trade.Date, reports []levels.Report) error {
	_, err := d.Apply(d.t.Context(), day, reports)
	return err
}

// want syncs, and compares FESX's "low high underlying".
func (d *desk) want(figures string) {
	d.t.Helper()
	redistest.Eventually(d.t, "a sync", func() error { return d.Sync(d.t.Context()) })
	p := d.told[fesx].Prices(fesx)
	if got := strings.TrimSpace(fmt.Sprint(p.DayLow, p.DayHigh, p.UnderlyingPrice)); got != figures {
		d.t.Fatalf("the figures are %q, want %q", got, figures)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRangeWidensUntilCorrected(t *testing.T) {
	d := newDesk(t, nil)
	for _, step := range [][2]string{
		{`"day_high":5900,"day_low":5800`, "5800 5900"},
		{`"day_high":5850,"day_low":"5790.5"`, "5790.5 5900"},
		{`"day_high":null,"underlying_price":5820`, "5790.5 5900 5820"},
		{`"underlying_price":5810`, "5790.5 5900 5810"},
		{`"underlying_price":5805`, "5790.5 5900 5805"},
		{`"underlying_price":1,"as_of":"2026-12-15 10:59"`, "5790.5 5900 5805"},
		{`"day_high":5860,"correction":true`, "5790.5 5860 5805"},
		{`"day_high":null,"day_low":null,"correction":true`, "5805"},
		{`"underlying_price":null,"correction":true`, ""},
	} {
		must(t, d.feed(step[0]))
		d.want(step[1])
	}
}

func TestZeroForNoTradeYetSpoilsNoRange(t *testing.T) {
	d := newDesk(t, nil)
	for _, step := range [][2]string{
		{`"day_high":0,"day_low":0`, ""},
		{`"day_high":5900,"day_low":5800`, "5800 5900"},
		{`"day_high":0,"day_low":0`, "5800 5900"},
		{`"day_high":0,"day_low":5790`, "5790 5900"},
		{`"day_low":0,"correction":true`, "5900"},
		{`"day_low":5810`, "5810 5900"},
	} {
		must(t, d.feed(step[0]))
		d.want(step[1])
	}
}

func TestRangesEndWithTheDay(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.market")
	d := newDesk(t, InFile(path))
	must(t, d.feed(`"day_high":5900`))
	d.now = trade.DayOf(morning).Start().Add(24 * time.Hour)
	d.want("")
	if err := d.apply(trade.DayOf(morning), nil); !errors.Is(err, ErrDayOver) {
		t.Errorf("yesterday's update: %v", err)
	}
	must(t, d.feed(`"day_low":5700`))
	restarted := newDesk(t, InFile(path))
	restarted.now = d.now
	restarted.want("5700")
}

func TestFileOfFormat1SurvivesATornLine(t *testing.T) {
	fixture, err := os.ReadFile("testdata/format-1.market")
	must(t, err)
	path := filepath.Join(t.TempDir(), "state.market")
	must(t, os.WriteFile(path, append(fixture, `{"format":1,"ran`...), 0o600))
	d := newDesk(t, InFile(path))
	d.want("5700 5900")
	// The line may be one that a running gateway is writing: a second one reads before it finds the state file locked.
	if text, _ := os.ReadFile(path); !strings.HasSuffix(string(text), `"ran`) {
		t.Error("reading has changed the file")
	}
	option := trade.Contract{Product: "OESX", Expiry: fesx.Expiry, PutCall: trade.Call, Strike: trade.MustPrice("5800"), Version: 1}
	for _, contract := range []trade.Contract{fesx, option} {
		var again storedRange
		text, err := json.Marshal(store(contract, d.told[contract]))
		if must(t, errors.Join(err, json.Unmarshal(text, &again))); again.day() != d.told[contract] {
			t.Errorf("%s reads back as %+v", text, again.day())
		}
	}
	if high := d.told[option].Prices(option).UnderlyingHigh; high.String() != "5810.5" {
		t.Errorf("the underlying's high is %q", high)
	}
	must(t, d.feed(`"day_high":5950`))
	newDesk(t, InFile(path)).want("5700 5950")

	must(t, os.Remove(path))
	if d.feed(`"day_low":5600`) == nil {
		t.Error("an update to a deleted file counts as stored")
	}
	d.want("5600 5950")
	newDesk(t, InFile(path)).want("5600 5950")
}

func TestFileSurvivesAPowerCut(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.market")
	must(t, newDesk(t, InFile(path)).feed(`"day_high":5900`))
	text, err := os.ReadFile(path)
	must(t, err)
	lost := strings.Repeat("\x00", 4096) + `"day_high":"5950"}]}` + "\n"
	must(t, os.WriteFile(path, append(text, lost...), 0o600))
	must(t, newDesk(t, InFile(path)).feed(`"day_low":5700`))
	newDesk(t, InFile(path)).want("5700 5900")
}

// watchedLog notes what each write holds.
type watchedLog struct {
	Log
	held []content
}

func (l *watchedLog) write(ctx context.Context, day trade.Date, batches [][]byte, holding content) error {
	l.held = append(l.held, holding)
	return l.Log.write(ctx, day, batches, holding)
}

func TestACorrectionIsWrittenAsOneUntilItIsStored(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.market")
	log := &watchedLog{Log: InFile(path)}
	d := newDesk(t, log)
	must(t, d.feed(`"day_high":9999`))
	must(t, os.Remove(path))
	if d.feed(`"day_high":5900,"correction":true`) == nil {
		t.Fatal("a correction in a deleted file counts as stored")
	}
	d.want("5900")
	must(t, d.feed(`"day_low":5700`))
	if want := []content{prices, corrections, corrections, prices}; !slices.Equal(log.held, want) {
		t.Errorf("the writes held %v, want %v", log.held, want)
	}
}

func TestNewerFormatsAreRefused(t *testing.T) {
	for _, text := range []string{"tesgate day ranges 2 2026-12-15\n", fileTitle + "2026-12-15\n{\"format\":2}\n"} {
		path := filepath.Join(t.TempDir(), "state.market")
		must(t, os.WriteFile(path, []byte(text), 0o600))
		d := newDesk(t, InFile(path))
		for range 2 {
			if err := d.Sync(t.Context()); !errors.Is(err, ErrFormat) || !strings.Contains(err.Error(), "upgrade tesgate") {
				t.Errorf("%q: %v", text, err)
			}
		}
	}
}

func TestCorrectionOutlivesAnEmptyRedis(t *testing.T) {
	server := redistest.Start(t, redistest.Options{})
	a, b := newDesk(t, InRedis(server.Conn())), newDesk(t, InRedis(server.Conn()))
	must(t, a.feed(`"day_high":9999,"day_low":5700`))
	b.want("5700 9999")

	server.Kill()
	if a.feed(`"day_high":5900,"correction":true`) == nil || a.Err() == nil {
		t.Fatal("an update without Redis counts as stored")
	}
	server.Restart()
	b.want("5700 9999")
	a.want("5700 5900")
	b.want("5700 5900")
	newDesk(t, InRedis(server.Conn())).want("5700 5900")

	// An update after a correction counts, even at a gateway that has not polled since.
	must(t, a.feed(`"day_high":5880,"correction":true`))
	must(t, b.feed(`"day_high":5890`))
	a.want("5700 5890")
}

func TestACorrectionOfTheHighLeavesAnotherGatewaysLowAlone(t *testing.T) {
	server := redistest.Start(t, redistest.Options{})
	a, b := newDesk(t, InRedis(server.Conn())), newDesk(t, InRedis(server.Conn()))
	must(t, a.feed(`"day_high":9999,"day_low":5700`))
	b.want("5700 9999")

	server.Kill()
	if a.feed(`"day_high":5900,"correction":true`) == nil || b.feed(`"last":5600`) == nil {
		t.Fatal("an update without Redis counts as stored")
	}
	server.Restart()
	b.want("5600 9999")
	a.want("5600 5900")
	b.want("5600 5900")
}

func TestGatewaysConvergeWhateverRedisLoses(t *testing.T) {
	conn, random := redistest.Start(t, redistest.Options{}).Conn(), rand.New(rand.NewPCG(4, 2))
	desks := []*desk{newDesk(t, InRedis(conn)), newDesk(t, InRedis(conn)), newDesk(t, InRedis(conn))}
	key := (&redisLog{conn: conn}).key(trade.DayOf(morning))
	for range 400 {
		d := desks[random.IntN(len(desks))]
		d.now = d.now.Add(time.Duration(random.IntN(3)) * time.Second)
		switch random.IntN(12) {
		case 0:
			must(t, conn.Del(t.Context(), key).Err())
		case 1:
			// A replica that takes over lacks the last writes.
			for _, entry := range conn.XRevRangeN(t.Context(), key, "+", "-", 4).Val() {
				must(t, conn.XDel(t.Context(), key, entry.ID).Err())
			}
		default:
			u := levels.Report{Update: levels.Update{Contract: fesx, AsOf: d.now, Correction: random.IntN(5) == 0}}
			u.Strike = trade.Price(random.IntN(20))
			u.Own = levels.Step{Closed: 500, Size: 100}
			u.Underlying = u.Own
			for _, f := range []levels.Field{levels.High, levels.Low, levels.SyntheticHigh, levels.Underlying, levels.Last} {
				if random.IntN(2) == 0 {
					*u.Figure(f) = trade.Some(trade.Price(random.IntN(1000) * min(random.IntN(6), 1)))
				}
			}
			must(t, d.apply(trade.DayOf(morning), []levels.Report{u}))
		}
	}
	desks = append(desks, newDesk(t, InRedis(conn)))
	for _, d := range append(desks, desks...) {
		must(t, d.Sync(t.Context()))
	}
	length := conn.XLen(t.Context(), key).Val()
	for i, d := range desks {
		if must(t, d.Sync(t.Context())); len(d.told) != 20 || !maps.Equal(d.told, desks[0].told) {
			t.Errorf("gateway %d, with %d ranges, differs from gateway 0", i, len(d.told))
		}
	}
	if now := conn.XLen(t.Context(), key).Val(); now != length {
		t.Errorf("the log grew from %d to %d entries with nothing fed", length, now)
	}
}

func TestLogsStaySmall(t *testing.T) {
	conn, path := redistest.Start(t, redistest.Options{}).Conn(), filepath.Join(t.TempDir(), "state.market")
	for _, open := range []func() Log{func() Log { return InRedis(conn) }, func() Log { return InFile(path) }} {
		d := newDesk(t, open())
		updates := make([]levels.Report, 100)
		for round := range 70 {
			for i := range updates {
				updates[i] = levels.Report{Update: levels.Update{Contract: fesx, AsOf: morning}}
				updates[i].DayHigh = trade.Some(trade.One * trade.Price(round))
				updates[i].Strike = trade.Price(i)
			}
			must(t, d.apply(trade.DayOf(morning), updates))
		}
		newDesk(t, open()).want("69")
		if batches, _, err := open().read(t.Context(), trade.DayOf(morning)); err != nil || len(batches) > 25 {
			t.Errorf("%s holds %d batches (%v)", open(), len(batches), err)
		}
	}
}

func TestParseNamesElementAndField(t *testing.T) {
	const good = `{"product":"fesx","expiry":"2027-03","day_high":1}`
	for body, want := range map[string]string{
		``:                            "must be a JSON array",
		good:                          "must be a JSON array",
		`[` + good:                    "ends before",
		`[` + good + `]]`:             "after top-level value",
		`[` + good + `,]`:             "not JSON",
		`[` + good + `,7]`:            "[1]: must be an object",
		`[null]`:                      "[0]: must be an object",
		`[{"instrument_id":"x"}]`:     "[0].instrument_id",
		`[{"correction":1}]`:          "[0].correction",
		`[{"dayhigh":1}]`:             `[0]: unknown field "dayhigh"`,
		`[{"day_low":1,"day_low":2}]`: `[0]: field "day_low" is repeated`,
		`[{"day_low":[[]]}]`:          "[0].day_low: cannot be an array",
		`[{"day_low":1e999999}]`:      `[0].day_low: "1e999999"`,
		`[{"day_low":"5,800"}]`:       `[0].day_low: "5,800"`,
		`[{"underlying_price":0,"correction":true}]`:                      "[0].underlying_price: 0 must be above 0",
		`[{"product":"FESX","last":null}]`:                                "[0]: gives none of",
		`[{"day_low":1}]`:                                                 "[0].product: is missing",
		`[{"correction":"true"}]`:                                         "[0].correction",
		`[{"date":"2026-12-14"}]`:                                         `[0].date: "2026-12-14" is not today`,
		`[{"product":"FESX"}]`:                                            "[0]: gives none of",
		`[{"product":"OESX","put_call":"C"}]`:                             "[0].strike",
		`[{"product":"FESX","day_low":2,"day_high":1}]`:                   "[0].day_high: 1 is below day_low 2",
		`[{"product":"FESX","synthetic_low":2,"synthetic_high":1}]`:       "[0].synthetic_high",
		`[{"product":"FESX","day_low":2,"as_of":"2026-12-14T22:59:59Z"}]`: "[0].as_of",
		`[` + strings.Repeat(good+",", maxUpdates) + good + `]`:           "more than 10000",
	} {
		if _, err := Parse([]byte(body), morning); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %v, want %q", body, err, want)
		}
	}
	updates, err := Parse([]byte("\ufeff"+`[{"product":"fesx","expiry":"2027-03","day_low":1,"as_of":"2026-12-15 18:00"}]`), morning)
	if must(t, err); updates[0].Contract != fesx || !updates[0].AsOf.Equal(morning) {
		t.Errorf("an update from the future reads as %+v", updates[0])
	}
}
