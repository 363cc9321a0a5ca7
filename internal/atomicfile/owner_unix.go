//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner does what the caller may: root keeps user and group, and a member of the group keeps that.
func keepOwner(next *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && next.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = next.Chown(-1, int(stat.Gid))
	}
}
