// Package markettest gives tests Eurex's whole market as it settled on 2015-11-27, with both product lists.
// The files are imported once, and the folder is kept on disk for later test processes.
package markettest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/trade"
)

// The real files that make the market.
const (
	Prices        = "00STLPRICEPUBLI20151127EODX.TXT.gz"
	BlockSizes    = "product-definitions-2016-02.csv"
	Specification = "product-specification-2020.csv"
)

// Clock is Now as a flag or a trade takes it.
const Clock = "2015-11-30T11:00:00+01:00"

var (
	// Day is the trading day that the prices serve.
	Day = trade.NewDate(2015, time.November, 30)
	// Now is a time on Day at which the market is open.
	Now = time.Date(2015, time.November, 30, 11, 0, 0, 0, trade.Frankfurt())
)

// importerCode lists the folders whose source decides what an import writes.
var importerCode = []string{
	"refdata/supply/importer", "refdata/rulebook", "internal/table", "internal/cells", "refdata", "trade",
}

// keepUnused is how long the folder of other inputs or other code stays after its last use.
const keepUnused = time.Hour

var loaded struct {
	sync.Mutex
	snapshot *refdata.Snapshot
}

// Snapshot returns the market, loaded once for each process. It skips the test where the real files are absent.
func Snapshot(t testing.TB) *refdata.Snapshot {
	t.Helper()
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.snapshot != nil {
		return loaded.snapshot
	}
	snapshot, err := refdata.Load(Folder(t))
	if err != nil {
		t.Fatal(err)
	}
	loaded.snapshot = snapshot
	return snapshot
}

// Folder returns the market as a reference data folder. Other tests share it: to change it, take a Copy.
func Folder(t testing.TB) string {
	t.Helper()
	inputs := []string{eurextest.File(t, Prices), eurextest.File(t, BlockSizes), eurextest.File(t, Specification)}
	dir, err := cached(eurextest.Root(t), inputs)
	if err != nil {
		t.Fatalf("the real market: %v", err)
	}
	return dir
}

// Copy returns the market in a folder of the test's own.
func Copy(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(Folder(t))); err != nil {
		t.Fatal(err)
	}
	return dir
}

func cached(root string, inputs []string) (string, error) {
	key, err := cacheKey(root, inputs)
	if err != nil {
		return "", err
	}
	cache := filepath.Join(os.TempDir(), fmt.Sprintf("tesgate-test-market-%d", os.Getuid()))
	dir := filepath.Join(cache, key)
	now := time.Now()
	if os.Chtimes(dir, now, now) == nil {
		return dir, nil
	}
	if err := os.MkdirAll(cache, 0o700); err != nil {
		return "", err
	}
	removeUnused(cache)
	return dir, importInto(dir, inputs)
}

// importInto lets dir appear whole. Of two processes that import at once, the first one's folder stays.
func importInto(dir string, inputs []string) error {
	draft, err := os.MkdirTemp(filepath.Dir(dir), "draft-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(draft) }() // gone already after a success
	// Both lists must lie in the past to reach back to Day, as they do for a user.
	options := importer.Options{Today: trade.NewDate(2026, time.December, 15)}
	if _, err := importer.Import(context.Background(), inputs, draft, options); err != nil {
		return err
	}
	if os.Rename(draft, dir) == nil {
		return nil
	}
	_, err = os.Stat(dir)
	return err
}

func removeUnused(cache string) {
	entries, _ := os.ReadDir(cache) // what cannot be tidied stays
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && time.Since(info.ModTime()) > keepUnused {
			_ = os.RemoveAll(filepath.Join(cache, entry.Name()))
		}
	}
}

func cacheKey(root string, inputs []string) (string, error) {
	hash := sha256.New()
	add := func(path string) error {
		content, err := os.ReadFile(path)
		_, _ = fmt.Fprintf(hash, "%s %x\n", filepath.Base(path), sha256.Sum256(content)) // a hash never fails
		return err
	}
	for _, path := range inputs {
		if err := add(path); err != nil {
			return "", err
		}
	}
	for _, folder := range importerCode {
		err := filepath.WalkDir(filepath.Join(root, folder), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasSuffix(path, "_test.go") {
				return err
			}
			return add(path)
		})
		if err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12]), nil
}
