package advice

import (
	"cmp"
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// estimate is what the trade's own contracts are worth together to their buyer, and how far off a price may be.
type estimate struct {
	value, low, high, delta float64
	// floor and ceiling are what the legs can pay at least and at most, if bounded is set.
	floor, ceiling float64
	bounded        bool
}

// takeIn widens the band to prices that may trade for certain.
func (e *estimate) takeIn(prices pricing.Span) {
	if !prices.Empty() {
		e.low = min(e.low, black76.Float(prices.Low))
		e.high = max(e.high, black76.Float(prices.High))
	}
}

// stress multiplies what the fair band allows for: the underlying's leeway, the least and the greatest volatility,
// and the move of one month against another.
type stress struct{ level, calm, wild, roll float64 }

// The market as it is known, and any that is plausible. In that one, FESX may be 3.1 % off if no level is known.
var (
	asKnown   = stress{1, 1, 1, 1}
	plausibly = stress{level: 1.7, calm: 0.9, wild: 1.2, roll: 1.5}
)

// scenario is the market in which a trade is valued.
type scenario struct {
	pricing.Level
	// leeway is how far the underlying may have been from the level when the trade was agreed, as a fraction.
	leeway float64
	*stress
}

// How far the underlying may be from a level, in multiples of the move that the price interval allows for.
// A price is agreed against its hedge, a little before the screen is read, and at any distance from yesterday.
const (
	hedgeLeeway   = 0.25
	screenLeeway  = 0.75
	unknownLeeway = 1.1
)

// scenarioOf takes the best level known: the hedge's price where it is plausible, else the stated market,
// else the feed, else the previous settlement.
func (r Review) scenarioOf(leg *pricing.Leg, under *stress) scenario {
	usualMove := leg.UsualMove() * leg.Parameters.FairScale
	if hedged, found := r.LevelOfHedge(leg.Contract); found {
		level := pricing.Level{Move: hedged, Source: pricing.FromHedge}
		return scenario{level, hedgeLeeway * usualMove * under.level, under}
	}
	at := scenario{r.BestLevel(leg.Contract), unknownLeeway * usualMove, under}
	if at.To == 0 {
		at.To = cmp.Or(leg.Interval.MarginBase(), leg.Interval.Settlement)
		at.From = at.To
	}
	toDayRange, moved := leg.Interval.DistanceToDayRange(at.Move)
	if at.Recent {
		at.leeway = screenLeeway * usualMove
	} else if moved {
		at.leeway = max(at.leeway, toDayRange)
	}
	at.leeway *= under.level
	if moved && under == &plausibly {
		// The price may have been agreed at any time today.
		at.leeway = max(at.leeway, toDayRange+hedgeLeeway*usualMove)
	}
	return at
}

// canBeValued asks for a model of each option and a settlement price of each future, all in one currency.
func (r Review) canBeValued() bool {
	for _, leg := range r.Own() {
		if !leg.Interval.Settled || leg.Option && !leg.Interval.Model.Known() || leg.Currency != r.Legs[0].Currency {
			return false
		}
	}
	return true
}

func (r Review) isOneFuture() bool { return !r.Legs[0].Option && r.OwnCount == 1 }

// estimate values legs that one level moves together, and others each at its own. The scenario is that of the leg
// which expires first, or else of the first leg.
func (r Review) estimate(under *stress) (worth estimate, at scenario) {
	legs := r.Own()
	nearest, together := &legs[0], true
	for i := 1; i < len(legs); i++ {
		together = together && legs[0].MovesWith(legs[i].Contract)
		if legs[i].LastTradingDay < nearest.LastTradingDay {
			nearest = &legs[i]
		}
	}
	estimateLegs := func(legs []pricing.Leg, at *scenario) estimate {
		if legs[0].Option {
			return estimateOptions(legs, at)
		}
		return estimateFutures(legs, nearest.LastTradingDay, at)
	}
	if together {
		at = r.scenarioOf(nearest, under)
		worth = estimateLegs(legs, &at)
		if len(r.Sent.Legs) == 0 {
			worth.takeIn(legs[0].Interval.Certain)
		}
		return worth, at
	}
	for i := range legs {
		at = r.scenarioOf(&legs[i], under)
		leg := estimateLegs(legs[i:i+1], &at)
		worth.value += leg.value
		worth.low += leg.low
		worth.high += leg.high
		worth.delta += leg.delta
	}
	return worth, r.scenarioOf(&legs[0], under)
}

// fairOf rounds the band outward to the tick, the value to a tenth of it, and delta to four decimals.
func (r Review) fairOf(worth *estimate, level trade.Price) trade.Fair {
	tick, legs := r.NetTicks()[0].Step, r.LegsPerPrice()
	fine := max(tick/10, 1)
	ticksPerPoint := float64(trade.One) / float64(tick*legs)
	finePerPoint := float64(trade.One) / float64(fine*legs)
	// A bound that lies on the tick must not be rounded a whole tick outward by the floats' noise.
	const noise = 1e-6
	return trade.Fair{
		Value: multiple(math.RoundToEven(worth.value*finePerPoint), fine),
		Low:   multiple(math.Floor(worth.low*ticksPerPoint+noise), tick),
		High:  multiple(math.Ceil(worth.high*ticksPerPoint-noise), tick),
		Delta: multiple(math.RoundToEven(worth.delta*10_000/float64(legs)), trade.One/10_000),
		Level: level,
	}
}

// multiple returns a whole number of steps, within the range of prices.
func multiple(count float64, step trade.Price) trade.Price {
	if math.Abs(count*float64(step)) < float64(trade.MaxPrice) {
		return trade.Price(count) * step
	}
	return black76.Price(math.Copysign(math.Inf(1), count))
}

// plausibleNet returns what any plausible market could make the trade's own contracts worth.
func (r Review) plausibleNet() pricing.Span {
	worth, _ := r.estimate(&plausibly)
	stressed := r.fairOf(&worth, 0)
	return pricing.Span{Low: stressed.Low, High: stressed.High}
}

// Value returns the fair value of a future, an option or a strategy, and what any plausible market could make it.
func (r Review) Value() (fair trade.Fair, plausible pricing.Span, valued bool) {
	switch first := &r.Legs[0]; {
	case !r.canBeValued():
		return fair, plausible, false
	case r.isOneFuture():
		prices := r.RangeOf(first)
		fair = trade.Fair{Value: prices.Value, Low: prices.Likely.Low, High: prices.Likely.High, Delta: trade.One}
		fair.Level = r.BestLevel(first.Contract).To
		return fair, prices.Plausible, true
	case r.Instrument == pricing.Strip:
		reach, _, _ := r.Reach()
		r.ChooseForm(reach.Low/2 + reach.High/2)
	}
	worth, at := r.estimate(&asKnown)
	return r.fairOf(&worth, at.To), r.plausibleNet(), true
}

// fairValue values an option or a strategy, warns of a price far from that, and looks for a slip in it.
func (r Review) fairValue() {
	if r.isOneFuture() || !r.Priced || !r.canBeValued() {
		return
	}
	worth, at := r.estimate(&asKnown)
	r.Verdict.Fair = r.fairOf(&worth, at.To)
	fair, price := &r.Verdict.Fair, r.Sent.Price
	if r.Explaining {
		r.Notef("with the underlying at %s, %s: worth %s, delta %s; no warning from %s to %s; price %s",
			fair.Level, at.Source, fair.Value, fair.Delta, fair.Low, fair.High, price)
	}
	band := pricing.Span{Low: fair.Low, High: fair.High}
	if !band.Holds(price) {
		r.offFairValue(band, at.Source)
	}
	if p := black76.Float(price); !band.Holds(price) || worth.bounded && (p < worth.floor || p > worth.ceiling) {
		r.netPriceMeant(band, &worth)
	}
}

func (r Review) offFairValue(band pricing.Span, source pricing.Source) {
	fair, price, ticks := &r.Verdict.Fair, r.Sent.Price, r.NetTicks()
	edge := ticks.Floor(band.High).String()
	if price < band.Low {
		edge = ticks.Ceil(band.Low).String()
	}
	warning := trade.Reason{
		Code: trade.OffFairValue, Field: "price", Actual: price.String(), Bound: edge, Nearest: edge,
	}
	warning.Message = "price " + warning.Actual + " is far from the fair value of " + fair.Value.String() + " (" +
		fair.Low.String() + " to " + fair.High.String() + ") with the underlying at " + fair.Level.String() +
		", " + string(source)
	prices := pricing.PriceRange{Value: fair.Value, Likely: band, Plausible: band}
	if meant, found := likelySlip(price, prices, ticks); found {
		warning.Nearest = meant.price.String()
		warning.Message += meant.question()
	}
	r.Warn(warning)
}
