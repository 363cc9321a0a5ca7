package limits

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Health is the state of the store, as this gateway finds it.
type Health struct {
	// Unreadable says why no limit can be checked. The fields below it may then be out of date.
	Unreadable error
	// Unwritable says why nothing can be reserved.
	Unwritable error
	// Unwitnessed says why the witness file cannot be written.
	Unwitnessed error
	// Damage names what was found damaged in a part of the store that the limits themselves do not rest on.
	Damage error
	// UnstoredStops bind on this gateway only, until the store takes them. The firm's has an empty name.
	UnstoredStops []trade.Account
	// ClockOffset is how far the gateway's clock is ahead of the store's, or 0 if they agree.
	ClockOffset time.Duration
	Incident    *Incident
	// LimitsMissing is set where Options.RequireLimits finds none.
	LimitsMissing   bool
	FirmStopped     bool
	AccountsStopped int
	// UsedBytes and MaxBytes are the memory of Redis: its maxmemory, or else its machine's. With a file they are 0.
	UsedBytes, MaxBytes int64
}

// Health asks the store, and tries a write.
func (b *Book) Health() Health {
	condition, err := b.probeStore()
	if err == nil {
		err = b.tend()
	}
	health, _ := peek(b, func(tx *txn) (Health, error) {
		return Health{
			Unreadable: cmp.Or(err, b.fits(&tx.Chain)), Unwritable: condition.Unwritable,
			Unwitnessed: b.witness.failure.get(), Damage: b.damage.get(),
			UnstoredStops: slices.Sorted(maps.Keys(b.unstoredStops())),
			ClockOffset:   b.clockOffset(), Incident: tx.incident(),
			LimitsMissing: err == nil && b.options.RequireLimits && !tx.limitsSetUp(),
			FirmStopped:   tx.stopOf(theFirm) != nil, AccountsStopped: tx.accountsStopped(),
			UsedBytes: condition.UsedBytes, MaxBytes: condition.MaxBytes,
		}, nil
	})
	return health
}

func (tx *txn) accountsStopped() (n int) {
	for holder := range tx.holders.rows {
		if holder != theFirm && tx.stopOf(holder) != nil {
			n++
		}
	}
	return n
}

// lastError is safe for concurrent use.
type lastError struct{ atomic.Pointer[error] }

func (l *lastError) get() error { return *cmp.Or(l.Load(), new(error)) }

// maxClockOffset is far more than a synchronised clock is off, and far less than would change a trading day.
const maxClockOffset = time.Minute

var errClock = errors.New("the gateway's clock is off")

func clockError(offset time.Duration) error {
	if offset < 0 {
		return fmt.Errorf("%w: it is %s behind that of Redis", errClock, -offset)
	}
	return fmt.Errorf("%w: it is %s ahead of that of Redis", errClock, offset)
}

func (b *Book) clockOffset() time.Duration { return time.Duration(b.offset.Load()) }

// probeStore notes what a probe says of the store's clock.
func (b *Book) probeStore() (store.Condition, error) {
	before := b.options.Clock()
	condition, err := b.log.Probe()
	if err != nil || !b.options.HoldClock || condition.Time.IsZero() {
		return condition, err
	}
	// The store read its clock at some moment of the trip, however long that took.
	var offset time.Duration
	ahead := before.Sub(condition.Time)
	behind := condition.Time.Sub(b.options.Clock())
	switch {
	case ahead > maxClockOffset:
		offset = ahead
	case behind > maxClockOffset:
		offset = -behind
	}
	b.offset.Store(int64(offset.Round(time.Second)))
	return condition, nil
}

// tend follows the log, and writes to it what this gateway alone knows: a loss, and stops that the store did not take.
// Both bind here already. If the store takes no writes, the next round tries again.
func (b *Book) tend() error {
	err := b.probe(nil)
	b.fault.Store(&err)
	if err != nil {
		return err
	}
	if b.suspected.Load() != nil {
		_ = b.update(&Call{}, urgent, func(*txn) error { return nil })
	}
	b.storeStops()
	return nil
}

// startWatching starts the work that goes on until the book is closed.
// Whatever fails there shows in Health, and in the next request.
func (b *Book) startWatching() {
	ctx, cancel := context.WithCancel(context.Background())
	b.stopWatching = cancel
	every := func(interval time.Duration, work func()) {
		b.watching.Go(func() {
			for ctx.Err() == nil {
				work()
				_ = wait.For(ctx, interval)
			}
		})
	}
	if b.redis != nil {
		b.watching.Go(func() { b.followRedis(ctx) })
	} else {
		every(200*time.Millisecond, func() {
			b.watchOwnClock()
			_ = b.tend()
		})
	}
	every(time.Second, b.inspect)
	every(24*time.Hour, func() { _, _ = b.Verify(ctx) })
}

// inspect looks at how the store is set up, and brings the witness and the snapshot up to date.
func (b *Book) inspect() {
	known := b.durable.Load()
	condition, unprobed := b.probeStore()
	// A failover must be noticed before the new master's head counts as durable. Noticing one replaces known.
	if b.tend() == nil && known != nil && condition.Durable.Seq > known.Seq {
		b.durable.CompareAndSwap(known, &condition.Durable)
	}
	b.writeWitness()

	b.mu.RLock()
	due := b.state.snapshotDue(condition.Snapshot)
	b.mu.RUnlock()
	if due && unprobed == nil && condition.Unwritable == nil && b.holdsLease("snapshot", time.Minute) {
		_ = b.compact()
	}
}
