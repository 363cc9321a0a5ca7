package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/loadtest"
)

// loadtestJudge is a command with the flags that judge a result and say where it goes.
type loadtestJudge struct {
	*command
	report string
	p99    time.Duration
	given  loadtest.Thresholds
}

func newLoadtestJudge(cmd *command) *loadtestJudge {
	c := &loadtestJudge{command: cmd}
	number := cmd.flags.Float64Var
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
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o644)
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
