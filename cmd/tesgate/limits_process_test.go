//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const racingClients = 64

// serveLimits takes a Redis that keeps nothing, which many tests need in order to lose it.
func serveLimits(t *testing.T, args ...string) *proctest.Gateway {
	own := []string{"--refdata", limitsMarket(t, "5800"), "--clock", limitsClock, "--redis-allow-loss"}
	return proctest.Serve(t, append(own, args...)...)
}

// floor is brokers who keep reserving, and send a trade again until they have its answer.
type floor struct {
	t *testing.T
	// gateways may be killed and restarted on their ports meanwhile.
	gateways []*proctest.Gateway
	closing  atomic.Bool
	clients  sync.WaitGroup

	mu           sync.Mutex
	acknowledged map[string]trade.Quantity
	unanswered   int
}

// openFloor gives each client trades until it is rejected or the floor closes.
func openFloor(t *testing.T, quantity func(client int) int, gateways ...*proctest.Gateway) *floor {
	f := &floor{t: t, gateways: gateways, acknowledged: map[string]trade.Quantity{}}
	for client := range racingClients {
		f.clients.Go(func() {
			for n := 0; !f.closing.Load(); n++ {
				if !f.reserve(client, fmt.Sprintf("c%d-%d", client, n), quantity(client)) {
					return
				}
			}
		})
	}
	t.Cleanup(f.close)
	return f
}

func (f *floor) reserve(client int, id string, quantity int) (accepted bool) {
	const mostAttempts = 1200
	for attempt := 0; f.t.Context().Err() == nil && !f.t.Failed(); attempt++ {
		// A retry goes to the other gateway, if there is one.
		status, reply, err := f.gateways[(client+attempt)%len(f.gateways)].Do("POST", "/v1/trades",
			limitsTrade(id, quantity))
		f.mu.Lock()
		if status == http.StatusCreated && err == nil {
			f.acknowledged[id] = trade.Quantity(quantity)
		} else if status != http.StatusUnprocessableEntity {
			f.unanswered++
		}
		f.mu.Unlock()
		switch {
		case (err != nil || status == http.StatusServiceUnavailable) && attempt < mostAttempts:
			time.Sleep(100 * time.Millisecond)
		case status == http.StatusCreated:
			return true
		case status == http.StatusUnprocessableEntity && strings.Contains(reply, "DAILY_LIMIT_EXCEEDED"):
			return false
		default:
			f.t.Errorf("%s: %d %s", id, status, reply)
		}
	}
	return false
}

func (f *floor) counts() (acknowledged, unanswered int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.acknowledged), f.unanswered
}

// await waits for so many more acknowledgements.
func (f *floor) await(more int) {
	f.t.Helper()
	before, _ := f.counts()
	redistest.Eventually(f.t, "the clients", func() error {
		if now, _ := f.counts(); now < before+more {
			return fmt.Errorf("only %d are acknowledged", now-before)
		}
		return nil
	})
}

func (f *floor) close() {
	f.closing.Store(true)
	f.clients.Wait()
}

// audit waits for every trade's answer. Then the acknowledged trades, the journal and the use must all agree.
func (f *floor) audit() (total trade.Quantity) {
	t, g := f.t, f.gateways[0]
	t.Helper()
	f.close()
	get := func(path string, into any) {
		if err := json.Unmarshal([]byte(g.Must(200, "GET", path, "")), into); err != nil {
			t.Fatal(err)
		}
	}
	journalled := map[string]bool{}
	for after, more := "", true; more; {
		var page limits.Page
		get("/v1/journal?kind=RESERVED&limit=1000&after="+after, &page)
		for _, e := range page.Entries {
			if journalled[e.ID] || f.acknowledged[e.ID] != e.Charges[0].Quantity {
				t.Fatalf("entry %s repeats %s, or is not what was acknowledged", e.Place, e.ID)
			}
			journalled[e.ID], total = true, total+e.Charges[0].Quantity
		}
		after, more = page.Next.String(), page.Next.Day != 0
	}
	if len(journalled) != len(f.acknowledged) || total == 0 {
		t.Fatalf("%d trades were acknowledged, and the journal has %d", len(f.acknowledged), len(journalled))
	}
	for _, path := range []string{"/v1/accounts/ACME", "/v1/firm"} {
		var a limits.Account
		get(path, &a)
		if a.Use[0].Bought != total || a.Use[0].BoughtNotional.String() != (total*58015).String() {
			t.Fatalf("%s has used %+v, and the journal adds up to %d", path, a.Use, total)
		}
	}
	t.Logf("%d trades of %d contracts acknowledged and journalled once; %d requests were sent again", len(journalled),
		total, f.unanswered)
	return total
}

