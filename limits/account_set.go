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
		if err != nil {
			return 0, refuse(ErrInvalid, "%s: %v", holderName(holder), err)
		}
		if rows, guarded := o.Before[holder]; guarded {
			before[holder], err = cleanSettings(rows)
		}
		if err != nil {
			return 0, refuse(ErrInvalid, "%s: limits_before: %v", holderName(holder), err)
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
			one := Change{
				Account: holder, Kind: LimitsSet, LimitsBefore: own.Limits, Limits: next.Limits, Details: details,
			}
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
