package dayarchive

import (
	"errors"
	"fmt"
	"io"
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
	path := filepath.Join(dir, "journal-"+day.Day.Day.String()+".zip")
	_, err := os.Stat(path)
	existed := err == nil
	switch {
	case day.Day.Archived && !existed:
		return nil, fmt.Errorf("%s is archived already", day.Day.Day)
	case !day.Day.Archived && existed:
		return nil, fmt.Errorf("%s exists, and the gateway still holds the day: move the file away, or give another --out", path)
	case !existed:
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return nil, err
		}
		if err := atomicfile.Write(path, 0o600, func(w io.Writer) error { return Write(w, day) }); err != nil {
			return nil, err
		}
	}
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	if err := file.Close(); err != nil {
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
