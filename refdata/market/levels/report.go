package levels

import (
	"fmt"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Report is one piece of news about the day of a listed contract, or of a product's underlying.
type Report struct {
	trade.Contract
	Prices Prices
	// Given marks the figures that the report names, with a number or with null.
	Given [Fields]bool
	// AsOf is zero for news without a time, which counts as the newest.
	AsOf time.Time
	// Correction makes each figure given replace the one held, where null removes it, and leaves the others alone.
	// A corrected price of the underlying starts the underlying's range afresh.
	Correction bool
	// Own and Underlying say which prices are jumps.
	Own, Underlying Step
}

// Set gives the report a figure.
func (r *Report) Set(f Field, price trade.NullPrice) {
	r.Prices[f] = price
	r.Given[f] = true
}

// With returns the day after a report that arrives now.
func (d Day) With(report *Report, now time.Time) Day {
	if report.Correction {
		d.correct(*report, now.UTC())
	}
	for f := range Fields {
		price := Traded(report.Prices[f])
		if f.IsOwn() && (price.Valid || report.Correction && report.Given[f]) {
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

func (d *Day) correct(report Report, now time.Time) {
	for _, f := range [...]Field{UnderlyingHigh, UnderlyingLow} {
		if report.Given[Underlying] && !report.Given[f] {
			report.Set(f, report.Prices[Underlying])
		}
	}
	for f := range Fields {
		if !report.Given[f] {
			continue
		}
		price, at := Traded(report.Prices[f]), now
		if f.IsLatest() {
			at = report.AsOf.UTC()
		}
		d.Figures[f].replace(price, at)
		d.endJump(f, at)
		// A jump of the latest price would reach beyond the corrected end again.
		latest, high, low := f.traded()
		jump := d.Jumps[latest].Price
		if (f == high || f == low) && f.outer(price, jump) != price {
			d.endJump(latest, report.AsOf.UTC())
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
func (r *Report) Confirm(slip *Slip) {
	extreme := Low
	if slip.Price > slip.High {
		extreme = High
	}
	if slip.Field == Last && !r.Given[extreme] {
		r.Set(extreme, r.Prices[Last])
	}
}
