package keys

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tesgate/tesgate/trade"
)

const (
	fileVersion = 1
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
		return nil, fmt.Errorf("it is of version %d and this tesgate reads up to %d: upgrade tesgate", head.Version, fileVersion)
	}
	var f file
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields() // a misspelt "revoked" must not leave a key in force
	if err := decoder.Decode(&f); err != nil {
		return nil, err
	}
	for i := range f.Keys {
		if err := f.Keys[i].check(f.Keys[:i]); err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
	}
	return f.Keys, nil
}

var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pN._@-]{0,63}$`)

func (k *Key) check(others []Key) error {
	badAccount := func(a trade.Account) bool {
		return a == "" || strings.TrimSpace(string(a)) != string(a) || strings.ContainsFunc(string(a), unicode.IsControl)
	}
	switch {
	case !namePattern.MatchString(k.Name):
		return fmt.Errorf("name %q is not 1 to 64 letters, digits and . _ @ -", k.Name)
	case strings.EqualFold(k.Name, Local.Name) || named(others, k.Name) >= 0:
		return fmt.Errorf("the name %s is taken; the journal cites names, so even a revoked key keeps its own", k.Name)
	case k.Role == 0:
		return fmt.Errorf("%s has no role", k.Name)
	case k.Role == Broker && len(k.Accounts) == 0:
		return fmt.Errorf("a broker's key needs accounts, or %s for all", allAccounts)
	case k.Role != Broker && len(k.Accounts) > 0:
		return errors.New("only a broker's key is limited to accounts")
	case slices.ContainsFunc(k.Accounts, badAccount):
		return fmt.Errorf("one of the accounts %q is empty, or has a control character or outer spaces", k.Accounts)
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
	secret = secretPrefix + rand.Text()
	key.Digest = DigestOf([]byte(secret))
	err = update(path, func(list []Key) ([]Key, error) {
		return append(list, key), key.check(list)
	})
	if err != nil {
		return "", err
	}
	return secret, nil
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

// update rewrites the file in one step. The new file doubles as a lock, so that two commands cannot lose each other's change.
func update(path string, change func([]Key) ([]Key, error)) (err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	next, err := lock(path + ".lock")
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = next.Close()
			_ = os.Remove(next.Name())
		}
	}()
	list, err := Load(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if list, err = change(list); err != nil {
		return err
	}
	// A file that the gateway can no longer read, as after sudo, would leave a revoked key in force.
	if old, err := os.Stat(path); err == nil {
		keepOwner(next, old)
		_ = next.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	encoder := json.NewEncoder(next)
	encoder.SetIndent("", "  ")
	if err := errors.Join(encoder.Encode(file{fileVersion, list}), next.Sync(), next.Close()); err != nil {
		return err
	}
	return os.Rename(next.Name(), path)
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
