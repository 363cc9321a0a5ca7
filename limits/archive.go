package limits

import (
	"encoding/hex"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Archive says that a day's entries, and the reference data that they cite, are safe in a file.
type Archive struct {
	Day     trade.Date `json:"day"`
	Entries int64      `json:"entries"`
	// Open counts the reservations that were never confirmed or released.
	Open int64 `json:"open"`
	// SHA256 is that of the file, in hexadecimal.
	SHA256 string `json:"sha256"`
}

// Archive removes a past day from the store, frees its ids, and journals that. It refuses unless the file holds
// every entry, and unless includeOpen allows for reservations that are still open. Call it again if it fails half way.
func (b *Book) Archive(c Call, a Archive, includeOpen bool) (day Day, err error) {
	if digest, err := hex.DecodeString(a.SHA256); err != nil || len(digest) != 32 {
		return Day{}, refuse(ErrInvalid, "sha256 must be the 64 hexadecimal digits of the archive file's digest")
	}
	if a.Day >= c.day() {
		return Day{}, refuse(ErrConflict, "%s is not over yet", a.Day)
	}
	tables := tablesOf(a.Day)
	err = b.change(&c, []store.Key{tables.dayKey()}, func(x *txn) error {
		switch day = *load[Day](x, tables.dayKey()); {
		case day.Entries == 0:
			return refuse(ErrNotFound, "the journal has no entry on %s", a.Day)
		case day.Archived:
			return nil
		case day.Entries != a.Entries:
			return refuse(ErrConflict, "%s has %d entries, and the archive %d", a.Day, day.Entries, a.Entries)
		case day.Open > 0 && !includeOpen:
			return refuse(ErrConflict, "%s has %d open reservations: confirm or release them, or archive them as they are", a.Day, day.Open)
		}
		a.Open, day.Archived = day.Open, true
		edit[Day](x, tables.dayKey()).Archived = true
		x.append(&c, &Entry{Kind: Archived, Archive: &a})
		return nil
	})
	if err == nil {
		err = b.purge(&c, day)
	}
	return day, err
}

// purge works in small steps, between which reservations go on.
func (b *Book) purge(c *Call, day Day) error {
	tables := tablesOf(day.Day)
	for first := int64(1); first <= day.Entries; first += entriesPerTrip {
		var keys []store.Key
		for number := first; number < first+entriesPerTrip && number <= day.Entries; number++ {
			keys = append(keys, tables.entryKey(number))
		}
		if err := b.change(c, keys, func(x *txn) error { x.forgetEntries(keys); return nil }); err != nil {
			return err
		}
	}
	versions, err := b.store.Table(versionsTable)
	if err != nil {
		return err
	}
	return b.change(c, nil, func(x *txn) error {
		for _, table := range []string{tables.journal, tables.use, tables.open, tables.overrides} {
			x.drop(table)
		}
		x.forgetVersions(slices.Collect(maps.Keys(versions)), day.Day)
		return nil
	})
}

// forgetEntries frees an id in the same step as it deletes the entry that reserved it.
func (x *txn) forgetEntries(keys []store.Key) {
	for _, key := range keys {
		if entry := load[Entry](x, key); entry.Kind == Reserved {
			x.put(tradeKey(entry.ID), nil)
		}
		x.put(key, nil)
	}
}
