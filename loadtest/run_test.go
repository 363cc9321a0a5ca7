package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/trade"
)

func TestARightGatewayPassesAndIsNotChanged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := startFakeOn(t, fakeSunday)
		const scenario = "reject_percent: 33\nmarket_updates: 50\nreserve_percent: 50\n" +
			"phases: [{duration: 9s, rate: 7, swap: true}]"
		r := runAgainst(t, f, scenario, Config{Rate: 400, Duration: 500 * time.Millisecond, Key: "secret"})
		if !r.Passed || r.Sent != 200 || len(f.checks) != 200 || r.Accepted+r.Rejected != 200 ||
			r.Day.String() != fakeDay {
			t.Fatalf("the gateway saw %d checks\n%s", len(f.checks), summary(r))
		}
		want := []string{"ABOVE_MAX_SIZE", "BELOW_MIN_SIZE", "OFF_TICK", "PRICE_ABOVE_INTERVAL", "UNKNOWN_PRODUCT"}
		if got := slices.Sorted(maps.Keys(r.Reasons)); !slices.Equal(got, want) {
			t.Errorf("reasons %v, want %v", got, want)
		}
		if len(f.writes) > 0 || len(f.keys) != 1 || f.keys["Bearer secret"] == 0 {
			t.Errorf("writes %v, keys %v", f.writes, f.keys)
		}
		says(t, summary(r), "need --market-updates", "needs --swap-command",
			"1,000 µs of CPU a request", "memory 50 MiB", "PASSED")
	})
}

func TestFastWrongAnswersFail(t *testing.T) {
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
		withFake(t, func(t *testing.T, f *fake) {
			f.tamper = tamper
			r := runAgainst(t, f, "", Config{})
			if r.Passed || r.WrongVerdicts < 10 || r.Errors != 0 || r.HeldRate != 0 || len(r.Wrong) != wrongKept {
				t.Fatal(name, summary(r))
			}
			says(t, summary(r), "verdicts were wrong", "Wrong: expected", `"id":"LOAD-1-`)
		})
	}
}

func TestAWarningThatTheFirmRejectsOnIsNotWrong(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.tamper = func(v *trade.Verdict) { v.Reject(trade.Reason{Code: trade.DatedParameter}) }
		r := runAgainst(t, f, "", Config{})
		if !r.Passed || r.Reasons["DATED_PARAMETER"] != 100 {
			t.Fatal(summary(r))
		}
		says(t, summary(r), "rejected trades on the warnings DATED_PARAMETER (100)", "accepted none")
	})
}

// A closed loop would see one slow request per connection, 4 in 600, and a p99 that hides the stall.
func TestAStallShowsInTheP99(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.stallAt(50, 1400*ms)
		r := runAgainst(t, f, "phases: [{duration: 3s, rate: 200}]", Config{})
		// The 280 requests of the stall wait 5 ms less, one after the other.
		if r.Passed || r.Sent != 600 || r.Errors != 0 || r.GeneratorBound || r.P50Ms != 0 ||
			!near(r.P90Ms, 1100) || !near(r.P99Ms, 1370) || !near(r.MaxMs, 1400) {
			t.Fatal(summary(r))
		}
		says(t, summary(r), "FAILED: The p99 of 1.37 s is above 100 ms")
	})
}

func TestErrorsAreCountedByCause(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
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
		want := map[string]int64{
			"HTTP 503 OVERLOADED [2J": 10, string(rawhttp.NotHTTP): 10, string(rawhttp.ConnectionLost): 10,
		}
		if !maps.Equal(r.ErrorCauses, want) || r.Passed || r.Due != 100 || r.WrongVerdicts != 0 ||
			r.Histogram.total() != 70 {
			t.Fatal(r.ErrorCauses, summary(r))
		}
		if err := r.Judge(Thresholds{ErrorPercent: 29}); err != nil || r.Passed {
			t.Error(err, summary(r))
		}
		if err := r.Judge(Thresholds{ErrorPercent: 30}); err != nil || !r.Passed {
			t.Error(err, summary(r))
		}
	})
}

