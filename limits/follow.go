package limits

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/limits/internal/store"
)

// progress is how far the state has come.
type progress struct {
	// head is that of the last record, and seq the number of the last entry. In a draft, only seq moves.
	head   store.Head
	seq    int64
	loaded bool
	header
}

func (b *Book) progress() progress {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.state.progress
}

// current returns once the state has every commit that was made before the call.
// Concurrent callers share one probe of Redis. A file has no other writer, so it needs none.
func (b *Book) current() error {
	if b.redis != nil {
		return b.probes.Do(struct{}{})
	}
	return b.fault.get()
}

// leased is current for a check. Under a read lease it needs no trip: the state may lack the last moment's trades of
// other gateways, but no stop and no change of limits whose call has returned.
func (b *Book) leased() error {
	if b.redis != nil && b.uptime() < b.leasedUntil.Load() {
		return nil
	}
	return b.current()
}

// probe is one trip while nothing has changed.
func (b *Book) probe([]struct{}) error {
	return b.reach(b.redis != nil && b.uptime() >= b.leasedUntil.Load())
}

// reach asks for the log's head, and catches up unless that is the one that was known before the trip.
// With renew, the same trip takes a new read lease.
func (b *Book) reach(renew bool) (err error) {
	known := b.progress()
	began := b.uptime()
	var head store.Head
	if renew {
		head, err = b.redis.Renew(known.head.Seq)
	} else {
		head, err = b.log.Head()
	}
	if err == nil && (!known.loaded || head != known.head) {
		b.advancing.Lock()
		err = b.catchUp()
		b.advancing.Unlock()
	}
	if err != nil {
		b.leasedUntil.Store(0)
	} else if renew {
		b.leasedUntil.Store(began + int64(store.ReadLease))
	}
	return err
}

// renewEvery leaves a read lease time for several attempts.
const renewEvery = store.ReadLease / 5

// followRedis applies the commits of other gateways as they are made. It renews the read lease in between,
// and at once after an entry whose call waits for that.
func (b *Book) followRedis(ctx context.Context) {
	for ctx.Err() == nil {
		binding := b.progress().Binding
		renewed := time.Now()
		err := b.reach(true)
		for err == nil && ctx.Err() == nil && time.Since(renewed) < renewEvery && b.progress().Binding == binding {
			err = b.awaitRecords()
		}
		if err != nil {
			b.leasedUntil.Store(0)
			_ = wait.For(ctx, renewEvery/2)
		}
	}
}

func (b *Book) awaitRecords() error {
	if b.uptime() < b.busyUntil.Load() {
		time.Sleep(busyFor / 5)
		return nil
	}
	records, err := b.redis.Await(b.Seq(), renewEvery/2)
	if len(records) == 0 || err != nil {
		return err
	}
	b.advancing.Lock()
	defer b.advancing.Unlock()
	return b.takeIn(records)
}

// The functions below are called with advancing held.

// takeIn applies records that were read while the state may have moved on.
func (b *Book) takeIn(records []store.Record) error {
	if !b.state.loaded {
		return b.catchUp()
	}
	for i := range records {
		record := &records[i]
		switch {
		case record.Head.Seq <= b.state.seq:
		case record.Before != b.state.head:
			return b.catchUp()
		default:
			if err := b.publishOthers(record); err != nil {
				return err
			}
		}
	}
	return nil
}

// catchUp brings the state up to the log's head.
func (b *Book) catchUp() error {
	if !b.state.loaded {
		return b.reload()
	}
	err := store.Walk(b.log, b.state.head, b.publishOthers)
	if errors.Is(err, store.ErrDiverged) || errors.Is(err, store.ErrTrimmed) {
		return b.reload()
	}
	return err
}

func (b *Book) publishOthers(record *store.Record) error {
	b.noteShared()
	if b.redis == nil || !b.redis.MayDrop() {
		b.durable.Store(new(record.Head))
	}
	return b.publish(record)
}

// publish lets requests see a record that is in the log.
func (b *Book) publish(record *store.Record) error {
	entries, err := b.reader.read(record)
	if err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.announce()
	return b.state.applyRecord(record.Head, entries)
}

// announce is called with both locks held.
func (b *Book) announce() {
	b.firmBinds.Store(b.state.settings(theFirm).binds() || b.state.Incident != nil)
	close(b.changed)
	b.changed = make(chan struct{})
}

func (s *state) applyRecord(head store.Head, entries []Entry) error {
	if s.Chain.Lineage == "" && entries[0].Kind != begun {
		return fmt.Errorf("the store of the limits %w: the snapshot that its log goes on from is missing", ErrDamaged)
	}
	s.journal.ends = append(s.journal.ends, head.Seq)
	for i := range entries {
		s.apply(&entries[i])
	}
	s.head = head
	return nil
}

// reload reads the store anew, and notices if it has lost what this gateway knew of it.
func (b *Book) reload() error {
	b.leasedUntil.Store(0)
	condition, err := b.probeStore()
	switch {
	case err != nil:
		return err
	case condition.Replica:
		// It may only lag behind.
		return condition.Unwritable
	}
	if err := b.migrateInPlace(); err != nil {
		return err
	}
	fresh, err := b.load()
	if err != nil {
		return err
	}
	known := b.witness.atStart.storeSummary
	if b.state.loaded {
		known = b.summary()
	}
	lost, err := b.lossBetween(known, fresh)
	if err != nil {
		return err
	}
	if lost != nil {
		lost.StopsUnknown = !b.state.loaded
		b.suspect(lost)
	}
	// With replicas, the log may end in records that nobody was told of. The next probe finds out.
	switch {
	case b.redis == nil || !b.redis.MayDrop():
		known.Head = fresh.head
	case store.Holds(b.log, known.Head) != nil:
		known.Head = store.Head{}
	}
	b.durable.Store(&known.Head)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.state = fresh
	b.announce()
	return nil
}

// load reads the latest snapshot and the records after it. Another gateway may trim those meanwhile.
func (b *Book) load() (s *state, err error) {
	const attempts = 3
	for range attempts {
		s, err = readSnapshot(b.log)
		if err != nil {
			return nil, err
		}
		s.loaded = true
		err = store.Walk(b.log, s.head, func(record *store.Record) error {
			entries, err := b.reader.read(record)
			if err != nil {
				return err
			}
			return s.applyRecord(record.Head, entries)
		})
		if !errors.Is(err, store.ErrTrimmed) && !errors.Is(err, store.ErrDiverged) {
			return s, err
		}
	}
	return nil, fmt.Errorf("the store of the limits %w: %w", ErrDamaged, err)
}
