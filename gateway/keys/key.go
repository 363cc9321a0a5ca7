// Package keys makes, stores and recognises the gateway's API keys.
package keys

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Role is what a key is for. Roles combine with | into the set that a route admits.
type Role uint8

const (
	// Broker checks and reserves trades, for its own accounts only.
	Broker Role = 1 << iota
	// Risk sets limits, stops trading, approves overrides and reads the journal.
	Risk
	// Feed sends the day's ranges.
	Feed
	// ReadOnly sees everything and changes nothing.
	ReadOnly
	anonymous

	// AnyRole admits every valid key.
	AnyRole = Broker | Risk | Feed | ReadOnly
	// Public admits callers without a key too.
	Public = AnyRole | anonymous
)

var roleNames = map[Role]string{Broker: "broker", Risk: "risk", Feed: "feed", ReadOnly: "read-only"}

// ParseRole reads one role in any letter case.
func ParseRole(s string) (Role, error) {
	for role, name := range roleNames {
		if strings.EqualFold(s, name) {
			return role, nil
		}
	}
	return 0, fmt.Errorf("role %q is not one of %s", s, AnyRole)
}

// Names lists the roles in the set.
func (r Role) Names() []string {
	names := []string{}
	for role := Broker; role < anonymous; role <<= 1 {
		if r&role != 0 {
			names = append(names, roleNames[role])
		}
	}
	return names
}

func (r Role) String() string { return strings.Join(r.Names(), ", ") }

// MarshalText writes the role's name.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads one role.
func (r *Role) UnmarshalText(text []byte) (err error) {
	*r, err = ParseRole(string(text))
	return err
}

// Digest is the SHA-256 of a secret. Secrets are random and long, so a slow hash would add nothing.
type Digest [sha256.Size]byte

// DigestOf hashes a secret.
func DigestOf(secret []byte) Digest { return sha256.Sum256(secret) }

// MarshalText writes hexadecimal.
func (d Digest) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, d[:]), nil }

// UnmarshalText reads hexadecimal.
func (d *Digest) UnmarshalText(text []byte) error {
	raw, err := hex.DecodeString(string(text))
	if err != nil || len(raw) != len(d) {
		return errors.New("sha256 is not 64 hexadecimal digits")
	}
	copy(d[:], raw)
	return nil
}

// allAccounts stands for every account in a broker's list.
const allAccounts trade.Account = "*"

// Key describes a caller. It never holds the secret.
type Key struct {
	// Name is what the journal records. It is never given out twice.
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Accounts are a broker's accounts. The other roles are not tied to accounts.
	Accounts []trade.Account `json:"accounts,omitempty"`
	// Counterparties are colleagues' accounts that a broker may name as the other side, and cannot see.
	Counterparties []trade.Account `json:"counterparties,omitempty"`
	// Rate is the most requests a second; 0 leaves it to the gateway.
	Rate    int       `json:"rate,omitzero"`
	Digest  Digest    `json:"sha256,omitzero"`
	Created time.Time `json:"created"`
	Expires time.Time `json:"expires,omitzero"`
	Revoked time.Time `json:"revoked,omitzero"`

	// covered is Accounts as a set, once Indexed has made it.
	covered map[trade.Account]struct{}
}

var (
	// Local is every caller of a gateway without keys. It has all roles and all accounts.
	Local = &Key{Name: "local", Role: AnyRole}
	// Anonymous is a caller without a key, on a public route of a gateway with keys.
	Anonymous = &Key{Role: anonymous}
)

// InForce reports whether the key is neither revoked nor expired.
func (k *Key) InForce(now time.Time) bool {
	return k.Revoked.IsZero() && (k.Expires.IsZero() || now.Before(k.Expires))
}

// Is reports whether the key has one of the roles.
func (k *Key) Is(roles Role) bool { return k.Role&roles != 0 }

// Covers reports whether the key may see the account, and act for it as far as its role goes.
func (k *Key) Covers(account trade.Account) bool {
	if k.Is(Risk | ReadOnly) {
		return true
	}
	return k.Is(Broker) && (k.lists(account) || k.lists(allAccounts))
}

func (k *Key) lists(account trade.Account) bool {
	if k.covered == nil {
		return slices.Contains(k.Accounts, account)
	}
	_, listed := k.covered[account]
	return listed
}

// Indexed returns a copy whose Covers takes no longer with many accounts. Its accounts must not be changed.
func (k Key) Indexed() *Key {
	k.covered = make(map[trade.Account]struct{}, len(k.Accounts))
	for _, account := range k.Accounts {
		k.covered[account] = struct{}{}
	}
	return &k
}

// MayFace reports whether the key may name the account as the other side of a trade for an account that it covers.
func (k *Key) MayFace(account trade.Account) bool {
	named := slices.Contains(k.Counterparties, account) || slices.Contains(k.Counterparties, allAccounts)
	return k.Covers(account) || k.Is(Broker) && named
}