func mixedSizes(client int) int { return 2000 + client }

func allowAll(g *proctest.Gateway) {
	g.Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
}

func TestTwoGatewaysShareOneLimit(t *testing.T) {
	const limit = 1000 * 2000
	url := redistest.Start(t, redistest.Options{}).URL()
	one, other := serveLimits(t, "--redis", url), serveLimits(t, "--redis", url)
	one.AwaitLog("no append-only file")
	one.Must(200, "PUT", "/v1/accounts/ACME", fmt.Sprintf(`{"limits":[{"product":"FESX","max_daily_quantity":%d}]}`,
		limit))
	f := openFloor(t, func(client int) int { return 2000 * (1 + client%3) }, one, other)
	f.clients.Wait()
	if total := f.audit(); total != limit {
		t.Fatalf("%d contracts got through a limit of %d", total, limit)
	}

	allowAll(one)
	for i := range 20 {
		one.Must(200, "PUT", "/v1/stop", "")
		stopped := other.Must(422, "POST", "/v1/trades", limitsTrade(fmt.Sprint(i), 2000)) +
			other.Must(200, "POST", "/v1/check", limitsTrade("", 2000))
		if strings.Count(stopped, "ACCOUNT_STOPPED") != 2 {
			t.Fatalf("the other gateway missed the stop: %s", stopped)
		}
		one.Must(200, "DELETE", "/v1/stop", "")
		other.Must(201, "POST", "/v1/trades", limitsTrade(fmt.Sprint(i), 2000))
	}
}

func TestKilledGatewayLosesNothing(t *testing.T) {
	for store, args := range map[string]func(*testing.T) []string{
		"file": func(t *testing.T) []string { return []string{"--state", filepath.Join(t.TempDir(), "state.db")} },
		"redis": func(t *testing.T) []string {
			return []string{"--redis", redistest.Start(t, redistest.Options{}).URL()}
		},
	} {
		t.Run(store, func(t *testing.T) {
			g := serveLimits(t, args(t)...)
			allowAll(g)
			f := openFloor(t, mixedSizes, g)
			for range 3 {
				f.await(150)
				g = g.Restart()
			}
			f.await(150)
			f.audit()
			g.Must(200, "PUT", "/v1/accounts/ACME/stop", "")
			reply := g.Restart().Must(422, "POST", "/v1/trades", limitsTrade("late", 2000))
			if !strings.Contains(reply, "ACCOUNT_STOPPED") {
				t.Fatal(reply)
			}
		})
	}
}

func TestKilledRedisLosesNothing(t *testing.T) {
	server := redistest.Start(t, redistest.Options{Durable: true})
	one, other := serveLimits(t, "--redis", server.URL()), serveLimits(t, "--redis", server.URL())
	allowAll(one)
	f := openFloor(t, mixedSizes, one, other)
	for range 2 {
		f.await(200)
		server.Kill()
		named, plain := limitsTrade("away", 2000),
			strings.Replace(limitsTrade("away", 2000), `"account":"ACME",`, "", 1)
		away := one.Must(503, "POST", "/v1/trades", strings.Replace(named, "ACME", "NONE", 1)) +
			one.Must(200, "POST", "/v1/check", named)
		if strings.Count(away, "LIMITS_UNAVAILABLE") != 2 ||
			!strings.Contains(one.Must(200, "POST", "/v1/check", plain), `"ACCEPT"`) {
			t.Fatalf("without Redis: %s", away)
		}
		server.Restart()
	}
	f.await(200)
	f.audit()
}

