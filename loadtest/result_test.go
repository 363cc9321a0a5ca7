package loadtest

import (
	"bytes"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/trade"
)

var noon = time.Date(2026, 12, 18, 11, 0, 0, 0, time.UTC)

// recordSeconds makes up a run without a clock: one second for each latency.
func recordSeconds(id string, rate int, late time.Duration, latencies ...time.Duration) *recorder {
	length := time.Duration(len(latencies)) * time.Second
	result := newResult("steady", "http://127.0.0.1:8080")
	result.Started, result.Generators = noon, []Generator{{ID: id}}
	result.Phases = []Phase{{Name: "steady", DurationS: length.Seconds()}}
	r := &recorder{result: result}
	r.begin(length, time.Minute)
	for i := range rate * len(latencies) {
		due := time.Duration(i) * time.Second / time.Duration(rate)
		r.record(job{shot: &shot{kind: "future"}, due: due, late: late}, outcome{
			verdict: &verdict{Outcome: trade.Accept, Refdata: "v1"}, began: due + late, ended: due + latencies[i/rate],
		})
	}
	r.finish(length)
	_ = result.Judge(Thresholds{})
	return r
}

func madeUp(id string, rate int, latencies ...time.Duration) *Result {
	return recordSeconds(id, rate, 0, latencies...).result
}

const ms = time.Millisecond

func near[N ~float64](got N, want float64) bool { return math.Abs(float64(got)-want) <= want/100 }

func TestThresholdsOnBothSides(t *testing.T) {
	r := madeUp("a", 100, slices.Repeat([]time.Duration{ms}, 10)...)
	for i, bytes := range []int64{10, 50, 100, 100, 100, 500, 100, 100, 130, 130} {
		r.Memory = append(r.Memory, MemorySample{float64(i), bytes})
	}
	r.total()
	for _, c := range []struct {
		met, missed Thresholds
		text        string
	}{
		{Thresholds{P99Ms: 1.01}, Thresholds{P99Ms: 0.99}, "The p99 of 1 ms is above 0.99 ms."},
		{Thresholds{MinRate: 100}, Thresholds{MinRate: 101},
			"100 requests a second were held, not 101. FAILED: The load itself never stayed at that rate"},
		{Thresholds{Peak: 50}, Thresholds{Peak: 50.5}, "This run does not show that: it held 100, 1.98 times the peak"},
		{Thresholds{MemoryGrowthPercent: 30}, Thresholds{MemoryGrowthPercent: 29}, "memory grew by 30.0 %"},
	} {
		_ = r.Judge(c.met)
		if !r.Passed {
			t.Errorf("%+v: %v", c.met, r.Failures)
		}
		_ = r.Judge(c.missed)
		says(t, summary(r), "FAILED", c.text)
	}
	_ = r.Judge(Thresholds{Peak: 50})
	says(t, summary(r), "This run shows it: the gateway held 100, 2 times the peak")
	r.Memory = nil
	r.total()
	_ = r.Judge(Thresholds{Peak: 50, MemoryGrowthPercent: 30})
	says(t, summary(r), "Memory growth is unknown", "is no evidence")
}

func TestARateIsHeldOnlyForThreeGoodSecondsInARow(t *testing.T) {
	const slow = 200 * ms
	if r := madeUp("a", 100, ms, ms, slow, ms, ms); r.HeldRate != 0 || r.Passed {
		t.Error(summary(r))
	}
	r := madeUp("a", 100, slow, ms, ms, ms, slow)
	says(t, summary(r), "Held 100 requests", "FAILED: The p99 of 200 ms is above 100 ms")
	_ = r.Judge(Thresholds{Peak: 50})
	says(t, summary(r), "is no evidence", "FAILED: The p99 of 200 ms is above 100 ms")
}

func TestAGatewayThatStallsAgainAndAgainFails(t *testing.T) {
	const stall = 1700 * ms
	says(t, summary(madeUp("a", 100, stall, ms, stall, ms, stall)), "The load test failed: the p99 of 1.7 s")

	// Stalls too short to move the p99 of the whole still leave no three good seconds.
	r := madeUp("a", 100, ms, ms, ms, ms, ms)
	r.Intervals[2].P99Ms = millis(stall)
	_ = r.Judge(Thresholds{})
	says(t, summary(r), "The load test failed: no rate was held")
}

