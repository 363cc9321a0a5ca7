package validate

import (
	"math"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// optionModel values one series by Black-76 on its expiry's forward.
// At rest it gives the settlement price, so that what it leaves out (early exercise, a dividend's date) cancels.
type optionModel struct {
	forward, discount, strike, years float64
	// volatility is a fraction, and 0 where there is no model.
	volatility float64
	// offset is the settlement price less the formula's value.
	offset float64
	// spot and exerciseStrike give an American option's value when exercised at once.
	spot, exerciseStrike float64
	rest                 black76.Quote
	call, american       bool
}

func (m *optionModel) known() bool { return m.volatility != 0 }

// forwardPrice and discountFactor are rounded for people.
func (m *optionModel) forwardPrice() trade.Price {
	return roundTo(black76.Price(m.forward), trade.One/1e5)
}

func (m *optionModel) discountFactor() trade.Price {
	return roundTo(black76.Price(m.discount), trade.One/1e6)
}

// newOptionModel leaves the value at rest to the formula if the series has no settlement price.
func newOptionModel(series *refdata.Series, f forward, spot trade.Price, years, volatility float64) optionModel {
	m := optionModel{
		forward: f.price, discount: f.discount, strike: black76.Float(series.Strike), years: years,
		volatility: volatility, call: series.PutCall == trade.Call,
	}
	m.rest = m.at(move{}, m.deviation())
	if series.Settlement.Known() {
		settlement := black76.Float(series.Settlement.Value)
		m.offset = settlement - m.rest.Value
		m.rest.Value = settlement
	}
	if series.American && spot > 0 {
		// A settlement below the intrinsic value was fixed at another price of the underlying.
		m.american = true
		m.spot = black76.Float(spot)
		shortfall := max(m.sign()*(m.spot-m.strike)-m.rest.Value, 0)
		m.exerciseStrike = m.strike + m.sign()*shortfall
	}
	return m
}

func (m *optionModel) sign() float64 {
	if m.call {
		return 1
	}
	return -1
}

func (m *optionModel) deviation() float64 { return m.volatility * math.Sqrt(m.years) }

// at scales Vega to a change of the volatility by all of itself.
func (m *optionModel) at(underlying move, deviation float64) black76.Quote {
	quote := black76.QuoteOf(m.call, underlying.applyFloat(m.forward), m.strike, deviation)
	quote.Value = max(quote.Value*m.discount+m.offset, 0)
	quote.Delta *= m.discount
	quote.Vega *= m.discount * deviation
	if m.american {
		quote.Value = max(quote.Value, m.sign()*(underlying.applyFloat(m.spot)-m.exerciseStrike))
	}
	return quote
}

// value is the option's worth after a move of the underlying, with the volatility multiplied by a factor.
func (m *optionModel) value(underlying move, volatilityFactor float64) float64 {
	if underlying.atRest() && volatilityFactor == 1 {
		return m.rest.Value
	}
	return m.at(underlying, m.deviation()*volatilityFactor).Value
}

// quote gives delta against the expiry's own forward, and vega for a change of the volatility by all of itself.
func (m *optionModel) quote(underlying move) (value, delta, vega float64) {
	quote := m.rest
	if !underlying.atRest() {
		quote = m.at(underlying, m.deviation())
	}
	return quote.Value, quote.Delta, quote.Vega
}

// timeLeftAtClose is the factor on the volatility that takes today's time value out.
func (m *optionModel) timeLeftAtClose() float64 {
	return math.Sqrt(max(1-black76.Years(0, 0)/m.years, 0))
}

// volatilityOf is the series' given volatility, else the implied one. It is 0 if there is neither.
func (c *check) volatilityOf(option *contract, series *refdata.Series, f forward) float64 {
	// A given volatility this far above the implied one is in the wrong unit: 0.5 meant as 0.5 %, and read as 50 %.
	const unitSlip = 30
	given := black76.Float(series.Volatility) / 100
	implied := c.strikeVolatility(option.expiration, series, f)
	switch {
	case given != 0 && (implied == 0 || given <= unitSlip*implied):
		return given
	case implied != 0:
		return implied
	}
	return c.neighbourVolatility(option.product, option.expiration, option.index, f)
}

// strikeVolatility is implied from the strike's out-of-the-money side, whose price is all time value,
// or else from the series itself.
func (c *check) strikeVolatility(e *expiration, series *refdata.Series, f forward) float64 {
	inTheMoney := (series.PutCall == trade.Call) == (black76.Float(series.Strike) < f.price)
	if inTheMoney {
		other, _ := otherRight(e.listed, series)
		volatility := c.impliedVolatility(e, &other, f)
		if volatility != 0 {
			return volatility
		}
	}
	return c.impliedVolatility(e, series, f)
}

func (c *check) impliedVolatility(e *expiration, series *refdata.Series, f forward) float64 {
	if !series.Settlement.Known() {
		return 0
	}
	price := black76.Float(series.Settlement.Value) / f.discount
	years := black76.Years(c.day, e.lastTradingDay)
	call := series.PutCall == trade.Call
	volatility, _ := black76.ImpliedVolatility(call, f.price, black76.Float(series.Strike), years, price)
	return volatility
}

// neighbourVolatility is that of the nearest strike that has one, else of the nearest expiry.
func (c *check) neighbourVolatility(p *product, e *expiration, index int, f forward) float64 {
	volatility := c.nearestVolatility(e, index, f)
	for place := range outwardFrom(p.placeOf(e), len(p.expirations)) {
		other := &p.expirations[place]
		if volatility != 0 {
			break
		}
		if other != e && !other.listed.Expired() {
			otherForward := c.basis(p, other).forward
			volatility = c.nearestVolatility(other, other.placeOf(black76.Price(otherForward.price)), otherForward)
		}
	}
	return volatility
}

func (c *check) nearestVolatility(e *expiration, index int, f forward) float64 {
	for place := range outwardFrom(index, e.listed.Len()) {
		series := e.listed.Series(place)
		if series.Volatility != 0 {
			return c.volatilityOf(&contract{expiration: e}, &series, f)
		}
		volatility := c.strikeVolatility(e, &series, f)
		if volatility != 0 {
			return volatility
		}
	}
	return 0
}

// outwardFrom yields the places below count that are nearest to start, by their distance from it.
func outwardFrom(start, count int) func(yield func(int) bool) {
	const furthest = 40
	return func(yield func(int) bool) {
		for step := range 2 * furthest {
			place := start + step/2
			if step%2 == 1 {
				place = start - 1 - step/2
			}
			if place >= 0 && place < count && !yield(place) {
				return
			}
		}
	}
}
