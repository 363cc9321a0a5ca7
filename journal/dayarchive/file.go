package dayarchive

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/limits"
)

// File is an archive on disk that was read whole once.
type File struct {
	Source
	Path string
	// SHA256 is that of the file, as the gateway records it.
	SHA256 string

	file *os.File
}

// Open reads an archive through, and leaves it open for its Source.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, file: file}
	if err := f.read(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return f, nil
}

func (f *File) read() (err error) {
	f.SHA256, err = digest(f.file)
	if err != nil {
		return err
	}
	size, err := f.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	f.Source, err = Read(f.file, size)
	if err != nil {
		return err
	}
	if err := f.Verify(); err != nil {
		return fmt.Errorf("it %w: %w", ErrChanged, err)
	}
	return nil
}

// Close ends the Source.
func (f *File) Close() error { return f.file.Close() }

// HoldTo compares the file with the digest that was recorded when its day was archived. Only that shows an edit by
// someone who has rewritten the manifest too.
func (f *File) HoldTo(recorded string) error {
	if !strings.EqualFold(recorded, f.SHA256) {
		return fmt.Errorf("%s %w: its SHA-256 is %s, and the recorded one %s", f.Path, ErrChanged, f.SHA256, recorded)
	}
	return nil
}

// Files are archives in the order of their days.
type Files []*File

// OpenAll refuses two archives of one day, whose trades would count twice.
func OpenAll(paths []string) (Files, error) {
	var files Files
	for _, path := range paths {
		f, err := Open(path)
		if err != nil {
			return nil, errors.Join(err, files.Close())
		}
		twin := slices.IndexFunc(files, func(other *File) bool { return other.Day.Day == f.Day.Day })
		files = append(files, f)
		if twin >= 0 {
			err := fmt.Errorf("%s and %s both hold %s", files[twin].Path, path, f.Day.Day)
			return nil, errors.Join(err, files.Close())
		}
	}
	slices.SortFunc(files, func(a, b *File) int { return cmp.Compare(a.Day.Day, b.Day.Day) })
	return files, nil
}

// Close closes all.
func (files Files) Close() (err error) {
	for _, f := range files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// Entries yields those that the query selects, oldest first, as the JSON that was archived.
func (files Files) Entries(q limits.Query) iter.Seq2[json.RawMessage, error] {
	return func(yield func(json.RawMessage, error) bool) {
		for _, f := range files {
			if f.Day.Day < q.From || q.To != 0 && f.Day.Day > q.To {
				continue
			}
			for text, err := range f.Entries {
				var entry limits.Entry
				err = cmp.Or(err, json.Unmarshal(text, &entry))
				if (err != nil || q.Matches(&entry)) && !yield(text, err) || err != nil {
					return
				}
			}
		}
	}
}
