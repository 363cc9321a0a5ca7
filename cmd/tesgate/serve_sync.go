package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/trade"
)

// inChild returns the gateway's sync, which runs tesgate refdata sync. A merge takes several times the memory
// that serving does, and a process of its own hands all of it back.
func (s *syncSettings) inChild(cfg *gateway.Config) (func(context.Context) error, error) {
	if _, err := s.service(); err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("--sync: %w", err)
	}
	now := cfg.Clock
	if now == nil {
		now = time.Now
	}
	return func(ctx context.Context) error {
		child := exec.CommandContext(ctx, program, s.arguments(&cfg.Data, trade.DayOf(now()))...)
		// Variables that serve ignores, such as TESGATE_FORCE, must not reach the sync. The key stays out of the process list.
		child.Env = environmentWithoutFlags()
		child.Env = append(child.Env, "TESGATE_API_URL="+s.url, "TESGATE_API_KEY="+s.key)
		// An interrupt lets it finish a write of the folder that has begun.
		child.Cancel, child.WaitDelay = func() error { return child.Process.Signal(os.Interrupt) }, 5*time.Second
		report, err := child.Output()
		if err != nil {
			return childError(err)
		}
		cfg.Log.Info().Bytes("report", report).Msg("synced")
		return nil
	}, nil
}

func (s *syncSettings) arguments(data *gateway.DataConfig, today trade.Date) []string {
	args := []string{"refdata", "sync", "--out=" + data.Dir, "--date=" + today.String()}
	add := func(flag, value string) {
		if value != "" {
			args = append(args, "--"+flag+"="+value)
		}
	}
	add("decimal", data.Locale.Decimal)
	add("date-order", data.Locale.DateOrder)
	add("products", strings.Join(s.products, ","))
	for theirs, ours := range s.spellings {
		add("spelling", theirs+"="+ours)
	}
	return args
}

// childError takes what the command said of its failure, without the lines of progress before it.
func childError(err error) error {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		if _, why, said := strings.Cut("\n"+string(exit.Stderr), "\n"+errorPrefix); said {
			return errors.New(strings.TrimSpace(why))
		}
	}
	return err
}
