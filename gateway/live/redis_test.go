//go:build unix

package live_test

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/testkit/apitest"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

const password = "open-sesame"

func TestTwoGatewaysAgree(t *testing.T) {
	t.Parallel()
	locked := redistest.Options{Password: password, TLS: true}
	// Each returns how to reach Redis, and its worst day.
	for name, start := range map[string]func(*testing.T) (redisconn.Settings, func()){
		"standalone that comes back empty": func(t *testing.T) (redisconn.Settings, func()) {
			server := redistest.Start(t, locked)
			return server.Settings(), server.Restart
		},
		"Sentinel with a failover": func(t *testing.T) (redisconn.Settings, func()) {
			group := redistest.StartSentinel(t, locked)
			return group.Settings(), group.Failover
		},
		"Cluster that restarts": func(t *testing.T) (redisconn.Settings, func()) {
			cluster := redistest.StartCluster(t, redistest.Options{Password: password, TLS: true, Durable: true})
			return cluster.Settings(), func() {
				for _, node := range cluster.Nodes {
					node.Restart()
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			settings, fail := start(t)
			f := onRedis(t, settings)
			f.publish(foldertest.Market{})
			a, b := f.serve(), f.serve()
			f.agree("2000 5891", a, b)
			feed(a, `"day_high":6000`)
			f.agree("2000 6012", a, b)
			f.publish(foldertest.Market{Minimum: 2500})
			f.agree("2500 6012", a, b)
			f.run(0, "2000 -> 2500", "refdata", "diff")
			f.run(0, "Withdrew", "refdata", "rollback")
			f.agree("2000 6012", a, b)

			fail()
			feed(b, `"day_high":5950,"correction":true`)
			f.agree("2000 5961", a, b)
			a = a.Restart()
			f.agree("2000 5961", a, b)
			f.publish(foldertest.Market{Minimum: 3000})
			f.agree("3000 5961", a, b)
			if strings.Contains(a.Log()+b.Log(), password) {
				t.Error("the password is in the log")
			}
		})
	}
}

func TestChecksGoOnWhileRedisIsAway(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{Durable: true})
	f := onRedis(t, server.Settings())
	a, b := f.serve(), f.serve()
	a.Must(http.StatusServiceUnavailable, http.MethodGet, "/readyz", "")
	a.Must(http.StatusServiceUnavailable, http.MethodPost, "/v1/check", block+"}")
	dir := foldertest.Market{}.Folder(t)
	f.run(0, "Published", "refdata", "publish", dir)
	f.agree("2000 5891", a, b)

	server.Kill()
	f.says(a, "/readyz", "Redis does not answer")
	f.says(a, "/metrics", "tesgate_redis_up 0")
	contains(t, feed(a, `"day_high":6000`), `"pending":true`)
	f.agree("2000 6012", a)
	f.agree("2000 5891", b)
	f.run(2, server.Addr, "serve", "--listen", "127.0.0.1:0")

	server.Restart()
	f.agree("2000 6012", a, b)
	f.says(a, "/metrics", "tesgate_redis_up 1")
	f.says(b, "/readyz", `"status":"ok"`)
	f.run(0, "in force already", "refdata", "publish", dir)
}

func TestRefusedVersionsLeaveGatewaysAsTheyAre(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t, redistest.Options{Password: password, Durable: true})
	f := onRedis(t, server.Settings())
	f.publish(foldertest.Market{})
	g := f.serve()
	tomorrow := foldertest.Market{Prices: map[string]int{foldertest.Tomorrow: 5900}}.Folder(t)
	f.run(2, "takes away today's prices", "refdata", "publish", tomorrow)
	f.run(2, "may be cut short", "refdata", "publish", foldertest.Market{Calls: 5}.Folder(t), "--date", "2026-12-19")
	foldertest.Put(t, tomorrow, "products.csv", "product,tick\nFESX,one\n")
	f.run(2, "products.csv, line 2, column tick", "refdata", "publish", tomorrow, "--force")
	f.run(2, "no version before", "refdata", "rollback")
	f.run(2, "WRONGPASS", "serve", "--listen", "127.0.0.1:0", "--demo", "--redis-password", "wrong")
	f.run(2, "nothing is published", "refdata", "show", "--redis-prefix", "rehearsal")

	if err := server.Conn().Set(t.Context(), "firm:{refdata}:head", `{"format":2}`, 0).Err(); err != nil {
		t.Fatal(err)
	}
	f.says(g, "/v1/refdata", "upgrade tesgate")
	f.agree("2000 5891", g)
	if err := server.Conn().Del(t.Context(), "firm:{refdata}:head").Err(); err != nil {
		t.Fatal(err)
	}
	f.says(g, "/readyz", `"status":"ok"`)

	f.run(0, "Published", "refdata", "publish", foldertest.Market{Calls: 5, Minimum: 1000}.Folder(t), "--force")
	f.agree("1000 5891", g)
	f.run(0, "(in force)", "refdata", "show")
}

func TestTomorrowChangesNothingToday(t *testing.T) {
	t.Parallel()
	f := onRedis(t, redistest.Start(t, redistest.Options{}).Settings())
	f.publish(foldertest.Market{})
	g := f.serve()
	feed(g, `"day_high":6000`)
	verdict := func(more string) string {
		_, version, _ := bounds(g)
		return strings.Replace(g.Must(http.StatusOK, http.MethodPost, "/v1/check", block+more+"}"), version, "", 1)
	}
	const atTomorrow = `,"at":"` + foldertest.Tomorrow + `T11:00:00+01:00"`
	before := verdict("")
	contains(t, verdict(atTomorrow), "STALE_SETTLEMENT_PRICE")

	f.publish(foldertest.Market{Prices: map[string]int{foldertest.Today: 5800, foldertest.Tomorrow: 5000}})
	f.says(g, "/v1/refdata", `"days":["2026-12-15","2026-12-16"]`)
	if after := verdict(""); after != before {
		t.Errorf("today's verdict was %s and is %s", before, after)
	}
	// Tomorrow has its own price, and not today's range.
	contains(t, verdict(atTomorrow), "PRICE_ABOVE_INTERVAL", `"price_high":"5090"`)
	f.agree("2000 5090", f.serve("--clock", foldertest.Tomorrow+"T11:00:00+01:00"))
}

func TestOneGatewaySyncsForAll(t *testing.T) {
	t.Parallel()
	f, eurex := onRedis(t, redistest.Start(t, redistest.Options{}).Settings()), apitest.Start(t, foldertest.Today, "2026-12-14")
	follower := f.serve()
	f.run(2, "API key", "serve", "--sync", "--api-url", eurex.URL)
	syncing := []string{"--refdata", filepath.Join(t.TempDir(), "refdata"), "--sync", "--refresh", "00:30,07:00", "--api-url", eurex.URL, "--api-key", apitest.Key}
	f.run(2, "tesgate: sync: the service does not know the product FSEX", append([]string{"serve", "--listen", "127.0.0.1:0", "--products", "FESX,FSEX"}, syncing...)...)
	// The sync would refuse this variable, if it saw it.
	f.env = append(f.env, "TESGATE_KEEP_DAYS=0")
	f.serve(append(syncing, "--spelling", "EFP_FIN=EFP_F,SECONDARY=no", "--decimal", "point")...).AwaitLog("is now version")
	f.says(follower, "/v1/bounds?product=FESX&expiry=2027-03", `"min_quantity":1800`)
}
