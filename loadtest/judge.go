package loadtest

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/internal/seq"
)

// Thresholds are what a run must meet. Zero sets none, except that it allows no error and a p99 of 100 ms.
type Thresholds struct {
	P99Ms               Millis  `json:"p99_ms,omitzero" yaml:"p99"`
	ErrorPercent        float64 `json:"error_percent" yaml:"error_percent"`
	MinRate             float64 `json:"min_rate,omitzero" yaml:"min_rate"`
	MemoryGrowthPercent float64 `json:"memory_growth_percent,omitzero" yaml:"memory_growth_percent"`
	// Peak is the firm's highest rate of the past six months, in requests a second. The run must hold twice that.
	Peak float64 `json:"peak,omitzero" yaml:"peak"`
	// PeakVolume is the contracts of the firm's busiest day in those months. The run must reserve twice as many.
	PeakVolume float64 `json:"peak_volume,omitzero" yaml:"peak_volume"`
}

const (
	// stressFactor is that of RTS 6.
	stressFactor = 2
	usualP99Ms   = 100
	holdSeconds  = 3
	// frozenSeconds of silence fail a run, unless its p99 may be longer. A shorter run has half its length.
	frozenSeconds = 2
	// leastSamples gives each fifth of a run two samples of memory.
	leastSamples = 10
)

func (t Thresholds) check() error {
	return errors.Join(
		within("the p99 threshold in milliseconds", t.P99Ms, 0, millis(longestLatency)),
		within("the error percentage", t.ErrorPercent, 0, 100),
		within("the least rate", t.MinRate, 0, 1000*maxRate),
		within("the percentage of memory growth", t.MemoryGrowthPercent, 0, 1e6),
		within("the peak", t.Peak, 0, 1000*maxRate),
		within("the peak volume", t.PeakVolume, 0, 1e14))
}

func (t Thresholds) holdingP99() Millis { return cmp.Or(t.P99Ms, usualP99Ms) }

func (t Thresholds) tooMany(errors, due int64) bool {
	return float64(errors)*100 > t.ErrorPercent*float64(due)
}

