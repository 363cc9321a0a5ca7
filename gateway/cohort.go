package gateway

import (
	"runtime"
	"sync/atomic"
)

// aloneFor is how many requests go straight through after one has waited for no other.
const aloneFor = 16

// cohort lets the requests of a busy gateway run back to back (cohort scheduling). Between two system calls a check
// finds little of its code in the CPU's caches; after another check it finds nearly all.
type cohort struct {
	waiting, arrivals atomic.Int32
	// passes counts the requests that may still go straight through.
	passes atomic.Int32
}

// join lets the other requests that have arrived be read first. It reports whether there were any:
// the caller then yields again before its reply is written.
func (c *cohort) join() (joined bool) {
	if c.passes.Load() > 0 {
		c.passes.Add(-1)
		return false
	}
	arrival := c.arrivals.Add(1)
	first := c.waiting.Add(1) == 1
	runtime.Gosched()
	c.waiting.Add(-1)
	if first && c.arrivals.Load() == arrival {
		c.passes.Store(aloneFor)
		return false
	}
	return true
}
