// Package store keeps tables of bytes durably, in a file or in Redis. It knows no rule: whatever decides runs in Go,
// inside Update, so that both stores decide alike.
package store

import (
	"context"
	"strings"
)

// Key names a row.
type Key struct{ Table, Name string }

// clone is for keeping a key, whose name may be part of a request's buffer.
func (k Key) clone() Key { return Key{k.Table, strings.Clone(k.Name)} }

// Write sets a row. A nil Value deletes the row, and a Key without a Name deletes the table.
type Write struct {
	Key
	Value []byte
}

// Get returns one value for each key, nil where there is none. The caller may keep the values, but not change them.
type Get func(keys []Key) ([][]byte, error)

// Store is safe for concurrent use.
type Store interface {
	// Get reads the keys as they stood at one moment, not earlier than the call.
	Get(keys []Key) ([][]byte, error)
	// Table reads every row of a small table.
	Table(name string) (map[string][]byte, error)
	// Update applies the writes of change in one step, provided that nothing was written since change first read;
	// otherwise it calls change again. Once it returns nil, what change read and wrote is durable.
	// After an error, the writes may or may not have been applied. One process makes one Update at a time.
	// The values that change wrote are the caller's again once change is called anew, or Update returns.
	// A store for which each read is a trip fetches the likely rows together.
	Update(likely func() []Key, change func(Get) ([]Write, error)) error
	// Risks says how the store is set up so that it could lose what it has acknowledged.
	Risks(ctx context.Context) []string
	Close() error
}
