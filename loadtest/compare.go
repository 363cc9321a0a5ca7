package loadtest

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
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

// noiseMs is a rise in latency that two runs of one gateway differ by.
const noiseMs = 0.5

// Compare finds a regression where the p50, the p99, the held rate or the gateway's processor time is worse by more than
// tolerancePercent, where the share of errors rose, and where any verdict of the later run was wrong.
func Compare(before, after *Result, tolerancePercent float64) (Comparison, error) {
	c := Comparison{Regressions: []string{}, Notes: []string{}}
	if err := within("the tolerance", tolerancePercent, 0, 1e6); err != nil {
		return c, err
	}
	more := 1 + tolerancePercent/100
	slower := func(a, b float64) bool { return b > a*more && b > a+noiseMs }
	never := func(_, _ float64) bool { return false }
	for _, m := range []struct {
		Change
		worse func(a, b float64) bool
	}{
		{Change{"rate", before.Rate, after.Rate}, never},
		{Change{"held_rate", before.HeldRate, after.HeldRate}, func(a, b float64) bool { return b < a*(2-more) }},
		{Change{"p50_ms", before.P50Ms, after.P50Ms}, func(a, b float64) bool { return !after.Ramp && slower(a, b) }},
		{Change{"p99_ms", before.P99Ms, after.P99Ms}, func(a, b float64) bool { return !after.Ramp && slower(a, b) }},
		{Change{"p999_ms", before.P999Ms, after.P999Ms}, never},
		{Change{"max_ms", before.MaxMs, after.MaxMs}, never},
		{Change{"gateway_cpu_us_per_request", before.GatewayCPUMicros, after.GatewayCPUMicros}, func(a, b float64) bool { return a > 0 && b > a*more }},
		{Change{"errors", float64(before.Errors), float64(after.Errors)}, func(a, b float64) bool {
			return !after.Ramp && b*float64(before.Due) > a*float64(after.Due)
		}},
		{Change{"wrong_verdicts", float64(before.WrongVerdicts), float64(after.WrongVerdicts)}, func(_, b float64) bool { return b > 0 }},
	} {
		if strings.HasPrefix(m.Measure, "gateway") && min(m.Before, m.After) == 0 {
			continue
		}
		c.Changes = append(c.Changes, m.Change)
		if m.worse(m.Before, m.After) {
			c.Regressions = append(c.Regressions, m.Measure)
		}
	}
	if before.Scenario != after.Scenario || !after.Ramp && math.Abs(float64(after.Due-before.Due)) > 0.01*float64(before.Due) {
		c.Notes = append(c.Notes, fmt.Sprintf("The loads differ: %s requests of %s, then %s of %s.",
			count(before.Due), before.Scenario, count(after.Due), after.Scenario))
	}
	if before.GeneratorBound || after.GeneratorBound {
		c.Notes = append(c.Notes, "The generator was the bottleneck, so a difference may not be the gateway's.")
	}
	return c, nil
}

// WriteText writes the comparison as a table.
func (c Comparison) WriteText(w io.Writer) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', tabwriter.AlignRight)
	row(table, pad("", 26), "before", "after", "change")
	for _, change := range c.Changes {
		percent := ""
		if change.Before != 0 {
			percent = fmt.Sprintf("%+.1f %%", (change.After/change.Before-1)*100)
		}
		row(table, pad(change.Measure, 26), figure(change.Before), figure(change.After), percent)
	}
	_ = table.Flush() // into memory
	text.WriteString("\n")
	paragraphs(&text, "Note: ", c.Notes...)
	if len(c.Regressions) == 0 {
		text.WriteString("No regression.\n")
	} else {
		text.WriteString("WORSE: " + strings.Join(c.Regressions, ", ") + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}
