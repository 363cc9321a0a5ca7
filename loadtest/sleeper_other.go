//go:build !linux

package loadtest

import "time"

func newSleeper() (sleep func(time.Duration), stop func()) { return time.Sleep, func() {} }
