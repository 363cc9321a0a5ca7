package pace

import (
	"slices"
	"testing"
	"time"
)

func TestEachSecondGetsItsRate(t *testing.T) {
	segments := []Segment{{2 * time.Second, 1000, 1000}, {time.Second, 0, 0}, {2 * time.Second, 0, 400}, {2 * time.Second, 400, 0}, {2 * time.Second, 0.5, 0.5}}
	perSecond, perSegment := make([]int, 9), make([]int, len(segments))
	var last time.Duration
	for segment, due := range Due(segments) {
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
	s := NewSleeper()
	defer s.Close()
	for _, d := range []time.Duration{-1, 0, 1, 100 * time.Microsecond, 20 * time.Millisecond} {
		start := time.Now()
		if s.Sleep(d); time.Since(start) < d {
			t.Errorf("woke before %v", d)
		}
	}
}
