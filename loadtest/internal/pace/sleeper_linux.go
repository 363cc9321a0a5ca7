package pace

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// Sleeper sleeps for less than a millisecond. Go's own timers round such a wait up to one,
// which would count as the gateway's latency and be many times its true one.
type Sleeper struct {
	fd    int
	timer *os.File
}

// NewSleeper falls back to Go's timers where the kernel gives no timerfd.
func NewSleeper() *Sleeper {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return &Sleeper{}
	}
	return &Sleeper{fd, os.NewFile(uintptr(fd), "timerfd")}
}

// Sleep returns after d.
func (s *Sleeper) Sleep(d time.Duration) {
	if s.timer != nil && d > 0 && unix.TimerfdSettime(s.fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(d))}, nil) == nil {
		var expirations [8]byte
		if _, err := s.timer.Read(expirations[:]); err == nil {
			return
		}
	}
	time.Sleep(d)
}

// Close frees the timer.
func (s *Sleeper) Close() {
	if s.timer != nil {
		_ = s.timer.Close()
	}
}
