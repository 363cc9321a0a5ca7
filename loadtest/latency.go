package loadtest

import (
	"errors"
	"fmt"
	"time"

	hdr "github.com/HdrHistogram/hdrhistogram-go"
	"go.yaml.in/yaml/v3"
)

// Millis is a time in milliseconds.
type Millis float64

func millis(d time.Duration) Millis { return Millis(d) / Millis(time.Millisecond) }

func (ms Millis) String() string {
	if ms >= 1000 {
		return figure(float64(ms)/1000) + " s"
	}
	return figure(float64(ms)) + " ms"
}

// UnmarshalYAML reads a duration, such as 20ms.
func (ms *Millis) UnmarshalYAML(node *yaml.Node) error {
	var d time.Duration
	err := node.Decode(&d)
	*ms = millis(d)
	return err
}

// Latency is the time from when a request was due until its verdict came or it failed.
// A refusal that comes within the p99 threshold is left out, so that it cannot flatter the figures.
type Latency struct {
	P50Ms  Millis `json:"p50_ms"`
	P90Ms  Millis `json:"p90_ms"`
	P99Ms  Millis `json:"p99_ms"`
	P999Ms Millis `json:"p999_ms"`
	MaxMs  Millis `json:"max_ms"`
	// Histogram holds microseconds. In JSON it is HdrHistogram's compressed V2 form.
	Histogram histogram `json:"histogram,omitzero"`
}

const (
	longestLatency = 24 * time.Hour
	// Phases keep three significant digits; the many intervals keep two.
	fineDigits, coarseDigits = 3, 2
)

type histogram struct{ h *hdr.PackedHistogram }

func newHistogram(digits int) histogram {
	return histogram{hdr.NewPacked(1, longestLatency.Microseconds(), digits)}
}

func (h histogram) MarshalText() ([]byte, error) { return h.h.EncodeV2() }

func (h *histogram) UnmarshalText(text []byte) (err error) {
	h.h, err = hdr.DecodePacked(text)
	if err != nil {
		return fmt.Errorf("a histogram is damaged: %w", err)
	}
	if h.h.Max() > 2*longestLatency.Microseconds() {
		return errors.New("a histogram is out of range")
	}
	return nil
}

func (h histogram) total() int64 {
	if h.h == nil {
		return 0
	}
	return h.h.TotalCount()
}

func (h histogram) at(percentile float64) Millis {
	if h.total() == 0 {
		return 0
	}
	return Millis(h.h.ValueAtPercentile(percentile)) / 1000
}

func (l *Latency) record(d time.Duration) {
	if l.Histogram.h == nil {
		l.Histogram = newHistogram(coarseDigits)
	}
	_ = l.Histogram.h.RecordValue(min(max(d, 0), longestLatency).Microseconds()) // in range
}

// add never shares other's histogram.
func (l *Latency) add(other Latency) {
	if from := other.Histogram.h; from != nil && l.Histogram.h == nil {
		l.Histogram.h = from.Clone()
	} else if from != nil {
		l.Histogram.h.Merge(from)
	}
	l.settle()
}

// settle works out the percentiles.
func (l *Latency) settle() {
	h := l.Histogram
	l.P50Ms, l.P90Ms, l.P99Ms, l.P999Ms, l.MaxMs = h.at(50), h.at(90), h.at(99), h.at(99.9), h.at(100)
}
