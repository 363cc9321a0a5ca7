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
	// Options get their Redis, their clock and what Config has from the gateway.
	limits.Options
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
	cfg := g.config.Limits.Options
	conn := g.data.Redis
	cfg.Demo = g.data.IsDemo()
	cfg.Program = g.config.Version
	cfg.RejectOn = g.config.RejectOn
	cfg.Clock = g.clock
	switch {
	case cfg.FourEyes && g.access.local():
		return errors.New("--four-eyes tells people apart by their keys, so it needs --keys")
	case cfg.WaitReplicas < limits.NoReplicas || cfg.WaitTimeout < 0:
		return errors.New("--redis-wait-replicas and --redis-wait-timeout must not be negative")
	case conn != nil:
		cfg.Redis = conn.UniversalClient
		cfg.Prefix = conn.Prefix
		cfg.StoreName = conn.Name
		g.log.Info().Str("redis", conn.Name).Str("prefix", conn.Prefix).
			Msg("limits, trades and the journal are kept in Redis")
	case cfg.WaitReplicas > 0:
		return errors.New("--redis-wait-replicas needs --redis")
	case cfg.File == "":
		g.log.Warn().Msg("limits, trades and the journal end with this process: --state keeps them")
	default:
		g.log.Info().Str("state", cfg.File).Msg("limits, trades and the journal are kept in a file")
	}
	g.book, err = limits.Open(cfg)
	if err != nil {
		return err
	}
	for _, risk := range g.book.Risks() {
		g.log.Warn().Msg(risk)
	}
	g.service = service.New(service.Options{Data: g.data.Current, Book: g.book, RejectOn: cfg.RejectOn, Log: g.log})
	g.corrections.waiting = make(chan *correctionEntry, maxWaitingEntries)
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
		data := g.data.Snapshot()
		if data != nil && data.Version() != kept && keep(data) {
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
