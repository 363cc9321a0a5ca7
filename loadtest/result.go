package loadtest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

const (
	resultVersion  = 1
	maxResultBytes = 64 << 20
)

// Result is what a run measured, or several runs merged. Times called _s count seconds from Started.
type Result struct {
	// Version is that of this format.
	Version int `json:"version"`
	// Passed and Failures are the outcome under Thresholds.
	Passed   bool     `json:"passed"`
	Failures []string `json:"failures"`
	// Notes say what a reader must know to trust the figures.
	Notes []string `json:"notes"`

	Scenario    string     `json:"scenario"`
	URL         string     `json:"url"`
	Day         trade.Date `json:"day,omitzero"`
	Started     time.Time  `json:"started"`
	DurationS   float64    `json:"duration_s"`
	Interrupted bool       `json:"interrupted,omitzero"`
	// Build is the gateway's version, as its metrics give it.
	Build string `json:"build,omitzero"`
	// Rehearsal marks a gateway that was started for the run, and so is not the one that the firm trades through.
	Rehearsal bool `json:"rehearsal,omitzero"`
	// LongestSilenceS is the longest that requests waited with no answer to any of them.
	LongestSilenceS float64 `json:"longest_silence_s,omitzero"`
	// Ramp marks a run that seeks the breaking point, whose thresholds say where that is.
	Ramp bool `json:"ramp,omitzero"`

	Counts
	Latency
	// Rate is verdicts a second over the whole run.
	Rate float64 `json:"rate"`
	// HeldRate is the highest rate that was served within the thresholds for three seconds on end.
	HeldRate   float64    `json:"held_rate"`
	Thresholds Thresholds `json:"thresholds"`
	// Headroom is HeldRate divided by the peak of Thresholds.
	Headroom float64 `json:"headroom,omitzero"`
	// GeneratorBound says that the figures show the generator's limit, not the gateway's.
	GeneratorBound bool `json:"generator_bound"`

	Accepted      int64 `json:"accepted"`
	Rejected      int64 `json:"rejected"`
	Reserved      int64 `json:"reserved"`
	MarketUpdates int64 `json:"market_updates"`
	// ReservedContracts are those of the reservations, with every leg and hedge. Released counts the reservations
	// that were given back after the run.
	ReservedContracts int64 `json:"reserved_contracts,omitzero"`
	Released          int64 `json:"released,omitzero"`
	// Kinds, Reasons and Refdata count verdicts by kind of trade, by reason code and by version of the reference data.
	Kinds       map[string]int64 `json:"kinds"`
	Reasons     map[string]int64 `json:"reasons"`
	Refdata     map[string]int64 `json:"refdata"`
	ErrorCauses map[string]int64 `json:"error_causes"`
	// Wrong holds the first few wrong verdicts.
	Wrong []WrongVerdict `json:"wrong,omitempty"`
	// SwapsS are the times at which the reference data was swapped.
	SwapsS []float64 `json:"swaps_s,omitempty"`
	// Faults are the swaps and market updates that failed.
	Faults []string `json:"faults,omitempty"`

	// GatewayCPUMicros is the gateway's processor time per request, which holds only if nobody else was using it.
	GatewayCPUMicros float64 `json:"gateway_cpu_us_per_request,omitzero"`
	// MemoryGrowthPercent is that of the gateway's median resident memory, from the run's second fifth to its last.
	MemoryGrowthPercent *float64       `json:"memory_growth_percent,omitzero"`
	Memory              []MemorySample `json:"memory,omitempty"`

	Generators []Generator `json:"generators"`
	Phases     []Phase     `json:"phases"`
	IntervalS  int         `json:"interval_s"`
	Intervals  []Interval  `json:"intervals"`
}

// Counts are of the requests that fell due in a span of time.
type Counts struct {
	Due int64 `json:"due"`
	// Sent is less than Due by the requests that timed out in the queue or found no connection.
	Sent int64 `json:"sent"`
	// Errors are the requests that got no verdict, sent or not.
	Errors        int64 `json:"errors"`
	WrongVerdicts int64 `json:"wrong_verdicts"`
}

