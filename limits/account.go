package limits

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/spelling"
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

// firmInFiles is what a file of limits calls the firm.
const firmInFiles = "(firm)"

// SetOptions guard a change of limits.
type SetOptions struct {
	// Products are those that exist, in order. A row for another is refused, unless its account has it already.
	// Nil allows all.
	Products []trade.ProductCode
	// ClassOf gives the class of a product, by which a new row may only narrow an old one. It may be nil.
	ClassOf func(trade.ProductCode) trade.Class
	// Before holds, for any of the accounts, the rows that it must still have.
	Before map[trade.Account][]Limit
	// Entry and ClearingAccounts replace those Details of any of the accounts. The others keep theirs.
	Entry            map[trade.Account]trade.Clearing
	ClearingAccounts map[trade.Account][]string
}

// SetLimitsWith replaces the limits of each account, and under the empty name the firm's: all of them or none.
// It returns how many of them differ from before. The day's use stays.
func (b *Book) SetLimitsWith(c Call, limits map[trade.Account][]Limit, o SetOptions) (changed int, err error) {
	holders := slices.Sorted(maps.Keys(limits))
	// The rows are read and indexed ahead, so that the change itself is short.
	wanted, before := map[trade.Account]*settings{}, map[trade.Account]*settings{}
	for _, holder := range holders {
		if err := cmp.Or(checkAccount(holder), c.mustCover(named(holder)...)); err != nil {
			return 0, err
		}
		wanted[holder], err = cleanSettings(limits[holder])
		if rows, guarded := o.Before[holder]; guarded && err == nil {
			before[holder], err = cleanSettings(rows)
		}
		if err != nil {
			return 0, refuse(ErrInvalid, "%s: %v", holderName(holder), err)
		}
	}
	err = b.updateEverywhere(&c, control, func(tx *txn) error {
		if err := tx.checkNewNames(holders); err != nil {
			return err
		}
		var changes []Change
		for _, holder := range holders {
			own, next := tx.settings(holder), wanted[holder]
			details, err := o.detailsOf(holder, &own.Details)
			if err := cmp.Or(err, checkProducts(next.Limits, own, o.Products)); err != nil {
				return refuse(ErrInvalid, "%s: %v", holderName(holder), err)
			}
			if own.SetUp && own.rowsText == next.rowsText && details == nil {
				continue
			}
			if err := c.mustHave(own.Version, holderName(holder)); err != nil {
				return err
			}
			if cmp.Or(before[holder], own).rowsText != own.rowsText {
				return refuse(ErrConflict, "the limits of %s have changed since they were read", holderName(holder))
			}
			one := Change{Account: holder, Kind: LimitsSet, LimitsBefore: own.Limits, Limits: next.Limits}
			one.Details = details
			if b.options.FourEyes {
				one.Loosens = loosenings(holder, own, next, o.ClassOf)
			}
			changes = append(changes, one)
		}
		changed = len(changes)
		return tx.change(&c, changes...)
	})
	return changed, err
}

// detailsOf returns nil where a holder keeps those that it has.
func (o *SetOptions) detailsOf(holder trade.Account, own *Details) (_ *Details, err error) {
	const mostClearingAccounts = 100
	d := *own
	if entry, given := o.Entry[holder]; given {
		d.Entry = entry
	}
	if names, given := o.ClearingAccounts[holder]; given {
		d.ClearingAccounts = names
	}
	d.Entry, err = d.Entry.Checked()
	if err != nil {
		return nil, fmt.Errorf("entry: %w", err)
	}
	if len(d.ClearingAccounts) > mostClearingAccounts {
		return nil, fmt.Errorf("clearing_accounts has more than %d names", mostClearingAccounts)
	}
	for i, name := range d.ClearingAccounts {
		if strings.TrimSpace(name) == "" {
			return nil, fmt.Errorf("clearing_accounts[%d] is empty", i)
		}
		err = cmp.Or(err, checkText("clearing_accounts", name, maxName))
	}
	d.ClearingAccounts = seq.Map(d.ClearingAccounts, strings.TrimSpace)
	if d.Entry == own.Entry && slices.Equal(d.ClearingAccounts, own.ClearingAccounts) {
		return nil, err
	}
	return &d, err
}

// checkProducts refuses a row that would limit nothing, because its product does not exist.
func checkProducts(rows []Limit, own *settings, products []trade.ProductCode) error {
	if products == nil {
		return nil
	}
	for i := range rows {
		product := rows[i].Product
		_, exists := slices.BinarySearch(products, product)
		_, had := own.rowOf(&rows[i])
		if exists || had || product == "" || product == allProducts {
			continue
		}
		hint := ""
		if closest, found := spelling.Closest(string(product), products); found {
			hint = " (did you mean " + string(closest) + "?)"
		}
		const message = "limits[%d]: the reference data has no product %s%s; " +
			"if it is yet to be listed, allow unknown products"
		return refuse(ErrInvalid, message, i, product, hint)
	}
	return nil
}

func checkAccount(name trade.Account) error {
	if name == "*" || strings.TrimSpace(string(name)) != string(name) {
		return refuse(ErrInvalid, "account %.130q is * or has a space at one end", name)
	}
	return checkText("account", string(name), maxName)
}

// checkNewNames refuses a new account whose name would be taken for another's, or for the firm's.
func (tx *txn) checkNewNames(holders []trade.Account) error {
	// taken has the name of each account under that name in lower case.
	var taken map[string]trade.Account
	for _, holder := range holders {
		if holder == theFirm || tx.holders.get(holder) != nil {
			continue
		}
		if taken == nil {
			taken = map[string]trade.Account{}
			for name := range tx.holders.all() {
				taken[strings.ToLower(string(name))] = name
			}
		}
		folded := strings.ToLower(string(holder))
		if folded == firmInFiles {
			return refuse(ErrInvalid, "%s stands for the firm in a file of limits, so no account can have it", holder)
		}
		if twin, found := taken[folded]; found {
			return refuse(ErrInvalid, "account %q differs from %q only in letter case", holder, twin)
		}
		taken[folded] = holder
	}
	return nil
}
