package pricing

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// ofFuture applies 3.1.1. With S the settlement price and M the margin parameter:
//
//	top    = max(S + 0.2 M, day high, synthetic high)     upper = top    + add-on × |top|
//	bottom = min(S − 0.2 M, day low,  synthetic low)      lower = bottom − add-on × |bottom|
//
// What is unknown can only narrow the interval, so what is certain is the same without the assumed figures.
func (in *Interval) ofFuture(c *Contract, margin trade.Figure, day dayRange, synthetic Span) {
	m := margin.Value.Decimal()
	if margin.Percent {
		m = Percent(Abs(in.Settlement).Decimal(), margin.Value)
	}
	share := Percent(m, c.Parameters.marginShare)
	in.setMargin(margin, in.Settlement)
	in.marginShare = inward(share, Up)
	in.allowForEstimate(cmp.Or(in.marginShare, percentOf(in.Settlement, c.Parameters.optionMove)))

	settlement := only(in.Settlement).Narrowed(in.estimateError)
	band := exactSpan{settlement.Low.Decimal().Sub(share), settlement.High.Decimal().Add(share)}
	traded := day.widen(settlement)
	reached := band.hull(traded).hull(synthetic.Narrowed(in.estimateError))
	addOn := &c.Product.AddOn
	in.Outer = reached.withAddOn(addOn, trade.One)

	certain := band.hull(traded)
	if margin.Mark == trade.Assumed {
		certain = exactly(traded)
	}
	in.Certain = certain.prices()
	if addOn.Mark != trade.Assumed {
		in.Certain = certain.withAddOn(addOn, trade.One)
	}

	in.band = band.prices()
	in.traded = day.widen(only(in.Settlement))
	in.reached = reached.prices()
	in.assumed = in.Certain != in.Outer
	if !margin.Known() {
		in.Missing = marginMissing
	}
}

// syntheticRange is the settlement moved as the underlying has, on each side for which Eurex's own is not given.
// What the trade states is newer than that.
func (in *Interval) syntheticRange(day *refdata.Update) Span {
	underlying := in.inputs.moves
	if day.SyntheticLow.Valid {
		underlying[Down] = in.inputs.stated[Down]
	}
	if day.SyntheticHigh.Valid {
		underlying[Up] = in.inputs.stated[Up]
	}
	return underlying.apply(in.Settlement)
}

// exactSpan is a span whose ends may have more decimals than a price.
type exactSpan struct{ low, high decimal.Decimal }

func exactly(s Span) exactSpan { return exactSpan{s.Low.Decimal(), s.High.Decimal()} }

func (s exactSpan) hull(other Span) exactSpan {
	return exactSpan{decimal.Min(s.low, other.Low.Decimal()), decimal.Max(s.high, other.High.Decimal())}
}

func (s exactSpan) prices() Span { return Span{inward(s.low, Down), inward(s.high, Up)} }

func (s exactSpan) withAddOn(addOn *refdata.AddOn, times trade.Price) Span {
	return Span{withAddOn(s.low, Down, addOn, times), withAddOn(s.high, Up, addOn, times)}
}

// withAddOn moves one end outward by a multiple of the add-on.
func withAddOn(end decimal.Decimal, side Direction, addOn *refdata.AddOn, times trade.Price) trade.Price {
	times *= side.sign()
	end = Percent(end, 100*trade.One+Scale(addOn.Percent, times*trade.Price(end.Sign()), trade.One))
	if addOn.Points != 0 {
		end = end.Add(Scale(addOn.Points, times, trade.One).Decimal())
	}
	return inward(end, side)
}

// ofSpread applies 3.1.3 and 3.1.4: fixed points either side of the previous settlement spread,
// or of the valuation price.
func (in *Interval) ofSpread(width *refdata.AddOn) {
	in.Outer = in.official
	if width.Mark == "" {
		in.Missing = widthMissing
		return
	}
	in.allowForEstimate(width.Points)
	in.reached = only(in.Settlement)
	in.Outer = in.reached.Narrowed(in.estimateError - width.Points).Within(AllPrices)
	in.band = in.Outer
	in.assumed = width.Mark == trade.Assumed
	if !in.assumed {
		in.Certain = in.Outer
	}
}
