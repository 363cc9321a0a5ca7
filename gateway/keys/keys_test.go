package keys

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tesgate/tesgate/trade"
)

var made = time.Date(2026, 12, 15, 10, 0, 0, 0, time.UTC)

func TestVersion1(t *testing.T) {
	got, err := Load("testdata/keys-v1.json")
	want := []Key{
		{Name: "anna", Role: Broker, Accounts: []trade.Account{"ACME", "BOREAS"}, Rate: 100, Digest: DigestOf([]byte("example one")), Created: made},
		{Name: "otto", Role: ReadOnly, Digest: DigestOf([]byte("example two")), Created: made, Revoked: made.AddDate(0, 0, 1)},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEditedFiles(t *testing.T) {
	clean, err := os.ReadFile("testdata/keys-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ from, to, want string }{
		{"\n", "\r\n", ""},
		{"{\n  \"version\"", "\ufeff{\"version\"", ""},
		{`"version": 1`, `"version": 4, "new": 1`, "upgrade tesgate"},
		{`"version": 1,`, "", "no version"},
		{`"rate": 100,`, `"rate": 100`, "line 9"},
		{`"revoked"`, `"revokd"`, "revokd"},
		{`"revoked"`, `"revoked": null, "revoked"`, "is repeated"},
		{`"read-only"`, `"admin"`, `role "admin"`},
		{`"role": "read-only",`, "", "key 2: otto has no role"},
		{`"otto"`, `"ANNA"`, "is taken"},
		{`"sha256": "`, `"sha256": "0`, "64 hexadecimal"},
	} {
		path := filepath.Join(t.TempDir(), "keys.json")
		if err := os.WriteFile(path, []byte(strings.ReplaceAll(string(clean), c.from, c.to)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%q to %q: got %v, want %q", c.from, c.to, err, c.want)
		}
	}
}

func TestAddAndRevoke(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys.json")
	secret, err := Add(path, Key{Name: "rita", Role: Risk})
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := os.ReadFile(path)
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 || strings.Contains(string(stored), secret) {
		t.Errorf("mode %v, content %s", info.Mode(), stored)
	}
	for _, at := range []time.Time{made, made.Add(time.Hour)} {
		if err := Revoke(path, "RITA", at); err != nil {
			t.Fatal(err)
		}
	}
	for want, key := range map[string]Key{
		"rita is taken":     {Name: "rita", Role: Risk},
		"local is taken":    {Name: "local", Role: Risk},
		"is not 1 to 64":    {Name: "a\x1b[2J", Role: Risk},
		"needs accounts":    {Name: "a", Role: Broker},
		"only a broker's":   {Name: "a", Role: Feed, Accounts: []trade.Account{"ACME"}},
		"control character": {Name: "a", Role: Broker, Accounts: []trade.Account{"A\nB"}},
		"negative":          {Name: "a", Role: Feed, Rate: -1},
	} {
		if _, err := Add(path, key); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v: got %v, want %q", key, err, want)
		}
	}
	if Revoke(path, "nobody", made) == nil {
		t.Error("an unknown key was revoked")
	}
	list, err := Load(path)
	if err != nil || len(list) != 1 || list[0].Digest != DigestOf([]byte(secret)) || !list[0].Revoked.Equal(made) {
		t.Errorf("got %+v, %v", list, err)
	}
}

func TestConcurrentAddsAreAllKept(t *testing.T) {
	const adders = 6
	path := filepath.Join(t.TempDir(), "keys.json")
	var adding sync.WaitGroup
	for i := range adders {
		adding.Go(func() {
			if _, err := Add(path, Key{Name: fmt.Sprint("feed", i), Role: Feed}); err != nil {
				t.Error(err)
			}
		})
	}
	adding.Wait()
	if list, err := Load(path); len(list) != adders {
		t.Errorf("%d keys, %v", len(list), err)
	}
}

func TestCovers(t *testing.T) {
	for _, c := range []struct {
		key  *Key
		want bool
	}{
		{&Key{Role: Broker, Accounts: []trade.Account{"BOREAS", "ACME"}}, true},
		{&Key{Role: Broker, Accounts: []trade.Account{allAccounts}}, true},
		{&Key{Role: Broker, Accounts: []trade.Account{"ACME2"}}, false},
		{&Key{Role: Risk}, true},
		{&Key{Role: ReadOnly}, true},
		{&Key{Role: Feed}, false},
		{Local, true},
		{Anonymous, false},
	} {
		if got := c.key.Covers("ACME"); got != c.want {
			t.Errorf("%+v: got %v", c.key, got)
		}
	}
}
