package loadtest

import (
	"cmp"
	"fmt"
	"io"
	"strings"
)

// Comparison sets a run beside an earlier one.
type Comparison struct {
	Changes []Change `json:"changes"`
	// Regressions are what got worse by more than the tolerance.
	Regressions []string `json:"regressions"`
	Notes       []string `json:"notes"`
}

// Change is one measure of two runs, under its name in a result's JSON.
type Change struct {
	Measure string  `json:"measure"`
	Before  float64 `json:"before"`
	After   float64 `json:"after"`
}

// noise is a rise in latency that two runs of one gateway differ by.
const noise Millis = 0.5

// Compare finds a regression from a to b where the p50, the p99, the held rate or the gateway's processor time is worse
// by more than tolerancePercent, where the share of errors rose, and where any verdict of b was wrong.
func Compare(a, b *Result, tolerancePercent float64) (Comparison, error) {
	c := Comparison{Regressions: []string{}}
	more := 1 + tolerancePercent/100
	measure := func(name string, before, after float64, worse bool) {
		c.Changes = append(c.Changes, Change{name, before, after})
		if worse {
			c.Regressions = append(c.Regressions, name)
		}
	}
	latency := func(name string, before, after Millis, judged bool) {
		measure(name, float64(before), float64(after), judged && after > max(before*Millis(more), before+noise))
	}
	measure("rate", a.Rate, b.Rate, false)
	measure("held_rate", a.HeldRate, b.HeldRate, b.HeldRate < a.HeldRate*(2-more))
	latency("p50_ms", a.P50Ms, b.P50Ms, !b.Ramp)
	latency("p99_ms", a.P99Ms, b.P99Ms, !b.Ramp)
	latency("p999_ms", a.P999Ms, b.P999Ms, false)
	latency("max_ms", a.MaxMs, b.MaxMs, false)
	if before, after := a.GatewayCPUMicros, b.GatewayCPUMicros; before > 0 && after > 0 {
		measure("gateway_cpu_us_per_request", before, after, after > before*more)
	}
	before, after := float64(a.Errors), float64(b.Errors)
	measure("errors", before, after, !b.Ramp && after*float64(a.Due) > before*float64(b.Due))
	measure("wrong_verdicts", float64(a.WrongVerdicts), float64(b.WrongVerdicts), b.WrongVerdicts > 0)
	c.Notes = said(
		when(a.Scenario != b.Scenario || !b.Ramp && 100*max(b.Due-a.Due, a.Due-b.Due) > a.Due,
			"The loads differ: %d requests of %s, then %d of %s.", a.Due, a.Scenario, b.Due, b.Scenario),
		when(a.GeneratorBound || b.GeneratorBound,
			"The generator was the bottleneck, so a difference may not be the gateway's."))
	return c, within("the tolerance", tolerancePercent, 0, 1e6)
}

// WriteText writes the comparison as a table.
func (c Comparison) WriteText(w io.Writer) error {
	rows := [][]string{{"", "before", "after", "change"}}
	for _, change := range c.Changes {
		percent := when(change.Before != 0, "%+.1f %%", (change.After/change.Before-1)*100)
		rows = append(rows, []string{change.Measure, figure(change.Before), figure(change.After), percent})
	}
	verdict := cmp.Or(when(len(c.Regressions) > 0, "WORSE: %s", strings.Join(c.Regressions, ", ")), "No regression.")
	_, err := fmt.Fprintf(w, "%s\n%s%s\n", columns(rows, 3), paragraphs("Note: ", c.Notes...), verdict)
	return err
}
