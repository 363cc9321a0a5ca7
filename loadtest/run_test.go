package loadtest

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/trade"
)

func TestARightGatewayPassesAndIsNotChanged(t *testing.T) {
	t.Parallel()
	f := startFakeOn(t, fakeSunday)
	r := runAgainst(t, f, "reject_percent: 33\nmarket_updates: 50\nreserve_percent: 50\nphases: [{duration: 9s, rate: 7, swap: true}]",
		Config{Rate: 400, Duration: 500 * time.Millisecond, Key: "secret"})
	if !r.Passed || r.Sent != 200 || len(f.checks) != 200 || r.Accepted+r.Rejected != 200 || r.Day.String() != fakeDay {
		t.Fatalf("the gateway saw %d checks\n%s", len(f.checks), summary(r))
	}
	want := []string{"ABOVE_MAX_SIZE", "BELOW_MIN_SIZE", "OFF_TICK", "PRICE_ABOVE_INTERVAL", "UNKNOWN_PRODUCT"}
	if got := slices.Sorted(maps.Keys(r.Reasons)); !slices.Equal(got, want) {
		t.Errorf("reasons %v, want %v", got, want)
	}
	if len(f.writes) > 0 || len(f.keys) != 1 || f.keys["Bearer secret"] == 0 {
		t.Errorf("writes %v, keys %v", f.writes, f.keys)
	}
	says(t, summary(r), "need --market-updates", "needs --swap-command", "1,000 µs of CPU a request", "memory 50 MiB", "PASSED")
}

func TestFastWrongAnswersFail(t *testing.T) {
	t.Parallel()
	for name, tamper := range map[string]func(*trade.Verdict){
		"accepts everything":        func(v *trade.Verdict) { v.Outcome, v.Reasons = trade.Accept, nil },
		"accepts despite a reason":  func(v *trade.Verdict) { v.Outcome = trade.Accept },
		"rejects without a reason":  func(v *trade.Verdict) { v.Outcome = trade.Reject },
		"gives a reason too many":   func(v *trade.Verdict) { v.Reject(trade.Reason{Code: trade.TooManySides}) },
		"answers for another trade": func(v *trade.Verdict) { v.ID += "x" },
		"leaves out the verdict":    func(v *trade.Verdict) { v.Outcome = "" },
		"rejects for a wrong reason": func(v *trade.Verdict) {
			v.Reasons = slices.Repeat([]trade.Reason{{Code: trade.OffTick}}, len(v.Reasons))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := startFake(t)
			f.tamper = tamper
			r := runAgainst(t, f, "", Config{})
			if r.Passed || r.WrongVerdicts < 10 || r.Errors != 0 || r.HeldRate != 0 || len(r.Wrong) != wrongKept {
				t.Fatal(summary(r))
			}
			says(t, summary(r), "verdicts were wrong", "Wrong: expected", `"id":"LOAD-1-`)
		})
	}
}

func TestAWarningThatTheFirmRejectsOnIsNotWrong(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	f.tamper = func(v *trade.Verdict) { v.Reject(trade.Reason{Code: trade.DatedParameter}) }
	r := runAgainst(t, f, "", Config{})
	if !r.Passed || r.Reasons["DATED_PARAMETER"] != 100 {
		t.Fatal(summary(r))
	}
	says(t, summary(r), "rejected trades on the warnings DATED_PARAMETER (100)", "accepted none")
}

// A closed loop would see one slow request per connection, 4 in 600, and a p99 that hides the stall.
func TestAStallShowsInTheP99(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	t.Parallel()
	f := startFake(t)
	var stall sync.Mutex
	f.intercept = func(_ http.ResponseWriter, n int) bool {
		stall.Lock()
		defer stall.Unlock()
		if n == 50 {
			time.Sleep(2 * time.Second)
		}
		return false
	}
	r := runAgainst(t, f, "phases: [{duration: 3s, rate: 200}]\nthresholds: {p99: 1s}", Config{})
	if r.Passed || r.Sent != 600 || r.Errors != 0 || r.P99Ms < 1900 || r.P90Ms < 1500 || r.MaxMs < 2000 {
		t.Fatal(summary(r))
	}
	says(t, summary(r), "FAILED: The p99 of")
}

