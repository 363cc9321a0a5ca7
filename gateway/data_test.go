package gateway

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/testkit/foldertest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

// testDataConfig is what startGateway begins with.
func testDataConfig(testing.TB) DataConfig { return DataConfig{Demo: true} }

func withDataConfig(data DataConfig) func(*Config) { return func(cfg *Config) { cfg.Data = data } }

// withMovingClock starts the clock at testNow, and returns how to move it on.
func withMovingClock() (option func(*Config), advance func(time.Duration)) {
	var passed atomic.Int64
	return func(cfg *Config) { cfg.Clock = func() time.Time { return testNow.Add(time.Duration(passed.Load())) } },
		func(d time.Duration) { passed.Add(int64(d)) }
}

func TestDemoIsAFallbackOnlyWithoutKeys(t *testing.T) {
	startGateway(t, withDataConfig(DataConfig{})).do("GET", "/v1/refdata", "").want(http.StatusOK, `"demo":true`, `"days":[]`, `"stale":false`)
	startGateway(t, withKeys(t)).as("desk", keys.ReadOnly).do("GET", "/v1/refdata", "").want(http.StatusOK, `"demo":true`)
	if _, err := Open(t.Context(), testConfig(t, withKeys(t), withDataConfig(DataConfig{}))); !strings.Contains(fmt.Sprint(err), "no reference data") {
		t.Errorf("with keys and no data: %v", err)
	}
}

func TestDataSettingsThatDoNotOpen(t *testing.T) {
	dir := foldertest.Market{}.Folder(t)
	for want, data := range map[string]DataConfig{
		"not both":            {Dir: dir, Demo: true},
		"need the folder":     {Demo: true, Refresh: "1m"},
		"--publish needs":     {Dir: dir, Publish: true},
		"neither an interval": {Dir: dir, Refresh: "daily"},
		"no contracts.csv":    {Dir: t.TempDir()},
		"bad Redis URL":       {Redis: RedisConfig{URL: "localhost"}},
	} {
		if _, err := Open(t.Context(), testConfig(t, withDataConfig(data))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFolderOpensWhileRedisIsAway(t *testing.T) {
	server := redistest.Start(t, redistest.Options{Durable: true})
	server.Kill()
	g := openGateway(t, withDataConfig(DataConfig{Dir: foldertest.Market{}.Folder(t), Redis: server.Settings()}))
	serveGateway(t, g).do("GET", "/readyz", "").want(http.StatusOK, "Redis does not answer")
}

func TestRefdataFollowsTheClock(t *testing.T) {
	clock, advance := withMovingClock()
	g := startGateway(t, clock, withDataConfig(DataConfig{Dir: foldertest.Market{}.Folder(t)}))
	g.do("GET", "/v1/refdata", "").want(http.StatusOK,
		`"date":"2026-12-15"`, `"priced":21`, `"no_settlement":[]`, `"now":"2026-12-15T11:00:00+01:00"`, `"stale":false`, `"source":"folder"`)
	advance(24 * time.Hour)
	g.do("GET", "/v1/refdata", "").want(http.StatusOK, `"date":"2026-12-16"`, `"no_settlement":["FESX","OESX"]`, `"stale":true`)
	advance(3 * 24 * time.Hour)
	g.do("GET", "/v1/refdata", "").want(http.StatusOK, `"date":"2026-12-21"`, `"exchange_day":false`, `"stale":false`)
}

func TestOnlyRiskReloads(t *testing.T) {
	g := startGateway(t, withKeys(t))
	g.as("broker", keys.Broker, "*").do("POST", "/v1/refdata/reload", "").want(http.StatusForbidden)
	risk := g.as("risk", keys.Risk)
	risk.do("POST", "/v1/refdata/reload?force=maybe", "").want(http.StatusBadRequest)
	risk.do("POST", "/v1/refdata/reload", "").want(http.StatusOK, `"version":"demo"`)
}
