package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"
)

// Each record and each content is the one row of a bucket of its own. Neighbours in one bucket would share a page,
// and every commit would write them again.
var (
	recordsBucket  = []byte("records")
	contentsBucket = []byte("contents")
	onlyRow        = []byte("row")
)

// File is a log for one process, in a bbolt database.
type File struct {
	path string
	// temporary is set for a file that ends with the process, and leftover if it could not be removed while open.
	temporary, leftover bool

	// writing is held by whoever writes, or opens the file again.
	writing sync.Mutex
	// seen is the file as this process left it, and failure the error of its last write.
	seen    os.FileInfo
	failure error
	closed  bool

	// mu guards the rest against readers. Changing it takes both locks.
	mu   sync.RWMutex
	db   *bolt.DB
	file *os.File

	// size is the least that the file has while it is whole. It changes without mu, for which a backup would keep
	// every commit waiting.
	size atomic.Int64
}

// OpenFile creates the file if there is none. With no path it is a temporary one, which ends with the process.
func OpenFile(path string) (*File, error) {
	f := &File{path: path, temporary: path == ""}
	if !f.temporary {
		return f, f.open()
	}
	empty, err := os.CreateTemp("", "tesgate-*.db")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary state file: %w", err)
	}
	_ = empty.Close()
	f.path = empty.Name()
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
	same := err == nil && f.db != nil && os.SameFile(now, f.seen)
	if same && now.Size() == f.seen.Size() && now.ModTime().Equal(f.seen.ModTime()) {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.db != nil {
		_ = guard(f.path, f.db.Close)
		f.db = nil
	}
	return f.open()
}

// View reads the database as it stands at one moment.
func (f *File) View(read func(*bolt.Tx) error) error {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if f.db == nil {
		return fmt.Errorf("the state file %s is not open", f.path)
	}
	// A fault at the start of a transaction would leave bbolt's locks held.
	least := f.size.Load()
	now, err := f.file.Stat()
	if err != nil || now.Size() < least {
		return errors.Join(damaged(f.path, "it was cut short"), err)
	}
	return guard(f.path, func() error { return f.db.View(read) })
}

// Update changes the database in one durable step.
func (f *File) Update(change func(*bolt.Tx) error) error {
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := f.verify(); err != nil {
		return err
	}
	err := guard(f.path, func() error { return f.db.Update(change) })
	if !errors.Is(err, ErrOvertaken) {
		f.failure = err
	}
	_ = f.noteFile() // the next use opens the file again
	return err
}

func (f *File) noteFile() error {
	seen, err := f.file.Stat()
	if err == nil {
		f.seen = seen
		f.size.Store(seen.Size())
	}
	return err
}

func seqKey(seq int64) []byte { return binary.BigEndian.AppendUint64(nil, uint64(seq)) }

func seqOf(key []byte) int64 { return int64(binary.BigEndian.Uint64(key)) }

// get returns bytes that last as long as the transaction, or nil.
func get(tx *bolt.Tx, bucket, name []byte) []byte {
	all := tx.Bucket(bucket)
	if all == nil {
		return nil
	}
	own := all.Bucket(name)
	if own == nil {
		return nil
	}
	return own.Get(onlyRow)
}

func put(tx *bolt.Tx, bucket, name, value []byte) error {
	all, err := tx.CreateBucketIfNotExists(bucket)
	if err != nil {
		return err
	}
	// Records are appended, and would leave pages half empty.
	all.FillPercent = 1
	own, err := all.CreateBucketIfNotExists(name)
	if err != nil {
		return err
	}
	return own.Put(onlyRow, value)
}

func headIn(tx *bolt.Tx) (head Head) {
	records := tx.Bucket(recordsBucket)
	if records == nil {
		return head
	}
	last, _ := records.Cursor().Last()
	if last != nil {
		head.Seq = seqOf(last)
		copy(head.Hash[:], get(tx, recordsBucket, last))
	}
	return head
}

// Head implements Log.
func (f *File) Head() (head Head, err error) {
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := f.verify(); err != nil {
		return head, err
	}
	err = f.View(func(tx *bolt.Tx) error {
		head = headIn(tx)
		return nil
	})
	return head, err
}

