// Package loadtest sends a gateway a seeded load of trades whose verdicts are known, and checks every answer.
//
// The load is an open loop: a request is due at a time that no answer can move, and its latency counts from then.
// Load a Scenario, pass it to Run, and write the Result as text, JSON or HTML.
package loadtest

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"net"
	"net/http"
	"os"
	"os/user"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/httpcall"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/internal/table"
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
	// Day is the trading day that the trades carry. Zero picks one on which the gateway has prices.
	Day trade.Date
	// Replay and Speed replace those of a replay scenario. Locale settles what a blotter leaves ambiguous.
	Replay string
	Speed  float64
	Locale table.Options

	// Connections is 64 and Timeout is ten seconds, unless set. A request waits that long for a connection, and again
	// for its answer.
	Connections int
	Timeout     time.Duration
	// StartAt lets several generators begin together.
	StartAt time.Time

	// Account allows reservations on this account, and on the scenario's further ones, which are named after it.
	// Those that do not exist are set up. The reservations are released after the run.
	Account trade.Account
	// MarketUpdates allows the scenario's market updates, which widen the day's ranges with made-up prices.
	MarketUpdates bool
	// RiskKey sets the accounts up, and FeedKey sends the updates, in place of Key, since a key has one role.
	RiskKey, FeedKey string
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
	// shortestNap gathers the requests of a high rate into fewer wake-ups; longestNap bounds the wait for a stop.
	shortestNap     = 100 * time.Microsecond
	longestNap      = 50 * time.Millisecond
	maxQueue        = 1 << 20
	maxVerdictBytes = 1 << 20
)

func (c *Config) check() error {
	s := c.Scenario
	if s == nil {
		return errors.New("there is no scenario")
	}
	c.Connections, c.Timeout = cmp.Or(c.Connections, usualConnections), cmp.Or(c.Timeout, usualTimeout)
	if c.Rate == 0 && s.Replay == nil && !s.StopWhenBroken {
		c.Rate = math.Ceil(stressFactor * s.Thresholds.Peak)
	}
	if s.Replay == nil && (c.Replay != "" || c.Speed != 0) {
		return fmt.Errorf("a file and a speed belong to a replay, which the scenario %s is not", s.Name)
	}
	return cmp.Or(s.Thresholds.check(), errors.Join(
		within("the rate", c.Rate, 0, maxRate),
		within("the duration in seconds", c.Duration.Seconds(), 0, maxDuration.Seconds()),
		within("the speed", c.Speed, 0, maxRate),
		within("the number of connections", c.Connections, 1, maxConnections),
		within("the timeout in seconds", c.Timeout.Seconds(), 0, 600)))
}

// machine is the generator's network, timer and processor time.
type machine struct {
	dial  func(ctx context.Context, network, address string) (net.Conn, error)
	sleep func(time.Duration)
	cpu   func() time.Duration
}

// run is one run under way.
type run struct {
	Config
	machine
	*recorder
	id                    string
	gateway, risk, feeder *apiclient.Client
	meter                 *progress.Meter

	// All that the run will do is worked out before it starts.
	jobs    iter.Seq[job]
	length  time.Duration
	waiting int // the most jobs that can wait for a connection without timing out
	swaps   []time.Duration
	// today is the market of the gateway's own day, for reservations and market updates.
	today     *mix.Market
	accounts  []mix.Account
	noAccount mix.Account

	start time.Time
	// enough ends the run early; what is under way is still answered.
	enough atomic.Bool
}

// Run runs a scenario. It returns an error if the run could not begin; all that goes wrong later is in the result.
// Ending ctx ends the run, and gives the result so far.
func Run(ctx context.Context, config Config) (*Result, error) {
	sleep, stop := newSleeper()
	defer stop()
	return machine{new(net.Dialer).DialContext, sleep, ownCPU}.run(ctx, config)
}

func (m machine) run(ctx context.Context, config Config) (_ *Result, err error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	r := &run{Config: config, machine: m, id: strings.ToLower(rand.Text()[:10])}
	r.meter = progress.New(cmp.Or(r.Progress, io.Discard))
	// These make the calls around the load: listings, set-up and metrics.
	var clients []*apiclient.Client
	for _, key := range []string{r.Key, r.RiskKey, r.FeedKey} {
		c, err := apiclient.New(r.URL, cmp.Or(key, r.Key), r.TLS.Clone())
		if err != nil {
			return nil, err
		}
		defer c.HTTP.CloseIdleConnections()
		// They must reach the very server that gets the load, and the load knows no proxy.
		c.Transport().Proxy = nil
		c.Transport().DialContext = m.dial
		c.Attempts = 3
		clients = append(clients, c)
	}
	r.gateway, r.risk, r.feeder = clients[0], clients[1], clients[2]
	r.recorder = &recorder{result: newResult(r.Scenario.Name, r.gateway.URL.String())}
	r.result.Ramp = r.Scenario.StopWhenBroken
	r.result.Thresholds = r.Scenario.Thresholds
	r.result.Rehearsal = r.Rehearsal
	if err := refuseRealT7(ctx, r.gateway); err != nil {
		return nil, err
	}
	if err := r.plan(ctx); err != nil {
		return nil, err
	}
	r.begin(r.length, r.Timeout)
	// Connections are opened shortly before the start, since a gateway drops those that stay silent.
	if time.Until(r.StartAt) > time.Second {
		r.meter.Say("Waiting for " + r.StartAt.Format(time.RFC3339))
		if !sleepUntil(ctx, r.StartAt.Add(-time.Second)) {
			return nil, ctx.Err()
		}
	}
	connections := make([]rawhttp.Conn, r.Connections)
	for i := range connections {
		connections[i].Gateway = r.gateway
		connections[i].MaxBytes = maxVerdictBytes
		if err := connections[i].Open(ctx, time.Now().Add(usualTimeout)); err != nil {
			return nil, fmt.Errorf("connection %d of %d: %w", i+1, r.Connections, err)
		}
		defer connections[i].Close()
	}
	r.measure(ctx, connections)
	r.release(ctx)
	return r.result, r.result.Judge(r.Scenario.Thresholds)
}

