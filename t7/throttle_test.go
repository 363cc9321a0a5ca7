package t7

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tesgate/tesgate/t7/eti"
)

func TestAWaitingRequestGetsItsPlaceTheMomentThatItIsFree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var one throttle
		one.set(eti.Throttle{ThrottleNoMsgs: 1, ThrottleTimeInterval: 101})
		began := time.Now()
		waits := func(want time.Duration, wantErr error) {
			t.Helper()
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			err := one.await(ctx)
			if waited := time.Since(began); waited != want || !errors.Is(err, wantErr) {
				t.Errorf("it ended at %s with %v, and not at %s with %v", waited, err, want, wantErr)
			}
		}
		waits(0, nil)
		one.giveBack()
		waits(101*time.Millisecond, nil)
		time.AfterFunc(7*time.Millisecond, func() { one.set(eti.Throttle{ThrottleNoMsgs: 2}) })
		waits(108*time.Millisecond, nil)
		waits(1108*time.Millisecond, context.DeadlineExceeded)
	})
}
