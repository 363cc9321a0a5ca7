package refdata

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// Update is news of one contract's trading day.
type Update = levels.Update

// show gives all figures of a day as one update.
func show(contract trade.Contract, date trade.Date, day *levels.Day) Update {
	u := day.Prices(contract)
	u.Date = date
	u.Last = within(u.Last, u.DayLow, u.DayHigh)
	u.UnderlyingPrice = within(u.UnderlyingPrice, u.UnderlyingLow, u.UnderlyingHigh)
	for _, end := range [...]*trade.NullPrice{&u.UnderlyingHigh, &u.UnderlyingLow} {
		if *end == u.UnderlyingPrice {
			*end = trade.NullPrice{}
		}
	}
	u.AsOf = day.AsOf
	if !u.HasRange() {
		u.AsOf = day.Figures[levels.Underlying].At
	}
	// Prices without a time are ordered by nanoseconds after the zero time.
	if u.AsOf.Year() == 1 {
		u.AsOf = time.Time{}
	}
	u.Correction = slices.ContainsFunc(ownRange[:], day.IsCorrected)
	return u
}

// within drops a latest price that a correction has put outside the range: it was the slip.
func within(latest, low, high trade.NullPrice) trade.NullPrice {
	if !low.Valid || !high.Valid || latest.Price < low.Price || latest.Price > high.Price {
		return trade.NullPrice{}
	}
	return latest
}

// ownRange is the part of a day that the reference data may give too.
var ownRange = [...]levels.Field{levels.High, levels.Low, levels.SyntheticHigh, levels.SyntheticLow}

// fedContract is what has been fed for one contract.
type fedContract struct {
	day   levels.Day
	shown Update
}

// appendUpdates appends what builds the contract's day again. A correction speaks for all its figures,
// so those that were never corrected follow in a second update.
func (f *fedContract) appendUpdates(updates []Update) []Update {
	first := f.shown
	second := Update{Contract: first.Contract, Date: first.Date, AsOf: first.AsOf}
	for _, field := range ownRange {
		if first.Correction && !f.day.IsCorrected(field) {
			*second.Figure(field) = *first.Figure(field)
			*first.Figure(field) = trade.NullPrice{}
		}
	}
	updates = append(updates, first)
	if second.HasRange() {
		updates = append(updates, second)
	}
	return updates
}

// over lays what was fed on the reference data's range, which only a correction can narrow.
func (f *fedContract) over(reference *Update) levels.Day {
	var listed levels.Day
	for _, field := range ownRange {
		if !f.day.IsCorrected(field) {
			listed.Figures[field] = levels.Figure{Price: *reference.Figure(field), At: f.day.Figures[field].At}
		}
	}
	return levels.Join(f.day, listed)
}
