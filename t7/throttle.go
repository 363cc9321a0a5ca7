package t7

import (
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
}

func (t *throttle) set(terms eti.Throttle) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.terms = terms
}

// take finds a place within a share of the window: 1 is all of it, and 2 its lower half.
func (t *throttle) take(share uint32) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if limit := t.terms.ThrottleNoMsgs; limit > 0 && t.taken*share >= limit {
		return false
	}
	t.taken++
	return true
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
	})
}
