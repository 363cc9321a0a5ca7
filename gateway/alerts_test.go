package gateway

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/gateway/alerts"
	"github.com/tesgate/tesgate/internal/testkit/casetest"
	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/t7/standin"
)

// webhook is a receiver of alerts, which answers with status and keeps what it has answered 200.
type webhook struct {
	t               *testing.T
	url             string
	status, refused atomic.Int64

	mu    sync.Mutex
	taken []alerts.Alert
}

func startWebhook(t *testing.T) *webhook {
	w := &webhook{t: t}
	w.status.Store(200)
	server := httptest.NewServer(http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
		if status := int(w.status.Load()); status != 200 {
			w.refused.Add(1)
			reply.Header().Set("Location", "/elsewhere")
			reply.WriteHeader(status)
			return
		}
		var alert alerts.Alert
		if err := json.NewDecoder(request.Body).Decode(&alert); err != nil {
			t.Error(err)
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		w.taken = append(w.taken, alert)
	}))
	t.Cleanup(server.Close)
	w.url = server.URL + "/SECRET"
	return w
}

func (w *webhook) option(cfg *Config) { cfg.Limits.AlertURL = w.url }

// want waits for exactly these alerts, each as its kind and the trade's id, and takes them away.
func (w *webhook) want(wanted ...string) (taken []alerts.Alert) {
	w.t.Helper()
	var got []string
	eventually(w.t, fmt.Sprint(wanted, " have come"), func() bool {
		w.mu.Lock()
		defer w.mu.Unlock()
		taken, w.taken = append(taken, w.taken...), nil
		return len(taken) >= len(wanted)
	})
	for _, alert := range taken {
		got = append(got, strings.TrimSpace(string(alert.Kind)+" "+alert.ID))
	}
	if !slices.Equal(got, wanted) {
		w.t.Fatalf("got %q, want %q", got, wanted)
	}
	return taken
}

func (g *testGateway) wantMetric(line string) {
	g.do("GET", "/metrics", "").want(200, "\ntesgate_"+line+"\n")
}

func TestEachKindOfAlertArrivesAndHasAMetric(t *testing.T) {
	t.Parallel()
	hook, file := startWebhook(t), filepath.Join(t.TempDir(), "state.db")
	var passed atomic.Int64
	setUp := func(cfg *Config) {
		cfg.Limits.File = file
		cfg.Clock = func() time.Time { return testNow.Add(time.Duration(passed.Load())) }
	}
	g := startGateway(t, hook.option, setUp)
	g.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_trade_quantity":5000}]}`).want(200)

	g.do("POST", "/v1/executions", sampleBlock("FINE", 2001, `"tes_id":"1"`)).want(201)
	g.do("POST", "/v1/executions", sampleBlock("BIG", 6000, `"tes_id":"2"`)).want(201)
	if text := hook.want("BREACH BIG")[0].Text; !strings.Contains(text, "6000 FESX") {
		t.Error(text)
	}
	g.wantMetric("breaches 1")

	g.do("POST", "/v1/overrides", `{"reason":"roll","trade":`+sampleBlock("ASKED", 7000)+`}`).want(201)
	hook.want("OVERRIDE_WAITING ASKED")
	g.wantMetric(`approvals_waiting{kind="override"} 1`)

	const slip = "SLIP: buy OESX Mar27 5800/6000 cs 1500 @ 8 for ACME"
	g.do("POST", "/v1/trades", slip).want(422, "LIKELY_SLIP")
	g.do("POST", "/v1/trades", slip+" intended").want(201)
	hook.want("INTENDED_SLIP SLIP")
	g.wantMetric("intended_slips_total 1")

	passed.Store(int64(31 * time.Minute))
	hook.want("OVERDUE SLIP")
	g.wantMetric("reservations_overdue 1")

	for _, name := range []alerts.Kind{"DAY_CLOSED", alerts.CloseFailed} {
		if err := g.book.RecordEvent(limits.Call{Now: g.clock()}, limits.Event{Name: string(name)}); err != nil {
			t.Fatal(err)
		}
	}
	hook.want("CLOSE_FAILED")

	g.do("PUT", "/v1/accounts/ACME/stop", "{\"reason\":\"<!channel> `*call*` [me](https://example.com) & run\"}").want(200)
	const want = "tesgate: Trading is stopped, account `ACME`, by `local`: " +
		"`&lt;!channel&gt; '*call*' [me] (https://example.com) &amp; run`"
	if text := hook.want("STOP")[0].Text; text != want {
		t.Error(text)
	}
	g.wantMetric("accounts_stopped 1")

	// The overdue trade is reported once, and its note goes with it.
	g.do("DELETE", "/v1/trades/SLIP", "").want(200)
	eventually(t, "the note is gone", func() bool { return len(g.book.Notes("alerts/overdue")) == 0 })

	g.stop()
	if err := os.Remove(file); err != nil {
		t.Fatal(err)
	}
	g = startGateway(t, hook.option, setUp)
	hook.want("INCIDENT")
	g.wantMetric("store_incident 1")
}

