package batch

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is synctest's, so the times are exact.
func TestOnlyACrowdLingers(t *testing.T) {
	const rounds, tripTakes = 20, time.Millisecond
	simulate := func(callers int, linger time.Duration) (trips int, took time.Duration) {
		synctest.Test(t, func(t *testing.T) {
			q := New(func([]int) error { trips++; time.Sleep(tripTakes); return nil }, linger)
			began := time.Now()
			var all sync.WaitGroup
			for i := range callers {
				all.Go(func() {
					for range rounds {
						time.Sleep(time.Duration(1+i%2) * time.Microsecond)
						if err := q.Do(i); err != nil {
							t.Error(err)
						}
					}
				})
			}
			all.Wait()
			took = time.Since(began)
			q.Close()
		})
		return trips, took
	}
	if _, took := simulate(1, time.Hour); took != rounds*(tripTakes+time.Microsecond) {
		t.Errorf("a lone caller took %s", took)
	}
	if trips, _ := simulate(64, 0); trips < 2*rounds {
		t.Errorf("without lingering, %d rounds took only %d trips", rounds, trips)
	}
	if trips, took := simulate(64, time.Hour); trips > rounds*5/4 || took > 2*rounds*tripTakes {
		t.Errorf("with lingering, %d rounds took %d trips and %s", rounds, trips, took)
	}
}
