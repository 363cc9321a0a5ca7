//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/loadtest"
	"github.com/tesgate/tesgate/trade"
)

const (
	connections = 64
	accepted    = `"verdict":"ACCEPT"`
)

// turn takes one figure.
type turn func() float64

func (t turn) over(other turn) turn { return func() float64 { return t() / other() } }

// per shares a figure among so many trades.
func (t turn) per(trades int) turn { return func() float64 { return t() / float64(trades) } }

// caller is one connection of a load.
type caller struct {
	rawhttp.Conn
	random *rand.Rand
}

// exchange fails unless the reply holds want so many times.
func (c *caller) exchange(request []byte, want string, times int) {
	now := time.Now()
	failure := c.Exchange(ctx, request, now, now.Add(patience))
	if failure != "" || bytes.Count(c.Response.Body(), []byte(want)) != times {
		check(fmt.Errorf("not %d times %s in the reply %s%.1500s\nto %.600q",
			times, want, failure, c.Response.Body(), request))
	}
}

func (c *caller) post(path string, body []byte, want string) {
	c.exchange(rawhttp.Request(c.Gateway, http.MethodPost, path, body), want, 1)
}

// together starts work in so many goroutines. A failure of one comes out of wait.
func together(count int, work func(i int)) (wait func()) {
	var all errgroup.Group
	for i := range count {
		all.Go(func() error { return attempt(func() { work(i) }) })
	}
	return func() { check(all.Wait()) }
}

// load keeps so many connections to the gateways busy with a step, as fast as they answer. The load test cannot do
// that, since no answer moves its requests. Each turn gives the steps a second, or the first gateway's microseconds of
// CPU for a step.
func load(count int, step func(*caller), gateways ...*server) (rate, cpu turn) {
	callers := make([]caller, count)
	for i := range callers {
		callers[i].Gateway = gateways[i%len(gateways)].broker
		callers[i].random = rand.New(rand.NewPCG(rand.Uint64(), 0)) // ids must not come again
	}
	var steps atomic.Int64
	rate = func() float64 {
		steps.Store(0)
		start := time.Now()
		wait := together(count, func(i int) {
			for more := true; more; more = time.Since(start) < *turnLength {
				step(&callers[i])
				steps.Add(1)
			}
		})
		wait()
		defer time.Sleep(20 * time.Millisecond) // what the server does after its last reply counts too
		return float64(steps.Load()) / time.Since(start).Seconds()
	}
	return rate, func() float64 { return 1000 * gateways[0].spends(func() { rate() }) / float64(steps.Load()) }
}

func (s *server) cpuOf(count int, step func(*caller)) turn {
	_, cpu := load(count, step, s)
	return cpu
}

// repeats sends the requests at random. Each reply holds want once for each of its trades.
func (s *server) repeats(count int, want string, trades int, requests [][]byte) turn {
	step := func(c *caller) { c.exchange(requests[c.random.IntN(len(requests))], want, trades) }
	return s.cpuOf(count, step).per(trades)
}

func (s *server) posts(count int, path, want string, trades int, bodies ...[]byte) turn {
	request := func(body []byte) []byte { return rawhttp.Request(s.broker, http.MethodPost, path, body) }
	return s.repeats(count, want, trades, seq.Map(bodies, request))
}

func (s *server) gets(want string, paths ...string) turn {
	request := func(path string) []byte { return rawhttp.Request(s.risk, http.MethodGet, path, nil) }
	return s.repeats(4, want, 1, seq.Map(paths, request))
}

// checks are a broker's: with a key, an id and an account, and with the limits applied.
func (s *server) checks(kind []trade.Trade) turn {
	const passed = `"limits_checked":true,"reasons":[]`
	return s.posts(connections, "/v1/check", passed, 1, seq.Map(draw(kind, 2000), asJSON)...)
}

// withTrades books 2,000, so that the limits have some use to add up.
// They are not the ones that are checked, or each check would be a possible duplicate.
func (s *server) withTrades() *server {
	random := rand.New(rand.NewPCG(2, 1))
	for range 2000 {
		s.call(http.MethodPost, "/v1/trades", asJSON(vary(random, trades.blocks)))
	}
	return s
}

// reserve returns the path of the new reservation.
func (c *caller) reserve(kind []trade.Trade) string {
	t := vary(c.random, kind)
	c.post("/v1/trades", asJSON(t), accepted)
	return "/v1/trades/" + t.ID
}

func reserveAndConfirm(c *caller) {
	tesID := strconv.FormatUint(c.random.Uint64()>>4, 10)
	c.post(c.reserve(trades.blocks)+"/confirm", []byte(`{"tes_id":"`+tesID+`"}`), `"state":"CONFIRMED"`)
}

// p99 has the load test send a broker's checks at a fixed rate, and takes their p99 in milliseconds.
func (s *server) p99(rate int) turn {
	path := newPath("checks.yaml")
	const scenario = "mix: {future: 1, option: 1}\nproducts: {\"*\": 1}\naccounts: 20\nreserve_percent: 0\n" +
		"phases: [{duration: %s, rate: %d}]"
	check(os.WriteFile(path, fmt.Appendf(nil, scenario, *turnLength*5, rate), 0o600))
	return func() float64 {
		result := must(loadtest.Run(ctx, loadtest.Config{
			URL: s.address, Key: s.broker.Key, RiskKey: s.risk.Key, Account: accountName(0),
			Scenario: must(loadtest.LoadScenario(path)),
		}))
		insist(result.Errors+result.WrongVerdicts == 0,
			"the load test failed: %v %s", result.Failures, asJSON(result.Wrong))
		return float64(result.P99Ms)
	}
}

// stream makes a request, and returns what reads its reply to the end without keeping it: the load has one thread,
// whose pauses to copy and collect a large reply would count as latency.
func stream(gateway *apiclient.Client, method, path string, body []byte) (discard func()) {
	request := must(http.NewRequestWithContext(ctx, method, gateway.URL.String()+path, bytes.NewReader(body)))
	request.Header.Set("Authorization", "Bearer "+gateway.Key)
	response := must(gateway.HTTP.Do(request))
	insist(response.StatusCode == http.StatusOK, "%s answers %s", path, response.Status)
	return func() {
		defer response.Body.Close()
		_, _ = io.Copy(io.Discard, response.Body) // a stream of events ends with its gateway
	}
}

// beside takes a figure while work is done again and again, in so many goroutines.
func (t turn) beside(count int, work func()) turn {
	return func() float64 {
		var done atomic.Bool
		wait := together(count, func(int) {
			for !done.Load() {
				work()
			}
		})
		defer wait()
		defer done.Store(true)
		return t()
	}
}
