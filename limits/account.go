package limits

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Account is the limits of an account with a day's use. Where its name is empty, it is the firm.
type Account struct {
	Account trade.Account `json:"account,omitzero"`
	Day     trade.Date    `json:"day"`
	Limits  []Limit       `json:"limits"`
	Use     []Use         `json:"use"`
	Stopped bool          `json:"stopped"`
	Stop    *Stop         `json:"stop,omitzero"`
	Details
	// Version changes with every change of the limits, the details or the stop.
	Version int64 `json:"version"`
}

// Details are what an account has besides its limits.
type Details struct {
	// Entry has the defaults for its sides of a trade that is entered in T7.
	Entry trade.Clearing `json:"entry,omitzero"`
	// ClearingAccounts are the names under which Eurex's extracts show it.
	ClearingAccounts []string `json:"clearing_accounts,omitempty"`
}

func (tx *txn) account(day trade.Date, holder trade.Account) Account {
	own := tx.settings(holder)
	a := Account{
		Account: holder,
		Day:     day,
		Limits:  append([]Limit{}, own.Limits...),
		Use:     tx.useOf(day, holder),
		Stop:    tx.stopOf(holder),
		Details: own.Details,
		Version: own.Version,
	}
	a.Stopped = a.Stop != nil
	for i := range a.Limits {
		l := &own.Limits[i]
		a.Limits[i].Used = tx.used(day, holder, l).shown(l)
	}
	return a
}

// Account shows an account, or for an empty name the firm, with today's use.
// What its fields point to is shared, and must not be changed.
func (b *Book) Account(c Call, name trade.Account) (Account, error) {
	return b.AccountOn(c, name, c.day())
}

// AccountOn is Account with the use of a day that is not archived. The limits are today's.
func (b *Book) AccountOn(c Call, name trade.Account, day trade.Date) (Account, error) {
	if err := c.mustCover(named(name)...); err != nil {
		return Account{}, err
	}
	return read(b, func(tx *txn) (Account, error) {
		if name != theFirm && tx.holders.get(name) == nil {
			return Account{}, refuse(ErrNotFound, "account %.130q has no limits set up", name)
		}
		return tx.account(day, name), tx.mustHoldUse(day)
	})
}

// mustHoldUse keeps an archived day from passing for one without trades.
func (tx *txn) mustHoldUse(day trade.Date) error {
	if tx.day(day).Archived {
		return refuse(ErrNotFound, "%s is archived, and its use with it", day)
	}
	return nil
}

// named is the accounts of an entry about a holder.
func named(holder trade.Account) []trade.Account {
	if holder == theFirm {
		return nil
	}
	return []trade.Account{holder}
}

// AccountQuery selects accounts.
type AccountQuery struct {
	// Day is that of the use; zero is today.
	Day trade.Date
	// NamePart is looked for in any letter case.
	NamePart string
}

// FindAccounts shows those that the caller may reach, by name.
func (b *Book) FindAccounts(c Call, q AccountQuery) ([]Account, error) {
	day := cmp.Or(q.Day, c.day())
	return read(b, func(tx *txn) ([]Account, error) {
		accounts := []Account{}
		for _, name := range slices.Sorted(maps.Keys(tx.holders.rows)) {
			if name != theFirm && c.covers(name) && containsFold(string(name), q.NamePart) {
				accounts = append(accounts, tx.account(day, name))
				tx.unlocked(func() {})
			}
		}
		return accounts, tx.mustHoldUse(day)
	})
}

func containsFold(text, part string) bool {
	return strings.Contains(strings.ToLower(text), strings.ToLower(part))
}

// RemoveAccount takes an account's limits away. Its stop, its use and its reservations stay.
func (b *Book) RemoveAccount(c Call, name trade.Account) (Account, error) {
	return b.changeAccount(&c, control, name, func(tx *txn, before *settings) error {
		if name == theFirm || !before.SetUp {
			return refuse(ErrNotFound, "account %q has no limits set up", name)
		}
		if err := c.mustHave(before.Version, holderName(name)); err != nil {
			return err
		}
		return tx.change(&c, Change{
			Account: name, Kind: AccountRemoved, LimitsBefore: before.Limits,
			Loosens: []string{"the limits are removed"},
		})
	})
}

func (b *Book) changeAccount(
	c *Call, p priority, holder trade.Account, step func(*txn, *settings) error,
) (Account, error) {
	if err := cmp.Or(checkAccount(holder), c.mustCover(named(holder)...)); err != nil {
		return Account{}, err
	}
	err := b.updateEverywhere(c, p, func(tx *txn) error { return step(tx, tx.settings(holder)) })
	if err != nil {
		return Account{}, err
	}
	return peek(b, func(tx *txn) (Account, error) { return tx.account(c.day(), holder), nil })
}
