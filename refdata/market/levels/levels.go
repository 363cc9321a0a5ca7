// Package levels is what is known of one contract's trading day, and the one way to merge two accounts of it.
package levels

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Day is the highs, lows and latest prices of a contract and of its underlying.
// Times are in UTC, so that equal days compare equal.
type Day struct {
	High           Extreme `json:"high,omitzero"`
	Low            Extreme `json:"low,omitzero"`
	SyntheticHigh  Extreme `json:"synthetic_high,omitzero"`
	SyntheticLow   Extreme `json:"synthetic_low,omitzero"`
	UnderlyingHigh Extreme `json:"underlying_high,omitzero"`
	UnderlyingLow  Extreme `json:"underlying_low,omitzero"`
	Last           Latest  `json:"last,omitzero"`
	Underlying     Latest  `json:"underlying,omitzero"`
	// AsOf is when the contract's own range was last fed.
	AsOf time.Time `json:"as_of,omitzero"`
}

// Extreme is a high or a low.
type Extreme struct {
	Price trade.NullPrice `json:"price,omitzero"`
	// CorrectedAt is the last correction of this figure alone. It voids the price in a copy that does not know of it.
	CorrectedAt time.Time `json:"corrected_at,omitzero"`
}

// Latest is a price that the next one replaces.
type Latest struct {
	Price trade.NullPrice `json:"price,omitzero"`
	At    time.Time       `json:"at,omitzero"`
}

// Join merges two accounts of a day. It is commutative, associative and idempotent, and the zero Day is neutral to it.
func Join(a, b Day) Day {
	return Day{
		High:           a.High.join(b.High, higher),
		Low:            a.Low.join(b.Low, lower),
		SyntheticHigh:  a.SyntheticHigh.join(b.SyntheticHigh, higher),
		SyntheticLow:   a.SyntheticLow.join(b.SyntheticLow, lower),
		UnderlyingHigh: a.UnderlyingHigh.join(b.UnderlyingHigh, higher),
		UnderlyingLow:  a.UnderlyingLow.join(b.UnderlyingLow, lower),
		Last:           a.Last.join(b.Last),
		Underlying:     a.Underlying.join(b.Underlying),
		AsOf:           later(a.AsOf, b.AsOf),
	}
}

// widening picks the outer of two prices.
type widening func(a, b trade.NullPrice) trade.NullPrice

func (e Extreme) join(other Extreme, widen widening) Extreme {
	switch {
	case other.CorrectedAt.After(e.CorrectedAt):
		return other
	case e.CorrectedAt.After(other.CorrectedAt):
		return e
	}
	return Extreme{widen(e.Price, other.Price), e.CorrectedAt}
}

func (l Latest) join(other Latest) Latest {
	switch {
	case other.At.After(l.At):
		return other
	case l.At.After(other.At):
		return l
	}
	return Latest{higher(l.Price, other.Price), l.At}
}

func higher(a, b trade.NullPrice) trade.NullPrice {
	if !a.Valid || b.Valid && b.Price > a.Price {
		return b
	}
	return a
}

func lower(a, b trade.NullPrice) trade.NullPrice {
	if !a.Valid || b.Valid && b.Price < a.Price {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
