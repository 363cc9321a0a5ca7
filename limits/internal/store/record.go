package store

import (
	"crypto/sha256"
	_ "embed"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/klauspost/compress/s2"
)

// Head names a log as it stood after a record: the number of the last entry, and the record's hash.
// That of an empty log is zero.
type Head struct {
	Seq  int64
	Hash [sha256.Size]byte
}

// MarshalText writes the number, a colon and the hash. The head of an empty log is empty.
func (h Head) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

func (h Head) String() string {
	if h.Seq == 0 {
		return ""
	}
	return fmt.Sprintf("%d:%x", h.Seq, h.Hash)
}

// UnmarshalText reads what MarshalText writes.
func (h *Head) UnmarshalText(text []byte) error {
	var hash []byte
	*h = Head{}
	_, _ = fmt.Sscanf(string(text), "%d:%x", &h.Seq, &hash)
	copy(h.Hash[:], hash)
	if h.String() != string(text) {
		return fmt.Errorf("the head of the log, %.90q, %w", text, ErrDamaged)
	}
	return nil
}

// Record is the entries of one commit. A snapshot is stored as one too, so it is checked in the same way.
type Record struct {
	Before, Head Head
	Body         []byte
	// Stored is the hash of all that follows it: the format, Before, the number of the last entry, and the body.
	Stored []byte
}

const (
	formatAt     = sha256.Size
	beforeSeqAt  = formatAt + 1
	beforeHashAt = beforeSeqAt + 8
	seqAt        = beforeHashAt + sha256.Size
	bodyAt       = seqAt + 8
)

// Seal makes the record that follows a head and ends with the entry seq.
func Seal(before Head, seq int64, body []byte) Record {
	stored := make([]byte, formatAt, bodyAt+len(body))
	stored = append(stored, Format)
	stored = binary.BigEndian.AppendUint64(stored, uint64(before.Seq))
	stored = append(stored, before.Hash[:]...)
	stored = binary.BigEndian.AppendUint64(stored, uint64(seq))
	stored = append(stored, body...)
	head := Head{seq, sha256.Sum256(stored[formatAt:])}
	copy(stored, head.Hash[:])
	return Record{Before: before, Head: head, Body: stored[bodyAt:], Stored: stored}
}

// Parse checks stored bytes against their hash. An error begins with what they are.
func Parse(what string, stored []byte) (Record, error) {
	if len(stored) < bodyAt || sha256.Sum256(stored[formatAt:]) != [sha256.Size]byte(stored) {
		return Record{}, fmt.Errorf("%s %w: it does not match its hash", what, ErrDamaged)
	}
	if stored[formatAt] != Format {
		return Record{}, fmt.Errorf("%s has format %d, and this tesgate reads up to %d", what, stored[formatAt], Format)
	}
	return Record{
		Before: Head{int64(binary.BigEndian.Uint64(stored[beforeSeqAt:])), [sha256.Size]byte(stored[beforeHashAt:])},
		Head:   Head{int64(binary.BigEndian.Uint64(stored[seqAt:])), [sha256.Size]byte(stored)},
		Body:   stored[bodyAt:],
		Stored: stored,
	}, nil
}

// recordAt parses what a log holds under a number.
func recordAt(end int64, stored []byte) (Record, error) {
	what := fmt.Sprint("the record of the log that ends with entry ", end)
	if stored == nil {
		return Record{}, fmt.Errorf("%s %w: it is missing", what, ErrDamaged)
	}
	r, err := Parse(what, stored)
	if err == nil && r.Head.Seq != end {
		err = fmt.Errorf("%s %w: it belongs to entry %d", what, ErrDamaged, r.Head.Seq)
	}
	return r, err
}

// gapTo says what is wrong where the log goes on from next after it had reached h.
func (h Head) gapTo(next Head) error {
	switch {
	case next == h:
		return nil
	case next.Seq > h.Seq:
		return fmt.Errorf("%w: entries %d to %d are missing", ErrTrimmed, h.Seq+1, next.Seq)
	}
	return fmt.Errorf("%w: it does not hold entry %d as it was written", ErrDiverged, h.Seq)
}

//go:embed dictionary.txt
var dictionaryText []byte

// Dictionary has the words that journal entries share, for their compression. It is part of formats 1 to 3.
var Dictionary = s2.MakeDictManual(slices.Clip(dictionaryText), 0)
