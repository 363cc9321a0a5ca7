package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

func contentOf(t *testing.T, s Store) map[Key]string {
	t.Helper()
	rows := map[Key]string{}
	for _, table := range []string{"0", "1", "2"} {
		err := s.Scan(table, func(key Key, value []byte) error {
			rows[key] = string(value)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return rows
}

// fill makes random commits to a table of each residence, and keeps want in step.
func fill(t *testing.T, s Store, random *rand.Rand, want map[Key]string) {
	for range 10 {
		writes := map[Key]Write{}
		for range 30 {
			residence := Residence(random.IntN(3))
			key := Key{fmt.Sprint(residence), []string{"", "group"}[random.IntN(2)], fmt.Sprint(random.IntN(200))}
			w := Write{Key: key, Residence: residence}
			delete(want, key)
			if random.IntN(4) > 0 {
				w.Value = fmt.Appendf(nil, "%*d", random.IntN(300), random.Int())
				want[key] = string(w.Value)
			}
			writes[key] = w
		}
		var list []Write
		for _, w := range writes {
			list = append(list, w)
		}
		write(t, s, list...)
	}
}

func TestAFileReadsAsItWasWrittenThroughCheckpointsAndRestarts(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state.db")
	random := rand.New(rand.NewPCG(1, 2))
	want := map[Key]string{}
	for round := range 6 {
		file, err := OpenFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if round%2 == 1 {
			file.log.writes = checkpointWrites - 100
		}
		fill(t, file, random, want)
		if !maps.Equal(contentOf(t, file), want) {
			t.Fatalf("round %d: the tables differ from what was written", round)
		}
		for key, value := range want {
			got, err := file.Get([]Key{key})
			if err != nil || string(got[0]) != value {
				t.Fatalf("round %d: %v is %q, %v", round, key, got, err)
			}
		}
		file.Close()
	}
}

// A fault would end the test's process.
func TestAnyDamagedPageIsRefusedOrHarmless(t *testing.T) {
	file, _ := packedFile(t)
	random := rand.New(rand.NewPCG(3, 4))
	fill(t, file, random, map[Key]string{})
	file.log.writes = checkpointWrites + 1
	fill(t, file, random, map[Key]string{})
	file.Close()
	whole, err := os.ReadFile(file.path)
	if err != nil {
		t.Fatal(err)
	}
	const page = 4096
	refused := 0
	for trial := range 60 {
		content := append([]byte{}, whole...)
		// The start of a page says where its rows are.
		at := page*(2+random.IntN(len(whole)/page-2)) + 16*random.IntN(4)
		for i := range 1 + random.IntN(64) {
			content[at+i] = byte(random.Int())
		}
		if err := os.WriteFile(file.path, content, 0o600); err != nil {
			t.Fatal(trial, err)
		}
		damaged, err := OpenFile(file.path)
		if err != nil {
			refused++
			continue
		}
		contentOf(t, damaged)
		damaged.Close()
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}
