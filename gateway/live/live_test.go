package live

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/trade"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestSchedule(t *testing.T) {
	for _, c := range [][3]string{
		{"15m", "2026-12-15T11:00:00+01:00", "2026-12-15T11:15:00+01:00"},
		{"07:00, 00:30", "2026-12-15T00:30:00+01:00", "2026-12-15T07:00:00+01:00"},
		{"07:00,00:30", "2026-12-15T07:00:00+01:00", "2026-12-16T00:30:00+01:00"},
		{"07:00", "2027-03-27T08:00:00+01:00", "2027-03-28T07:00:00+02:00"},
		{"23:30 UTC", "2026-12-15T00:10:00+01:00", "2026-12-15T00:30:00+01:00"},
	} {
		if got := must((&Config{Refresh: c[0]}).schedule())(must(trade.ParseTime(c[1]))); got.Format(time.RFC3339) != c[2] {
			t.Errorf("%s after %s is %s, want %s", c[0], c[1], got, c[2])
		}
	}
	for _, bad := range []string{"15", "0", "-1m", "25:00", "07:00,", "daily"} {
		if _, err := (&Config{Refresh: bad}).schedule(); err == nil {
			t.Errorf("%q passes", bad)
		}
	}
}

func TestSyncingGatewayPublishesAndRespectsARollback(t *testing.T) {
	t.Parallel()
	server, dir := redistest.Start(t, redistest.Options{}), filepath.Join(t.TempDir(), "not-yet")
	conn := server.Conn()
	var minutes, minimum, syncs atomic.Int64
	minimum.Store(1)
	start := must(trade.ParseTime(foldertest.Now))
	clock := func() time.Time { return start.Add(time.Duration(minutes.Load()) * time.Minute) }
	d := must(Open(t.Context(), Config{
		Dir: dir, Redis: server.Settings(), Refresh: "1m",
		Sync: func(context.Context) error {
			defer syncs.Add(1)
			if err := os.MkdirAll(dir, 0o700); err != nil || minimum.Load() == 0 {
				return errors.New("the API is down")
			}
			foldertest.Market{Minimum: int(minimum.Load())}.Write(t, dir)
			return nil
		},
	}, clock, zerolog.Nop()))
	defer d.Close()
	// refreshed lets a minute pass, and waits for the minimum in force, here and in Redis, and for the error.
	refreshed := func(offer, want int, fault string) {
		t.Helper()
		before, version := syncs.Load(), foldertest.Load(t, foldertest.Market{Minimum: want}.Folder(t)).Version()
		minimum.Store(int64(offer))
		for syncs.Load() == before {
			minutes.Add(1)
			for i := 0; i < 500 && syncs.Load() == before; i++ {
				time.Sleep(10 * time.Millisecond)
			}
		}
		redistest.Eventually(t, "the refresh", func() error {
			head, status := must(published.New(conn).Head(t.Context())), d.Status()
			if head.Current().Version != version || d.inForce() != version {
				return errors.New("another version is in force")
			}
			if (status.LoadErr == nil) != (fault == "") || fault != "" && !strings.Contains(status.LoadErr.Error(), fault) {
				return errors.Join(errors.New("another error"), status.LoadErr)
			}
			return nil
		})
	}
	refreshed(2, 2, "")
	refreshed(0, 2, "the API is down")
	refreshed(3, 3, "")
	if _, _, err := published.New(conn).Rollback(t.Context(), 0, true); err != nil {
		t.Fatal(err)
	}
	refreshed(3, 2, "")
	refreshed(4, 4, "")
	refreshed(3, 4, "rolled back")
}

func TestLatePricesDoNotWaitForTheSchedule(t *testing.T) {
	t.Parallel()
	dir := foldertest.Market{Prices: map[string]int{"2026-12-14": 5800}}.Folder(t)
	var minutes, syncs atomic.Int64
	start := must(trade.ParseTime(foldertest.Now))
	clock := func() time.Time { return start.Add(time.Duration(minutes.Load()) * time.Minute) }
	d := must(Open(t.Context(), Config{
		Dir: dir, Refresh: "07:00",
		Sync: func(context.Context) error {
			if syncs.Add(1) > 1 {
				foldertest.Market{}.Write(t, dir)
			}
			return nil
		},
	}, clock, zerolog.Nop()))
	defer d.Close()
	redistest.Eventually(t, "today's prices", func() error {
		if d.Status().Stale {
			minutes.Store(min(minutes.Load()+1, 12*60))
			time.Sleep(pollEvery / 2)
			return errors.New("they are missing")
		}
		return nil
	})
}

func TestCurrentDoesNotAllocate(t *testing.T) {
	d := must(Open(t.Context(), Config{Demo: true}, time.Now, zerolog.Nop()))
	defer d.Close()
	if n := testing.AllocsPerRun(1000, func() { d.Current() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
