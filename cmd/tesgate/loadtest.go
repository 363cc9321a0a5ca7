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

	"github.com/tesgate/tesgate/loadtest"
	"github.com/tesgate/tesgate/trade"
)

// loadtestRun is the command that runs a scenario.
type loadtestRun struct {
	*loadtestJudge
	config               loadtest.Config
	seed                 uint64
	account, swapCommand string
	reserve              bool
}

func loadtestCommand() *cobra.Command {
	c := &loadtestRun{loadtestJudge: newLoadtestJudge(newCommand("loadtest [SCENARIO|FILE]",
		"Rehearse an expiry day, or put a running gateway under load",
		"loadtest --peak 2000 --peak-volume 900000 --report expiry.html   # the two tests of RTS 6",
		"loadtest --url http://127.0.0.1:8080 --rate 5000 --duration 30s --format json",
		"loadtest ramp --out ramp.json                 # up to the breaking point",
		"loadtest --url http://127.0.0.1:8080 --replay decisions.log --speed 10",
		"loadtest scenarios expiry-day > ours.yaml     # edit it, then: tesgate loadtest ours.yaml"))}
	c.Long = `Send a gateway trades whose verdicts are known, check every answer, and measure the latency from when each
was due.

With no arguments it starts a gateway of its own on the demo market, and rehearses an expiry day in a minute.
With --url it tests that gateway, at a steady rate unless a scenario is named, and changes nothing there
unless --reserve, --market-updates or --swap-command allows it.

The exit code is 0 if the run passed, 1 if a verdict was wrong or a threshold missed, and 2 if it could not run.`
	c.ValidArgsFunction = cobra.FixedCompletions(loadtest.Scenarios(), cobra.ShellCompDirectiveDefault)
	flags, cfg := c.flags, &c.config
	flags.SortFlags = false
	c.gatewayFlags("")
	flags.Float64Var(&cfg.Rate, "rate", 0, "the scenario's highest rate, in `requests` a second")
	flags.DurationVar(&cfg.Duration, "duration", 0, "the scenario's `length`, such as 30s or 10m")
	flags.Uint64Var(&c.seed, "seed", 0, "the `number` that the trades are drawn from, in place of the scenario's")
	flags.Func("day", "the `date` that the trades carry (default: one for which the gateway has prices)",
		optional(&cfg.Day, trade.ParseDate))
	flags.StringVar(&cfg.Replay, "replay", "", "replay the trades of this blotter or decision log `file`")
	flags.Float64Var(&cfg.Speed, "speed", 0, "replay at this `multiple` of the file's own pace (default 2)")
	c.localeFlags()
	flags.IntVar(&cfg.Connections, "connections", 64, "`number` of connections")
	flags.DurationVar(&cfg.Timeout, "timeout", 10*time.Second,
		"how `long` a request waits for a free connection, and then for its answer")
	flags.Func("start-at", "begin at this `time`, so that several generators run together",
		optional(&cfg.StartAt, trade.ParseTime))
	flags.BoolVar(&c.reserve, "reserve", false,
		"send reservations, and release them afterwards; both stay in the gateway's journal")
	flags.StringVar(&c.account, "account", "LOADTEST", "the `account` of the reservations; set up if it does not exist")
	flags.StringVar(&cfg.RiskKey, "risk-key", "", "API `key` that sets the accounts up; better set TESGATE_RISK_KEY")
	flags.StringVar(&cfg.RanBy, "ran-by", "", "the `name` of who runs the test, for the result (default the user's)")
	flags.BoolVar(&cfg.MarketUpdates, "market-updates", false,
		"with --url, send made-up day ranges, which widen what passes there")
	flags.StringVar(&cfg.FeedKey, "feed-key", "", "API `key` for the market updates; better set TESGATE_FEED_KEY")
	flags.StringVar(&c.swapCommand, "swap-command", "",
		"with --url, the shell `command` that gives the gateway new reference data")
	c.AddCommand(scenariosCommand(), compareCommand(),
		judgesResults(cobra.ExactArgs(1), newCommand("report RESULT",
			"Show a saved result again, under other thresholds or as HTML",
			"loadtest report ramp.json --peak 2000 --report ramp.html")),
		judgesResults(cobra.MinimumNArgs(2), newCommand("merge RESULT RESULT...",
			"Join the results of generators that ran at the same time",
			"loadtest merge a.json b.json --out all.json --report all.html")))
	return c.runs(cobra.MaximumNArgs(1), c.run)
}

