package limits

import (
	"crypto/sha256"
	"encoding/hex"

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

// Archive removes a past day from the store, frees its ids, and journals that. It refuses unless the file holds every
// entry, and unless includeOpen allows for reservations that are still open. Call it again if it fails half way.
func (b *Book) Archive(c Call, a Archive, includeOpen bool) (Day, error) {
	digest, err := hex.DecodeString(a.SHA256)
	if err != nil || len(digest) != sha256.Size {
		return Day{}, refuse(ErrInvalid, "sha256 must be the 64 hexadecimal digits of the archive file's digest")
	}
	if a.Day >= c.day() {
		return Day{}, refuse(ErrConflict, "%s is not over yet", a.Day)
	}
	key := tablesOf(a.Day).dayKey()
	var day Day
	err = b.update(&c, upkeep, func(tx *txn) error {
		day = *load[Day](tx, key)
		switch {
		case day.Entries == 0:
			return refuse(ErrNotFound, "the journal has no entry on %s", a.Day)
		case day.Archived:
			return nil
		case day.Entries != a.Entries:
			return refuse(ErrConflict, "%s has %d entries, and the archive %d", a.Day, day.Entries, a.Entries)
		case day.Open > 0 && !includeOpen:
			const message = "%s has %d open reservations: confirm or release them, or archive them as they are"
			return refuse(ErrConflict, message, a.Day, day.Open)
		}
		a.Open = day.Open
		day.detach()
		day.Archived = true
		day.SHA256 = a.SHA256
		*edit[Day](tx, key) = day
		tx.append(&c, &Entry{Kind: Archived, Archive: &a})
		return nil
	})
	if err != nil {
		return day, err
	}
	return day, b.purge(&c, day)
}

// purge works in small steps, between which reservations go on.
func (b *Book) purge(c *Call, day Day) error {
	for first := int64(1); first <= day.Entries; first += entriesPerTrip {
		last := min(first+entriesPerTrip-1, day.Entries)
		err := b.update(c, upkeep, func(tx *txn) error {
			tx.forgetEntries(day.Day, first, last)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return b.update(c, upkeep, func(tx *txn) error {
		tx.dropDay(day.Day)
		tx.forgetVersions(tx.names(versionsTable), day.Day)
		return nil
	})
}

// forgetEntries frees an id, and its TES id, in the same step as it deletes the entry with the trade's terms.
func (tx *txn) forgetEntries(day trade.Date, first, last int64) {
	var keys []store.Key
	for number := first; number <= last; number++ {
		keys = append(keys, tablesOf(day).entryKey(number))
	}
	tx.fetch(keys...)

	var booked []*Entry
	var standings []store.Key
	for _, key := range keys {
		entry := load[Entry](tx, key)
		if entry.Kind == Reserved || entry.Kind == Executed {
			booked = append(booked, entry)
			standings = append(standings, tradeKey(entry.ID))
		}
	}
	tx.fetch(standings...)

	var claims []store.Key
	for _, entry := range booked {
		tesID := load[standing](tx, tradeKey(entry.ID)).TESID
		if tesID != "" {
			claims = append(claims, tesIDs.key(tesID))
		}
	}
	tx.fetch(claims...)

	for _, entry := range booked {
		stands := load[standing](tx, tradeKey(entry.ID))
		if stands.Entry == entry.Place {
			tx.dropTESID(stands.TESID, entry.ID)
			tx.put(tradeKey(entry.ID), nil)
		}
	}
	for _, key := range keys {
		tx.put(key, nil)
	}
}