// Read implements Log.
func (f *File) Read(after int64, most int) ([]Record, error) {
	var ends []int64
	err := f.View(func(tx *bolt.Tx) error {
		records := tx.Bucket(recordsBucket)
		if records == nil {
			return nil
		}
		cursor := records.Cursor()
		for key, _ := cursor.Seek(seqKey(after + 1)); key != nil && len(ends) < most; key, _ = cursor.Next() {
			ends = append(ends, seqOf(key))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return f.Fetch(ends)
}

// Fetch implements Log.
func (f *File) Fetch(ends []int64) ([]Record, error) {
	records := make([]Record, len(ends))
	return records, f.View(func(tx *bolt.Tx) (err error) {
		for i := 0; i < len(ends) && err == nil; i++ {
			records[i], err = recordAt(ends[i], bytes.Clone(get(tx, recordsBucket, seqKey(ends[i]))))
		}
		return err
	})
}

// Append implements Log.
func (f *File) Append(r Record, _ bool) error {
	if r.Stored == nil {
		head, err := f.Head()
		if err == nil && head != r.Before {
			return ErrOvertaken
		}
		return err
	}
	return f.Update(func(tx *bolt.Tx) error {
		if headIn(tx) != r.Before {
			return ErrOvertaken
		}
		if tx.Bucket([]byte(HeaderTable)) == nil {
			table, err := tx.CreateBucket([]byte(HeaderTable))
			if err != nil {
				return err
			}
			if err := table.Put([]byte(HeaderRow), []byte(Header)); err != nil {
				return err
			}
		}
		return put(tx, recordsBucket, seqKey(r.Head.Seq), r.Stored)
	})
}

// Trim implements Log. It works in short steps, between which commits go on.
func (f *File) Trim(before int64) (err error) {
	const recordsPerStep = 1024
	for done := false; !done && err == nil; {
		err = f.Update(func(tx *bolt.Tx) error {
			records := tx.Bucket(recordsBucket)
			var keys [][]byte
			cursor := records.Cursor()
			for key, _ := cursor.First(); key != nil && seqOf(key) < before; key, _ = cursor.Next() {
				keys = append(keys, bytes.Clone(key))
				if len(keys) == recordsPerStep {
					break
				}
			}
			done = len(keys) < recordsPerStep
			for _, key := range keys {
				if err := records.DeleteBucket(key); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return err
}

// Put implements Log.
func (f *File) Put(name string, content []byte) error {
	return f.Update(func(tx *bolt.Tx) error { return put(tx, contentsBucket, []byte(name), content) })
}

// Get implements Log.
func (f *File) Get(name string) (content []byte, err error) {
	err = f.View(func(tx *bolt.Tx) error {
		content = bytes.Clone(get(tx, contentsBucket, []byte(name)))
		return nil
	})
	return content, err
}

// Delete implements Log.
func (f *File) Delete(name string) error {
	return f.Update(func(tx *bolt.Tx) error {
		if get(tx, contentsBucket, []byte(name)) == nil {
			return nil
		}
		return tx.Bucket(contentsBucket).DeleteBucket([]byte(name))
	})
}

func snapshotSeqIn(tx *bolt.Tx) int64 {
	stored := get(tx, contentsBucket, []byte(SnapshotName))
	if len(stored) < bodyAt {
		return 0
	}
	return seqOf(stored[seqAt:])
}

// PutSnapshot implements Log.
func (f *File) PutSnapshot(of Head, content []byte) error {
	stored := Seal(of, of.Seq, content).Stored
	return f.Update(func(tx *bolt.Tx) error {
		switch {
		case snapshotSeqIn(tx) >= of.Seq:
			return nil
		case !bytes.HasPrefix(get(tx, recordsBucket, seqKey(of.Seq)), of.Hash[:]):
			return ErrOvertaken
		}
		return put(tx, contentsBucket, []byte(SnapshotName), stored)
	})
}

// Probe implements Log. It writes only while the last write has failed, and then as much as a large commit,
// since a full disk may still leave the database a few free pages.
func (f *File) Probe() (condition Condition, err error) {
	const probeName, probeBytes = "probe", 1 << 20
	f.writing.Lock()
	failed := f.failure != nil
	f.writing.Unlock()
	if failed {
		condition.Unwritable = f.Put(probeName, make([]byte, probeBytes))
	}
	if failed && condition.Unwritable == nil {
		condition.Unwritable = f.Delete(probeName)
	}
	err = f.View(func(tx *bolt.Tx) error {
		condition.Snapshot = snapshotSeqIn(tx)
		return nil
	})
	return condition, err
}

// Backup writes a consistent copy of the file.
func (f *File) Backup(w io.Writer) error {
	return f.View(func(tx *bolt.Tx) error {
		_, err := tx.WriteTo(w)
		return err
	})
}

// Close implements Log.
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
