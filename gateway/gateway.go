// Package gateway serves tesgate's HTTP API. It holds no rule of its own.
package gateway

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fasthttp/router"
	"github.com/rs/zerolog"
	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/gateway/alerts"
	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/gateway/live"
	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/journal/closing"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7/standin"
	"github.com/tesgate/tesgate/trade"
)

// Config sets up a Gateway.
type Config struct {
	// Clock tells the time at which trades are judged. It defaults to time.Now.
	Clock func() time.Time
	// Log takes the operator's log. The zero value discards it.
	Log zerolog.Logger
	// Version is the program's version, as the journal and the metrics cite it.
	Version string
	// RejectOn lists the warnings that reject a trade.
	RejectOn []trade.Code
	// DecisionLog is a file to which every plain check is appended; empty for none.
	DecisionLog string
	// MaxConnections is how many connections are served at one time; 0 means 4096.
	MaxConnections int

	// Data without a source is the demo market for a gateway without keys. One with keys then does not open.
	Data   DataConfig
	Limits LimitsConfig
	Access AccessConfig
	T7     T7Config
}

// DataConfig says where the reference data comes from.
type DataConfig = live.Config

// RedisConfig says how to reach Redis. An empty URL means no Redis.
type RedisConfig = redisconn.Settings

// Gateway answers brokers, risk officers and feeds over HTTP.
type Gateway struct {
	config Config
	clock  func() time.Time
	log    zerolog.Logger

	access access
	data   *live.Data
	book   *limits.Book
	// service is a trade's workflow. The routes only read requests for it and write its answers.
	service *service.Service
	// Each of these is nil unless it is set up.
	link      *link.Link
	standIn   *standin.Server
	alerts    *alerts.Sender
	closer    *closing.Closer
	decisions *decisionLog

	routes      []*route
	router      *router.Router
	calls       sync.Pool
	capacity    *capacity
	cohort      cohort
	counters    *counters
	streams     streams
	corrections correctionQueue
	probing     singleflight.Group
	products    atomic.Pointer[writtenProducts]

	// duties run beside the requests until open ends. Then the closers run, the last one first.
	open       context.Context
	stopDuties context.CancelFunc
	duties     sync.WaitGroup
	closers    []func() error
}

// Open loads the keys and the reference data and opens the store. The context bounds only the opening.
func Open(ctx context.Context, cfg Config) (*Gateway, error) {
	if cfg.MaxConnections < 0 {
		return nil, errors.New("the most connections cannot be negative")
	}
	if cfg.Clock == nil {
		cfg.Clock = time.Now
	}
	g := &Gateway{config: cfg, clock: cfg.Clock, log: cfg.Log, routes: routes()}
	g.router = newRouter(g.routes)
	g.capacity = newCapacity(cfg.MaxConnections)
	g.counters = g.newCounters()
	g.calls.New = func() any { return &call{Gateway: g} }
	g.open, g.stopDuties = context.WithCancel(context.Background())
	for _, step := range []func() error{
		g.openAccess, g.openDecisions, func() error { return g.openData(ctx) },
		g.openBook, g.startAlerts, g.startClosing, g.openT7,
	} {
		if err := step(); err != nil {
			return nil, errors.Join(err, g.Close())
		}
	}
	g.watchKeys()
	return g, nil
}

func (g *Gateway) openData(ctx context.Context) (err error) {
	cfg := g.config.Data
	cfg.Demo = cfg.Demo || g.access.local() && cfg.Dir == "" && cfg.Redis.URL == ""
	g.data, err = live.Open(ctx, cfg, g.clock, g.log)
	if err == nil {
		g.closers = append(g.closers, g.data.Close)
	}
	return err
}

// start runs a duty until Close.
func (g *Gateway) start(duty func(context.Context)) { g.duties.Go(func() { duty(g.open) }) }

// every runs a step after each period, until Close.
func (g *Gateway) every(period time.Duration, step func()) {
	g.duties.Go(func() {
		for wait.For(g.open, period) == nil {
			step()
		}
	})
}

// Reload reads the keys, the TLS certificate and the reference data again, and reopens the decision log.
// A part that fails stays as it was, and does not hold up the others.
func (g *Gateway) Reload() error {
	err := g.access.reload()
	if g.decisions != nil {
		err = errors.Join(err, g.decisions.reopen())
	}
	return errors.Join(err, g.data.Reload(context.Background(), false))
}

// Close releases what Open took. Call it once Serve has returned.
func (g *Gateway) Close() (err error) {
	g.stopDuties()
	g.duties.Wait()
	for _, closer := range slices.Backward(g.closers) {
		err = errors.Join(err, closer())
	}
	return err
}
