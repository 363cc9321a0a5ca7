package validate

import (
	"sync/atomic"

	"github.com/tesgate/tesgate/trade"
)

// interval is the prices that pass in one contract, worked out from the reference data and the day's ranges.
// Many are kept, so it is small and has no pointer.
type interval struct {
	// generations are those of the ranges that went into it: the product's own and its underlying's.
	generations [2]uint64
	// A price passes in outer, in certain, or at the settlement. Only in outer can an assumed figure have decided it.
	outer, certain, settlement span
	// band is the margin band, or an option's theoretical values.
	band span
	// volatility, in percent, and delta are the option model's; both are 0 without it.
	volatility, delta trade.Price
	// rangeFed is the Unix time of the day's range: 0 for none, and the end of time where it cannot age.
	rangeFed        int64
	olderSettlement trade.Date
	missing         missing
	// assumed is set if outer rests on an assumption.
	settled, estimated, assumed bool
}

// missing is a figure without which nobody can tell whether a price outside the interval passes.
type missing uint8

const (
	nothingMissing missing = iota
	marginMissing
	widthMissing
	underlyingMissing
	volatilityMissing
)

var missingText = [...]string{
	marginMissing:     "the margin parameter is missing",
	widthMissing:      "the width of the interval is missing: give the points in addons.csv",
	underlyingMissing: "the underlying price is missing",
	volatilityMissing: "no volatility is given, and the settlement price implies none",
}

// mostKept bounds the intervals that stay with their products at some 30 MB. No desk trades that many contracts on one
// version; after a sweep of the whole market, further ones are held only while they are among the recent contracts.
const mostKept = 250_000

// interval returns the contract's interval from memory, or works it out if the ranges have changed.
func (c *check) interval(k *contract) *interval {
	if k.cached != nil {
		return k.cached
	}
	if k.expiration.listed == nil {
		k.cached = c.flexInterval(k)
		return k.cached
	}
	generations, slots := c.generations(k.product), k.expiration.intervals.Load()
	if slots == nil {
		fresh := make([]atomic.Pointer[interval], k.expiration.listed.Len())
		k.expiration.intervals.CompareAndSwap(nil, &fresh)
		slots = k.expiration.intervals.Load()
	}
	slot := &(*slots)[k.index]
	// An explanation shows the arithmetic as it is done.
	held := slot.Load()
	if k.cached = held; held == nil || held.generations != generations || c.explaining {
		k.cached = c.workOut(k)
		if k.cached.generations = generations; held != nil || c.validator.kept.Add(1) <= mostKept {
			slot.Store(k.cached)
		}
	}
	return k.cached
}

func (c *check) generations(p *product) [2]uint64 {
	generations := [2]uint64{c.market.Generation(p.Code, c.day)}
	if p.option && p.Underlying != "" {
		generations[1] = c.market.Generation(p.Underlying, c.day)
	}
	return generations
}

func (c *check) workOut(k *contract) *interval {
	series := k.series()
	in := &interval{outer: emptySpan, certain: emptySpan, settlement: emptySpan, band: emptySpan, olderSettlement: series.OlderSettlement}
	if !series.Settlement.Known() {
		return in
	}
	in.settled, in.estimated = true, series.Settlement.Mark == trade.Estimated
	in.settlement = emptySpan.with(series.Settlement.Value)
	if c.explaining {
		c.notef("%s: previous settlement %s [%s]", series.Name(), series.Settlement.Value, series.Settlement.Mark)
	}
	switch day := c.market.Range(&series, c.day); {
	case k.product.option:
		c.optionInterval(in, k, &series, &day)
	case k.product.Class.HasBand():
		c.bandInterval(in, k.product, series.Settlement.Value)
	default:
		c.futuresInterval(in, k.product, series.Settlement.Value, series.Margin, rangeOf(&day))
		in.rangeFed = fedAt(&day)
	}
	in.keepPositive(k.product)
	return in
}

func (in *interval) keepPositive(p *product) {
	if !p.signed {
		in.outer, in.certain, in.settlement = in.outer.from(1), in.certain.from(1), in.settlement.from(1)
	}
}

// sure reports whether the price passes whatever the assumed figures are.
func (in *interval) sure(price trade.Price) bool {
	return in.certain.holds(price) || in.settlement.holds(price)
}

// bounds returns the outermost prices on the tick that pass, and those that pass for certain.
func (in *interval) bounds(t ticks) (all, certain span) {
	if certain = in.certain.onTick(t); !in.certain.holds(in.settlement.low) {
		certain = certain.hull(in.settlement.onTick(t))
	}
	if in.outer == in.certain {
		return certain, certain
	}
	return in.outer.onTick(t).hull(certain), certain
}

// nearest returns the price on the tick that passes and is closest to price.
func (in *interval) nearest(price trade.Price, t ticks) (best trade.NullPrice) {
	for _, s := range [...]span{in.outer, in.certain, in.settlement} {
		if s = s.onTick(t); !s.empty() {
			if edge := min(max(price, s.low), s.high); !best.Valid || abs(edge-price) < abs(best.Price-price) {
				best = trade.Some(edge)
			}
		}
	}
	return best
}
