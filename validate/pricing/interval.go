package pricing

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// Interval is the prices that pass in one contract, worked out from the reference data and the day's ranges.
// What every check reads comes first, to share a cache line.
type Interval struct {
	// A price passes in Outer, in Certain, or at an official settlement price.
	// Only in Outer can an assumed figure have decided it.
	Outer, Certain, official Span
	Missing                  Missing
	// Settled is set if there is a settlement price for the day, without which there is no interval.
	Settled, Estimated bool
	// assumed is set if Outer rests on an assumption.
	assumed, marginAssumed bool
	// OlderSettlement is the latest day that had a price, if today has none.
	OlderSettlement trade.Date
	// Settlement is a flexible future's too. estimateError is how far it may be off, if it is an estimate.
	Settlement, estimateError trade.Price
	// onBlockTick are the Bounds on blockTick, the tick of a block where that is the same for all prices.
	onBlockTick [2]Span
	blockTick   trade.Price
	basis       *basis
	Model       OptionModel

	// band is the margin band, or an option's theoretical values.
	band Span
	// traded is a future's settlement and its own range. reached is its interval before the add-on.
	traded, reached Span
	// margin is the margin parameter in points, or 0. It and its share that a price may move by refer to marginBase:
	// a future's settlement, or where an option's underlying closed.
	margin, marginShare, marginBase trade.Price
	inputs                          intervalInputs
}

// Missing is a figure without which nobody can tell whether a price outside the interval passes.
type Missing uint8

// NothingMissing is the zero Missing.
const (
	NothingMissing Missing = iota
	marginMissing
	widthMissing
	underlyingMissing
	volatilityMissing
)

func (m Missing) String() string {
	return [...]string{
		marginMissing:     "the margin parameter is missing",
		widthMissing:      "the width of the interval is missing: give the points in addons.csv",
		underlyingMissing: "the underlying price is missing",
		volatilityMissing: "no volatility is given, and the settlement prices imply none",
	}[m]
}

// intervalInputs are the day's figures that went into an interval. It holds for as long as they are the same,
// so a last price inside the underlying's range costs no option its interval.
type intervalInputs struct {
	// own is what has been fed for the contract itself, or nil.
	own *refdata.Update
	// moves are the underlying's. stated are those among them that the trade gives.
	moves, stated moves
	// standIn is the fed price of an underlying whose close is unknown.
	standIn trade.Price
}

// inputsOf reads the market for a listed contract. AppendRead must name all that it reads.
func (t *Trade) inputsOf(p *Product, e *expiration, index int) (inputs intervalInputs) {
	if t.Market.Generation(p.Code, t.Day) != 0 {
		name := e.listed.Contract(index)
		inputs.own = t.Market.Fed(&name, t.Day)
	}
	b := p.basisOf(e)
	levels := t.levelsWith(b, inputs.own, p.terms.Option)
	inputs.moves = levels.moves
	if p.terms.Option && b.forward.price == 0 {
		inputs.standIn = levels.underlying.To
	}
	return inputs
}

func newInterval(b *basis, inputs intervalInputs) Interval {
	return Interval{
		Outer: noPrices, Certain: noPrices, official: noPrices, band: noPrices, traded: noPrices, reached: noPrices,
		basis: b, inputs: inputs,
	}
}

// workOut fills a new interval. stated is the range that the trade gives for this very future.
func (t *Trade) workOut(in *Interval, c *Contract, stated dayRange) {
	if c.Listed.Flex {
		in.ofFlexible(c)
	} else if series := c.series(); in.settle(&series) {
		day := t.Market.Range(&series, t.Day)
		in.ofListed(c, &series, &day, stated)
	}
	if !c.Signed {
		in.Outer = in.Outer.Positive()
		in.Certain = in.Certain.Positive()
		in.official = in.official.Positive()
	}
	if ticks := c.block.Ticks; len(ticks) == 1 {
		in.onBlockTick[0], in.onBlockTick[1] = in.Bounds(ticks)
		in.blockTick = ticks[0].Step
	}
}

// settle takes the series' settlement price, and reports whether it has one.
func (in *Interval) settle(series *refdata.Series) bool {
	in.OlderSettlement = max(in.OlderSettlement, series.OlderSettlement)
	in.Settled = series.Settlement.Known()
	in.Estimated = series.Settlement.Mark == trade.Estimated
	in.Settlement = series.Settlement.Value
	return in.Settled
}

