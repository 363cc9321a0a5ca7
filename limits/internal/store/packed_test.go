package store

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"testing"
)

func TestPackedTablesReadAsTheyWereWritten(t *testing.T) {
	file, err := OpenFile(filepath.Join(t.TempDir(), "state.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	const entry = `{"entry":"2026-12-15.7","kind":"RESERVED","time":"2026-12-15T11:00:00+01:00"}`
	s, keys := Packed(file, "journal:"), []Key{{"journal:a", "1"}, {"other", "1"}}
	if err := s.Update(func(Get) ([]Write, error) {
		return []Write{{keys[0], []byte(entry)}, {keys[1], []byte{packedMarker}}}, nil
	}); err != nil {
		t.Fatal(err)
	}
	stored, _ := file.Get(keys)
	values, err := s.Get(keys)
	rows, _ := s.Table("journal:a")
	if err != nil || string(values[0]) != entry || string(rows["1"]) != entry || len(values[1]) != 1 || len(stored[0]) > len(entry)/2 {
		t.Errorf("stored %q, read %q, %v", stored, values, err)
	}
	if text, err := Unpack([]byte("\x01\x4d\x52\xef\x06\x00\x37\xc1\xef\x15\x00\x28\x08\x30\x22\x7d")); string(text) != entry {
		t.Errorf("format 1 reads as %s, %v", text, err)
	}
}

func TestTheDictionaryOfFormat1(t *testing.T) {
	if sum := fmt.Sprintf("%x", sha256.Sum256(dictionaryText)); sum != "3831339d3ae73062e69de1174ddb8634bee745fcd22acfae7a444a7cb8de05d6" {
		t.Errorf("the dictionary has changed to %s, and stored journals can no longer be read", sum)
	}
}
