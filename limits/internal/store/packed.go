package store

import (
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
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
)

// Numbered pads, so that a file keeps the rows in order.
func Numbered(table string, number int64) Key {
	name := []byte("0000000000")
	for i := len(name) - 1; i >= 0; i-- {
		name[i], number = byte('0'+number%10), number/10
	}
	return Key{table, string(name)}
}

// Packed compresses the tables whose names begin with prefix. Their rows are Numbered from 1, are written once, and are
// deleted RunLength at a time. Neighbours of one commit are stored as one run under the first one's name: entries of
// the journal are much alike, and their number and size are what Redis spends its time and memory on.
func Packed(inner Store, prefix string) Store { return &packed{Store: inner, prefix: prefix} }

type packed struct {
	Store
	prefix string
	// text and block belong to the one Update under way.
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

func (p *packed) Get(keys []Key) ([][]byte, error) { return p.get(p.Store.Get, keys) }

// get reads, in the place of a packed row, every row that its run could begin with.
func (p *packed) get(get Get, keys []Key) ([][]byte, error) {
	if !slices.ContainsFunc(keys, func(key Key) bool { return p.number(key) > 0 }) {
		return get(keys)
	}
	var asked []Key
	rows := make(map[Key][]byte, len(keys))
	ask := func(key Key) (fresh bool) {
		_, found := rows[key]
		if !found {
			rows[key], asked = nil, append(asked, key)
		}
		return !found
	}
	for _, key := range keys {
		for n, earlier := p.number(key), key; ask(earlier) && n > 0 && !beginsRun(n); {
			n--
			earlier = Numbered(key.Table, n)
		}
	}
	stored, err := get(asked)
	if err != nil {
		return nil, err
	}
	for i, value := range stored {
		if first := p.number(asked[i]); first == 0 {
			rows[asked[i]] = value
		} else if value != nil {
			run, err := Unpack(value)
			if err != nil {
				return nil, fmt.Errorf("row %s of table %s is damaged: %w", asked[i].Name, asked[i].Table, err)
			}
			for n, text := range run {
				rows[Numbered(asked[i].Table, first+int64(n))] = text
			}
		}
	}
	values := make([][]byte, len(keys))
	for i, key := range keys {
		values[i] = rows[key]
	}
	return values, nil
}

func (p *packed) Table(name string) (map[string][]byte, error) {
	if strings.HasPrefix(name, p.prefix) {
		return nil, fmt.Errorf("table %s is too large to read whole", name)
	}
	return p.Store.Table(name)
}

func (p *packed) Update(likely func() []Key, change func(Get) ([]Write, error)) error {
	return p.Store.Update(likely, func(get Get) ([]Write, error) {
		writes, err := change(func(keys []Key) ([][]byte, error) { return p.get(get, keys) })
		return p.pack(writes), err
	})
}

// pack overwrites writes. A run is its rows, each after its length, compressed as one block.
func (p *packed) pack(writes []Write) []Write {
	kept, open, next := writes[:0], -1, int64(0)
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
			open, kept, p.text = len(kept), append(kept, w), p.text[:0]
		}
		p.text, next = append(binary.AppendUvarint(p.text, uint64(len(w.Value))), w.Value...), n+1
	}
	closeRun()
	return kept
}

// Unpack returns the rows that a value in a packed table holds.
func Unpack(value []byte) (run [][]byte, err error) {
	if len(value) == 0 || value[0] != packedMarker {
		return [][]byte{value}, nil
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
		run, text = append(run, text[:size:size]), text[size:]
	}
	return run, nil
}
