// Package foldertest writes small made-up reference data folders for tests.
package foldertest

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/refdata"
)

// The day on which tests stand, the one after, and a time at which the market is open.
const (
	Today    = "2026-12-15"
	Tomorrow = "2026-12-16"
	Now      = Today + "T11:00:00+01:00"
)

// Market is FESX of March 2027 with a margin parameter of 400, and calls on OESX.
type Market struct {
	// Prices holds FESX's settlement price by day. It defaults to 5800 on Today.
	Prices map[string]int
	// Minimum is FESX's, and defaults to 2000.
	Minimum int
	// Calls counts the strikes, and defaults to 20.
	Calls int
}

// Folder writes the market into a new folder.
func (m Market) Folder(t testing.TB) string { return m.Write(t, t.TempDir()) }

// Write writes the market into dir, and returns dir.
func (m Market) Write(t testing.TB, dir string) string {
	t.Helper()
	if m.Prices == nil {
		m.Prices = map[string]int{Today: 5800}
	}
	var contracts strings.Builder
	contracts.WriteString("date,product,expiry,last_trading_day,put_call,strike,previous_settlement,margin_parameter,underlying_price\n")
	for day, price := range m.Prices {
		fmt.Fprintf(&contracts, "%s,FESX,2027-03,2027-03-19,,,%d,400,\n", day, price)
		for i := range cmp.Or(m.Calls, 20) {
			fmt.Fprintf(&contracts, "%s,OESX,2027-03,2027-03-19,C,%d,185,,%d\n", day, 5800+i, price)
		}
	}
	Put(t, dir, "contracts.csv", contracts.String())
	Put(t, dir, "products.csv", fmt.Sprintf(`product,product_isin,class,currency,point_value,tick,min_block,opens,closes
FESX,DE0009652388,INDEX_FUTURE,EUR,10,1,%d,08:00,22:00
OESX,DE0009652396,INDEX_OPTION,EUR,10,0.1,1500,08:00,22:00
`, cmp.Or(m.Minimum, 2000)))
	return dir
}

// Put replaces one file in one step.
func Put(t testing.TB, dir, name, content string) {
	t.Helper()
	draft := filepath.Join(dir, ".put")
	if err := cmp.Or(os.WriteFile(draft, []byte(content), 0o600), os.Rename(draft, filepath.Join(dir, name))); err != nil {
		t.Fatal(err)
	}
}

// Load reads a folder.
func Load(t testing.TB, dir string) *refdata.Snapshot {
	t.Helper()
	s, err := refdata.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return s
}
