package refdata

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// A fed price is a jump if it lies so far beyond the day's others. These figures are tesgate's own, not Eurex's.
const (
	// stepsPerMargin makes a step about as wide as one side of the price interval. A premium counts as its own margin.
	stepsPerMargin = 4
	// stepsPerPrice serves where no margin parameter is known.
	stepsPerPrice = 50
)

// Steps says which fed prices of a contract, and of its underlying, are jumps. A product alone has only the latter.
func (p *Product) Steps(contract *trade.Contract) (own, underlying levels.Step) {
	if i, known := p.Expiration(contract.Expiry); known {
		e := &p.Expirations[i]
		if at, listed := e.Find(contract); listed {
			series := e.Series(at)
			return ownStep(&series, p.Class), underlyingStep(&series, p.Class)
		}
	}
	for i := range p.Expirations {
		if e := &p.Expirations[i]; !e.Expired() {
			series := e.Series(0)
			return levels.Step{}, underlyingStep(&series, p.Class)
		}
	}
	return levels.Step{}, levels.Step{}
}

func ownStep(series *Series, class trade.Class) levels.Step {
	closed := series.Settlement.Value
	switch {
	case class.HasBand():
		return levels.Step{}
	case class.IsOption():
		return levels.Step{Closed: closed, Size: closed / stepsPerMargin}
	}
	return stepOf(closed, series.Margin)
}

// underlyingStep lets a future's own close stand in for that of its underlying, which few files give.
func underlyingStep(series *Series, class trade.Class) levels.Step {
	if !series.UnderlyingPrice.Valid && !class.IsOption() {
		return ownStep(series, class)
	}
	return stepOf(series.UnderlyingPrice.Price, series.Margin)
}

func stepOf(closed trade.Price, margin trade.Figure) levels.Step {
	if closed <= 0 {
		return levels.Step{}
	}
	points := margin.Value
	if margin.Percent {
		points = closed / 10_000 * (100 * margin.Value / trade.One)
	}
	return levels.Step{Closed: closed, Size: cmp.Or(points/stepsPerMargin, closed/stepsPerPrice)}
}