func TestErrorsAreCountedByCause(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	f.intercept = func(w http.ResponseWriter, n int) bool {
		switch n % 10 {
		case 1:
			http.Error(w, `{"code":"OVERLOADED\u001b[2J"}`, http.StatusServiceUnavailable)
		case 2, 3:
			socket, _, _ := http.NewResponseController(w).Hijack()
			if n%10 == 3 {
				_, _ = io.WriteString(socket, "nonsense\r\n\r\n")
			}
			socket.Close()
		default:
			return false
		}
		return true
	}
	r := runAgainst(t, f, "", Config{Connections: 1})
	// A connection that is lost after an idle second is tried again, which moves the later requests on by one.
	causes := r.ErrorCauses
	if causes["HTTP 503 OVERLOADED [2J"] < 10 || causes[string(rawhttp.NotHTTP)] < 10 || causes[connectionLost] == 0 ||
		r.Passed || r.Due != 100 || r.WrongVerdicts != 0 || r.Histogram.total() != r.Due-r.Errors {
		t.Fatal(r.ErrorCauses, summary(r))
	}
	if err := r.Judge(Thresholds{ErrorPercent: float64(r.Errors), P99Ms: patientMs}); err != nil || !r.Passed {
		t.Error(err, summary(r))
	}
}

func TestAGatewayThatNeverAnswersEndsInTimeouts(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	f.intercept = func(http.ResponseWriter, int) bool { <-t.Context().Done(); return true }
	r := runAgainst(t, f, "", Config{Timeout: 300 * time.Millisecond})
	if r.Passed || r.Errors != 100 || r.Histogram.total() < 4 || r.P50Ms < 299 || r.ErrorCauses[timedOutUnsent] == 0 || r.Sent >= r.Due {
		t.Fatal(summary(r))
	}
}

// The run is made up, since on a busy machine a real one has other bottlenecks.
func TestTooFewConnectionsAreTheGeneratorsFault(t *testing.T) {
	const trip = 100 * ms
	r := recordSeconds("a", 100, 0, trip, trip, trip)
	bottleneck := r.bottleneck(10, Thresholds{P99Ms: 50}, false)
	r.result.Generators[0].Bottleneck = bottleneck
	r.result.total()
	if !r.result.GeneratorBound {
		t.Error("not generator-bound")
	}
	says(t, summary(r.result), "The generator was the bottleneck: its 10 connections were all busy")
}

// A ramp knows that a second has failed only once its p99 has passed, so that cannot be patientMs.
const ramp = "stop_when_broken: true\nphases: [{duration: 100s, rate: 50, rate_to: 1050}]\nthresholds: {p99: 10s}"

