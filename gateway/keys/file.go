package keys

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/strictjson"
	"github.com/tesgate/tesgate/trade"
)

const (
	// Version 2 adds counterparties, and 3 an expiry. A file is written in the oldest version that holds it.
	fileVersion = 3
	// secretPrefix lets people and secret scanners recognise a key.
	secretPrefix = "tg_"
)

type file struct {
	Version int   `json:"version"`
	Keys    []Key `json:"keys"`
}

// Load reads a keys file, revoked keys included.
func Load(path string) ([]Key, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("keys file: %w", err)
	}
	list, err := parse(bytes.TrimPrefix(data, []byte("\ufeff")))
	if err != nil {
		return nil, fmt.Errorf("keys file %s: %w", path, err)
	}
	return list, nil
}

func parse(data []byte) ([]Key, error) {
	var head struct{ Version int }
	err := json.Unmarshal(data, &head)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", 1+bytes.Count(data[:syntax.Offset], []byte("\n")), err)
	}
	switch {
	case err != nil || head.Version < 1:
		return nil, errors.New("it has no version, so tesgate keys add did not write it")
	case head.Version > fileVersion:
		return nil, fmt.Errorf("it is of version %d and this tesgate reads up to %d: upgrade tesgate",
			head.Version, fileVersion)
	}
	var f file
	// A misspelt or repeated "revoked" must not leave a key in force.
	if err := strictjson.Unmarshal(data, &f); err != nil {
		return nil, err
	}
	for i := range f.Keys {
		if err := f.Keys[i].check(f.Keys[:i]); err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
	}
	return f.Keys, nil
}

var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pN._@-]*$`)

func (k *Key) check(others []Key) error {
	badAccount := func(account trade.Account) bool {
		name := string(account)
		return name == "" || strings.TrimSpace(name) != name || strings.ContainsFunc(name, unicode.IsControl)
	}
	switch {
	case !namePattern.MatchString(k.Name) || utf8.RuneCountInString(k.Name) > 64:
		return fmt.Errorf("name %q is not 1 to 64 letters, digits and . _ @ -", k.Name)
	case strings.EqualFold(k.Name, Local.Name) || named(others, k.Name) >= 0:
		return fmt.Errorf("the name %s is taken; the journal cites names, so even a revoked key keeps its own", k.Name)
	case k.Role == 0:
		return fmt.Errorf("%s has no role", k.Name)
	case k.Role == Broker && len(k.Accounts) == 0:
		return fmt.Errorf("a broker's key needs accounts, or %s for all", allAccounts)
	case k.Role != Broker && len(k.Accounts)+len(k.Counterparties) > 0:
		return errors.New("only a broker's key is limited to accounts")
	case slices.ContainsFunc(k.Accounts, badAccount):
		return fmt.Errorf("one of the accounts %q is empty, or has a control character or outer spaces", k.Accounts)
	case slices.ContainsFunc(k.Counterparties, badAccount):
		return fmt.Errorf("one of the counterparties %q is empty, or has a control character or outer spaces",
			k.Counterparties)
	case k.Rate < 0:
		return errors.New("a rate cannot be negative")
	case k.Digest == Digest{} || slices.ContainsFunc(others, func(o Key) bool { return o.Digest == k.Digest }):
		return fmt.Errorf("%s has no sha256 of its own", k.Name)
	}
	return nil
}

func named(list []Key, name string) int {
	return slices.IndexFunc(list, func(k Key) bool { return strings.EqualFold(k.Name, name) })
}

// Add stores a new key, creating the file if need be, and returns its secret, which is kept nowhere.
func Add(path string, key Key) (secret string, err error) {
	secret = key.newSecret()
	err = update(path, func(list []Key) ([]Key, error) { return append(list, key), key.check(list) })
	if err != nil {
		return "", err
	}
	return secret, nil
}

func (k *Key) newSecret() string {
	secret := secretPrefix + rand.Text()
	k.Digest = DigestOf([]byte(secret))
	return secret
}

// Start makes a keys file with a first key, unless there is one, and puts the key's secret into secretFile.
func Start(path, secretFile string, key Key) (made bool, err error) {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	err = update(path, func(list []Key) ([]Key, error) {
		if len(list) > 0 {
			return list, nil // another gateway on the same volume was quicker
		}
		made = true
		// The secret comes first: a key whose secret could not be written would lock everyone out.
		err := writeSecret(secretFile, key.newSecret(), path)
		return []Key{key}, cmp.Or(err, key.check(nil))
	})
	return made && err == nil, err
}

func writeSecret(path, secret, keysFile string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		_ = os.Chmod(path, 0o600) // some file systems have no modes
	}
	if err := atomicfile.WriteBytes(path, 0o600, []byte(secret+"\n")); err != nil {
		return err
	}
	if _, err := os.Stat(keysFile); err == nil {
		err = fmt.Errorf("the first key's secret cannot go into the keys file %s", keysFile)
		return errors.Join(err, os.Remove(keysFile))
	}
	return nil
}

// Revoke ends a key. Revoking it again changes nothing.
func Revoke(path, name string, at time.Time) error {
	return update(path, func(list []Key) ([]Key, error) {
		i := named(list, name)
		if i < 0 {
			return nil, fmt.Errorf("%s has no key named %q", path, name)
		}
		if list[i].Revoked.IsZero() {
			list[i].Revoked = at
		}
		return list, nil
	})
}

// update rewrites the file in one step. It holds a lock, so that two commands cannot lose each other's change.
func update(path string, change func([]Key) ([]Key, error)) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	held, err := lock(path + ".lock")
	if err != nil {
		return err
	}
	defer os.Remove(held.Name())
	defer held.Close()
	list, err := Load(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	list, err = change(list)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, 0o600, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(file{versionOf(list), list})
	})
}

func versionOf(list []Key) int {
	switch {
	case slices.ContainsFunc(list, func(k Key) bool { return !k.Expires.IsZero() }):
		return 3
	case slices.ContainsFunc(list, func(k Key) bool { return len(k.Counterparties) > 0 }):
		return 2
	}
	return 1
}

func lock(path string) (*os.File, error) {
	for deadline := time.Now().Add(5 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if !errors.Is(err, fs.ErrExist) {
			return f, err
		}
	}
	return nil, fmt.Errorf("%s exists: remove it if no other tesgate keys command is running", path)
}
