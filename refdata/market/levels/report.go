package levels

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Report is one piece of news about a day.
type Report struct {
	High, Low, SyntheticHigh, SyntheticLow, Last Figure
	Underlying, UnderlyingHigh, UnderlyingLow    Figure
	// AsOf is zero for news without a time, which counts as the newest.
	AsOf time.Time
	// Correction makes each figure given replace the one held, where null removes it, and leaves the others alone.
	// A corrected price of the underlying starts the underlying's range afresh.
	Correction bool
}

// IsAboutUnderlying reports whether the report gives no price of the contract itself.
func (r *Report) IsAboutUnderlying() bool {
	return !r.High.Valid && !r.Low.Valid && !r.SyntheticHigh.Valid && !r.SyntheticLow.Valid && !r.Last.Valid
}

// Figure is one price of a report: left out, null or a number.
type Figure struct {
	trade.NullPrice
	Given bool
}

// Traded is the price without the 0 that feeds write for "no trade yet", which as a low would outdo every real one.
func (f Figure) Traded() trade.NullPrice {
	if !f.Valid || f.Price <= 0 {
		return trade.NullPrice{}
	}
	return f.NullPrice
}

// With returns the day after a report that arrives now.
func (d Day) With(report *Report, now time.Time) Day {
	arrival := arrival{report, now.UTC()}
	news := Day{
		High:           arrival.extreme(d.High, report.High),
		Low:            arrival.extreme(d.Low, report.Low),
		SyntheticHigh:  arrival.extreme(d.SyntheticHigh, report.SyntheticHigh),
		SyntheticLow:   arrival.extreme(d.SyntheticLow, report.SyntheticLow),
		UnderlyingHigh: arrival.extreme(d.UnderlyingHigh, either(report.UnderlyingHigh, report.Underlying)),
		UnderlyingLow:  arrival.extreme(d.UnderlyingLow, either(report.UnderlyingLow, report.Underlying)),
		Last:           arrival.latest(d.Last, report.Last),
		Underlying:     arrival.latest(d.Underlying, report.Underlying),
	}
	for _, figure := range [...]Figure{report.High, report.Low, report.SyntheticHigh, report.SyntheticLow, report.Last} {
		if figure.Traded().Valid || arrival.corrects(figure) {
			news.AsOf = report.AsOf.UTC()
		}
	}
	// A price that has traded lies in the day's range, even if a later one has overtaken it.
	news.includeLatest(report.Last.Traded(), report.Underlying.Traded())
	return Join(d, news)
}

func (d *Day) includeLatest(last, underlying trade.NullPrice) {
	d.High.Price = higher(d.High.Price, last)
	d.Low.Price = lower(d.Low.Price, last)
	d.UnderlyingHigh.Price = higher(d.UnderlyingHigh.Price, underlying)
	d.UnderlyingLow.Price = lower(d.UnderlyingLow.Price, underlying)
}

func either(first, second Figure) Figure {
	if first.Given {
		return first
	}
	return second
}

// arrival stamps a report's figures, so that Join puts them in their place among those held.
type arrival struct {
	*Report
	now time.Time
}

func (a arrival) corrects(figure Figure) bool { return a.Correction && figure.Given }

func (a arrival) extreme(held Extreme, figure Figure) Extreme {
	if a.corrects(figure) {
		return Extreme{figure.Traded(), later(a.now, held.CorrectedAt.Add(time.Nanosecond))}
	}
	return Extreme{figure.Traded(), held.CorrectedAt}
}

// latest adds a nanosecond to keep the order of two prices with one time.
func (a arrival) latest(held Latest, figure Figure) Latest {
	overtaken := !a.AsOf.IsZero() && !a.AsOf.After(held.At.Add(-time.Microsecond))
	if !a.corrects(figure) && (overtaken || !figure.Traded().Valid) {
		return Latest{}
	}
	return Latest{figure.Traded(), later(a.AsOf.UTC(), held.At.Add(time.Nanosecond))}
}
