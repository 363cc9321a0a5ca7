// Package limits keeps the firm's own limits: what each account may trade, what it has reserved today, the kill
// switches, overrides, and a journal of every change.
//
// A change and its journal entry are one atomic step, durable before the call returns. Changes are serial across all
// processes that share a store, and concurrent ones share a commit. Each process decides from a copy of the limits and
// their use in its memory, which it proves current before it answers.
package limits

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/singleflight"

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
	// Witness is a small file, by which the book notices at its start that the store has gone back since it was closed.
	// For a state file it defaults to that file's name and ".witness".
	Witness string
	// Clock, if set, is the one that calls take their time from, and is held to the store's.
	Clock func() time.Time
	// RequireLimits rejects a check that names an account while no limits are set up.
	RequireLimits bool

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
	probes  *batch.Queue[struct{}]
	keeping singleflight.Group

	mirror mirror
	// loading is held by whoever changes the mirror, for longer than its readers could wait.
	loading   sync.Mutex
	upgrading sync.Mutex

	// These belong to the one commit under way: the head of the last, until when it takes turns with other gateways,
	// and the memory for its rows and entries.
	committed   store.Head
	sharedUntil time.Time
	batchRows   map[store.Key]*ownRow
	entryText   []byte

	// fault is why the store could not be followed, the last time that was tried.
	fault     atomic.Pointer[error]
	suspected atomic.Pointer[loss]
	// replicated is the latest head that the replicas are known to hold.
	replicated atomic.Pointer[store.Head]
	onReplica  atomic.Bool
	offset     atomic.Int64

	// witnessed is what the witness file said at the start. witnessing guards witnessedHead, which it says now.
	witnessed      storeSummary
	witnessing     sync.Mutex
	witnessedHead  store.Head
	witnessFailure atomic.Pointer[error]

	// clockSeen is the last reading of Options.Clock, taken at clockSeenAt. They belong to watch.
	clockSeen, clockSeenAt time.Time
	stopWatching           context.CancelFunc
	watching               sync.WaitGroup
}

// linger is the longest that a commit waits for others to share its sync to disk.
const linger = 5 * time.Millisecond

// Open refuses a store of a newer format, and one that would mix demo trades with real ones.
// It upgrades one of an older format. A Redis that does not answer yet is no error.
func Open(o Options) (*Book, error) {
	if o.Witness == "" && o.Redis == nil && o.File != "" {
		o.Witness = o.File + ".witness"
	}
	b := &Book{options: o}
	if err := b.openStore(); err != nil {
		return nil, err
	}
	b.changes = batch.New(b.commit, linger)
	b.probes = batch.New(b.probe, 0)
	ctx, cancel := context.WithCancel(context.Background())
	b.stopWatching = cancel

	tx := &txn{book: b, err: b.tend()}
	tx.checkHeader()
	if tx.err != nil && (o.Redis == nil || errors.Is(tx.err, errUnfit) || errors.Is(tx.err, errDamaged)) {
		return nil, errors.Join(tx.err, b.Close())
	}
	b.watchOwnClock()
	b.writeWitness()
	b.watching.Go(func() { b.watch(ctx) })
	return b, nil
}

func (b *Book) openStore() error {
	o := &b.options
	if err := b.readWitness(); err != nil {
		return err
	}
	if o.Redis != nil {
		wait := store.ReplicaWait{Replicas: o.WaitReplicas, Timeout: o.WaitTimeout}
		b.store = store.Packed(store.NewRedis(o.Redis, o.Prefix, wait), journalPrefix)
		return nil
	}
	file, err := store.OpenFile(o.File)
	b.store = store.Packed(file, journalPrefix)
	return err
}

// Risks says how the store is set up so that it could lose what it has acknowledged.
func (b *Book) Risks(ctx context.Context) []string { return b.store.Risks(ctx) }

// Close finishes the changes under way.
func (b *Book) Close() error {
	b.stopWatching()
	b.watching.Wait()
	b.changes.Close()
	b.probes.Close()
	b.writeWitness()
	return b.store.Close()
}
