package limits

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"sync"
)

// fetch reads entries from the store, and gives each to visit as JSON. Neighbours share their trips.
func (b *Book) fetch(locations iter.Seq[location], visit func(location, []byte) error) error {
	const recordsPerTrip, entriesPerTrip = 32, 128
	var trip []location
	var ends []int64
	for at := range locations {
		if !slices.Contains(ends, at.end) {
			if len(ends) == recordsPerTrip || len(trip) >= entriesPerTrip {
				if err := b.fetchTrip(trip, ends, visit); err != nil {
					return err
				}
				trip, ends = nil, nil
			}
			ends = append(ends, at.end)
		}
		trip = append(trip, at)
	}
	if trip == nil {
		return nil
	}
	return b.fetchTrip(trip, ends, visit)
}

func (b *Book) fetchTrip(trip []location, ends []int64, visit func(location, []byte) error) error {
	records, err := b.log.Fetch(ends)
	texts := make([][][]byte, len(records))
	for i := 0; err == nil && i < len(records); i++ {
		texts[i], err = split(&records[i]).unpack()
	}
	if err != nil {
		return b.unlessArchived(trip, err)
	}
	for _, at := range trip {
		own := texts[slices.Index(ends, at.end)]
		if err := visit(at, own[int64(len(own))-1-(at.end-at.seq)]); err != nil {
			return err
		}
	}
	return nil
}

// unlessArchived notes damage, but not where an archive has dropped an entry since it was looked up.
func (b *Book) unlessArchived(trip []location, err error) error {
	b.mu.RLock()
	defer b.mu.RUnlock()
	if slices.ContainsFunc(trip, func(at location) bool { return b.state.day(at.place.Day).Archived }) {
		return refuse(ErrConflict, "the day was archived while it was read")
	}
	return b.noteDamage(err)
}

// entriesAt returns nil for an entry that is archived or cannot be read. The caller must not change the others.
func (tx *txn) entriesAt(places ...Place) []*Entry {
	journal := tx.base.journal
	entries := make([]*Entry, len(places))
	var stored []location
	var unread []**Entry
	for i, place := range places {
		day := journal.days[place.Day]
		entries[i] = journal.cache.get(place)
		switch {
		case entries[i] != nil:
		case day != nil && place.Number <= int64(len(day.Seqs)):
			stored = append(stored, day.locate(place, journal.ends))
			unread = append(unread, &entries[i])
		default:
			entries[i] = tx.appended(place)
		}
	}
	if stored == nil {
		return entries
	}
	tx.unlocked(func() {
		tx.fail(tx.book.fetch(slices.Values(stored), func(at location, text []byte) error {
			e, err := decodeEntry(at.seq, text)
			if err == nil {
				journal.cache.put(e)
				*unread[0], unread = e, unread[1:]
			}
			return err
		}))
	})
	return entries
}

// appended returns an entry of this commit, or nil.
func (tx *txn) appended(place Place) *Entry {
	for _, e := range tx.entries {
		if e.Place == place {
			return e
		}
	}
	return nil
}

// entryAt is for an entry that must be there.
func (tx *txn) entryAt(place Place) *Entry {
	e := tx.entriesAt(place)[0]
	if e == nil {
		tx.fail(fmt.Errorf("journal entry %s is missing", place))
	}
	return e
}

// entryCache keeps the entries of trades that were written or read last, since listeners ask for them at once,
// and a reservation is mostly confirmed soon. newer takes the place of older when it is full.
type entryCache struct {
	mu           sync.Mutex
	newer, older map[Place]*Entry
}

func (c *entryCache) get(place Place) *Entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	return cmp.Or(c.newer[place], c.older[place])
}

func (c *entryCache) put(e *Entry) {
	const generation, mostCharges = 2048, 32
	if e.Trade == nil || len(e.Charges) > mostCharges {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.newer == nil || len(c.newer) == generation {
		c.older = c.newer
		c.newer = make(map[Place]*Entry, generation)
	}
	c.newer[e.Place] = e
}
