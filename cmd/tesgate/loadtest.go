package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/loadtest"
	"github.com/tesgate/tesgate/trade"
)

type loadtestOptions struct {
	config                             loadtest.Config
	remote                             *gatewayFlags
	locale                             *table.Options
	outcome                            *loadtestOutcome
	seed                               uint64
	day, startAt, account, swapCommand string
	reserve                            bool
}

func loadtestCommand() *cobra.Command {
	var o loadtestOptions
	cmd := &cobra.Command{
		Use:   "loadtest [SCENARIO|FILE]",
		Short: "Rehearse an expiry day, or put a running gateway under load",
		Long: `Send a gateway trades whose verdicts are known, check every answer, and measure the latency from when each was due.

With no arguments it starts a gateway of its own on the demo market, and rehearses an expiry day in a minute.
With --url it tests that gateway, at a steady rate unless a scenario is named, and changes nothing there
unless --reserve, --market-updates or --swap-command allows it.

The exit code is 0 if the run passed, 1 if a verdict was wrong or a threshold missed, and 2 if it could not run.`,
		Example: `  tesgate loadtest --peak 2000 --peak-volume 900000 --report expiry.html   # the two tests of RTS 6
  tesgate loadtest --url http://127.0.0.1:8080 --rate 5000 --duration 30s --format json
  tesgate loadtest ramp --out ramp.json                 # up to the breaking point
  tesgate loadtest --url http://127.0.0.1:8080 --replay decisions.log --speed 10
  tesgate loadtest scenarios expiry-day > ours.yaml     # edit it, then: tesgate loadtest ours.yaml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(loadtest.Scenarios(), cobra.ShellCompDirectiveDefault),
		RunE:              o.run,
	}
	flags, c := cmd.Flags(), &o.config
	flags.SortFlags = false
	o.remote = remoteFlags(flags, "")
	flags.Float64Var(&c.Rate, "rate", 0, "the scenario's highest rate, in `requests` a second")
	flags.DurationVar(&c.Duration, "duration", 0, "the scenario's `length`, such as 30s or 10m")
	o.outcome = loadtestOutcomeFlags(cmd)
	flags.Uint64Var(&o.seed, "seed", 0, "the `number` that the trades are drawn from, in place of the scenario's")
	flags.StringVar(&o.day, "day", "", "the `date` that the trades carry (default: one for which the gateway has prices)")
	flags.StringVar(&c.Replay, "replay", "", "replay the trades of this blotter or decision log `file`")
	flags.Float64Var(&c.Speed, "speed", 0, "replay at this `multiple` of the file's own pace (default 2)")
	o.locale = localeFlags(cmd)
	flags.IntVar(&c.Connections, "connections", 64, "`number` of connections")
	flags.DurationVar(&c.Timeout, "timeout", 10*time.Second, "how `long` a request waits for a free connection, and then for its answer")
	flags.StringVar(&o.startAt, "start-at", "", "begin at this `time`, so that several generators run together")
	flags.BoolVar(&o.reserve, "reserve", false, "send reservations, and release them afterwards; both stay in the gateway's journal")
	flags.StringVar(&o.account, "account", "LOADTEST", "the `account` of the reservations; set up if it does not exist")
	flags.StringVar(&c.RiskKey, "risk-key", "", "API `key` that sets the accounts up; better set TESGATE_RISK_KEY")
	flags.StringVar(&c.RanBy, "ran-by", "", "the `name` of who runs the test, for the result (default the user's)")
	flags.BoolVar(&c.MarketUpdates, "market-updates", false, "with --url, send made-up day ranges, which widen what passes there")
	flags.StringVar(&c.FeedKey, "feed-key", "", "API `key` for the market updates; better set TESGATE_FEED_KEY")
	flags.StringVar(&o.swapCommand, "swap-command", "", "with --url, the shell `command` that gives the gateway new reference data")
	cmd.AddCommand(loadtestScenariosCommand(), loadtestReportCommand(), loadtestMergeCommand(), loadtestCompareCommand())
	return cmd
}

func (o *loadtestOptions) run(cmd *cobra.Command, args []string) error {
	if err := o.finish(cmd, args); err != nil {
		return err
	}
	if err := o.outcome.checkFiles(append(args, o.config.Replay)); err != nil {
		return err
	}
	if o.remote.url == "" {
		own, err := startRehearsalGateway(cmd.Context(), &o.config)
		if err != nil {
			return err
		}
		defer own.close()
		fmt.Fprintf(cmd.ErrOrStderr(), "Started a gateway on the demo market at %s\n", o.config.URL)
	}
	result, err := loadtest.Run(cmd.Context(), o.config)
	if err != nil {
		return err
	}
	if o.remote.url == "" {
		result.Notes = append(result.Notes, "The gateway was the load test's own, on the demo market and on the generator's machine.")
	}
	return o.outcome.write(cmd, result)
}

func (o *loadtestOptions) finish(cmd *cobra.Command, args []string) (err error) {
	c := &o.config
	if c.Scenario, err = loadtest.LoadScenario(o.scenarioName(args)); err != nil {
		return err
	}
	for name, value := range map[string]float64{
		"rate": c.Rate, "duration": c.Duration.Seconds(), "speed": c.Speed, "connections": float64(c.Connections), "timeout": c.Timeout.Seconds(),
	} {
		if cmd.Flags().Changed(name) && value <= 0 {
			return fmt.Errorf("--%s must be above 0", name)
		}
	}
	if cmd.Flags().Changed("seed") {
		c.Seed = &o.seed
	}
	if c.Day, err = parseFlag("--day", o.day, trade.ParseDate); err != nil {
		return err
	}
	if c.StartAt, err = parseFlag("--start-at", o.startAt, trade.ParseTime); err != nil {
		return err
	}
	c.Program = programVersion()
	if !o.reserve && onCommandLine(cmd, "account") {
		return errors.New("--account is for reservations, which need --reserve")
	}
	if o.reserve || o.remote.url == "" && c.Scenario.NamesAccounts() {
		c.Account = trade.Account(cmp.Or(o.account, "LOADTEST"))
	}
	if o.swapCommand != "" && o.remote.url == "" {
		return errors.New("--swap-command needs --url: the load test swaps the data of its own gateway itself")
	} else if o.swapCommand != "" {
		c.Swap = o.swap
	}
	c.Thresholds, c.Progress = new(o.outcome.thresholds(cmd, c.Scenario.Thresholds())), cmd.ErrOrStderr()
	c.URL, c.Key, c.Decimal, c.DateOrder = o.remote.url, o.remote.key, o.locale.Decimal, o.locale.DateOrder
	c.TLS, err = o.remote.tlsConfig()
	return err
}

func (o *loadtestOptions) scenarioName(args []string) string {
	switch {
	case len(args) > 0:
		return args[0]
	case o.config.Replay != "":
		return "replay"
	case o.remote.url != "":
		return "steady"
	}
	return "expiry-day"
}

func (o *loadtestOptions) swap(ctx context.Context) error {
	command := exec.CommandContext(ctx, "sh", "-c", o.swapCommand)
	command.WaitDelay = time.Second
	cancelWithChildren(command)
	if output, err := command.CombinedOutput(); err != nil {
		return errors.New(strings.TrimSpace(err.Error() + " " + string(output)))
	}
	return nil
}

func loadtestScenariosCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "scenarios [SCENARIO]",
		Short:     "List the built-in scenarios, or print one to edit",
		Example:   "  tesgate loadtest scenarios expiry-day > ours.yaml",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: loadtest.Scenarios(),
		RunE: func(cmd *cobra.Command, args []string) error {
			names := args
			if len(args) == 0 {
				names = loadtest.Scenarios()
			}
			for _, name := range names {
				scenario, err := loadtest.LoadScenario(name)
				if err != nil {
					return err
				}
				text := scenario.String()
				if len(args) == 0 {
					text = fmt.Sprintf("%-12s%s\n", name, scenario.About())
				}
				if _, err := fmt.Fprint(cmd.OutOrStdout(), text); err != nil {
					return err
				}
			}
			return nil
		},
	}
}
