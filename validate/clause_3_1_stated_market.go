package validate

import (
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// statedMarket lets the levels that a trade states stand in for the day's range of 3.1, as far as they are credible.
func statedMarket(c *check) {
	if c.Sent.Market == nil || c.ignoresMarket {
		return
	}
	stated := *c.Sent.Market
	fields := [...]string{"market.last", "market.day_high", "market.day_low"}
	levels := [...]*trade.NullPrice{&stated.Last, &stated.DayHigh, &stated.DayLow}
	for i, level := range levels {
		c.need(!level.Valid || pricing.AllPrices.Positive().Holds(level.Price), "", fields[i],
			"must be above 0 and have at most 10 digits before the point")
	}
	c.need(!stated.DayHigh.Valid || stated.DayHigh.Price >= stated.DayLow.Price, "market.", "day_high",
		"is below market.day_low")
	if c.Rejected() {
		return
	}
	screen, nearest, found := c.ScreenOf(&stated)
	if !found {
		expiry := stated.Expiry.String()
		c.Reject(trade.Reason{
			Code: trade.UnknownContract, Field: "market.expiry", Actual: expiry, Nearest: nearest.String(),
			Message: "the stated level is of " + expiry + ", and no such future is listed for " +
				c.Legs[0].Listed.Name(),
		})
		return
	}
	for i, level := range levels {
		if level.Valid && !c.isCredible(&screen, fields[i], level.Price) {
			*level = trade.NullPrice{}
		}
	}
	c.State(screen, stated)
}

// isCredible warns of a stated level that is implausible, or that a fresh feed has not seen.
func (c *check) isCredible(screen *pricing.Screen, field string, level trade.Price) bool {
	warning := trade.Reason{Code: trade.LevelNotUsed, Field: field}
	seen, fresh := c.Seen(screen, level)
	switch {
	case screen.Settlement <= 0:
		warning.Message = "no previous price of " + screen.Name + " is held"
	case screen.NeedsName:
		warning.Message = screen.Name + " does not follow the front month, so name its month with the level"
	case !c.Plausible(c.Legs[0].Contract, screen.Settlement).Holds(level):
		c.Assume(trade.AssumedPlausibleLevel, field, "3.1", "the stated level "+level.String()+" is not used: "+
			screen.Name+" settled at "+screen.Settlement.String()+", so it is taken for a slip")
		return false
	case fresh && !seen.Holds(level):
		warning.Bound = pricing.Ticks{{Step: screen.Tick}}.Round(seen.Clamp(level)).String()
		warning.Message = "by the feed, " + screen.Name + " has gone no further than " + warning.Bound + " today"
	default:
		return true
	}
	warning.Actual = level.String()
	warning.Message = "the stated level " + warning.Actual + " is not used: " + warning.Message
	c.Warn(warning)
	return false
}

// warnOfStatedMarket judges the trade once more without its market, to learn whether that decided anything.
func (c *check) warnOfStatedMarket() {
	screen, _ := c.Stated()
	if screen == nil {
		return
	}
	without := c.validator.newCheck(nil, c.Sent, c.Market, c.At)
	defer without.release()
	without.ignoresMarket = true
	without.run()
	if len(without.Verdict.Reasons) != len(c.Verdict.Reasons) {
		c.Verdict.Warn(trade.Reason{
			Code: trade.StatedMarket, Field: "market", Clause: "3.1",
			Message: "the verdict rests on the level that the trade states for " + screen.Name,
		})
	}
}
