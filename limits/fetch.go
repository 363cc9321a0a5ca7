package limits

import (
	"fmt"
	"iter"
	"slices"
	"sync/atomic"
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
	entries := make([]*Entry, len(places))
	var stored []location
	for i, place := range places {
		day := tx.journal.days[place.Day]
		switch cached := tx.journal.slot(place).Load(); {
		case cached != nil && cached.Place == place:
			entries[i] = cached
		case day != nil && place.Number <= int64(len(day.Seqs)):
			stored = append(stored, day.locate(place, tx.journal.ends))
			stored[len(stored)-1].into = &entries[i]
		}
	}
	if stored != nil {
		tx.unlocked(func() {
			tx.fail(tx.book.fetch(slices.Values(stored), func(at location, text []byte) (err error) {
				*at.into, err = decodeEntry(at.seq, text)
				tx.journal.remember(*at.into)
				return err
			}))
		})
	}
	return entries
}

// entryAt is for an entry that must be there, in the journal or in this commit.
func (tx *txn) entryAt(place Place) *Entry {
	if e := tx.entriesAt(place)[0]; e != nil {
		return e
	}
	if i := slices.IndexFunc(tx.entries, func(e *Entry) bool { return e.Place == place }); i >= 0 {
		return tx.entries[i]
	}
	tx.fail(fmt.Errorf("journal entry %s is missing", place))
	return nil
}

func (j *journalIndex) slot(place Place) *atomic.Pointer[Entry] {
	return &j.cache[place.Number%int64(len(j.cache))]
}

// remember puts the entry of a trade into the cache, unless it is large.
func (j *journalIndex) remember(e *Entry) {
	const mostCharges = 32
	if e != nil && e.Trade != nil && len(e.Charges) <= mostCharges {
		j.slot(e.Place).Store(e)
	}
}
