package pricing

import (
	"iter"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// volatilityOf is the series' own, else that of the strike nearest to index that has one, else that of the nearest
// expiry. It is 0 if there is none.
func (p *Product) volatilityOf(e *expiration, index int, series *refdata.Series, f forward) float64 {
	volatility := p.ownVolatility(e, series, f)
	if volatility == 0 {
		volatility = p.nearestVolatility(e, index, f)
	}
	own, _ := p.Expiration(e.listed.Expiry)
	for place := range outwardFrom(own, len(p.expirations)) {
		other := &p.expirations[place]
		if volatility != 0 {
			break
		}
		if other != e && !other.listed.Expired() {
			otherForward := p.basisOf(other).forward
			volatility = p.nearestVolatility(other, other.placeOf(black76.Price(otherForward.price)), otherForward)
		}
	}
	return volatility
}

func (p *Product) nearestVolatility(e *expiration, index int, f forward) float64 {
	for place := range outwardFrom(index, e.listed.Len()) {
		series := e.listed.Series(place)
		if volatility := p.ownVolatility(e, &series, f); volatility != 0 {
			return volatility
		}
	}
	return 0
}

// ownVolatility is the given one. Else it is implied from the strike's out-of-the-money side, whose price is all time
// value, or else from the series itself.
func (p *Product) ownVolatility(e *expiration, series *refdata.Series, f forward) float64 {
	var implied float64
	if inTheMoney := (series.PutCall == trade.Call) == (black76.Float(series.Strike) < f.price); inTheMoney {
		other, _ := otherRight(e.listed, series)
		implied = p.impliedVolatility(e, &other, f)
	}
	if implied == 0 {
		implied = p.impliedVolatility(e, series, f)
	}
	// A given volatility this far above the implied one is in the wrong unit: 0.5 meant as 0.5 %, and read as 50 %.
	const unitSlip = 30
	given := black76.Float(series.Volatility) / 100
	if given != 0 && (implied == 0 || given <= unitSlip*implied) {
		return given
	}
	return implied
}

func (p *Product) impliedVolatility(e *expiration, series *refdata.Series, f forward) float64 {
	if !series.Settlement.Known() {
		return 0
	}
	price := black76.Float(series.Settlement.Value) / f.discount
	years := black76.Years(p.Day, e.lastTradingDay)
	call := series.PutCall == trade.Call
	volatility, _ := black76.ImpliedVolatility(call, f.price, black76.Float(series.Strike), years, price)
	return volatility
}

// outwardFrom yields the places below count that are nearest to start, by their distance from it.
func outwardFrom(start, count int) iter.Seq[int] {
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
