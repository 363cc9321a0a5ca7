//go:build !linux

package pace

import "time"

// Sleeper sleeps on Go's own timers.
type Sleeper struct{}

// NewSleeper returns a Sleeper.
func NewSleeper() *Sleeper { return &Sleeper{} }

// Sleep returns after d.
func (*Sleeper) Sleep(d time.Duration) { time.Sleep(d) }

// Close does nothing.
func (*Sleeper) Close() {}
