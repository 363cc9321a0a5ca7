package loadtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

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
	addCounts(r.Kinds, other.Kinds)
	addCounts(r.Reasons, other.Reasons)
	addCounts(r.Refdata, other.Refdata)
	addCounts(r.ErrorCauses, other.ErrorCauses)
	r.Generators = append(r.Generators, other.Generators...)
	r.Wrong = append(r.Wrong, other.Wrong[:min(len(other.Wrong), wrongKept-len(r.Wrong))]...)
	r.Faults = append(r.Faults, other.Faults...)
	r.note(other.Notes...)
	r.note(when(other.Build != "" && other.Build != r.Build, "One generator ran against the build %s.", other.Build))
	r.note(when(other.URL != r.URL || other.Scenario != r.Scenario,
		"One generator ran %s against %s.", other.Scenario, other.URL))
}

func addCounts(sum, more map[string]int64) {
	for key, n := range more {
		sum[key] += n
	}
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
