package loadtest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Thresholds are what a run must meet. Zero sets none, except that it allows no error and a p99 of 100 ms.
type Thresholds struct {
	P99Ms               float64 `json:"p99_ms,omitzero"`
	ErrorPercent        float64 `json:"error_percent"`
	MinRate             float64 `json:"min_rate,omitzero"`
	MemoryGrowthPercent float64 `json:"memory_growth_percent,omitzero"`
	// Peak is the firm's highest rate of the past six months, in requests a second. The run must hold twice that.
	Peak float64 `json:"peak,omitzero"`
	// PeakVolume is the contracts of the firm's busiest day in those months. The run must reserve twice as many.
	PeakVolume float64 `json:"peak_volume,omitzero"`
}

const (
	// stressFactor is that of RTS 6.
	stressFactor = 2
	usualP99Ms   = 100
	holdSeconds  = 3
	// leastSamples gives each fifth of a run two samples of memory.
	leastSamples = 10
)

func (t Thresholds) check() error {
	return errors.Join(
		within("the p99 threshold in milliseconds", t.P99Ms, 0, milliseconds(longestLatency)),
		within("the error percentage", t.ErrorPercent, 0, 100),
		within("the least rate", t.MinRate, 0, 1000*maxRate),
		within("the percentage of memory growth", t.MemoryGrowthPercent, 0, 1e6),
		within("the peak", t.Peak, 0, 1000*maxRate),
		within("the peak volume", t.PeakVolume, 0, 1e14))
}

func (t Thresholds) holdingP99() float64 { return cmp.Or(t.P99Ms, usualP99Ms) }

func (t Thresholds) tooManyErrors(c Counts) bool {
	return float64(c.Errors)*100 > t.ErrorPercent*float64(c.Due)
}

func (t Thresholds) holds(i Interval) bool {
	return i.WrongVerdicts == 0 && !t.tooManyErrors(i.Counts) && i.P99Ms <= t.holdingP99()
}

// Judge holds the result to t, in place of the thresholds that it had.
func (r *Result) Judge(t Thresholds) error {
	if err := t.check(); err != nil {
		return err
	}
	r.Thresholds, r.HeldRate, r.Headroom = t, r.bestRate(t.holds), 0
	if t.Peak > 0 {
		// Rounded down, so that 1.999 never reads as twice.
		r.Headroom = math.Floor(r.HeldRate/t.Peak*100) / 100
	}
	r.Failures = append(r.failures(t), r.Faults...)
	r.Passed = len(r.Failures) == 0
	return nil
}

func (r *Result) failures(t Thresholds) []string {
	failures := append([]string{}, r.outages(t)...)
	failIf := func(failed bool, text string) {
		if failed {
			failures = append(failures, text)
		}
	}
	failIf(r.Interrupted, "The run was interrupted.")
	failIf(r.Due == 0, "No request fell due.")
	failIf(r.WrongVerdicts > 0, fmt.Sprintf("%s of %s verdicts were wrong.", count(r.WrongVerdicts), count(r.Due-r.Errors)))
	if !r.Ramp {
		failIf(t.tooManyErrors(r.Counts), fmt.Sprintf("%s of %s requests got no verdict; %v %% may.", count(r.Errors), count(r.Due), t.ErrorPercent))
		failIf(r.P99Ms > t.holdingP99(), fmt.Sprintf(
			"The p99 of %s is above %s.", duration(r.P99Ms), duration(t.holdingP99())))
	}
	failIf(r.Due > 0 && r.HeldRate == 0, "No rate was held for three seconds on end.")
	failIf(r.HeldRate < t.MinRate, fmt.Sprintf("%s requests a second were held, not %s.", count(r.HeldRate), count(t.MinRate)))
	failIf(r.HeldRate < stressFactor*t.Peak,
		fmt.Sprintf("%s requests a second were held, and twice the peak is %s.", count(r.HeldRate), count(stressFactor*t.Peak)))
	failIf(float64(r.ReservedContracts) < stressFactor*t.PeakVolume, fmt.Sprintf(
		"%s contracts were reserved, and twice the peak volume is %s.", count(r.ReservedContracts), count(stressFactor*t.PeakVolume)))
	if asked := max(t.MinRate, stressFactor*t.Peak); !r.Ramp && !r.Interrupted && r.Errors == 0 {
		failIf(r.bestRate(func(Interval) bool { return true }) < asked,
			"The load itself never stayed at that rate for three whole seconds: raise --rate or --duration.")
	}
	if limit, growth := t.MemoryGrowthPercent, r.MemoryGrowthPercent; limit > 0 && growth == nil {
		failures = append(failures, fmt.Sprintf("Memory growth is unknown: it takes %d samples from the gateway's /metrics, and there are %d.", leastSamples, len(r.Memory)))
	} else if limit > 0 {
		failIf(*growth > limit, fmt.Sprintf("The gateway's memory grew by %.1f %%; %v %% is allowed.", *growth, limit))
	}
	return failures
}

// bestRate is the best mean over holdSeconds, or over the whole of a shorter run, in which every interval is good.
func (r *Result) bestRate(good func(Interval) bool) (best float64) {
	need := min(holdSeconds, r.DurationS)
	for first := range r.Intervals {
		var verdicts, seconds float64
		for i := first; i < len(r.Intervals) && seconds < need && good(r.Intervals[i]); i++ {
			verdicts += float64(r.Intervals[i].Due - r.Intervals[i].Errors)
			seconds += r.span(i)
		}
		if seconds >= need-1e-6 && seconds > 0 {
			best = max(best, verdicts/seconds)
		}
	}
	if best < 10 {
		return tenths(best)
	}
	return math.Round(best)
}

// total works out the run's own figures from those of its phases.
func (r *Result) total() {
	r.Counts, r.Latency = Counts{}, Latency{}
	for _, p := range r.Phases {
		r.Counts.add(p.Counts)
		r.Latency.add(p.Latency)
	}
	r.Rate = tenths(float64(r.Due-r.Errors) / r.DurationS)
	r.GeneratorBound = slices.ContainsFunc(r.Generators, func(g Generator) bool { return g.Bottleneck != "" })
	r.MemoryGrowthPercent = nil
	if n := len(r.Memory); n >= leastSamples {
		// The first fifth is the warm-up.
		if early := medianBytes(r.Memory[n/5 : 2*n/5]); early > 0 {
			r.MemoryGrowthPercent = new(tenths((medianBytes(r.Memory[4*n/5:])/early - 1) * 100))
		}
	}
}

func medianBytes(samples []MemorySample) float64 {
	sorted := slices.SortedFunc(slices.Values(samples), func(a, b MemorySample) int { return cmp.Compare(a.Bytes, b.Bytes) })
	return float64(sorted[len(sorted)/2].Bytes)
}

func tenths(x float64) float64 { return math.Round(x*10) / 10 }
