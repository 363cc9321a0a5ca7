package refdata

import (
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

func (u *Update) report() levels.Report {
	figure := func(price trade.NullPrice) levels.Figure {
		return levels.Figure{NullPrice: price, Given: price.Valid && price.Price > 0}
	}
	return levels.Report{
		High: figure(u.DayHigh), Low: figure(u.DayLow), Last: figure(u.Last),
		SyntheticHigh: figure(u.SyntheticHigh), SyntheticLow: figure(u.SyntheticLow),
		Underlying:     figure(u.UnderlyingPrice),
		UnderlyingHigh: figure(u.UnderlyingHigh), UnderlyingLow: figure(u.UnderlyingLow),
		AsOf: u.AsOf, Correction: u.Correction,
	}
}

// takesBack reports whether u is a correction with no figure.
func (u *Update) takesBack() bool {
	return u.report() == levels.Report{AsOf: u.AsOf, Correction: true}
}

// updateOf shows all figures of a day as one update.
func updateOf(contract trade.Contract, date trade.Date, day *levels.Day) Update {
	u := Update{
		Contract: contract, Date: date, AsOf: day.AsOf,
		DayHigh: day.High.Price, DayLow: day.Low.Price,
		SyntheticHigh: day.SyntheticHigh.Price, SyntheticLow: day.SyntheticLow.Price,
		UnderlyingPrice: within(day.Underlying, day.UnderlyingLow, day.UnderlyingHigh),
		Last:            within(day.Last, day.Low, day.High),
	}
	if day.UnderlyingHigh.Price != u.UnderlyingPrice {
		u.UnderlyingHigh = day.UnderlyingHigh.Price
	}
	if day.UnderlyingLow.Price != u.UnderlyingPrice {
		u.UnderlyingLow = day.UnderlyingLow.Price
	}
	if !u.HasRange() {
		u.AsOf = day.Underlying.At
	}
	// Prices without a time are ordered by nanoseconds after the zero time.
	if u.AsOf.Year() == 1 {
		u.AsOf = time.Time{}
	}
	for _, extreme := range ownRange(day) {
		u.Correction = u.Correction || isCorrected(extreme)
	}
	return u
}

// within drops a latest price that a correction has put outside the range: it was the slip.
func within(latest levels.Latest, low, high levels.Extreme) trade.NullPrice {
	price := latest.Price.Price
	if !low.Price.Valid || !high.Price.Valid || price < low.Price.Price || price > high.Price.Price {
		return trade.NullPrice{}
	}
	return latest.Price
}

func ownRange(day *levels.Day) [4]*levels.Extreme {
	return [...]*levels.Extreme{&day.High, &day.Low, &day.SyntheticHigh, &day.SyntheticLow}
}

func (u *Update) ownRange() [4]*trade.NullPrice {
	return [...]*trade.NullPrice{&u.DayHigh, &u.DayLow, &u.SyntheticHigh, &u.SyntheticLow}
}

func isCorrected(extreme *levels.Extreme) bool {
	return extreme.Price.Valid && !extreme.CorrectedAt.IsZero()
}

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
	for i, extreme := range ownRange(&f.day) {
		if first.Correction && !isCorrected(extreme) {
			*second.ownRange()[i] = extreme.Price
			*first.ownRange()[i] = trade.NullPrice{}
		}
	}
	updates = append(updates, first)
	if second.HasRange() {
		updates = append(updates, second)
	}
	return updates
}

// over lays what was fed on the reference data's range, which only a correction can narrow.
func (f *fedContract) over(reference *levels.Day) levels.Day {
	joined := levels.Join(f.day, *reference)
	for i, extreme := range ownRange(&joined) {
		if !extreme.Price.Valid {
			*extreme = *ownRange(reference)[i]
		}
	}
	return joined
}
