// Package batch lets concurrent callers share one trip to a store: group commit, and its like for reads.
package batch

import (
	"errors"
	"runtime"
	"sync"
	"time"
)

// ErrClosed is the answer of a queue that was closed.
var ErrClosed = errors.New("the store is closed")

const (
	// maxItems bounds the work, and so the time, of one trip.
	maxItems = 512
	// minToLinger is the fewest callers at once for whom a trip lingers.
	minToLinger = 16
)

// Queue hands whatever gathered during one trip to the next. A lone caller waits for nobody.
type Queue[T any] struct {
	// Before, if set, is called ahead of each trip, whose batch still takes items meanwhile.
	Before func()

	run    func([]T) error
	linger time.Duration

	mu sync.Mutex
	// urgent trips go before those that are waiting.
	urgent, waiting []*trip[T]
	// gathered, unless nil, is closed once the next trip has so many items as are expected.
	gathered chan struct{}
	expected int
	busy     bool
	closed   bool
	worker   sync.WaitGroup
}

type trip[T any] struct {
	items []T
	err   error
	done  chan struct{}
}

// New returns a queue that calls run with one batch at a time.
// Under load, it waits up to linger between two trips, and never longer than the first of them took.
func New[T any](run func([]T) error, linger time.Duration) *Queue[T] {
	return &Queue[T]{run: run, linger: linger}
}

// Do returns once the item's batch has run, with the error of the batch.
func (q *Queue[T]) Do(item T) error { return q.join(&q.waiting, item) }

// DoFirst is Do ahead of all who wait, in a batch that has only urgent items.
func (q *Queue[T]) DoFirst(item T) error { return q.join(&q.urgent, item) }

func (q *Queue[T]) join(line *[]*trip[T], item T) error {
	q.mu.Lock()
	if q.closed {
		q.mu.Unlock()
		return ErrClosed
	}
	if len(*line) == 0 || len((*line)[len(*line)-1].items) == maxItems {
		*line = append(*line, &trip[T]{items: make([]T, 0, 32), done: make(chan struct{})})
	}
	t := (*line)[len(*line)-1]
	t.items = append(t.items, item)
	if q.gathered != nil && (len(t.items) >= q.expected || line == &q.urgent) {
		close(q.gathered)
		q.gathered = nil
	}
	if !q.busy {
		q.busy = true
		q.worker.Go(q.work)
	}
	q.mu.Unlock()
	<-t.done
	return t.err
}

func (q *Queue[T]) work() {
	// Callers that are ready to run get to join the first trip.
	runtime.Gosched()
	for q.hasWork() {
		if q.Before != nil {
			q.Before()
		}
		t := q.next()
		began := time.Now()
		t.err = q.run(t.items)
		if t.err != nil {
			q.fail(t.err)
		}
		gathered := q.expect(len(t.items))
		close(t.done)
		if gathered != nil {
			select {
			case <-gathered:
			case <-time.After(min(time.Since(began), q.linger)):
			}
		}
	}
}

// expect returns what to wait for, or nil. Callers who have just been answered tend to come straight back.
// Left alone, they split into two halves that take turns, and pay for two trips where one would do.
func (q *Queue[T]) expect(answered int) <-chan struct{} {
	q.mu.Lock()
	defer q.mu.Unlock()
	queued := 0
	if len(q.waiting) > 0 {
		queued = len(q.waiting[0].items)
	}
	q.gathered = nil
	q.expected = min(answered+queued, maxItems)
	if q.linger > 0 && len(q.urgent) == 0 && q.expected >= minToLinger && queued < q.expected {
		q.gathered = make(chan struct{})
	}
	return q.gathered
}

func (q *Queue[T]) hasWork() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.busy = len(q.urgent)+len(q.waiting) > 0
	return q.busy
}

func (q *Queue[T]) next() *trip[T] {
	q.mu.Lock()
	defer q.mu.Unlock()
	line := &q.waiting
	if len(q.urgent) > 0 {
		line = &q.urgent
	}
	t := (*line)[0]
	(*line)[0] = nil
	*line = (*line)[1:]
	return t
}

// fail spares those who queued behind a trip that timed out from waiting through another.
// Urgent items get their own try: a store may take them when it refuses the rest.
func (q *Queue[T]) fail(err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, t := range q.waiting {
		t.err = err
		close(t.done)
	}
	q.waiting = nil
}

// Close finishes what is queued and refuses the rest.
func (q *Queue[T]) Close() {
	q.mu.Lock()
	q.closed = true
	q.mu.Unlock()
	q.worker.Wait()
}
