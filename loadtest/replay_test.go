package loadtest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

func decisionLine(second, quantity int, version, reasons string) string {
	return fmt.Sprintf(`{"time":"2026-12-18T09:00:%02dZ","key":"",`+
		`"trade":{"product":"FESX","expiry":"2026-12","price":5800,"quantity":%d,"account":"ACME"},`+
		`"verdict":{"refdata":%q,"reasons":[%s]}}`+"\n", second, quantity, version, reasons)
}

func TestReplayOfADecisionLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log := writeFile(t, "decisions.log", "\uFEFF"+decisionLine(0, 2000, "v1", `{"code":"DAILY_LIMIT_EXCEEDED"}`)+
			decisionLine(30, 1999, "v1", `{"code":"BELOW_MIN_SIZE"}`)+
			decisionLine(10, 2001, "v1", `{"code":"PRICE_ABOVE_INTERVAL"}`)+
			decisionLine(20, 2002, "v0", `{"code":"BELOW_MIN_SIZE"}`)+`{"time":"2026-12-18T09:00:4`)
		f := startFake(t)
		r := runAgainst(t, f, "replay: {speed: 20}", Config{Replay: log, Connections: 1})
		if !r.Passed || r.Accepted != 3 || r.Rejected != 1 || r.DurationS != 1.5 {
			t.Fatal(summary(r))
		}
		says(t, summary(r), "the first being line 5", "1 of the 4 trades have no logged verdict")
		says(t, f.checks[1], `"quantity":2001`, `"at":"2026-12-18T10:00:10+01:00"`)
		if strings.Contains(f.checks[1], "ACME") {
			t.Error("the account was sent")
		}

		lax := startFake(t)
		lax.tamper = func(v *trade.Verdict) { v.Outcome, v.Reasons = trade.Accept, nil }
		if r := runAgainst(t, lax, "replay: {speed: 1000}", Config{Replay: log}); r.Passed || r.WrongVerdicts != 1 {
			t.Fatal(summary(r))
		}
	})
}

func TestReplayOfABlotter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		blotter := writeFile(t, "blotter.csv", "id;product;expiry;price;quantity\n"+
			"A;FESX;2026-12;5800,5;2000\nB;FESX;2026-12;5800,25;2000\nC;FESX;2026-12;;2000\n")
		r := runAgainst(t, startFake(t), fmt.Sprintf("replay: {file: %q}", blotter), Config{})
		if !r.Passed || r.Accepted != 1 || r.Reasons["OFF_TICK"] != 1 {
			t.Fatal(summary(r))
		}
		says(t, summary(r), "the first being line 4: price", "sent evenly")
	})
}

func TestReplayKeepsTheFilesPace(t *testing.T) {
	start := time.Date(2026, 12, 18, 9, 0, 0, 0, time.UTC)
	const s = time.Second
	for _, c := range []struct {
		config Config
		want   []time.Duration
	}{
		{Config{}, []time.Duration{0, 5 * s, 40 * s}},
		{Config{Speed: 10}, []time.Duration{0, s, 8 * s}},
		{Config{Duration: 16 * s}, []time.Duration{0, 2 * s, 16 * s}},
		{Config{Rate: 0.5}, []time.Duration{s, 3 * s, 5 * s}},
	} {
		c.config.Scenario = must(LoadScenario("replay"))
		r := run{Config: c.config, recorder: &recorder{result: newResult("", "")}}
		jobs, err := r.paceReplay([]recorded{{when: start.Add(80 * s)}, {when: start}, {when: start.Add(10 * s)}})
		dues := seq.Map(jobs, func(j job) time.Duration { return j.due })
		if err != nil || !slices.Equal(dues, c.want) {
			t.Errorf("due at %v, want %v; %v", dues, c.want, err)
		}
	}
}
