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

// floors gives each group of packages its floor, as docs/architecture.md draws them.
var floors = map[string]int{
	"internal/testkit": 9,
	"cmd":              8, "bench": 8,
	"gateway": 7, "loadtest": 7,
	"internal/supply": 6, "internal/office": 6,
	"validate": 5, "limits": 5, "client": 5,
	"refdata":           4,
	"internal/rulebook": 3, "internal/market": 3,
	"internal/codec": 2, "internal/platform": 2,
	"trade": 1,
}

// strictReader imports nothing of ours, so the other group of its floor may use it too.
const strictReader = "internal/codec/strictjson"

// groupOf takes a folder of the module.
func groupOf(dir string) string {
	parts := strings.Split(dir, "/")
	if parts[0] == "internal" && len(parts) > 1 {
		return path.Join(parts[:2]...)
	}
	return parts[0]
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
		if floors[group] == 0 {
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
			if imported == strictReader && floors[group] == floors[other] {
				continue
			}
			if ours && other != group && floors[other] >= floors[group] {
				t.Errorf("%s, on floor %d, imports %s from floor %d", name, floors[group], imported, floors[other])
			}
		}
	}
}
