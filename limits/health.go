package limits

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// Health is the state of the store, as this gateway finds it.
type Health struct {
	// Unreadable says why no limit can be checked. The fields below it may then be empty.
	Unreadable error
	// Unwritable says why nothing can be reserved.
	Unwritable error
	// Unwitnessed says why the witness file cannot be written.
	Unwitnessed error
	// ClockOffset is how far the gateway's clock is ahead of the store's, or 0 if they agree.
	ClockOffset time.Duration
	Incident    *Incident
	// LimitsMissing is set where Options.RequireLimits finds none.
	LimitsMissing bool
	FirmStopped   bool
}

// Health asks the store, and tries a write.
func (b *Book) Health() Health {
	condition, err := b.probeStore()
	if err == nil {
		err = b.tend()
	}
	health := Health{Unreadable: err, Unwritable: condition.Unwritable, ClockOffset: b.clockOffset()}
	if failure := b.witnessFailure.Load(); failure != nil {
		health.Unwitnessed = *failure
	}
	tx := &txn{book: b, err: err}
	tx.checkHeader()
	health.Incident = tx.incident()
	health.LimitsMissing = tx.err == nil && b.options.RequireLimits && !tx.limitsSetUp()
	health.FirmStopped = load[settings](tx, profileKey(theFirm)).Stop != nil
	health.Unreadable = tx.err
	return health
}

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

func (b *Book) now() time.Time {
	if b.options.Clock != nil {
		return b.options.Clock()
	}
	return time.Now()
}

// probeStore notes what a probe says of the store's clock and role.
func (b *Book) probeStore() (store.Condition, error) {
	before := b.now()
	condition, err := b.store.Probe()
	if err != nil {
		return condition, err
	}
	b.onReplica.Store(condition.Replica)
	if b.options.Clock == nil || condition.Time.IsZero() {
		return condition, nil
	}
	// The store read its clock at some moment of the trip, however long that took.
	var offset time.Duration
	ahead := before.Sub(condition.Time)
	behind := condition.Time.Sub(b.now())
	switch {
	case ahead > maxClockOffset:
		offset = ahead
	case behind > maxClockOffset:
		offset = -behind
	}
	b.offset.Store(int64(offset.Round(time.Second)))
	return condition, nil
}

// watchOwnClock stands in for the clock that a file lacks. It notices a clock that is earlier than when the gateway
// last read it, or that jumps while the gateway runs.
func (b *Book) watchOwnClock() {
	if b.options.Clock == nil || b.options.Redis != nil {
		return
	}
	now := b.options.Clock()
	moved := now.Round(0).Sub(b.clockSeen.Round(0))
	jump := moved - time.Since(b.clockSeenAt)
	if b.clockSeenAt.IsZero() {
		// The gateway has just started, and cannot tell how long it was stopped.
		jump = min(moved, 0)
	}
	const harmless = time.Hour
	if !b.clockSeen.IsZero() && jump.Abs() > harmless && b.read().limitsSetUp() {
		message := fmt.Sprintf("the gateway's clock has jumped by %s, from %s, so a day's limits could be used twice",
			jump.Round(time.Minute), b.clockSeen.Format(time.RFC3339))
		b.suspect(&loss{Incident: Incident{Message: message}})
	}
	b.clockSeen = now
	b.clockSeenAt = time.Now()
}

// tend follows the store, upgrades it if it has an older format, and reports a loss to the other gateways.
func (b *Book) tend() error {
	err := b.probe(nil)
	if err != nil {
		b.fault.Store(&err)
		return err
	}
	b.fault.Store(nil)
	if err := b.upgrade(); err != nil {
		return err
	}
	if b.suspected.Load() != nil {
		// Trading is refused here already. If the store takes no writes, the next round tries again.
		_ = b.changes.DoFirst(&change{lane: urgent, apply: func(*txn) error { return nil }})
	}
	return nil
}

const (
	// followEvery keeps an idle gateway within reach of the store's log.
	followEvery = 200 * time.Millisecond
	probeEvery  = time.Second
	reloadEvery = 24 * time.Hour
)

// watch runs until the book is closed. Whatever fails here shows in Health, and in the next request.
func (b *Book) watch(ctx context.Context) {
	following := time.Tick(followEvery)
	probing := time.Tick(probeEvery)
	reloading := time.Tick(reloadEvery)
	for {
		select {
		case <-ctx.Done():
			return
		case <-following:
			b.watchOwnClock()
			_ = b.tend()
		case <-probing:
			// A failover must be noticed before the new master's head counts as replicated.
			followed := b.tend() == nil
			condition, _ := b.probeStore()
			if followed {
				b.noteReplicated(condition.Replicated)
			}
			b.writeWitness()
		case <-reloading:
			b.forgetArchivedNames()
		}
	}
}

// forgetArchivedNames reads the store again, which holds up commits, so it waits until the names take some memory.
func (b *Book) forgetArchivedNames() {
	const manyNames = 1 << 20
	b.mirror.mu.RLock()
	head := b.mirror.head
	names := len(b.mirror.names)
	b.mirror.mu.RUnlock()
	if names > manyNames {
		_, _ = b.reload(head, false)
	}
}
