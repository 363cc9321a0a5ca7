//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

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

// caller is one connection of a load.
type caller struct {
	*rig
	rawhttp.Conn
	random *rand.Rand
}

// exchange fails unless the reply holds want so many times.
func (c *caller) exchange(request []byte, want string, times int) {
	now := time.Now()
	if failure := c.Exchange(c.ctx, request, now, now.Add(patience)); failure != "" {
		check(fmt.Errorf("requests %s", failure))
	}
	if bytes.Count(c.Response.Body(), []byte(want)) != times {
		check(fmt.Errorf("not %d times %s in the reply %.1500s\nto %.600q", times, want, c.Response.Body(), request))
	}
}

func (c *caller) post(path string, body []byte, want string) {
	c.exchange(rawhttp.Request(c.Gateway, http.MethodPost, path, body), want, 1)
}

// load keeps so many connections to the gateways busy, with a step that returns how many trades it has sent.
// Each of its turns gives the first gateway's microseconds of CPU for a trade, and the trades a second.
func (r *rig) load(count int, step func(*caller) int, gateways ...*server) func() (cpu, rate float64) {
	callers := make([]caller, count)
	for i := range callers {
		callers[i].rig, callers[i].Gateway = r, gateways[i%len(gateways)].broker
		callers[i].random = rand.New(rand.NewPCG(rand.Uint64(), 0)) // ids must not come again
	}
	return func() (cpu, rate float64) {
		var trades atomic.Int64
		var all errgroup.Group
		before, start := gateways[0].cpu(), time.Now()
		for i := range callers {
			all.Go(func() error {
				return attempt(func() {
					for more := true; more; more = time.Since(start) < r.turn {
						trades.Add(int64(step(&callers[i])))
					}
				})
			})
		}
		check(all.Wait())
		rate = float64(trades.Load()) / time.Since(start).Seconds()
		time.Sleep(20 * time.Millisecond) // what the server does after its last reply counts too
		return float64(gateways[0].cpu()-before) / 1e3 / float64(trades.Load()), rate
	}
}

func (r *rig) cpuOf(s *server, count int, step func(*caller) int) turn {
	load := r.load(count, step, s)
	return func() float64 {
		cpu, _ := load()
		return cpu
	}
}

// posts sends the bodies at random. Each holds so many trades, and its reply holds want for each.
func (r *rig) posts(s *server, count int, path string, bodies [][]byte, trades int, want string) turn {
	var requests [][]byte
	for _, body := range bodies {
		requests = append(requests, rawhttp.Request(s.broker, http.MethodPost, path, body))
	}
	return r.cpuOf(s, count, func(c *caller) int {
		c.exchange(requests[c.random.IntN(len(requests))], want, trades)
		return trades
	})
}

// checks are a broker's: with a key, an id and an account, and with the limits applied.
func (r *rig) checks(s *server, trades []trade.Trade) turn {
	const passed = `"limits_checked":true,"reasons":[]`
	return r.posts(s, connections, "/v1/check", seq.Map(draw(trades, 2000), asJSON), 1, passed)
}

// reserve returns the path of the new reservation.
func (c *caller) reserve(trades []trade.Trade) string {
	t := vary(c.random, trades)
	c.post("/v1/trades", asJSON(t), accepted)
	return "/v1/trades/" + t.ID
}

func reserveAndConfirm(c *caller) int {
	tesID := strconv.FormatUint(c.random.Uint64()>>4, 10)
	c.post(c.reserve(c.desk.blocks)+"/confirm", []byte(`{"tes_id":"`+tesID+`"}`), `"state":"CONFIRMED"`)
	return 1
}

// p99 has the load test send a broker's checks at a fixed rate, and returns their p99 in milliseconds.
func (r *rig) p99(s *server, rate int) float64 {
	path := r.newPath("checks.yaml")
	const scenario = "mix: {future: 1, option: 1}\nproducts: {\"*\": 1}\naccounts: 20\nreserve_percent: 0\n" +
		"phases: [{duration: %s, rate: %d}]"
	check(os.WriteFile(path, fmt.Appendf(nil, scenario, 5*r.turn, rate), 0o600))
	result := must(loadtest.Run(r.ctx, loadtest.Config{
		URL: s.address, Key: s.broker.Key, RiskKey: s.risk.Key, Account: accountName(0),
		Scenario: must(loadtest.LoadScenario(path)),
	}))
	if result.Errors+result.WrongVerdicts > 0 {
		check(fmt.Errorf("the load test failed: %v %s", result.Failures, asJSON(result.Wrong)))
	}
	return float64(result.P99Ms)
}

// beside takes a figure while work is done again and again, in so many goroutines.
func beside(count int, work func(), take turn) (figure float64) {
	var done atomic.Bool
	var all errgroup.Group
	for range count {
		all.Go(func() error {
			return attempt(func() {
				for !done.Load() {
					work()
				}
			})
		})
	}
	err := attempt(func() { figure = take() })
	done.Store(true)
	check(all.Wait())
	check(err)
	return figure
}
