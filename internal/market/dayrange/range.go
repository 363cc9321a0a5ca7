// Package dayrange keeps the day's highs and lows, and shares them between gateways.
//
// Two copies of a range join to the same result in any order, however often. So gateways need no lock:
// each appends what it learns to a log, reads the others' lines, and writes again whatever the log has lost.
package dayrange

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Range is what has been fed for one contract today.
type Range struct {
	// Contract has no ISIN, which a new version of the reference data may add or drop.
	trade.Contract
	DayHigh       trade.NullPrice `json:"day_high,omitzero"`
	DayLow        trade.NullPrice `json:"day_low,omitzero"`
	SyntheticHigh trade.NullPrice `json:"synthetic_high,omitzero"`
	SyntheticLow  trade.NullPrice `json:"synthetic_low,omitzero"`
	AsOf          time.Time       `json:"as_of,omitzero"`
	// CorrectedAt is the last correction. It voids every high and low of a copy that does not know of it.
	CorrectedAt time.Time `json:"corrected_at,omitzero"`

	UnderlyingPrice trade.NullPrice `json:"underlying_price,omitzero"`
	UnderlyingAsOf  time.Time       `json:"underlying_as_of,omitzero"`
}

// LastFed returns the time of the newest figure.
func (r Range) LastFed() time.Time { return later(r.AsOf, r.UnderlyingAsOf) }

// Figure is one price of an update: left out, null or a number.
type Figure struct {
	trade.NullPrice
	Given bool
}

// traded is a high or low without the 0 that feeds write for "no trade yet", which as a low would outdo every real one.
func (f Figure) traded() trade.NullPrice {
	if f.Price <= 0 {
		return trade.NullPrice{}
	}
	return f.NullPrice
}

// Update is one report on a listed contract.
type Update struct {
	trade.Contract
	DayHigh, DayLow, SyntheticHigh, SyntheticLow, UnderlyingPrice Figure
	AsOf                                                          time.Time
	// Correction makes each figure given replace the one held, where null removes it.
	Correction bool
}

// with returns r after an update that arrives now. Times are kept in UTC, so that equal ranges compare equal.
func (r Range) with(u *Update, now time.Time) Range {
	asOf, ranged := u.AsOf.UTC(), false
	for _, f := range []struct {
		held  *trade.NullPrice
		given Figure
		widen func(a, b trade.NullPrice) trade.NullPrice
	}{
		{&r.DayHigh, u.DayHigh, higher}, {&r.DayLow, u.DayLow, lower},
		{&r.SyntheticHigh, u.SyntheticHigh, higher}, {&r.SyntheticLow, u.SyntheticLow, lower},
	} {
		if price := f.given.traded(); u.Correction && f.given.Given {
			*f.held, ranged = price, true
		} else if price.Valid {
			*f.held, ranged = f.widen(*f.held, price), true
		}
	}
	if ranged {
		r.AsOf = later(r.AsOf, asOf)
	}
	if ranged && u.Correction {
		r.CorrectedAt = later(now.UTC(), r.CorrectedAt.Add(1))
	}
	// A nanosecond more keeps the order of two prices with one time.
	price := u.UnderlyingPrice
	if u.Correction && price.Given || price.Valid && asOf.After(r.UnderlyingAsOf.Add(-time.Microsecond)) {
		r.UnderlyingPrice, r.UnderlyingAsOf = price.NullPrice, later(asOf, r.UnderlyingAsOf.Add(1))
	}
	return r
}

// join is commutative, associative and idempotent, and the zero Range is neutral to it.
func join(a, b Range) Range {
	if b.CorrectedAt.After(a.CorrectedAt) || a.Product == "" {
		a, b = b, a
	}
	if a.CorrectedAt.Equal(b.CorrectedAt) {
		a.DayHigh, a.DayLow = higher(a.DayHigh, b.DayHigh), lower(a.DayLow, b.DayLow)
		a.SyntheticHigh, a.SyntheticLow = higher(a.SyntheticHigh, b.SyntheticHigh), lower(a.SyntheticLow, b.SyntheticLow)
		a.AsOf = later(a.AsOf, b.AsOf)
	}
	if b.UnderlyingAsOf.After(a.UnderlyingAsOf) {
		a.UnderlyingPrice, a.UnderlyingAsOf = b.UnderlyingPrice, b.UnderlyingAsOf
	} else if b.UnderlyingAsOf.Equal(a.UnderlyingAsOf) {
		a.UnderlyingPrice = higher(a.UnderlyingPrice, b.UnderlyingPrice)
	}
	return a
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
