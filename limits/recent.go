package limits

import (
	"encoding/binary"
	"encoding/hex"
	"sync"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// recentTrades finds the latest reservation with given terms. It has a fixed number of slots, so it stays small;
// a reservation with other terms that falls into the same slot takes it over, which costs at most a warning.
var recentTrades = declare("recent", held)

const recentSlots = 1 << 16

// slotNames holds the four hexadecimal digits of each slot, which spares a check from formatting them.
var slotNames = sync.OnceValue(func() string {
	var numbers []byte
	for slot := range recentSlots {
		numbers = binary.BigEndian.AppendUint16(numbers, uint16(slot))
	}
	return hex.EncodeToString(numbers)
})

func recentKey(fingerprint uint64) store.Key {
	slot := (fingerprint ^ fingerprint>>32) % recentSlots
	return recentTrades.key(slotNames()[4*slot:][:4])
}

// A row is the fingerprint, the time in Unix seconds, and the id.
const recentHeader = 16

func (tx *txn) noteRecent(fingerprint uint64, id string, at time.Time) {
	text := make([]byte, 0, recentHeader+len(id))
	text = binary.BigEndian.AppendUint64(text, fingerprint)
	text = binary.BigEndian.AppendUint64(text, uint64(at.Unix()))
	tx.put(recentKey(fingerprint), append(text, id...))
}

// recent returns the latest reservation with the fingerprint, however old it is.
func (tx *txn) recent(fingerprint uint64) (id string, at time.Time, found bool) {
	text := tx.text(recentKey(fingerprint))
	if len(text) <= recentHeader || binary.BigEndian.Uint64(text) != fingerprint {
		return "", time.Time{}, false
	}
	return string(text[recentHeader:]), time.Unix(int64(binary.BigEndian.Uint64(text[8:])), 0), true
}

// forgetRecent is for a reservation that is released.
func (tx *txn) forgetRecent(fingerprint uint64, id string) {
	latest, _, _ := tx.recent(fingerprint)
	if latest == id {
		tx.put(recentKey(fingerprint), nil)
	}
}
