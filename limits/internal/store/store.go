// Package store keeps a hash-chained log durably, in a file or in Redis. It knows no rule and no entry: whatever
// decides runs in Go, so that both stores decide alike.
//
// Each record names the head that it was worked out from, and is refused if the log has another. That alone makes
// changes serial across gateways, through crashes and failovers too.
package store

import (
	"cmp"
	"errors"
	"time"
)

// Format is the version of all that is stored. Formats 1 and 2 were tables, which package migrate reads.
const Format = 3

// The releases that wrote tables look for their format in this row. A store with a log has it too, so they refuse it.
const (
	HeaderTable = "firm"
	HeaderRow   = "header"
	Header      = `{"format":3}`
)

var (
	// ErrOvertaken says that the log has another head. Nothing was written.
	ErrOvertaken = errors.New("other gateways kept writing first")
	// ErrTrimmed says that the records which followed a head are gone.
	ErrTrimmed = errors.New("the log does not reach back far enough")
	// ErrDiverged says that the log does not hold a head that it once had.
	ErrDiverged = errors.New("the log has lost entries")
	// ErrDamaged says that stored bytes are not those that were written.
	ErrDamaged = errors.New("is damaged")
)

// Log is safe for concurrent use.
type Log interface {
	// Head is that of the latest record.
	Head() (Head, error)
	// Read returns up to most records, from the one that holds the first entry after a number.
	Read(after int64, most int) ([]Record, error)
	// Fetch returns the records that end with these numbers.
	Fetch(ends []int64) ([]Record, error)
	// Append returns once the record, and all before it, are durable. One without entries only proves that.
	// After an error other than ErrOvertaken, it may or may not be in the log.
	// An essential record is taken even by a Redis that is full, or not set up to keep it.
	Append(r Record, essential bool) error
	// Trim deletes the records that end before a number.
	Trim(before int64) error

	// Put keeps content that is too large for a record. With a head it is a snapshot, sealed as a record,
	// which is kept only if the log holds that head and has no later one.
	Put(name string, of Head, content []byte) error
	// Get returns nil where there is no such content.
	Get(name string) ([]byte, error)
	Delete(name string) error

	// Probe tries a write that changes nothing.
	Probe() (Condition, error)
	Close() error
}

// SnapshotName is that of the latest snapshot.
const SnapshotName = "snapshot"

// Condition is what a probe found.
type Condition struct {
	// Durable, unless zero, is a head that a failover cannot lose.
	Durable Head
	// Snapshot is the number of the last entry in the latest snapshot.
	Snapshot int64
	// Time is the store's own, or zero if it has no clock.
	Time time.Time
	// Unwritable says why the store takes no records.
	Unwritable error
	// Replica is set for a copy, which may lag behind the store that others write to.
	Replica bool
	// UsedBytes and MaxBytes are the memory of Redis. MaxBytes is 0 where it is not known.
	UsedBytes, MaxBytes int64
}

// recordsPerTrip bounds the memory and the time of one read.
const recordsPerTrip = 64

// Walk visits each record after a head, up to the log's head as it is now or a later one.
// It returns ErrTrimmed or ErrDiverged unless they form one chain.
func Walk(log Log, since Head, visit func(*Record) error) error {
	head, err := log.Head()
	if err != nil {
		return err
	}
	for since != head {
		records, err := log.Read(since.Seq, recordsPerTrip)
		if err != nil || len(records) == 0 {
			return cmp.Or(err, since.gapTo(head))
		}
		for i := range records {
			if err := since.gapTo(records[i].Before); err != nil {
				return err
			}
			if err := visit(&records[i]); err != nil {
				return err
			}
			since = records[i].Head
		}
		if since.Seq > head.Seq {
			break
		}
	}
	return nil
}

// Holds returns nil if the log's chain passes through a head, and else ErrDiverged, or ErrTrimmed if it cannot tell.
func Holds(log Log, head Head) error {
	errHeld := errors.New("held")
	err := Walk(log, head, func(*Record) error { return errHeld })
	if errors.Is(err, errHeld) {
		return nil
	}
	return err
}
