package t7

import (
	"errors"
	"fmt"
	"net"
	"os"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tesgate/tesgate/t7/eti"
)

// The test plays T7 on a pipe, since only then does the clock stand still between two steps.
func TestHeartbeatsKeepAnIdleSessionAndSilenceEndsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, theirs := net.Pipe()
		began := time.Now()
		beats := make(chan time.Duration, 100)
		var silent atomic.Bool
		go func() {
			defer close(beats)
			for m, err := eti.Read(theirs); err == nil; m, err = eti.Read(theirs) {
				answer := &eti.Message{Template: m.Template.Answer(), MsgSeqNum: m.MsgSeqNum, HeartBtInt: 700}
				if m.Template == eti.Heartbeat {
					beats <- time.Since(began)
					answer.Template = eti.HeartbeatOfT7
				}
				if frame, _ := eti.Encode(answer); !silent.Load() {
					_, _ = theirs.Write(frame)
				}
			}
		}()
		session := newSession(Config{}, ours)
		if err := session.logOn(t.Context()); err != nil {
			t.Fatal(err)
		}
		time.Sleep(3 * time.Second)
		// A request puts the next heartbeat off.
		if _, err := session.Ask(t.Context(), &eti.Message{Template: eti.InquireBoundaries}); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Second)
		silent.Store(true)
		<-session.Done()
		if ended := time.Since(began); ended != 5800*time.Millisecond || !errors.Is(session.Err(), os.ErrDeadlineExceeded) {
			t.Errorf("it ended after %s: %v", ended, session.Err())
		}
		var got []time.Duration
		for at := range beats {
			// One more may leave at the very moment of the end.
			if at < 5800*time.Millisecond {
				got = append(got, at)
			}
		}
		if fmt.Sprint(got) != "[700ms 1.4s 2.1s 2.8s 3.7s 4.4s 5.1s]" {
			t.Errorf("heartbeats at %s", got)
		}
	})
}
