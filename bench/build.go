//go:build linux

package main

import (
	"bytes"
	"net/http"
	"os/exec"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tesgate/tesgate/internal/apiclient"
)

// build is one tesgate binary, with the files that it has written for itself.
type build struct {
	program, refdata, keys      string
	riskKey, brokerKey, feedKey string
	// These return its shared gateways. Nothing changes the busy one's day.
	onFile, onRedis, busy func() *server
}

func newBuild(program string, market []string) *build {
	b := &build{program: program, refdata: newPath("refdata"), keys: newPath("keys.json")}
	// The real product lists must lie in the past to reach back to the market's day, as they do for a user.
	b.command(append([]string{"refdata", "import", "--out", b.refdata, "--date", "2026-12-15"}, market...)...)
	var names []string
	for i := range accounts {
		names = append(names, string(accountName(i)))
	}
	addKey := func(role string, accounts ...string) string {
		key, _ := b.command("keys", "add", role, "--keys="+b.keys, "--role="+role,
			"--accounts="+strings.Join(accounts, ","))
		return key
	}
	b.riskKey, b.brokerKey, b.feedKey = addKey("risk"), addKey("broker", names...), addKey("feed")
	b.onFile = sync.OnceValue(func() *server { return b.newOnFile(&serverCore).share() })
	b.onRedis = sync.OnceValue(func() *server { return b.newOnRedis(1)[0].share() })
	b.busy = sync.OnceValue(func() *server { return b.newOnFile(&serverCore).withTrades().share() })
	return b
}

// command runs one that must succeed, and returns its output and its milliseconds of CPU.
func (b *build) command(args ...string) (string, float64) {
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(ctx, b.program, args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	launch(&bothCores, cmd)
	err := cmd.Wait()
	insist(err == nil, "%s: %v: %.900s%.900s", cmd, err, &out, &errs)
	return out.String(), milliseconds(cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime())
}

// gateway starts one with keys and limits. Later arguments beat the usual ones.
func (b *build) gateway(cores *unix.CPUSet, args ...string) *server {
	usual := []string{"serve", "--listen", "127.0.0.1:" + freePort,
		"--refdata", b.refdata, "--clock", clock, "--keys", b.keys}
	s := start(cores, b.program, append(usual, args...)...)
	s.risk, s.broker = s.client(b.riskKey), s.client(b.brokerKey)
	s.call(http.MethodPut, "/v1/limits", allLimits())
	// A new gateway stores its reference data in the background, which is no door's cost.
	s.await(func() bool { return s.spends(func() { time.Sleep(100 * time.Millisecond) }) < 5 })
	return s
}

func (s *server) client(key string) *apiclient.Client {
	return must(apiclient.New(s.address, key, nil))
}

func (b *build) newOnFile(cores *unix.CPUSet, args ...string) *server {
	return b.gateway(cores, append([]string{"--state", newPath("state.db")}, args...)...)
}

// newOnRedis starts gateways that share a new Redis, which syncs each commit before it answers.
func (b *build) newOnRedis(count int) (gateways []*server) {
	redis := start(&serverCore, "redis-server", "--bind", "127.0.0.1", "--port", freePort, "--dir", newPath("."),
		"--save", "", "--appendonly", "yes", "--appendfsync", "always", "--auto-aof-rewrite-percentage", "0")
	for range count {
		gateways = append(gateways, b.gateway(&serverCore, "--redis", "redis://"+redis.address))
	}
	gateways[0].redis = redis
	return gateways
}
