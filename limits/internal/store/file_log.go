package store

import (
	"encoding/binary"
	"hash/crc32"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"
)

const (
	// logTable has the records since the last checkpoint, by revision, each after its checksum. Each is in a bucket of
	// its own: neighbours in one bucket share a page, and every commit would write them again.
	logTable  = "log"
	recordRow = "record"
	// probeTable is written to find out whether the disk has room again.
	probeTable = "probe"
	// headTable has one row: the head at the last checkpoint.
	headTable = "head"

	// checkpointWrites bounds the memory of the log, and how long a checkpoint holds up the next commit.
	checkpointWrites = 1 << 16
)

var checksums = crc32.MakeTable(crc32.Castagnoli)

// writeAheadLog is the rows in a file's log, by table and field. A nil value is a row that was deleted.
type writeAheadLog struct {
	rows   map[string]map[string][]byte
	writes int
	// text is reused from one record to the next.
	text []byte
}

func (l *writeAheadLog) remember(record *Record) {
	if l.rows == nil {
		l.rows = map[string]map[string][]byte{}
	}
	for i := range record.Writes {
		w := &record.Writes[i]
		if w.Residence == Stored {
			continue
		}
		if l.rows[w.Table] == nil {
			l.rows[w.Table] = map[string][]byte{}
		}
		l.rows[w.Table][w.field()] = w.Value
		l.writes++
	}
}

// wantsCheckpoint is true for a first commit too: it writes the format, which older programs look for in its table.
func (l *writeAheadLog) wantsCheckpoint(record *Record) bool {
	dropsTable := slices.ContainsFunc(record.Writes, func(w Write) bool { return w.Name == "" })
	return dropsTable || l.writes > checkpointWrites || record.Before.Revision() == 0
}

// append writes the record to the log, and its stored rows to their tables.
func (l *writeAheadLog) append(tx *bolt.Tx, record *Record) error {
	tables := buckets{tx: tx}
	for i := range record.Writes {
		w := &record.Writes[i]
		if w.Residence != Stored {
			continue
		}
		if err := tables.write(w.Table, w.field(), w.Value); err != nil {
			return err
		}
	}
	l.text = record.append(append(l.text[:0], make([]byte, crc32.Size)...), true)
	binary.BigEndian.PutUint32(l.text, crc32.Checksum(l.text[crc32.Size:], checksums))
	log, err := tx.CreateBucketIfNotExists([]byte(logTable))
	if err != nil {
		return err
	}
	own, err := log.CreateBucket([]byte(Numbered(logTable, record.After.Revision()).Name))
	if err != nil {
		return err
	}
	return own.Put([]byte(recordRow), l.text)
}

// checkpoint writes the log and the record to the tables, and empties the log.
func (l *writeAheadLog) checkpoint(tx *bolt.Tx, record *Record) error {
	tables := buckets{tx: tx}
	for table, rows := range l.rows {
		// bbolt splits pages only as it commits, so keys out of order would each move all those after them.
		for _, field := range slices.Sorted(maps.Keys(rows)) {
			if err := tables.write(table, field, rows[field]); err != nil {
				return err
			}
		}
	}
	for i := range record.Writes {
		w := &record.Writes[i]
		if err := tables.write(w.Table, w.field(), w.Value); err != nil {
			return err
		}
	}
	if err := tables.write(logTable, "", nil); err != nil {
		return err
	}
	return tables.write(headTable, headTable, []byte(record.After))
}

// replay reads the log of a file that was just opened, and returns the head.
func (l *writeAheadLog) replay(tx *bolt.Tx) (Head, error) {
	var head Head
	tables := buckets{tx: tx}
	checkpoint := tables.find(headTable)
	if checkpoint != nil {
		head = Head(checkpoint.Get([]byte(headTable)))
	}
	log := tables.find(logTable)
	if log == nil {
		return head, nil
	}
	err := log.ForEachBucket(func(name []byte) error {
		text := log.Bucket(name).Get([]byte(recordRow))
		if len(text) < crc32.Size || binary.BigEndian.Uint32(text) != crc32.Checksum(text[crc32.Size:], checksums) {
			return errRecordDamaged
		}
		record, err := parseRecord(string(text[crc32.Size:]))
		if err != nil || record.Before != head {
			return errRecordDamaged
		}
		l.remember(&record)
		head = record.After
		return nil
	})
	return head, err
}

// buckets finds the tables of one transaction. Rows come in runs of one table, so it remembers the last.
type buckets struct {
	tx     *bolt.Tx
	table  string
	bucket *bolt.Bucket
}

func (b *buckets) find(table string) *bolt.Bucket {
	if b.bucket == nil || b.table != table {
		b.table = table
		b.bucket = b.tx.Bucket([]byte(table))
	}
	return b.bucket
}

// write deletes the row for a nil value, and the table for an empty field.
func (b *buckets) write(table, field string, value []byte) (err error) {
	bucket := b.find(table)
	switch {
	case bucket == nil && value == nil:
		return nil
	case field == "":
		b.bucket = nil
		return b.tx.DeleteBucket([]byte(table))
	case value == nil:
		return bucket.Delete([]byte(field))
	case bucket == nil:
		bucket, err = b.tx.CreateBucket([]byte(table))
		if err != nil {
			return err
		}
	}
	// Most rows are appended, and would leave pages half empty.
	bucket.FillPercent = 0.9
	return bucket.Put([]byte(field), value)
}
