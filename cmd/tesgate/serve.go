package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/trade"
)

func serveCommand() *cobra.Command {
	c := newCommand("serve", "Run the gateway",
		"serve --clock 2026-12-15T11:00:00+01:00",
		"serve --refdata refdata --listen :8443 --keys keys.json --tls-cert cert.pem --tls-key key.pem",
		"serve --redis redis://127.0.0.1:6379 --reject-on ESTIMATED_SETTLEMENT,DEMO_DATA")
	c.Long = `Run the gateway: the HTTP API and the desk page.

Without --keys it listens on loopback only and asks for no key; given no data it then serves the demo market.
SIGHUP reloads the keys, the certificate and the reference data, and reopens the decision log.
SIGINT and SIGTERM finish the requests in flight and stop.`
	var cfg gateway.Config
	var start time.Time
	flags := c.flags
	access := &cfg.Access
	logFormat := "auto"
	listen := flags.String("listen", defaultAddress, "`address` to listen on; port 0 takes a free one")
	flags.Func("clock", "start the clock at this `time`, for rehearsals and tests", optional(&start, trade.ParseTime))
	c.rejectOnFlag(&cfg.RejectOn)
	flags.StringVar(&cfg.DecisionLog, "decision-log", "", "append every plain check to this `file`")
	c.choiceFlag(&logFormat, "log-format", "`format` of the log: text, json, or auto (text on a terminal)",
		"text", "json", "auto")
	flags.StringVar(&access.KeysFile, "keys", "", "`file` of API keys, made by tesgate keys add")
	firstKey := flags.String("first-key", "",
		"if the keys file does not exist, start it with a risk key and write that to this `file`")
	flags.IntVar(&access.RateLimit, "rate-limit", 0,
		"most `requests` a second for each key without a rate of its own (default no limit)")
	flags.IntVar(&cfg.MaxConnections, "max-connections", 0, "most `connections` served at one time (default 4096)")
	flags.StringVar(&access.CertFile, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `file`")
	flags.StringVar(&access.KeyFile, "tls-key", "", "PEM `file` of the certificate's private key")
	finishData, finishLimits, finishT7 := c.dataFlags(&cfg), c.limitsFlags(&cfg), c.t7Flags(&cfg)
	return c.runs(cobra.NoArgs, func() error {
		if *firstKey != "" && access.KeysFile == "" {
			return errors.New("--first-key needs --keys")
		}
		cfg.Version = programVersion()
		cfg.Log = newLogger(c.ErrOrStderr(), logFormat)
		if began := time.Now(); !start.IsZero() {
			cfg.Clock = func() time.Time { return start.Add(time.Since(began)) }
			cfg.Log.Warn().Msgf("the clock is set to %s: this is a rehearsal", start.Format(time.RFC3339))
		}
		if err := errors.Join(finishData(), finishLimits(), finishT7()); err != nil {
			return err
		}
		return serve(c.Context(), cfg, *listen, *firstKey)
	})
}

func newLogger(out io.Writer, format string) zerolog.Logger {
	file, ok := out.(*os.File)
	if terminal := ok && term.IsTerminal(int(file.Fd())); format == "text" || format == "auto" && terminal {
		out = zerolog.ConsoleWriter{Out: out, NoColor: !terminal, TimeFormat: time.TimeOnly}
	}
	return zerolog.New(zerolog.SyncWriter(out)).Level(zerolog.InfoLevel).With().Timestamp().Logger()
}

func serve(ctx context.Context, cfg gateway.Config, listen, firstKey string) (err error) {
	// A SIGHUP during a long load must not end the process.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	// The address is bound before the data is loaded, so that a wrong one is reported at once.
	address, err := net.ResolveTCPAddr("tcp", listen)
	if err != nil {
		return fmt.Errorf("--listen takes an address such as %s: %w", defaultAddress, err)
	}
	if !address.IP.IsLoopback() && cfg.Access.KeysFile == "" {
		return fmt.Errorf("--listen %s is beyond loopback, so it needs --keys; tesgate keys add makes the file", listen)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	defer listener.Close()
	if firstKey != "" {
		// The secret goes to a file, since a container's output is a log.
		first := keys.Key{Name: "first", Role: keys.Risk, Created: thisSecond()}
		if made, err := keys.Start(cfg.Access.KeysFile, firstKey, first); err != nil {
			return fmt.Errorf("--first-key: %w", err)
		} else if made {
			cfg.Log.Info().Msgf("made a first key with the role risk: take it from %s", firstKey)
		}
	}
	g, err := gateway.Open(ctx, cfg)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.Close()) }()

	done := make(chan error, 1)
	go func() { done <- g.Serve(ctx, listener) }()
	for {
		select {
		case err := <-done:
			return err
		case <-hangups:
			if err := g.Reload(); err != nil {
				cfg.Log.Error().Err(err).Msg("reload failed; what failed stays as it was")
			} else {
				cfg.Log.Info().Msg("reloaded")
			}
		}
	}
}
