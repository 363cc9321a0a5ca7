//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/trade"
)

// build is one tesgate binary, with the files that it has written for itself.
type build struct {
	*rig
	program, refdata, keys      string
	riskKey, brokerKey, feedKey string
	// These return its shared gateways. Nothing changes the busy one's day.
	onFile, onRedis, busy func() *server
}

func newBuild(r *rig, program string) *build {
	b := &build{rig: r, program: program, keys: r.newPath("keys.json")}
	b.refdata = b.importMarket(r.marketFiles())
	var names []string
	for i := range accounts {
		names = append(names, string(accountName(i)))
	}
	addKey := func(args ...string) string {
		key, _ := b.command(append([]string{"keys", "add", "--keys", b.keys}, args...)...)
		return strings.TrimSpace(key)
	}
	b.riskKey = addKey("risk", "--role", "risk")
	b.brokerKey = addKey("desk", "--role", "broker", "--accounts", strings.Join(names, ","))
	b.feedKey = addKey("feed", "--role", "feed")
	b.onFile = sync.OnceValue(func() *server { return shared(b.newOnFile(&r.serverCore)) })
	b.onRedis = sync.OnceValue(func() *server { return shared(b.newOnRedis(1)[0]) })
	b.busy = sync.OnceValue(func() *server { return shared(b.withTrades(b.newOnFile(&r.serverCore))) })
	return b
}

func shared(gateway *server) *server {
	for _, s := range append(gateway.beside, gateway) {
		s.shared = true
	}
	return gateway
}

// command runs one that must succeed, and returns its output and its CPU time.
func (b *build) command(args ...string) (string, time.Duration) {
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(b.ctx, b.program, args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	b.launch(&b.bothCores, cmd)
	if err := cmd.Wait(); err != nil {
		check(fmt.Errorf("%s: %w: %.900s%.900s", cmd, err, &out, &errs))
	}
	return out.String(), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

// importMarket returns the folder that the build makes of the files.
func (b *build) importMarket(files []string) string {
	dir := b.newPath("refdata")
	// The real product lists must lie in the past to reach back to the market's day, as they do for a user.
	b.command(append([]string{"refdata", "import", "--out", dir, "--date", "2026-12-15"}, files...)...)
	return dir
}

func (b *build) copyOfMarket() string {
	dir := b.newPath("refdata")
	check(os.CopyFS(dir, os.DirFS(b.refdata)))
	return dir
}

// gateway starts one with keys and limits. Later arguments beat the usual ones.
func (b *build) gateway(cores *unix.CPUSet, args ...string) *server {
	s := b.start(cores, b.program, func(address string) []string {
		usual := []string{"serve", "--listen", address, "--refdata", b.refdata, "--clock", b.clock, "--keys", b.keys}
		return append(usual, args...)
	})
	s.risk = must(apiclient.New(s.address, b.riskKey, nil))
	s.broker = must(apiclient.New(s.address, b.brokerKey, nil))
	b.call(s, http.MethodPut, "/v1/limits", allLimits())
	// A new gateway stores its reference data in the background, which is no door's cost.
	s.await(func() bool {
		before := s.cpu()
		time.Sleep(100 * time.Millisecond)
		return s.cpu()-before < 5*time.Millisecond
	})
	return s
}

func (b *build) newOnFile(cores *unix.CPUSet, args ...string) *server {
	return b.gateway(cores, append([]string{"--state", b.newPath("state.db")}, args...)...)
}

// newOnRedis starts gateways that share a new Redis, whose CPU counts as the first one's.
func (b *build) newOnRedis(count int) (gateways []*server) {
	redis := b.durableRedis()
	for range count {
		gateways = append(gateways, b.gateway(&b.serverCore, "--redis", "redis://"+redis.address))
	}
	gateways[0].beside = []*server{redis}
	return gateways
}

// withTrades books 2,000, so that the limits have some use to add up.
// They are not the ones that are checked, or each check would be a possible duplicate.
func (b *build) withTrades(gateway *server) *server {
	random := rand.New(rand.NewPCG(2, 1))
	for range 2000 {
		b.call(gateway, http.MethodPost, "/v1/trades", asJSON(vary(random, b.desk.blocks)))
	}
	return gateway
}

// call is for setting a gateway up, and for requests that go one by one.
func (r *rig) call(s *server, method, path string, body []byte) []byte {
	return must(s.risk.Do(r.ctx, apiclient.Request{Method: method, Path: path, Body: body}))
}

const accounts = 200

// accountName numbers them as the load test does.
func accountName(i int) trade.Account {
	return trade.Account(strings.TrimSuffix("CLIENT-"+strconv.Itoa(i+1), "-1"))
}

// allLimits bind no trade, but each must be worked out.
func allLimits() []byte {
	const notional = `"max_daily_notional":"100000000000000000","currency":"EUR",` +
		`"rates":"CHF=1.07 USD=0.92 GBP=1.17 SEK=0.09 DKK=0.13 NOK=0.09 JPY=0.006 ` +
		`KRW=0.0007 TWD=0.03 ILS=0.25 RUB=0.01"`
	const own = `"max_trade_quantity":999999,"max_price_deviation":"20%",` + notional
	var each []string
	for i := range accounts {
		each = append(each, fmt.Sprintf(`{"account":%q,"limits":[{"product":"*",%s}]}`, accountName(i), own))
	}
	return fmt.Appendf(nil, `{"firm":{"limits":[{"product":"*",%s}]},"accounts":[%s]}`,
		notional, strings.Join(each, ","))
}

// marketFiles returns the real files of 2015-11-30, or else a made-up market, and sets the clock to its day.
func (r *rig) marketFiles() (files []string) {
	for _, name := range []string{
		"00STLPRICEPUBLI20151127EODX.TXT.gz", "product-definitions-2016-02.csv", "product-specification-2020.csv",
	} {
		files = append(files, filepath.Join(r.eurex, name))
	}
	r.clock = "2015-11-30T11:00"
	if _, err := os.Stat(files[0]); err != nil {
		fmt.Fprintln(os.Stderr, "The real files are not in", r.eurex, "so the market is made up.")
		r.clock = madeUpClock
		dir, _ := r.madeUpMarket(900)
		return must(filepath.Glob(filepath.Join(dir, "*.csv")))
	}
	return files
}
