package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/limits"
)

// serveLimitsFlags adds its flags to serve. finish runs once they are parsed, before the gateway opens.
func serveLimitsFlags(cmd *cobra.Command, cfg *gateway.Config) (finish func() error) {
	flags, l := cmd.Flags(), &cfg.Limits
	flags.StringVar(&l.StateFile, "state", "", "`file` of limits, trades and the journal (default ~/.local/state/tesgate/state.db; none for a demo or with --clock)")
	flags.IntVar(&l.WaitReplicas, "redis-wait-replicas", 0,
		"acknowledge a change only once this `number` of Redis replicas hold it (default all that Redis has)")
	flags.BoolVar(&l.AllowLoss, "redis-allow-loss", false,
		"keep limits even in a Redis that evicts keys, or does not sync each write to disk")
	flags.DurationVar(&l.WaitTimeout, "redis-wait-timeout", time.Second, "how long the replicas may take")
	flags.BoolVar(&l.Require, "require-limits", false, "reject a check that names an account while no limits are set up (default true with --keys)")
	flags.BoolVar(&l.FourEyes, "four-eyes", false, "make whatever loosens a limit wait for a second risk key")
	flags.StringVar(&l.Witness, "witness", "", "`file` by which a gateway that starts notices a store that has gone back (default beside the state file, or in ~/.local/state/tesgate)")
	flags.StringVar(&l.AlertURL, "alert-url", "",
		"post each alert to this `URL`, such as a chat's webhook; TESGATE_ALERT_URL keeps it out of the process list")
	flags.StringVar(&l.Close.Dir, "archive", "", "close each day into this `folder`: its trades, exceptions and journal")
	flags.IntVar(&l.Close.KeepDays, "keep-days", 1, "further `weekdays` that a day stays in the store before --archive takes it")
	return func() (err error) {
		if !flags.Changed("require-limits") {
			l.Require = cfg.Access.KeysFile != ""
		}
		l.Rehearsal = cfg.Clock != nil
		l.HoldClock = !l.Rehearsal
		if l.WaitReplicas < 0 {
			return errors.New("--redis-wait-replicas must not be negative")
		}
		if l.WaitReplicas == 0 && flags.Changed("redis-wait-replicas") {
			l.WaitReplicas = limits.NoReplicas
		}
		switch {
		case cfg.Data.Redis.URL != "" && onCommandLine(cmd, "state"):
			return errors.New("with --redis, limits and trades are kept in Redis: leave out --state")
		case cfg.Data.Redis.URL != "":
			l.StateFile = ""
			if l.Witness == "" {
				l.Witness, err = inStateFolder("redis.witness", "--witness")
			}
		// Made-up prices or a made-up time stay out of the real journal unless a file is named.
		case l.StateFile == "" && cfg.Data.Dir != "" && cfg.Clock == nil:
			l.StateFile, err = inStateFolder("state.db", "--state")
		}
		if l.StateFile != "" {
			cfg.Data.MarketFile = l.StateFile + ".market"
		}
		return err
	}
}

// inStateFolder does not depend on the working directory: a restart from elsewhere must find the kill switches.
func inStateFolder(name, flag string) (string, error) {
	home, err := os.UserHomeDir()
	base := os.Getenv("XDG_STATE_HOME")
	if base == "" && err != nil {
		return "", fmt.Errorf("give %s, since there is no default for it: %w", flag, err)
	}
	return filepath.Join(cmp.Or(base, filepath.Join(home, ".local", "state")), "tesgate", name), nil
}