func TestAGatewayThatNeverAnswersEndsInTimeouts(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.intercept = func(http.ResponseWriter, int) bool {
			<-t.Context().Done()
			return true
		}
		r := runAgainst(t, f, "", Config{Timeout: 300 * time.Millisecond})
		if r.Passed || r.Errors != 100 || r.Histogram.total() != 100 || r.P50Ms < 299 ||
			r.Sent != 12 || r.ErrorCauses[string(unsent)] != 88 {
			t.Fatal(summary(r))
		}
	})
}

func TestTooFewConnectionsAreTheGeneratorsFault(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.intercept = func(http.ResponseWriter, int) bool {
			time.Sleep(100 * ms)
			return false
		}
		r := runAgainst(t, f, "phases: [{duration: 3s, rate: 32}]", Config{Connections: 2})
		if !r.GeneratorBound {
			t.Error("not generator-bound")
		}
		says(t, summary(r), "The generator was the bottleneck: its 2 connections were all busy")
	})
}

const ramp = "stop_when_broken: true\nphases: [{duration: 100s, rate: 50, rate_to: 1050}]\nthresholds: {p99: 50ms}"

func TestARampStopsWhereTheGatewayBreaks(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.intercept = func(w http.ResponseWriter, n int) bool {
			if n > 200 {
				w.WriteHeader(http.StatusServiceUnavailable)
			}
			return n > 200
		}
		// By second 3 there were 195 requests, and 65 a second on average. The next three seconds have errors.
		r := runAgainst(t, f, ramp, Config{Connections: 1})
		if !r.Passed || r.Interrupted || r.HeldRate != 65 || !near(r.DurationS, 6.25) || r.Errors == 0 {
			t.Fatal(summary(r))
		}
	})
}

func TestTradesAfterTheLastCloseMustBeRejected(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := runAgainst(t, startFake(t), `phases:
- {clock: 11:59-12:00, duration: 250ms, rate: 200}
- {clock: "12:00", duration: 250ms, rate: 120}`, Config{})
		if !r.Passed || r.Accepted != 50 || r.Reasons["OUTSIDE_WINDOW"] != 30 {
			t.Fatal(summary(r))
		}
	})
}

func TestASeedFixesTheTrades(t *testing.T) {
	sent := func(seed string) (checks []string) {
		withFake(t, func(t *testing.T, f *fake) {
			runAgainst(t, f, usual+"seed: "+seed, Config{Connections: 1})
			checks = f.checks
		})
		return checks
	}
	if first := sent("7"); !slices.Equal(first, sent("7")) || slices.Equal(first, sent("8")) {
		t.Error("the trades do not follow the seed")
	}
}

func TestChangesAreMadeWhenAllowed(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		swap := func(context.Context) error {
			f.with(func() { f.version = "v2" })
			return nil
		}
		const phases = "phases: [{duration: 400ms, rate: 100, swap: true}, {duration: 400ms, rate: 400}]"
		r := runAgainst(t, f, "reject_percent: 20\nmarket_updates: 50\nreserve_percent: 25\n"+phases,
			Config{Account: "A/1", MarketUpdates: true, FeedKey: "feed", Swap: swap})
		if !r.Passed || f.writes["/v1/trades"] != 50 || f.writes["/v1/accounts/A/1"] != 1 || r.Reserved < 25 ||
			r.MarketUpdates != 40 || f.keys["Bearer feed"] != 40 || f.writes["/v1/market"] != 40 ||
			r.Refdata["v1"] != 20 || r.Refdata["v2"] != 180 {
			t.Fatal(f.writes, summary(r))
		}
	})
}

