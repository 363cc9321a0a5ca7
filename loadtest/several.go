package loadtest

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"
)

// Several results: merged if they are of one time, and compared if they are of two.

// ReadResults reads one result, or merges several.
func ReadResults(paths ...string) (*Result, error) {
	var results []*Result
	for _, path := range paths {
		result, err := ReadResult(path)
		if err != nil || len(paths) == 1 {
			return result, err
		}
		results = append(results, result)
	}
	return merge(results...)
}

// merge joins the results of generators that ran at the same time, lined up by their clocks.
// Histograms are added, so the percentiles are those of all requests. The thresholds are the first result's.
func merge(results ...*Result) (*Result, error) {
	thresholds := results[0].Thresholds
	slices.SortStableFunc(results, func(a, b *Result) int { return a.Started.Compare(b.Started) })
	first := results[0]
	m := newResult(first.Scenario, first.URL)
	m.Day, m.Started, m.Ramp, m.IntervalS = first.Day, first.Started, first.Ramp, first.IntervalS
	for _, r := range results {
		for _, g := range r.Generators {
			if slices.ContainsFunc(m.Generators, func(have Generator) bool { return have.ID == g.ID }) {
				return nil, fmt.Errorf("run %q is given twice", g.ID)
			}
		}
		offset := r.Started.Sub(m.Started).Seconds()
		switch {
		case r.IntervalS != m.IntervalS:
			return nil, fmt.Errorf("the time lines have steps of %d s and %d s: give every generator the same duration",
				m.IntervalS, r.IntervalS)
		case offset >= first.DurationS:
			return nil, fmt.Errorf("the runs from %s and %s were not at the same time: start them together with "+
				"--start-at, or compare them", m.Started.Format(time.RFC3339), r.Started.Format(time.RFC3339))
		}
		m.addTotals(r)
		m.addTimeLine(r, int(math.Round(offset/float64(m.IntervalS))))
	}
	m.total()
	return m, m.Judge(thresholds)
}

func (r *Result) addTotals(other *Result) {
	r.Interrupted = r.Interrupted || other.Interrupted
	r.Rehearsal = r.Rehearsal || other.Rehearsal
	r.GeneratorBound = r.GeneratorBound || other.GeneratorBound
	r.LongestSilenceS = max(r.LongestSilenceS, other.LongestSilenceS)
	r.Build = cmp.Or(r.Build, other.Build)
	r.Accepted += other.Accepted
	r.Rejected += other.Rejected
	r.Reserved += other.Reserved
	r.ReservedContracts += other.ReservedContracts
	r.Released += other.Released
	r.MarketUpdates += other.MarketUpdates
	for i, tally := range other.tallies() {
		for key, n := range tally.Counts {
			r.tallies()[i].Counts[key] += n
		}
	}
	r.Generators = append(r.Generators, other.Generators...)
	r.Wrong = append(r.Wrong, other.Wrong[:min(len(other.Wrong), wrongKept-len(r.Wrong))]...)
	r.Faults = append(r.Faults, other.Faults...)
	r.note(other.Notes...)
	r.note(when(other.Build != "" && other.Build != r.Build, "One generator ran against the build %s.", other.Build))
	r.note(when(other.URL != r.URL || other.Scenario != r.Scenario,
		"One generator ran %s against %s.", other.Scenario, other.URL))
}

// addTimeLine adds that of a result which began so many steps later.
func (r *Result) addTimeLine(other *Result, steps int) {
	offset := float64(steps * r.IntervalS)
	r.DurationS = max(r.DurationS, offset+other.DurationS)
	for _, at := range other.SwapsS {
		r.SwapsS = append(r.SwapsS, at+offset)
	}
	if len(r.Memory) == 0 {
		for _, sample := range other.Memory {
			r.Memory = append(r.Memory, MemorySample{sample.AtS + offset, sample.Bytes})
		}
	}
	for i, p := range other.Phases {
		if i >= len(r.Phases) || r.Phases[i].Name != p.Name {
			i = len(r.Phases)
			r.Phases = append(r.Phases, Phase{Name: p.Name, StartS: p.StartS + offset})
		}
		sum := &r.Phases[i]
		sum.DurationS = max(sum.DurationS, p.StartS+offset+p.DurationS-sum.StartS)
		sum.Counts.add(p.Counts)
		sum.Latency.add(p.Latency)
	}
	r.Intervals = append(r.Intervals, make([]Interval, max(0, steps+len(other.Intervals)-len(r.Intervals)))...)
	for i, interval := range other.Intervals {
		sum := &r.Intervals[steps+i]
		sum.Counts.add(interval.Counts)
		sum.Latency.add(interval.Latency)
		sum.Answered += interval.Answered
	}
}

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
	c, more := Comparison{Regressions: []string{}}, 1+tolerancePercent/100
	measure := func(name string, before, after float64, worse bool) {
		c.Changes = append(c.Changes, Change{name, before, after})
		c.Regressions = append(c.Regressions, said(when(worse, "%s", name))...)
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
	const row = "%-26s %12s %12s %12s\n"
	text := fmt.Sprintf(row, "", "before", "after", "change")
	for _, change := range c.Changes {
		percent := when(change.Before != 0, "%+.1f %%", (change.After/change.Before-1)*100)
		text += fmt.Sprintf(row, change.Measure, figure(change.Before), figure(change.After), percent)
	}
	verdict := cmp.Or(when(len(c.Regressions) > 0, "WORSE: %s", strings.Join(c.Regressions, ", ")), "No regression.")
	_, err := fmt.Fprintf(w, "%s\n%s%s\n", text, paragraphs("Note: ", c.Notes...), verdict)
	return err
}
