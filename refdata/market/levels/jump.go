package levels

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Step says how far a price may lie beyond all that the day has seen, the previous close included.
// One further out is a jump: a plausible slip, such as 3848 for 3488, looks just like a real move until the next price.
// With the zero Step nothing is a jump.
type Step struct{ Closed, Size trade.Price }

// take enters a fed price. It decides the jump that waits, and may be the next one.
func (d *Day) take(f Field, price trade.NullPrice, report *Report) {
	step, at := report.Own, report.AsOf.UTC()
	if !f.IsOwn() {
		step = report.Underlying
	}
	newest := d.Jumps[f].At
	if f.IsLatest() {
		newest = d.Figures[f].At
	}
	if !at.IsZero() && !at.After(newest.Add(-time.Microsecond)) {
		// The price after this one is known already, and has not borne out a jump.
		if d.jumpTo(f, price.Price, step) == 0 {
			d.widen(f, price)
		}
		return
	}
	if f.IsLatest() {
		d.Figures[f].replace(price, at)
	}
	waiting := d.Jumps[f].Price
	// A feed that repeats a figure says nothing new of it.
	if waiting == price {
		return
	}
	// A high or low that comes without a latest price may be that of a part of the day, so it contradicts nothing.
	latest, _, _ := f.traded()
	fallsShort := d.jumpTo(f, waiting.Price, step)*(waiting.Price-price.Price) > step.Size
	if waiting.Valid && (!fallsShort || !report.Figure(latest).Valid) {
		d.widen(f, waiting)
	}
	if d.jumpTo(f, price.Price, step) != 0 {
		d.Jumps[f].replace(price, at)
		return
	}
	d.endJump(f, at)
	d.widen(f, price)
}

// jumpTo returns 1 if the price is a jump up, -1 if it is one down, and else 0.
func (d *Day) jumpTo(f Field, price trade.Price, step Step) trade.Price {
	_, high, low := f.traded()
	seen := func(end Field) trade.Price {
		reached := end.outer(d.Figures[end].Price, trade.Some(step.Closed))
		if !f.IsLatest() {
			reached = end.outer(reached, d.Figures[f].Price)
		}
		return reached.Price
	}
	switch {
	case step.Size == 0:
		return 0
	case price > seen(high)+step.Size:
		return 1
	case price < seen(low)-step.Size:
		return -1
	}
	return 0
}

func (d *Day) endJump(f Field, at time.Time) {
	if d.Jumps[f].Price.Valid {
		d.Jumps[f].replace(trade.NullPrice{}, at)
	}
}
