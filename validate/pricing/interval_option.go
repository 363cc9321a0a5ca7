package pricing

import (
	"cmp"
	"math"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// ofOption stands in for 3.1.2, whose text is not public. The previous settlement and the series' own day range
// pass for certain; beyond them it is the assumed model's values.
func (in *Interval) ofOption(c *Contract, series *refdata.Series, day dayRange) {
	in.assumed = true
	in.Certain = day.widen(noPrices)
	if c.Class == trade.FXOption && !in.Certain.Empty() {
		in.Certain = exactly(in.Certain).withAddOn(&refdata.AddOn{Percent: c.Parameters.fxOptionRange}, trade.One)
	}
	f, spot := in.forwardAndSpot()
	if !in.Model.Known() && f.price != 0 {
		volatility := c.Product.volatilityOf(c.expiry, c.index, series, f)
		in.Model = newOptionModel(series, f, spot, black76.Years(c.Product.Day, c.LastTradingDay), volatility)
	}
	in.ofModel(c, series.Margin, f, spot)
}

// forwardAndSpot takes a fed price of the underlying for both where the reference data has neither.
func (in *Interval) forwardAndSpot() (forward, trade.Price) {
	f := in.basis.forward
	if f.price != 0 {
		return f, in.basis.spot
	}
	f.price = black76.Float(in.inputs.standIn)
	f.origin = "the fed price of the underlying"
	return f, in.inputs.standIn
}

// ofModel is the option's least and greatest value, widened by half the quote spread.
// The margin parameter is that of the underlying, which closed at spot.
func (in *Interval) ofModel(c *Contract, margin trade.Figure, f forward, spot trade.Price) {
	switch {
	case f.price == 0:
		in.Missing = underlyingMissing
		return
	case !in.Model.Known():
		in.Missing = volatilityMissing
		return
	}
	in.setMargin(margin, cmp.Or(spot, black76.Price(f.price)))
	in.marginShare = percentOf(in.marginBase, c.Parameters.optionMove)
	if margin.Known() {
		in.marginShare = percentOf(in.margin, c.Parameters.marginShare)
	}
	in.band, in.Outer = in.modelPrices(c, moves{}, 1)
	in.allowForEstimate((in.Outer.High - in.Outer.Low) / 2)
	in.Outer = in.Outer.Narrowed(in.estimateError)
}

// underlyingMoves are the day's, or a multiple of the margin parameter's share where that is wider.
func (in *Interval) underlyingMoves(multiple float64) moves {
	share := black76.Price(black76.Float(in.marginShare) * multiple)
	underlying := movesAround(in.marginBase, share, in.basis.inPoints)
	underlying.widen(in.inputs.moves)
	return underlying
}

// modelPrices returns the option's least and greatest value, and those with half the quote spread, after further
// moves of the underlying and with a multiple of each assumed figure.
func (in *Interval) modelPrices(c *Contract, further moves, multiple float64) (values, prices Span) {
	underlying := in.underlyingMoves(multiple)
	if in.margin != 0 && !in.marginAssumed {
		underlying = in.underlyingMoves(1)
	}
	underlying.widen(further)
	m, shift := &in.Model, c.Parameters.volatilityShift*multiple
	if !m.Call {
		underlying[Down], underlying[Up] = underlying[Up], underlying[Down]
	}
	// The least value is at today's close, when a day's time value has gone.
	atClose := math.Sqrt(max(1-black76.Years(0, 0)/m.Years, 0))
	least := m.At(underlying[Down], max(1-shift, 0)*atClose).Value
	greatest := m.At(underlying[Up], 1+shift).Value

	var leastSpread float64
	if len(c.block.Ticks) > 0 {
		leastSpread = c.Parameters.spreadTicks * black76.Float(c.block.Ticks[0].Step) * multiple
	}
	halfSpread := func(value float64) float64 { return max(value*(c.Parameters.spread*multiple), leastSpread) / 2 }
	values = Span{black76.Price(least), black76.Price(greatest)}
	return values, Span{black76.Price(least - halfSpread(least)), black76.Price(greatest + halfSpread(greatest))}
}
