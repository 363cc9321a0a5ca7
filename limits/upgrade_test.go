package limits

import (
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/limits/migrate"
)

// dying stands for a gateway that is killed after so many writes.
type dying struct {
	store.Log
	writes int
}

var errKilled = errors.New("killed")

func (d *dying) write(write func() error) error {
	d.writes--
	if d.writes < 0 {
		return errKilled
	}
	return write()
}

func (d *dying) Append(r store.Record, essential bool) error {
	return d.write(func() error { return d.Log.Append(r, essential) })
}

func (d *dying) Put(name string, of store.Head, content []byte) error {
	return d.write(func() error { return d.Log.Put(name, of, content) })
}

func unzipTo(t *testing.T, release, name, path string) {
	file, err := os.Open(filepath.Join("testdata", release, name))
	orFatal(t, err)
	defer file.Close()
	reader, err := gzip.NewReader(file)
	orFatal(t, err)
	content, err := io.ReadAll(reader)
	orFatal(t, errors.Join(err, os.WriteFile(path, content, 0o600)))
}

// Hashes and the lineage of a store of format 1 are random.
var randomParts = regexp.MustCompile(`[0-9a-f]{64}|"lineage":"\w+"`)

// holdsEachCut cuts a migration off after each of its writes, and lets the next gateway finish it.
func holdsEachCut(t *testing.T, cutOff func(writes int) (Options, error)) {
	var results []string
	for err := errKilled; err != nil; {
		var o Options
		o, err = cutOff(len(results))
		if err != nil && !errors.Is(err, errKilled) {
			t.Fatal(err)
		}
		b := unwatched(t, o)
		orFatal(t, b.tend())
		_, unproven := b.Verify(t.Context())
		orFatal(t, unproven)
		results = append(results, counted(b)+randomParts.ReplaceAllString(b.state.dump(), ""))
		orFatal(t, b.Close())
	}
	whole := results[len(results)-1]
	if len(results) < 8 || !strings.HasPrefix(whole, "529 entries, 1187960 contracts") {
		t.Fatalf("%d writes give %.100q", len(results)-1, whole)
	}
	for writes, result := range results {
		if result != whole {
			t.Errorf("a migration that was cut off after %d writes ends otherwise", writes)
		}
	}
}

func TestAMigrationCanBeCutOffAfterAnyWrite(t *testing.T) {
	for _, release := range []string{"7419a06", "80aa92c"} {
		t.Run(release+" file", func(t *testing.T) {
			t.Parallel()
			holdsEachCut(t, func(writes int) (Options, error) {
				o := Options{File: filepath.Join(t.TempDir(), "state.db")}
				unzipTo(t, release, "state.db.gz", o.File)
				old, err := store.OpenFile(o.File)
				orFatal(t, err)
				defer old.Close()
				next, err := store.OpenFile(o.File + ".migrating")
				orFatal(t, err)
				defer next.Close()
				return o, unwatched(t, Options{}).migrate(migrate.File(old), migrate.Header{}, &dying{next, writes})
			})
		})
		t.Run(release+" redis", func(t *testing.T) {
			server, o := sharedRedis(t)
			dump := filepath.Join(o.Redis.ConfigGet(t.Context(), "dir").Val()["dir"], "dump.rdb")
			unzipTo(t, release, "dump.rdb.gz", dump)
			holdsEachCut(t, func(writes int) (Options, error) {
				server.Restart()
				killed := unwatched(t, o)
				killed.log = &dying{killed.log, writes}
				return o, killed.tend()
			})
			if left := o.Redis.Keys(t.Context(), "*{limits}:*2026*").Val(); len(left) > 0 {
				t.Errorf("these tables are left: %v", left)
			}
		})
	}
}

func TestGatewaysMigrateTogether(t *testing.T) {
	server, o := sharedRedis(t)
	unzipTo(t, "80aa92c", "dump.rdb.gz", filepath.Join(o.Redis.ConfigGet(t.Context(), "dir").Val()["dir"], "dump.rdb"))
	server.Restart()
	counts := make(chan string)
	for range 4 {
		b := unwatched(t, o)
		go func() { counts <- counted(b) }()
	}
	for range 4 {
		if count := <-counts; count != "529 entries, 1187960 contracts" {
			t.Error(count)
		}
	}
}

func TestADamagedRowOfAnOlderStoreIsAnIncident(t *testing.T) {
	server, o := sharedRedis(t)
	unzipTo(t, "80aa92c", "dump.rdb.gz", filepath.Join(o.Redis.ConfigGet(t.Context(), "dir").Val()["dir"], "dump.rdb"))
	server.Restart()
	orFatal(t, o.Redis.HSet(t.Context(), "tesgate:{limits}:journal:2026-12-14", "0000000002", "{garbage").Err())
	incident := unwatched(t, o).Health().Incident
	if incident == nil || !strings.Contains(incident.Message, "entry 2026-12-14.2") {
		t.Errorf("%+v", incident)
	}
}
