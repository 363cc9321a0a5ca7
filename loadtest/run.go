package loadtest

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/httpcall"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

// Config says what to run against which gateway. With only URL and Scenario, a run changes nothing at the gateway.
type Config struct {
	URL, Key string
	TLS      *tls.Config
	Scenario *Scenario
	// Rate becomes the scenario's highest rate, in requests a second, and Duration its length; its shape stays.
	// Without Rate, a peak in the thresholds makes it twice that peak.
	Rate     float64
	Duration time.Duration
	// Seed and Thresholds replace the scenario's.
	Seed       *uint64
	Thresholds *Thresholds
	// Day is the trading day that the trades carry. Zero picks one on which the gateway has prices.
	Day trade.Date
	// Replay and Speed replace those of a replay scenario.
	Replay string
	Speed  float64
	// Decimal ("point" or "comma") and DateOrder ("dmy" or "mdy") settle what a blotter leaves ambiguous.
	Decimal, DateOrder string

	// Connections is 64 and Timeout is ten seconds, unless set. A request waits that long for a connection, and again for its answer.
	Connections int
	Timeout     time.Duration
	// StartAt lets several generators begin together.
	StartAt time.Time

	// Account allows reservations on this account, and on the scenario's further ones, which are named after it.
	// Those that do not exist are set up. The reservations are released after the run.
	Account trade.Account
	// RiskKey sets the accounts up in place of Key.
	RiskKey string
	// MarketUpdates allows the scenario's market updates, which widen the day's ranges with made-up prices.
	MarketUpdates bool
	// FeedKey sends them in place of Key, since a key has one role.
	FeedKey string
	// Swap gives the gateway a new version of its reference data with the same figures. Without it nothing is swapped.
	Swap func(context.Context) error

	// Program is the generator's version, and RanBy who runs it, both for the result.
	Program, RanBy string
	// Rehearsal says that the gateway was started for this run.
	Rehearsal bool

	// Progress gets a line now and then, or one that is rewritten in place if it is a terminal.
	Progress io.Writer
}

const (
	usualConnections = 64
	maxConnections   = 10_000
	usualTimeout     = 10 * time.Second
)

func (c *Config) check() error {
	if c.Scenario == nil {
		return errors.New("there is no scenario")
	}
	c.Connections, c.Timeout = cmp.Or(c.Connections, usualConnections), cmp.Or(c.Timeout, usualTimeout)
	c.Seed, c.Thresholds = cmp.Or(c.Seed, &c.Scenario.spec.Seed), cmp.Or(c.Thresholds, new(c.Scenario.Thresholds()))
	if c.Rate == 0 && c.Scenario.spec.Replay == nil && !c.Scenario.spec.StopWhenBroken {
		c.Rate = math.Ceil(stressFactor * c.Thresholds.Peak)
	}
	if c.Scenario.spec.Replay == nil && (c.Replay != "" || c.Speed != 0) {
		return fmt.Errorf("a file and a speed belong to a replay, which the scenario %s is not", c.Scenario.spec.Name)
	}
	return cmp.Or(c.Thresholds.check(), errors.Join(
		within("the rate", c.Rate, 0, maxRate),
		within("the duration in seconds", c.Duration.Seconds(), 0, maxDuration.Seconds()),
		within("the speed", c.Speed, 0, maxRate),
		within("the number of connections", float64(c.Connections), 1, maxConnections),
		within("the timeout in seconds", c.Timeout.Seconds(), 0, 600)))
}

// run is one run under way.
type run struct {
	Config
	id        string
	gateway   *apiclient.Client
	feeder    *apiclient.Client
	accounts  []mix.Account
	noAccount mix.Account
	result    *Result
	plan      *plan
	recorder  *recorder
	driver    *driver
}

// client makes the calls around the load: listings, set-up and metrics.
func (c *Config) client(key string) (*apiclient.Client, error) {
	client, err := apiclient.New(c.URL, key, c.TLS.Clone())
	if err != nil {
		return nil, err
	}
	// These calls must reach the very server that gets the load, and the load knows no proxy.
	client.Transport().Proxy = nil
	client.Attempts = 3
	return client, nil
}

