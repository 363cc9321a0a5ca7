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
)

// serveLimitsFlags adds its flags to serve. finish runs once they are parsed, before the gateway opens.
func serveLimitsFlags(cmd *cobra.Command, cfg *gateway.Config) (finish func() error) {
	flags, l := cmd.Flags(), &cfg.Limits
	flags.StringVar(&l.StateFile, "state", "", "`file` of limits, trades and the journal (default ~/.local/state/tesgate/state.db; none for a demo or with --clock)")
	flags.IntVar(&l.WaitReplicas, "redis-wait-replicas", 0, "acknowledge a change only once this `number` of Redis replicas hold it")
	flags.DurationVar(&l.WaitTimeout, "redis-wait-timeout", time.Second, "how long the replicas may take")
	flags.BoolVar(&l.Require, "require-limits", false, "reject a check that names an account while no limits are set up (default true with --keys)")
	flags.StringVar(&l.Witness, "witness", "", "`file` by which a gateway that starts notices a store that has gone back (default the state file and .witness; none with --redis)")
	return func() (err error) {
		if !flags.Changed("require-limits") {
			l.Require = cfg.Access.KeysFile != ""
		}
		l.HoldClock = cfg.Clock == nil
		switch {
		case cfg.Data.Redis.URL != "" && onCommandLine(cmd, "state"):
			return errors.New("with --redis, limits and trades are kept in Redis: leave out --state")
		case cfg.Data.Redis.URL != "":
			l.StateFile = ""
		// Made-up prices or a made-up time stay out of the real journal unless a file is named.
		case l.StateFile == "" && cfg.Data.Dir != "" && cfg.Clock == nil:
			l.StateFile, err = defaultStateFile()
		}
		if l.StateFile != "" {
			cfg.Data.MarketFile = l.StateFile + ".market"
		}
		return err
	}
}

// defaultStateFile does not depend on the working directory: a restart from elsewhere must find the kill switches.
func defaultStateFile() (string, error) {
	home, err := os.UserHomeDir()
	base := os.Getenv("XDG_STATE_HOME")
	if base == "" && err != nil {
		return "", fmt.Errorf("give --state, since there is no default for it: %w", err)
	}
	return filepath.Join(cmp.Or(base, filepath.Join(home, ".local", "state")), "tesgate", "state.db"), nil
}
