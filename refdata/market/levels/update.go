package levels

import (
	"cmp"
	"fmt"
	"time"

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
	// AsOf is when the range was last fed, or without a range the underlying's price. Without it, news is the newest.
	AsOf time.Time `json:"as_of,omitzero"`
	// Correction makes the given figures replace those held, the reference data's too; otherwise a range only widens.
	// It takes back a figure that it gives as 0, and all that was fed if it gives none.
	// A corrected price of the underlying starts the underlying's range afresh.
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

// Figure returns the place of one of the day's figures.
func (u *Update) Figure(f Field) *trade.NullPrice {
	return [Fields]*trade.NullPrice{
		&u.Last, &u.DayHigh, &u.DayLow, &u.SyntheticHigh, &u.SyntheticLow,
		&u.UnderlyingPrice, &u.UnderlyingHigh, &u.UnderlyingLow,
	}[f]
}

// Report is an update, and what says which of its prices are jumps.
type Report struct {
	Update
	Own, Underlying Step
}

// With returns the day after a report that arrives now.
func (d Day) With(report *Report, now time.Time) Day {
	if report.Correction {
		d.correct(report.Update, now.UTC())
	}
	for f := range Fields {
		given := *report.Figure(f)
		price := Traded(given)
		if f.IsOwn() && (price.Valid || report.Correction && given.Valid) {
			d.AsOf = later(d.AsOf, report.AsOf.UTC())
		}
		switch {
		case !price.Valid:
		case report.Correction:
			d.widen(f, price)
		default:
			d.take(f, price, report)
		}
	}
	return d
}

func (d *Day) correct(u Update, now time.Time) {
	u.UnderlyingHigh = cmp.Or(u.UnderlyingHigh, u.UnderlyingPrice)
	u.UnderlyingLow = cmp.Or(u.UnderlyingLow, u.UnderlyingPrice)
	for f := range Fields {
		if !u.Figure(f).Valid {
			continue
		}
		price, at := Traded(*u.Figure(f)), now
		if f.IsLatest() {
			at = u.AsOf.UTC()
		}
		d.Figures[f].replace(price, at)
		d.endJump(f, at)
		// A jump of the latest price would reach beyond the corrected end again.
		latest, high, low := f.traded()
		jump := d.Jumps[latest].Price
		if (f == high || f == low) && f.outer(price, jump) != price {
			d.endJump(latest, u.AsOf.UTC())
		}
	}
}

// replace adds a nanosecond to keep the order of two prices with one time.
func (f *Figure) replace(price trade.NullPrice, at time.Time) {
	*f = Figure{price, later(at, f.At.Add(time.Nanosecond))}
}

// Slip is a fed price that lies further from the previous close than a day can take it.
type Slip struct {
	Field  Field       `json:"field"`
	Price  trade.Price `json:"price"`
	Closed trade.Price `json:"previous_close"`
	// Low and High bound the prices that are plausible.
	Low  trade.Price `json:"plausible_low"`
	High trade.Price `json:"plausible_high"`
}

func (s *Slip) Error() string {
	return fmt.Sprintf("%s %s is implausible beside the previous close of %s: a day may reach %s to %s",
		s.Field, s.Price, s.Closed, s.Low, s.High)
}

// Confirm makes a correction that overrules the slip leave its mark on the day. A last price alone leaves none,
// so it becomes the corrected high or low that it is.
func (u *Update) Confirm(slip *Slip) {
	if slip.Field == Last && slip.Price > slip.High {
		u.DayHigh = cmp.Or(u.DayHigh, u.Last)
	} else if slip.Field == Last {
		u.DayLow = cmp.Or(u.DayLow, u.Last)
	}
}
