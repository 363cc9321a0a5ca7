// Package limits keeps the firm's own limits: what each account may trade, what it has reserved today, the kill
// switches, overrides, and a journal of every change.
//
// A change and its journal entry are one atomic step, durable before the call returns. Changes are serial across all
// processes that share a store, and concurrent ones share a commit.
package limits

import (
	"context"
	"errors"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/internal/codec/memo"
	"github.com/tesgate/tesgate/limits/internal/batch"
	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Options say where a Book is kept, and what its entries cite.
type Options struct {
	// File is the state file, used without Redis. If it is empty, the book ends with the process.
	File string
	// Redis keeps the book under keys that begin with Prefix. The caller closes it.
	Redis  redis.UniversalClient
	Prefix string
	// WaitReplicas must hold each change within WaitTimeout, or the store counts as unavailable.
	WaitReplicas int
	WaitTimeout  time.Duration

	// Demo marks a book of made-up trades. A store holds either those or real ones.
	Demo bool
	// Program is the version of the program, for the journal.
	Program string
	// RejectOn lists the warnings that reject a trade.
	RejectOn []trade.Code
}

// Book is the firm's limits and their use. It is safe for concurrent use.
type Book struct {
	options Options
	store   store.Store
	changes *batch.Queue[*change]
	// lastEntry is a hint, and belongs to the one commit under way.
	lastEntry int64
	decoded   decodedRows
	// figures stay the same from trade to trade until the market moves.
	figures memo.JSON[trade.Figures]
	keeping singleflight.Group
}

// linger is the longest that a commit waits for others to share its sync to disk.
const linger = 5 * time.Millisecond

// Open refuses a store of a newer format, and one that would mix demo trades with real ones.
// A Redis that does not answer yet is no error.
func Open(o Options) (*Book, error) {
	b := &Book{options: o}
	if o.Redis != nil {
		b.store = store.NewRedis(o.Redis, o.Prefix, store.ReplicaWait{Replicas: o.WaitReplicas, Timeout: o.WaitTimeout})
	} else {
		file, err := store.OpenFile(o.File)
		if err != nil {
			return nil, err
		}
		b.store = file
	}
	b.store = store.Packed(b.store, journalPrefix)
	b.changes = batch.New(b.commit, linger)
	if x := b.read(); x.err != nil && (o.Redis == nil || errors.Is(x.err, errUnfit)) {
		return nil, errors.Join(x.err, b.Close())
	}
	return b, nil
}

// Risks says how the store is set up so that it could lose what it has acknowledged.
func (b *Book) Risks(ctx context.Context) []string { return b.store.Risks(ctx) }

// Close finishes the changes under way.
func (b *Book) Close() error {
	b.changes.Close()
	return b.store.Close()
}
