package limits

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Account is the limits of an account with the day's use. Where its name is empty, it is the firm.
type Account struct {
	Account trade.Account `json:"account,omitzero"`
	Day     trade.Date    `json:"day"`
	Limits  []Limit       `json:"limits"`
	Use     []Use         `json:"use"`
	Stopped bool          `json:"stopped"`
	Stop    *Stop         `json:"stop,omitzero"`
}

// Stop is a kill switch that is on.
type Stop struct {
	By     string    `json:"by"`
	Time   time.Time `json:"time"`
	Reason string    `json:"reason,omitzero"`
}

// profile is what risk has set for an account or the firm. It is always put whole.
type profile struct {
	SetUp  bool    `json:"set_up,omitzero"`
	Limits []Limit `json:"limits,omitempty"`
	Stop   *Stop   `json:"stop,omitzero"`
}

func (*profile) detach() {}

func (x *txn) setProfile(holder trade.Account, p profile) {
	if was := load[profile](x, profileKey(holder)).SetUp; holder != theFirm && was != p.SetUp {
		if h := edit[header](x, headerKey); p.SetUp {
			h.Accounts++
		} else {
			h.Accounts--
		}
	}
	var text []byte
	if p.SetUp || p.Stop != nil {
		text = x.encode(p)
	}
	x.put(profileKey(holder), text)
}

func accountKeys(day trade.Date, holders ...trade.Account) (keys []store.Key) {
	tables := tablesOf(day)
	for _, holder := range holders {
		keys = append(keys, profileKey(holder), tables.useKey(holder))
	}
	return keys
}

func (x *txn) account(day trade.Date, holder trade.Account) Account {
	p, used := load[profile](x, profileKey(holder)), *load[usage](x, tablesOf(day).useKey(holder))
	a := Account{Account: holder, Day: day, Limits: append([]Limit{}, p.Limits...), Use: append([]Use{}, used...), Stopped: p.Stop != nil, Stop: p.Stop}
	for i := range a.Limits {
		l := &a.Limits[i]
		t := used.under(l)
		l.Used = t.shown(l)
	}
	slices.SortStableFunc(a.Use, func(a, b Use) int { return cmp.Compare(a.Product, b.Product) })
	return a
}

func (x *txn) mustExist(holder trade.Account) error {
	if holder != theFirm && !x.has(profileKey(holder)) {
		return x.or(refuse(ErrNotFound, "account %.130q has no limits set up", holder))
	}
	return x.err
}

// Account shows an account, or for an empty name the firm. What its fields point to is shared, and must not be changed.
func (b *Book) Account(c Call, name trade.Account) (Account, error) {
	if err := c.mustCover(named(name)...); err != nil {
		return Account{}, err
	}
	x := b.read(accountKeys(c.day(), name)...)
	if err := x.mustExist(name); err != nil {
		return Account{}, err
	}
	a := x.account(c.day(), name)
	return a, x.err
}

// named is the accounts of an entry about a holder.
func named(holder trade.Account) []trade.Account {
	if holder == theFirm {
		return nil
	}
	return []trade.Account{holder}
}

// Accounts shows those that the caller may reach, by name.
func (b *Book) Accounts(c Call) ([]Account, error) {
	rows, err := b.store.Table(accountsTable)
	if err != nil {
		return nil, err
	}
	var names []trade.Account
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		if c.covers(trade.Account(name)) {
			names = append(names, trade.Account(name))
		}
	}
	x, accounts := b.read(accountKeys(c.day(), names...)...), []Account{}
	for _, name := range names {
		accounts = append(accounts, x.account(c.day(), name))
	}
	return accounts, x.err
}

func checkAccount(name trade.Account) error {
	if name == "*" || strings.TrimSpace(string(name)) != string(name) {
		return refuse(ErrInvalid, "account %.130q is * or has a space at one end", name)
	}
	return checkText("account", string(name), maxName)
}

// SetLimits replaces the limits of each account, and under the empty name the firm's: all of them or none.
// It returns how many of them differ from before. The day's use stays.
func (b *Book) SetLimits(c Call, limits map[trade.Account][]Limit) (changed int, err error) {
	holders, clean := slices.Sorted(maps.Keys(limits)), map[trade.Account][]Limit{}
	for _, holder := range holders {
		if err := cmp.Or(checkAccount(holder), c.mustCover(named(holder)...)); err != nil {
			return 0, err
		}
		if clean[holder], err = cleanLimits(limits[holder]); err != nil {
			return 0, refuse(ErrInvalid, "%s: %v", holderName(holder), err)
		}
	}
	err = b.change(&c, accountKeys(c.day(), holders...), func(x *txn) error {
		changed = 0
		for _, holder := range holders {
			before := load[profile](x, profileKey(holder))
			after := profile{SetUp: true, Limits: clean[holder], Stop: before.Stop}
			if !bytes.Equal(x.encode(before), x.encode(after)) {
				changed++
				x.setProfile(holder, after)
				x.append(&c, &Entry{Kind: LimitsSet, Accounts: named(holder), Limits: after.Limits, LimitsBefore: before.Limits})
			}
		}
		return nil
	})
	return changed, err
}

func (b *Book) changeAccount(c *Call, holder trade.Account, step func(*txn, profile) error) (a Account, err error) {
	if err := cmp.Or(checkAccount(holder), c.mustCover(named(holder)...)); err != nil {
		return Account{}, err
	}
	err = b.change(c, accountKeys(c.day(), holder), func(x *txn) error {
		err := step(x, *load[profile](x, profileKey(holder)))
		a = x.account(c.day(), holder)
		return err
	})
	if err != nil {
		return Account{}, err
	}
	return a, nil
}

// RemoveAccount takes an account's limits away. Its stop, its use and its reservations stay.
func (b *Book) RemoveAccount(c Call, name trade.Account) (Account, error) {
	return b.changeAccount(&c, name, func(x *txn, p profile) error {
		if name == theFirm || !p.SetUp {
			return refuse(ErrNotFound, "account %q has no limits set up", name)
		}
		x.setProfile(name, profile{Stop: p.Stop})
		x.append(&c, &Entry{Kind: AccountRemoved, Accounts: named(name), LimitsBefore: p.Limits})
		return nil
	})
}

// SetStop turns the kill switch of an account, or for an empty name the firm's, on or off.
// An account can be stopped before it has limits, and stays stopped when it gets them.
func (b *Book) SetStop(c Call, name trade.Account, on bool) (Account, error) {
	return b.changeAccount(&c, name, func(x *txn, p profile) error {
		if on == (p.Stop != nil) {
			return nil
		}
		kind := Resumed
		if p.Stop = nil; on {
			kind, p.Stop = Stopped, &Stop{By: c.By, Time: c.Now.In(trade.Frankfurt()), Reason: c.Reason}
		}
		x.setProfile(name, p)
		x.append(&c, &Entry{Kind: kind, Accounts: named(name)})
		return nil
	})
}
