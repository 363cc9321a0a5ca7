package loadtest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// fake is a gateway with one future and rules of its own, which a test can make slow or wrong.
// It is reached through pipes inside a synctest bubble, whose clock stands still while anything runs. So a verdict
// takes no time on any machine, and every figure is exact. The real gateway, on real sockets, meets the load test in
// the tests of cmd/tesgate.
type fake struct {
	server *http.Server
	// dialled takes the server's end of each new connection.
	dialled chan net.Conn
	closed  chan struct{}
	// intercept, if set before a run, may answer a check itself. n counts the checks from 1.
	intercept func(w http.ResponseWriter, n int) (answered bool)
	// tamper, if set before a run, changes the verdicts of checks.
	tamper func(*trade.Verdict)

	mu      sync.Mutex
	version string
	memory  int
	checks  []string
	// writes are the requests that change something, and keys the Authorization headers seen.
	writes, keys map[string]int
	ids          map[string]bool
}

const (
	fakeDay = "2026-12-18"
	// The fake's clock is on a Sunday, unless a test asks for a live one.
	fakeSunday = "2026-12-20"
)

func startFake(t testing.TB) *fake { return startFakeOn(t, fakeDay) }

func startFakeOn(t testing.TB, today string) *fake {
	f := &fake{
		version: "v1", memory: 50 << 20, writes: map[string]int{}, keys: map[string]int{}, ids: map[string]bool{},
		dialled: make(chan net.Conn), closed: make(chan struct{}),
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /v1/products", func(w http.ResponseWriter, r *http.Request) {
		day := (r.FormValue("at") + today)[:10]
		fmt.Fprintf(w, `{"day":%q,"now":"%sT09:30:00+01:00",
			"products":[{"product":"FESX","class":"OTHER_FUTURE","closed":%v,"contracts":1}]}`,
			day, today, day != fakeDay)
	})
	mux.HandleFunc("GET /v1/contracts", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"expiries":[{"expiry":"2026-12","last_trading_day":%q}],
			"contracts":[{"product":"FESX","expiry":"2026-12","last_trading_day":%[1]q,"previous_settlement":"5800"}]}`,
			fakeDay)
	})
	mux.HandleFunc("GET /v1/bounds", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"bounds":{"min_quantity":2000,"tick":"0.5","price_low":"5700","price_high":"5900"},
			"figures":[{"window_opens":"%sT01:15:00+01:00","window_closes":"%[1]sT12:00:00+01:00",
			"margin_parameter":{"value":"400","mark":"O"}}]}`, fakeDay)
	})
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		f.with(func() {
			fmt.Fprintf(w, "process_cpu_seconds_total %v\nprocess_resident_memory_bytes %e\n",
				float64(len(f.checks))/1000, float64(f.memory))
		})
	})
	mux.HandleFunc("POST /v1/check", f.check)
	mux.HandleFunc("POST /v1/trades", f.check)
	mux.HandleFunc("POST /v1/check/batch", func(w http.ResponseWriter, r *http.Request) {
		var trades []trade.Trade
		_ = json.NewDecoder(r.Body).Decode(&trades)
		verdicts := make([]trade.Verdict, len(trades))
		for i := range trades {
			verdicts[i] = f.judge(trades[i])
		}
		_ = json.NewEncoder(w).Encode(verdicts)
	})
	mux.HandleFunc("DELETE /v1/trades/", func(http.ResponseWriter, *http.Request) {})
	mux.HandleFunc("POST /v1/market", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") })
	mux.HandleFunc("GET /v1/accounts/", http.NotFound)
	mux.HandleFunc("PUT /v1/accounts/", func(http.ResponseWriter, *http.Request) {})
	f.server = &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.with(func() {
			f.keys[r.Header.Get("Authorization")]++
			if r.Method != http.MethodGet && !strings.HasPrefix(r.URL.Path, "/v1/check") {
				f.writes[r.URL.Path]++
			}
		})
		mux.ServeHTTP(w, r)
	})}
	go func() { _ = f.server.Serve(f) }()
	synctest.Wait()
	t.Cleanup(f.die)
	return f
}

func (f *fake) die() { _ = f.server.Close() }