func TestARampStopsWhereTheGatewayBreaks(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	t.Parallel()
	f := startFake(t)
	f.intercept = func(w http.ResponseWriter, n int) bool {
		if n > 200 {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return n > 200
	}
	// By second 3 there were 195 requests, and 65 a second on average.
	r := runAgainst(t, f, ramp, Config{Connections: 1})
	if !r.Passed || r.Interrupted || r.HeldRate != 65 || r.DurationS > 60 || r.Errors == 0 {
		t.Fatal(summary(r))
	}
}

func TestTradesAfterTheLastCloseMustBeRejected(t *testing.T) {
	t.Parallel()
	r := runAgainst(t, startFake(t), `phases:
- {clock: 11:59-12:00, duration: 250ms, rate: 200}
- {clock: "12:00", duration: 250ms, rate: 120}`, Config{})
	if !r.Passed || r.Accepted != 50 || r.Reasons["OUTSIDE_WINDOW"] != 30 {
		t.Fatal(summary(r))
	}
}

func TestASeedFixesTheTrades(t *testing.T) {
	t.Parallel()
	sent := func(seed uint64) []string {
		f := startFake(t)
		runAgainst(t, f, "", Config{Seed: &seed, Connections: 1})
		return f.checks
	}
	if first := sent(7); !slices.Equal(first, sent(7)) || slices.Equal(first, sent(8)) {
		t.Error("the trades do not follow the seed")
	}
}

func TestChangesAreMadeWhenAllowed(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	swap := func(ctx context.Context) error {
		// Some verdicts must come from the first version.
		for swapped := false; !swapped && ctx.Err() == nil; time.Sleep(time.Millisecond) {
			f.with(func() {
				swapped = len(f.checks) >= 10
				if swapped {
					f.version = "v2"
				}
			})
		}
		return nil
	}
	f.holdAt(t, 100, func() (ready bool) {
		f.with(func() { ready = f.version == "v2" && f.writes["/v1/market"] > 1 })
		return ready
	})
	const phases = "phases: [{duration: 400ms, rate: 100, swap: true}, {duration: 400ms, rate: 400}]"
	r := runAgainst(t, f, "reject_percent: 20\nmarket_updates: 50\nreserve_percent: 25\n"+phases,
		Config{Account: "A/1", MarketUpdates: true, FeedKey: "feed", Swap: swap})
	f.Close()
	if !r.Passed || f.writes["/v1/trades"] != 50 || f.writes["/v1/accounts/A/1"] != 1 || r.Reserved < 25 || r.MarketUpdates == 0 ||
		f.keys["Bearer feed"] != f.writes["/v1/market"] || r.Refdata["v2"] == 0 {
		t.Fatal(f.writes, summary(r))
	}
}

func TestASwapThatDoesNothingFails(t *testing.T) {
	t.Parallel()
	for text, err := range map[string]error{"No verdict came from new reference data": nil, "failed: disk full": errors.New("disk full")} {
		f := startFake(t)
		var swapped atomic.Bool
		f.holdAt(t, 10, swapped.Load)
		swap := func(context.Context) error {
			swapped.Store(true)
			return err
		}
		const phases = "phases: [{duration: 100ms, rate: 100, swap: true}, {duration: 1s, rate: 20}]"
		r := runAgainst(t, f, phases, Config{Swap: swap})
		says(t, summary(r), "FAILED:", text)
	}
}

func TestAnInterruptedRunKeepsWhatItMeasured(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f.intercept = func(_ http.ResponseWriter, n int) bool {
		if n == 20 {
			cancel()
		}
		return false
	}
	r := must(Run(ctx, Config{URL: f.URL, Scenario: must(LoadScenario("soak")), Rate: 100, Connections: 1}))
	if r.Passed || !r.Interrupted || r.Sent < 19 || r.Errors != 0 || len(r.Phases) != 1 {
		t.Fatal(summary(r))
	}
}

func TestARunThatCannotBeginSaysWhy(t *testing.T) {
	t.Parallel()
	sunday, gone := startFakeOn(t, fakeSunday), startFake(t)
	gone.Close()
	for text, c := range map[string]Config{
		"no answer from the gateway":           {URL: gone.URL},
		"GET /v1/products":                     {URL: sunday.URL + "/elsewhere"},
		"no contract to trade on 2026-12-19":   {URL: sunday.URL, Day: trade.NewDate(2026, 12, 19)},
		"are for the gateway's own day":        {URL: sunday.URL, Account: "A"},
		"the rate is 1e+07, but must be from":  {URL: sunday.URL, Rate: 1e7},
		"belong to a replay":                   {URL: sunday.URL, Speed: 2},
		"the error percentage is 101, but mus": {URL: sunday.URL, Thresholds: &Thresholds{ErrorPercent: 101}},
	} {
		c.Scenario = must(LoadScenario("steady"))
		if _, err := Run(t.Context(), c); err == nil {
			t.Errorf("no error, want %q", text)
		} else {
			says(t, err.Error(), text)
		}
	}
	if len(sunday.checks)+len(sunday.writes) > 0 {
		t.Error("a run that could not begin sent something")
	}
}

func TestAnInterruptionAfterTheLastRequestFailsTheRun(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f.intercept = func(_ http.ResponseWriter, n int) bool {
		if n == 20 {
			cancel()
			<-t.Context().Done()
		}
		return false
	}
	r := must(Run(ctx, Config{URL: f.URL, Scenario: must(LoadScenario("steady")), Rate: 100, Duration: 200 * time.Millisecond, Connections: 1}))
	if r.Passed || !r.Interrupted {
		t.Fatal(summary(r))
	}
}

func TestASlowRefusalCountsAsLatency(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	f.intercept = func(w http.ResponseWriter, n int) bool {
		if n%25 == 0 {
			time.Sleep(time.Second)
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return n%25 == 0
	}
	r := runAgainst(t, f, "", Config{Connections: 8, Thresholds: &Thresholds{P99Ms: 900, ErrorPercent: 5}})
	if r.Passed || r.Errors != 4 || r.P99Ms < 1000 {
		t.Fatal(summary(r))
	}
}

func TestAScenarioWithNoShareOfReservationsMakesNone(t *testing.T) {
	t.Parallel()
	f := startFake(t)
	r := runAgainst(t, f, "reserve_percent: 0\nphases: [{duration: 100ms, rate: 100}]", Config{Account: "A"})
	if !r.Passed || len(f.writes) > 0 {
		t.Fatal(f.writes, summary(r))
	}
	says(t, summary(r), "No reservations were made")
}
