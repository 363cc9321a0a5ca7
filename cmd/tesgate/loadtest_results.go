package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/loadtest"
)

// loadtestOutcome holds the flags that judge a result and say where it goes.
type loadtestOutcome struct {
	format, out, report string
	p99                 time.Duration
	limits              loadtest.Thresholds
}

func loadtestOutcomeFlags(cmd *cobra.Command) *loadtestOutcome {
	o, flags := &loadtestOutcome{format: "text"}, cmd.Flags()
	choiceFlag(cmd, &o.format, "format", "`format` of the output: text or json", "text", "json")
	flags.StringVar(&o.out, "out", "", "also write the result to this JSON `file`")
	flags.StringVar(&o.report, "report", "", "also write a report to this HTML `file`")
	flags.Float64Var(&o.limits.Peak, "peak", 0, "your peak of the past six months, in `requests` a second; twice that must be held")
	flags.Float64Var(&o.limits.PeakVolume, "peak-volume", 0,
		"the `contracts` of your busiest day in the past six months; twice as many must be reserved")
	flags.DurationVar(&o.p99, "max-p99", 0, "fail above this p99 `latency` (default 100ms)")
	flags.Float64Var(&o.limits.ErrorPercent, "max-errors", 0, "fail if more than this `percent` of the requests get no verdict")
	flags.Float64Var(&o.limits.MinRate, "min-rate", 0, "fail unless this many `requests` a second are held")
	flags.Float64Var(&o.limits.MemoryGrowthPercent, "max-memory-growth", 0, "fail if the gateway's memory grows by more than this `percent`")
	return o
}

// thresholds lays the flags that were given over t.
func (o *loadtestOutcome) thresholds(cmd *cobra.Command, t loadtest.Thresholds) loadtest.Thresholds {
	take := func(flag string, into *float64, value float64) {
		if cmd.Flags().Changed(flag) {
			*into = value
		}
	}
	take("peak", &t.Peak, o.limits.Peak)
	take("peak-volume", &t.PeakVolume, o.limits.PeakVolume)
	take("max-p99", &t.P99Ms, float64(o.p99)/float64(time.Millisecond))
	take("max-errors", &t.ErrorPercent, o.limits.ErrorPercent)
	take("min-rate", &t.MinRate, o.limits.MinRate)
	take("max-memory-growth", &t.MemoryGrowthPercent, o.limits.MemoryGrowthPercent)
	return t
}

// checkFiles finds out before a long run that its files cannot be written, or would replace one of its inputs.
func (o *loadtestOutcome) checkFiles(inputs []string) error {
	if o.out != "" && filepath.Clean(o.out) == filepath.Clean(o.report) {
		return errors.New("--out and --report name the same file")
	}
	for flag, path := range map[string]string{"--out": o.out, "--report": o.report} {
		if path == "" {
			continue
		}
		existing, missing := os.Stat(path)
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && missing == nil && os.SameFile(info, existing) {
				return fmt.Errorf("%s would overwrite %s", flag, input)
			}
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o644)
		if err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
		if file.Close(); missing != nil {
			os.Remove(path)
		}
	}
	return nil
}

// write gives every output that it can, so that one full disk does not lose a long run.
func (o *loadtestOutcome) write(cmd *cobra.Command, result *loadtest.Result) error {
	show := result.WriteText
	if o.format == "json" {
		show = result.WriteJSON
	}
	err := errors.Join(saveLoadtestFile(o.out, result.WriteJSON), saveLoadtestFile(o.report, result.WriteHTML), show(cmd.OutOrStdout()))
	if err == nil && !result.Passed {
		return errRejected
	}
	return err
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

func readLoadtestResults(paths []string) (results []*loadtest.Result, err error) {
	for _, path := range paths {
		result, err := loadtest.ReadResult(path)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

// judgeLoadtestFiles makes cmd read result files, make one result of them, and judge it anew.
func judgeLoadtestFiles(cmd *cobra.Command, one func(...*loadtest.Result) (*loadtest.Result, error)) *cobra.Command {
	o := loadtestOutcomeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		results, err := readLoadtestResults(paths)
		if err = errors.Join(err, o.checkFiles(paths)); err != nil {
			return err
		}
		result, err := one(results...)
		if err != nil {
			return err
		}
		if err := result.Judge(o.thresholds(cmd, result.Thresholds)); err != nil {
			return err
		}
		return o.write(cmd, result)
	}
	return cmd
}

func loadtestReportCommand() *cobra.Command {
	return judgeLoadtestFiles(&cobra.Command{
		Use:     "report RESULT",
		Short:   "Show a saved result again, under other thresholds or as HTML",
		Example: "  tesgate loadtest report ramp.json --peak 2000 --report ramp.html",
		Args:    cobra.ExactArgs(1),
	}, func(results ...*loadtest.Result) (*loadtest.Result, error) { return results[0], nil })
}

func loadtestMergeCommand() *cobra.Command {
	return judgeLoadtestFiles(&cobra.Command{
		Use:     "merge RESULT RESULT...",
		Short:   "Join the results of generators that ran at the same time",
		Example: "  tesgate loadtest merge a.json b.json --out all.json --report all.html",
		Args:    cobra.MinimumNArgs(2),
	}, loadtest.Merge)
}

func loadtestCompareCommand() *cobra.Command {
	format, tolerance := "text", 0.0
	cmd := &cobra.Command{
		Use:     "compare BEFORE AFTER",
		Short:   "Compare two results; exit 1 if the second is worse",
		Example: "  tesgate loadtest compare september.json december.json --tolerance 10",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, paths []string) error {
			results, err := readLoadtestResults(paths)
			if err != nil {
				return err
			}
			comparison, err := loadtest.Compare(results[0], results[1], tolerance)
			switch {
			case err != nil:
			case format == "json":
				err = json.NewEncoder(cmd.OutOrStdout()).Encode(comparison)
			default:
				err = comparison.WriteText(cmd.OutOrStdout())
			}
			if err == nil && len(comparison.Regressions) > 0 {
				return errRejected
			}
			return err
		},
	}
	choiceFlag(cmd, &format, "format", "`format` of the output: text or json", "text", "json")
	cmd.Flags().Float64Var(&tolerance, "tolerance", 25, "by how many `percent` a measure may be worse")
	return cmd
}
