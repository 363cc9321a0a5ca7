package migrate

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	bolt "go.etcd.io/bbolt"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// File reads a state file, which has a bucket for each table.
// Format 2 kept the latest rows in a write-ahead log beside them.
func File(db *store.File) Tables {
	return func(table string) (map[string][]byte, error) {
		rows := map[string][]byte{}
		return rows, db.View(func(tx *bolt.Tx) error {
			if bucket := tx.Bucket([]byte(table)); bucket != nil {
				cursor := bucket.Cursor()
				for name, value := cursor.First(); name != nil; name, value = cursor.Next() {
					rows[string(name)] = bytes.Clone(value)
				}
			}
			log := tx.Bucket([]byte("log"))
			if log == nil {
				return nil
			}
			return log.ForEachBucket(func(name []byte) error {
				if !replay(log.Bucket(name).Get([]byte("record")), table, rows) {
					return fmt.Errorf("commit %s of the state file %w", name, store.ErrDamaged)
				}
				return nil
			})
		})
	}
}

// replay applies a commit to the rows of one table. It has a checksum, two heads, and for each write a byte of flags,
// the table, group and name, and the value. No table that is read here has groups.
func replay(record []byte, table string, rows map[string][]byte) (whole bool) {
	const deleted = 2
	checksums := crc32.MakeTable(crc32.Castagnoli)
	if len(record) < crc32.Size || binary.BigEndian.Uint32(record) != crc32.Checksum(record[crc32.Size:], checksums) {
		return false
	}
	rest := record[crc32.Size:]
	cut(&rest)
	cut(&rest)
	for len(rest) > 0 {
		flags := rest[0]
		rest = rest[1:]
		written, _, name, value := cut(&rest), cut(&rest), cut(&rest), cut(&rest)
		switch {
		case string(written) != table:
		case flags&deleted != 0:
			delete(rows, string(name))
		default:
			rows[string(name)] = bytes.Clone(value)
		}
	}
	return rest != nil
}
