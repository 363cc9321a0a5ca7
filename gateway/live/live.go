// Package live holds a gateway's reference data and day's ranges in memory, and keeps them current.
package live

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// pollEvery is how often Redis is asked for news. Unlike a subscription, a poll cannot miss any.
const pollEvery = 200 * time.Millisecond

// Source is where the version in force comes from.
type Source string

// The sources.
const (
	FromDemo   Source = "demo"
	FromFolder Source = "folder"
	FromRedis  Source = "redis"
)

// Options set up a Data.
type Options struct {
	Source Source
	// Dir is the folder to serve or, with FromRedis, to publish.
	Dir    string
	Locale table.Options
	// Redis shares the day's ranges, whatever the source. Without it they are kept in RangesFile, if there is one.
	Redis      *redisconn.Conn
	RangesFile string
	Refresh    Schedule
	// Sync brings Dir up to date before each refresh.
	Sync  func(context.Context) error
	Clock func() time.Time
	Log   zerolog.Logger
}

// version is one snapshot in force.
type version struct {
	snapshot  *refdata.Snapshot
	validator atomic.Pointer[validate.Validator]
	loadedAt  time.Time
	census    sanity.Census

	reporting sync.Mutex
	report    sanity.Report
}

// Data is what a gateway judges by.
type Data struct {
	Options
	version atomic.Pointer[version]
	market  atomic.Pointer[refdata.Market]
	feed    feedState
	book    *dayrange.Book
	cache   *published.Cache
	prepare atomic.Pointer[func(*refdata.Snapshot)]

	// offerErr is about this gateway's folder, publishedErr about the version in Redis.
	offerErr, publishedErr, redisErr fault
	// away belongs to syncRanges.
	away bool

	// loading lets one version load at a time, which bounds memory too.
	loading sync.Mutex
	// offered is the folder's fingerprint when it was last taken, and the version that it held.
	offered struct {
		files   []byte
		version string
	}
	// sequence is the head that is in force here, and unreadable the last one that would not load.
	sequence, unreadable int64

	stop    context.CancelFunc
	running sync.WaitGroup
}

// Open loads the data and starts to follow its source. It succeeds with no data only where Redis answers and is empty.
func Open(ctx context.Context, o Options) (*Data, error) {
	d := &Data{Options: o}
	d.feed.start(o.Log, o.Clock())
	var log dayrange.Log
	if o.Redis != nil {
		log, d.cache = dayrange.InRedis(o.Redis), published.New(o.Redis)
	} else if o.RangesFile != "" {
		log = dayrange.InFile(o.RangesFile)
	}
	d.book = dayrange.NewBook(o.Clock, log, d.rangesChanged)
	if err := d.book.Sync(ctx); err != nil && (o.Redis == nil || errors.Is(err, dayrange.ErrFormat) || redisconn.Rejected(err)) {
		return nil, err
	}
	if err := d.loadFirst(ctx); err != nil {
		return nil, err
	}
	ctx, d.stop = context.WithCancel(context.WithoutCancel(ctx))
	d.poll(ctx, d.syncRanges)
	if o.Source == FromRedis {
		d.poll(ctx, func(ctx context.Context) { _ = d.follow(ctx) }) // which logs and keeps its errors
	}
	if !o.Refresh.IsZero() {
		d.running.Go(func() { d.keepRefreshing(ctx) })
	}
	return d, nil
}

// Close stops the following.
func (d *Data) Close() {
	d.stop()
	d.running.Wait()
}

func (d *Data) poll(ctx context.Context, step func(context.Context)) {
	d.running.Go(func() {
		for wait.For(ctx, pollEvery) == nil {
			step(ctx)
		}
	})
}

// Current returns what to judge by, without a lock or an allocation. The validator is nil until a version has loaded.
func (d *Data) Current() (*validate.Validator, *refdata.Market) {
	if v := d.version.Load(); v != nil {
		return v.validator.Load(), d.market.Load()
	}
	return nil, nil
}

func (d *Data) today() trade.Date { return trade.DayOf(d.Clock()) }

// BeforeEach has prepare called with each further version, just before it comes into force.
func (d *Data) BeforeEach(prepare func(*refdata.Snapshot)) { d.prepare.Store(&prepare) }

// install puts a snapshot in force, unless it is so already.
func (d *Data) install(s *refdata.Snapshot, census sanity.Census) {
	if d.inForce() == s.Version() {
		return
	}
	v := &version{snapshot: s, loadedAt: d.Clock(), census: census}
	v.validator.Store(validate.New(s))
	if prepare := d.prepare.Load(); prepare != nil {
		(*prepare)(s)
	}
	d.version.Store(v)
	d.book.Visit(d.rebuildMarket)
	d.Log.Info().Str("refdata", s.Version()).Str("source", string(d.Source)).Int("contracts", s.Len()).Msg("reference data in force")
	if d.Status().Stale {
		d.Log.Warn().Msgf("the reference data has no settlement price for %s: today's trades will be rejected", d.today())
	}
}

func (d *Data) inForce() string {
	if v := d.version.Load(); v != nil {
		return v.snapshot.Version()
	}
	return ""
}
