package limits

import (
	"bytes"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/tesgate/tesgate/trade"
)

// journalIndex says where in the log each entry of the journal is, and what it may be searched by.
// Its lists only grow, so a copy of one can be read without a lock.
type journalIndex struct {
	days map[trade.Date]*dayIndex
	// ends has the number of the last entry of each record.
	ends []int64

	// The entries that were written or read last stay decoded, since a reservation is mostly confirmed soon.
	// newer takes the place of older when it is full.
	mu           sync.Mutex
	newer, older map[Place]*Entry
}

// dayIndex has for each entry its number in the log, and where its words end. Its fields are exported for the snapshot.
type dayIndex struct {
	Seqs, WordsEnd []int64
	Words          []byte
}

// An entry's words are in lower case, and each ends with wordEnd: its ids, then after idsEnd its kind, its key,
// its accounts, and the word breach if it is one.
const (
	wordEnd = "\x00"
	idsEnd  = "\x01"
)

func newJournalIndex() *journalIndex { return &journalIndex{days: map[trade.Date]*dayIndex{}} }

func (j *journalIndex) add(e *Entry) {
	day := j.days[e.Place.Day]
	if day == nil {
		day = new(dayIndex)
		j.days[e.Place.Day] = day
	}
	for _, id := range [...]string{e.ID, e.ReplacedBy, e.TESID, e.TESIDBefore} {
		day.addWord(id)
	}
	day.Words = append(day.Words, idsEnd+wordEnd...)
	day.addWord(string(e.Kind))
	day.addWord(e.By)
	for _, account := range e.Accounts {
		day.addWord(string(account))
	}
	if e.Breach {
		day.addWord("breach")
	}
	day.Seqs = append(day.Seqs, e.Seq)
	day.WordsEnd = append(day.WordsEnd, int64(len(day.Words)))
}

func (d *dayIndex) addWord(word string) {
	if word != "" {
		d.Words = append(append(d.Words, strings.ToLower(word)...), wordEnd...)
	}
}

// words returns those of the entry with a number.
func (d *dayIndex) words(number int64) (ids, others []byte) {
	var start int64
	if number > 1 {
		start = d.WordsEnd[number-2]
	}
	words := d.Words[start:d.WordsEnd[number-1]]
	joint := bytes.LastIndexByte(words, idsEnd[0])
	return words[:joint], words[joint:]
}

// firstSeq is that of the oldest entry in the journal, or limit if that is less.
func (j *journalIndex) firstSeq(limit int64) int64 {
	for _, day := range j.days {
		limit = min(limit, day.Seqs[0])
	}
	return limit
}

func (j *journalIndex) forget(day trade.Date) {
	delete(j.days, day)
	first, _ := slices.BinarySearch(j.ends, j.firstSeq(j.ends[len(j.ends)-1]))
	j.ends = slices.Clone(j.ends[first:])
}

// location is an entry's number in the log, and that with which its record ends.
type location struct{ seq, end int64 }

func locationOf(seq int64, ends []int64) location {
	record, _ := slices.BinarySearch(ends, seq)
	return location{seq, ends[record]}
}

func (j *journalIndex) locate(place Place) (location, bool) {
	day := j.days[place.Day]
	if day == nil || place.Number < 1 || place.Number > int64(len(day.Seqs)) {
		return location{}, false
	}
	return locationOf(day.Seqs[place.Number-1], j.ends), true
}

// texts yields entries as JSON. Neighbours share their trips to the store.
func (b *Book) texts(locations []location) iter.Seq2[[]byte, error] {
	const recordsPerTrip = 32
	return func(yield func([]byte, error) bool) {
		for len(locations) > 0 {
			var ends []int64
			for _, at := range locations {
				if len(ends) == recordsPerTrip {
					break
				}
				ends = slices.Compact(append(ends, at.end))
			}
			records, err := b.log.Fetch(ends)
			for i := 0; err == nil && i < len(records); i++ {
				parts := split(&records[i])
				var texts [][]byte
				texts, err = parts.unpack()
				for ; err == nil && len(locations) > 0 && locations[0].end == ends[i]; locations = locations[1:] {
					if !yield(texts[locations[0].seq-parts.first], nil) {
						return
					}
				}
			}
			if err != nil {
				yield(nil, b.unlessArchived(locations[0], err))
				return
			}
		}
	}
}

// unlessArchived notes damage, but not for an entry that an archive has dropped since it was looked up.
func (b *Book) unlessArchived(at location, err error) error {
	b.mu.RLock()
	defer b.mu.RUnlock()
	if b.state.journal.firstSeq(at.seq+1) > at.seq {
		return refuse(ErrConflict, "the day was archived while it was read")
	}
	return b.noteDamage(err)
}

// entriesAt is texts, decoded.
func (b *Book) entriesAt(locations []location) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		i := 0
		for text, err := range b.texts(locations) {
			var e *Entry
			if err == nil {
				e, err = decodeEntry(locations[i].seq, text)
			}
			if !yield(e, err) || err != nil {
				return
			}
			i++
		}
	}
}

func (j *journalIndex) recall(place Place) *Entry {
	j.mu.Lock()
	defer j.mu.Unlock()
	if e, found := j.newer[place]; found {
		return e
	}
	return j.older[place]
}

func (j *journalIndex) keep(e *Entry) {
	const generation = 2048
	j.mu.Lock()
	defer j.mu.Unlock()
	if len(j.newer) == generation {
		clear(j.older)
		j.older, j.newer = j.newer, j.older
	}
	if j.newer == nil {
		j.newer = map[Place]*Entry{}
	}
	j.newer[e.Place] = e
}

// remember keeps the small reservations of this gateway's own commit. It copies what their callers may reuse.
func (j *journalIndex) remember(entries []*Entry) {
	const mostCharges = 32
	for _, e := range entries {
		if e.Kind != Reserved || len(e.Charges) > mostCharges || e.Trade.Option != nil {
			continue
		}
		t := *e.Trade
		t.Sides, t.Legs, t.Tags = slices.Clone(t.Sides), slices.Clone(t.Legs), slices.Clone(t.Tags)
		t.Hedge, t.Shares = copyOf(t.Hedge), copyOf(t.Shares)
		t.Reference, t.Market = copyOf(t.Reference), copyOf(t.Market)
		v := ownLists(*e.Verdict)
		v.Tags, v.Figures, v.Explanation = slices.Clone(v.Tags), slices.Clone(v.Figures), slices.Clone(v.Explanation)
		own := *e
		own.Trade, own.Verdict, own.Fed = &t, &v, nil
		j.keep(&own)
	}
}

func copyOf[T any](value *T) *T {
	if value == nil {
		return nil
	}
	return new(*value)
}
