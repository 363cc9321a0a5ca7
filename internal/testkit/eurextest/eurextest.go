// Package eurextest finds the real Eurex files, which tests read in place: their licences keep them out of the repository.
package eurextest

import (
	"os"
	"path/filepath"
	"testing"
)

// File returns the path of a file in $TESGATE_EUREX_FILES, or else in ../shared/eurex beside the checkout.
// It skips the test where the file is absent.
func File(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("TESGATE_EUREX_FILES")
	if dir == "" {
		dir = filepath.Join(Root(t), "..", "shared", "eurex")
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the real Eurex file %s is not in %s; set TESGATE_EUREX_FILES to its folder", name, dir)
	}
	return path
}

// Root returns the top of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above the working directory: %v", err)
	return ""
}
