package t7

import (
	"context"
	"sync"
	"time"

	"github.com/tesgate/tesgate/t7/eti"
)

// throttle keeps to T7's sliding window. A request holds its place until one window after its answer: T7 saw it
// before that, so no delay on the way can crowd the window.
type throttle struct {
	mu     sync.Mutex
	limit  int
	window time.Duration
	taken  int
	freed  signal
}

func (t *throttle) set(terms eti.Throttle) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.limit = int(terms.ThrottleNoMsgs)
	t.window = time.Duration(terms.ThrottleTimeInterval) * time.Millisecond
	t.freed.raise()
}

// takeSpare takes a place only in the lower half, and so leaves the rest to entries.
func (t *throttle) takeSpare() bool { return t.takeWithin(2) }

func (t *throttle) takeWithin(share int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.limit > 0 && t.taken*share >= t.limit {
		return false
	}
	t.taken++
	return true
}

func (t *throttle) take(ctx context.Context) error {
	for {
		freed := t.freed.next()
		if t.takeWithin(1) {
			return nil
		}
		select {
		case <-freed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (t *throttle) interval() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.window
}

func (t *throttle) giveBack() {
	time.AfterFunc(t.interval(), func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.taken--
		t.freed.raise()
	})
}

// signal wakes all who wait. Take next before looking at the state, so that no change is missed.
type signal struct {
	mu      sync.Mutex
	waiting chan struct{}
}

func (s *signal) next() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting == nil {
		s.waiting = make(chan struct{})
	}
	return s.waiting
}

func (s *signal) raise() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting != nil {
		close(s.waiting)
		s.waiting = nil
	}
}
