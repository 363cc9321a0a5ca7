package limits

import (
	"bytes"
	"cmp"
	"slices"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// journalIndex says where in the log each entry of the journal is, and what it may be searched by.
// Its lists only grow, so a copy of one can be read without a lock.
type journalIndex struct {
	days map[trade.Date]*dayIndex
	// ends has the number of the last entry of each record.
	ends []int64
	// cache keeps the entries of trades that were written or read last, since listeners ask for them at once,
	// and a reservation is mostly confirmed soon.
	cache [4096]atomic.Pointer[Entry]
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
	for _, letter := range word {
		d.Words = utf8.AppendRune(d.Words, unicode.ToLower(letter))
	}
	if word != "" {
		d.Words = append(d.Words, wordEnd...)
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

// location is an entry's place, its number in the log, and the number with which its record ends.
type location struct {
	place    Place
	seq, end int64
	// into is where the reader wants the entry, if anywhere.
	into **Entry
}

func (d *dayIndex) locate(place Place, ends []int64) location {
	number := d.Seqs[place.Number-1]
	record, _ := slices.BinarySearch(ends, number)
	return location{place: place, seq: number, end: ends[record]}
}

// after returns the places of the first entries that follow a number in the log.
func (j *journalIndex) after(number int64, most int) []Place {
	var found []location
	for date, day := range j.days {
		first, _ := slices.BinarySearch(day.Seqs, number+1)
		for i := first; i < min(first+most, len(day.Seqs)); i++ {
			found = append(found, location{place: Place{date, int64(i + 1)}, seq: day.Seqs[i]})
		}
	}
	slices.SortFunc(found, func(a, b location) int { return cmp.Compare(a.seq, b.seq) })
	return seq.Map(found[:min(len(found), most)], func(at location) Place { return at.place })
}
