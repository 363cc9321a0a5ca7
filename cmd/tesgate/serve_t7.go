package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/gateway/link"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/trade"
)

// T7's passwords have no flags, which other users of the machine could see.
const (
	sessionPasswordVariable = variablePrefix + "T7_SESSION_PASSWORD"
	userPasswordVariable    = variablePrefix + "T7_USER_PASSWORD"
)

// serveT7Flags adds its flags to serve. finish runs once they are parsed, before the gateway opens.
func serveT7Flags(cmd *cobra.Command, cfg *gateway.Config) (finish func() error) {
	flags := cmd.Flags()
	session := &cfg.T7.Session
	flags.StringVar(&session.Address, "t7", "",
		"`address` of T7's ETI gateway: tls://HOST:PORT, or stand-in for a rehearsal")
	flags.Uint32Var(&session.Session, "t7-session", 0,
		"`number` of the ETI session; "+sessionPasswordVariable+" holds its password")
	flags.Uint32Var(&session.User, "t7-user", 0,
		"`number` of the user who enters trades; "+userPasswordVariable+" holds the password")
	trader := flags.String("t7-trader", "", "that user's member and `name`, such as ABCFRTRD001")
	authorities := flags.String("t7-ca", "", "trust T7's certificate if it is signed by one in this PEM `file`")
	flags.DurationVar(&cfg.T7.Grace, "t7-grace", link.DefaultGrace,
		"how long an entry whose answer was lost is looked for in T7")
	flags.DurationVar(&cfg.T7.BoundsTimeout, "t7-bounds-timeout", link.DefaultBoundsTimeout,
		"how long a trade waits for T7's price bounds before our own interval decides")
	return func() (err error) {
		session.Rehearsal = cfg.Clock != nil
		session.SessionPassword = t7.Password(os.Getenv(sessionPasswordVariable))
		session.UserPassword = t7.Password(os.Getenv(userPasswordVariable))
		switch {
		case cfg.T7.Grace <= 0 || cfg.T7.BoundsTimeout <= 0:
			return errors.New("--t7-grace and --t7-bounds-timeout must be above 0")
		case session.Address == "" && (session.Session != 0 || session.User != 0 || *trader != ""):
			return errors.New("--t7-session, --t7-user and --t7-trader need --t7")
		case session.Address == "":
			cfg.T7.DemoStandIn = true
			return nil
		case session.Address == "stand-in":
			cfg.T7.StandIn = true
			return nil
		case session.Session == 0 || session.SessionPassword == "":
			return errors.New("--t7 needs --t7-session, and its password in " + sessionPasswordVariable)
		case (session.User == 0) != (*trader == "") || session.User != 0 && session.UserPassword == "":
			return errors.New("give both --t7-user and --t7-trader, and the password in " + userPasswordVariable)
		}
		if cfg.T7.Trader, err = parseFlag("--t7-trader", *trader, trade.ParseTrader); err != nil {
			return err
		}
		if session.RootCAs, err = readAuthorities("--t7-ca", *authorities); err != nil {
			return err
		}
		return session.Check()
	}
}
