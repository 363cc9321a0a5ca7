package loadtest

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// newSleeper sleeps for less than a millisecond. Go's own timers round such a wait up to one, which would count as
// the gateway's latency and be many times its true one. They stand in where the kernel gives no timerfd.
func newSleeper() (sleep func(time.Duration), stop func()) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return time.Sleep, func() {}
	}
	timer := os.NewFile(uintptr(fd), "timerfd")
	var expirations [8]byte
	return func(d time.Duration) {
		if d > 0 && unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(d))}, nil) == nil {
			if _, err := timer.Read(expirations[:]); err == nil {
				return
			}
		}
		time.Sleep(d)
	}, func() { _ = timer.Close() }
}
