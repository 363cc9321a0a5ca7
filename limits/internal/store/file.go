package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	bolt "go.etcd.io/bbolt"
)

// File is a store for one process, in a bbolt database.
//
// Rows with random names would cost a commit one page each. So a commit appends its held and indexed rows as one
// record to a write-ahead log inside the database, and a checkpoint moves them into their tables now and then.
type File struct {
	path string
	// temporary is set for a file that ends with the process, and leftover if it could not be removed while open.
	temporary, leftover bool

	// writing is held by a commit, and by whoever opens the file again.
	writing sync.Mutex
	// seen is the file as this process left it.
	seen   os.FileInfo
	reopen bool
	// latest is the last commit, and failure its error if it failed.
	latest  Record
	failure error
	closed  bool

	// mu guards the rest against readers. Changing it takes both locks.
	mu   sync.RWMutex
	db   *bolt.DB
	file *os.File
	// size is the least that the file has while it is whole.
	size int64
	log  writeAheadLog
}

// OpenFile creates the file if there is none. With no path it is a temporary one, which ends with the process.
func OpenFile(path string) (*File, error) {
	if path == "" {
		return openTemporary()
	}
	f := &File{path: path}
	return f, f.open()
}

func openTemporary() (*File, error) {
	empty, err := os.CreateTemp("", "tesgate-*.db")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary state file: %w", err)
	}
	_ = empty.Close()
	f := &File{path: empty.Name(), temporary: true}
	err = f.open()
	f.leftover = os.Remove(f.path) != nil
	return f, err
}

