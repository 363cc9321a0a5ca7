package loadtest

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/tesgate/tesgate/internal/progress"
)

const watchEvery = 250 * time.Millisecond

// watch shows progress, notes the generator's use of its cores, and ends a ramp that has broken.
func (r *run) watch(ctx context.Context) {
	meter := progress.New(cmp.Or(r.Progress, io.Discard))
	meter.Start("Running "+r.result.Scenario, int64(r.plan.length))
	defer meter.Clear()
	interval, cpu, since := 0, ownCPU(), time.Duration(0)
	for sleepUntil(ctx, r.driver.start.Add(time.Since(r.driver.start).Truncate(watchEvery)+watchEvery)) {
		now := time.Since(r.driver.start)
		if next := r.recorder.index(now); next > interval {
			used := ownCPU()
			r.recorder.update(func(*Result) { r.recorder.strains[next-1].ownCores = float64(used-cpu) / float64(now-since) })
			interval, cpu, since = next, used, now
		}
		if r.result.Ramp && r.recorder.broken(now, *r.Thresholds) {
			r.driver.enough.Store(true)
		}
		meter.Describe(r.status(now))
		meter.Set(int64(now))
	}
}

// status gives the figures of the last whole interval, and the errors so far.
func (r *run) status(now time.Duration) (line string) {
	r.recorder.update(func(result *Result) {
		var total Counts
		var phase string
		for _, p := range result.Phases {
			if total.add(p.Counts); p.StartS <= now.Seconds() {
				phase = p.Name
			}
		}
		line = fmt.Sprintf("%d/%.0f s", int(min(now, r.plan.length).Seconds()), r.plan.length.Seconds())
		if i := r.recorder.index(now) - 1; i >= 0 {
			last := result.Intervals[i]
			line += fmt.Sprintf("  %s/s  p99 %s", count(last.Answered/int64(result.IntervalS)), duration(last.Histogram.at(99)))
			if waiting := r.recorder.expected[i].Load() - last.Due; waiting > int64(r.Connections) {
				line += "  " + count(waiting) + "+ waiting"
			}
		}
		line += fmt.Sprintf("  errors %s  wrong %s  %s", count(total.Errors), count(total.WrongVerdicts), phase)
	})
	return line
}
