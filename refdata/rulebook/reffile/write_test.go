package reffile

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

func read(t *testing.T, dir string) Data {
	t.Helper()
	data, err := Read(dir, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, dir string, data Data) {
	t.Helper()
	if err := Replace(dir, nil, data, nil); err != nil {
		t.Fatal(err)
	}
}

func TestWriteKeepsEveryCellAndThePreviousVersion(t *testing.T) {
	first, dir := read(t, "../../testdata/format1"), filepath.Join(t.TempDir(), "new")
	second := Data{Contracts: first.Contracts[:1]}
	write(t, dir, first)
	text, _ := os.ReadFile(filepath.Join(dir, "products.csv"))
	if first.Products[0].Name != "=a name" || !strings.Contains(string(text), ",'=a name,") {
		t.Errorf("the name %q is written as a formula: %s", first.Products[0].Name, text)
	}
	refused := errors.New("refused")
	err := Replace(dir, nil, second, func(string) error { return refused })
	if !errors.Is(err, refused) || !reflect.DeepEqual(read(t, dir), first) {
		t.Fatalf("a refused write: %v, %+v", err, read(t, dir))
	}
	if write(t, dir, second); !reflect.DeepEqual(read(t, dir), second) ||
		!reflect.DeepEqual(read(t, Previous(dir)), first) {
		t.Errorf("%+v, before it %+v", read(t, dir), read(t, Previous(dir)))
	}
}

func TestAnInterruptedWriteIsRefusedAndThenCompleted(t *testing.T) {
	next, dir := read(t, "../../testdata/format1"), t.TempDir()
	write(t, dir, Data{Contracts: next.Contracts[:1]})
	write(t, filepath.Join(dir, stagedDir), next)
	if err := os.Rename(filepath.Join(dir, stagedDir, "products.csv"), filepath.Join(dir, "products.csv")); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir, table.Options{}); err == nil || !strings.Contains(err.Error(), "interrupted") {
		t.Errorf("half of two versions opens: %v", err)
	}
	if got := read(t, dir); !reflect.DeepEqual(got, next) {
		t.Errorf("%+v", got)
	}
}

func TestAnEstimateNeverReplacesAnOfficialPrice(t *testing.T) {
	row := func(price trade.Price, estimated bool) Data {
		return Data{Contracts: []Contract{{Date: 1, Contract: trade.Contract{Product: "FESX"},
			Settlement: trade.NullPrice{Price: price, Valid: price != 0}, Estimated: estimated}}}
	}
	for _, c := range [][3]Data{
		{row(1, false), row(2, true), row(1, false)}, {row(1, true), row(2, false), row(2, false)},
		{row(0, false), row(2, true), row(2, true)}, {row(1, true), row(0, false), row(1, true)},
	} {
		if got := Merge(c[0], c[1]); !reflect.DeepEqual(got, c[2]) {
			t.Errorf("%+v over %+v gives %+v", c[1].Contracts, c[0].Contracts, got.Contracts)
		}
	}
}

func TestADraftThatAKilledWriteLeftIsRemoved(t *testing.T) {
	dir := t.TempDir()
	left, running := filepath.Join(dir, ".draft-1"), filepath.Join(dir, ".draft-2")
	longAgo := time.Now().Add(-2 * time.Hour)
	err := errors.Join(os.Mkdir(left, 0o700), os.Mkdir(running, 0o700), os.Chtimes(left, longAgo, longAgo))
	if err != nil {
		t.Fatal(err)
	}
	write(t, dir, Data{})
	if drafts, _ := filepath.Glob(filepath.Join(dir, ".draft-*")); !slices.Equal(drafts, []string{running}) {
		t.Errorf("the drafts are %v", drafts)
	}
}

func TestACommentThatReadsLikeAnErrorIsKept(t *testing.T) {
	text := strings.NewReader("date,comment\n2027-01-06,#N/A at Bloomberg\n")
	data, err := ReadFile("holidays", "holidays.csv", text, table.Options{})
	if err != nil || data.Holidays[0].Comment != "#N/A at Bloomberg" {
		t.Errorf("%+v, %v", data.Holidays, err)
	}
}
