package projecttest

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/testkit/eurextest"
	"github.com/tesgate/tesgate/trade"
)

// paths lists a struct's JSON fields, with those of the objects in it. Lists have columns of their own kind.
func paths(prefix string, kind reflect.Type) (all []string) {
	for _, f := range reflect.VisibleFields(kind) {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		switch {
		case name == "" || f.Type.Kind() == reflect.Slice:
		case f.Type.Kind() == reflect.Pointer:
			all = append(all, paths(prefix+name+".", f.Type.Elem())...)
		default:
			all = append(all, prefix+name)
		}
	}
	return all
}

func TestEveryFieldOfATradeIsAColumnOfABlotter(t *testing.T) {
	for _, path := range paths("", reflect.TypeFor[trade.Trade]()) {
		if !slices.Contains(blotter.FieldNames(), path) {
			t.Errorf("%s is no column in intake/blotter/fields.go", path)
		}
	}
}

func TestEveryFieldOfATradeIsInTheAPIDocument(t *testing.T) {
	document, err := os.ReadFile(filepath.Join(eurextest.Root(t), "gateway", "openapi", "trade.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths("", reflect.TypeFor[trade.Trade]()) {
		if name := path[strings.LastIndex(path, ".")+1:]; !strings.Contains(string(document), " "+name+": ") {
			t.Errorf("%s is not described in gateway/openapi/trade.yaml", path)
		}
	}
}
