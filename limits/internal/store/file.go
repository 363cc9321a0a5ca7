package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// File is a store for one process.
type File struct {
	db *bolt.DB
	// leftover is a temporary file that could not be removed while open.
	leftover string
}

// OpenFile creates the file if there is none. With no path it is a temporary one, which ends with the process.
func OpenFile(path string) (*File, error) {
	if path == "" {
		return openTemporary()
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the folder of the state file: %w", err)
	}
	db, err := bolt.Open(path, 0o600, &bolt.Options{
		Timeout: time.Second,
		// The free list is rebuilt at start, which spares each commit from writing it.
		NoFreelistSync: true, FreelistType: bolt.FreelistMapType, NoStatistics: true,
		InitialMmapSize: 1 << 28,
	})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("the state file %s is in use by another gateway: give each its own --state, or share limits through --redis", path)
	case err != nil:
		return nil, fmt.Errorf("cannot open %s as a state file: %w", path, err)
	}
	// A new file survives a power cut only once its folder is on disk. Some systems cannot sync a folder.
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return &File{db: db}, nil
}

func openTemporary() (*File, error) {
	empty, err := os.CreateTemp("", "tesgate-*.db")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary state file: %w", err)
	}
	_ = empty.Close()
	f, err := OpenFile(empty.Name())
	if os.Remove(empty.Name()) != nil && err == nil {
		f.leftover = empty.Name()
	}
	return f, err
}

// Get implements Store.
func (f *File) Get(keys []Key) (values [][]byte, err error) {
	err = f.db.View(func(tx *bolt.Tx) error {
		values = getIn(tx, keys)
		return nil
	})
	return values, err
}

func getIn(tx *bolt.Tx, keys []Key) [][]byte {
	values := make([][]byte, len(keys))
	buckets := map[string]*bolt.Bucket{}
	for i, key := range keys {
		bucket, known := buckets[key.Table]
		if !known {
			bucket = tx.Bucket([]byte(key.Table))
			buckets[key.Table] = bucket
		}
		if bucket != nil {
			values[i] = bytes.Clone(bucket.Get([]byte(key.Name)))
		}
	}
	return values
}

// Table implements Store.
func (f *File) Table(name string) (map[string][]byte, error) {
	rows := map[string][]byte{}
	return rows, f.db.View(func(tx *bolt.Tx) error {
		bucket := tx.Bucket([]byte(name))
		if bucket == nil {
			return nil
		}
		return bucket.ForEach(func(key, value []byte) error {
			rows[string(key)] = bytes.Clone(value)
			return nil
		})
	})
}

// Update implements Store.
func (f *File) Update(_ func() []Key, change func(Get) ([]Write, error)) error {
	tx, err := f.db.Begin(true)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	writes, err := change(func(keys []Key) ([][]byte, error) { return getIn(tx, keys), nil })
	if err != nil || len(writes) == 0 {
		return err
	}
	for _, w := range writes {
		if err := writeIn(tx, w); err != nil {
			return err
		}
	}
	return tx.Commit()
}

func writeIn(tx *bolt.Tx, w Write) (err error) {
	table := []byte(w.Table)
	bucket := tx.Bucket(table)
	switch {
	case bucket == nil && w.Value == nil:
		return nil
	case w.Name == "":
		return tx.DeleteBucket(table)
	case w.Value == nil:
		return bucket.Delete([]byte(w.Name))
	case bucket == nil:
		if bucket, err = tx.CreateBucket(table); err != nil {
			return err
		}
	}
	// Most rows are appended, and would leave pages half empty.
	bucket.FillPercent = 0.9
	return bucket.Put([]byte(w.Name), w.Value)
}

// Risks implements Store: every commit is synced.
func (f *File) Risks(context.Context) []string { return nil }

// Close implements Store.
func (f *File) Close() error {
	err := f.db.Close()
	if f.leftover != "" {
		err = errors.Join(err, os.Remove(f.leftover))
	}
	return err
}
