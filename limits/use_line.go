package limits

import "github.com/tesgate/tesgate/trade"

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

// lineOf counts a charge without a side as both bought and sold.
func lineOf(c *Charge) useLine {
	line := useLine{class: c.Class, currency: c.Currency}
	for side, other := range [2]trade.Side{trade.Sell, trade.Buy} {
		if c.Side != other {
			line.quantity[side] = c.Quantity
			line.notional[side] = c.Notional.money
		}
	}
	if !c.Notional.valued {
		line.unvalued = c.Quantity
	}
	return line
}

// useLines has one line for each class and currency. A product has one, unless its figures changed during the day.
type useLines []useLine

// plus adds a line in place, or with a sign of -1 takes it off.
func (lines useLines) plus(line *useLine, sign trade.Quantity) useLines {
	i := 0
	for i < len(lines) && (lines[i].currency != line.currency || lines[i].class != line.class) {
		i++
	}
	if i == len(lines) {
		lines = append(lines, useLine{class: line.class, currency: line.currency})
	}
	sum := &lines[i]
	sum.unvalued += sign * line.unvalued
	for side := range sum.quantity {
		sum.quantity[side] += sign * line.quantity[side]
		sum.notional[side] = sum.notional[side].add(line.notional[side], sign)
	}
	return lines
}

// under adds the lines up for a limit that covers them all. The product is empty where they are of several.
func (lines useLines) under(l *Limit, product trade.ProductCode) (t total) {
	for i := range lines {
		t.count(l, product, &lines[i], 1)
	}
	return t
}

func (l *useLine) isEmpty() bool { return *l == useLine{class: l.class, currency: l.currency} }
