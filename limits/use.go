package limits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Use is what was reserved in one product on one day, and not released. It is kept whether or not a limit
// applies, so that a limit set at noon sees the morning.
type Use struct {
	// Product and Class are empty for an execution of which they are not known.
	Product        trade.ProductCode `json:"product,omitzero"`
	Class          trade.Class       `json:"class,omitzero"`
	Currency       trade.Currency    `json:"currency,omitzero"`
	Bought         trade.Quantity    `json:"bought"`
	Sold           trade.Quantity    `json:"sold"`
	BoughtNotional decimal.Decimal   `json:"bought_notional"`
	SoldNotional   decimal.Decimal   `json:"sold_notional"`
	// Unvalued counts the contracts that the notionals leave out, because a figure was missing.
	Unvalued trade.Quantity `json:"unvalued,omitzero"`
}

// Used is the day's use of one limit.
type Used struct {
	Bought trade.Quantity `json:"bought"`
	Sold   trade.Quantity `json:"sold"`
	// The notionals are in the limit's currency, and nil where it limits none.
	BoughtNotional *decimal.Decimal `json:"bought_notional,omitempty"`
	SoldNotional   *decimal.Decimal `json:"sold_notional,omitempty"`
	// Percent is that of the fullest daily limit, rounded down; nil where there is no daily limit.
	Percent *int64 `json:"percent,omitempty"`
	// Uncounted is set where some of the use has no notional in the limit's currency.
	Uncounted bool `json:"uncounted,omitzero"`
}

// useTables have a row for each holder and product, so a reservation writes only what it changes.
var useTables = declareDaily("used", held)

const (
	usePrefix = "used:"
	// noProduct names the row of trades in an unknown product. A row cannot have an empty name.
	noProduct = "?"
)

func useKey(day trade.Date, holder trade.Account, product trade.ProductCode) store.Key {
	if product == "" {
		product = noProduct
	}
	return store.Key{Table: useTables.on(day).name, Group: string(holder), Name: string(product)}
}

// useSums adds up the rows of use, by table. They are not stored: each gateway keeps them as the rows change,
// so a limit on a class or on all products is checked as fast as one on a single product.
type useSums map[string]map[useScope]*useSum

// useScope is a holder's use in one class, or in anyClass.
type useScope struct {
	holder trade.Account
	class  trade.Class
}

const anyClass trade.Class = "*"

// useSum has a line for each currency.
type useSum struct {
	lines useLines
	// damagedRows counts the holder's rows that cannot be read. Only the sum of anyClass has it.
	damagedRows int
	// latest is the lines under the limit that last asked, until they change. It spares most checks their conversion.
	latest atomic.Pointer[totalUnder]
}

type totalUnder struct {
	limit *Limit
	total
}

func (s useSums) at(table string, scope useScope) *useSum {
	sum := s[table][scope]
	if sum != nil {
		return sum
	}
	if s[table] == nil {
		s[strings.Clone(table)] = map[useScope]*useSum{}
	}
	sum = new(useSum)
	scope.holder = trade.Account(strings.Clone(string(scope.holder)))
	scope.class = trade.Class(strings.Clone(string(scope.class)))
	s[table][scope] = sum
	return sum
}

func (s useSums) add(key store.Key, line useLine, sign trade.Quantity) {
	class := line.class
	line.class = ""
	for _, class := range [...]trade.Class{class, anyClass} {
		sum := s.at(key.Table, useScope{trade.Account(key.Group), class})
		sum.lines = sum.lines.plus(&line, sign)
		sum.latest.Store(nil)
	}
}

// replace follows a row of use from one text to the next. The first is nil if the row is new.
func (s useSums) replace(key store.Key, before, after *row) {
	if before != nil {
		s.addRow(key, before.text, -1)
	}
	s.addRow(key, after.text, 1)
}

func (s useSums) addRow(key store.Key, text []byte, sign trade.Quantity) {
	var room [2]useLine
	lines, err := parseUse(room[:0], text)
	if err != nil {
		s.at(key.Table, useScope{trade.Account(key.Group), anyClass}).damagedRows += int(sign)
	}
	for _, line := range lines {
		s.add(key, line, sign)
	}
}

