package live

import (
	"math/bits"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/tesgate/tesgate/validate"
)

// makeRoom is called before a version is loaded beside the one in force, and its result afterwards.
// The bounds that checks have worked out can outweigh a snapshot, and the swap would discard them anyway.
func (d *Data) makeRoom() (tidy func()) {
	if v := d.version.Load(); v != nil {
		v.validator.Store(validate.New(v.snapshot))
		debug.FreeOSMemory()
	}
	// The collector alone takes minutes to hand back a replaced or refused version.
	return debug.FreeOSMemory
}

// KeepHeapLean paces the collector for the rest of the process, unless GOGC does.
// Go lets a heap double between collections. This gives it a fixed headroom instead: a large heap holds few pointers, so
// collecting it sooner costs next to nothing, and a small one is not collected many times a second under reservations.
var KeepHeapLean = sync.OnceFunc(func() {
	if os.Getenv("GOGC") != "" {
		return
	}
	go func() {
		const headroom = 48 << 20
		live, was := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, 100
		for range time.Tick(pollEvery) {
			metrics.Read(live)
			// From 25 to 800 by doubling, since each change stops the world for a moment.
			if percent := 25 << (bits.Len64(min(max(4*headroom/max(live[0].Value.Uint64(), 1), 1), 32)) - 1); percent != was {
				debug.SetGCPercent(percent)
				was = percent
			}
		}
	}()
})
