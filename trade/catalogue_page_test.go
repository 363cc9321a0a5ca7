package trade_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

var update = flag.Bool("update", false, "write docs/reason-codes.md from the catalogue")

const pageIntroduction = `<!-- Generated from trade/catalogue.go by: go test ./trade -run TestReasonCodesPage -update -->
# Reason codes

Decide by ~verdict~, and show the ~message~ of a code that you do not know: codes stay, and more may be added.
~GET /v1/reasons~ gives this list. [rules.md](rules.md) has Eurex's rules, and [limits.md](limits.md) the firm's.

A verdict lists every breach in this order. One under "Input" or "What is traded" ends the check. A warning rejects only
if ~--reject-on~ names it. If that names ~ASSUMED_PARAMETER~, the bounds shrink to the prices that pass for certain.
`

func TestReasonCodesPage(t *testing.T) {
	const path = "../docs/reason-codes.md"
	var page strings.Builder
	page.WriteString(strings.ReplaceAll(pageIntroduction, "~", "`"))
	about := ""
	for _, entry := range trade.Catalogue() {
		if entry.About != about {
			about = entry.About
			fmt.Fprintf(&page, "\n## %s\n\n| Code | Meaning | What to do |\n|---|---|---|\n", about)
		}
		fmt.Fprintf(&page, "| `%s` | %s | %s |\n", entry.Code, entry.Meaning, entry.Remedy)
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if held, err := os.ReadFile(path); err != nil || string(held) != page.String() {
		t.Errorf("%s differs from the catalogue (%v): run this test with -update", path, err)
	}
}
