package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/tesgate/tesgate/internal/atomicfile"
)

func damaged(path string, cause any) error {
	return fmt.Errorf("the state file %s %w (%v): keep it for the audit, and restore a backup", path, ErrDamaged, cause)
}

// guard turns a panic of bbolt, or a fault in the file's mapped memory, into an error.
func guard(path string, use func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(path, cause)
		}
	}()
	return use()
}

// open is called with both locks held, or before the File is shared.
func (f *File) open() error {
	folder := filepath.Dir(f.path)
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return fmt.Errorf("cannot make the folder of the state file: %w", err)
	}
	options := &bolt.Options{
		// The free list is rebuilt at start, which spares each commit from writing it.
		NoFreelistSync: true, FreelistType: bolt.FreelistMapType, NoStatistics: true,
		OpenFile: func(path string, flag int, mode os.FileMode) (_ *os.File, err error) {
			f.file, err = os.OpenFile(path, flag, mode)
			return f.file, err
		},
	}
	// This spares a growing file from being mapped again, which waits for all readers.
	// On Windows the file itself would take that size.
	if runtime.GOOS != "windows" {
		options.InitialMmapSize = 1 << 28
	}
	return guard(f.path, func() (err error) {
		if err := inspect(f.path); err != nil {
			return err
		}
		f.db, err = openDatabase(f.path, options)
		if err != nil {
			return err
		}
		// A new file survives a power cut only once its folder is on disk.
		atomicfile.SyncFolder(folder)
		return f.noteFile()
	})
}

func openDatabase(path string, options *bolt.Options) (*bolt.DB, error) {
	options.Timeout = time.Second
	db, err := bolt.Open(path, 0o600, options)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		const advice = "give each its own --state, or share limits through --redis"
		return nil, fmt.Errorf("the state file %s is in use by another gateway: %s", path, advice)
	case errors.Is(err, bolterrors.ErrInvalid) || errors.Is(err, bolterrors.ErrChecksum):
		return nil, fmt.Errorf("cannot open %s as a state file: it is damaged, or another kind of file (%w)", path, err)
	case err != nil:
		return nil, fmt.Errorf("cannot open %s as a state file: %w", path, err)
	}
	return db, nil
}
