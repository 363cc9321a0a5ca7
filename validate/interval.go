package validate

import (
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// interval is the prices that pass in one contract, worked out from the reference data and the day's ranges.
// What every check reads comes first, to share a cache line.
type interval struct {
	// A price passes in outer, in certain, or at the settlement. Only in outer can an assumed figure have decided it.
	outer, certain, settlement span
	missing                    missing
	// assumed is set if outer rests on an assumption.
	settled, estimated, assumed, marginAssumed bool
	olderSettlement                            trade.Date
	// settledAt is the settlement price. estimateError is how far it may be off, if it is an estimate.
	settledAt, estimateError trade.Price
	// band is the margin band, or an option's theoretical values.
	band span

	basis  *basis
	inputs intervalInputs
	model  optionModel
	// volatility, in percent, and delta are the model's at rest; both are 0 without it.
	volatility, delta trade.Price
	// traded is a future's settlement and its own range. reached is its interval before the add-on.
	traded, reached span
	// margin is the margin parameter in points, or 0. It and its share that a price may move by refer to marginBase:
	// a future's settlement, or where an option's underlying closed.
	margin, marginShare, marginBase trade.Price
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
	volatilityMissing: "no volatility is given, and the settlement prices imply none",
}

func newInterval(b *basis, inputs intervalInputs) interval {
	return interval{
		outer: emptySpan, certain: emptySpan, settlement: emptySpan, band: emptySpan,
		traded: emptySpan, reached: emptySpan, basis: b, inputs: inputs,
	}
}

// workOut fills a new interval. stated is the range that the trade gives for this very future.
func (c *check) workOut(in *interval, contract *contract, stated dayRange) {
	if contract.expiration.listed == nil {
		c.flexInterval(in, contract)
		return
	}
	series := contract.series()
	in.olderSettlement = series.OlderSettlement
	if !series.Settlement.Known() {
		return
	}
	settlement := series.Settlement.Value
	in.settled = true
	in.estimated = series.Settlement.Mark == trade.Estimated
	in.settledAt = settlement
	if !in.estimated {
		in.settlement = span{settlement, settlement}
	}
	if c.explaining {
		c.notef("%s: previous settlement %s [%s]", series.Name(), settlement, series.Settlement.Mark)
	}
	day := c.market.Range(&series, c.day)
	switch {
	case contract.product.option:
		c.optionInterval(in, contract, &series, rangeOf(&day))
	case contract.product.signed:
		c.bandInterval(in, contract.product, settlement)
	default:
		c.futuresInterval(in, contract.product, &futureDay{
			settlement: settlement, margin: series.Margin,
			traded: rangeOf(&day).with(stated), synthetic: in.syntheticRange(settlement, &day),
		})
	}
	in.keepPositive(contract.product)
}

// syntheticRange is the settlement moved as the underlying has, on each side for which Eurex's own is not given.
// What the trade states is newer than that.
func (in *interval) syntheticRange(settlement trade.Price, day *refdata.Update) span {
	underlying := in.inputs.moves
	if day.SyntheticLow.Valid {
		underlying.down = in.inputs.stated.down
	}
	if day.SyntheticHigh.Valid {
		underlying.up = in.inputs.stated.up
	}
	return underlying.apply(settlement)
}

func (in *interval) setMargin(margin trade.Figure, base trade.Price) {
	in.marginAssumed = margin.Mark == trade.Assumed
	in.marginBase = base
	in.margin = margin.Value
	if margin.Percent {
		in.margin = percentOfPrice(abs(base), margin.Value)
	}
}

// around returns the moves of so many points either way from marginBase.
func (in *interval) around(points trade.Price) moves {
	base := in.marginBase
	return moves{
		down: move{base, max(base-points, 1), in.basis.inPoints},
		up:   move{base, clampPrice(base + points), in.basis.inPoints},
	}
}

func (in *interval) keepPositive(p *product) {
	if p.signed {
		return
	}
	in.outer = in.outer.positive()
	in.certain = in.certain.positive()
	in.settlement = in.settlement.positive()
}

// sure reports whether the price passes whatever the assumed figures are.
func (in *interval) sure(price trade.Price) bool {
	return in.certain.holds(price) || in.settlement.holds(price)
}

// bounds returns the outermost prices on the tick that pass, and those that pass for certain.
func (in *interval) bounds(t ticks) (all, certain span) {
	certain = in.certain.onTick(t)
	if !in.certain.holds(in.settlement.low) {
		certain = certain.hull(in.settlement.onTick(t))
	}
	if in.outer == in.certain {
		return certain, certain
	}
	return in.outer.onTick(t).hull(certain), certain
}

// nearest returns the price on the tick that passes and is closest to price.
func (in *interval) nearest(price trade.Price, t ticks) (best trade.NullPrice) {
	for _, part := range [...]span{in.outer, in.certain, in.settlement} {
		passing := part.onTick(t)
		if passing.empty() {
			continue
		}
		edge := passing.clamp(price)
		if !best.Valid || abs(edge-price) < abs(best.Price-price) {
			best = trade.Some(edge)
		}
	}
	return best
}

// estimateErrorPercent is assumed: about 3 points of FESX, and 4 ticks of FGBL.
const estimateErrorPercent = 5 * trade.One

// allowForEstimate notes how far an estimated settlement price may be off: a share of the move that the interval
// allows for.
func (c *check) allowForEstimate(in *interval, move trade.Price) {
	if !in.estimated {
		return
	}
	in.estimateError = percentOfPrice(move, estimateErrorPercent)
	if c.explaining {
		c.notef("the settlement price is an estimate, so what rests on it is narrowed by %s [A]", in.estimateError)
	}
}
