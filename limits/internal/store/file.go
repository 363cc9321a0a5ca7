package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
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
	// temporary is set for a file that ends with the process.
	temporary bool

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
	_ = os.Remove(f.path) // where an open file cannot go, Close removes it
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
	_ = f.closeDatabase()
	return f.open()
}

func (f *File) closeDatabase() error {
	db := f.db
	f.db = nil
	if db == nil {
		return nil
	}
	return guard(f.path, db.Close)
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
	if all := tx.Bucket(bucket); all != nil {
		if own := all.Bucket(name); own != nil {
			return own.Get(onlyRow)
		}
	}
	return nil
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

// endsIn returns the numbers with which up to most records end, after one.
func endsIn(tx *bolt.Tx, after int64, most int) (ends []int64) {
	records := tx.Bucket(recordsBucket)
	if records == nil {
		return nil
	}
	cursor := records.Cursor()
	for key, _ := cursor.Seek(seqKey(after + 1)); key != nil && len(ends) < most; key, _ = cursor.Next() {
		ends = append(ends, seqOf(key))
	}
	return ends
}

// Read implements Log.
func (f *File) Read(after int64, most int) ([]Record, error) {
	return f.records(func(tx *bolt.Tx) []int64 { return endsIn(tx, after, most) })
}

// Fetch implements Log.
func (f *File) Fetch(ends []int64) ([]Record, error) {
	return f.records(func(*bolt.Tx) []int64 { return ends })
}

func (f *File) records(ends func(*bolt.Tx) []int64) (records []Record, err error) {
	err = f.View(func(tx *bolt.Tx) error {
		for _, end := range ends(tx) {
			record, err := recordAt(end, bytes.Clone(get(tx, recordsBucket, seqKey(end))))
			if err != nil {
				return err
			}
			records = append(records, record)
		}
		return nil
	})
	return records, err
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
			ends := endsIn(tx, 0, recordsPerStep)
			old, _ := slices.BinarySearch(ends, before)
			done = old < recordsPerStep
			for _, end := range ends[:old] {
				if err := tx.Bucket(recordsBucket).DeleteBucket(seqKey(end)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return err
}

// Put implements Log.
func (f *File) Put(name string, of Head, content []byte) error {
	return f.Update(func(tx *bolt.Tx) error {
		switch {
		case of.Seq == 0:
		case snapshotSeqIn(tx) >= of.Seq:
			return nil
		case !bytes.HasPrefix(get(tx, recordsBucket, seqKey(of.Seq)), of.Hash[:]):
			return ErrOvertaken
		}
		return put(tx, contentsBucket, []byte(name), content)
	})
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

// Probe implements Log. It writes only while the last write has failed, and then as much as a large commit,
// since a full disk may still leave the database a few free pages.
func (f *File) Probe() (condition Condition, err error) {
	const probeName, probeBytes = "probe", 1 << 20
	f.writing.Lock()
	failed := f.failure != nil
	f.writing.Unlock()
	if failed {
		condition.Unwritable = f.Put(probeName, Head{}, make([]byte, probeBytes))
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
	if f.temporary {
		defer os.Remove(f.path)
	}
	return f.closeDatabase()
}
