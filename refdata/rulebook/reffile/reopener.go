package reffile

import (
	"errors"
	"io"
	"io/fs"
)

// reopener lets the table reader go over a compressed file twice without holding it in memory.
type reopener struct {
	fsys fs.FS
	name string
	file fs.File
	// at is where file stands, and wanted is where the next Read starts.
	at, wanted int64
}

func (r *reopener) Read(p []byte) (int, error) {
	if r.wanted < r.at {
		fresh, err := r.fsys.Open(r.name)
		if err != nil {
			return 0, err
		}
		_ = r.file.Close() // opened for reading only
		r.file, r.at = fresh, 0
	}
	skipped, err := io.CopyN(io.Discard, r.file, r.wanted-r.at)
	if r.at += skipped; err != nil {
		return 0, err
	}
	n, err := r.file.Read(p)
	r.at += int64(n)
	r.wanted = r.at
	return n, err
}

func (r *reopener) Seek(offset int64, whence int) (int64, error) {
	switch whence {
	case io.SeekCurrent:
		offset += r.wanted
	case io.SeekEnd:
		info, err := r.file.Stat()
		if err != nil {
			return 0, err
		}
		offset += info.Size()
	}
	if offset < 0 {
		return 0, errors.New("seek before the start of " + r.name)
	}
	r.wanted = offset
	return offset, nil
}

func (r *reopener) Close() error { return r.file.Close() }
