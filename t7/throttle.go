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
	mu    sync.Mutex
	terms eti.Throttle
	taken uint32
	// freed is closed once there may be a place again. It is nil while nobody has looked for one in vain.
	freed chan struct{}
}

func (t *throttle) set(terms eti.Throttle) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.terms = terms
	t.wake()
}

func (t *throttle) wake() {
	if t.freed != nil {
		close(t.freed)
		t.freed = nil
	}
}

// take finds a place within a share of the window: 1 is all of it, and 2 its lower half.
func (t *throttle) take(share uint32) (found bool, freed <-chan struct{}) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if limit := t.terms.ThrottleNoMsgs; limit > 0 && t.taken*share >= limit {
		if t.freed == nil {
			t.freed = make(chan struct{})
		}
		return false, t.freed
	}
	t.taken++
	return true, nil
}

// await takes any place as soon as there is one.
func (t *throttle) await(ctx context.Context) error {
	for found, freed := t.take(1); !found; found, freed = t.take(1) {
		select {
		case <-freed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

func (t *throttle) window() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.terms.Window()
}

func (t *throttle) giveBack() {
	time.AfterFunc(t.window(), func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.taken--
		t.wake()
	})
}