func TestMissingPricesAreToldOnceADay(t *testing.T) {
	t.Parallel()
	hook, file := startWebhook(t), filepath.Join(t.TempDir(), "state.db")
	setUp := func(cfg *Config) {
		cfg.Data = DataConfig{Dir: casetest.Refdata(t)}
		cfg.Limits.File = file
		cfg.Clock = func() time.Time { return testNow.AddDate(0, 1, 4) }
	}
	g := startGateway(t, hook.option, setUp)
	hook.want("PRICES_MISSING")
	g.wantMetric("refdata_stale 1")
	eventually(t, "it counts as sent", func() bool { return g.alerts.Sent.Load() == 1 })
	g.stop()
	startGateway(t, hook.option, setUp).do("PUT", "/v1/stop", "").want(200)
	hook.want("STOP")
}

func TestAlertsOutlastADeadReceiverAndTheirGateway(t *testing.T) {
	t.Parallel()
	hook := startWebhook(t)
	log, logging := captureLog()
	url := redistest.Start(t, redistest.Options{Durable: true}).URL()
	shared := withDataConfig(DataConfig{Demo: true, Redis: RedisConfig{URL: url}})
	a := startGateway(t, shared, hook.option, logging)
	a.do("PUT", "/v1/accounts/ACME", `{"limits":[{"product":"*","max_trade_quantity":1}]}`).want(200)
	a.do("PUT", "/v1/accounts/OTHER/stop", "").want(200)
	hook.want("STOP")
	b, c := startGateway(t, shared, hook.option), startGateway(t, shared, hook.option)

	var breaches []string
	for i := range 30 {
		hook.status.Store([]int64{500, 302, 404}[i/10])
		id := fmt.Sprint("T-", i)
		[]*testGateway{a, b, c}[i%3].do("POST", "/v1/executions", sampleBlock(id, 2000+i, fmt.Sprintf(`"tes_id":"%d"`, i+1))).want(201)
		breaches = append(breaches, "BREACH "+id)
		if before := hook.refused.Load(); i%10 == 0 {
			eventually(t, "the receiver has refused one", func() bool { return hook.refused.Load() > before })
		}
	}
	a.do("GET", "/readyz", "").want(200, "alerts do not reach")
	a.wantMetric("alerts_failing 1")
	a.stop()
	hook.status.Store(200)
	hook.want(breaches...)
	if strings.Contains(log.String(), "SECRET") || !strings.Contains(log.String(), "answered 500") {
		t.Error(log)
	}
}

func TestAFaultyAlertURLIsRefusedUnquoted(t *testing.T) {
	_, err := Open(t.Context(), testConfig(t, func(cfg *Config) { cfg.Limits.AlertURL = "hooks/SECRET" }))
	if err == nil || strings.Contains(err.Error(), "SECRET") {
		t.Error(err)
	}
}

func TestRedisLosingAllUnderARunningGatewayIsAnAlert(t *testing.T) {
	t.Parallel()
	hook, server := startWebhook(t), redistest.Start(t, redistest.Options{Durable: true})
	g := startGateway(t, withDataConfig(DataConfig{Demo: true, Redis: RedisConfig{URL: server.URL()}}), hook.option)
	events := g.listen("")
	g.do("PUT", "/v1/accounts/ACME/stop", "").want(200)
	hook.want("STOP")
	events.want("STOPPED")
	if err := server.Conn().FlushAll(t.Context()).Err(); err != nil {
		t.Fatal(err)
	}
	hook.want("INCIDENT")
	eventually(t, "a listener learns of it, if need be on a new stream", func() bool {
		e, err := events.next()
		if err != nil {
			events = g.listen(events.last)
		}
		return e.Kind == limits.StoreIncident
	})
}

func TestALostLinkAndALostAnswerAreAlerts(t *testing.T) {
	t.Parallel()
	hook := startWebhook(t)
	l := startLinked(t, standin.Options{}, hook.option)
	l.wantMetric("t7_up 1")
	l.reserve("T-1", 2000)
	once(l, eti.Enter, standin.LoseRequest)
	l.do("POST", "/v1/trades/T-1/enter", withXYZ).want(200, `"unknown":true`)
	eventually(t, "both have come, in whichever order they happened", func() bool {
		hook.mu.Lock()
		defer hook.mu.Unlock()
		has := func(kind alerts.Kind) bool {
			return slices.ContainsFunc(hook.taken, func(a alerts.Alert) bool { return a.Kind == kind })
		}
		return has(alerts.T7LinkLost) && has(alerts.T7Unknown)
	})
}

func TestTheCloseWaitsForADaysAlerts(t *testing.T) {
	t.Parallel()
	hook, dir := startWebhook(t), t.TempDir()
	hook.status.Store(500)
	var days atomic.Int64
	g := startGateway(t, hook.option, func(cfg *Config) {
		cfg.Limits.Close.Dir = dir
		cfg.Clock = func() time.Time { return testNow.AddDate(0, 0, int(days.Load())) }
	})
	g.do("PUT", "/v1/accounts/A/stop", "").want(200)
	eventually(t, "the first alert is stuck", func() bool { return hook.refused.Load() > 0 })
	g.do("PUT", "/v1/accounts/B/stop", "").want(200)
	days.Store(1)
	before := hook.refused.Load()
	eventually(t, "the close has had its turn", func() bool {
		_, err := os.Stat(filepath.Join(dir, "trades-2026-12-15.csv"))
		return err == nil && hook.refused.Load() > before+1
	})
	g.do("GET", "/v1/journal/days", "").want(200, `"archived":false`)
	hook.status.Store(200)
	hook.want("STOP", "STOP")
	g.await("/v1/journal/days", `"archived":true`)
}
