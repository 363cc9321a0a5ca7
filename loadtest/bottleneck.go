package loadtest

import (
	"cmp"
	"runtime"
	"time"
)

// bottleneck says why the generator, and not the gateway, set the figures of a finished run, if it did.
// With sameMachine, the gateway runs on the generator's cores.
func (r *recorder) bottleneck(connections int, sameMachine bool) string {
	// Each interval that missed the thresholds is put down to the generator or not, and the majority decides.
	missed, blamed, reason := 0, 0, ""
	for _, interval := range r.result.Intervals {
		if interval.P99Ms > r.result.Thresholds.holdingP99() {
			missed++
			if why := r.blame(interval, connections, sameMachine); why != "" {
				blamed, reason = blamed+1, why
			}
		}
	}
	if blamed > 0 && 2*blamed >= missed {
		return reason
	}
	return when(r.late.P99Ms > smallLate && r.late.P99Ms >= r.result.P99Ms/2,
		"it came to its requests late, by %s at the p99; give it an idle machine", r.late.P99Ms)
}

func (r *recorder) blame(i Interval, connections int, sameMachine bool) string {
	cores := float64(runtime.GOMAXPROCS(0))
	allBusy := i.busy.Seconds() >= full*float64(connections)*r.step.Seconds()
	return cmp.Or(
		when(i.ownCores >= full*cores,
			"it used %.0f %% of its %v cores; run several generators and merge their results",
			100*i.ownCores/cores, cores),
		when(sameMachine && i.ownCores+i.gatewayCores >= full*cores && i.ownCores >= i.gatewayCores/2,
			"it took %.1f of the %v cores that it shares with the gateway, which got %.1f; run it on another machine",
			i.ownCores, cores, i.gatewayCores),
		when(2*i.late >= i.waited, "it came to its requests late; give it an idle machine"),
		// Behind an overloaded gateway the round trips grow. Here they did not.
		when(allBusy && i.busy/time.Duration(i.Answered) < 2*r.quickest,
			"its %d connections were all busy while the gateway answered as fast as ever; raise --connections",
			connections))
}
