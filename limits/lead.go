package limits

import (
	"context"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/wait"
)

const (
	// leaseTerm is how long a gateway that dies keeps its duties from the others.
	leaseTerm = 3 * time.Second
	// A gateway stops its work leaseMargin before its lease ends, and tries to prolong that every leaseEvery.
	leaseMargin = time.Second
	leaseEvery  = 400 * time.Millisecond
)

// Lead runs work while this gateway holds the lease for a duty, which one of those that ask for it does at a time.
// The work starts with the state current, and its context ends before another gateway can get the lease.
// If it returns by itself, it is run again a second later. Lead returns once ctx and the work have ended.
func (b *Book) Lead(ctx context.Context, duty string, work func(context.Context)) {
	for ctx.Err() == nil {
		asked := time.Now()
		if !b.holdsLease(duty, leaseTerm) || b.current() != nil {
			_ = wait.For(ctx, leaseEvery)
			continue
		}
		b.lead(ctx, duty, asked, work)
		_ = wait.For(ctx, time.Second)
	}
	b.holdsLease(duty, 0)
}

func (b *Book) lead(ctx context.Context, duty string, since time.Time, work func(context.Context)) {
	var prolonging sync.WaitGroup
	defer prolonging.Wait()
	ctx, end := context.WithCancel(ctx)
	defer end()
	left := func(asked time.Time) time.Duration { return leaseTerm - leaseMargin - time.Since(asked) }
	if b.redis != nil {
		expiry := time.AfterFunc(left(since), end)
		defer expiry.Stop()
		prolonging.Go(func() {
			for wait.For(ctx, leaseEvery) == nil && ctx.Err() == nil {
				asked := time.Now()
				if held, err := b.redis.Lead(duty, leaseTerm); held {
					expiry.Reset(left(asked))
				} else if err == nil {
					end()
				}
			}
		})
	}
	work(ctx)
}

// holdsLease takes or prolongs it, and with a term of 0 gives it up. A state file has no other gateway.
func (b *Book) holdsLease(duty string, term time.Duration) bool {
	if b.redis == nil {
		return true
	}
	held, _ := b.redis.Lead(duty, term)
	return held
}
