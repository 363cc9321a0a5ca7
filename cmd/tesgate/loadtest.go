package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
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
	c.dateFlag(&cfg.Day, "day", "the `date` that the trades carry (default: one for which the gateway has prices)")
	flags.StringVar(&cfg.Replay, "replay", "", "replay the trades of this blotter or decision log `file`")
	flags.Float64Var(&cfg.Speed, "speed", 0, "replay at this `multiple` of the file's own pace (default 2)")
	c.localeFlags()
	flags.IntVar(&cfg.Connections, "connections", 64, "`number` of connections")
	flags.DurationVar(&cfg.Timeout, "timeout", 10*time.Second,
		"how `long` a request waits for a free connection, and then for its answer")
	flags.Func("start-at", "begin at this `time`, so that several generators run together",
		into(&cfg.StartAt, trade.ParseTime))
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
	cfg.Scenario, cfg.URL, cfg.Key, cfg.Locale = scenario, c.url, c.key, c.locale
	cfg.Program, cfg.Progress = programVersion(), c.ErrOrStderr()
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
	for _, name := range []string{"rate", "duration", "speed", "connections", "timeout"} {
		// The load test would take zero for its default.
		if value := c.Flag(name).Value.String(); c.flags.Changed(name) && (value == "0" || value == "0s") {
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

// loadtestJudge is a command with the flags that judge a result and say where it goes.
type loadtestJudge struct {
	*command
	report string
	p99    time.Duration
	given  loadtest.Thresholds
}

func newLoadtestJudge(cmd *command) *loadtestJudge {
	c, number := &loadtestJudge{command: cmd}, cmd.flags.Float64Var
	c.formatFlag("text", "json")
	c.flags.StringVar(&c.out, "out", "", "also write the result to this JSON `file`")
	c.flags.StringVar(&c.report, "report", "", "also write a report to this HTML `file`")
	number(&c.given.Peak, "peak", 0,
		"your peak of the past six months, in `requests` a second; twice that must be held")
	number(&c.given.PeakVolume, "peak-volume", 0,
		"the `contracts` of your busiest day in the past six months; twice as many must be reserved")
	c.flags.DurationVar(&c.p99, "max-p99", 0, "fail above this p99 `latency` (default 100ms)")
	number(&c.given.ErrorPercent, "max-errors", 0, "fail if more than this `percent` of the requests get no verdict")
	number(&c.given.MinRate, "min-rate", 0, "fail unless this many `requests` a second are held")
	number(&c.given.MemoryGrowthPercent, "max-memory-growth", 0,
		"fail if the gateway's memory grows by more than this `percent`")
	return c
}

// layThresholdsOver replaces those for which a flag was given.
func (c *loadtestJudge) layThresholdsOver(t *loadtest.Thresholds) {
	take := func(flag string, into *float64, value float64) {
		if c.flags.Changed(flag) {
			*into = value
		}
	}
	take("peak", &t.Peak, c.given.Peak)
	take("peak-volume", &t.PeakVolume, c.given.PeakVolume)
	take("max-p99", (*float64)(&t.P99Ms), float64(c.p99)/float64(time.Millisecond))
	take("max-errors", &t.ErrorPercent, c.given.ErrorPercent)
	take("min-rate", &t.MinRate, c.given.MinRate)
	take("max-memory-growth", &t.MemoryGrowthPercent, c.given.MemoryGrowthPercent)
}

// checkFiles finds out before a long run that its files cannot be written, or would replace one of its inputs.
func (c *loadtestJudge) checkFiles(inputs []string) error {
	if c.out != "" && filepath.Clean(c.out) == filepath.Clean(c.report) {
		return errors.New("--out and --report name the same file")
	}
	for flag, path := range map[string]string{"--out": c.out, "--report": c.report} {
		if path == "" {
			continue
		}
		for _, input := range inputs {
			if sameFile(input, path) {
				return fmt.Errorf("%s would overwrite %s", flag, input)
			}
		}
		_, missing := os.Stat(path)
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o644)
		if err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
		file.Close()
		if missing != nil {
			os.Remove(path)
		}
	}
	return nil
}

// write gives every output that it can, so that one full disk does not lose a long run.
func (c *loadtestJudge) write(result *loadtest.Result) error {
	return outcome(result.Passed, errors.Join(saveLoadtestFile(c.out, result.WriteJSON),
		saveLoadtestFile(c.report, result.WriteHTML), printLine(c.command, result, result.WriteText)))
}

func saveLoadtestFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var content strings.Builder
	if err := write(&content); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(content.String()), 0o644)
}

// judgesResults completes a command that reads results, merges them if there are several, and judges anew.
func judgesResults(takes cobra.PositionalArgs, cmd *command) *cobra.Command {
	c := newLoadtestJudge(cmd)
	return c.runs(takes, func() error {
		result, err := loadtest.ReadResults(c.args...)
		if err := errors.Join(err, c.checkFiles(c.args)); err != nil {
			return err
		}
		c.layThresholdsOver(&result.Thresholds)
		if err := result.Judge(result.Thresholds); err != nil {
			return err
		}
		return c.write(result)
	})
}

func compareCommand() *cobra.Command {
	c := newCommand("compare BEFORE AFTER", "Compare two results; exit 1 if the second is worse",
		"loadtest compare september.json december.json --tolerance 10")
	c.formatFlag("text", "json")
	tolerance := c.flags.Float64("tolerance", 25, "by how many `percent` a measure may be worse")
	return c.runs(cobra.ExactArgs(2), func() error {
		before, err := loadtest.ReadResult(c.args[0])
		after, afterErr := loadtest.ReadResult(c.args[1])
		if err := cmp.Or(err, afterErr); err != nil {
			return err
		}
		comparison, err := loadtest.Compare(before, after, *tolerance)
		if err != nil {
			return err
		}
		return outcome(len(comparison.Regressions) == 0, printLine(c, comparison, comparison.WriteText))
	})
}
