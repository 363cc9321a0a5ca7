package gateway

import (
	"context"
	"errors"

	"github.com/tesgate/tesgate/gateway/live"
	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// DataConfig says where the reference data comes from. With none of Dir, Demo and Redis,
// a gateway without keys serves the demo market, and one with keys does not open.
type DataConfig struct {
	// Dir is a reference data folder, and Locale settles what its files leave ambiguous.
	Dir    string
	Locale table.Options
	// Demo serves the made-up market.
	Demo bool
	// Redis shares the limits and the day's ranges. Without Dir and Demo, the gateway serves what is
	// published there.
	Redis RedisConfig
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

// RedisConfig says how to reach Redis. An empty URL means no Redis.
type RedisConfig = redisconn.Settings

func (cfg *DataConfig) source(local bool) (live.Source, error) {
	switch {
	case cfg.Demo && cfg.Dir != "":
		return "", errors.New("give --demo or --refdata, not both")
	case cfg.Dir == "" && (cfg.Refresh != "" || cfg.Sync != nil):
		return "", errors.New("--refresh and --sync need the folder to refresh, --refdata; " +
			"a gateway follows Redis without them")
	case cfg.Publish && (cfg.Dir == "" || cfg.Redis.URL == ""):
		return "", errors.New("--publish needs --refdata and --redis")
	case cfg.Demo:
		return live.FromDemo, nil
	case cfg.Redis.URL != "" && (cfg.Dir == "" || cfg.Sync != nil || cfg.Publish):
		return live.FromRedis, nil
	case cfg.Dir != "":
		return live.FromFolder, nil
	case local:
		return live.FromDemo, nil
	}
	return "", errors.New("no reference data: give --refdata or --redis. " +
		"A gateway with keys serves made-up prices only with --demo")
}

// schedule syncs once Eurex has the new day's data, and again before the first window opens.
func (cfg *DataConfig) schedule() string {
	switch {
	case cfg.Refresh == "" && cfg.Sync != nil:
		return "00:30,07:00"
	case cfg.Refresh == "" && cfg.Publish:
		return "1m"
	}
	return cfg.Refresh
}

type data struct {
	live *live.Data
	// redis is nil without Redis.
	redis *redisconn.Conn
	// fetched is set where a day's prices may come by themselves after midnight.
	fetched bool
}

// openData runs after the keys are loaded.
func (g *Gateway) openData(ctx context.Context, cfg DataConfig) (_ *data, err error) {
	o := live.Options{
		Dir: cfg.Dir, Locale: cfg.Locale, RangesFile: cfg.MarketFile, Sync: cfg.Sync, Clock: g.clock, Log: g.log,
	}
	if o.Source, err = cfg.source(g.access.local()); err != nil {
		return nil, err
	}
	if o.Refresh, err = live.ParseSchedule(cfg.schedule()); err != nil {
		return nil, err
	}
	if cfg.Redis.URL != "" {
		if o.Redis, err = redisconn.Open(cfg.Redis); err != nil {
			return nil, err
		}
	}
	if o.Source == live.FromDemo {
		g.log.Warn().Msg("serving the demo market: its prices are made up. Give --refdata or --redis for real ones")
	}
	d := &data{redis: o.Redis, fetched: cfg.Sync != nil || cfg.Publish}
	if d.live, err = live.Open(ctx, o); err != nil {
		return nil, errors.Join(err, d.close())
	}
	return d, nil
}

// current takes no lock and allocates nothing. The validator is nil until loaded.
func (d *data) current() (*validate.Validator, *refdata.Market) { return d.live.Current() }

// loaded is false only while the gateway waits for a first version to be published.
func (d *data) loaded() bool {
	validator, _ := d.current()
	return validator != nil
}

func (d *data) isDemo() bool {
	snapshot := d.live.Status().Snapshot
	return snapshot != nil && snapshot.IsDemo()
}

// pricesMissing gives prices that are fetched until 01:00, before which Eurex takes no trade.
func (d *data) pricesMissing() bool {
	return d.live.Status().Stale && (!d.fetched || d.live.Clock().In(trade.Frankfurt()).Hour() >= 1)
}

func (d *data) reload() error { return d.live.Reload(context.Background(), false) }

func (d *data) close() error {
	if d.live != nil {
		d.live.Close()
	}
	if d.redis == nil {
		return nil
	}
	return d.redis.Close()
}
