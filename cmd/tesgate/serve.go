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
	"github.com/tesgate/tesgate/trade"
)

type serveOptions struct {
	config                             gateway.Config
	listen, clock, logFormat, firstKey string
	rejectOn                           []string
}

func serveCommand() *cobra.Command {
	var o serveOptions
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the gateway",
		Long: `Run the gateway: the HTTP API and the desk page.

Without --keys it listens on loopback only and asks for no key; given no data it then serves the demo market.
SIGHUP reloads the keys, the certificate and the reference data, and reopens the decision log.
SIGINT and SIGTERM finish the requests in flight and stop.`,
		Example: `  tesgate serve --clock 2026-12-15T11:00:00+01:00
  tesgate serve --refdata refdata --listen :8443 --keys keys.json --tls-cert cert.pem --tls-key key.pem
  tesgate serve --redis redis://127.0.0.1:6379 --reject-on ESTIMATED_SETTLEMENT,DEMO_DATA`,
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.listen, "listen", defaultAddress, "`address` to listen on; port 0 takes a free one")
	flags.StringVar(&o.clock, "clock", "", "start the clock at this `time`, for rehearsals and tests")
	flags.StringSliceVar(&o.rejectOn, "reject-on", nil, "`warnings` that reject a trade, separated by commas")
	flags.StringVar(&o.config.DecisionLog, "decision-log", "", "append every plain check to this `file`")
	flags.StringVar(&o.logFormat, "log-format", "auto", "`format` of the log: text, json, or auto (text on a terminal)")
	flags.StringVar(&o.config.Access.KeysFile, "keys", "", "`file` of API keys, made by tesgate keys add")
	flags.StringVar(&o.firstKey, "first-key", "", "if the keys file does not exist, start it with a risk key and write that to this `file`")
	flags.IntVar(&o.config.Access.RateLimit, "rate-limit", 0, "most `requests` a second for each key without a rate of its own (default no limit)")
	flags.IntVar(&o.config.MaxConnections, "max-connections", 0, "most `connections` served at one time (default 4096)")
	flags.StringVar(&o.config.Access.CertFile, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `file`")
	flags.StringVar(&o.config.Access.KeyFile, "tls-key", "", "PEM `file` of the certificate's private key")
	finishData, finishLimits := serveDataFlags(cmd, &o.config), serveLimitsFlags(cmd, &o.config)
	finishT7 := serveT7Flags(cmd, &o.config)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := o.finish(cmd.ErrOrStderr()); err != nil {
			return err
		}
		if err := errors.Join(finishData(), finishLimits(), finishT7()); err != nil {
			return err
		}
		return o.serve(cmd.Context())
	}
	return cmd
}

func (o *serveOptions) finish(stderr io.Writer) (err error) {
	o.config.Version = programVersion()
	if o.firstKey != "" && o.config.Access.KeysFile == "" {
		return errors.New("--first-key needs --keys")
	}
	if o.config.Log, err = newLogger(stderr, o.logFormat); err != nil {
		return err
	}
	if o.config.RejectOn, err = parseEach("--reject-on", o.rejectOn, trade.ParseWarning); err != nil {
		return err
	}
	start, err := parseFlag("--clock", o.clock, trade.ParseTime)
	if o.clock != "" && err == nil {
		began := time.Now()
		o.config.Clock = func() time.Time { return start.Add(time.Since(began)) }
		o.config.Log.Warn().Msgf("the clock is set to %s: this is a rehearsal", start.Format(time.RFC3339))
	}
	return err
}

func newLogger(out io.Writer, format string) (zerolog.Logger, error) {
	file, ok := out.(*os.File)
	terminal := ok && term.IsTerminal(int(file.Fd()))
	switch {
	case format == "text" || format == "auto" && terminal:
		out = zerolog.ConsoleWriter{Out: out, NoColor: !terminal, TimeFormat: time.TimeOnly}
	case format != "json" && format != "auto":
		return zerolog.Nop(), fmt.Errorf("--log-format %q is not one of text, json, auto", format)
	}
	return zerolog.New(zerolog.SyncWriter(out)).Level(zerolog.InfoLevel).With().Timestamp().Logger(), nil
}

// bind comes before the data is loaded, so that a wrong address is reported at once.
func (o *serveOptions) bind() (net.Listener, error) {
	address, err := net.ResolveTCPAddr("tcp", o.listen)
	if err != nil {
		return nil, fmt.Errorf("--listen takes an address such as %s: %w", defaultAddress, err)
	}
	if !address.IP.IsLoopback() && o.config.Access.KeysFile == "" {
		return nil, fmt.Errorf("--listen %s is beyond loopback, so it needs --keys; tesgate keys add makes the file", o.listen)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	return listener, nil
}

func (o *serveOptions) serve(ctx context.Context) (err error) {
	// A SIGHUP during a long load must not end the process.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	listener, err := o.bind()
	if err != nil {
		return err
	}
	defer listener.Close()
	if o.firstKey != "" {
		if err := makeFirstKey(o.config.Access.KeysFile, o.firstKey, o.config.Log); err != nil {
			return fmt.Errorf("--first-key: %w", err)
		}
	}
	g, err := gateway.Open(ctx, o.config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.Close()) }()

	log := o.config.Log
	done := make(chan error, 1)
	go func() { done <- g.Serve(ctx, listener) }()
	for {
		select {
		case err := <-done:
			return err
		case <-hangups:
			if err := g.Reload(); err != nil {
				log.Error().Err(err).Msg("reload failed; what failed stays as it was")
			} else {
				log.Info().Msg("reloaded")
			}
		}
	}
}
