//go:build unix

package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/proctest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

// manualsACL returns the manual's lines for redis.conf and sentinel.conf.
func manualsACL(t *testing.T) (server, sentinel string) {
	t.Helper()
	page, err := os.ReadFile("../../docs/operations.md")
	noError(t, err)
	lines := regexp.MustCompile(`(?m)^user tesgate .*$`).FindAllString(string(page), -1)
	if len(lines) != 2 {
		t.Fatalf("the manual has %d lines of ACL, want 2", len(lines))
	}
	return lines[0], lines[1]
}

func TestTheManualsACLIsEnough(t *testing.T) {
	t.Parallel()
	server, sentinel := manualsACL(t)
	options := redistest.Options{Durable: true, Config: []string{server}, SentinelConfig: []string{sentinel}}
	t.Run("one server", func(t *testing.T) {
		t.Parallel()
		redis := redistest.Start(t, options)
		workADay(t, "--redis", asUser(redis.URL()+"/3"))
		refusedNothing(t, redis)
	})
	t.Run("Sentinel", func(t *testing.T) {
		t.Parallel()
		group := redistest.StartSentinel(t, options)
		workADay(t, "--redis", asUser(group.Settings().URL),
			"--redis-sentinel-user", "tesgate", "--redis-sentinel-password", "PASSWORD")
		refusedNothing(t, group.Master, group.Watcher)
	})
	t.Run("Cluster", func(t *testing.T) {
		t.Parallel()
		cluster := redistest.StartCluster(t, options)
		workADay(t, "--redis", asUser(cluster.Settings().URL))
		refusedNothing(t, cluster.Nodes...)
	})
}

func asUser(url string) string { return strings.Replace(url, "://", "://tesgate:PASSWORD@", 1) }

// workADay does all that reaches Redis, through two gateways that meet each other.
func workADay(t *testing.T, redis ...string) {
	t.Helper()
	refdata := func(args ...string) {
		t.Helper()
		runCommand(t, "", append(append([]string{"refdata"}, append(args, "--date", "2026-12-15")...), redis...)...).
			want(exitOK)
	}
	for _, settlement := range []string{"5800", "5801", "5802", "5803", "5804", "5805", "5806"} {
		refdata("publish", limitsMarket(t, settlement))
	}
	refdata("rollback")
	serve := append([]string{"--clock", limitsClock}, redis...)
	gateways := []*proctest.Gateway{proctest.Serve(t, serve...), proctest.Serve(t, serve...)}
	one := gateways[0]
	for _, g := range gateways {
		awaitReply(t, g, "/v1/refdata", `"version":"2026-12-15`)
	}
	one.Must(200, "POST", "/v1/market", `[{"product":"FESX","expiry":"2027-03","last":5900}]`)
	awaitReply(t, gateways[1], "/v1/market", "5900")
	one.Must(200, "PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*"}]}`)
	one.Must(200, "PUT", "/v1/accounts/BOREAS", acmeLimits)
	one.Must(200, "DELETE", "/v1/accounts/BOREAS", "")
	var brokers sync.WaitGroup
	for broker := range 8 {
		brokers.Go(func() {
			for i := range 10 {
				body := limitsTrade(fmt.Sprint(broker, "-", i), 2000)
				status, reply, err := gateways[broker%2].Do("POST", "/v1/trades", body)
				if status != 201 {
					t.Errorf("a reservation got %d %s %v", status, reply, err)
				}
			}
		})
	}
	brokers.Wait()
	one.Must(200, "POST", "/v1/trades/0-0/confirm", `{"tes_id":"71"}`)
	one.Must(200, "PUT", "/v1/accounts/ACME/stop", "")
	holdsAll(t, one.Must(200, "GET", "/v1/journal?id=0-0", ""), "CONFIRMED")

	tomorrow := proctest.Serve(t, append([]string{"--clock", "2026-12-17T11:00"}, redis...)...)
	awaitReply(t, tomorrow, "/v1/refdata", `"version":"2026-12-15`)
	against(t, tomorrow)("journal", "archive", "2026-12-15", "--out", t.TempDir(), "--include-open", "--reason",
		"year end").
		want(exitOK)
	against(t, tomorrow)("store", "show").want(exitOK, "in order")
}

// refusedNothing also finds a refusal that the gateway passed over.
func refusedNothing(t *testing.T, servers ...*redistest.Server) {
	t.Helper()
	for _, server := range servers {
		log, err := server.Conn().Do(t.Context(), "acl", "log").Slice()
		noError(t, err)
		if len(log) > 0 {
			t.Errorf("Redis refused: %v", log)
		}
	}
}
