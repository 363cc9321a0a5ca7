package keys

import (
	"bytes"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/tesgate/tesgate/trade"
)

var firstKey = Key{Name: "first", Role: Risk}

func TestNoFirstKeyWithoutItsSecret(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "keys.json")
	for name, secretFile := range map[string]string{
		"a folder":          dir,
		"a missing folder":  filepath.Join(dir, "none", "secret"),
		"the keys file too": path,
	} {
		made, err := Start(path, secretFile, firstKey)
		if _, absent := os.Stat(path); made || err == nil || absent == nil {
			t.Errorf("secret into %s: made %v, %v; keys file: %v", name, made, err, absent)
		}
	}
}

func TestGatewaysThatStartTogetherKeepTheSecretOfTheOneKey(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys.json")
	secretFile := filepath.Join(t.TempDir(), "secret")
	var gateways sync.WaitGroup
	for range 4 {
		gateways.Go(func() {
			if _, err := Start(path, secretFile, firstKey); err != nil {
				t.Error(err)
			}
		})
	}
	gateways.Wait()
	secret, _ := os.ReadFile(secretFile)
	list, err := Load(path)
	if err != nil || len(list) != 1 || list[0].Digest != DigestOf(bytes.TrimSpace(secret)) {
		t.Errorf("%+v, %v", list, err)
	}
}

func TestCounterpartiesAreFacedButNotCovered(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys.json")
	add := func(key Key, version string) {
		t.Helper()
		_, err := Add(path, key)
		if text, _ := os.ReadFile(path); err != nil || !bytes.Contains(text, []byte(`"version": `+version)) {
			t.Fatalf("%v; want version %s of\n%s", err, version, text)
		}
	}
	add(firstKey, "1")
	add(Key{Name: "anna", Role: Broker, Accounts: []trade.Account{"ACME"}, Counterparties: []trade.Account{"BOREAS"}}, "2")
	list, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	anna := list[1]
	if !anna.MayFace("ACME") || !anna.MayFace("BOREAS") || anna.MayFace("CEDAR") || anna.Covers("BOREAS") {
		t.Errorf("%+v", anna)
	}
}
