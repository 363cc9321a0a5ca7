// Package limits keeps the firm's own limits: what each account may trade, what it has reserved today, the kill
// switches, overrides, and a journal of every change.
//
// It is one state over one log. A decision reads the state and gives entries. They are appended to a hash-chained log,
// which is the journal, and only then applied to the state: by the gateway that wrote them, by those that follow it,
// and at each start, all through the one function apply. Changes are serial across all processes that share a log,
// and concurrent ones share a commit.
package limits

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/singleflight"

	"github.com/tesgate/tesgate/limits/internal/batch"
	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// NoReplicas is the Options.WaitReplicas that waits for none.
const NoReplicas = -1

// Options say where a Book is kept, and what its entries cite.
type Options struct {
	// File is the state file, used without Redis. If it is empty, the book ends with the process.
	File string
	// Redis keeps the book under keys that begin with Prefix. The caller closes it.
	Redis  redis.UniversalClient
	Prefix string
	// StoreName tells this Redis from others, so that a witness is held only to its own store.
	StoreName string
	// WaitReplicas must hold each change within WaitTimeout, or the store counts as unavailable.
	// With 0 they are all that Redis has. WaitTimeout defaults to a second.
	WaitReplicas int
	WaitTimeout  time.Duration
	// AllowLoss takes a Redis that evicts keys, or does not sync each write to disk.
	AllowLoss bool
	// Witness is a small file, by which the book notices at its start that the store has gone back since it was closed.
	// For a state file it defaults to that file's name and ".witness".
	Witness string
	// Clock is the one that calls take their time from, by default time.Now. HoldClock holds it to the store's.
	Clock     func() time.Time
	HoldClock bool
	// RequireLimits rejects a check that names an account while no limits are set up.
	RequireLimits bool
	// FourEyes makes a change that loosens a limit a Proposal.
	FourEyes bool

	// Demo marks a book of made-up trades. A store holds either those or real ones.
	Demo bool
	// Rehearsal says that Clock was set. A store holds either the days of such a clock, or those of one that is held.
	Rehearsal bool
	// Program is the version of the program, for the journal.
	Program string
	// RejectOn lists the warnings that reject a trade.
	RejectOn []trade.Code
}

// Book is the firm's limits and their use. It is safe for concurrent use.
type Book struct {
	options Options
	opened  time.Time
	log     store.Log
	// redis is the log if other gateways may share it, and else nil.
	redis   *store.Redis
	changes *batch.Queue[*change]
	probes  *batch.Queue[struct{}]
	keeping singleflight.Group
	// turn belongs to the one commit under way.
	turn turn

	// advancing is held by whoever moves the state on, for longer than a check could wait. It guards the coders.
	advancing sync.Mutex
	reader    recordReader
	writer    recordWriter
	// mu guards the state against readers. Changing it takes both locks. changed is closed at each change.
	mu      sync.RWMutex
	state   *state
	changed chan struct{}
	// firmBinds is set while the firm has a stop or limits, or may have lost them.
	firmBinds atomic.Bool

	// Until leasedUntil checks are answered from memory, until sharedUntil commits take turns with other gateways,
	// and until busyUntil they come so fast that they follow the log by themselves. All count from opened.
	leasedUntil, sharedUntil, busyUntil atomic.Int64

	// durable is the latest head that a failover must not lose.
	durable   atomic.Pointer[store.Head]
	suspected atomic.Pointer[loss]
	witness   witness
	// unstored has the stops that the store did not take. It is replaced whole, under noting.
	// storing is held while they are stored, so that no slower attempt stops what was resumed since.
	unstored        atomic.Pointer[map[trade.Account]*Stop]
	noting, storing sync.Mutex
	// fault is why a state file could not be followed, and damage what was last found wrong with the store.
	fault, damage lastError
	offset        atomic.Int64

	stopWatching context.CancelFunc
	watching     sync.WaitGroup
}

// linger is the longest that a commit waits for others to share its sync to disk.
const linger = 5 * time.Millisecond

// Open refuses a store that is damaged or of a newer format, and one that would mix made-up trades with real ones.
// It migrates one of an older format. A Redis that does not answer yet is no error.
func Open(o Options) (*Book, error) {
	b, err := open(o)
	if err != nil {
		return nil, err
	}
	err = cmp.Or(b.tend(), b.fits(&b.state.Chain))
	if err != nil && (o.Redis == nil || errors.Is(err, errUnfit) || errors.Is(err, ErrDamaged)) {
		return nil, errors.Join(err, b.Close())
	}
	b.watchOwnClock()
	b.writeWitness()
	b.startWatching()
	return b, nil
}

// open reads nothing of the log yet, and starts no work in the background.
func open(o Options) (b *Book, err error) {
	if o.Clock == nil {
		o.Clock = time.Now
	}
	b = &Book{options: o, opened: time.Now(), state: newState(), changed: make(chan struct{}), stopWatching: func() {}}
	if err := b.witness.open(&o); err != nil {
		return nil, err
	}
	b.firmBinds.Store(b.witness.atStart.FirmBinds)
	b.recallStops()
	b.changes = batch.New(b.commit, linger)
	b.changes.Before = func() { b.awaitTurn(0) }
	b.probes = batch.New(b.probe, 0)
	if o.Redis == nil {
		b.log, err = b.openFile()
		return b, err
	}
	safety := store.Safety{
		WaitReplicas: o.WaitReplicas, WaitTimeout: cmp.Or(o.WaitTimeout, time.Second), AllowLoss: o.AllowLoss,
	}
	b.redis = store.NewRedis(o.Redis, o.Prefix, safety)
	b.log = b.redis
	return b, nil
}

// Risks says how the store is set up so that it could lose what it has acknowledged, and takes it all the same.
func (b *Book) Risks() []string {
	if b.redis == nil {
		return nil
	}
	return b.redis.Risks()
}

// Backup writes a consistent copy of the state file, while changes go on.
func (b *Book) Backup(w io.Writer) error {
	file, isFile := b.log.(*store.File)
	if !isFile {
		return refuse(ErrInvalid, "the limits are kept in Redis, which has its own backups")
	}
	return file.Backup(w)
}

// Close finishes the changes under way.
func (b *Book) Close() error {
	b.stopWatching()
	b.watching.Wait()
	b.changes.Close()
	b.probes.Close()
	b.writeWitness()
	return b.log.Close()
}

// uptime is the time that the book's deadlines count in. It never jumps.
func (b *Book) uptime() int64 { return int64(time.Since(b.opened)) }
