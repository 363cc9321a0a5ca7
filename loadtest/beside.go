package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"net/http"
	"regexp"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/refdata"
)

// What goes on beside the load: progress, market updates, swaps of the reference data, and samples of the metrics.

// ticks yields the time from the start at each multiple of step, until the context ends.
func (r *run) ticks(ctx context.Context, step time.Duration) iter.Seq[time.Duration] {
	return func(yield func(time.Duration) bool) {
		for sleepUntil(ctx, r.start.Add(max(0, time.Since(r.start)).Truncate(step)+step)) {
			if !yield(time.Since(r.start)) {
				return
			}
		}
	}
}

// watch shows progress, notes the generator's use of its cores, and ends a ramp that has broken.
func (r *run) watch(ctx context.Context) {
	r.meter.Start("Running "+r.Scenario.Name, int64(r.length))
	defer r.meter.Clear()
	cpu, since := r.cpu(), time.Duration(0)
	for now := range r.ticks(ctx, 250*time.Millisecond) {
		r.mu.Lock()
		if i := r.index(now); i > r.index(since) {
			used := r.cpu()
			r.result.Intervals[i-1].ownCores = float64(used-cpu) / float64(now-since)
			cpu, since = used, now
		}
		if r.result.Ramp && r.broken(now) {
			r.enough.Store(true)
		}
		status := r.status(now)
		r.mu.Unlock()
		r.meter.Describe(status)
		r.meter.Set(int64(now))
	}
}

// status gives the figures of the last whole interval, and the errors so far.
func (r *run) status(now time.Duration) string {
	var total Counts
	var phase string
	for _, p := range r.result.Phases {
		total.add(p.Counts)
		if p.StartS <= now.Seconds() {
			phase = p.Name
		}
	}
	line := say("%d/%.0f s", int(min(now, r.length).Seconds()), r.length.Seconds())
	if i := r.index(now) - 1; i >= 0 {
		last := r.result.Intervals[i]
		waiting := r.expected[i].Load() - last.Due
		line += say("  %d/s  p99 %s", last.Answered/int64(r.result.IntervalS), last.Histogram.at(99)) +
			when(waiting > int64(r.Connections), "  %d+ waiting", waiting)
	}
	return line + say("  errors %d  wrong %d  %s", total.Errors, total.WrongVerdicts, phase)
}

func (r *run) feed(ctx context.Context) {
	if !r.feeds() || r.today == nil || !sleepUntil(ctx, r.start) {
		return
	}
	random := rand.New(rand.NewPCG(r.Scenario.Seed, 1))
	var failed int
	var first error
	ticker := time.NewTicker(seconds(min(1/r.Scenario.MarketUpdates, maxDuration.Seconds())))
	defer ticker.Stop()
	for ctx.Err() == nil {
		update, err := r.today.Update(random, time.Since(r.start).Seconds()/r.length.Seconds())
		if err == nil {
			_, err = apiclient.Send[struct{}](ctx, r.feeder, http.MethodPost, "/v1/market", []refdata.Update{update})
		}
		if err == nil {
			r.result.MarketUpdates++
		} else if ctx.Err() == nil {
			failed++
			first = cmp.Or(first, err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
	if failed > 0 {
		r.fault("%d market updates failed, the first because %v.", failed, first)
	}
}

// swap holds each swap to its effect: verdicts under a version that was not seen before.
func (r *run) swap(ctx context.Context) {
	versions := func() int {
		r.mu.Lock()
		defer r.mu.Unlock()
		return max(1, len(r.result.Refdata))
	}
	for _, at := range r.swaps {
		if r.Swap == nil || !sleepUntil(ctx, r.start.Add(at)) {
			return
		}
		before := versions()
		r.result.SwapsS = append(r.result.SwapsS, tenths(at.Seconds()))
		if err := r.Swap(ctx); err != nil && ctx.Err() == nil {
			r.fault("The swap at %s failed: %v.", elapsed(at.Seconds()), err)
			continue
		}
		for range r.ticks(ctx, 20*time.Millisecond) {
			if versions() > before {
				break
			}
		}
		if versions() == before {
			r.fault("No verdict came from new reference data after the swap at %s.", elapsed(at.Seconds()))
		}
	}
}

// gauges are the gateway's own figures of its process.
type gauges struct {
	at     time.Time
	memory int64
	cpu    time.Duration
	build  string
}

var gauge = regexp.MustCompile(`(?m)^(process_\w+|tesgate_build_info)(?: |\{version=")([^"\s]*)`)

func (r *run) readGauges(ctx context.Context) (gauges, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	page, err := r.gateway.Do(ctx, apiclient.Request{Method: http.MethodGet, Path: "/metrics"})
	if err != nil {
		return gauges{}, fmt.Errorf("GET /metrics: %w", err)
	}
	values := map[string]string{}
	for _, found := range gauge.FindAllStringSubmatch(string(page), -1) {
		values[found[1]] = found[2]
	}
	memory, _ := strconv.ParseFloat(values["process_resident_memory_bytes"], 64)
	cpu, _ := strconv.ParseFloat(values["process_cpu_seconds_total"], 64)
	if memory <= 0 {
		err = errors.New("/metrics has no process_resident_memory_bytes")
	}
	return gauges{time.Now(), int64(memory), seconds(cpu), progress.Plain(values["tesgate_build_info"], 80)}, err
}

// sample reads the gateway's gauges at the end of each interval. A sample that fails is a gap.
func (r *run) sample(ctx context.Context, last gauges) {
	r.result.Memory = []MemorySample{{0, last.memory}}
	for now := range r.ticks(ctx, r.step) {
		g, err := r.readGauges(ctx)
		if err != nil {
			continue
		}
		r.result.Memory = append(r.result.Memory, MemorySample{tenths(g.at.Sub(r.start).Seconds()), g.memory})
		r.mu.Lock()
		r.result.Intervals[r.index(now-r.step)].gatewayCores = float64(g.cpu-last.cpu) / float64(g.at.Sub(last.at))
		r.mu.Unlock()
		last = g
	}
}
