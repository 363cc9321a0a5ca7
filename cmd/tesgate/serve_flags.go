package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// Each function here adds one subject's flags to serve. Its finish runs once they are parsed, before the gateway opens.

func (c *command) dataFlags(cfg *gateway.Config) (finish func() error) {
	flags, data := c.flags, &cfg.Data
	flags.StringVar(&data.Dir, "refdata", "", "reference data `folder`")
	flags.BoolVar(&data.Demo, "demo", false, "serve the made-up demo market")
	flags.StringVar(&data.Refresh, "refresh", "",
		"read the folder again on this `schedule`: an interval (15m) or Frankfurt times (00:30,07:00)")
	syncing := flags.Bool("sync", false,
		"sync the folder from Eurex's API before each refresh (default 00:30,07:00); with --redis, publish it too")
	flags.BoolVar(&data.Publish, "publish", false,
		"publish the folder to --redis whenever a refresh (default 1m) finds it changed")
	api := c.syncFlags()
	c.localeFlags()
	c.redisFlags(&data.Redis)
	return func() error {
		data.Locale = c.locale
		redisconn.LogTo(cfg.Log)
		if !*syncing {
			return nil
		}
		program, err := os.Executable()
		data.Sync = func(ctx context.Context) error { return api.inChild(ctx, program, cfg) }
		return cmp.Or(api.check(), err)
	}
}

func (c *command) limitsFlags(cfg *gateway.Config) (finish func() error) {
	flags, l := c.flags, &cfg.Limits
	flags.StringVar(&l.File, "state", "", "`file` of limits, trades and the journal "+
		"(default ~/.local/state/tesgate/state.db; none for a demo or with --clock)")
	flags.IntVar(&l.WaitReplicas, "redis-wait-replicas", 0,
		"acknowledge a change only once this `number` of Redis replicas hold it (default all that Redis has)")
	flags.BoolVar(&l.AllowLoss, "redis-allow-loss", false,
		"keep limits even in a Redis that evicts keys, or does not sync each write to disk")
	flags.DurationVar(&l.WaitTimeout, "redis-wait-timeout", time.Second, "how long the replicas may take")
	flags.BoolVar(&l.RequireLimits, "require-limits", false,
		"reject a check that names an account while no limits are set up (default true with --keys)")
	flags.BoolVar(&l.FourEyes, "four-eyes", false, "make whatever loosens a limit wait for a second risk key")
	flags.StringVar(&l.Witness, "witness", "", "`file` by which a gateway that starts notices a store that has gone "+
		"back (default beside the state file, or in ~/.local/state/tesgate)")
	flags.StringVar(&l.AlertURL, "alert-url", "",
		"post each alert to this `URL`, such as a chat's webhook; TESGATE_ALERT_URL keeps it out of the process list")
	flags.StringVar(&l.Close.Dir, "archive", "",
		"close each day into this `folder`: its trades, exceptions and journal")
	flags.IntVar(&l.Close.KeepDays, "keep-days", 1,
		"further `weekdays` that a day stays in the store before --archive takes it")
	return func() (err error) {
		if !flags.Changed("require-limits") {
			l.RequireLimits = cfg.Access.KeysFile != ""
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
		case cfg.Data.Redis.URL != "" && c.typed("state"):
			return errors.New("with --redis, limits and trades are kept in Redis: leave out --state")
		case cfg.Data.Redis.URL != "":
			l.File = ""
			if l.Witness == "" {
				l.Witness, err = inStateFolder("redis.witness", "--witness")
			}
		// Made-up prices or a made-up time stay out of the real journal unless a file is named.
		case l.File == "" && cfg.Data.Dir != "" && cfg.Clock == nil:
			l.File, err = inStateFolder("state.db", "--state")
		}
		if l.File != "" {
			cfg.Data.MarketFile = l.File + ".market"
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

// T7's passwords have no flags, which other users of the machine could see.
const (
	sessionPasswordVariable = variablePrefix + "T7_SESSION_PASSWORD"
	userPasswordVariable    = variablePrefix + "T7_USER_PASSWORD"
)

func (c *command) t7Flags(cfg *gateway.Config) (finish func() error) {
	flags, session := c.flags, &cfg.T7.Session
	flags.StringVar(&session.Address, "t7", "",
		"`address` of T7's ETI gateway: tls://HOST:PORT, or stand-in for a rehearsal")
	flags.Uint32Var(&session.Session, "t7-session", 0,
		"`number` of the ETI session; "+sessionPasswordVariable+" holds its password")
	flags.Uint32Var(&session.User, "t7-user", 0,
		"`number` of the user who enters trades; "+userPasswordVariable+" holds the password")
	flags.Func("t7-trader", "that user's member and `name`, such as ABCFRTRD001",
		optional(&cfg.T7.Trader, trade.ParseTrader))
	authorities := flags.String("t7-ca", "", "trust T7's certificate if it is signed by one in this PEM `file`")
	flags.DurationVar(&cfg.T7.Grace, "t7-grace", link.DefaultGrace,
		"how long an entry whose answer was lost is looked for in T7")
	flags.DurationVar(&cfg.T7.BoundsTimeout, "t7-bounds-timeout", link.DefaultBoundsTimeout,
		"how long a trade waits for T7's price bounds before our own interval decides")
	return func() (err error) {
		session.Rehearsal = cfg.Clock != nil
		session.SessionPassword = t7.Password(os.Getenv(sessionPasswordVariable))
		session.UserPassword = t7.Password(os.Getenv(userPasswordVariable))
		cfg.T7.DemoStandIn, cfg.T7.StandIn = session.Address == "", session.Address == "stand-in"
		switch {
		case cfg.T7.Grace <= 0 || cfg.T7.BoundsTimeout <= 0:
			return errors.New("--t7-grace and --t7-bounds-timeout must be above 0")
		case session.Address == "" && (session.Session != 0 || session.User != 0 || cfg.T7.Trader != ""):
			return errors.New("--t7-session, --t7-user and --t7-trader need --t7")
		case cfg.T7.DemoStandIn || cfg.T7.StandIn:
			return nil
		case session.Session == 0 || session.SessionPassword == "":
			return errors.New("--t7 needs --t7-session, and its password in " + sessionPasswordVariable)
		case (session.User == 0) != (cfg.T7.Trader == "") || session.User != 0 && session.UserPassword == "":
			return errors.New("give both --t7-user and --t7-trader, and the password in " + userPasswordVariable)
		}
		session.RootCAs, err = readAuthorities("--t7-ca", *authorities)
		return cmp.Or(err, session.Check())
	}
}
