package limits

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// total is the use that one limit covers: bought, then sold. Its notionals are in the limit's currency.
type total struct {
	quantity [2]trade.Quantity
	notional [2]money
	// unvalued lacks a figure for its notional, and unrated a rate for its currency.
	unvalued, unrated gap
}

// gap is the contracts that a total's notionals leave out, and one example of them.
type gap struct {
	contracts trade.Quantity
	product   trade.ProductCode
	currency  trade.Currency
}

func (g *gap) add(product trade.ProductCode, line *useLine, contracts trade.Quantity) {
	g.contracts += contracts
	if contracts > 0 {
		g.product = product
		g.currency = line.currency
	}
}

func (g *gap) subject() string {
	return cmp.Or(string(g.product), "a product traded today")
}

// count takes in a line. The product is empty where the line adds up several.
func (t *total) count(l *Limit, product trade.ProductCode, line *useLine, sign trade.Quantity) {
	for side := range t.quantity {
		t.quantity[side] += sign * line.quantity[side]
	}
	if !l.hasNotional() {
		return
	}
	t.unvalued.add(product, line, sign*line.unvalued)
	rate, inPence := rateOf(l, line.currency)
	if rate == 0 {
		t.unrated.add(product, line, sign*(line.quantity[0]+line.quantity[1]))
		return
	}
	for side, amount := range line.notional {
		if amount.isZero() {
			continue
		}
		if inPence {
			amount = amount.over(100)
		}
		if rate != trade.One {
			amount = amount.at(rate)
		}
		t.notional[side] = t.notional[side].add(amount, sign)
	}
}

// rateOf is 0 where the limit has no rate. Pence without a rate of their own take that of pounds.
func rateOf(l *Limit, currency trade.Currency) (rate trade.Price, inPence bool) {
	if currency == l.Currency {
		return trade.One, false
	}
	rate = l.Rates[currency]
	if rate == 0 && currency == "GBX" {
		rate, _ = rateOf(l, "GBP")
		return rate, true
	}
	return rate, false
}

// uncounted says why the notionals are incomplete, if they are.
func (t *total) uncounted() string {
	switch {
	case t.unvalued.contracts > 0:
		return "the point value, currency or price level of " + t.unvalued.subject() + " is missing"
	case t.unrated.contracts > 0:
		return t.unrated.subject() + " is in " + string(t.unrated.currency) + " and the limit has no rate for it"
	}
	return ""
}

func (t total) shown(l *Limit) *Used {
	used := &Used{Bought: t.quantity[0], Sold: t.quantity[1], Uncounted: t.uncounted() != ""}
	if l.hasNotional() {
		used.BoughtNotional = new(t.notional[0].decimal())
		used.SoldNotional = new(t.notional[1].decimal())
	}
	if l.MaxDailyQuantity != nil {
		used.fill(max(used.Bought, used.Sold).Decimal(), l.MaxDailyQuantity.Decimal())
	}
	if l.MaxDailyNotional != nil {
		used.fill(decimal.Max(*used.BoughtNotional, *used.SoldNotional), *l.MaxDailyNotional)
	}
	return used
}

// fill raises Percent to the share that an amount is of a limit.
func (u *Used) fill(amount, limit decimal.Decimal) {
	percent := int64(100)
	if limit.IsPositive() {
		whole, _ := amount.Shift(2).QuoRem(limit, 0)
		percent = decimal.Min(whole, maxCount.Decimal()).IntPart()
	}
	if u.Percent == nil || percent > *u.Percent {
		u.Percent = &percent
	}
}

// add takes in those of a holder's charges that a limit covers, or with a sign of -1 takes them off.
func (t *total) add(holder trade.Account, l *Limit, charges []Charge, sign trade.Quantity) {
	for i := range charges {
		c := &charges[i]
		if (holder == theFirm || c.Account == holder) && l.covers(c.Contract.Product, c.Class) {
			line := lineOf(c)
			t.count(l, c.Contract.Product, &line, sign)
		}
	}
}