func TestWhoWasTheBottleneck(t *testing.T) {
	const slow = 200 * ms
	cores := float64(runtime.GOMAXPROCS(0))
	for _, c := range []struct {
		late, quickest time.Duration
		own, gateway   float64
		connections    int
		want           string
	}{
		{quickest: slow, connections: 64, own: 0.1, gateway: cores},
		{quickest: ms, connections: 20},
		{quickest: slow, connections: 20, want: "raise --connections"},
		{late: 150 * ms, connections: 64, want: "came to its requests late"},
		{own: cores, connections: 64, want: "run several generators"},
		{own: cores / 2, gateway: cores / 2, connections: 64, want: "shares with the gateway"},
	} {
		r := recordSeconds("a", 100, c.late, slow, slow, slow)
		r.quickest = c.quickest
		for i := range r.result.Intervals {
			r.result.Intervals[i].ownCores, r.result.Intervals[i].gatewayCores = c.own, c.gateway
		}
		got := r.bottleneck(c.connections, true)
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: %q", c, got)
		}
	}
}

func reread(t *testing.T, r *Result) *Result {
	var file bytes.Buffer
	if err := r.WriteJSON(&file); err != nil {
		t.Fatal(err)
	}
	return must(ReadResult(writeFile(t, "result.json", file.String())))
}

func TestMergeAddsHistogramsAndLinesUpClocks(t *testing.T) {
	quick, slow := madeUp("a", 900, ms, ms, ms, ms), madeUp("b", 100, 50*ms, 50*ms, 50*ms)
	slow.Started = noon.Add(1100 * ms)
	m := must(merge(reread(t, slow), reread(t, quick)))
	if m.Sent != 3900 || m.Accepted != 3900 || !near(m.P90Ms, 1) || !near(m.P99Ms, 50) ||
		m.HeldRate != 1000 || m.DurationS != 4 || m.Intervals[0].Due != 900 ||
		!near(m.Intervals[0].MaxMs, 1) || !near(m.Intervals[1].P99Ms, 50) || len(m.Phases) != 1 || !m.Passed {
		t.Fatal(summary(m))
	}
	must(merge(quick, slow))
	if quick.Phases[0].Histogram.total() != 3600 {
		t.Error("merging changed its input")
	}
	_, err := merge(m, quick)
	says(t, err.Error(), `run "a" is given twice`)
	slow.Started = noon.Add(time.Hour)
	_, err = merge(quick, slow)
	says(t, err.Error(), "not at the same time")
}

func TestCompare(t *testing.T) {
	before := madeUp("a", 100, 10*ms, 10*ms, 10*ms)
	wrong := madeUp("b", 100, 10*ms, 10*ms, 10*ms)
	wrong.WrongVerdicts, wrong.Errors = 1, 1
	for want, after := range map[string]*Result{
		"No regression.":                madeUp("b", 100, 12*ms, 12*ms, 12*ms),
		"WORSE: p99_ms":                 madeUp("b", 100, 10*ms, 10*ms, 13*ms),
		"steady. WORSE: held_rate":      madeUp("b", 70, 10*ms, 10*ms, 10*ms),
		"WORSE: errors, wrong_verdicts": wrong,
	} {
		var text strings.Builder
		_ = must(Compare(before, after, 25)).WriteText(&text)
		says(t, text.String(), want)
	}
}

func TestResultVersion1(t *testing.T) {
	const path = "testdata/result-v1.json"
	r := must(ReadResult(path))
	var again bytes.Buffer
	if err := r.WriteJSON(&again); err != nil {
		t.Fatal(err)
	}
	stored := must(os.ReadFile(path))
	// Compression may differ between builds of Go.
	histograms := regexp.MustCompile(`"histogram":"[^"]*"`)
	if !bytes.Equal(histograms.ReplaceAll(stored, nil), histograms.ReplaceAll(again.Bytes(), nil)) {
		t.Errorf("a field was lost or renamed:\n%s", again.Bytes())
	}
	merged := must(merge(r))
	if merged.P99Ms != r.P99Ms || merged.Counts != r.Counts || merged.HeldRate != r.HeldRate || r.Sent == 0 {
		t.Error("the stored histograms do not give the stored figures")
	}
	for want, text := range map[string]string{
		"version 2, and this tesgate reads up to 1": `{"version":2,"phases":"other"}`,
		"it lacks its version":                      `{}`,
		"unexpected end of JSON":                    string(stored[:200]),
		"a histogram is damaged":                    strings.Replace(string(stored), `m":"HIST`, `m":"`, 1),
	} {
		_, err := ReadResult(writeFile(t, "bad.json", text))
		says(t, err.Error(), "bad.json", want)
	}
}
