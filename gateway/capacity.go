package gateway

import (
	"cmp"
	"runtime"
	"sync/atomic"
	"time"
)

const (
	maxHeader = 8 << 10
	// smallBody is the largest body that never queues, and that counts against no budget.
	smallBody = 32 << 10
	// slowestRate is the bytes a second that a large request or reply must keep up.
	slowestRate = 64 << 10

	defaultMaxConnections = 4096
	// maxSurplus is how many connections beyond the limit are told so at one time.
	maxSurplus     = 256
	surplusTimeout = 2 * time.Second
	lingerTimeout  = 2 * time.Second
)

// capacity is how much the gateway takes on, and how much of that is in use.
//
// A single check is never queued or shed: refusing it would cost as much as answering it, and each connection has
// one at most. What is bounded is the connections, and the heavy work that single checks would wait behind.
type capacity struct {
	maxConnections int
	// maxBuffered bounds the bytes of large requests and replies that are under way.
	maxBuffered int64
	maxQueued   int64

	transferTimeout, idleTimeout, queueTimeout, shutdownTimeout time.Duration
	// evictAfter is how long a client may do nothing before a newcomer to a full gateway takes its place.
	evictAfter time.Duration

	connections, buffered, queued atomic.Int64
	// bulk has an element for each request with a large body that is at work, and heavy for each other costly one.
	// They are apart so that a list or a typed line never waits for a blotter.
	bulk, heavy workers
}

func newCapacity(maxConnections int) *capacity {
	return &capacity{
		maxConnections:  cmp.Or(maxConnections, defaultMaxConnections),
		maxBuffered:     512 << 20,
		maxQueued:       256,
		transferTimeout: 10 * time.Second,
		idleTimeout:     2 * time.Minute,
		queueTimeout:    5 * time.Second,
		shutdownTimeout: 20 * time.Second,
		evictAfter:      time.Second,
		// Large bodies leave a core to the single checks.
		bulk: make(workers, max(1, runtime.GOMAXPROCS(0)-1)),
		// Two at least, so that one long export does not stop all lists.
		heavy: make(workers, max(2, runtime.GOMAXPROCS(0)-1)),
	}
}

// workers bounds the requests of one kind that are at work.
type workers chan struct{}

// inTurn does the work once one of the workers is free, or sheds it if the queue is too long or too slow.
func (p *capacity) inTurn(w workers, work func() error) error {
	entered := false
	if p.queued.Add(1) <= p.maxQueued {
		select {
		case w <- struct{}{}:
			entered = true
		case <-time.After(p.queueTimeout):
		}
	}
	p.queued.Add(-1)
	if !entered {
		return shed("too many large requests are waiting")
	}
	defer func() { <-w }()
	// This thread may be the one that polled the network, and Go would take 10 ms to notice that none does now.
	// Yielding wakes another.
	runtime.Gosched()
	return work()
}
