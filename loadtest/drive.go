package loadtest

import (
	"context"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/rawhttp"
	"github.com/tesgate/tesgate/loadtest/internal/pace"
)

const (
	// shortestNap gathers the requests of a high rate into fewer wake-ups; longestNap bounds the wait for a stop.
	shortestNap     = 100 * time.Microsecond
	longestNap      = 50 * time.Millisecond
	maxQueue        = 1 << 20
	maxVerdictBytes = 1 << 20
)

// The causes of errors that have no HTTP status.
const (
	timedOut       = string(rawhttp.TimedOut)
	timedOutUnsent = "timed out before a connection was free"
	noConnection   = string(rawhttp.NoConnection)
	connectionLost = string(rawhttp.ConnectionLost)
)

// job is one request. Its times count from the start of the run.
type job struct {
	shot   *shot
	phase  int
	serial int64
	due    time.Duration
	// late is how long after due the pacer came to it: the generator's own part of the latency.
	late time.Duration
}

// driver sends jobs when they are due. One that finds no free connection waits, and its latency runs on.
type driver struct {
	recorder    *recorder
	timeout     time.Duration
	connections []*rawhttp.Conn
	queue       chan job
	start       time.Time
	// enough ends the run early; what is under way is still answered.
	enough atomic.Bool
}

// connect opens all connections before the clock starts.
func (d *driver) connect(ctx context.Context, gateway *apiclient.Client, n int) error {
	for i := range n {
		c := &rawhttp.Conn{Gateway: gateway, MaxBytes: maxVerdictBytes}
		if err := c.Open(ctx, time.Now().Add(10*time.Second)); err != nil {
			return fmt.Errorf("connection %d of %d: %w", i+1, n, err)
		}
		d.connections = append(d.connections, c)
	}
	return nil
}

func (d *driver) close() {
	for _, c := range d.connections {
		c.Close()
	}
}

// run returns when every job has its outcome. If the run was cut short, it says at what time.
func (d *driver) run(ctx context.Context, jobs iter.Seq[job]) (cut time.Duration) {
	var workers sync.WaitGroup
	for _, c := range d.connections {
		workers.Go(func() { d.work(ctx, c) })
	}
	defer workers.Wait()
	defer close(d.queue)
	sleeper := pace.NewSleeper()
	defer sleeper.Close()
	for j := range jobs {
		for {
			now := time.Since(d.start)
			if d.enough.Load() || ctx.Err() != nil {
				return max(min(now, j.due), time.Millisecond)
			}
			if j.late = now - j.due; j.late >= 0 {
				break
			}
			sleeper.Sleep(min(max(-j.late, shortestNap), longestNap))
		}
		d.recorder.expect(j.due)
		select {
		case d.queue <- j:
		default:
			d.recorder.record(j, outcome{cause: timedOutUnsent, ended: j.due + d.timeout})
		}
	}
	return 0
}

func (d *driver) work(ctx context.Context, c *rawhttp.Conn) {
	var scratch []byte
	for j := range d.queue {
		now := time.Now()
		o := outcome{cause: timedOutUnsent, began: now.Sub(d.start)}
		// A request that is sent gets a whole timeout of its own. With only what the queue left of it,
		// an overload would break one connection after another.
		if o.began < j.due+d.timeout {
			o.request = j.shot.load(&scratch, j.serial)
			o.cause = ""
			if err := c.Exchange(ctx, o.request, now, now.Add(d.timeout)); err != nil {
				o.cause = err.Error()
			}
		}
		o.ended = time.Since(d.start)
		if o.cause == "" {
			o.verdict, o.cause = j.shot.judge(o.request, c.Response.StatusCode(), c.Response.Body())
		} else if ctx.Err() != nil {
			continue // the interruption is not the gateway's error
		}
		d.recorder.record(j, o)
	}
}
