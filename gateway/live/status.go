package live

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

// fault is the last error of a job that repeats.
type fault struct{ err atomic.Pointer[error] }

// set reports whether the error is news.
func (f *fault) set(err error) bool {
	was := f.get()
	f.err.Store(&err)
	return fmt.Sprint(was) != fmt.Sprint(err)
}

func (f *fault) get() error {
	if err := f.err.Load(); err != nil {
		return *err
	}
	return nil
}

// Status is the state of the data.
type Status struct {
	// Snapshot is nil until a version has loaded.
	Snapshot *refdata.Snapshot
	LoadedAt time.Time
	// Stale is set on an exchange day for which the version holds no price.
	Stale bool
	// FedAt is the time of the newest figure of today's ranges.
	FedAt time.Time
	// HeardAt is when news of the market last arrived, here or through Redis, or else when this gateway started.
	HeardAt time.Time
	// Implausible counts the updates and stored figures that were held back, and Corrections those corrected here.
	Implausible, Corrections uint64
	// LoadErr is why the last version offered was not taken, or why the ranges cannot be read or kept.
	LoadErr error
	// RedisErr is set while Redis does not answer.
	RedisErr error
}

// Status never waits.
func (d *Data) Status() Status {
	s := Status{LoadErr: cmp.Or(d.publishedErr.get(), d.offerErr.get()), RedisErr: d.redisErr.get()}
	if err := d.book.Err(); d.Redis == nil || errors.Is(err, dayrange.ErrFormat) {
		s.LoadErr = cmp.Or(s.LoadErr, err)
	} else {
		s.RedisErr = cmp.Or(s.RedisErr, err)
	}
	s.HeardAt = *d.feed.heardAt.Load()
	s.Implausible = d.feed.implausible.Load()
	s.Corrections = d.feed.corrections.Load()
	today := d.today()
	if at := d.feed.newest.Load(); at != nil && trade.DayOf(*at) == today {
		s.FedAt = at.In(trade.Frankfurt())
	}
	if v := d.version.Load(); v != nil {
		s.Snapshot, s.LoadedAt = v.snapshot, v.loadedAt
		s.Stale = d.Source != FromDemo && refdata.IsExchangeDay(today) && !v.prices(today)
	}
	return s
}

// PricesMissing gives prices that are fetched until 01:00, before which Eurex takes no trade.
func (d *Data) PricesMissing() bool {
	return d.Status().Stale && (!d.isFetched() || d.clock().In(trade.Frankfurt()).Hour() >= 1)
}

// prices trusts the list of dates for a day too far ahead for the census to have counted it.
func (v *version) prices(day trade.Date) bool {
	if counted := v.census.On(day); counted.Contracts > 0 {
		return counted.Priced > 0
	}
	return slices.Contains(v.snapshot.Dates(), day)
}

// Report describes the version in force on a day. It is worked out once a version and day.
func (d *Data) Report(day trade.Date) sanity.Report {
	v := d.version.Load()
	v.reporting.Lock()
	defer v.reporting.Unlock()
	if v.report.Date != day {
		v.report = sanity.Inspect(v.snapshot, day)
	}
	return v.report
}
