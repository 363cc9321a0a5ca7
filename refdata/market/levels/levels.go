// Package levels is what is known of one contract's trading day, and the one way to merge two accounts of it.
package levels

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Day is the highs, lows and latest prices of a contract and of its underlying.
// Times are in UTC, so that equal days compare equal.
type Day struct {
	Figures [Fields]Figure
	// Jumps are the fed prices that wait for the next one to bear them out. They count until then.
	Jumps [Fields]Figure
	// AsOf is when the contract's own range was last fed.
	AsOf time.Time
}

// Days holds what has been fed for each contract. A contract has no identifiers here, since a new version of the
// reference data may add or drop them.
type Days map[trade.Contract]Day

// Figure is a price with the time that decides between two copies of it.
type Figure struct {
	Price trade.NullPrice `json:"price,omitzero"`
	// At is, for a high or a low, its last correction. That voids the price in a copy that does not know of it.
	At time.Time `json:"at,omitzero"`
}

// Join merges two accounts of a day. It is commutative, associative and idempotent, and the zero Day is neutral to it.
func Join(a, b Day) Day {
	for f := range Fields {
		a.Figures[f] = f.join(a.Figures[f], b.Figures[f])
		a.Jumps[f] = f.join(a.Jumps[f], b.Jumps[f])
	}
	a.AsOf = later(a.AsOf, b.AsOf)
	return a
}

func (f Field) join(a, b Figure) Figure {
	switch {
	case b.At.After(a.At):
		return b
	case a.At.After(b.At):
		return a
	}
	return Figure{f.outer(a.Price, b.Price), a.At}
}

// widen takes in a price that was fed for a field. A latest price has traded, so it lies in the day's range.
func (d *Day) widen(f Field, price trade.NullPrice) {
	if !f.IsLatest() {
		d.Figures[f].Price = f.outer(d.Figures[f].Price, price)
		return
	}
	_, high, low := f.traded()
	d.widen(high, price)
	d.widen(low, price)
}

// Prices returns the figures that count, the jumps among them.
func (d Day) Prices(of trade.Contract) Update {
	for f := range Fields {
		d.widen(f, d.Jumps[f].Price)
	}
	u := Update{Contract: of}
	for f := range Fields {
		*u.Figure(f) = Traded(d.Figures[f].Price)
	}
	return u
}

// IsCorrected reports whether a correction has set the high or low.
func (d *Day) IsCorrected(f Field) bool {
	return !f.IsLatest() && d.Figures[f].Price.Valid && !d.Figures[f].At.IsZero()
}

// Drop takes a figure out of the day. The latest price then stands in for a high or a low that is gone.
func (d *Day) Drop(f Field) {
	d.Figures[f].Price = trade.NullPrice{}
	d.Jumps[f].Price = trade.NullPrice{}
	latest, _, _ := f.traded()
	d.widen(latest, d.Figures[latest].Price)
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
