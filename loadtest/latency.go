package loadtest

import (
	"errors"
	"fmt"
	"time"

	hdr "github.com/HdrHistogram/hdrhistogram-go"
)

// Latency is the time from when a request was due until its verdict came or it failed.
// A refusal that comes within the p99 threshold is left out, so that it cannot flatter the figures.
type Latency struct {
	P50Ms  float64 `json:"p50_ms"`
	P90Ms  float64 `json:"p90_ms"`
	P99Ms  float64 `json:"p99_ms"`
	P999Ms float64 `json:"p999_ms"`
	MaxMs  float64 `json:"max_ms"`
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
	if h.h, err = hdr.DecodePacked(text); err != nil {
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

// at returns a percentile in milliseconds.
func (h histogram) at(percentile float64) float64 {
	if h.total() == 0 {
		return 0
	}
	return float64(h.h.ValueAtPercentile(percentile)) / 1000
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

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
