//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"
)

// episodes measures single events, on two gateways that share a Redis and on one with a file.
func (r *rig) episodes() {
	shared := r.onRedis(r.path("tesgate"), 2, productsTraded)
	file := r.onFile(r.path("tesgate"), productsTraded)
	fmt.Println()
	r.openTrades("file", file)
	r.openTrades("Redis", shared)
	r.batchCommands(shared)
	r.killSwitch("file", file)
	r.killSwitch("Redis", shared)
}

const manyTrades = 10_000

func (r *rig) repeated(count int) []block {
	blocks := r.blocksIn(productsTraded)
	return slices.Repeat(blocks, count/len(blocks)+1)[:count]
}

// openTrades lists one broker's before and after other desks have opened many.
func (r *rig) openTrades(store string, to target) {
	const calls = 50
	gateway := to.servers[0]
	r.reserveEach(gateway, r.repeated(10), "", func() int { return 0 })
	var own int
	list := func() time.Duration {
		pids := []int{gateway.pid}
		if to.redis.pid != 0 {
			pids = append(pids, to.redis.pid)
		}
		before := cpuTime(pids)
		for range calls {
			own = bytes.Count(must(call(gateway, r.desk.ownKey, http.MethodGet, "/v1/trades", "")), []byte(accept))
		}
		return ((cpuTime(pids) - before) / calls).Round(10 * time.Microsecond)
	}
	before := list()
	r.reserveEach(gateway, r.repeated(manyTrades), "taken-", func() int { return 1 + rand.IntN(accounts-1) })
	after := list()
	fmt.Printf("CPU to list a broker's %d open trades, %s: %s, and %s with 10,000 more of other desks\n",
		own, store, before, after)
}

// batchCommands counts the reads that Redis serves during one batch. The gateways' own probes are among them.
func (r *rig) batchCommands(to target) {
	server := redis.NewClient(&redis.Options{Addr: to.redis.address})
	defer server.Close()
	commands := func() int {
		return must(strconv.Atoi(must(server.InfoMap(r.ctx, "stats").Result())["Stats"]["total_commands_processed"]))
	}
	for _, ids := range []string{"new-", "taken-"} {
		var trades [][]byte
		for i, b := range r.repeated(manyTrades) {
			trades = append(trades, b.append(nil, ids+strconv.Itoa(i), 1))
		}
		before := commands()
		r.asRisk(to.servers[0], http.MethodPost, "/v1/check/batch", "["+string(bytes.Join(trades, []byte(",")))+"]")
		fmt.Printf("Redis commands during a batch of 10,000 with %sids: %d\n", ids, commands()-before-1)
	}
}

// killSwitch turns an account's stop on again and again at the last gateway, while other work fills them all.
func (r *rig) killSwitch(store string, to target) {
	const manyAccounts = 20_000
	busy := r.load("reservations", to, r.confirmed(productsTraded))
	r.timeStops(store+", under full load", to, func() { busy.saturate(12 * r.round) })
	limits := manyLimits(manyAccounts, `[{"product":"*","max_trade_quantity":5000,"max_daily_quantity":50000}]`)
	r.timeStops(store+", while 20,000 accounts are set", to, func() {
		r.asRisk(to.servers[0], http.MethodPut, "/v1/limits", limits)
	})
}

func (r *rig) timeStops(title string, to target, work func()) {
	gateway := to.servers[len(to.servers)-1]
	path := "/v1/accounts/BYSTANDER/stop"
	done := make(chan struct{})
	var waits []float64
	var stopping errgroup.Group
	stopping.Go(func() error {
		for {
			began := time.Now()
			if _, err := call(gateway, r.desk.riskKey, http.MethodPut, path, ""); err != nil {
				return err
			}
			waits = append(waits, float64(time.Since(began))/1e6)
			if _, err := call(gateway, r.desk.riskKey, http.MethodDelete, path, ""); err != nil {
				return err
			}
			select {
			case <-done:
				return nil
			case <-time.After(20 * time.Millisecond):
			}
		}
	})
	work()
	close(done)
	check(stopping.Wait())
	fmt.Printf("Kill switch, %s: %.0f ms, at most %.0f ms of %d, none refused\n",
		title, median(waits), slices.Max(waits), len(waits))
}
