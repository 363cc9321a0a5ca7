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
	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/trade"
)

const (
	wrongKept = 10
	// mostIntervals bounds a result's size: a run of over twenty minutes takes longer steps.
	mostIntervals = 1200
	// mostKeys bounds a count whose keys the server chooses.
	mostKeys = 100
	// smallLate is a lateness that any busy machine shows, and that decides no threshold worth setting.
	smallLate Millis = 5
	// shortestGap between answers is the least that shows in a silence, which is given in tenths of a second.
	shortestGap = 50 * time.Millisecond
	// full is the use from which cores or connections count as used up.
	full = 0.85

	unsent rawhttp.Failure = "timed out before a connection was free"
)

// outcome is how a job ended: with a verdict, or with the cause of an error.
type outcome struct {
	verdict      *verdict
	cause        rawhttp.Failure
	request      []byte
	began, ended time.Duration
}

// strain is what one interval asked of the generator.
type strain struct {
	// late and waited are sums over the requests that were due; busy is over those that were answered.
	late, waited, busy time.Duration
	// ownCores and gatewayCores are processor time over wall time.
	ownCores, gatewayCores float64
}

// recorder gathers outcomes into a result. A request counts in the interval in which it was due.
type recorder struct {
	step time.Duration
	// expected counts by interval the requests that the pacer has let go.
	expected []atomic.Int64

	// mu guards what follows, apart from the fields of the result that only one goroutine touches.
	mu     sync.Mutex
	result *Result
	late   Latency
	// quickest is the shortest round trip: what the gateway and the network take with no queue.
	quickest time.Duration
	// answered is when the gateway last answered, and unanswered when the first request since then was sent in vain.
	answered, unanswered time.Duration
	// gapFrom and gapTo are the ends of the latest gap between answers.
	gapFrom, gapTo time.Duration
	// held are the serial numbers of the reservations that the gateway may hold.
	held []int64
}

// begin lays out the time line.
func (r *recorder) begin(length, timeout time.Duration) {
	r.result.IntervalS = int(math.Ceil(length.Seconds() / mostIntervals))
	r.step = time.Duration(r.result.IntervalS) * time.Second
	r.quickest = math.MaxInt64
	n := (length+2*timeout)/r.step + 2
	r.expected = make([]atomic.Int64, n)
	r.result.Intervals = make([]Interval, n)
	for i := range r.result.Phases {
		r.result.Phases[i].Histogram = newHistogram(fineDigits)
	}
}

func (r *recorder) index(t time.Duration) int { return min(max(int(t/r.step), 0), len(r.expected)-1) }

// fault fails the run.
func (r *recorder) fault(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.result.Faults = append(r.result.Faults, progress.Plain(say(format, args...), 500))
}

func (r *recorder) record(j job, o outcome) {
	r.mu.Lock()
	defer r.mu.Unlock()
	phase := &r.result.Phases[j.phase]
	interval := &r.result.Intervals[r.index(j.due)]
	latency := o.ended - j.due
	slow := millis(latency) > r.result.Thresholds.holdingP99()
	if o.verdict != nil || slow || o.cause == rawhttp.TimedOut || o.cause == unsent {
		interval.record(latency)
		phase.record(latency)
	}
	r.late.record(j.late)
	interval.late += j.late
	interval.waited += latency
	counts := Counts{Due: 1}
	if o.cause != unsent && o.cause != rawhttp.NoConnection {
		counts.Sent = 1
		r.timeSilence(o)
		if j.shot.serial > 0 && (o.verdict == nil || o.verdict.Outcome == trade.Accept) {
			r.held = append(r.held, j.serial)
		}
	}
	if o.verdict == nil {
		counts.Errors = 1
		bump(r.result.ErrorCauses, string(o.cause))
	} else {
		ended := &r.result.Intervals[r.index(o.ended)]
		ended.Answered++
		ended.busy += o.ended - o.began
		r.quickest = min(r.quickest, o.ended-o.began)
		counts.WrongVerdicts = r.result.countVerdict(j.shot, o)
	}
	interval.Counts.add(counts)
	phase.Counts.add(counts)
}

// timeSilence counts a refusal as an answer: a gateway that sheds load is not frozen.
func (r *recorder) timeSilence(o outcome) {
	if o.cause == rawhttp.ConnectionLost {
		return
	}
	if o.ended-r.answered >= shortestGap {
		r.gapFrom, r.gapTo = r.answered, o.ended
	}
	// A gap is silence from when a request waited in it. The one that waited longest need not be answered first.
	since := max(r.gapFrom, cmp.Or(r.unanswered, o.began))
	r.result.LongestSilenceS = max(r.result.LongestSilenceS, tenths((r.gapTo - since).Seconds()))
	if o.cause == rawhttp.TimedOut {
		r.unanswered = since
	} else {
		r.answered = max(r.answered, o.ended)
		r.unanswered = 0
	}
}

func (r *Result) countVerdict(s *shot, o outcome) (wrong int64) {
	v := o.verdict
	r.Kinds[string(s.kind)]++
	bump(r.Refdata, v.Refdata)
	for _, reason := range v.Reasons {
		bump(r.Reasons, string(reason.Code))
	}
	switch v.Outcome {
	case trade.Reject:
		r.Rejected++
	case trade.Accept:
		r.Accepted++
		if s.serial > 0 {
			r.Reserved++
			r.ReservedContracts += s.contracts
		}
	}
	if v.wrong == "" {
		return 0
	}
	sent := o.request[s.body:]
	same := func(w WrongVerdict) bool { return bytes.Equal(w.Trade, sent) }
	if len(r.Wrong) < wrongKept && !slices.ContainsFunc(r.Wrong, same) {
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
func (r *recorder) broken(now time.Duration) bool {
	t := r.result.Thresholds
	end := r.index(now - seconds(float64(t.holdingP99())/1000))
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
	n := 0
	result.DurationS = length.Seconds()
	for i := range result.Intervals {
		interval := &result.Intervals[i]
		interval.settle()
		if result.span(i) > 0 || interval.Answered+interval.Due > 0 {
			n = i + 1
		}
	}
	result.Intervals = result.Intervals[:n]
	for i := range result.Phases {
		p := &result.Phases[i]
		p.DurationS = min(p.DurationS, result.DurationS-p.StartS)
		p.settle()
	}
	result.Phases = slices.DeleteFunc(result.Phases, func(p Phase) bool { return p.DurationS <= 0 && p.Due == 0 })
	r.late.settle()
	result.total()
}
