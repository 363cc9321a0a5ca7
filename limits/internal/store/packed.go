package store

import (
	_ "embed"
	"encoding/binary"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/s2"
)

// dictionaryText is the words that journal entries share. It is part of the stored format: a change needs a new marker.
//
//go:embed dictionary.txt
var dictionaryText []byte

var dictionary = s2.MakeDictManual(dictionaryText, 0)

const (
	// packedMarker begins a packed run. JSON, which is read as a run of one, never begins with it.
	packedMarker = 1
	// RunLength is part of the stored format: rows 1 to 16 may share a run, 17 to 32 may, and so on.
	RunLength = 16
	// runBytes ends a run early, so that reading a row does not unpack many large neighbours.
	runBytes = 64 << 10
	// largestRun is far above any entry, and keeps a damaged length from taking the memory.
	largestRun = 64 << 20
)

// Numbered pads, so that a file keeps the rows in order.
func Numbered(table string, number int64) Key {
	name := []byte("0000000000")
	for i := len(name) - 1; i >= 0; i-- {
		name[i] = byte('0' + number%10)
		number /= 10
	}
	return Key{Table: table, Name: string(name)}
}

// Packed compresses the tables whose names begin with prefix. Their rows are Numbered from 1, are written once, and are
// deleted RunLength at a time. Neighbours of one commit are stored as one run under the first one's name: entries of
// the journal are much alike, and their number and size are what Redis spends its time and memory on.
func Packed(inner Store, prefix string) Store { return &packed{Store: inner, prefix: prefix} }

type packed struct {
	Store
	prefix string
	// text and block belong to the one commit under way.
	text, block []byte
}

// number returns 0 for a row that is not packed.
func (p *packed) number(key Key) int64 {
	if !strings.HasPrefix(key.Table, p.prefix) {
		return 0
	}
	n, _ := strconv.ParseInt(key.Name, 10, 64)
	return n
}

func beginsRun(number int64) bool { return number%RunLength == 1 }

func (p *packed) Get(keys []Key) ([][]byte, error) { return p.get(keys, p.Store.Get) }

func (p *packed) GetAt(base Head, keys []Key) ([][]byte, error) {
	return p.get(keys, func(keys []Key) ([][]byte, error) { return p.Store.GetAt(base, keys) })
}

// unreadable stands for a row whose run is damaged. It is no JSON, so only whoever decodes that row fails.
var unreadable = []byte("(the run that holds this row is damaged)")

// get reads, in the place of a packed row, every row that its run could begin with.
func (p *packed) get(keys []Key, get func([]Key) ([][]byte, error)) ([][]byte, error) {
	if !slices.ContainsFunc(keys, func(key Key) bool { return p.number(key) > 0 }) {
		return get(keys)
	}
	var asked []Key
	places := make(map[Key]int, len(keys))
	for _, key := range keys {
		for candidate := range p.runStarts(key) {
			if _, found := places[candidate]; found {
				break
			}
			places[candidate] = len(asked)
			asked = append(asked, candidate)
		}
	}
	stored, err := get(asked)
	if err != nil {
		return nil, err
	}
	values := make([][]byte, len(keys))
	runs := make([][][]byte, len(asked))
	for i, key := range keys {
		if p.number(key) == 0 {
			values[i] = stored[places[key]]
			continue
		}
		for candidate, offset := range p.runStarts(key) {
			at := places[candidate]
			if stored[at] == nil {
				continue
			}
			if runs[at] == nil {
				runs[at] = unpackOrMark(stored[at])
			}
			if offset < len(runs[at]) {
				values[i] = runs[at][offset]
			}
			break
		}
	}
	return values, nil
}

// runStarts yields the key, and each earlier one with which its run could begin, with their distance from it.
func (p *packed) runStarts(key Key) iter.Seq2[Key, int] {
	return func(yield func(Key, int) bool) {
		number := p.number(key)
		for offset := 0; yield(key, offset) && number > 0 && !beginsRun(number); offset++ {
			number--
			key = Numbered(key.Table, number)
		}
	}
}

func unpackOrMark(value []byte) [][]byte {
	run, err := Unpack(value)
	if err != nil {
		return slices.Repeat([][]byte{unreadable}, RunLength)
	}
	return run
}

func (p *packed) Commit(c Commit) (Head, error) {
	c.Writes = p.pack(c.Writes)
	return p.Store.Commit(c)
}

// pack joins neighbours into runs. A run is its rows, each after its length, compressed as one block.
func (p *packed) pack(writes []Write) []Write {
	kept := make([]Write, 0, len(writes))
	open := -1
	var next int64
	closeRun := func() {
		if open >= 0 {
			p.block = dictionary.Encode(p.block[:cap(p.block)], p.text)
			kept[open].Value = slices.Concat([]byte{packedMarker}, p.block)
		}
	}
	for _, w := range writes {
		n := p.number(w.Key)
		if n == 0 || w.Value == nil {
			kept = append(kept, w)
			continue
		}
		if n != next || w.Table != kept[open].Table || beginsRun(n) || len(p.text)+len(w.Value) > runBytes {
			closeRun()
			open = len(kept)
			kept = append(kept, w)
			p.text = p.text[:0]
		}
		p.text = appendText(p.text, w.Value)
		next = n + 1
	}
	closeRun()
	return kept
}

// Unpack returns the rows that a value in a packed table holds.
func Unpack(value []byte) (run [][]byte, err error) {
	if len(value) == 0 || value[0] != packedMarker {
		return [][]byte{value}, nil
	}
	size, err := s2.DecodedLen(value[1:])
	if err != nil || size > largestRun {
		return nil, errors.New("a run has no plausible length")
	}
	text, err := dictionary.Decode(nil, value[1:])
	if err != nil {
		return nil, err
	}
	for len(text) > 0 {
		size, n := binary.Uvarint(text)
		if n <= 0 || size > uint64(len(text)-n) {
			return nil, errors.New("a run is cut short")
		}
		text = text[n:]
		run = append(run, text[:size:size])
		text = text[size:]
	}
	return run, nil
}
