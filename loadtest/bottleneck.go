package loadtest

import (
	"fmt"
	"runtime"
	"time"
)

const (
	// smallLateMs is a lateness that any busy machine shows, and that decides no threshold worth setting.
	smallLateMs = 5
	// full is the use from which cores or connections count as used up.
	full = 0.85
)

// bottleneck says why the generator, and not the gateway, set the figures of a finished run, if it did.
// With sameMachine, the gateway runs on the generator's cores.
func (r *recorder) bottleneck(connections int, t Thresholds, sameMachine bool) string {
	// Each interval that missed the thresholds is put down to the generator or not, and the majority decides.
	missed, blamed, reason := 0, 0, ""
	for i, interval := range r.result.Intervals {
		if interval.Due == 0 || interval.P99Ms <= t.holdingP99() {
			continue
		}
		missed++
		if why := r.blame(r.strains[i], connections, sameMachine); why != "" {
			blamed, reason = blamed+1, why
		}
	}
	if blamed > 0 && 2*blamed >= missed {
		return reason
	}
	if late := r.late.P99Ms; late > smallLateMs && late >= r.result.P99Ms/2 {
		return fmt.Sprintf("it came to its requests late, by %s at the p99; give it an idle machine", duration(late))
	}
	return ""
}

func (r *recorder) blame(s strain, connections int, sameMachine bool) string {
	cores := float64(runtime.GOMAXPROCS(0))
	switch {
	case s.ownCores >= full*cores:
		return fmt.Sprintf("it used %.0f %% of its %v cores; run several generators and merge their results", 100*s.ownCores/cores, cores)
	case sameMachine && s.ownCores+s.gatewayCores >= full*cores && s.ownCores >= s.gatewayCores/2:
		return fmt.Sprintf("it took %.1f of the %v cores that it shares with the gateway, which got %.1f; run it on another machine",
			s.ownCores, cores, s.gatewayCores)
	case 2*s.late >= s.latency:
		return "it came to its requests late; give it an idle machine"
	case s.trips > 0 && s.busy.Seconds() >= full*float64(connections)*r.step.Seconds() && s.busy/time.Duration(s.trips) < 2*r.quickest:
		// Behind an overloaded gateway the round trips grow. Here they did not.
		return fmt.Sprintf("its %d connections were all busy while the gateway answered as fast as ever; raise --connections", connections)
	}
	return ""
}