func (f *fake) Accept() (net.Conn, error) {
	select {
	case conn := <-f.dialled:
		return conn, nil
	case <-f.closed:
		return nil, net.ErrClosed
	}
}

func (f *fake) Close() error {
	close(f.closed)
	return nil
}

func (f *fake) Addr() net.Addr { return &net.UnixAddr{Name: "pipe"} }

func (f *fake) dial(context.Context, string, string) (net.Conn, error) {
	ours, theirs := net.Pipe()
	select {
	case f.dialled <- theirs:
		return ours, nil
	case <-f.closed:
		return nil, net.ErrClosed
	}
}

// run is Run against the fake, on a machine whose processor takes no time.
func (f *fake) run(ctx context.Context, config Config) (*Result, error) {
	config.URL = "http://fake.invalid" + config.URL
	return machine{f.dial, time.Sleep, func() time.Duration { return 0 }}.run(ctx, config)
}

// stallAt stops all checks for a time, from the nth on.
func (f *fake) stallAt(nth int, length time.Duration) {
	over := make(chan struct{})
	f.intercept = func(_ http.ResponseWriter, n int) bool {
		if n == nth {
			time.Sleep(length)
			close(over)
		}
		if n >= nth {
			<-over
		}
		return false
	}
}

// withFake runs a test in a bubble.
func withFake(t *testing.T, test func(*testing.T, *fake)) {
	synctest.Test(t, func(t *testing.T) { test(t, startFake(t)) })
}

func (f *fake) with(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

func (f *fake) check(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	var t trade.Trade
	_ = json.Unmarshal(body, &t)
	var n int
	var again bool
	f.with(func() {
		f.checks = append(f.checks, string(body))
		n, again, f.ids[t.ID] = len(f.checks), f.ids[t.ID], true
	})
	if f.intercept != nil && f.intercept(w, n) {
		return
	}
	v := f.judge(t)
	switch reserves := r.URL.Path == "/v1/trades"; {
	case reserves && (again || !t.At.IsZero() || t.Account == ""):
		v.Reject(trade.Reason{Code: trade.IDConflict})
		w.WriteHeader(http.StatusConflict)
	case reserves && v.Accepted():
		w.WriteHeader(http.StatusCreated)
	case reserves:
		w.WriteHeader(http.StatusUnprocessableEntity)
	}
	_ = json.NewEncoder(w).Encode(v)
}

func (f *fake) judge(t trade.Trade) trade.Verdict {
	v := trade.Verdict{ID: t.ID, Outcome: trade.Accept}
	f.with(func() { v.Refdata = f.version })
	for code, breached := range map[trade.Code]bool{
		trade.UnknownProduct:     t.Product != "FESX",
		trade.OutsideWindow:      !t.At.IsZero() && t.At.In(trade.Frankfurt()).Hour() >= 12,
		trade.BelowMinSize:       t.Quantity < 2000,
		trade.AboveMaxSize:       t.Quantity > 999_999,
		trade.OffTick:            t.Price%(trade.One/2) != 0,
		trade.PriceAboveInterval: t.Price > 5900*trade.One,
		trade.PriceBelowInterval: t.Price < 5700*trade.One,
	} {
		if breached {
			v.Reject(trade.Reason{Code: code})
		}
	}
	if f.tamper != nil {
		f.tamper(&v)
	}
	return v
}

func writeFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// usual has 100 requests, a third built to fail.
const usual = "reject_percent: 33\nphases: [{duration: 500ms, rate: 200}]\n"

// runAgainst runs a scenario, given as YAML, to its end. An empty one is the usual one.
func runAgainst(t testing.TB, f *fake, scenario string, config Config) *Result {
	t.Helper()
	if scenario == "" {
		scenario = usual
	}
	config.Scenario = must(LoadScenario(writeFile(t, "test.yaml", scenario)))
	if config.Connections == 0 {
		config.Connections = 4
	}
	result, err := f.run(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func summary(r *Result) string {
	var text bytes.Buffer
	_ = r.WriteText(&text)
	return text.String()
}

// says fails the test unless text holds each part, wherever its lines break.
func says(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}
