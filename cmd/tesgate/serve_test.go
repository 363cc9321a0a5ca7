//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/certtest"
	"github.com/tesgate/tesgate/internal/testkit/proctest"
)

func TestServeWithKeysAndRotation(t *testing.T) {
	dir := t.TempDir()
	keysFile, firstKey, decisions := filepath.Join(dir, "keys.json"), filepath.Join(dir, "first"),
		filepath.Join(dir, "decisions")
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	g := proctest.Serve(t, "--demo", "--clock", "2026-12-15T11:00:00+01:00", "--keys", keysFile, "--first-key",
		firstKey, "--decision-log", decisions)
	check := func(status int, id string) {
		t.Helper()
		g.Must(status, "POST", "/v1/check", fmt.Sprintf(`{"id":%q,"product":"FESX","expiry":"2027-03","price":5800,`+
			`"quantity":1}`, id))
	}
	check(401, "no key")
	first := strings.TrimSpace(read(firstKey))
	g.Key = first
	check(200, "before")

	anna := strings.TrimSpace(runCommand(t, "", "keys", "add", "anna", "--keys", keysFile, "--role", "broker",
		"--accounts", "ACME").want(exitOK).stdout)
	runCommand(t, "", "keys", "revoke", "first", "--keys", keysFile).want(exitOK)
	if err := os.Rename(decisions, decisions+".1"); err != nil {
		t.Fatal(err)
	}
	g.Signal(syscall.SIGHUP)
	g.AwaitLog(`"message":"reloaded"`)
	check(401, "revoked")
	g.Key = anna
	check(200, "after")
	g.Stop()

	for path, want := range map[string]string{decisions + ".1": `"key":"first","trade":{"id":"before"`,
		decisions: `"key":"anna","trade":{"id":"after"`} {
		if got := read(path); strings.Count(got, "\n") != 1 || !strings.Contains(got, want) ||
			!strings.Contains(got, `"time":"2026-12-15T10:0`) {
			t.Errorf("%s holds %s", path, got)
		}
	}
	if all := g.Log() + read(decisions) + read(keysFile); strings.Contains(all, first) || strings.Contains(all, anna) {
		t.Errorf("a key is in %s", all)
	}

	g = g.Restart()
	check(200, "restarted")
	if strings.Contains(g.Log(), "first key") {
		t.Error("a second start made another first key")
	}
}

func TestHealthOverTLS(t *testing.T) {
	certificate := certtest.Write(t, t.TempDir())
	g := proctest.Serve(t, "--demo", "--tls-cert", certificate.CertFile, "--tls-key", certificate.KeyFile)
	runCommand(t, "", "health", "--url", g.URL, "--tls-ca", certificate.CertFile).want(exitOK, "ready: reference data")
	runCommand(t, "", "health", "--url", g.URL).want(exitRejected, "not ready", "certificate")
	own := []string{"health", "--tls-cert", certificate.CertFile, "--listen",
		strings.TrimPrefix(g.URL, "https://127.0.0.1")}
	runCommand(t, "", own...).want(exitOK)
	g.Stop()
	runCommand(t, "", own...).want(exitRejected, "not ready")
}
