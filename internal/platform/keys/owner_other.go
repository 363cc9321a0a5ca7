//go:build !unix

package keys

import (
	"io/fs"
	"os"
)

func keepOwner(*os.File, fs.FileInfo) {}
