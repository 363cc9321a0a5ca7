package live

import (
	"runtime/debug"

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
