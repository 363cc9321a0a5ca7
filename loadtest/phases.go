package loadtest

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// phaseSpec is a span over which the rate, in requests a second, moves evenly from Rate to RateTo.
type phaseSpec struct {
	Name     string
	Clock    clockSpan
	Duration time.Duration
	Rate     float64
	RateTo   *float64 `yaml:"rate_to"`
	Swap     bool
}

func (p phaseSpec) endRate() float64 { return *cmp.Or(p.RateTo, &p.Rate) }

// clockSpan is a part of the trading day, in Frankfurt time.
type clockSpan struct{ from, to time.Duration }

// usualClock lies inside nearly every window, and before every last-day close.
var usualClock = clockSpan{10 * time.Hour, 11 * time.Hour}

// UnmarshalYAML reads 11:45-12:00, or a single time.
func (c *clockSpan) UnmarshalYAML(node *yaml.Node) error {
	ends := strings.SplitN(strings.ReplaceAll(node.Value, "–", "-"), "-", 2)
	start, errFrom := time.Parse("15:04", strings.TrimSpace(ends[0]))
	end, errTo := time.Parse("15:04", strings.TrimSpace(ends[len(ends)-1]))
	if errFrom != nil || errTo != nil || end.Before(start) {
		return fmt.Errorf("line %d: clock %q is not a span of the day such as 11:45-12:00", node.Line, node.Value)
	}
	midnight := start.Truncate(24 * time.Hour)
	*c = clockSpan{start.Sub(midnight), max(end.Sub(midnight), start.Sub(midnight)+time.Second)}
	return nil
}

type phases []phaseSpec

func (all phases) topRate() (top float64) {
	for _, p := range all {
		top = max(top, p.Rate, p.endRate())
	}
	return top
}

func (all phases) length() (total time.Duration) {
	for _, p := range all {
		total += p.Duration
	}
	return total
}

// scaled keeps the shape of the phases, with rate as their highest and length as their sum. Zero changes nothing.
func (all phases) scaled(rate float64, length time.Duration) phases {
	top, total := all.topRate(), all.length()
	rate, length = cmp.Or(rate, top), cmp.Or(length, total)
	all = slices.Clone(all)
	for i := range all {
		p := &all[i]
		p.Rate, p.RateTo = p.Rate*rate/top, new(p.endRate()*rate/top)
		p.Duration = time.Duration(float64(p.Duration) * (float64(length) / float64(total)))
	}
	all[len(all)-1].Duration += length - all.length()
	return all
}

// due yields each request's phase and its time from the start. It depends on no clock and on no answer.
func (all phases) due() iter.Seq2[int, time.Duration] {
	return func(yield func(int, time.Duration) bool) {
		var start time.Duration
		// A request stands in the middle of its slot, so that rounding never moves one across a second.
		n := 0.5
		for i, p := range all {
			total := (p.Rate + p.endRate()) / 2 * p.Duration.Seconds()
			slope := (p.endRate() - p.Rate) / p.Duration.Seconds()
			for ; n < total; n++ {
				// The root of Rate·t + slope·t²/2 = n, in the form that also holds for a slope of 0.
				t := 2 * n / cmp.Or(p.Rate+math.Sqrt(max(0, p.Rate*p.Rate+2*slope*n)), 1)
				if !yield(i, start+min(seconds(t), p.Duration-1)) {
					return
				}
			}
			n, start = n-total, start+p.Duration
		}
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