func (t Thresholds) holds(i Interval) bool {
	return i.WrongVerdicts == 0 && !t.tooMany(i.Errors, i.Due) && i.P99Ms <= t.holdingP99()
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

// failures come gravest first.
func (r *Result) failures(t Thresholds) []string {
	lost := r.ErrorCauses[string(rawhttp.NoConnection)] + r.ErrorCauses[string(rawhttp.ConnectionLost)]
	silence := r.longestSilence()
	growth := *cmp.Or(r.MemoryGrowthPercent, new(0.0))
	rate, volume := stressFactor*t.Peak, stressFactor*t.PeakVolume
	offered := r.bestRate(func(Interval) bool { return true })
	return said(
		// No threshold excuses an outage, not even in a ramp: overload is to be answered with a refusal.
		when(t.tooMany(lost, r.Due),
			"The gateway died or dropped its connections, and %d of %d requests were lost.", lost, r.Due),
		when(silence >= max(min(frozenSeconds, r.DurationS/2), 1, float64(t.P99Ms)/1000),
			"The gateway froze, and answered nothing for %s of %s.",
			elapsed(min(silence, r.DurationS)), elapsed(r.DurationS)),
		when(r.Interrupted, "The run was interrupted."),
		when(r.Due == 0, "No request fell due."),
		when(r.WrongVerdicts > 0, "%d of %d verdicts were wrong.", r.WrongVerdicts, r.Due-r.Errors),
		when(!r.Ramp && t.tooMany(r.Errors, r.Due),
			"%d of %d requests got no verdict; %v %% may.", r.Errors, r.Due, t.ErrorPercent),
		when(!r.Ramp && r.P99Ms > t.holdingP99(), "The p99 of %s is above %s.", r.P99Ms, t.holdingP99()),
		when(r.Due > 0 && r.HeldRate == 0, "No rate was held for three seconds on end."),
		when(r.HeldRate < t.MinRate, "%.0f requests a second were held, not %.0f.", r.HeldRate, t.MinRate),
		when(r.HeldRate < rate, "%.0f requests a second were held, and twice the peak is %.0f.", r.HeldRate, rate),
		when(float64(r.ReservedContracts) < volume,
			"%d contracts were reserved, and twice the peak volume is %.0f.", r.ReservedContracts, volume),
		when(!r.Ramp && !r.Interrupted && r.Errors == 0 && offered < max(t.MinRate, rate),
			"The load itself never stayed at that rate for three whole seconds: raise --rate or --duration."),
		when(t.MemoryGrowthPercent > 0 && r.MemoryGrowthPercent == nil,
			"Memory growth is unknown: it takes %d samples from the gateway's /metrics, and there are %d.",
			leastSamples, len(r.Memory)),
		when(t.MemoryGrowthPercent > 0 && growth > t.MemoryGrowthPercent,
			"The gateway's memory grew by %.1f %%; %v %% is allowed.", growth, t.MemoryGrowthPercent))
}

// longestSilence reads the time line of a result that was saved without the figure.
func (r *Result) longestSilence() (longest float64) {
	if r.Generators[0].Machine != "" {
		return r.LongestSilenceS
	}
	silence := 0.0
	for i, interval := range r.Intervals {
		silence += r.span(i)
		if waited := interval.Due > 0 && float64(interval.MaxMs) >= 1000*r.span(i); interval.Answered > 0 || !waited {
			silence = 0
		}
		longest = max(longest, silence)
	}
	return longest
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
	r.Counts, r.Latency, r.MemoryGrowthPercent = Counts{}, Latency{}, nil
	for _, p := range r.Phases {
		r.Counts.add(p.Counts)
		r.Latency.add(p.Latency)
	}
	r.Rate = tenths(float64(r.Due-r.Errors) / r.DurationS)
	n := len(r.Memory)
	if n < leastSamples {
		return
	}
	// The first fifth is the warm-up.
	early := medianBytes(r.Memory[n/5 : 2*n/5])
	if early > 0 {
		r.MemoryGrowthPercent = new(tenths((medianBytes(r.Memory[4*n/5:])/early - 1) * 100))
	}
}

func medianBytes(samples []MemorySample) float64 {
	sizes := seq.Map(samples, func(s MemorySample) float64 { return float64(s.Bytes) })
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

func tenths(x float64) float64 { return math.Round(x*10) / 10 }

// stressStatement says which of the two tests of RTS 6 the run shows. It is empty without a peak.
func (r *Result) stressStatement() []string {
	t := r.Thresholds
	if t.Peak == 0 && t.PeakVolume == 0 {
		return nil
	}
	shows := func(enough bool, did string) string {
		return cmp.Or(when(!enough, "This run does not show that: it %s.", did),
			when(!r.Passed, "This run %s, but it failed on other grounds and is no evidence.", did),
			say("This run shows it: the gateway %s and every verdict right.", did))
	}
	messages := shows(r.HeldRate >= stressFactor*t.Peak,
		say("held %.0f, %v times the peak, with a p99 within %s", r.HeldRate, r.Headroom, t.holdingP99()))
	volume := shows(float64(r.ReservedContracts) >= stressFactor*t.PeakVolume,
		say("reserved %d contracts in %d trades", r.ReservedContracts, r.Reserved))
	return []string{
		"Article 10 of MiFID II's RTS 6 asks for two tests, each at twice the peak of the past six months.",
		"Messages: " + cmp.Or(when(t.Peak == 0, "not tested; that takes --peak."),
			say("%.0f requests a second for a peak of %.0f. %s", stressFactor*t.Peak, t.Peak, messages)),
		"Trade volume: " + cmp.Or(when(t.PeakVolume == 0, "not tested; that takes --peak-volume and reservations."),
			say("%.0f contracts for a busiest day of %.0f. %s", stressFactor*t.PeakVolume, t.PeakVolume, volume)),
		cmp.Or(
			when(r.Rehearsal,
				"This was a gateway started for the run, so it is no evidence for the one that you trade through."),
			when(r.Passed && t.Peak > 0 && t.PeakVolume > 0,
				"Both are met by this gateway, for a run of %s.", elapsed(r.DurationS)),
			"This run alone does not meet Article 10."),
	}
}
