package gateway

import (
	"context"
	"sync"
	"time"
)

// duties are what a gateway does beside answering requests. The zero value is ready.
type duties struct {
	cancels []context.CancelFunc
	running sync.WaitGroup
}

// start runs a duty until stop.
func (d *duties) start(duty func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	d.cancels = append(d.cancels, cancel)
	d.running.Go(func() { duty(ctx) })
}

// stop returns once every duty has.
func (d *duties) stop() {
	for _, cancel := range d.cancels {
		cancel()
	}
	d.running.Wait()
}

// every runs a step after each period, until the context ends.
func every(ctx context.Context, period time.Duration, step func()) {
	for tick := time.Tick(period); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
			step()
		}
	}
}
