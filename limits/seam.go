package limits

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// lane says when a change is made, and when it is refused.
type lane int

const (
	trading lane = iota
	control
	urgent
)

func (b *Book) update(c *Call, _ lane, apply func(*txn) error) error { return b.change(c, nil, apply) }

// residence says how much of a table each gateway keeps in memory.
type residence int

const (
	stored residence = iota
	indexed
	held
)

type table struct{ name string }

type dailyTable struct{ name string }

var dailyTables []dailyTable

func declare(name string, _ residence) table { return table{name} }

func declareDaily(name string, _ residence) dailyTable {
	dailyTables = append(dailyTables, dailyTable{name})
	return dailyTable{name}
}

func (t table) key(name string) store.Key    { return store.Key{Table: t.name, Name: name} }
func (t dailyTable) on(day trade.Date) table { return table{t.name + ":" + day.String()} }

func (tx *txn) text(key store.Key) []byte { return tx.row(key).text }

func (tx *txn) names(table string) []string {
	rows, err := tx.book.store.Table(table)
	tx.fail(err)
	return slices.Sorted(maps.Keys(rows))
}

func (tx *txn) dropDay(day trade.Date) {
	tables := tablesOf(day)
	for _, name := range []string{tables.journal, tables.use, tables.open, tables.overrides} {
		tx.drop(name)
	}
	for _, t := range dailyTables {
		tx.drop(t.on(day).name)
	}
}

func (tx *txn) setOpen(place Place, _ []trade.Account, open bool) { tx.markOpen(place, open) }

func (tx *txn) addUse(day trade.Date, holder trade.Account, c *Charge, sign trade.Quantity) {
	charge := *c
	amount, valued := notionalOfCharge(c)
	if valued {
		charge.Notional = new(amount.decimal())
	}
	edit[usage](tx, tablesOf(day).useKey(holder)).addOne(&charge, sign)
}

func notionalOfCharge(c *Charge) (money, bool) {
	if valuer, ok := any(c).(interface{ notional() (money, bool) }); ok {
		return valuer.notional()
	}
	if c.Notional == nil {
		return money{}, false
	}
	return moneyOf(*c.Notional), true
}

func (tx *txn) use(day trade.Date, holder trade.Account) []Use {
	use := append([]Use{}, *load[usage](tx, tablesOf(day).useKey(holder))...)
	slices.SortStableFunc(use, func(a, b Use) int { return cmp.Compare(a.Product, b.Product) })
	return use
}

func (tx *txn) contracts(day trade.Date) trade.Quantity {
	return load[usage](tx, tablesOf(day).useKey(theFirm)).contracts()
}

func (tx *txn) used(day trade.Date, holder trade.Account, l *Limit) (t total) {
	for _, u := range tx.use(day, holder) {
		if l.covers(u.Product, u.Class) {
			line := useLine{class: u.Class, currency: u.Currency, unvalued: u.Unvalued}
			line.quantity = [2]trade.Quantity{u.Bought, u.Sold}
			line.notional = [2]money{moneyOf(u.BoughtNotional), moneyOf(u.SoldNotional)}
			t.count(l, u.Product, &line, 1)
		}
	}
	return t
}

// useLine is the use in one class and currency.
type useLine struct {
	class    trade.Class
	currency trade.Currency
	// quantity and notional are bought, then sold.
	quantity [2]trade.Quantity
	notional [2]money
	// unvalued counts the contracts that the notionals leave out.
	unvalued trade.Quantity
}

func lineOf(c *Charge) useLine {
	line := useLine{class: c.Class, currency: c.Currency}
	amount, valued := notionalOfCharge(c)
	for side, other := range [2]trade.Side{trade.Sell, trade.Buy} {
		if c.Side != other {
			line.quantity[side] = c.Quantity
			line.notional[side] = amount
		}
	}
	if !valued {
		line.unvalued = c.Quantity
	}
	return line
}
