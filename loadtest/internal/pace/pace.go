// Package pace says when each request is due, and wakes the sender on time.
package pace

import (
	"iter"
	"math"
	"time"
)

// Segment is a span over which the rate, in requests a second, moves evenly from From to To.
type Segment struct {
	Duration time.Duration
	From, To float64
}

// Due yields each request's segment and its time from the start. It depends on no clock and on no answer.
func Due(segments []Segment) iter.Seq2[int, time.Duration] {
	return func(yield func(int, time.Duration) bool) {
		var start time.Duration
		// A request stands in the middle of its slot, so that rounding never moves one across a second.
		n := 0.5
		for i, s := range segments {
			seconds := s.Duration.Seconds()
			total, slope := (s.From+s.To)/2*seconds, (s.To-s.From)/seconds
			for ; n < total; n++ {
				// The root of From·t + slope·t²/2 = n, in the form that also holds for a slope of 0.
				t := 2 * n / (s.From + math.Sqrt(max(0, s.From*s.From+2*slope*n)))
				if n == 0 {
					t = 0
				}
				if !yield(i, start+min(time.Duration(t*float64(time.Second)), s.Duration-1)) {
					return
				}
			}
			n, start = n-total, start+s.Duration
		}
	}
}
