package loadtest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// Merge joins the results of generators that ran at the same time, lined up by their clocks.
// Histograms are added, so the percentiles are those of all requests. The thresholds are the first result's.
func Merge(results ...*Result) (*Result, error) {
	if len(results) == 0 {
		return nil, errors.New("there is no result to merge")
	}
	thresholds := results[0].Thresholds
	results = slices.SortedStableFunc(slices.Values(results), func(a, b *Result) int { return a.Started.Compare(b.Started) })
	first := results[0]
	m := newResult(first.Scenario, first.URL, first.IntervalS)
	m.Day, m.Started, m.Ramp = first.Day, first.Started, first.Ramp
	for _, r := range results {
		if err := m.admit(r, first); err != nil {
			return nil, err
		}
		m.absorb(r, r.Started.Sub(m.Started).Seconds())
	}
	m.total()
	return m, m.Judge(thresholds)
}

func (r *Result) admit(other, first *Result) error {
	for _, g := range other.Generators {
		if slices.ContainsFunc(r.Generators, func(have Generator) bool { return have.ID == g.ID }) {
			return fmt.Errorf("run %q is given twice", g.ID)
		}
	}
	switch {
	case other.IntervalS != r.IntervalS:
		return fmt.Errorf("the time lines have steps of %d s and %d s: give every generator the same duration", r.IntervalS, other.IntervalS)
	case other.Started.Sub(first.Started).Seconds() >= first.DurationS:
		return fmt.Errorf("the runs from %s and %s were not at the same time: start them together with --start-at, or compare them",
			first.Started.Format(time.RFC3339), other.Started.Format(time.RFC3339))
	}
	return nil
}

// absorb adds a result that began offset seconds later.
func (r *Result) absorb(other *Result, offset float64) {
	steps := int(math.Round(offset / float64(r.IntervalS)))
	offset = float64(steps * r.IntervalS)
	r.DurationS = max(r.DurationS, offset+other.DurationS)
	r.Interrupted = r.Interrupted || other.Interrupted
	r.Accepted += other.Accepted
	r.Rejected += other.Rejected
	r.Reserved += other.Reserved
	r.ReservedContracts += other.ReservedContracts
	r.Released += other.Released
	r.LongestSilenceS = max(r.LongestSilenceS, other.LongestSilenceS)
	r.Rehearsal = r.Rehearsal || other.Rehearsal
	r.Build = cmp.Or(r.Build, other.Build)
	if other.Build != "" && other.Build != r.Build {
		r.note("One generator ran against the build " + other.Build + ".")
	}
	r.MarketUpdates += other.MarketUpdates
	addCounts(r.Kinds, other.Kinds)
	addCounts(r.Reasons, other.Reasons)
	addCounts(r.Refdata, other.Refdata)
	addCounts(r.ErrorCauses, other.ErrorCauses)
	r.Generators = append(r.Generators, other.Generators...)
	r.Wrong = append(r.Wrong, other.Wrong[:min(len(other.Wrong), wrongKept-len(r.Wrong))]...)
	r.Faults = append(r.Faults, other.Faults...)
	for _, note := range other.Notes {
		r.note(note)
	}
	if other.URL != r.URL || other.Scenario != r.Scenario {
		r.note(fmt.Sprintf("One generator ran %s against %s.", other.Scenario, other.URL))
	}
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

func addCounts(sum, more map[string]int64) {
	for key, n := range more {
		sum[key] += n
	}
}

func newResult(scenario, url string, intervalS int) *Result {
	return &Result{Version: resultVersion, Scenario: scenario, URL: url, IntervalS: intervalS, Notes: []string{},
		Kinds: map[string]int64{}, Reasons: map[string]int64{}, Refdata: map[string]int64{}, ErrorCauses: map[string]int64{}}
}

func (r *Result) note(text string) {
	if !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}
