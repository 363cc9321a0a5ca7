package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// optionInterval stands in for 3.1.2, whose text is not public. The previous settlement and the series' own day range
// pass for certain; beyond them it is the assumed model's values.
func (c *check) optionInterval(in *interval, option *contract, series *refdata.Series, traded dayRange) {
	in.assumed = true
	in.certain = c.ownOptionRange(option.product, traded)
	f, spot := in.forwardAndSpot()
	if f.price == 0 {
		in.missing = underlyingMissing
		return
	}
	if !in.model.known() {
		volatility := c.volatilityOf(option, series, f)
		if volatility == 0 {
			in.missing = volatilityMissing
			return
		}
		years := black76.Years(c.day, option.expiration.lastTradingDay)
		in.model = newOptionModel(series, f, spot, years, volatility)
	}
	if c.explaining {
		c.notef("forward %.4f and discount factor %.5f, from %s", f.price, f.discount, f.origin)
	}
	c.modelInterval(in, option, series.Margin, cmp.Or(spot, black76.Price(f.price)))
}

// forwardAndSpot takes a fed price of the underlying for both where the reference data has neither.
func (in *interval) forwardAndSpot() (forward, trade.Price) {
	f := in.basis.forward
	if f.price != 0 {
		return f, in.basis.spot
	}
	f.price = black76.Float(in.inputs.standIn)
	f.origin = "the fed price of the underlying"
	return f, in.inputs.standIn
}

func (c *check) ownOptionRange(p *product, traded dayRange) span {
	own := traded.widen(emptySpan)
	if own.empty() {
		return own
	}
	if p.Class == trade.FXOption {
		wider := c.number(refdata.FXOptionRangePercent)
		low, high := own.low.Decimal(), own.high.Decimal()
		own = spanOf(low.Sub(percentOf(low, wider)), high.Add(percentOf(high, wider)))
	}
	if c.explaining {
		c.notef("the series' own day range lets %s to %s pass", own.low, own.high)
	}
	return own
}

// modelInterval is the option's least and greatest value, widened by half the quote spread.
// The margin parameter is that of the underlying, which closed at spot.
func (c *check) modelInterval(in *interval, option *contract, margin trade.Figure, spot trade.Price) {
	in.setMargin(margin, spot)
	if margin.Known() {
		in.marginShare = percentOfPrice(in.margin, c.number(refdata.MarginSharePercent))
	} else {
		in.marginShare = percentOfPrice(spot, c.number(refdata.OptionMovePercent))
	}
	leeway := c.optionLeeway(option, 1)
	underlying := in.underlyingMoves(1)
	least, lowest := in.model.edge(underlying, down, leeway)
	greatest, highest := in.model.edge(underlying, up, leeway)
	in.band = span{least, greatest}
	c.allowForEstimate(in, (highest-lowest)/2)
	in.outer = span{lowest, highest}.narrowed(in.estimateError)
	in.volatility = black76.Price(in.model.volatility * 100)
	in.delta = black76.Price(in.model.rest.Delta)
	if c.explaining {
		c.explainModel(in, underlying, leeway)
	}
}

// underlyingMoves are the day's, or a multiple of the margin parameter's share where that is wider.
func (in *interval) underlyingMoves(multiple float64) moves {
	share := black76.Price(black76.Float(in.marginShare) * multiple)
	underlying := in.around(share)
	underlying.widen(in.inputs.moves)
	return underlying
}

// optionLeeway is how far an option's price may be from the model's value at one level of the underlying.
type optionLeeway struct {
	// volatilityShift and spread are fractions, and leastSpread is a price.
	volatilityShift, spread, leastSpread float64
}

func (c *check) optionLeeway(option *contract, multiple float64) optionLeeway {
	leeway := optionLeeway{
		volatilityShift: c.fraction(refdata.OptionVolatilityShiftPercent) * multiple,
		spread:          c.fraction(refdata.OptionSpreadPercent) * multiple,
	}
	ticks := c.profile(option, block, outright).ticks
	if len(ticks) > 0 {
		spreadTicks := black76.Float(c.number(refdata.OptionSpreadTicks))
		leeway.leastSpread = spreadTicks * black76.Float(ticks[0].Step) * multiple
	}
	return leeway
}

// edge returns the option's least or greatest value while the underlying moves, and that with half the quote spread.
// The least is at today's close, when a day's time value has gone.
func (m *optionModel) edge(underlying moves, side direction, leeway optionLeeway) (value, price trade.Price) {
	volatilityFactor := 1 + leeway.volatilityShift
	if side == down {
		volatilityFactor = max(1-leeway.volatilityShift, 0) * m.timeLeftAtClose()
	}
	toward := side
	if !m.call {
		toward = side.opposite()
	}
	worth := m.value(underlying.toward(toward), volatilityFactor)
	halfSpread := max(worth*leeway.spread, leeway.leastSpread) / 2
	return black76.Price(worth), black76.Price(worth + float64(side.sign())*halfSpread)
}

func (c *check) explainModel(in *interval, underlying moves, leeway optionLeeway) {
	reached := underlying.apply(in.marginBase)
	c.notef("underlying %s ± %s, with its day range: %s to %s",
		in.marginBase, in.marginShare, reached.low, reached.high)
	c.notef("volatility %.4f %% ± %.0f %% of it, %.4f years: worth %s to %s [A]",
		in.model.volatility*100, leeway.volatilityShift*100, in.model.years, in.band.low, in.band.high)
	c.notef("with half the quote spread: %s to %s [A]", in.outer.low, in.outer.high)
}
