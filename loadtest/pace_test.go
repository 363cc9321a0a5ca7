package loadtest

import (
	"slices"
	"testing"
	"time"
)

func TestEachSecondGetsItsRate(t *testing.T) {
	const s = time.Second
	segments := phases{
		{Duration: 2 * s, Rate: 1000}, {Duration: s}, {Duration: 2 * s, RateTo: new(400.0)},
		{Duration: 2 * s, Rate: 400, RateTo: new(0.0)}, {Duration: 2 * s, Rate: 0.5},
	}
	perSecond, perSegment := make([]int, 9), make([]int, len(segments))
	var last time.Duration
	for segment, due := range segments.due() {
		if due < last {
			t.Fatalf("%v comes after %v", due, last)
		}
		last = due
		perSecond[due/time.Second]++
		perSegment[segment]++
	}
	if want := []int{1000, 1000, 0, 100, 300, 300, 100, 0, 1}; !slices.Equal(perSecond, want) {
		t.Errorf("by second %v, want %v", perSecond, want)
	}
	if want := []int{2000, 0, 400, 400, 1}; !slices.Equal(perSegment, want) {
		t.Errorf("by segment %v, want %v", perSegment, want)
	}
}

func TestASleeperNeverWakesEarly(t *testing.T) {
	sleep, stop := newSleeper()
	defer stop()
	for _, d := range []time.Duration{-1, 0, 1, 100 * time.Microsecond, 20 * time.Millisecond} {
		start := time.Now()
		sleep(d)
		if time.Since(start) < d {
			t.Errorf("woke before %v", d)
		}
	}
}
