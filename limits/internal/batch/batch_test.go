package batch

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is synctest's, so the times are exact.
func TestOnlyManyCallersLinger(t *testing.T) {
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

func TestUrgentItemsGoFirstAndOutliveAFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var order []string
		q := New(func(items []string) error {
			order = append(order, items...)
			time.Sleep(time.Second)
			if items[0] == "fails" {
				return ErrClosed
			}
			return nil
		}, 0)
		for _, first := range []string{"passes", "fails"} {
			go func() { _ = q.Do(first) }()
			synctest.Wait()
			go func() { _ = q.Do("queued") }()
			synctest.Wait()
			if err := q.DoFirst("urgent"); err != nil {
				t.Error(err)
			}
			time.Sleep(time.Minute)
		}
		q.Close()
		if !slices.Equal(order, []string{"passes", "urgent", "queued", "fails", "urgent"}) {
			t.Error(order)
		}
	})
}
