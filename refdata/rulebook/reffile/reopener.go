package reffile

import (
	"cmp"
	"io"
	"io/fs"
)

// reopener lets the table reader go over a file of an archive twice without holding it in memory.
type reopener struct {
	fsys fs.FS
	name string
	file fs.File
	at   int64
}

func (r *reopener) ReadAt(p []byte, offset int64) (int, error) {
	if offset < r.at {
		fresh, err := r.fsys.Open(r.name)
		if err != nil {
			return 0, err
		}
		r.file, r.at = fresh, 0
	}
	skipped, errSkip := io.CopyN(io.Discard, r.file, offset-r.at)
	n, err := io.ReadFull(r.file, p)
	r.at += skipped + int64(n)
	return n, cmp.Or(errSkip, err)
}
