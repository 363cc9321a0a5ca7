package limits

import (
	"crypto/sha256"
	"encoding/hex"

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
// The store gets its room back up to the oldest day that is left.
func (b *Book) Archive(c Call, a Archive, includeOpen bool) (Day, error) {
	digest, err := hex.DecodeString(a.SHA256)
	if err != nil || len(digest) != sha256.Size {
		return Day{}, refuse(ErrInvalid, "sha256 must be the 64 hexadecimal digits of the archive file's digest")
	}
	if a.Day >= c.day() {
		return Day{}, refuse(ErrConflict, "%s is not over yet", a.Day)
	}
	var day Day
	var versions map[string]*KeptRefdata
	err = b.update(&c, upkeep, func(tx *txn) error {
		versions = tx.versions.all()
		err := tx.archiveDay(&c, a, includeOpen)
		day = tx.shownDay(a.Day)
		return err
	})
	if err != nil {
		return day, err
	}
	for version, before := range versions {
		now, err := b.kept(version)
		if err == nil && now == nil {
			err = b.log.Delete(before.Name)
		}
		if err != nil {
			return day, err
		}
	}
	return day, b.compact()
}

func (tx *txn) archiveDay(c *Call, a Archive, includeOpen bool) error {
	day := tx.day(a.Day)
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
	tx.append(c, &Entry{Kind: Archived, Archive: &a})
	return nil
}
