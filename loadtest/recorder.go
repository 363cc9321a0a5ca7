package loadtest

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/trade"
)

const (
	wrongKept = 10
	// mostIntervals bounds a result's size: a run of over twenty minutes takes longer steps.
	mostIntervals = 1200
	// mostKeys bounds a count whose keys the server chooses.
	mostKeys = 100
)

// outcome is how a job ended: with a verdict, or with the cause of an error.
type outcome struct {
	verdict      *verdict
	cause        string
	request      []byte
	began, ended time.Duration
}

// strain is what one interval asked of the generator.
type strain struct {
	// late and latency are sums over the requests that were due; busy and trips are over those that ended.
	late, latency, busy time.Duration
	trips               int64
	// ownCores and gatewayCores are processor time over wall time.
	ownCores, gatewayCores float64
}

// recorder gathers outcomes into a result. A request counts in the interval in which it was due.
type recorder struct {
	step time.Duration
	// expected counts by interval the requests that the pacer has let go.
	expected []atomic.Int64

	mu      sync.Mutex
	result  *Result
	late    Latency
	strains []strain
	// quickest is the shortest round trip: what the gateway and the network take with no queue.
	quickest time.Duration
	// answered is when the gateway last answered, and unanswered when the first request since then was sent in vain.
	answered, unanswered time.Duration
	// held are the serial numbers of the reservations that the gateway may hold.
	held []int64
}

func newRecorder(result *Result, length, timeout time.Duration) *recorder {
	result.IntervalS = int(math.Ceil(length.Seconds() / mostIntervals))
	r := &recorder{result: result, step: time.Duration(result.IntervalS) * time.Second, quickest: math.MaxInt64}
	n := (length+2*timeout)/r.step + 2
	r.expected, r.strains, result.Intervals = make([]atomic.Int64, n), make([]strain, n), make([]Interval, n)
	for i := range result.Phases {
		result.Phases[i].Histogram = newHistogram(fineDigits)
	}
	return r
}

func (r *recorder) index(t time.Duration) int { return min(max(int(t/r.step), 0), len(r.expected)-1) }

func (r *recorder) expect(due time.Duration) { r.expected[r.index(due)].Add(1) }

// update changes the result while the run is on.
func (r *recorder) update(change func(*Result)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(r.result)
}

func (r *recorder) record(j job, o outcome) {
	r.mu.Lock()
	defer r.mu.Unlock()
	due, ended, latency := r.index(j.due), r.index(o.ended), o.ended-j.due
	interval, counts := &r.result.Intervals[due], Counts{Due: 1}
	if o.cause != timedOutUnsent && o.cause != noConnection {
		counts.Sent = 1
	}
	slow := milliseconds(latency) > r.result.Thresholds.holdingP99()
	if o.verdict != nil || slow || o.cause == timedOut || o.cause == timedOutUnsent {
		interval.record(latency)
		r.result.Phases[j.phase].record(latency)
	}
	r.timeSilence(o)
	mayBeHeld := counts.Sent == 1 && (o.verdict == nil || o.verdict.outcome == trade.Accept)
	if j.shot.serial > 0 && mayBeHeld {
		r.held = append(r.held, j.serial)
	}
	r.late.record(j.late)
	r.strains[due].late += j.late
	r.strains[due].latency += latency
	if o.verdict == nil {
		counts.Errors = 1
		bump(r.result.ErrorCauses, o.cause)
	} else {
		r.result.Intervals[ended].Answered++
		r.strains[ended].busy += o.ended - o.began
		r.strains[ended].trips++
		r.quickest = min(r.quickest, o.ended-o.began)
		counts.WrongVerdicts = r.result.countVerdict(j.shot, o)
	}
	interval.Counts.add(counts)
	r.result.Phases[j.phase].Counts.add(counts)
}

// timeSilence counts a refusal as an answer: a gateway that sheds load is not frozen.
func (r *recorder) timeSilence(o outcome) {
	if o.cause == timedOutUnsent || o.cause == noConnection || o.cause == connectionLost {
		return
	}
	since := max(r.answered, cmp.Or(r.unanswered, o.began))
	r.result.LongestSilenceS = max(r.result.LongestSilenceS, tenths((o.ended - since).Seconds()))
	if o.cause == timedOut {
		r.unanswered = since
		return
	}
	r.answered = max(r.answered, o.ended)
	r.unanswered = 0
}

func (r *Result) countVerdict(s *shot, o outcome) (wrong int64) {
	v := o.verdict
	r.Kinds[string(s.kind)]++
	bump(r.Refdata, v.refdata)
	for _, code := range v.reasons {
		bump(r.Reasons, string(code))
	}
	switch v.outcome {
	case trade.Reject:
		r.Rejected++
	case trade.Accept:
		if r.Accepted++; s.serial > 0 {
			r.Reserved++
			r.ReservedContracts += s.contracts
		}
	}
	if v.wrong == "" {
		return 0
	}
	if sent := o.request[s.body:]; len(r.Wrong) < wrongKept && !slices.ContainsFunc(r.Wrong, func(w WrongVerdict) bool { return bytes.Equal(w.Trade, sent) }) {
		r.Wrong = append(r.Wrong, WrongVerdict{bytes.Clone(sent), s.expect.String(), v.wrong})
	}
	return 1
}

func bump(counts map[string]int64, key string) {
	if n, known := counts[key]; known {
		counts[key] = n + 1
	} else if len(counts) < mostKeys {
		counts[progress.Plain(key, 80)]++
	} else {
		counts["others"]++
	}
}

// broken reports whether holdSeconds of intervals in a row, long enough ago to tell, missed the thresholds.
func (r *recorder) broken(now time.Duration, t Thresholds) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	end := r.index(now - time.Duration(t.holdingP99()*float64(time.Millisecond)))
	start := end - (holdSeconds+r.result.IntervalS-1)/r.result.IntervalS
	for i := max(start, 0); i < end; i++ {
		interval, expected := r.result.Intervals[i], r.expected[i].Load()
		interval.settle()
		if waiting := expected - interval.Due; waiting*100 <= expected && t.holds(interval) {
			return false
		}
	}
	return start >= 0
}

// finish completes the result of a run that lasted for length.
func (r *recorder) finish(length time.Duration) {
	result := r.result
	result.DurationS = length.Seconds()
	n := len(result.Intervals)
	for n > 0 && result.span(n-1) == 0 && result.Intervals[n-1].Answered == 0 && result.Intervals[n-1].Due == 0 {
		n--
	}
	result.Intervals = result.Intervals[:n]
	for i := range result.Intervals {
		result.Intervals[i].settle()
	}
	for i := range result.Phases {
		p := &result.Phases[i]
		p.DurationS = min(p.DurationS, result.DurationS-p.StartS)
		p.settle()
	}
	result.Phases = slices.DeleteFunc(result.Phases, func(p Phase) bool { return p.DurationS <= 0 && p.Due == 0 })
	r.late.settle()
}
