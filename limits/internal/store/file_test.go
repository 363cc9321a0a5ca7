package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"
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
		byKey := func(a, b Write) int { return strings.Compare(fmt.Sprint(a.Key), fmt.Sprint(b.Key)) }
		write(t, s, slices.SortedFunc(maps.Values(writes), byKey)...)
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
	// The file is longer than the pages in use.
	var used int
	if err := file.db.View(func(tx *bolt.Tx) error { used = int(tx.Size()); return nil }); err != nil {
		t.Fatal(err)
	}
	file.Close()
	whole, err := os.ReadFile(file.path)
	if err != nil {
		t.Fatal(err)
	}
	const page = 4096
	refused := 0
	for trial := range 400 {
		content := slices.Clone(whole[:used])
		// The start of a page says where its rows are.
		at := page*(2+random.IntN(used/page-2)) + 16*random.IntN(4)
		// Small numbers are pages and offsets that exist.
		most := []int{256, used / page}[trial%2]
		for i := range 1 + random.IntN(64>>(5*(trial%2))) {
			content[at+8*(trial%2)+i] = byte(random.IntN(most))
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