// refuseRealT7 keeps made-up trades from a gateway that would ask a production T7 about them. A link that has not
// yet said what it is may be one.
func refuseRealT7(ctx context.Context, gateway *apiclient.Client) error {
	link, err := apiclient.Get[struct {
		State, Environment string
		StandIn            bool `json:"stand_in"`
	}](ctx, gateway, "/v1/t7", nil)
	switch {
	case apiclient.HasStatus(err, http.StatusNotFound):
		return nil
	case err != nil || link.State == "OFF" || link.StandIn:
		return err
	case link.Environment == "SIMULATION" || link.Environment == "TESTING" || link.Environment == "ACCEPTANCE":
		return nil
	}
	return fmt.Errorf("the gateway is linked to a T7 that is, or may be, production (%s %s), so it takes no load test",
		link.State, link.Environment)
}

func sleepUntil(ctx context.Context, t time.Time) bool {
	return wait.For(ctx, time.Until(t)) == nil && ctx.Err() == nil
}

func (r *run) measure(ctx context.Context, connections []rawhttp.Conn) {
	runtime.GC() // the garbage of the preparation is not to be collected during the run
	result := r.result
	before, noMetrics := r.readGauges(ctx)
	late := time.Since(r.StartAt)
	result.note(when(noMetrics != nil, "The gateway's memory and processor time are unknown: %v.", noMetrics),
		when(!r.StartAt.IsZero() && late > time.Second,
			"The run began %s after its start time.", elapsed(late.Seconds())),
		when(r.Rehearsal, "The gateway was the load test's own, on the demo market and on the generator's machine."))
	r.start = time.Now().Add(max(0, time.Until(r.StartAt)))
	result.Started = r.start.Round(time.Millisecond)
	result.Build = before.build

	beside, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	helpers.Go(func() { r.watch(beside) })
	helpers.Go(func() { r.feed(beside) })
	helpers.Go(func() { r.swap(beside) })
	if noMetrics == nil {
		helpers.Go(func() { r.sample(beside, before) })
	}
	cpu := r.cpu()
	cut := r.drive(ctx, connections)
	cpu = r.cpu() - cpu
	// Also after the last request is due, an interruption drops those that wait, which are the slowest.
	result.Interrupted = ctx.Err() != nil
	stop()
	helpers.Wait()

	r.finish(cmp.Or(cut, r.length))
	perRequest := func(d time.Duration) float64 { return tenths(d.Seconds() * 1e6 / float64(max(1, result.Sent))) }
	if after, err := r.readGauges(context.WithoutCancel(ctx)); err == nil && noMetrics == nil {
		result.GatewayCPUMicros = perRequest(max(after.cpu-before.cpu, 0))
	}
	host, _ := os.Hostname() // an unknown name is no reason to lose a run
	host = cmp.Or(host, "an unnamed host")
	g := Generator{
		ID: r.id, Seed: r.Scenario.Seed, Connections: r.Connections, Cores: runtime.GOMAXPROCS(0), Program: r.Program,
		Machine: say("%s (%s/%s, %d cores)", host, runtime.GOOS, runtime.GOARCH, runtime.NumCPU()),
		RanBy:   r.ranBy(ctx), CPUMicros: perRequest(cpu), LateP99Ms: r.late.P99Ms,
		Bottleneck: r.bottleneck(r.Connections, httpcall.IsLoopback(r.gateway.URL)),
	}
	result.Generators = []Generator{g}
	result.GeneratorBound = g.Bottleneck != ""
	result.note(when(result.Ramp && cut == 0,
		"The ramp ended before anything gave way for three seconds; the breaking point may be higher."))
}

func (r *run) ranBy(ctx context.Context) string {
	who := r.RanBy
	if account, err := user.Current(); err == nil {
		who = cmp.Or(who, account.Username)
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	key, _ := apiclient.Get[struct {
		KeysRequired bool `json:"keys_required"`
		Name         string
	}](ctx, r.gateway, "/v1/whoami", nil)
	who = cmp.Or(who, "an unknown user")
	return progress.Plain(who+when(key.KeysRequired, ", with the key %s", key.Name), 200)
}
