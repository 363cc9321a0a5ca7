package gateway

import (
	"cmp"
	"errors"
	"net/http"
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
	// lanes has an element for each heavy request at work.
	lanes chan struct{}
}

func newCapacity(maxConnections int) (*capacity, error) {
	if maxConnections < 0 {
		return nil, errors.New("the most connections cannot be negative")
	}
	return &capacity{
		maxConnections:  cmp.Or(maxConnections, defaultMaxConnections),
		maxBuffered:     512 << 20,
		maxQueued:       256,
		transferTimeout: 10 * time.Second,
		idleTimeout:     2 * time.Minute,
		queueTimeout:    5 * time.Second,
		shutdownTimeout: 20 * time.Second,
		evictAfter:      time.Second,
		// Heavy work leaves a core to the single checks. Two lanes at least, so that one long export does not stop all batches.
		lanes: make(chan struct{}, max(2, runtime.GOMAXPROCS(0)-1)),
	}, nil
}

// maxReply leaves half of the memory for large requests to the others.
func (p *capacity) maxReply() int64 { return p.maxBuffered / 2 }

// enterLane waits for a turn at heavy work. It reports false if the queue is too long or too slow.
func (p *capacity) enterLane() bool {
	defer p.queued.Add(-1)
	if p.queued.Add(1) > p.maxQueued {
		return false
	}
	select {
	case p.lanes <- struct{}{}:
		return true
	case <-time.After(p.queueTimeout):
		return false
	}
}

func (p *capacity) leaveLane() { <-p.lanes }

// shed turns a request away before it has had any effect.
func (g *Gateway) shed(c *call, why string) {
	g.metrics.shed.Add(1)
	c.http.Response.Header.Set("Retry-After", "1")
	c.fail(http.StatusServiceUnavailable, codeOverloaded, "%s; nothing was done, so send the request again", why)
}
