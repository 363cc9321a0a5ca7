package store

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
)

func packedFile(t *testing.T) (*File, Store) {
	file, err := OpenFile(filepath.Join(t.TempDir(), "state.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file, Packed(file, "journal:")
}

func write(t *testing.T, s Store, writes ...Write) {
	t.Helper()
	head, err := s.Head()
	if err == nil {
		_, err = s.Commit(Commit{Base: head, Writes: writes})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestPackedTablesReadAsTheyWereWritten(t *testing.T) {
	file, s := packedFile(t)
	random, want, last := rand.New(rand.NewPCG(1, 2)), map[Key][]byte{}, map[string]int64{}
	for range 20 {
		var writes []Write
		for range 1 + random.IntN(60) {
			table := []string{"journal:a", "journal:a", "journal:a", "journal:a", "journal:a", "journal:b", "other"}[random.IntN(7)]
			last[table]++
			key, size := Numbered(table, last[table]), random.IntN(100)
			if size == 0 {
				size = runBytes
			}
			want[key] = fmt.Appendf(nil, "\x01%v%*s", key, size, "")
			writes = append(writes, Write{Key: key, Value: want[key]})
		}
		write(t, s, writes...)
	}
	var runs int64
	_ = file.Scan("journal:a", func(Key, []byte) error { runs++; return nil })
	if runs == 0 || runs > last["journal:a"]/2 {
		t.Errorf("%d rows are stored as %d", last["journal:a"], runs)
	}

	var gone []Write
	for n := range int64(2 * RunLength) {
		gone = append(gone, Write{Key: Numbered("journal:a", n+1)})
		delete(want, gone[n].Key)
	}
	write(t, s, gone...)

	var keys []Key
	for table, n := range last {
		for n += 2; n > 0; n-- {
			keys = append(keys, Numbered(table, n))
		}
	}
	together, err := s.Get(keys)
	if err != nil {
		t.Fatal(err)
	}
	for i, key := range keys {
		if alone, err := s.Get([]Key{key}); err != nil || !bytes.Equal(alone[0], want[key]) || !bytes.Equal(together[i], want[key]) {
			t.Fatalf("%v reads as %.40q alone and %.40q with the rest, %v", key, alone, together[i], err)
		}
	}
}

func TestARunOfFormat1(t *testing.T) {
	file, s := packedFile(t)
	write(t, file, Write{Key: Numbered("journal:a", 7), Value: []byte("\x01\x56\x00\x2a\x52\xf0\x06\x00\x37\x4a\xf0\x06\x00\x7d\x56\x2b\x00\x00\x38\x15\x00\x05\x18\x45\x52\x56\x45\x44\x22\x7d")})
	values, err := s.Get([]Key{Numbered("journal:a", 6), Numbered("journal:a", 7), Numbered("journal:a", 8), Numbered("journal:a", 9)})
	if got := string(bytes.Join(values, []byte("|"))); got != `|{"entry":"2026-12-15.7","kind":"RESERVED"}|{"entry":"2026-12-15.8","kind":"RESERVED"}|` {
		t.Errorf("it reads as %s, %v", got, err)
	}
}

func TestADamagedRunSpoilsOnlyItsOwnRows(t *testing.T) {
	file, s := packedFile(t)
	for _, block := range [][]byte{{0xff}, dictionary.Encode(nil, []byte("\x09{}"))} {
		write(t, file, Write{Key: Numbered("journal:a", 1), Value: append([]byte{packedMarker}, block...)})
		write(t, s, Write{Key: Numbered("journal:a", 3), Value: []byte("{}")})
		values, err := s.Get([]Key{Numbered("journal:a", 2), Numbered("journal:a", 3)})
		if err != nil || !bytes.Equal(values[0], unreadable) || string(values[1]) != "{}" {
			t.Errorf("%q reads as %q, %v", block, values, err)
		}
	}
}

func TestTheDictionaryOfFormat1(t *testing.T) {
	if sum := fmt.Sprintf("%x", sha256.Sum256(dictionaryText)); sum != "3831339d3ae73062e69de1174ddb8634bee745fcd22acfae7a444a7cb8de05d6" {
		t.Errorf("the dictionary has changed to %s, and stored journals can no longer be read", sum)
	}
}
