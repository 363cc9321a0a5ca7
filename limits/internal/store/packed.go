package store

import (
	_ "embed"
	"fmt"
	"strings"
	"sync"

	"github.com/klauspost/compress/s2"
)

// dictionaryText is the words that journal entries share. It is part of the stored format: a change needs a new marker.
//
//go:embed dictionary.txt
var dictionaryText []byte

var dictionary = s2.MakeDictManual(dictionaryText, 0)

// packedMarker begins a packed value. JSON, which is read as it is, never begins with it.
const packedMarker = 1

// Packed compresses the JSON values of the tables whose names begin with prefix. An entry of the journal is mostly
// field names, and its size is what Redis spends its time and memory on.
func Packed(inner Store, prefix string) Store { return &packed{inner, prefix} }

type packed struct {
	Store
	prefix string
}

func (p *packed) Get(keys []Key) ([][]byte, error) { return p.unpacking(p.Store.Get)(keys) }

func (p *packed) Table(name string) (map[string][]byte, error) {
	rows, err := p.Store.Table(name)
	for row, value := range rows {
		if err == nil && strings.HasPrefix(name, p.prefix) {
			rows[row], err = Unpack(value)
		}
	}
	return rows, err
}

func (p *packed) unpacking(get Get) Get {
	return func(keys []Key) ([][]byte, error) {
		values, err := get(keys)
		for i := 0; i < len(values) && err == nil; i++ {
			if strings.HasPrefix(keys[i].Table, p.prefix) {
				values[i], err = Unpack(values[i])
			}
		}
		return values, err
	}
}

func (p *packed) Update(change func(Get) ([]Write, error)) error {
	return p.Store.Update(func(get Get) ([]Write, error) {
		writes, err := change(p.unpacking(get))
		// Every caller of a large batch is waiting for it, so a second core is idle.
		const large = 32
		var helper sync.WaitGroup
		own := writes
		if half := len(writes) / 2; len(writes) >= large {
			own = writes[:half]
			helper.Go(func() { p.pack(writes[half:]) })
		}
		p.pack(own)
		helper.Wait()
		return writes, err
	})
}

func (p *packed) pack(writes []Write) {
	var block []byte
	for i := range writes {
		if w := &writes[i]; w.Value != nil && strings.HasPrefix(w.Table, p.prefix) {
			block = dictionary.Encode(block[:cap(block)], w.Value)
			w.Value = append(append(make([]byte, 0, 1+len(block)), packedMarker), block...)
		}
	}
}

// Unpack returns the JSON of a value in a packed table.
func Unpack(value []byte) ([]byte, error) {
	if len(value) == 0 || value[0] != packedMarker {
		return value, nil
	}
	text, err := dictionary.Decode(nil, value[1:])
	if err != nil {
		return nil, fmt.Errorf("a packed row is damaged: %w", err)
	}
	return text, nil
}
