package refdata

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// Update is news of one contract's trading day. With a product and nothing else to name a contract,
// its underlying's prices are those of every contract on that underlying.
type Update struct {
	// Contract must be as Snapshot.Resolve gives it.
	trade.Contract
	DayHigh         trade.NullPrice `json:"day_high,omitzero"`
	DayLow          trade.NullPrice `json:"day_low,omitzero"`
	SyntheticHigh   trade.NullPrice `json:"synthetic_high,omitzero"`
	SyntheticLow    trade.NullPrice `json:"synthetic_low,omitzero"`
	UnderlyingPrice trade.NullPrice `json:"underlying_price,omitzero"`
	// Last is the latest price. It lies in the day's range, so it widens that too.
	Last trade.NullPrice `json:"last,omitzero"`
	// UnderlyingHigh and UnderlyingLow are the underlying's range, where it reaches beyond UnderlyingPrice.
	UnderlyingHigh trade.NullPrice `json:"underlying_high,omitzero"`
	UnderlyingLow  trade.NullPrice `json:"underlying_low,omitzero"`
	// Date is the market's day if zero.
	Date trade.Date `json:"date,omitzero"`
	// AsOf is when the range was last fed, or without a range the underlying's price.
	AsOf time.Time `json:"as_of,omitzero"`
	// Correction makes the given figures replace those held, the reference data's too; otherwise a range only widens.
	// A correction with no figure at all takes back what was fed.
	Correction bool `json:"correction,omitzero"`
}

// HasRange reports whether any high or low of the contract is given, or a last price.
func (u *Update) HasRange() bool {
	return u.DayHigh.Valid || u.DayLow.Valid || u.SyntheticHigh.Valid || u.SyntheticLow.Valid || u.Last.Valid
}

// HasUnderlying reports whether any price of the underlying is given.
func (u *Update) HasUnderlying() bool {
	return u.UnderlyingPrice.Valid || u.UnderlyingHigh.Valid || u.UnderlyingLow.Valid
}

// figure returns the place of one of the day's figures.
func (u *Update) figure(f levels.Field) *trade.NullPrice {
	return [levels.Fields]*trade.NullPrice{
		&u.Last, &u.DayHigh, &u.DayLow, &u.SyntheticHigh, &u.SyntheticLow,
		&u.UnderlyingPrice, &u.UnderlyingHigh, &u.UnderlyingLow,
	}[f]
}

// UpdateOf returns the update that gives a contract these prices.
func UpdateOf(contract trade.Contract, prices levels.Prices) Update {
	u := Update{Contract: contract}
	for f := range levels.Fields {
		*u.figure(f) = levels.Traded(prices[f])
	}
	return u
}

func (u *Update) report() levels.Report {
	report := levels.Report{Contract: u.WithoutIdentifiers(), AsOf: u.AsOf, Correction: u.Correction}
	for f := range levels.Fields {
		if price := levels.Traded(*u.figure(f)); price.Valid {
			report.Set(f, price)
		}
	}
	return report
}

// show gives all figures of a day as one update.
func show(contract trade.Contract, date trade.Date, day *levels.Day) Update {
	u := UpdateOf(contract, day.Prices())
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
			*second.figure(field) = *first.figure(field)
			*first.figure(field) = trade.NullPrice{}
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
			listed.Figures[field] = levels.Figure{Price: *reference.figure(field), At: f.day.Figures[field].At}
		}
	}
	return levels.Join(f.day, listed)
}
