package loadtest

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func firstSentence(r *Result) string {
	sentence, _, _ := strings.Cut(strings.Join(strings.Fields(summary(r)), " "), ". ")
	return sentence
}

func TestAFrozenGatewayFailsWithoutAnyThreshold(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.stallAt(20, 2*time.Second)
		r := runAgainst(t, f, "phases: [{duration: 4s, rate: 50}]", Config{})
		if r.Passed || r.Errors != 0 || r.LongestSilenceS != 2 {
			t.Fatal(summary(r))
		}
		says(t, firstSentence(r), "The load test failed: the gateway froze")
	})
}

func TestAFreezeShowsThoughTheLatestRequestIsAnsweredFirst(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.stallAt(41, 2500*ms)
		stall := f.intercept
		f.intercept = func(w http.ResponseWriter, n int) bool {
			stall(w, n)
			time.Sleep(time.Duration(100-n) * time.Microsecond)
			return false
		}
		r := runAgainst(t, f, "stop_when_broken: true\nphases: [{duration: 10s, rate: 10}]", Config{Connections: 64})
		if r.Passed || r.LongestSilenceS != 2.5 {
			t.Fatal(r.LongestSilenceS, summary(r))
		}
	})
}

// The first release saved neither the longest silence nor the machine.
func TestAFreezeShowsInTheTimeLineOfAnOldResult(t *testing.T) {
	r := madeUp("a", 100, ms, 3*time.Second, 2*time.Second, ms, ms)
	r.LongestSilenceS = 0
	if err := r.Judge(Thresholds{}); err != nil {
		t.Fatal(err)
	}
	says(t, firstSentence(r), "The load test failed: the gateway froze")
}

func TestAGatewayThatDiesInARampFails(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		f.intercept = func(_ http.ResponseWriter, n int) bool {
			if n == 200 {
				f.die()
			}
			return false
		}
		r := runAgainst(t, f, ramp, Config{Connections: 1})
		if r.Passed {
			t.Fatal(summary(r))
		}
		says(t, firstSentence(r), "The load test failed: the gateway died")
	})
}

func TestRTS6IsMetOnlyByBothTests(t *testing.T) {
	withFake(t, func(t *testing.T, f *fake) {
		r := runAgainst(t, f, "phases: [{duration: 500ms, rate: 200}]", Config{Account: "A", RanBy: "Risk IT"})
		if r.Reserved != 100 || r.Released != 100 || r.ReservedContracts < 200_000 {
			t.Fatal(summary(r))
		}
		says(t, summary(r), "by Risk IT on")
		half := float64(r.ReservedContracts) / 2
		for want, peaks := range map[string]Thresholds{
			"Trade volume: not tested; that takes --peak-volume and reservations. This run alone does not meet": {
				Peak: 100,
			},
			"Messages: not tested":            {PeakVolume: half},
			"Both are met":                    {Peak: 100, PeakVolume: half},
			"does not show that: it reserved": {Peak: 100, PeakVolume: half + 1},
		} {
			if err := r.Judge(peaks); err != nil || r.Passed != (peaks.PeakVolume <= half) {
				t.Fatal(err, summary(r))
			}
			says(t, summary(r), want)
		}
	})
}
