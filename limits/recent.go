package limits

import (
	"encoding/binary"
	"encoding/hex"
	"time"
	"unsafe"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// recentTrades finds the latest reservation with given terms. It has a fixed number of slots, so it stays small;
// a reservation with other terms that falls into the same slot takes it over, which costs at most a warning.
var recentTrades = declare(recentTable, held)

const recentTable = "recent"

// recentKey names one of 65,536 slots. Its text is the txn's own, which spares a check an allocation,
// and lasts until the next call.
func (tx *txn) recentKey(fingerprint uint64) store.Key {
	var slot [2]byte
	binary.BigEndian.PutUint16(slot[:], uint16(fingerprint^fingerprint>>32))
	hex.Encode(tx.slotName[:], slot[:])
	return recentTrades.key(unsafe.String(&tx.slotName[0], len(tx.slotName)))
}

// A row is the fingerprint, the time in Unix seconds, and the id.
const recentHeader = 16

func (tx *txn) noteRecent(fingerprint uint64, id string, at time.Time) {
	text := make([]byte, 0, recentHeader+len(id))
	text = binary.BigEndian.AppendUint64(text, fingerprint)
	text = binary.BigEndian.AppendUint64(text, uint64(at.Unix()))
	tx.put(tx.recentKey(fingerprint), append(text, id...))
}

// recent returns the latest reservation with the fingerprint, however old it is.
func (tx *txn) recent(fingerprint uint64) (id string, at time.Time, found bool) {
	text := tx.text(tx.recentKey(fingerprint))
	if len(text) <= recentHeader || binary.BigEndian.Uint64(text) != fingerprint {
		return "", time.Time{}, false
	}
	return string(text[recentHeader:]), time.Unix(int64(binary.BigEndian.Uint64(text[8:])), 0), true
}

// forgetRecent is for a reservation that is released.
func (tx *txn) forgetRecent(fingerprint uint64, id string) {
	latest, _, _ := tx.recent(fingerprint)
	if latest == id {
		tx.put(tx.recentKey(fingerprint), nil)
	}
}
