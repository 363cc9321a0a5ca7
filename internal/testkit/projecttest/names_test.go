package projecttest

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
)

// releases are the commits whose interfaces every later one keeps.
var releases = []string{"7419a06"}

func TestExportedGoNamesOfEachReleaseStay(t *testing.T) {
	root := eurextest.Root(t)
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			then := publicPackages(t, checkOut(t, root, release))
			for _, change := range apidiff.ModuleChanges(then, publicPackages(t, root)).Changes {
				if !change.Compatible {
					t.Error(change.Message)
				}
			}
		})
	}
}

func checkOut(t *testing.T, root, commit string) string {
	t.Helper()
	tree, err := exec.Command("git", "-C", root, "archive", commit).Output()
	if err != nil {
		t.Skipf("this clone lacks the release %s; git fetch --unshallow brings it", commit)
	}
	dir := t.TempDir()
	unpack := exec.Command("tar", "-xf", "-", "-C", dir)
	unpack.Stdin = bytes.NewReader(tree)
	if output, err := unpack.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return dir
}

func publicPackages(t *testing.T, dir string) *apidiff.Module {
	t.Helper()
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, "./...")
	if err != nil {
		t.Fatal(err)
	}
	public := &apidiff.Module{Path: module}
	for _, p := range loaded {
		if p.Name == "main" || slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			continue
		}
		if len(p.Errors) > 0 {
			t.Fatalf("%s: %v", p.PkgPath, p.Errors)
		}
		public.Packages = append(public.Packages, p.Types)
	}
	if len(public.Packages) == 0 {
		t.Fatalf("%s has no public package", filepath.Base(dir))
	}
	return public
}
