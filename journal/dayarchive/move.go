package dayarchive

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/limits"
)

// Move writes a gateway's day into journal-DAY.zip in dir, reads it back, and only then has remove take the day from
// the gateway. It never overwrites a file, which may be the only copy of another gateway's day.
// With the file of a day that is archived already, it finishes a removal that was cut short.
func Move(day Source, dir string, remove func(limits.Archive) error) (*File, error) {
	path := pathOf(day, dir)
	_, err := os.Stat(path)
	existed := err == nil
	switch {
	case day.Day.Archived && !existed:
		return nil, fmt.Errorf("%s is archived already", day.Day.Day)
	case !day.Day.Archived && existed:
		return nil, fmt.Errorf("%s exists, and the gateway still holds the day: "+
			"move the file away, or give another --out", path)
	case !existed:
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return nil, err
		}
	}
	file, err := writeAndRead(day, path, !existed)
	if err != nil {
		return nil, err
	}
	if day.Day.SHA256 != "" {
		if err := file.HoldTo(day.Day.SHA256); err != nil {
			return nil, err
		}
	}
	err = remove(limits.Archive{Day: day.Day.Day, Entries: file.Day.Entries, SHA256: file.SHA256})
	refusal, refused := errors.AsType[*apiclient.Error](err)
	if refused && refusal.Status < http.StatusInternalServerError && !existed {
		// The gateway removed nothing, and the file would only stand in the way of the next try.
		return nil, errors.Join(err, os.Remove(path))
	}
	return file, err
}

// Save writes a day into journal-DAY.zip in dir, and reads it back. It may be repeated after any failure.
// A file of that name with other content is kept, with the start of its digest added to its name.
func Save(day Source, dir string) (*File, error) {
	path := pathOf(day, dir)
	found, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return writeAndRead(day, path, true)
	}
	if err != nil {
		return nil, err
	}
	theirs, err := digest(found)
	ours := sha256.New()
	if err := errors.Join(err, found.Close(), Write(ours, day)); err != nil {
		return nil, err
	}
	differs := theirs != hex.EncodeToString(ours.Sum(nil))
	if differs {
		if err := atomicfile.Rename(path, path+"."+theirs[:12]); err != nil {
			return nil, err
		}
	}
	return writeAndRead(day, path, differs)
}

func pathOf(day Source, dir string) string {
	return filepath.Join(dir, "journal-"+day.Day.Day.String()+".zip")
}

func writeAndRead(day Source, path string, write bool) (*File, error) {
	if write {
		if err := atomicfile.Write(path, 0o600, func(w io.Writer) error { return Write(w, day) }); err != nil {
			return nil, err
		}
	}
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	return file, file.Close()
}
