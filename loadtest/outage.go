package loadtest

import "fmt"

// frozenSeconds of silence fail a run, unless its p99 may be longer. A shorter run has half its length.
const frozenSeconds = 2

// outages are the failures that no threshold excuses, not even in a ramp: overload is to be answered with a refusal.
func (r *Result) outages(t Thresholds) (failures []string) {
	gone := Counts{Due: r.Due, Errors: r.ErrorCauses[noConnection] + r.ErrorCauses[connectionLost]}
	if t.tooManyErrors(gone) {
		failures = append(failures, fmt.Sprintf("The gateway died or dropped its connections, and %s of %s requests were lost.",
			count(gone.Errors), count(r.Due)))
	}
	allowed := max(min(frozenSeconds, r.DurationS/2), 1, t.P99Ms/1000)
	if silence := r.longestSilence(); silence >= allowed {
		failures = append(failures, fmt.Sprintf("The gateway froze, and answered nothing for %s of %s.",
			elapsed(min(silence, r.DurationS)), elapsed(r.DurationS)))
	}
	return failures
}

// longestSilence reads the time line of a result that was saved without the figure.
func (r *Result) longestSilence() (longest float64) {
	if r.Generators[0].Machine != "" {
		return r.LongestSilenceS
	}
	silence := 0.0
	for i, interval := range r.Intervals {
		waited := interval.Due > 0 && interval.MaxMs >= 1000*r.span(i)
		if interval.Answered == 0 && waited {
			silence += r.span(i)
		} else {
			silence = 0
		}
		longest = max(longest, silence)
	}
	return longest
}
