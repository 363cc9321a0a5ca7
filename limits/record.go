package limits

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"

	jsonv2 "github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"
	"github.com/klauspost/compress/s2"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// The body of a record is a random number, the count of its entries, and two compressed blocks, the first after its
// length. The second has each entry as JSON, after its length: that is the journal. The first has a brief for each
// ordinary entry, which is the few fields that apply reads. It lets a gateway follow the log without decoding JSON,
// which would cost as much as making the reservation did.

// recordWriter gathers the entries of one record.
type recordWriter struct {
	count              int64
	briefs             coder
	texts, text, block []byte
}

func (w *recordWriter) reset() {
	w.count = 0
	w.briefs.text = w.briefs.text[:0]
	w.texts = w.texts[:0]
}

// add returns the entry as it will be read back, so that none is stored that could not be.
func (w *recordWriter) add(e *Entry) (_ *Entry, err error) {
	if e.isOrdinary() && e.hasBrief() {
		w.text, err = e.append(w.text[:0])
		w.addText(w.text, true)
		w.briefs.entry(e)
		return e, err
	}
	text, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	w.addText(text, false)
	return decodeEntry(0, text)
}

// addText leaves the brief to its caller.
func (w *recordWriter) addText(text []byte, hasBrief bool) {
	w.briefs.flag(&hasBrief)
	w.texts = append(binary.AppendUvarint(w.texts, uint64(len(text))), text...)
	w.count++
}

// seal makes the record whose last entry has the number seq. The random number keeps two gateways
// that have decided alike from each taking the other's record for its own.
func (w *recordWriter) seal(before store.Head, seq int64) store.Record {
	if w.count == 0 {
		return store.Record{Before: before, Head: before}
	}
	body := binary.AppendUvarint(w.text[:0], rand.Uint64())
	body = binary.AppendUvarint(body, uint64(w.count))
	w.block = s2.Encode(w.block[:cap(w.block)], w.briefs.text)
	body = append(binary.AppendUvarint(body, uint64(len(w.block))), w.block...)
	w.block = store.Dictionary.Encode(w.block[:cap(w.block)], w.texts)
	w.text = append(body, w.block...)
	return store.Seal(before, seq, w.text)
}

// recordParts is a record's body, still compressed. The hash has vouched for it.
type recordParts struct {
	// first is the number of the first entry.
	first, count  int64
	briefs, texts []byte
}

func split(r *store.Record) recordParts {
	c := coder{text: r.Body, reading: true}
	var p recordParts
	c.uvarint(new(uint64))
	integer(&c, &p.count)
	p.first = r.Head.Seq - p.count + 1
	p.briefs = c.cut()
	p.texts = c.text
	return p
}

// unpack returns each entry as JSON.
func (p recordParts) unpack() ([][]byte, error) {
	block, err := store.Dictionary.Decode(nil, p.texts)
	if err != nil {
		return nil, err
	}
	c := coder{text: block, reading: true}
	texts := make([][]byte, p.count)
	for i := range texts {
		texts[i] = c.cut()
	}
	return texts, nil
}

// asEncodingJSON reads what encoding/json does, in one pass instead of two.
var asEncodingJSON = jsonv2.JoinOptions(jsonv1.DefaultOptionsV1(), jsonv1.ReportErrorsWithLegacySemantics(false))

func decodeEntry(seq int64, text []byte) (*Entry, error) {
	e := new(Entry)
	if err := jsonv2.Unmarshal(text, e, asEncodingJSON); err != nil {
		return nil, fmt.Errorf("entry %d of the log cannot be read: %w", seq, err)
	}
	e.Seq = seq
	return e, nil
}

// recordReader keeps its memory from one record to the next.
type recordReader struct {
	briefs  coder
	block   []byte
	entries []Entry
	trades  []trade.Trade
}

// read returns as much of each entry as apply needs. They last until the next call.
func (r *recordReader) read(record *store.Record) (_ []Entry, err error) {
	parts := split(record)
	r.block, err = s2.Decode(r.block[:cap(r.block)], parts.briefs)
	if err != nil {
		return nil, err
	}
	r.briefs.text = r.block
	r.briefs.reading = true
	r.entries = slices.Grow(r.entries[:0], int(parts.count))[:parts.count]
	r.trades = slices.Grow(r.trades[:0], int(parts.count))[:parts.count]
	var texts [][]byte
	for i := range r.entries {
		e := &r.entries[i]
		seq := parts.first + int64(i)
		var hasBrief bool
		r.briefs.flag(&hasBrief)
		if hasBrief {
			*e = Entry{Seq: seq, Trade: &r.trades[i], Charges: e.Charges[:0]}
			r.briefs.entry(e)
			continue
		}
		if texts == nil {
			texts, err = parts.unpack()
			if err != nil {
				return nil, err
			}
		}
		whole, err := decodeEntry(seq, texts[i])
		if err != nil {
			return nil, err
		}
		*e = *whole
	}
	return r.entries, nil
}
