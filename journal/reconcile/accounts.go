package reconcile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// owner is whose trade a record may be.
type owner struct {
	// written is what Eurex calls the account.
	written trade.Account
	// accounts are ours that it may stand for. With none it may stand for any.
	accounts []trade.Account
	// unknown is set for a name that is neither one of ours nor a clearing account.
	unknown bool
}

// account returns the one account that the owner is, or "".
func (o *owner) account() trade.Account {
	if len(o.accounts) != 1 {
		return ""
	}
	return o.accounts[0]
}

func (o *owner) mayBe(account trade.Account) bool {
	same := func(other trade.Account) bool { return strings.EqualFold(string(account), string(other)) }
	return o.accounts == nil || same(o.written) || slices.ContainsFunc(o.accounts, same)
}

// folded is the same for names that differ in letter case alone, which no two accounts do.
func folded(account trade.Account) string { return strings.ToUpper(string(account)) }

// accountsOf returns our accounts that name a clearing account as theirs.
func (m Matcher) accountsOf(clearing trade.ClearingAccount) (accounts []trade.Account) {
	names := func(name string) bool { return strings.EqualFold(name, string(clearing)) }
	for _, a := range m.Accounts {
		if slices.ContainsFunc(a.ClearingAccounts, names) {
			accounts = append(accounts, a.Account)
		}
	}
	return accounts
}

// ownerOf takes a trade with one side.
func (c *comparison) ownerOf(t *trade.Trade) *owner {
	written := cmp.Or(t.Account, trade.Account(t.ClearingAccount))
	name := folded(written)
	if c.owners[name] != nil {
		return c.owners[name]
	}
	o := &owner{written: written, accounts: c.accountsOf(trade.ClearingAccount(name))}
	_, notClearing := trade.ParseClearingAccount(name)
	if o.accounts == nil && notClearing != nil && name != "" {
		o.accounts = []trade.Account{cmp.Or(c.spellings[name], written)}
		o.unknown = len(c.Accounts) > 0
	}
	c.owners[name] = o
	return o
}