func (tx *txn) useLines(room useLines, key store.Key) useLines {
	lines, err := parseUse(room, tx.text(key))
	if err != nil {
		tx.fail(damagedRow(key, err))
	}
	return lines
}

// addUse charges a holder, or with a sign of -1 gives a charge back.
func (tx *txn) addUse(day trade.Date, holder trade.Account, c *Charge, sign trade.Quantity) {
	tx.addLine(useKey(day, holder, c.Contract.Product), lineOf(c), sign)
}

func (tx *txn) addLine(key store.Key, line useLine, sign trade.Quantity) {
	var room [2]useLine
	lines := tx.useLines(room[:0], key).plus(&line, sign)
	if slices.ContainsFunc(lines, useLine.isNegative) {
		tx.fail(fmt.Errorf("the use of %s by %s would fall below zero", key.Name, holderName(trade.Account(key.Group))))
	}
	if tx.err != nil {
		return
	}
	tx.put(key, lines.text())
	if tx.pending == nil {
		tx.pending = useSums{}
	}
	tx.pending.add(key, line, sign)
}

// sums returns what the mirror and this txn add up for a scope. The caller holds the mirror's lock.
func (tx *txn) sums(day trade.Date, scope useScope) (committed, pending *useSum) {
	table := useTables.on(day).name
	sums := tx.book.mirror.sums[table]
	committed = sums[useScope{scope.holder, anyClass}]
	if committed != nil && committed.damagedRows > 0 {
		tx.fail(damagedRow(store.Key{Table: table, Group: string(scope.holder)}, errUseDamaged))
	}
	if scope.class != anyClass {
		committed = sums[scope]
	}
	return cmp.Or(committed, noUse), cmp.Or(tx.pending[table][scope], noUse)
}

var noUse = new(useSum)

// used is a holder's use under one limit. Its cost does not grow with the products that were traded.
func (tx *txn) used(day trade.Date, holder trade.Account, l *Limit) total {
	switch l.Product {
	case allProducts:
		return tx.summed(day, useScope{holder, anyClass}, l)
	case "":
		return tx.summed(day, useScope{holder, l.Class}, l)
	}
	var room [2]useLine
	return tx.useLines(room[:0], useKey(day, holder, l.Product)).under(l, l.Product)
}

func (tx *txn) summed(day trade.Date, scope useScope, l *Limit) total {
	tx.lock()
	defer tx.unlock()
	committed, pending := tx.sums(day, scope)
	if pending != noUse {
		// As many as Eurex's products have currencies.
		var room [8]useLine
		lines := append(useLines(room[:0]), committed.lines...)
		for i := range pending.lines {
			lines = lines.plus(&pending.lines[i], 1)
		}
		return lines.under(l, "")
	}
	latest := committed.latest.Load()
	if latest != nil && latest.limit == l {
		return latest.total
	}
	t := committed.lines.under(l, "")
	// Only a view's limits are the mirror's own, which never change.
	if tx.locked && committed != noUse {
		committed.latest.Store(&totalUnder{l, t})
	}
	return t
}

// contracts counts the firm's, bought and sold together.
func (tx *txn) contracts(day trade.Date) trade.Quantity {
	tx.lock()
	defer tx.unlock()
	committed, pending := tx.sums(day, useScope{theFirm, anyClass})
	return committed.lines.contracts() + pending.lines.contracts()
}

// use lists a holder's, by product.
func (tx *txn) use(day trade.Date, holder trade.Account) []Use {
	use := []Use{}
	for _, name := range tx.members(useTables.on(day).name, string(holder)) {
		product := trade.ProductCode(strings.TrimPrefix(name, noProduct))
		for _, line := range tx.useLines(nil, useKey(day, holder, product)) {
			use = append(use, Use{
				Product: product, Class: line.class, Currency: line.currency, Unvalued: line.unvalued,
				Bought: line.quantity[0], BoughtNotional: line.notional[0].decimal(),
				Sold: line.quantity[1], SoldNotional: line.notional[1].decimal(),
			})
		}
	}
	return use
}
