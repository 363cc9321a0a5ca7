package gateway

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/tesgate/tesgate/gateway/alerts"
	"github.com/tesgate/tesgate/gateway/service"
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

// CloseConfig sets up the daily close.
type CloseConfig struct {
	// Dir takes each day's sheets and its archive. Without one, no day is closed.
	Dir string
	// KeepDays is how many further weekdays a day stays in the store.
	KeepDays int
}

func (g *Gateway) openBook() (err error) {
	cfg, conn := &g.config.Limits, g.data.Redis
	options := limits.Options{
		File: cfg.StateFile, Witness: cfg.Witness, RequireLimits: cfg.Require, FourEyes: cfg.FourEyes,
		WaitReplicas: cfg.WaitReplicas, WaitTimeout: cfg.WaitTimeout, AllowLoss: cfg.AllowLoss,
		Demo: g.data.IsDemo(), Program: g.config.Version, RejectOn: g.config.RejectOn,
		Clock: g.clock, HoldClock: cfg.HoldClock, Rehearsal: cfg.Rehearsal,
	}
	switch {
	case cfg.FourEyes && g.access.local():
		return errors.New("--four-eyes tells people apart by their keys, so it needs --keys")
	case cfg.WaitReplicas < limits.NoReplicas || cfg.WaitTimeout < 0:
		return errors.New("--redis-wait-replicas and --redis-wait-timeout must not be negative")
	case conn != nil:
		options.Redis = conn.UniversalClient
		options.Prefix = conn.Prefix
		options.StoreName = conn.Name
		g.log.Info().Str("redis", conn.Name).Str("prefix", conn.Prefix).
			Msg("limits, trades and the journal are kept in Redis")
	case cfg.WaitReplicas > 0:
		return errors.New("--redis-wait-replicas needs --redis")
	case cfg.StateFile == "":
		g.log.Warn().Msg("limits, trades and the journal end with this process: --state keeps them")
	default:
		g.log.Info().Str("state", cfg.StateFile).Msg("limits, trades and the journal are kept in a file")
	}
	g.book, err = limits.Open(options)
	if err != nil {
		return err
	}
	for _, risk := range g.book.Risks() {
		g.log.Warn().Msg(risk)
	}
	g.service = service.New(service.Options{Data: g.data.Current, Book: g.book, RejectOn: options.RejectOn, Log: g.log})
	g.corrections.waiting = make(chan func() error, maxWaitingEntries)
	g.closers = append(g.closers, func() error {
		g.flushCorrections()
		return g.book.Close()
	})
	g.every(time.Second, func() { g.flushCorrections() })
	g.keepRefdata()
	g.logProblems()
	return nil
}

// keepRefdata stores each version of the reference data before a reservation cites it and has to wait for that.
// A failure shows when a reservation tries the same.
func (g *Gateway) keepRefdata() {
	keep := func(data *refdata.Snapshot) bool {
		kept, _ := g.book.KeepRefdata(limits.Call{Now: g.clock()}, data.Version(), data.WriteArchive)
		return kept
	}
	g.data.BeforeEach(func(data *refdata.Snapshot) { keep(data) })
	// This keeps the version that is in force at the start, or when the first account is set up.
	var kept string
	g.every(time.Second, func() {
		if data := g.data.Status().Snapshot; data != nil && data.Version() != kept && keep(data) {
			kept = data.Version()
		}
	})
}

// logProblems logs each problem of the store as it comes and goes, whether or not a request meets it.
func (g *Gateway) logProblems() {
	var before []string
	g.every(time.Second, func() {
		health := g.book.Health()
		now := storeProblems(health, false)
		for i, problem := range storeProblems(health, true) {
			if !slices.Contains(before, now[i]) {
				g.log.Error().Msg(problem)
			}
		}
		if len(before) > 0 && len(now) == 0 {
			g.log.Info().Msg("the store of the limits is in order again")
		}
		before = now
	})
}

func (g *Gateway) startAlerts() (err error) {
	if g.config.Limits.AlertURL == "" {
		return nil
	}
	g.alerts, err = alerts.New(alerts.Options{
		URL: g.config.Limits.AlertURL, Book: g.book, Clock: g.clock, PricesMissing: g.data.PricesMissing, Log: g.log,
	})
	if err == nil {
		g.start(g.alerts.Run)
	}
	return err
}

// startClosing tries the folder at once, so that a wrong one does not wait for midnight to show.
func (g *Gateway) startClosing() error {
	const mostDays = 1000
	cfg := g.config.Limits.Close
	if cfg.Dir == "" {
		return nil
	}
	if cfg.KeepDays < 0 || cfg.KeepDays > mostDays {
		return fmt.Errorf("--keep-days must be from 0 to %d", mostDays)
	}
	if err := os.MkdirAll(cfg.Dir, 0o700); err != nil {
		return fmt.Errorf("--archive: %w", err)
	}
	trial, err := os.CreateTemp(cfg.Dir, scratchName)
	if err != nil {
		return fmt.Errorf("--archive: %w", err)
	}
	g.closer = &closing.Closer{Book: g.book, Dir: cfg.Dir, Keep: cfg.KeepDays, Clock: g.clock, Log: g.log}
	if g.alerts != nil {
		g.closer.Needed = g.alerts.Unsent
	}
	g.start(g.closer.Run)
	return scratchFile{trial}.Close()
}

// scratchFile is gone once it is closed.
type scratchFile struct{ *os.File }

const scratchName = ".tesgate-*"

func (s scratchFile) Close() error { return errors.Join(s.File.Close(), os.Remove(s.Name())) }
