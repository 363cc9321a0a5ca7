//go:build !unix

package loadtest

import "time"

// ownCPU is unknown on this system, which leaves the generator's processor time out of a result.
func ownCPU() time.Duration { return 0 }
