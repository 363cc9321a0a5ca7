// Package store keeps tables of bytes durably, in a file or in Redis. It knows no rule: whatever decides runs in Go,
// so that both stores decide alike.
//
// Commits form one chain. Each names the head that it was worked out from, and is refused if the store has another.
// That alone makes them serial across gateways, through crashes and failovers too.
package store

import (
	"context"
	"crypto/rand"
	"errors"
	"strconv"
	"strings"
	"time"
)

// Key names a row. Rows of one Group can be listed together; most tables have only the empty group.
type Key struct{ Table, Group, Name string }

// groupEnd parts the group from the name where they are stored as one. Neither may hold it.
const groupEnd = "\x00"

func (k Key) field() string {
	if k.Group == "" {
		return k.Name
	}
	return k.Group + groupEnd + k.Name
}

func keyOf(table, field string) Key {
	group, name, grouped := strings.Cut(field, groupEnd)
	if !grouped {
		return Key{Table: table, Name: field}
	}
	return Key{table, group, name}
}

// Residence says how much of a table each gateway keeps in memory, and so what it must learn of others' commits.
type Residence byte

const (
	// Stored rows are read from the store each time.
	Stored Residence = iota
	// Indexed rows are read from the store, but a gateway knows which names exist.
	Indexed
	// Held rows are all in memory.
	Held
)

// Write sets a row. A nil Value deletes the row, and a Key without a Name deletes the table.
// Nobody may change the value afterwards.
type Write struct {
	Key
	Value     []byte
	Residence Residence
}

// Head names the state of a store after a commit: its number, a colon, and a text that was never used before.
// A store that is empty, or in format 1, has a head without a number.
type Head string

// Revision counts the commits.
func (h Head) Revision() int64 {
	number, _, _ := strings.Cut(string(h), ":")
	revision, _ := strconv.ParseInt(number, 10, 64)
	return revision
}

func (h Head) next() Head {
	const randomLetters = 13
	return Head(strconv.FormatInt(h.Revision()+1, 10) + ":" + rand.Text()[:randomLetters])
}

var (
	// ErrOvertaken says that the store has another head, or that it is another gateway's turn. Nothing was written.
	ErrOvertaken = errors.New("other gateways kept writing first")
	// ErrTooOld says that the commits since a head are not at hand, so the tables have to be read again.
	ErrTooOld = errors.New("the store's log of commits does not reach back far enough")
	// ErrDiverged says that the store's chain of commits does not hold a head that it once had.
	ErrDiverged = errors.New("the store has lost commits")
)

// Commit is writes, and the head that they were worked out from.
type Commit struct {
	Base   Head
	Writes []Write
	// Essential commits are made even where Redis is at its limit of memory.
	Essential bool
}

// Turn asks to be the next to commit. Turns only spare gateways wasted work and starvation.
type Turn struct {
	// Lease is how long the others wait for the commit.
	Lease time.Duration
	// Urgent goes ahead of the gateways that wait.
	Urgent bool
}

// Condition is what a store's probe found.
type Condition struct {
	// Replicated, unless empty, is a head that the replicas hold which a commit waits for.
	Replicated Head
	// Time is the store's own, or zero if it has no clock.
	Time time.Time
	// Unwritable says why the store takes no commits.
	Unwritable error
	// Replica is set for a copy, which may lag behind the store that others write to.
	Replica bool
}

// Store is safe for concurrent use, but one process takes one turn and makes one commit at a time.
type Store interface {
	// Head is that of the latest commit.
	Head() (Head, error)
	// Changes returns the commits after a head, oldest first; or ErrTooOld or ErrDiverged.
	Changes(since Head) ([]Record, error)
	// AwaitTurn is Changes once it is this process's turn to commit. It has the turn after those two errors as well.
	AwaitTurn(since Head, turn Turn) ([]Record, error)
	// Commit returns the new head once the writes, and all commits before them, are durable.
	// After an error other than ErrOvertaken, they may or may not have been applied.
	Commit(c Commit) (Head, error)

	// Get returns one value for each key, nil where there is none. The caller must not change them.
	Get(keys []Key) ([][]byte, error)
	// GetAt is Get for a commit that is being worked out. It may find that it is overtaken already.
	GetAt(base Head, keys []Key) ([][]byte, error)
	// Scan visits every row of a table. A row that is written meanwhile may be visited twice, or not at all.
	Scan(table string, visit func(Key, []byte) error) error

	// Probe tries a write that changes no table.
	Probe() (Condition, error)
	// Risks says how the store is set up so that it could lose what it has acknowledged.
	Risks(ctx context.Context) []string
	Close() error
}
