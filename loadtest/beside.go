package loadtest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/dayrange"
)

// What goes on beside the load: market updates, swaps of the reference data, and samples of the gateway's metrics.

// fault fails the run.
func (r *run) fault(text string) {
	r.recorder.update(func(result *Result) { result.Faults = append(result.Faults, progress.Plain(text, 500)) })
}

func (r *run) feed(ctx context.Context) {
	if !r.feeds() || r.plan.today == nil || !sleepUntil(ctx, r.driver.start) {
		return
	}
	random := rand.New(rand.NewPCG(*r.Seed, 1))
	ticker := time.NewTicker(time.Duration(min(1/r.Scenario.spec.MarketUpdates, maxDuration.Seconds()) * float64(time.Second)))
	defer ticker.Stop()
	var failed int
	var first error
	for ctx.Err() == nil {
		if err := r.sendUpdate(ctx, random); err == nil {
			r.recorder.update(func(result *Result) { result.MarketUpdates++ })
		} else if ctx.Err() == nil {
			if failed++; first == nil {
				first = err
			}
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
	if failed > 0 {
		r.fault(fmt.Sprintf("%s market updates failed, the first because %v.", count(failed), first))
	}
}

func (r *run) sendUpdate(ctx context.Context, random *rand.Rand) error {
	update, err := r.plan.today.Update(random, time.Since(r.driver.start).Seconds()/r.plan.length.Seconds())
	if err != nil {
		return err
	}
	_, err = apiclient.Send[dayrange.Receipt](ctx, r.feeder, http.MethodPost, "/v1/market", []refdata.Update{update})
	return err
}

// swap holds each swap to its effect: verdicts under a version that was not seen before.
func (r *run) swap(ctx context.Context) {
	for _, at := range r.plan.swaps {
		if r.Swap == nil || !sleepUntil(ctx, r.driver.start.Add(at)) {
			return
		}
		var before, now int
		r.recorder.update(func(result *Result) {
			before, result.SwapsS = max(1, len(result.Refdata)), append(result.SwapsS, tenths(at.Seconds()))
		})
		err := r.Swap(ctx)
		if err != nil && ctx.Err() == nil {
			r.fault(fmt.Sprintf("The swap at %s failed: %v.", elapsed(at.Seconds()), err))
			continue
		}
		for waiting := true; waiting && now <= before; {
			waiting = sleepUntil(ctx, time.Now().Add(20*time.Millisecond))
			r.recorder.update(func(result *Result) { now = len(result.Refdata) })
		}
		if now <= before {
			r.fault(fmt.Sprintf("No verdict came from new reference data after the swap at %s.", elapsed(at.Seconds())))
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

func readGauges(ctx context.Context, gateway *apiclient.Client) (g gauges, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	page, err := gateway.Do(ctx, apiclient.Request{Method: http.MethodGet, Path: "/metrics"})
	if err != nil {
		return g, fmt.Errorf("GET /metrics: %w", err)
	}
	g.at = time.Now()
	for line := range strings.Lines(string(page)) {
		if version, found := strings.CutPrefix(line, `tesgate_build_info{version="`); found {
			version, _, _ = strings.Cut(version, `"`)
			g.build = progress.Plain(version, 80)
		}
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch value, _ := strconv.ParseFloat(text, 64); name {
		case "process_resident_memory_bytes":
			g.memory = int64(value)
		case "process_cpu_seconds_total":
			g.cpu = time.Duration(value * float64(time.Second))
		}
	}
	if g.memory <= 0 {
		return g, errors.New("/metrics has no process_resident_memory_bytes")
	}
	return g, nil
}

// sample reads the gateway's gauges at the end of each interval. A sample that fails is a gap.
func (r *run) sample(ctx context.Context, last gauges) {
	r.recorder.update(func(result *Result) { result.Memory = append(result.Memory, MemorySample{0, last.memory}) })
	for step := r.recorder.step; ; {
		ends := (max(0, time.Since(r.driver.start))/step + 1) * step
		if !sleepUntil(ctx, r.driver.start.Add(ends)) {
			return
		}
		g, err := readGauges(ctx, r.gateway)
		if err != nil {
			continue
		}
		r.recorder.update(func(result *Result) {
			result.Memory = append(result.Memory, MemorySample{tenths(g.at.Sub(r.driver.start).Seconds()), g.memory})
			r.recorder.strains[r.recorder.index(ends-1)].gatewayCores = float64(g.cpu-last.cpu) / float64(g.at.Sub(last.at))
		})
		last = g
	}
}