func (in *Interval) ofListed(c *Contract, series *refdata.Series, day *refdata.Update, stated dayRange) {
	if !in.Estimated {
		in.official = only(in.Settlement)
	}
	switch {
	case c.Option:
		in.ofOption(c, series, rangeOf(day))
	case c.Signed:
		in.ofSpread(&c.Product.AddOn)
	default:
		in.ofFuture(c, series.Margin, rangeOf(day).with(stated), in.syntheticRange(day))
	}
}

func (in *Interval) setMargin(margin trade.Figure, base trade.Price) {
	in.marginAssumed = margin.Mark == trade.Assumed
	in.marginBase = base
	in.margin = marginPoints(margin, base)
}

func marginPoints(margin trade.Figure, base trade.Price) trade.Price {
	if margin.Percent {
		return percentOf(Abs(base), margin.Value)
	}
	return margin.Value
}

// estimateErrorPercent is assumed: about 3 points of FESX, and 4 ticks of FGBL.
const estimateErrorPercent = 5 * trade.One

// allowForEstimate notes how far an estimated settlement price may be off: a share of the move that the interval
// allows for.
func (in *Interval) allowForEstimate(move trade.Price) {
	if in.Estimated {
		in.estimateError = percentOf(move, estimateErrorPercent)
	}
}

// MarginBase returns a future's settlement price, or where an option's underlying closed.
func (in *Interval) MarginBase() trade.Price { return in.marginBase }

// Sure reports whether the price passes whatever the assumed figures are.
func (in *Interval) Sure(price trade.Price) bool {
	return in.Certain.Holds(price) || in.official.Holds(price)
}

// Passing returns the outermost prices that pass.
func (in *Interval) Passing() Span { return in.Outer.Hull(in.Certain).Hull(in.official) }

// Bounds returns the outermost prices on the tick that pass, and those that pass for certain.
func (in *Interval) Bounds(t Ticks) (all, certain Span) {
	if len(t) == 1 && t[0].Step == in.blockTick {
		return in.onBlockTick[0], in.onBlockTick[1]
	}
	certain = in.Certain.OnTick(t)
	if !in.Certain.Holds(in.official.Low) {
		certain = certain.Hull(in.official.OnTick(t))
	}
	if in.Outer == in.Certain {
		return certain, certain
	}
	return in.Outer.OnTick(t).Hull(certain), certain
}

// Nearest returns the price on the tick that passes and is closest to price.
func (in *Interval) Nearest(price trade.Price, t Ticks) (best trade.NullPrice) {
	for _, part := range [...]Span{in.Outer, in.Certain, in.official} {
		passing := part.OnTick(t)
		edge := passing.Clamp(price)
		if !passing.Empty() && (!best.Valid || Abs(edge-price) < Abs(best.Price-price)) {
			best = trade.Some(edge)
		}
	}
	return best
}

// Assumptions yields each assumption with its words, among those that the contract's interval rests on: the ones by
// which a price passes, or without a price all that its ends rest on.
func (l *Leg) Assumptions(price trade.NullPrice, yield func(trade.Assumption, string)) {
	in := l.Interval
	switch {
	case l.Listed.Flex:
		yield(trade.AssumedFlexInterval, "the interval of a flexible contract is estimated from its listed neighbours")
		return
	case l.Option:
		yield(trade.AssumedOptionModel, "the option interval comes from an assumed model, not from Eurex's own")
		return
	case !in.assumed:
		return
	}
	// needed is what the price, or either end, needs before the add-on.
	needed := in.reached
	if price.Valid {
		needed = only(in.reached.Clamp(price.Price))
	}
	own := in.traded.Hull(in.band)
	moved := !in.traded.Empty() && own.Hull(needed) != own
	if in.marginAssumed && (price.Valid && !moved && !in.traded.Holds(needed.Low) || !price.Valid && own != in.traded) {
		yield(trade.AssumedMargin, l.assumedMargin)
	}
	if moved {
		yield(trade.AssumedSyntheticRange,
			"the contract is assumed to have moved as its front future or its underlying has")
	}
	if l.assumedAddOn != "" && (!price.Valid || needed.Low != price.Price) {
		yield(trade.AssumedAddOn, l.assumedAddOn)
	}
}
