package migrate

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"

	bolt "go.etcd.io/bbolt"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// file has a bucket for each table. Format 2 kept the latest rows in a write-ahead log beside them.
type file struct {
	db *store.File
	// logged has those rows by table and name. One that was deleted is nil.
	logged map[string]map[string][]byte
}

// File reads a state file.
func File(db *store.File) (Tables, error) {
	f := &file{db: db, logged: map[string]map[string][]byte{}}
	return f, db.View(func(tx *bolt.Tx) error {
		log := tx.Bucket([]byte("log"))
		if log == nil {
			return nil
		}
		return log.ForEachBucket(func(name []byte) error {
			if !f.replay(bytes.Clone(log.Bucket(name).Get([]byte("record")))) {
				return fmt.Errorf("commit %s of the state file %w", name, store.ErrDamaged)
			}
			return nil
		})
	})
}

// replay reads a checksum, two heads, and for each write a byte of flags, the table, group and name, and the value.
func (f *file) replay(record []byte) (whole bool) {
	const deleted = 2
	checksums := crc32.MakeTable(crc32.Castagnoli)
	if len(record) < crc32.Size || binary.BigEndian.Uint32(record) != crc32.Checksum(record[crc32.Size:], checksums) {
		return false
	}
	rest := record[crc32.Size:]
	whole = true
	next := func() (text []byte) {
		var err error
		text, rest, err = cut(rest)
		whole = whole && err == nil
		return text
	}
	next()
	next()
	for len(rest) > 0 {
		flags := rest[0]
		rest = rest[1:]
		// No table that is read here has groups.
		table, _, name, value := string(next()), next(), string(next()), next()
		if flags&deleted != 0 {
			value = nil
		}
		if f.logged[table] == nil {
			f.logged[table] = map[string][]byte{}
		}
		f.logged[table][name] = value
	}
	return whole
}

func (f *file) Table(name string) (map[string][]byte, error) {
	rows := map[string][]byte{}
	err := f.db.View(func(tx *bolt.Tx) error {
		bucket := tx.Bucket([]byte(name))
		if bucket == nil {
			return nil
		}
		return bucket.ForEach(func(name, value []byte) error {
			rows[string(name)] = bytes.Clone(value)
			return nil
		})
	})
	maps.Copy(rows, f.logged[name])
	maps.DeleteFunc(rows, func(_ string, value []byte) bool { return value == nil })
	return rows, err
}

func (f *file) Rows(table string, names ...string) ([][]byte, error) {
	values := make([][]byte, len(names))
	return values, f.db.View(func(tx *bolt.Tx) error {
		bucket := tx.Bucket([]byte(table))
		for i, name := range names {
			value, logged := f.logged[table][name]
			if !logged && bucket != nil {
				value = bytes.Clone(bucket.Get([]byte(name)))
			}
			values[i] = value
		}
		return nil
	})
}
