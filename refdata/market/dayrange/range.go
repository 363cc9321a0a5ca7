// Package dayrange keeps the day's highs and lows, and shares them between gateways.
//
// Two copies of a range join to the same result in any order, however often. So gateways need no lock:
// each appends what it learns to a log, reads the others' lines, and writes again whatever the log has lost.
package dayrange

import (
	"cmp"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// Range is what has been fed for one contract today, in its stored form. Package levels merges it.
// Gateways of different releases share a log, so the form may gain fields but must keep the meaning of each.
type Range struct {
	// Contract has no identifiers, which a new version of the reference data may add or drop.
	trade.Contract
	DayHigh       trade.NullPrice `json:"day_high,omitzero"`
	DayLow        trade.NullPrice `json:"day_low,omitzero"`
	SyntheticHigh trade.NullPrice `json:"synthetic_high,omitzero"`
	SyntheticLow  trade.NullPrice `json:"synthetic_low,omitzero"`
	AsOf          time.Time       `json:"as_of,omitzero"`
	// CorrectedAt is the last correction of a high or low. Without Corrections it is that of all four.
	CorrectedAt time.Time   `json:"corrected_at,omitzero"`
	Corrections corrections `json:"corrections,omitzero"`

	Last     trade.NullPrice `json:"last,omitzero"`
	LastAsOf time.Time       `json:"last_as_of,omitzero"`

	UnderlyingPrice trade.NullPrice `json:"underlying_price,omitzero"`
	UnderlyingAsOf  time.Time       `json:"underlying_as_of,omitzero"`
	// UnderlyingHigh and UnderlyingLow have no price where it is UnderlyingPrice.
	UnderlyingHigh levels.Extreme `json:"underlying_high,omitzero"`
	UnderlyingLow  levels.Extreme `json:"underlying_low,omitzero"`
}

// corrections are when each figure was last corrected.
type corrections struct {
	DayHigh       time.Time `json:"day_high,omitzero"`
	DayLow        time.Time `json:"day_low,omitzero"`
	SyntheticHigh time.Time `json:"synthetic_high,omitzero"`
	SyntheticLow  time.Time `json:"synthetic_low,omitzero"`
}

func allCorrected(at time.Time) corrections { return corrections{at, at, at, at} }

// LastFed returns the time of the newest figure.
func (r *Range) LastFed() time.Time { return latest(r.AsOf, r.UnderlyingAsOf) }

// Day returns the range as levels.
func (r *Range) Day() levels.Day {
	corrected := cmp.Or(r.Corrections, allCorrected(r.CorrectedAt))
	day := levels.Day{
		High:           levels.Extreme{Price: r.DayHigh, CorrectedAt: corrected.DayHigh},
		Low:            levels.Extreme{Price: r.DayLow, CorrectedAt: corrected.DayLow},
		SyntheticHigh:  levels.Extreme{Price: r.SyntheticHigh, CorrectedAt: corrected.SyntheticHigh},
		SyntheticLow:   levels.Extreme{Price: r.SyntheticLow, CorrectedAt: corrected.SyntheticLow},
		UnderlyingHigh: r.UnderlyingHigh,
		UnderlyingLow:  r.UnderlyingLow,
		Last:           levels.Latest{Price: r.Last, At: r.LastAsOf},
		Underlying:     levels.Latest{Price: r.UnderlyingPrice, At: r.UnderlyingAsOf},
		AsOf:           r.AsOf,
	}
	day.UnderlyingHigh.Price = cmp.Or(r.UnderlyingHigh.Price, r.UnderlyingPrice)
	day.UnderlyingLow.Price = cmp.Or(r.UnderlyingLow.Price, r.UnderlyingPrice)
	return day
}

func rangeOf(contract trade.Contract, day levels.Day) Range {
	corrected := corrections{
		day.High.CorrectedAt, day.Low.CorrectedAt, day.SyntheticHigh.CorrectedAt, day.SyntheticLow.CorrectedAt,
	}
	r := Range{
		Contract: contract, AsOf: day.AsOf,
		DayHigh: day.High.Price, DayLow: day.Low.Price,
		SyntheticHigh: day.SyntheticHigh.Price, SyntheticLow: day.SyntheticLow.Price,
		CorrectedAt: latest(corrected.DayHigh, corrected.DayLow, corrected.SyntheticHigh, corrected.SyntheticLow),
		Last:        day.Last.Price, LastAsOf: day.Last.At,
		UnderlyingPrice: day.Underlying.Price, UnderlyingAsOf: day.Underlying.At,
		UnderlyingHigh: day.UnderlyingHigh, UnderlyingLow: day.UnderlyingLow,
	}
	if corrected != allCorrected(r.CorrectedAt) {
		r.Corrections = corrected
	}
	for _, extreme := range [...]*levels.Extreme{&r.UnderlyingHigh, &r.UnderlyingLow} {
		if extreme.Price == r.UnderlyingPrice {
			extreme.Price = trade.NullPrice{}
		}
	}
	return r
}

// Update is one report on a listed contract, or on a product's underlying.
type Update struct {
	trade.Contract
	levels.Report
}

// with returns r after an update that arrives now.
func (r *Range) with(u *Update, now time.Time) Range {
	return rangeOf(r.Contract, r.Day().With(&u.Report, now))
}

// Correction is one figure that an update has replaced.
type Correction struct {
	Contract      trade.Contract
	Field         levels.Field
	Before, After trade.NullPrice
}

// appendCorrections appends the figures of r that the update replaces.
func (r *Range) appendCorrections(list []Correction, u *Update) []Correction {
	if !u.Correction {
		return list
	}
	before := r.Day()
	for _, field := range levels.Fields {
		if u.Figure(field).Given {
			list = append(list, Correction{r.Contract, field, before.Price(field), u.Price(field)})
		}
	}
	return list
}

// join takes the zero Range for one that knows nothing.
func join(a, b Range) Range {
	return rangeOf(cmp.Or(a.Contract, b.Contract), levels.Join(a.Day(), b.Day()))
}

func latest(times ...time.Time) (newest time.Time) {
	for _, t := range times {
		if t.After(newest) {
			newest = t
		}
	}
	return newest
}
