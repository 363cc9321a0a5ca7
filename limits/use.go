package limits

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// Use is what was reserved in one product on one day, and not released. It is kept whether or not a limit
// applies, so that a limit set at noon sees the morning.
type Use struct {
	Product        trade.ProductCode `json:"product"`
	Class          trade.Class       `json:"class"`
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

// usage is the use of an account, or the firm, on one day.
type usage []Use

func (u *usage) detach() { *u = slices.Clone(*u) }

// add takes in the holder's charges, or with a sign of -1 gives them back.
func (u *usage) add(holder trade.Account, charges []Charge, sign trade.Quantity) {
	for i := range charges {
		if c := &charges[i]; holder == theFirm || c.Account == holder {
			u.addOne(c, sign)
		}
	}
}

func (u *usage) addOne(c *Charge, sign trade.Quantity) {
	i := slices.IndexFunc(*u, func(r Use) bool {
		return r.Product == c.Contract.Product && r.Class == c.Class && r.Currency == c.Currency
	})
	if i < 0 {
		i, *u = len(*u), append(*u, Use{Product: c.Contract.Product, Class: c.Class, Currency: c.Currency})
	}
	r := &(*u)[i]
	move := func(quantity *trade.Quantity, notional *decimal.Decimal) {
		*quantity += sign * c.Quantity
		switch {
		case c.Notional == nil:
		case sign > 0:
			*notional = plus(*notional, *c.Notional)
		default:
			*notional = notional.Sub(*c.Notional)
		}
	}
	if c.Side != trade.Sell {
		move(&r.Bought, &r.BoughtNotional)
	}
	if c.Side != trade.Buy {
		move(&r.Sold, &r.SoldNotional)
	}
	if c.Notional == nil {
		r.Unvalued += sign * c.Quantity
	}
	if r.Bought == 0 && r.Sold == 0 {
		*u = slices.Delete(*u, i, i+1)
	}
}

func (u usage) contracts() (n trade.Quantity) {
	for i := range u {
		n += u[i].Bought + u[i].Sold
	}
	return n
}

// plus spares the rescaling that Add does even for zero.
func plus(a, b decimal.Decimal) decimal.Decimal {
	switch {
	case a.IsZero():
		return b
	case b.IsZero():
		return a
	}
	return a.Add(b)
}

// tally is the use that one limit covers: bought, then sold.
type tally struct {
	quantity [2]trade.Quantity
	notional [2]decimal.Decimal
	// uncounted says why the notionals are incomplete, if they are.
	uncounted string
}

func (u usage) under(l *Limit) (t tally) {
	for i := range u {
		r := &u[i]
		if !l.covers(r.Product, r.Class) {
			continue
		}
		t.quantity[0] += r.Bought
		t.quantity[1] += r.Sold
		if !l.hasNotional() {
			continue
		}
		for side, amount := range [2]decimal.Decimal{r.BoughtNotional, r.SoldNotional} {
			converted, rated := l.convert(amount, r.Currency)
			t.notional[side] = plus(t.notional[side], converted)
			if r.Unvalued > 0 {
				t.uncounted = "the point value, currency or price level of " + string(r.Product) + " is missing"
			} else if !rated {
				t.uncounted = string(r.Product) + " is in " + string(r.Currency) + " and the limit has no rate for it"
			}
		}
	}
	return t
}

func (t *tally) shown(l *Limit) *Used {
	used := &Used{Bought: t.quantity[0], Sold: t.quantity[1], Uncounted: t.uncounted != ""}
	fill := func(amount, most decimal.Decimal) {
		percent := int64(100)
		if most.IsPositive() {
			whole, _ := amount.Shift(2).QuoRem(most, 0)
			percent = decimal.Min(whole, maxCount.Decimal()).IntPart()
		}
		if used.Percent == nil || percent > *used.Percent {
			used.Percent = &percent
		}
	}
	if l.hasNotional() {
		used.BoughtNotional, used.SoldNotional = &t.notional[0], &t.notional[1]
	}
	if l.MaxDailyQuantity != nil {
		fill(max(used.Bought, used.Sold).Decimal(), l.MaxDailyQuantity.Decimal())
	}
	if l.MaxDailyNotional != nil {
		fill(decimal.Max(t.notional[0], t.notional[1]), *l.MaxDailyNotional)
	}
	return used
}
