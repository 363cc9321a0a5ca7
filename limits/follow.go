package limits

import (
	"errors"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// current returns once the mirror has every commit that was made before the call.
// Concurrent callers share one probe of Redis. A file has no other writer, so it needs none.
func (b *Book) current() error {
	if b.options.Redis != nil {
		return b.probes.Do(struct{}{})
	}
	if fault := b.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

// probe is one trip while nothing has changed.
func (b *Book) probe([]struct{}) error {
	// A Redis that was demoted answers with what it had then, and would hide a stop.
	if b.onReplica.Load() {
		condition, _ := b.probeStore()
		if condition.Replica {
			return condition.Unwritable
		}
	}
	since, loaded := b.mirror.currentHead()
	head, err := b.store.Head()
	if err != nil || loaded && head == since {
		return err
	}
	return b.follow(b.store.Changes)
}

// follow brings the mirror up to the store.
func (b *Book) follow(changes func(store.Head) ([]store.Record, error)) error {
	for {
		since, loaded := b.mirror.currentHead()
		records, err := changes(since)
		diverged := errors.Is(err, store.ErrDiverged)
		switch {
		case err == nil && loaded:
			b.publish(records, nil)
			return nil
		case err != nil && !diverged && !errors.Is(err, store.ErrTooOld):
			return err
		}
		reloaded, err := b.reload(since, diverged)
		if reloaded || err != nil {
			return err
		}
	}
}

// publish lets requests see commits.
func (b *Book) publish(records []store.Record, rows []*row) {
	if len(records) == 0 {
		return
	}
	b.loading.Lock()
	defer b.loading.Unlock()
	b.mirror.mu.Lock()
	defer b.mirror.mu.Unlock()
	for i := range records {
		b.mirror.apply(&records[i], rows)
	}
}

// reload reads the store anew, and notices if it has lost what this gateway knew of it.
// It does nothing if the mirror has left the head meanwhile.
func (b *Book) reload(since store.Head, diverged bool) (reloaded bool, err error) {
	b.loading.Lock()
	defer b.loading.Unlock()
	head, loaded := b.mirror.currentHead()
	if head != since {
		return false, nil
	}
	if _, err := b.probeStore(); err != nil {
		return false, err
	}
	fresh, err := b.readContents()
	if err != nil {
		return false, err
	}
	before := b.witnessed
	if loaded {
		before = b.mirror.summary(true)
	}
	found := fresh.summary(true)
	if !loaded || found.Lineage != before.Lineage || !b.keepsAllAcknowledged() {
		b.suspect(lossBetween(before, found, diverged))
	}
	b.mirror.mu.Lock()
	defer b.mirror.mu.Unlock()
	b.mirror.contents = fresh
	return true, nil
}

// loader reads the tables while other gateways go on committing. It gathers the records of their commits as it goes,
// and applies them last: each has whole rows, so it does not matter which of them a scan saw already.
type loader struct {
	store    store.Store
	contents contents
	records  []store.Record
	followed store.Head
	// gatherAt is when to ask for records again, before the store's log drops them.
	gatherAt time.Time
	shared   bool
}

const gatherEvery = 100 * time.Millisecond

func (b *Book) readContents() (contents, error) {
	const attempts = 5
	var err error
	for range attempts {
		l := loader{store: b.store, shared: b.options.Redis != nil, gatherAt: time.Now().Add(gatherEvery)}
		err = l.run()
		if !errors.Is(err, store.ErrTooOld) && !errors.Is(err, store.ErrDiverged) {
			return l.contents, err
		}
	}
	return contents{}, err
}

func (l *loader) run() (err error) {
	l.followed, err = l.store.Head()
	if err != nil {
		return err
	}
	l.contents = newContents(l.followed)
	if err := l.scanAll(false, ""); err != nil {
		return err
	}
	for day, r := range l.contents.tables[daysTable][""] {
		summary, err := decode[Day](r)
		if err == nil && summary.Archived {
			continue
		}
		if err := l.scanAll(true, ":"+day); err != nil {
			return err
		}
	}
	if err := l.gather(); err != nil {
		return err
	}
	for i := range l.records {
		l.contents.apply(&l.records[i], nil)
	}
	return nil
}

func (l *loader) scanAll(daily bool, suffix string) error {
	for name, declared := range declarations {
		if declared.daily != daily || declared.residence == stored {
			continue
		}
		err := l.store.Scan(name+suffix, func(key store.Key, text []byte) error {
			if declared.residence == held {
				l.contents.set(key, &row{text: text})
			} else {
				l.contents.names[hashOf(key)] = struct{}{}
			}
			if l.shared && time.Now().After(l.gatherAt) {
				return l.gather()
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) gather() error {
	records, err := l.store.Changes(l.followed)
	// Gateways that write format 1 keep no log. The upgrade reads again once it has locked them out.
	if errors.Is(err, store.ErrTooOld) && l.contents.header().Format == 1 {
		err = nil
	}
	if len(records) > 0 {
		l.records = append(l.records, records...)
		l.followed = records[len(records)-1].After
	}
	l.gatherAt = time.Now().Add(gatherEvery)
	return err
}

// header is empty if it is damaged, which every request then finds out.
func (c *contents) header() *header {
	h, _ := decode[header](c.find(headerKey))
	return h
}
