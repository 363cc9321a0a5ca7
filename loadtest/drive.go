package loadtest

import (
	"context"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/rawhttp"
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

// drive sends jobs when they are due. One that finds no free connection waits, and its latency runs on.
// It returns when every job has its outcome. If the run was cut short, it says at what time.
func (r *run) drive(ctx context.Context, connections []rawhttp.Conn) (cut time.Duration) {
	queue := make(chan job, min(r.waiting+1024, maxQueue))
	var workers sync.WaitGroup
	for i := range connections {
		workers.Go(func() { r.work(ctx, &connections[i], queue) })
	}
	defer workers.Wait()
	defer close(queue)
	for j := range r.jobs {
		for {
			now := time.Since(r.start)
			if r.enough.Load() || ctx.Err() != nil {
				return max(min(now, j.due), time.Millisecond)
			}
			j.late = now - j.due
			if j.late >= 0 {
				break
			}
			r.sleep(min(max(-j.late, shortestNap), longestNap))
		}
		r.expected[r.index(j.due)].Add(1)
		select {
		case queue <- j:
		default:
			r.record(j, outcome{cause: unsent, ended: j.due + r.Timeout})
		}
	}
	return 0
}

func (r *run) work(ctx context.Context, c *rawhttp.Conn, queue <-chan job) {
	var scratch []byte
	for j := range queue {
		now := time.Now()
		o := outcome{cause: unsent, began: now.Sub(r.start)}
		// A request that is sent gets a whole timeout of its own. With only what the queue left of it,
		// an overload would break one connection after another.
		if o.began < j.due+r.Timeout {
			o.request = j.shot.load(&scratch, j.serial)
			o.cause = c.Exchange(ctx, o.request, now, now.Add(r.Timeout))
		}
		o.ended = time.Since(r.start)
		if o.cause == "" {
			o.verdict, o.cause = j.shot.judge(o.request, c.Response.StatusCode(), c.Response.Body())
		} else if ctx.Err() != nil {
			continue // the interruption is not the gateway's error
		}
		r.record(j, o)
	}
}
