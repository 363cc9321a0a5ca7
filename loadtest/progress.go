package loadtest

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/tesgate/tesgate/internal/progress"
)

const (
	watchEvery = 250 * time.Millisecond
	// logEvery is the time between lines of progress where there is no terminal.
	logEvery = 10 * time.Second
	barWidth = 12
)

// watch shows progress, notes the generator's use of its cores, and ends a ramp that has broken.
func (r *run) watch(ctx context.Context) {
	show, done := r.display()
	defer done()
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
		show(now)
	}
}

func (r *run) display() (show func(now time.Duration), done func()) {
	if r.Progress == nil {
		return func(time.Duration) {}, func() {}
	}
	write := func(text string) { _, _ = io.WriteString(r.Progress, text) }
	if file, ok := r.Progress.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		const erase = "\r\x1b[K"
		return func(now time.Duration) {
			width, _, err := term.GetSize(int(file.Fd()))
			if err != nil || width < 20 {
				width = 80
			}
			filled := int(min(max(barWidth*now/r.plan.length, 0), barWidth))
			write(erase + progress.Plain(strings.Repeat("█", filled)+strings.Repeat("░", barWidth-filled)+" "+r.status(now), width-2))
		}, func() { write(erase) }
	}
	next := logEvery
	return func(now time.Duration) {
		if now >= next && now < r.plan.length {
			write(progress.Plain(r.status(now), 200) + "\n")
			next = now.Truncate(logEvery) + logEvery
		}
	}, func() {}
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
