package validate

import (
	"cmp"
	"math"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
)

// fairLevel is the level of the underlying at which a trade is valued.
type fairLevel struct {
	move
	origin levelOrigin
	// leeway is how far the underlying may have been from it when the trade was agreed, as a fraction.
	leeway float64
	// stressed widens the band to any market that is plausible.
	stressed bool
}

// levelOrigin says in a message where a level comes from.
type levelOrigin string

const (
	fromHedge      levelOrigin = "the hedge's price"
	fromStated     levelOrigin = "the stated market"
	fromFeed       levelOrigin = "today's market"
	fromSettlement levelOrigin = "the previous settlement"
)

// How far the underlying may be from a level, in multiples of the move that the price interval allows for.
// A price is agreed against its hedge, a little before the screen is read, and at any distance from yesterday.
const (
	hedgeLeeway   = 0.25
	screenLeeway  = 0.75
	unknownLeeway = 1.1
)

// fairTerms are what the fair value's band needs of an expiry.
type fairTerms struct {
	// scale is the operator's factor on the band's width.
	scale float64
	// calm and wild are the least and the greatest factor on volatility. The least also takes out the time from the
	// previous settlement to today's close.
	calm, wild black76.Deviation
	// plainMove is the fraction that the underlying may move by where no margin parameter is known.
	plainMove float64
}

func (c *check) fairTermsOf(expiration *expiration) fairTerms {
	days := max(expiration.lastTradingDay-c.day, 0)
	sinceSettlement := c.day - refdata.PreviousExchangeDay(c.day)
	timeLeft := math.Sqrt(float64(days) / float64(days+sinceSettlement))
	scale := max(c.fraction(refdata.FairBandPercent), 0)
	return fairTerms{
		scale:     scale,
		calm:      black76.DeviationOf((1 - volatilityLeeway*scale) * timeLeft),
		wild:      black76.DeviationOf(1 + volatilityLeeway*scale),
		plainMove: c.fraction(refdata.OptionMovePercent),
	}
}

// fairLevel returns the best level known: the hedge's price where it is plausible, else the stated market,
// else the feed, else the previous settlement.
func (c *check) fairLevel(leg *contract, stressed bool) fairLevel {
	at := c.likelyLevel(leg)
	if !stressed {
		return at
	}
	at.stressed = true
	at.leeway *= stressLevel
	if at.origin != fromHedge && c.interval(leg).inputs.moves != (moves{}) {
		usualMove := c.usualMove(leg) * leg.profile.fair.scale
		at.leeway = max(at.leeway, c.distanceToDayRange(leg, at.move)+hedgeLeeway*usualMove)
	}
	return at
}

// Stress multiplies what the fair band allows for: the underlying's leeway, the least and the greatest volatility,
// and the move of one month against another. With no level known, FESX may then be 3.1 % off.
const (
	stressLevel = 1.7
	stressCalm  = 0.9
	stressWild  = 1.2
	stressRoll  = 1.5
)

func (c *check) likelyLevel(leg *contract) fairLevel {
	usualMove := c.usualMove(leg) * leg.profile.fair.scale
	hedged, found := c.levelOfHedge(leg)
	if found {
		return fairLevel{hedged, fromHedge, hedgeLeeway * usualMove, false}
	}
	best := c.bestLevel(leg)
	at := fairLevel{best.move, fromSettlement, unknownLeeway * usualMove, false}
	if at.to == 0 {
		interval := c.interval(leg)
		at.to = cmp.Or(interval.marginBase, interval.settledAt)
		at.from = at.to
	}
	switch best.source {
	case levelStated:
		at.origin = fromStated
	case levelFed:
		at.origin = fromFeed
	}
	if c.isRecentPrice(leg, best.source) {
		at.leeway = screenLeeway * usualMove
	} else if c.interval(leg).inputs.moves != (moves{}) {
		at.leeway = max(at.leeway, c.distanceToDayRange(leg, at.move))
	}
	return at
}

// usualMove is the fraction of its level that the price interval lets the underlying move by.
func (c *check) usualMove(leg *contract) float64 { return usualMoveOf(c.interval(leg), leg) }

func usualMoveOf(interval *interval, leg *contract) float64 {
	if interval.marginShare <= 0 || interval.marginBase <= 0 {
		return leg.profile.fair.plainMove
	}
	return float64(interval.marginShare) / float64(interval.marginBase)
}

// isRecentPrice reports whether the best level is a price of the last minutes, and not the middle of a range.
func (c *check) isRecentPrice(leg *contract, source levelSource) bool {
	switch source {
	case levelStated:
		return c.stated.Last.Valid
	case levelFed:
		latest := &c.levelsOf(leg).latest
		return latest.traded && (latest.at.IsZero() || feedTime(latest.at.Unix()).isCurrent(c.at))
	}
	return false
}

// distanceToDayRange is the fraction by which the further end of the day's range lies from the level.
func (c *check) distanceToDayRange(leg *contract, level move) float64 {
	day := c.interval(leg).inputs.moves
	now := black76.Float(level.to)
	closed := black76.Float(level.from)
	return max(day.up.applyFloat(closed)-now, now-day.down.applyFloat(closed)) / now
}

// levelOfHedge returns the level that the price of the hedge implies, in futures or in shares, if it is plausible.
func (c *check) levelOfHedge(option *contract) (hedged move, found bool) {
	basis := c.interval(option).basis
	if price, _ := c.sharePrice(); price != 0 {
		implied, plausible := c.levelFromShare(option, price)
		return implied.move, plausible
	}
	if c.trade.Hedge == nil {
		return hedged, false
	}
	future := &c.contracts[c.own]
	if !hedgesOption(future.product, option.product) || !basis.follows && basis.screen.future != future.expiration {
		return hedged, false
	}
	implied, plausible := c.levelFrom(future, c.trade.Hedge.Price)
	return implied.move, plausible
}