func (c *Counts) add(other Counts) {
	c.Due += other.Due
	c.Sent += other.Sent
	c.Errors += other.Errors
	c.WrongVerdicts += other.WrongVerdicts
}

// Phase is one phase of the scenario.
type Phase struct {
	Name      string  `json:"name"`
	StartS    float64 `json:"start_s"`
	DurationS float64 `json:"duration_s"`
	Counts
	Latency
}

// Interval is one step of the run's time line.
type Interval struct {
	Counts
	Latency
	// Answered counts the verdicts that arrived in the interval, whenever they were due.
	Answered int64 `json:"answered"`
	strain
}

// Generator is one run of the load generator, and how it bore the load itself.
type Generator struct {
	ID          string `json:"id"`
	Seed        uint64 `json:"seed"`
	Connections int    `json:"connections"`
	Cores       int    `json:"cores"`
	// Program is its version, Machine where it ran, and RanBy who ran it.
	Program string `json:"program,omitzero"`
	Machine string `json:"machine,omitzero"`
	RanBy   string `json:"ran_by,omitzero"`
	// CPUMicros is its own processor time per request.
	CPUMicros float64 `json:"cpu_us_per_request,omitzero"`
	// LateP99Ms is how long after their due time it came to its requests.
	LateP99Ms Millis `json:"late_p99_ms"`
	// Bottleneck says why it, and not the gateway, was the limit.
	Bottleneck string `json:"bottleneck,omitzero"`
}

// WrongVerdict is a trade that did not get the verdict it was built for.
type WrongVerdict struct {
	Trade    json.RawMessage `json:"trade"`
	Expected string          `json:"expected"`
	Got      string          `json:"got"`
}

// MemorySample is the gateway's resident memory at one time.
type MemorySample struct {
	AtS   float64 `json:"at_s"`
	Bytes int64   `json:"bytes"`
}

func newResult(scenario, url string) *Result {
	return &Result{
		Version: resultVersion, Scenario: scenario, URL: url, Notes: []string{}, Kinds: map[string]int64{},
		Reasons: map[string]int64{}, Refdata: map[string]int64{}, ErrorCauses: map[string]int64{},
	}
}

// note adds those that are neither empty nor there already.
func (r *Result) note(texts ...string) {
	for _, text := range texts {
		if text != "" && !slices.Contains(r.Notes, text) {
			r.Notes = append(r.Notes, text)
		}
	}
}

// WriteJSON writes the result as one object on one line.
func (r *Result) WriteJSON(w io.Writer) error { return json.NewEncoder(w).Encode(r) }

// ReadResult reads a file that WriteJSON wrote.
func ReadResult(path string) (*Result, error) {
	data, err := readText(path, maxResultBytes)
	if err != nil {
		return nil, err
	}
	var r Result
	err = json.Unmarshal(data, &r)
	switch longest := maxDuration.Seconds(); {
	case r.Version > resultVersion:
		return nil, fmt.Errorf("%s: the result has version %d, and this tesgate reads up to %d",
			path, r.Version, resultVersion)
	case err != nil:
	case r.Version < 1 || r.IntervalS < 1 || len(r.Generators) == 0 || len(r.Phases) == 0 || r.Started.IsZero():
		err = errors.New("it lacks its version, start, generators, phases or time line")
	case r.DurationS <= 0 || r.DurationS > 2*longest || float64(r.IntervalS) > longest:
		err = errors.New("its duration is out of range")
	}
	if err := cmp.Or(err, r.Thresholds.check()); err != nil {
		return nil, fmt.Errorf("%s is not the result of a load test: %w", path, err)
	}
	return &r, nil
}

// span returns how many seconds of interval i lie within the run.
func (r *Result) span(i int) float64 {
	return max(0, min(float64(r.IntervalS), r.DurationS-float64(i*r.IntervalS)))
}