func TestALateMarketUpdateDoesNotMoveTheNext(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		serve := f.server.Handler
		var slow atomic.Bool
		f.server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/v1/market" && !slow.Swap(!slow.Load()) {
				time.Sleep(15 * ms)
			}
			serve.ServeHTTP(w, r)
		})
		r := runAgainst(t, f, "market_updates: 100\nphases: [{duration: 1s, rate: 500}]", Config{MarketUpdates: true})
		if r.MarketUpdates != 100 {
			t.Fatal(summary(r))
		}
	})
}

func TestASwapThatDoesNothingFails(t *testing.T) {
	for text, err := range map[string]error{
		"No verdict came from new reference data": nil, "failed: disk full": errors.New("disk full"),
	} {
		withFake(t, func(t *testing.T, f *fake) {
			const phases = "phases: [{duration: 100ms, rate: 100, swap: true}, {duration: 1s, rate: 20}]"
			r := runAgainst(t, f, phases, Config{Swap: func(context.Context) error { return err }})
			says(t, summary(r), "FAILED:", text)
		})
	}
}

func TestAnInterruptedRunKeepsWhatItMeasured(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		f.intercept = func(_ http.ResponseWriter, n int) bool {
			if n == 20 {
				cancel()
			}
			return false
		}
		r := must(f.run(ctx, Config{Scenario: must(LoadScenario("soak")), Rate: 100, Connections: 1}))
		if r.Passed || !r.Interrupted || r.Sent < 19 || r.Errors != 0 || len(r.Phases) != 1 {
			t.Fatal(summary(r))
		}
	})
}

func TestARunThatCannotBeginSaysWhy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sunday, steady, lax := startFakeOn(t, fakeSunday), must(LoadScenario("steady")), must(LoadScenario("steady"))
		lax.Thresholds.ErrorPercent = 101
		refused := func(text string, c Config) {
			c.Scenario = cmp.Or(c.Scenario, steady)
			_, err := sunday.run(t.Context(), c)
			says(t, fmt.Sprint(err), text)
		}
		refused("GET /v1/products", Config{URL: "/elsewhere"})
		refused("no contract to trade on 2026-12-19", Config{Day: trade.NewDate(2026, 12, 19)})
		refused("are for the gateway's own day", Config{Account: "A"})
		refused("the rate is 1e+07, but must be from", Config{Rate: 1e7})
		refused("belong to a replay", Config{Speed: 2})
		refused("the error percentage is 101, but must", Config{Scenario: lax})
		sunday.die()
		refused("no answer from the gateway", Config{})
		if len(sunday.checks)+len(sunday.writes) > 0 {
			t.Error("a run that could not begin sent something")
		}
	})
}

func TestAnInterruptionAfterTheLastRequestFailsTheRun(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		f.intercept = func(_ http.ResponseWriter, n int) bool {
			if n == 20 {
				cancel()
				<-t.Context().Done()
			}
			return false
		}
		r := must(f.run(ctx, Config{Scenario: must(LoadScenario("steady")), Rate: 100, Duration: 200 * ms,
			Connections: 1}))
		if r.Passed || !r.Interrupted {
			t.Fatal(summary(r))
		}
	})
}

func TestASlowRefusalCountsAsLatency(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.intercept = func(w http.ResponseWriter, n int) bool {
			if n%25 == 0 {
				time.Sleep(time.Second)
				w.WriteHeader(http.StatusServiceUnavailable)
			}
			return n%25 == 0
		}
		r := runAgainst(t, f, usual+"thresholds: {p99: 900ms, error_percent: 5}", Config{Connections: 8})
		if r.Passed || r.Errors != 4 || !near(r.P99Ms, 1000) {
			t.Fatal(summary(r))
		}
	})
}

func TestAScenarioWithNoShareOfReservationsMakesNone(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		r := runAgainst(t, f, "reserve_percent: 0\nphases: [{duration: 100ms, rate: 100}]", Config{Account: "A"})
		if !r.Passed || len(f.writes) > 0 {
			t.Fatal(f.writes, summary(r))
		}
		says(t, summary(r), "No reservations were made")
	})
}
