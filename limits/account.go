package limits

import (
	"cmp"
	"errors"
	"strings"
	"time"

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
}

// Stop is a kill switch that is on.
type Stop struct {
	By     string    `json:"by"`
	Time   time.Time `json:"time"`
	Reason string    `json:"reason,omitzero"`
}

func (tx *txn) account(day trade.Date, holder trade.Account) Account {
	own := tx.settings(holder)
	a := Account{
		Account: holder,
		Day:     day,
		Limits:  append([]Limit{}, own.Limits...),
		Use:     append([]Use{}, tx.use(day, holder)...),
		Stopped: own.Stop != nil,
		Stop:    own.Stop,
	}
	for i := range a.Limits {
		l := &a.Limits[i]
		used := tx.used(day, holder, l)
		l.Used = used.shown(l)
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
	tx := b.read()
	if err := tx.mustHoldUse(day); err != nil {
		return Account{}, err
	}
	if name != theFirm && !tx.has(profileKey(name)) {
		return Account{}, tx.or(refuse(ErrNotFound, "account %.130q has no limits set up", name))
	}
	a := tx.account(day, name)
	return a, tx.err
}

// mustHoldUse keeps an archived day from passing for one without trades.
func (tx *txn) mustHoldUse(day trade.Date) error {
	if load[Day](tx, tablesOf(day).dayKey()).Archived {
		return refuse(ErrNotFound, "%s is archived, and its use with it", day)
	}
	return tx.err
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

// Accounts shows those that the caller may reach, by name.
func (b *Book) Accounts(c Call) ([]Account, error) { return b.FindAccounts(c, AccountQuery{}) }

// FindAccounts is Accounts for a query.
func (b *Book) FindAccounts(c Call, q AccountQuery) ([]Account, error) {
	day := cmp.Or(q.Day, c.day())
	tx := b.read()
	if err := tx.mustHoldUse(day); err != nil {
		return nil, err
	}
	accounts := []Account{}
	for _, name := range tx.names(accountsTable) {
		if c.covers(trade.Account(name)) && containsFold(name, q.NamePart) {
			accounts = append(accounts, tx.account(day, trade.Account(name)))
		}
	}
	return accounts, tx.err
}

func containsFold(text, part string) bool {
	return strings.Contains(strings.ToLower(text), strings.ToLower(part))
}

// RemoveAccount takes an account's limits away. Its stop, its use and its reservations stay.
func (b *Book) RemoveAccount(c Call, name trade.Account) (Account, error) {
	return b.changeAccount(&c, control, name, func(tx *txn, before settings) error {
		if name == theFirm || !before.SetUp {
			return refuse(ErrNotFound, "account %q has no limits set up", name)
		}
		tx.putSettings(name, settings{Stop: before.Stop})
		tx.append(&c, &Entry{Kind: AccountRemoved, Accounts: named(name), LimitsBefore: before.Limits})
		return nil
	})
}

// SetStop turns the kill switch of an account, or for an empty name the firm's, on or off.
// An account can be stopped before it has limits, and stays stopped when it gets them.
// A stop is never refused for its reason, which is cut to one line.
func (b *Book) SetStop(c Call, name trade.Account, on bool) (Account, error) {
	c.Reason = oneLine(c.Reason)
	if !on {
		return b.setStop(&c, control, name, Resumed, nil)
	}
	err := b.read().checkNewNames([]trade.Account{name})
	if errors.Is(err, ErrInvalid) {
		return Account{}, refuse(ErrInvalid, "nothing is stopped: %v", err)
	}
	return b.setStop(&c, urgent, name, Stopped, &Stop{By: c.By, Time: c.Now.In(trade.Frankfurt()), Reason: c.Reason})
}

func (b *Book) setStop(c *Call, in lane, name trade.Account, kind Kind, stop *Stop) (Account, error) {
	return b.changeAccount(c, in, name, func(tx *txn, own settings) error {
		if (stop == nil) == (own.Stop == nil) {
			return nil
		}
		own.Stop = stop
		tx.putSettings(name, own)
		tx.append(c, &Entry{Kind: kind, Accounts: named(name)})
		return nil
	})
}

func (b *Book) changeAccount(c *Call, in lane, holder trade.Account, step func(*txn, settings) error) (Account, error) {
	if err := cmp.Or(checkAccount(holder), c.mustCover(named(holder)...)); err != nil {
		return Account{}, err
	}
	err := b.update(c, in, func(tx *txn) error { return step(tx, *tx.settings(holder)) })
	if err != nil {
		return Account{}, err
	}
	tx := b.read()
	a := tx.account(c.day(), holder)
	return a, tx.err
}
