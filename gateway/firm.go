package gateway

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// LimitsConfig says where limits, trades and the journal are kept.
type LimitsConfig struct {
	// StateFile holds them unless there is a Redis. If it is empty, they end with the gateway.
	StateFile string
	// WaitReplicas is how many Redis replicas must hold a change before it is acknowledged.
	WaitReplicas int
	// WaitTimeout is how long they may take. It defaults to one second.
	WaitTimeout time.Duration
}

// firm is the gateway's hold on the book of limits.
type firm struct {
	g     *Gateway
	book  *limits.Book
	store string

	probing singleflight.Group
	// away is set from a logged failure of the store until its next answer.
	away     atomic.Bool
	mu       sync.Mutex
	loggedAt time.Time

	stop       context.CancelFunc
	background sync.WaitGroup
}

// openFirm runs after openData, and its close before that of the data.
func (g *Gateway) openFirm(ctx context.Context, cfg LimitsConfig) (*firm, error) {
	f := &firm{g: g, store: "file"}
	options := limits.Options{
		File: cfg.StateFile, WaitReplicas: cfg.WaitReplicas, WaitTimeout: cmp.Or(cfg.WaitTimeout, time.Second),
		Demo: g.data.status().demo, Program: g.version, RejectOn: g.rejectOn,
	}
	switch conn := g.data.redis; {
	case cfg.WaitReplicas < 0 || cfg.WaitTimeout < 0:
		return nil, errors.New("--redis-wait-replicas and --redis-wait-timeout must not be negative")
	case conn != nil:
		f.store, options.Redis, options.Prefix = "redis", conn.UniversalClient, conn.Prefix
		g.log.Info().Str("redis", conn.Name).Str("prefix", conn.Prefix).Msg("limits, trades and the journal are kept in Redis")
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
	for _, risk := range f.book.Risks(ctx) {
		g.log.Warn().Msg(risk)
	}
	ctx, f.stop = context.WithCancel(context.WithoutCancel(ctx))
	f.background.Go(func() { f.keepAhead(ctx) })
	return f, nil
}

// keepAhead stores each version of the reference data before a reservation cites it and has to wait for that.
func (f *firm) keepAhead(ctx context.Context) {
	kept := ""
	for tick := time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		if validator, _ := f.g.data.current(); validator != nil && validator.Snapshot().Version() != kept {
			data := validator.Snapshot()
			// A failure shows when a reservation tries the same.
			if done, _ := f.book.KeepRefdata(limits.Call{Now: f.g.clock()}, data.Version(), data.WriteArchive); done {
				kept = data.Version()
			}
		}
	}
}

func (f *firm) close() error {
	f.stop()
	f.background.Wait()
	return f.book.Close()
}

func (g *Gateway) firmRoutes() []route {
	routes := slices.Concat(g.tradeRoutes(), g.accountRoutes(), g.overrideRoutes(), g.journalRoutes())
	for i, rt := range routes {
		if rt.method == http.MethodGet {
			continue
		}
		// A change is not made on a guess at what ?dry_run=true or ?reson= was meant to do.
		takes := []string{"reason"}
		if strings.HasSuffix(rt.path, "/confirm") {
			takes = append(takes, "tes_id")
		}
		routes[i].handle = func(c *call) {
			if len(c.http.URI().QueryString()) == 0 || !argumentsOf(c, takes...).failed {
				rt.handle(c)
			}
		}
	}
	return routes
}

// request adds to a verdict what the limits need of the reference data.
func request(data *refdata.Snapshot, now time.Time, t *trade.Trade, v *trade.Verdict) limits.Request {
	day := trade.DayOf(cmp.Or(t.At, now))
	minutes := data.Parameter(refdata.EntryMinutes, day).Value + data.Parameter(refdata.ApprovalMinutes, day).Value
	return limits.Request{
		Trade: t, Verdict: v, VegaLimit: data.Parameter(refdata.VegaLimit, day),
		Allowance: time.Duration(minutes) * (time.Minute / time.Duration(trade.One)), WriteRefdata: data.WriteArchive,
	}
}

// viewKey finds the view that the trades of one batch or blotter share.
type viewKey struct{}

// look adds the limits to the verdict of a plain check.
func (f *firm) look(c *call, t *trade.Trade, v *trade.Verdict) {
	view, _ := c.http.UserValue(viewKey{}).(*limits.View)
	if view == nil {
		view = f.book.View()
		c.http.SetUserValue(viewKey{}, view)
	}
	validator, _ := f.g.data.current()
	caller := f.caller(c, "")
	f.note(view.Look(caller, request(validator.Snapshot(), caller.Now, t, v)))
}

// status shares one probe among those who ask, and leaves it behind if it is slow.
func (f *firm) status() firmStatus {
	status := firmStatus{store: f.store}
	select {
	case probe := <-f.probing.DoChan("", func() (any, error) { return f.book.Account(limits.Call{Now: f.g.clock()}, "") }):
		status.err, status.stopped = probe.Err, probe.Val.(limits.Account).Stopped
	case <-time.After(900 * time.Millisecond):
		status.err = errors.New("the store of the limits does not answer")
	}
	return status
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

// note logs a failure of the store, and its return. Reads may pass while writes fail, so it says so once in a while only.
func (f *firm) note(err error) {
	if status, _ := refusalOf(err); status != 0 || err == nil && !f.away.Load() {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	switch quiet := time.Since(f.loggedAt) > 5*time.Second; {
	case err != nil && quiet:
		f.away.Store(true)
		f.loggedAt = time.Now()
		f.g.log.Error().Err(err).Msg("the store of the limits is not available")
	case err == nil && f.away.Swap(false):
		f.g.log.Info().Msg("the store of the limits answers again")
	}
}
