package projecttest

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/eurextest"
)

const module = "github.com/tesgate/tesgate"

// floors gives each top-level folder its floor, as docs/architecture.md draws them.
var floors = map[string]int{
	testkit: 9,
	"cmd":   8, "bench": 8,
	"gateway": 7, "loadtest": 7,
	"client":   6,
	"journal":  5,
	"intake":   4,
	"validate": 3, "limits": 3, "t7": 3,
	"refdata":  2,
	"internal": 1,
	"trade":    0,
}

// testkit starts whole gateways, so it stands above all that it tests.
const testkit = "internal/testkit"

// groupOf takes a folder of the module.
func groupOf(dir string) string {
	if strings.HasPrefix(dir, testkit) {
		return testkit
	}
	top, _, _ := strings.Cut(dir, "/")
	return top
}

// sources returns the text of each Go file that is no test, by its path in the module.
func sources(t *testing.T) map[string]string {
	t.Helper()
	root := os.DirFS(eurextest.Root(t))
	files := map[string]string{}
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(root, name)
		files[name] = string(text)
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files, %v", len(files), err)
	}
	return files
}

func TestAPackageImportsOnlyFromBelowOrItsOwnGroup(t *testing.T) {
	for name, text := range sources(t) {
		group := groupOf(path.Dir(name))
		if _, stands := floors[group]; !stands {
			t.Errorf("%s stands on no floor", name)
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module+"/")
			other := groupOf(imported)
			if ours && other != group && floors[other] >= floors[group] {
				t.Errorf("%s, on floor %d, imports %s from floor %d", name, floors[group], imported, floors[other])
			}
		}
	}
}
