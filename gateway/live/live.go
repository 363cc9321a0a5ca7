// Package live holds a gateway's reference data and day's ranges in memory, and keeps them current.
package live

import (
	"cmp"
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

// Config says where the reference data comes from.
type Config struct {
	// Dir is a reference data folder, and Locale settles what its files leave ambiguous.
	Dir    string
	Locale table.Options
	// Demo serves the made-up market.
	Demo bool
	// Redis shares the limits and the day's ranges. Without Dir and Demo, the gateway serves what is published there.
	Redis redisconn.Settings
	// MarketFile keeps the day's ranges across a restart where there is no Redis. Without either they live in memory.
	MarketFile string
	// Refresh says when to read Dir again: an interval such as "15m", or Frankfurt times such as "00:30,07:00".
	Refresh string
	// Sync, if set, brings Dir up to date before each refresh. With Redis, the gateway then publishes Dir
	// and serves what is published.
	Sync func(context.Context) error
	// Publish does the same for a Dir that others fill, and which may still be empty.
	Publish bool
}

func (cfg *Config) source() (Source, error) {
	switch {
	case cfg.Demo && cfg.Dir != "":
		return "", errors.New("give --demo or --refdata, not both")
	case cfg.Dir == "" && (cfg.Refresh != "" || cfg.Sync != nil):
		return "", errors.New("--refresh and --sync need the folder to refresh, --refdata; " +
			"a gateway follows Redis without them")
	case cfg.Publish && (cfg.Dir == "" || cfg.Redis.URL == ""):
		return "", errors.New("--publish needs --refdata and --redis")
	case cfg.Demo:
		return FromDemo, nil
	case cfg.Redis.URL != "" && (cfg.Dir == "" || cfg.isFetched()):
		return FromRedis, nil
	case cfg.Dir != "":
		return FromFolder, nil
	}
	return "", errors.New("no reference data: give --refdata or --redis. " +
		"A gateway with keys serves made-up prices only with --demo")
}

// isFetched reports whether a day's prices may come by themselves after midnight.
func (cfg *Config) isFetched() bool { return cfg.Sync != nil || cfg.Publish }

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
	Config
	Source Source
	// Redis is nil without one.
	Redis *redisconn.Conn
	clock func() time.Time
	log   zerolog.Logger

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
func Open(ctx context.Context, cfg Config, clock func() time.Time, log zerolog.Logger) (*Data, error) {
	source, badSource := cfg.source()
	next, badSchedule := cfg.schedule()
	if err := cmp.Or(badSource, badSchedule); err != nil {
		return nil, err
	}
	d := &Data{Config: cfg, Source: source, clock: clock, log: log}
	following, stop := context.WithCancel(context.WithoutCancel(ctx))
	d.stop = stop
	d.feed.start(log, clock())
	if err := d.openRanges(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	if err := d.loadFirst(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.poll(following, d.syncRanges)
	if source == FromRedis {
		d.poll(following, func(ctx context.Context) { _ = d.follow(ctx) }) // which logs and keeps its errors
	}
	if next != nil {
		d.keepRefreshing(following, next)
	}
	return d, nil
}

// openRanges goes on without a Redis that is merely out of reach.
func (d *Data) openRanges(ctx context.Context) (err error) {
	var log dayrange.Log
	if d.Config.Redis.URL != "" {
		d.Redis, err = redisconn.Open(d.Config.Redis)
		if err != nil {
			return err
		}
		log = dayrange.InRedis(d.Redis)
		d.cache = published.New(d.Redis)
	} else if d.MarketFile != "" {
		log = dayrange.InFile(d.MarketFile)
	}
	d.book = dayrange.NewBook(d.clock, log, d.rangesChanged)
	if err := d.book.Sync(ctx); d.Redis == nil || errors.Is(err, dayrange.ErrFormat) || redisconn.Rejected(err) {
		return err
	}
	return nil
}

// Close stops the following, and lets go of Redis.
func (d *Data) Close() error {
	d.stop()
	d.running.Wait()
	if d.Redis == nil {
		return nil
	}
	return d.Redis.Close()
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

// Snapshot is the version in force, or nil until one is loaded.
func (d *Data) Snapshot() *refdata.Snapshot {
	v := d.version.Load()
	if v == nil {
		return nil
	}
	return v.snapshot
}

// Loaded is false only while the gateway waits for a first version to be published.
func (d *Data) Loaded() bool { return d.version.Load() != nil }

// IsDemo reports whether the version in force has made-up prices.
func (d *Data) IsDemo() bool { return d.Loaded() && d.Snapshot().IsDemo() }

func (d *Data) today() trade.Date { return trade.DayOf(d.clock()) }

// BeforeEach has prepare called with each further version, just before it comes into force.
func (d *Data) BeforeEach(prepare func(*refdata.Snapshot)) { d.prepare.Store(&prepare) }

// install puts a snapshot in force, unless it is so already.
func (d *Data) install(s *refdata.Snapshot, census sanity.Census) {
	if d.inForce() == s.Version() {
		return
	}
	v := &version{snapshot: s, loadedAt: d.clock(), census: census}
	v.validator.Store(validate.New(s))
	if prepare := d.prepare.Load(); prepare != nil {
		(*prepare)(s)
	}
	d.version.Store(v)
	d.book.Visit(d.rebuildMarket)
	d.log.Info().Str("refdata", s.Version()).Str("source", string(d.Source)).Int("contracts", s.Len()).
		Msg("reference data in force")
	if d.Status().Stale {
		d.log.Warn().
			Msgf("the reference data has no settlement price for %s: today's trades will be rejected", d.today())
	}
}

func (d *Data) inForce() string {
	if v := d.version.Load(); v != nil {
		return v.snapshot.Version()
	}
	return ""
}