// verify opens the file again if something else has deleted, replaced or written to it.
func (f *File) verify() error {
	switch {
	case f.closed:
		return os.ErrClosed
	case f.temporary:
		return nil
	}
	now, err := os.Stat(f.path)
	same := err == nil && f.db != nil && !f.reopen && os.SameFile(now, f.seen)
	if same && now.Size() == f.seen.Size() && now.ModTime().Equal(f.seen.ModTime()) {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.db != nil {
		_ = guard(f.path, f.db.Close)
		f.db = nil
	}
	f.reopen = false
	return f.open()
}

// Head implements Store.
func (f *File) Head() (Head, error) {
	f.writing.Lock()
	defer f.writing.Unlock()
	err := f.verify()
	return f.latest.After, err
}

// Changes implements Store. No other process commits, so the caller can lack only the commit that is just ending.
func (f *File) Changes(since Head) ([]Record, error) {
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := f.verify(); err != nil {
		return nil, err
	}
	switch {
	case since == f.latest.After:
		return nil, nil
	case since == f.latest.Before:
		return []Record{f.latest}, nil
	case since.Revision() >= f.latest.After.Revision():
		return nil, ErrDiverged
	}
	return nil, ErrTooOld
}

// AwaitTurn implements Store.
func (f *File) AwaitTurn(since Head, _ Turn) ([]Record, error) { return f.Changes(since) }

// view reads the database and the log as they stand at one moment.
func (f *File) view(read func(*bolt.Tx) error) error {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if f.db == nil {
		return fmt.Errorf("the state file %s is not open", f.path)
	}
	// A fault at the start of a transaction would leave bbolt's locks held.
	now, err := f.file.Stat()
	if err != nil || now.Size() < f.size {
		return errors.Join(damaged(f.path, "it was cut short"), err)
	}
	return guard(f.path, func() error { return f.db.View(read) })
}

// Get implements Store.
func (f *File) Get(keys []Key) ([][]byte, error) {
	values := make([][]byte, len(keys))
	return values, f.view(func(tx *bolt.Tx) error {
		tables := buckets{tx: tx}
		for i, key := range keys {
			field := key.field()
			if value, logged := f.log.rows[key.Table][field]; logged {
				values[i] = value
				continue
			}
			bucket := tables.find(key.Table)
			if bucket != nil {
				values[i] = bytes.Clone(bucket.Get([]byte(field)))
			}
		}
		return nil
	})
}

// GetAt implements Store. Commit finds out if the file was replaced meanwhile.
func (f *File) GetAt(_ Head, keys []Key) ([][]byte, error) { return f.Get(keys) }

// Scan implements Store. visit must not call the store.
func (f *File) Scan(table string, visit func(Key, []byte) error) error {
	return f.view(func(tx *bolt.Tx) error {
		logged := f.log.rows[table]
		for field, value := range logged {
			if value == nil {
				continue
			}
			if err := visit(keyOf(table, field), value); err != nil {
				return err
			}
		}
		bucket := tx.Bucket([]byte(table))
		if bucket == nil {
			return nil
		}
		return bucket.ForEach(func(field, value []byte) error {
			if _, newer := logged[string(field)]; newer {
				return nil
			}
			return visit(keyOf(table, string(field)), bytes.Clone(value))
		})
	})
}

// Commit implements Store.
func (f *File) Commit(c Commit) (Head, error) {
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := f.verify(); err != nil {
		return "", err
	}
	switch {
	case c.Base != f.latest.After:
		return "", ErrOvertaken
	case len(c.Writes) == 0:
		return c.Base, nil
	}
	record := Record{Before: c.Base, After: c.Base.next(), Writes: c.Writes}
	if err := f.write(&record, f.log.wantsCheckpoint(&record)); err != nil {
		return "", err
	}
	f.latest = record
	return record.After, nil
}

// write makes a record durable, in the log or with a checkpoint.
func (f *File) write(record *Record, checkpoint bool) error {
	var transaction int
	f.failure = guard(f.path, func() error {
		return f.db.Update(func(tx *bolt.Tx) error {
			transaction = tx.ID()
			if checkpoint {
				return f.log.checkpoint(tx, record)
			}
			return f.log.append(tx, record)
		})
	})
	f.mu.Lock()
	defer f.mu.Unlock()
	f.noteFile()
	switch {
	case f.failure != nil:
		// A commit whose last sync failed may be in the file all the same. Opening it again finds out.
		f.reopen = guard(f.path, func() error { return f.mustLack(transaction) }) != nil
	case checkpoint:
		f.log = writeAheadLog{}
	default:
		f.log.remember(record)
	}
	return f.failure
}

func (f *File) mustLack(transaction int) error {
	return f.db.View(func(tx *bolt.Tx) error {
		if tx.ID() >= transaction {
			return os.ErrExist
		}
		return nil
	})
}

func (f *File) noteFile() {
	seen, err := f.file.Stat()
	if err == nil {
		f.seen = seen
		f.size = seen.Size()
	}
}

// Probe implements Store. It writes only while the last write has failed.
func (f *File) Probe() (Condition, error) {
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := f.verify(); err != nil {
		return Condition{}, err
	}
	if f.failure != nil {
		f.failure = guard(f.path, f.tryRoom)
		f.mu.Lock()
		f.noteFile()
		f.mu.Unlock()
	}
	return Condition{Unwritable: f.failure}, nil
}

// tryRoom writes as much as a large commit, since a full disk may still leave the database a few free pages.
func (f *File) tryRoom() error {
	const probeBytes = 1 << 20
	err := f.db.Update(func(tx *bolt.Tx) error {
		return (&buckets{tx: tx}).write(probeTable, probeTable, make([]byte, probeBytes))
	})
	if err != nil {
		return err
	}
	return f.db.Update(func(tx *bolt.Tx) error { return (&buckets{tx: tx}).write(probeTable, "", nil) })
}

// Risks implements Store: every commit is synced.
func (f *File) Risks(context.Context) []string { return nil }

// Close implements Store.
func (f *File) Close() error {
	f.writing.Lock()
	defer f.writing.Unlock()
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
	if f.db == nil {
		return nil
	}
	err := guard(f.path, f.db.Close)
	f.db = nil
	if f.leftover {
		err = errors.Join(err, os.Remove(f.path))
	}
	return err
}