func TestSentinelFailoverLosesNothing(t *testing.T) {
	group := redistest.StartSentinel(t, redistest.Options{})
	args := []string{"--redis", group.Settings().URL, "--redis-wait-timeout", "300ms"}
	one, other := serveLimits(t, args...), serveLimits(t, args...)
	redistest.Eventually(t, "the limits", func() error {
		if status, reply, err := one.Do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`); status != 200 {
			return fmt.Errorf("%s: %w", reply, err)
		}
		return nil
	})
	f := openFloor(t, mixedSizes, one, other)
	f.await(200)

	// The replica falls behind first, so that the failover really does lose writes: those that were not acknowledged.
	master, replica, watcher := group.Master.Conn(), group.Replica.Conn(), group.Watcher.Conn()
	order := func(server *redisconn.Conn, args ...any) {
		redistest.Eventually(t, fmt.Sprint(args...),
			func() error { return server.Do(context.Background(), args...).Err() })
	}
	order(replica, "config", "set", "masterauth", "not-the-password")
	order(master, "client", "kill", "type", "replica")
	redistest.Eventually(t, "the master to be ahead", func() error {
		const log = "tesgate:{limits}:records"
		if master.XLen(t.Context(), log).Val() <= replica.XLen(t.Context(), log).Val() {
			return fmt.Errorf("%s is as long on the replica", log)
		}
		return nil
	})
	// Both gateways see those writes, and must not take their loss for an incident.
	for _, g := range []*proctest.Gateway{one, other} {
		g.Must(200, "GET", "/v1/accounts/ACME", "")
	}
	group.Master.Kill()
	host, port, _ := net.SplitHostPort(group.Replica.Addr)
	redistest.Eventually(t, "the failover", func() error {
		named, err := watcher.Do(t.Context(), "sentinel", "get-master-addr-by-name", "main").StringSlice()
		if !slices.Contains(named, port) {
			return fmt.Errorf("the master is %v: %w", named, err)
		}
		return nil
	})
	order(redistest.Start(t, redistest.Options{}).Conn(), "replicaof", host, port)
	f.await(200)
	f.audit()
}

// The old master goes on taking writes for a moment after its replica was promoted.
func TestAPlannedFailoverLosesNothing(t *testing.T) {
	group := redistest.StartSentinel(t, redistest.Options{})
	args := []string{"--redis", group.Settings().URL}
	one, other := serveLimits(t, args...), serveLimits(t, args...)
	allowAll(one)
	f := openFloor(t, mixedSizes, one, other)
	f.await(200)
	watcher := group.Watcher.Conn()
	redistest.Eventually(t, "the order", func() error {
		return watcher.Do(t.Context(), "sentinel", "failover", "main").Err()
	})
	_, port, _ := net.SplitHostPort(group.Replica.Addr)
	redistest.Eventually(t, "the failover", func() error {
		named, err := watcher.Do(t.Context(), "sentinel", "get-master-addr-by-name", "main").StringSlice()
		if !slices.Contains(named, port) {
			return fmt.Errorf("the master is %v: %w", named, err)
		}
		return nil
	})
	f.await(1000)
	f.audit()
}

func TestLostRepliesCountOnce(t *testing.T) {
	proxy := redistest.Start(t, redistest.Options{}).Proxy()
	one, other := serveLimits(t, "--redis", proxy.Settings().URL), serveLimits(t, "--redis", proxy.Settings().URL)
	allowAll(one)
	f := openFloor(t, mixedSizes, one, other)
	// The gateway gets over a few lost replies by itself; the rest reach the clients as 503.
	for range 3 {
		f.await(100)
		_, before := f.counts()
		proxy.DropReplies("XADD", 6)
		redistest.Eventually(t, "a client to miss its answer", func() error {
			if _, unanswered := f.counts(); unanswered == before {
				proxy.DropReplies("XADD", 6)
				return fmt.Errorf("%d replies are lost", proxy.Dropped())
			}
			return nil
		})
	}
	f.await(100)
	f.audit()
}

func TestDefaultState(t *testing.T) {
	home := t.TempDir()
	serve := func(args ...string) *proctest.Gateway {
		cmd := proctest.Command(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
		cmd.Env = append(cmd.Env, "XDG_STATE_HOME="+home)
		return proctest.Start(t, cmd)
	}
	// Demos and rehearsals keep nothing, and so run side by side.
	market := limitsMarket(t, "5800")
	for _, g := range []*proctest.Gateway{serve(), serve(), serve("--refdata", market, "--clock", limitsClock)} {
		g.AwaitLog("end with this process")
		allowAll(g)
	}
	g := serve("--refdata", market)
	g.Must(404, "GET", "/v1/accounts/ACME", "")
	allowAll(g)
	g.Kill()
	g = serve("--refdata", market)
	g.Must(200, "GET", "/v1/accounts/ACME", "")
	g.Stop()

	// A demo that is wrongly let in serves until the deadline, and then exits with 0.
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	var said strings.Builder
	args := []string{"serve", "--listen", "127.0.0.1:0", "--demo", "--state",
		filepath.Join(home, "tesgate", "state.db")}
	if code := run(ctx, args, nil, &said, &said); code != exitFailed ||
		!strings.Contains(said.String(), "holds real limits and trades") {
		t.Fatalf("exit code %d: %s", code, &said)
	}
}
