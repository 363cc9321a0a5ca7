package reffile

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/atomicfile"
)

const (
	// stagedDir holds a complete next version. While it exists, the folder's files may be of two versions.
	stagedDir   = ".next"
	previousDir = ".previous"
	draftPrefix = ".draft-"
	// abandonedAfter is far longer than any write takes.
	abandonedAfter = time.Hour
)

// Previous returns the folder that holds what dir held before the last Replace.
func Previous(dir string) string { return filepath.Join(dir, previousDir) }

// Fingerprint changes with any byte of the folder's files. Beside an error it is that of what could be read.
func Fingerprint(dir string) ([]byte, error) {
	hash := sha256.New()
	names, err := dataFiles(dir)
	for _, name := range names {
		if name != formatFile {
			size, errCopy := copyFile(hash, filepath.Join(dir, name))
			fmt.Fprintln(hash, name, size)
			err = errors.Join(err, errCopy)
		}
	}
	return hash.Sum(nil), err
}

func copyFile(w io.Writer, path string) (size int64, err error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return io.Copy(w, f)
}

// Settle completes an interrupted write, and returns the fingerprint that Replace takes. Call it before reading dir.
func Settle(dir string) ([]byte, error) {
	if err := finishWrite(dir); err != nil {
		return nil, err
	}
	// A file that cannot be read counts as absent; reading it for its rows reports that.
	fingerprint, _ := Fingerprint(dir)
	return fingerprint, nil
}

// Replace replaces the files of dir, all or none, and keeps the old ones in Previous(dir).
// If accept is given, it sees the new files in a folder of their own first, and its error leaves dir as it was.
// For data that was made from the folder, it fails if the folder has lost the fingerprint.
func Replace(dir string, fingerprint []byte, data Data, accept func(staged string) error) error {
	if err := cmp.Or(os.MkdirAll(dir, 0o755), finishWrite(dir)); err != nil {
		return err
	}
	removeAbandonedDrafts(dir)
	draft, err := newDraft(dir, func(c Create) error { return WriteFiles(c, &data.Rules, each(data.Contracts)) })
	defer os.RemoveAll(draft) // gone already after a success
	if err == nil && accept != nil {
		err = accept(draft)
	}
	held, errHeld := dataFiles(dir)
	if err != nil || errHeld != nil {
		return cmp.Or(err, errHeld)
	}
	previous, err := newDraft(dir, func(create Create) error {
		for _, name := range held {
			w, err := create(name)
			if err == nil {
				_, err = copyFile(w, filepath.Join(dir, name))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	defer os.RemoveAll(previous) // gone already if it was kept
	if err != nil {
		return err
	}
	// All that takes time is done, so an edit has only an instant left in which to go unseen.
	now, _ := Fingerprint(dir) // a file that has become unreadable changes it too
	if fingerprint != nil && !bytes.Equal(now, fingerprint) {
		return fmt.Errorf("something else changed %s meanwhile, so it stays as it is; run the command again", dir)
	}
	if len(held) > 0 {
		kept := Previous(dir)
		err := errors.Join(os.Chmod(previous, 0o755), os.RemoveAll(kept), atomicfile.Rename(previous, kept))
		if err != nil {
			return err
		}
	}
	if err := atomicfile.Rename(draft, filepath.Join(dir, stagedDir)); err != nil {
		return err
	}
	return finishWrite(dir)
}

// removeAbandonedDrafts keeps a sync that is killed again and again, for want of memory, from filling the disk.
func removeAbandonedDrafts(dir string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read fails the write
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && strings.HasPrefix(entry.Name(), draftPrefix) && time.Since(info.ModTime()) > abandonedAfter {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name())) // the next write tries again
		}
	}
}

// newDraft makes a folder in dir, and returns once the files that write creates in it are on disk.
func newDraft(dir string, write func(Create) error) (string, error) {
	draft, err := os.MkdirTemp(dir, draftPrefix)
	if err != nil {
		return "", err
	}
	var files []*os.File
	err = write(func(name string) (io.Writer, error) {
		f, err := os.Create(filepath.Join(draft, name))
		if err == nil {
			files = append(files, f)
		}
		return f, err
	})
	for _, f := range files {
		err = errors.Join(err, f.Sync(), f.Close())
	}
	atomicfile.SyncFolder(draft)
	return draft, err
}

// dataFiles lists the names in dir that belong to the reference data.
func dataFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		if _, ok := Kind(entry.Name()); ok || entry.Name() == formatFile {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

// finishWrite moves a staged version into place. Repeating it after a crash is safe.
func finishWrite(dir string) error {
	staged := filepath.Join(dir, stagedDir)
	names, err := dataFiles(staged)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	old, listErr := dataFiles(dir)
	if err := errors.Join(err, listErr); err != nil {
		return err
	}
	for _, name := range old {
		// contracts.xlsx or Contracts.csv would stand beside its successor.
		if kind, ok := Kind(name); ok && name != kind+".csv" {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	for _, name := range names {
		err = errors.Join(err, os.Rename(filepath.Join(staged, name), filepath.Join(dir, name)))
	}
	if err != nil {
		return err
	}
	atomicfile.SyncFolder(dir)
	return os.RemoveAll(staged)
}
