package gateway

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestALoneCheckSeldomYieldsAndACrowdDoes(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var c cohort
	for range 10 * (aloneFor + 1) {
		if c.join() {
			t.Fatal("a lone check has company")
		}
	}
	if yields := c.arrivals.Load(); yields != 10 {
		t.Errorf("lone checks yielded %d times, want 10", yields)
	}
	var crowd sync.WaitGroup
	var joined atomic.Int32
	for range 200 {
		crowd.Go(func() {
			if c.join() {
				joined.Add(1)
			}
		})
	}
	crowd.Wait()
	if joined.Load() < 100 {
		t.Errorf("only %d of 200 checks had company", joined.Load())
	}
}
