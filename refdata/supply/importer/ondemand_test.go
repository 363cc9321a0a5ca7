package importer

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

func TestAFolderReadOnDemandIsTheOneThatLoadsWhole(t *testing.T) {
	d := newDesk(t)
	d.syncs(today(t))
	d.syncs(tomorrow(t))
	sameAsWhole := func() *refdata.Snapshot {
		t.Helper()
		var archives [2]bytes.Buffer
		whole, onDemand := must(refdata.Load(d.dir)), must(refdata.LoadOnDemand(d.dir))
		if whole.WriteArchive(&archives[0]) != nil || onDemand.WriteArchive(&archives[1]) != nil ||
			!bytes.Equal(archives[0].Bytes(), archives[1].Bytes()) ||
			whole.Version() != onDemand.Version() || whole.Len() != onDemand.Len() {
			t.Fatalf("%s with %d contracts differs from %s", onDemand.Version(), onDemand.Len(), whole.Version())
		}
		return onDemand
	}
	before := sameAsWhole().Version()

	mark := filepath.Join(d.dir, ".checked")
	text := must(os.ReadFile(mark))
	if err := os.WriteFile(mark, bytes.Replace(text, []byte(before), []byte("from the mark"), 1), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := must(refdata.LoadOnDemand(d.dir)).Version(); got != "from the mark" {
		t.Fatalf("the folder was loaded whole, as %s", got)
	}

	contracts := filepath.Join(d.dir, "contracts.csv")
	edited := bytes.ReplaceAll(must(os.ReadFile(contracts)), []byte(",5800,,"), []byte(",5801,,"))
	if err := os.WriteFile(contracts, edited, 0o600); err != nil {
		t.Fatal(err)
	}
	fesx, _ := sameAsWhole().Product("FESX", trade.NewDate(2026, 12, 15))
	if price := fesx.Expirations[0].Series(0).Settlement.Value; price != 5801*trade.One {
		t.Errorf("after an edit the price is %s", price)
	}
}
