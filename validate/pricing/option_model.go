package pricing

import (
	"math"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// OptionModel values one series by Black-76 on its expiry's forward.
// At rest it gives the settlement price, so that what it leaves out (early exercise, a dividend's date) cancels.
type OptionModel struct {
	Discount, Strike, Years float64
	Call, American          bool

	forward float64
	// volatility is a fraction, and 0 where there is no model.
	volatility float64
	// offset is the settlement price less the formula's value.
	offset float64
	// spot and exerciseStrike give an American option's value when exercised at once.
	spot, exerciseStrike float64
	rest                 black76.Quote
	// usual is the deviation at the previous settlement.
	usual black76.Deviation
}

// newOptionModel leaves the value at rest to the formula if the series has no settlement price.
func newOptionModel(series *refdata.Series, f forward, spot trade.Price, years, volatility float64) OptionModel {
	if volatility == 0 {
		return OptionModel{}
	}
	m := OptionModel{
		Discount: f.discount, Strike: black76.Float(series.Strike), Years: years, Call: series.PutCall == trade.Call,
		forward: f.price, volatility: volatility, usual: black76.DeviationOf(volatility * math.Sqrt(years)),
	}
	m.rest = m.quote(Move{}, 1)
	if series.Settlement.Known() {
		settlement := black76.Float(series.Settlement.Value)
		m.offset = settlement - m.rest.Value
		m.rest.Value = settlement
	}
	if series.American && spot > 0 {
		// A settlement below the intrinsic value was fixed at another price of the underlying.
		m.American = true
		m.spot = black76.Float(spot)
		shortfall := max(m.sign()*(m.spot-m.Strike)-m.rest.Value, 0)
		m.exerciseStrike = m.Strike + m.sign()*shortfall
	}
	return m
}

// Known reports whether there is a model.
func (m *OptionModel) Known() bool { return m.volatility != 0 }

func (m *OptionModel) sign() float64 {
	if m.Call {
		return 1
	}
	return -1
}

// At returns the value, and the delta against the expiry's own forward, after a move of the underlying and with the
// volatility multiplied by a factor.
func (m *OptionModel) At(underlying Move, volatilityFactor float64) black76.Quote {
	if underlying.AtRest() && volatilityFactor == 1 {
		return m.rest
	}
	return m.quote(underlying, volatilityFactor)
}

func (m *OptionModel) quote(underlying Move, volatilityFactor float64) black76.Quote {
	quote := black76.QuoteOf(m.Call, underlying.ApplyFloat(m.forward), m.Strike, m.usual.Value*volatilityFactor)
	quote.Value = max(quote.Value*m.Discount+m.offset, 0)
	quote.Delta *= m.Discount
	if m.American {
		quote.Value = max(quote.Value, m.sign()*(underlying.ApplyFloat(m.spot)-m.exerciseStrike))
	}
	return quote
}

// Estimator values an option many times around one level, by a faster formula than the model's.
type Estimator struct {
	*OptionModel
	moneyness black76.Moneyness
	atRest    bool
	// Exercise at the level pays the sum of these. Both are 0 unless the option is American.
	shareProceeds, strikeProceeds float64
}

// Around prepares the estimator for a level.
func (e *Estimator) Around(m *OptionModel, level Move) {
	e.OptionModel = m
	e.moneyness = black76.MoneynessOf(level.ApplyFloat(m.forward), m.Strike)
	e.atRest = level.AtRest()
	if m.American {
		e.shareProceeds = m.sign() * level.ApplyFloat(m.spot)
		e.strikeProceeds = -m.sign() * m.exerciseStrike
	}
}

// Deviation returns the volatility times the root of the years left.
func (e *Estimator) Deviation() float64 { return e.usual.Value }

// Greeks returns the value at the level, and the undiscounted delta and vega of a call of the same strike.
func (e *Estimator) Greeks() (value, callDelta, vega float64) {
	value = e.rest.Value
	if !e.atRest {
		value = e.value(e.moneyness, 1, e.usual)
	}
	callDelta, vega = e.moneyness.EstimateGreeks(e.usual)
	return value, callDelta, vega
}

// Values returns the value a little way from the level, with the volatility multiplied by each of two factors.
func (e *Estimator) Values(by black76.Growth, calm, wild black76.Deviation) (ifCalm, ifWild float64) {
	moved := e.moneyness.Moved(by)
	return e.value(moved, by.Factor, e.usual.Times(calm)), e.value(moved, by.Factor, e.usual.Times(wild))
}

func (e *Estimator) value(moved black76.Moneyness, growth float64, deviation black76.Deviation) float64 {
	value := moved.EstimateCall(deviation)
	if !e.Call {
		value += e.Strike - moved.Forward
	}
	value = value*e.Discount + e.offset
	// Comparisons cost less than max, which must look for NaN.
	exercised := e.shareProceeds*growth + e.strikeProceeds
	if value < exercised {
		value = exercised
	}
	if value < 0 {
		return 0
	}
	return value
}