// Run runs a scenario. It returns an error if the run could not begin; all that goes wrong later is in the result.
// Ending ctx ends the run, and gives the result so far.
func Run(ctx context.Context, config Config) (*Result, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	gateway, err := config.client(config.Key)
	if err != nil {
		return nil, err
	}
	defer gateway.HTTP.CloseIdleConnections()
	if err := refuseRealT7(ctx, gateway); err != nil {
		return nil, err
	}
	feeder, err := config.client(cmp.Or(config.FeedKey, config.Key))
	if err != nil {
		return nil, err
	}
	defer feeder.HTTP.CloseIdleConnections()
	r := &run{Config: config, id: strings.ToLower(rand.Text()[:10]), gateway: gateway, feeder: feeder,
		result: newResult(config.Scenario.spec.Name, gateway.URL.String(), 0)}
	if r.plan, err = r.prepare(ctx); err != nil {
		return nil, err
	}
	r.result.Phases, r.result.Ramp, r.result.Thresholds = r.plan.phases, r.Scenario.spec.StopWhenBroken, *r.Thresholds
	r.recorder = newRecorder(r.result, r.plan.length, r.Timeout)
	r.driver = &driver{recorder: r.recorder, timeout: r.Timeout,
		queue: make(chan job, int(min(r.plan.topRate*r.Timeout.Seconds()+1024, maxQueue)))}
	defer r.driver.close()
	// Connections are opened shortly before the start, since a gateway drops those that stay silent.
	if !r.StartAt.IsZero() && !r.await(ctx, r.StartAt.Add(-time.Second)) {
		return nil, ctx.Err()
	}
	if err := r.driver.connect(ctx, gateway, r.Connections); err != nil {
		return nil, err
	}
	r.measure(ctx)
	r.release(ctx)
	return r.result, r.result.Judge(*r.Thresholds)
}

func (r *run) await(ctx context.Context, t time.Time) bool {
	if r.Progress != nil && time.Until(t) > 0 {
		_, _ = fmt.Fprintf(r.Progress, "Waiting for %s\n", r.StartAt.Format(time.RFC3339))
	}
	return sleepUntil(ctx, t)
}

func sleepUntil(ctx context.Context, t time.Time) bool {
	return wait.For(ctx, time.Until(t)) == nil && ctx.Err() == nil
}

func (r *run) measure(ctx context.Context) {
	runtime.GC() // the garbage of the preparation is not to be collected during the run
	before, metricsErr := readGauges(ctx, r.gateway)
	r.result.Build = before.build
	r.result.Rehearsal = r.Rehearsal
	if metricsErr != nil {
		r.result.note("The gateway's memory and processor time are unknown: " + metricsErr.Error() + ".")
	}
	if late := time.Since(r.StartAt); !r.StartAt.IsZero() && late > time.Second {
		r.result.note("The run began " + elapsed(late.Seconds()) + " after its start time.")
	}
	r.driver.start = time.Now().Add(max(0, time.Until(r.StartAt)))
	r.result.Started = r.driver.start.Round(time.Millisecond)

	beside, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	helpers.Go(func() { r.watch(beside) })
	helpers.Go(func() { r.feed(beside) })
	helpers.Go(func() { r.swap(beside) })
	if metricsErr == nil {
		helpers.Go(func() { r.sample(beside, before) })
	}
	cpu := ownCPU()
	cut := r.driver.run(ctx, r.plan.jobs)
	cpu = ownCPU() - cpu
	// Also after the last request is due, an interruption drops those that wait, which are the slowest.
	interrupted := ctx.Err() != nil
	stop()
	helpers.Wait()

	r.result.Interrupted = interrupted
	r.recorder.finish(cmp.Or(cut, r.plan.length))
	r.result.total()
	perRequest := func(d time.Duration) float64 {
		return tenths(float64(d.Microseconds()) / float64(max(1, r.result.Sent)))
	}
	if after, err := readGauges(context.WithoutCancel(ctx), r.gateway); err == nil && metricsErr == nil && after.cpu > before.cpu {
		r.result.GatewayCPUMicros = perRequest(after.cpu - before.cpu)
	}
	bottleneck := r.recorder.bottleneck(r.Connections, *r.Thresholds, httpcall.IsLoopback(r.gateway.URL))
	r.result.GeneratorBound = bottleneck != ""
	r.result.Generators = []Generator{{
		ID: r.id, Seed: *r.Seed, Connections: r.Connections, Cores: runtime.GOMAXPROCS(0), CPUMicros: perRequest(cpu),
		Program: r.Program, Machine: machine(), RanBy: r.ranBy(ctx),
		LateP99Ms: r.recorder.late.P99Ms, Bottleneck: bottleneck,
	}}
	if r.result.Ramp && cut == 0 {
		r.result.note("The ramp ended before anything gave way for three seconds; the breaking point may be higher.")
	}
}
