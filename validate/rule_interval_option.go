package validate

import (
	"cmp"
	"math"

	"github.com/tesgate/tesgate/internal/rulebook/black76"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// optionInterval stands in for 3.1.2, whose text is not public. The previous settlement and the series' own day range
// pass for certain; beyond them it is the assumed model's values.
func (c *check) optionInterval(in *interval, k *contract, series *refdata.Series, day *refdata.Update) {
	in.assumed, in.certain, in.rangeFed = true, rangeOf(day).widen(emptySpan), fedAt(day)
	if !in.certain.empty() && k.product.Class == trade.FXOption {
		low, high, wider := in.certain.low.Decimal(), in.certain.high.Decimal(), c.parameter(refdata.FXOptionRangePercent).Value
		in.certain = spanOf(low.Sub(percentOf(low, wider)), high.Add(percentOf(high, wider)))
	}
	if c.explaining && !in.certain.empty() {
		c.notef("the series' own day range lets %s to %s pass", in.certain.low, in.certain.high)
	}
	u, ok := c.underlyingOf(k, series, day)
	if !ok {
		in.missing = underlyingMissing
		return
	}
	in.rangeFed = max(in.rangeFed, u.rangeFed)
	option, volatility := c.modelOf(k, series, u), black76.Float(series.Volatility)/100
	// A given volatility this far from the implied one is in the wrong unit: 0.5 meant as 0.5 %, and read as 50 %.
	const unitSlip = 30
	if implied, ok := option.Implied(black76.Float(u.price), black76.Float(series.Settlement.Value)); ok && (volatility == 0 || volatility > unitSlip*implied) {
		volatility = implied
	} else if volatility == 0 {
		in.missing = volatilityMissing
		return
	}
	c.modelInterval(in, k, option, u, volatility)
}

// underlying is where an option's underlying stood at the previous settlement, and where it may be today.
type underlying struct {
	price    trade.Price
	moves    span
	rangeFed int64
	// future is set if price is a future's, which costs nothing to carry.
	future bool
}

func (c *check) underlyingOf(k *contract, series *refdata.Series, day *refdata.Update) (u underlying, ok bool) {
	future, futureDay := c.underlyingFuture(k)
	u.price = cmp.Or(series.UnderlyingPrice.Price, future.Settlement.Value, day.UnderlyingPrice.Price)
	u.future = !series.UnderlyingPrice.Valid || k.product.Class != trade.StockOption && k.product.Class != trade.IndexOption
	if u.price <= 0 {
		return u, false
	}
	price := u.price.Decimal()
	move := percentOf(price, c.parameter(refdata.OptionMovePercent).Value)
	if margin := cmp.Or(series.Margin, future.Margin); margin.Known() {
		move = c.marginShare(margin, u.price)
	}
	u.moves = spanOf(price.Sub(move), price.Add(move))
	if future.Settlement.Known() {
		u.moves, u.rangeFed = rangeOf(&futureDay).shifted(u.price-future.Settlement.Value).widen(u.moves), fedAt(&futureDay)
	}
	if day.UnderlyingPrice.Valid {
		u.moves = u.moves.with(day.UnderlyingPrice.Price)
	}
	if c.explaining {
		c.notef("underlying %s ± %s, with its day range: %s to %s", u.price, move, u.moves.low, u.moves.high)
	}
	return u, true
}

// underlyingFuture returns the first future of the option's underlying product that outlives the option, if there is one.
func (c *check) underlyingFuture(k *contract) (series refdata.Series, day refdata.Update) {
	p := c.validator.product(k.product.Underlying, c.day)
	if p == nil || p.option {
		return series, day
	}
	for i := range p.Expirations {
		if e := &p.Expirations[i]; e.LastTradingDay >= k.expiration.lastTradingDay {
			series = e.Series(0)
			return series, c.market.Range(&series, c.day)
		}
	}
	return series, day
}

func (c *check) modelOf(k *contract, series *refdata.Series, u underlying) black76.Option {
	option := black76.Option{
		Call: series.PutCall == trade.Call, American: series.American, Strike: black76.Float(series.Strike),
		Years: black76.Years(c.day, k.expiration.lastTradingDay), Rate: black76.Float(c.parameter(refdata.OptionRatePercent).Value) / 100,
	}
	if !u.future {
		option.Carry = option.Rate
	}
	return option
}

// modelInterval is the option's least and greatest value, widened by half the quote spread.
func (c *check) modelInterval(in *interval, k *contract, option black76.Option, u underlying, volatility float64) {
	fraction := func(name refdata.Parameter) float64 { return black76.Float(c.parameter(name).Value) / 100 }
	shift := fraction(refdata.OptionVolatilityShiftPercent)
	least, greatest := option.Range(black76.Float(u.moves.low), black76.Float(u.moves.high), volatility, shift)
	var leastSpread float64
	if ticks := c.profile(k, block, outright).ticks; len(ticks) > 0 {
		leastSpread = black76.Float(c.parameter(refdata.OptionSpreadTicks).Value) * black76.Float(ticks[0].Step)
	}
	halfSpread := func(value float64) float64 {
		return math.Max(value*fraction(refdata.OptionSpreadPercent), leastSpread) / 2
	}
	in.band = span{black76.Price(least), black76.Price(greatest)}
	in.outer = span{black76.Price(least - halfSpread(least)), black76.Price(greatest + halfSpread(greatest))}
	in.volatility, in.delta = black76.Price(volatility*100), black76.Price(option.Delta(black76.Float(u.price), volatility))
	if c.explaining {
		c.notef("volatility %.4f %% ± %.0f %% of it, %.4f years: worth %s to %s [A]", volatility*100, shift*100, option.Years, in.band.low, in.band.high)
		c.notef("with half the quote spread: %s to %s [A]", in.outer.low, in.outer.high)
	}
}
