package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/apitest"
)

func sourceFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSyncThenImportThenCheck(t *testing.T) {
	s, dir := apitest.Start(t, "2026-12-15", "2026-12-14"), t.TempDir()
	t.Setenv("TESGATE_DATE", "2026-12-15")
	t.Setenv("TESGATE_API_URL", s.URL)
	t.Setenv("TESGATE_API_KEY", "")
	runCommand(t, "", "refdata", "sync", "--out", dir).want(exitFailed, "TESGATE_API_KEY")
	t.Setenv("TESGATE_API_KEY", apitest.Key)
	runCommand(t, "", "refdata", "sync").want(exitFailed, "--out DIR")
	for _, r := range []commandResult{
		runCommand(t, "", "refdata", "sync", "--out", dir, "--products", "fesx, OESX").
			want(exitOK, "fetching Contracts", "5 contracts for 2026-12-15"),
		runCommand(t, "", "refdata", "sync", "--help").want(exitOK),
	} {
		if strings.Contains(r.stdout+r.stderr, apitest.Key) {
			t.Error("the key is shown")
		}
	}
	margins := sourceFile(t, "Symbol;Margin\nFESX;1,500\n")
	runCommand(t, "", "refdata", "import", margins, "--out", dir).want(exitFailed, "line 2", "--decimal")
	runCommand(t, "", "refdata", "import", margins, "--out", dir, "--decimal", "point", "--as-of", "2026-12-15").
		want(exitOK, "took 1 parameter, from 2026-12-15")
	runCommand(t, "product,expiry,price,quantity\nFESX,2027-03,6100,1800\n", "check", "--refdata", dir, "--at",
		"2026-12-15T11:00", "-").want(exitOK)
}
