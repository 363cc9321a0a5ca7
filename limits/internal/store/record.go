package store

import (
	"encoding/binary"
	"errors"
)

// Record is a commit as other gateways learn of it: its writes to held and indexed tables.
// An indexed row may have an empty value in place of its own. Whoever keeps a key or a value copies it,
// since it shares its memory with the whole record.
type Record struct {
	Before, After Head
	Writes        []Write
}

// A record is stored as its two heads, then for each write a byte of flags, the table, group and name, and the value.
// Each text follows its length.
const (
	flagHeld    = 1 << iota // else indexed
	flagDeleted             // there is no value
)

// append writes the values of indexed rows only if whole is set.
func (r *Record) append(b []byte, whole bool) []byte {
	b = appendText(b, r.Before)
	b = appendText(b, r.After)
	for i := range r.Writes {
		w := &r.Writes[i]
		if w.Residence == Stored {
			continue
		}
		var flags byte
		if w.Residence == Held {
			flags |= flagHeld
		}
		if w.Value == nil {
			flags |= flagDeleted
		}
		b = append(b, flags)
		b = appendText(b, w.Table)
		b = appendText(b, w.Group)
		b = appendText(b, w.Name)
		if whole || w.Residence == Held {
			b = appendText(b, w.Value)
		} else {
			b = appendText(b, "")
		}
	}
	return b
}

func appendText[T ~string | ~[]byte](b []byte, text T) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

var errRecordDamaged = errors.New("the record of a commit is damaged")

// recordReader cuts texts from a record, which it has both as a string and as bytes.
type recordReader struct {
	text    string
	bytes   []byte
	at      int
	damaged bool
}

func (r *recordReader) span() (from, to int) {
	size, n := binary.Uvarint(r.bytes[r.at:])
	if n <= 0 || size > uint64(len(r.bytes)-r.at-n) {
		r.damaged = true
		return 0, 0
	}
	from = r.at + n
	r.at = from + int(size)
	return from, r.at
}

func (r *recordReader) nextText() string {
	from, to := r.span()
	return r.text[from:to]
}

func parseRecord(text string) (Record, error) {
	r := recordReader{text: text, bytes: []byte(text)}
	record := Record{Before: Head(r.nextText()), After: Head(r.nextText())}
	const usualWriteBytes = 48
	record.Writes = make([]Write, 0, len(text)/usualWriteBytes)
	for r.at < len(text) && !r.damaged {
		flags := text[r.at]
		r.at++
		w := Write{Key: Key{r.nextText(), r.nextText(), r.nextText()}, Residence: Indexed}
		from, to := r.span()
		if flags&flagHeld != 0 {
			w.Residence = Held
		}
		if flags&flagDeleted == 0 {
			w.Value = r.bytes[from:to:to]
		}
		record.Writes = append(record.Writes, w)
	}
	if r.damaged {
		return Record{}, errRecordDamaged
	}
	return record, nil
}
