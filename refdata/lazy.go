package refdata

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"sync"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

const (
	checkedFile   = ".checked"
	checkedFormat = 1
)

// checked says that files with this fingerprint are as tesgate wrote them, and have loaded whole.
type checked struct {
	Format      int          `json:"format"`
	Fingerprint []byte       `json:"fingerprint"`
	Version     string       `json:"version"`
	Dates       []trade.Date `json:"dates"`
	Contracts   int          `json:"contracts"`
}

// MarkChecked notes in dir that the snapshot was loaded from files that tesgate wrote, with that fingerprint.
func (s *Snapshot) MarkChecked(dir string, fingerprint []byte) error {
	text, err := json.Marshal(checked{checkedFormat, fingerprint, s.version, s.dates, s.count})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, checkedFile), 0o644, text)
}

// LoadOnDemand is Load for a program that asks about a few products. Of a folder that has not changed by a byte since
// it was marked as checked, it reads a product's contracts only when they are first needed.
func LoadOnDemand(dir string) (*Snapshot, error) {
	var mark checked
	text, err := os.ReadFile(filepath.Join(dir, checkedFile))
	if err != nil || json.Unmarshal(text, &mark) != nil || mark.Format != checkedFormat {
		return Load(dir)
	}
	source, err := reffile.Open(dir, table.Options{Decimal: "point"})
	if err != nil {
		return nil, err
	}
	defer source.Close()
	contracts, splitErr := source.ByProduct()
	b, err := newBuilder(source)
	// The fingerprint comes last, so that it shows an edit that is made while the folder is read.
	fingerprint, _ := reffile.Fingerprint(dir)
	if err != nil || splitErr != nil || !bytes.Equal(fingerprint, mark.Fingerprint) || source.Replaced() {
		return Load(dir)
	}
	s := b.Snapshot
	s.version, s.dates, s.count = mark.Version, mark.Dates, mark.Contracts
	for code, scan := range contracts {
		s.rows(code).onDemand = sync.OnceValue(func() []*listing { return s.readListings(code, scan) })
	}
	s.indexProducts()
	return s, nil
}

// readListings gives a product no contracts if its rows do not read, which those of a checked folder always do.
func (s *Snapshot) readListings(code trade.ProductCode, scan reffile.Scan) []*listing {
	rows := *s.products[code]
	rows.onDemand = nil
	alone := &Snapshot{defaults: s.defaults, products: map[trade.ProductCode]*productRows{code: &rows}}
	b := builder{Snapshot: alone, listings: map[listingKey]*listing{}}
	if scan(b.add) != nil || sortListings(rows.listings) != nil {
		return nil
	}
	return rows.listings
}

func (r *productRows) listed() []*listing {
	if r.onDemand != nil {
		return r.onDemand()
	}
	return r.listings
}