func (c *loadtestRun) run() error {
	cfg := &c.config
	if err := cmp.Or(c.checkFlags(), c.checkFiles(append(c.args, cfg.Replay))); err != nil {
		return err
	}
	scenario, err := loadtest.LoadScenario(c.scenarioName())
	if err != nil {
		return err
	}
	c.layThresholdsOver(&scenario.Thresholds)
	if c.flags.Changed("seed") {
		scenario.Seed = c.seed
	}
	if c.reserve || c.url == "" && scenario.Accounts > 0 {
		cfg.Account = trade.Account(cmp.Or(c.account, "LOADTEST"))
	}
	if c.swapCommand != "" {
		cfg.Swap = c.swap
	}
	cfg.Scenario = scenario
	cfg.URL = c.url
	cfg.Key = c.key
	cfg.Locale = c.locale
	cfg.Program = programVersion()
	cfg.Progress = c.ErrOrStderr()
	cfg.TLS, err = c.tlsConfig()
	if err != nil {
		return err
	}
	if c.url == "" {
		var own rehearsalGateway
		defer own.close()
		if err := own.start(c.Context(), cfg); err != nil {
			return err
		}
		c.note("Started a gateway on the demo market at %s", cfg.URL)
	}
	result, err := loadtest.Run(c.Context(), *cfg)
	if err != nil {
		return err
	}
	return c.write(result)
}

func (c *loadtestRun) checkFlags() error {
	cfg := &c.config
	for name, value := range map[string]float64{
		"rate": cfg.Rate, "duration": cfg.Duration.Seconds(), "speed": cfg.Speed,
		"connections": float64(cfg.Connections), "timeout": cfg.Timeout.Seconds(),
	} {
		// The load test would take zero for its default.
		if c.flags.Changed(name) && value <= 0 {
			return fmt.Errorf("--%s must be above 0", name)
		}
	}
	switch {
	case !c.reserve && c.typed("account"):
		return errors.New("--account is for reservations, which need --reserve")
	case c.swapCommand != "" && c.url == "":
		return errors.New("--swap-command needs --url: the load test swaps the data of its own gateway itself")
	}
	return nil
}

func (c *loadtestRun) scenarioName() string {
	switch {
	case len(c.args) > 0:
		return c.args[0]
	case c.config.Replay != "":
		return "replay"
	case c.url != "":
		return "steady"
	}
	return "expiry-day"
}

func (c *loadtestRun) swap(ctx context.Context) error {
	shell := exec.CommandContext(ctx, "sh", "-c", c.swapCommand)
	shell.WaitDelay = time.Second
	inOwnGroup(shell)
	if output, err := shell.CombinedOutput(); err != nil {
		return errors.New(strings.TrimSpace(err.Error() + " " + string(output)))
	}
	return nil
}

func scenariosCommand() *cobra.Command {
	c := newCommand("scenarios [SCENARIO]", "List the built-in scenarios, or print one to edit",
		"loadtest scenarios expiry-day > ours.yaml")
	c.ValidArgs = loadtest.Scenarios()
	return c.runs(cobra.MaximumNArgs(1), func() error {
		if len(c.args) > 0 {
			scenario, err := loadtest.LoadScenario(c.args[0])
			if err == nil {
				_, err = c.OutOrStdout().Write(scenario.Text)
			}
			return err
		}
		var lines []string
		for _, name := range loadtest.Scenarios() {
			scenario, _ := loadtest.LoadScenario(name) // a test loads each
			lines = append(lines, fmt.Sprintf("%-12s%s", name, scenario.About))
		}
		return c.say("%s", strings.Join(lines, "\n"))
	})
}
