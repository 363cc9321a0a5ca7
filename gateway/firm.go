package gateway

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/gateway/alerts"
	"github.com/tesgate/tesgate/journal/closing"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
)

// LimitsConfig says where limits, trades and the journal are kept.
type LimitsConfig struct {
	// StateFile holds them unless there is a Redis. If it is empty, they end with the gateway.
	StateFile string
	// WaitReplicas is how many Redis replicas must hold a change before it is acknowledged.
	// With 0 they are all that Redis has, and with limits.NoReplicas none.
	WaitReplicas int
	// AllowLoss keeps limits even in a Redis that evicts keys, or does not sync each write to disk.
	AllowLoss bool
	// WaitTimeout is how long they may take. It defaults to one second.
	WaitTimeout time.Duration
	// Witness is a file by which the gateway notices at its start that the store has gone back.
	// It defaults to the state file's name and ".witness"; with Redis, tesgate serve gives it one in its state folder.
	Witness string
	// Require rejects a check that names an account while no limits are set up.
	Require bool
	// FourEyes makes whatever loosens a limit wait for a second risk key.
	FourEyes bool
	// HoldClock holds Config.Clock to the store's clock. tesgate serve sets it unless it is given --clock.
	HoldClock bool
	// Rehearsal, which --clock sets, keeps the gateway off a store that runs on the true time.
	Rehearsal bool
	// AlertURL gets a POST for each alert; empty for none.
	AlertURL string
	Close    CloseConfig
}

// firm is the gateway's hold on the book of limits.
type firm struct {
	g        *Gateway
	book     *limits.Book
	store    string
	fourEyes bool

	corrections correctionQueue

	probing singleflight.Group

	streams streams
	// alerts is nil without an address to send them to.
	alerts *alerts.Sender
	// closer is nil without a folder for the archives.
	closer *closing.Closer
}

// openFirm runs after openData, and its close before that of the data.
func (g *Gateway) openFirm(cfg LimitsConfig) (*firm, error) {
	f := &firm{g: g, store: "file", fourEyes: cfg.FourEyes}
	options := limits.Options{
		File: cfg.StateFile, Witness: cfg.Witness, RequireLimits: cfg.Require, FourEyes: cfg.FourEyes,
		WaitReplicas: cfg.WaitReplicas, WaitTimeout: cfg.WaitTimeout, AllowLoss: cfg.AllowLoss,
		Demo: g.data.isDemo(), Program: g.version, RejectOn: g.rejectOn,
		Clock: g.clock, HoldClock: cfg.HoldClock, Rehearsal: cfg.Rehearsal,
	}
	conn := g.data.redis
	switch {
	case cfg.FourEyes && g.access.local():
		return nil, errors.New("--four-eyes tells people apart by their keys, so it needs --keys")
	case cfg.WaitReplicas < limits.NoReplicas || cfg.WaitTimeout < 0:
		return nil, errors.New("--redis-wait-replicas and --redis-wait-timeout must not be negative")
	case conn != nil:
		f.store = "redis"
		options.Redis = conn.UniversalClient
		options.Prefix = conn.Prefix
		options.StoreName = conn.Name
		g.log.Info().Str("redis", conn.Name).Str("prefix", conn.Prefix).
			Msg("limits, trades and the journal are kept in Redis")
	case cfg.WaitReplicas > 0:
		return nil, errors.New("--redis-wait-replicas needs --redis")
	case cfg.StateFile == "":
		g.log.Warn().Msg("limits, trades and the journal end with this process: --state keeps them")
	default:
		g.log.Info().Str("state", cfg.StateFile).Msg("limits, trades and the journal are kept in a file")
	}
	var err error
	if f.book, err = limits.Open(options); err != nil {
		return nil, err
	}
	for _, risk := range f.book.Risks() {
		g.log.Warn().Msg(risk)
	}
	if cfg.AlertURL != "" {
		f.alerts, err = alerts.New(alerts.Options{
			URL: cfg.AlertURL, Book: f.book, Clock: g.clock, PricesMissing: g.data.pricesMissing, Log: g.log,
		})
		if err != nil {
			return nil, errors.Join(err, f.book.Close())
		}
		g.duties.start(f.alerts.Run)
	}
	f.corrections.firm = f
	g.duties.start(f.corrections.keepFlushing)
	g.data.live.BeforeEach(func(data *refdata.Snapshot) { f.keep(data) })
	g.duties.start(f.keepAhead)
	g.duties.start(f.logProblems)
	return f, f.startClosing(cfg.Close)
}

// keep stores a version of the reference data before a reservation cites it and has to wait for that.
// A failure shows when a reservation tries the same.
func (f *firm) keep(data *refdata.Snapshot) (kept bool) {
	kept, _ = f.book.KeepRefdata(limits.Call{Now: f.g.clock()}, data.Version(), data.WriteArchive)
	return kept
}

// keepAhead keeps the version that is in force at the start, or when the first account is set up.
func (f *firm) keepAhead(ctx context.Context) {
	kept := ""
	every(ctx, time.Second, func() {
		validator, _ := f.g.data.current()
		if validator != nil && validator.Snapshot().Version() != kept && f.keep(validator.Snapshot()) {
			kept = validator.Snapshot().Version()
		}
	})
}

func (f *firm) close() error { return f.book.Close() }

func (g *Gateway) firmRoutes() []route {
	return slices.Concat(
		g.storeRoutes(), g.tradeRoutes(), g.accountRoutes(), g.overrideRoutes(), g.proposalRoutes(),
		g.journalRoutes(), g.eventRoutes(),
	)
}

// health shares one probe among those who ask, and leaves it behind if it is slow.
func (f *firm) health() limits.Health {
	probe := f.probing.DoChan("", func() (any, error) { return f.book.Health(), nil })
	select {
	case answer := <-probe:
		return answer.Val.(limits.Health)
	case <-time.After(900 * time.Millisecond):
		return limits.Health{Unreadable: errors.New("no answer in time")}
	}
}

// logProblems logs each problem of the store as it comes and goes, whether or not a request meets it.
func (f *firm) logProblems(ctx context.Context) {
	var before []string
	for tick := time.Tick(time.Second); ; {
		health := f.book.Health()
		now := storeProblems(&health, false)
		for i, problem := range storeProblems(&health, true) {
			if !slices.Contains(before, now[i]) {
				f.g.log.Error().Msg(problem)
			}
		}
		if len(before) > 0 && len(now) == 0 {
			f.g.log.Info().Msg("the store of the limits is in order again")
		}
		before = now
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
	}
}

// refusalOf returns the answer to an error that is the caller's, and 0 for one that is the store's.
func refusalOf(err error) (status int, code errorCode) {
	switch {
	case errors.Is(err, limits.ErrInvalid):
		return http.StatusBadRequest, codeBadRequest
	case errors.Is(err, limits.ErrForbidden):
		return http.StatusForbidden, codeForbidden
	case errors.Is(err, limits.ErrNotFound):
		return http.StatusNotFound, codeNotFound
	case errors.Is(err, limits.ErrConflict):
		return http.StatusConflict, codeConflict
	}
	return 0, ""
}
