package validate

import (
	"cmp"
	"iter"
	"sync"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// statedMarket tests the market that a trade states, and warns of a figure that it will not use.
func statedMarket(c *check) {
	if c.stated == nil {
		return
	}
	stated := *c.stated
	c.stated = nil
	figures := [...]struct {
		field string
		price *trade.NullPrice
	}{{"market.last", &stated.Last}, {"market.day_high", &stated.DayHigh}, {"market.day_low", &stated.DayLow}}
	for _, figure := range figures {
		if figure.price.Valid && (figure.price.Price <= 0 || figure.price.Price > trade.MaxPrice) {
			c.malformed(figure.field, "must be above 0 and have at most 10 digits before the point")
			return
		}
	}
	if stated.DayHigh.Valid && stated.DayLow.Valid && stated.DayHigh.Price < stated.DayLow.Price {
		c.malformed("market.day_high", "is below market.day_low")
		return
	}
	first := &c.contracts[0]
	screen, found := c.screenOfStated(&stated)
	if !found {
		return
	}
	for _, figure := range figures {
		if figure.price.Valid && !c.isUsable(first, &screen, figure.field, figure.price.Price) {
			*figure.price = trade.NullPrice{}
		}
	}
	c.statedScreen = screen
	c.statedFigures = stated
	c.stated = &c.statedFigures
	if c.explaining {
		reached := c.statedRange().widen(span{screen.settlement, screen.settlement})
		c.notef("%s settled at %s, and by the trade has reached %s to %s",
			screen.name, screen.settlement, reached.low, reached.high)
	}
}

// isUsable warns of a stated figure that is implausible, or that a fresh feed has not seen.
func (c *check) isUsable(first *contract, screen *screen, field string, price trade.Price) bool {
	notUsed := "the stated level " + price.String() + " is not used: "
	if screen.settlement <= 0 || !screen.stated {
		why := "no previous price of " + screen.name + " is held"
		if screen.settlement > 0 {
			why = screen.name + " does not follow the front month, so name its month with the level"
		}
		c.warn(&trade.Reason{Code: trade.LevelNotUsed, Field: field, Actual: price.String(), Message: notUsed + why})
		return false
	}
	if !c.plausibleLevels(first, screen.settlement).holds(price) {
		c.assume(trade.AssumedPlausibleLevel, field, "3.1",
			notUsed+screen.name+" settled at "+screen.settlement.String()+", so it is taken for a slip")
		return false
	}
	fed := c.levelsOf(first)
	seen := fed.moves.apply(screen.settlement)
	if seen.holds(price) || !fed.live[directionOf(price > seen.high)].isCurrent(c.at) {
		return true
	}
	furthest := ticks{{Step: screen.tick}}.round(seen.clamp(price)).String()
	c.warn(&trade.Reason{
		Code: trade.LevelNotUsed, Field: field, Actual: price.String(), Bound: furthest,
		Message: notUsed + "by the feed, " + screen.name + " has gone no further than " + furthest + " today",
	})
	return false
}

// screenOfStated returns what a stated market is about. Unless it names a future, that is the front month or the
// share; or one of the trade's own futures, if the level lies nearer to that.
func (c *check) screenOfStated(stated *trade.Market) (screen, bool) {
	first := &c.contracts[0]
	if stated.Expiry != 0 {
		return c.namedScreen(first, stated.Expiry)
	}
	nearest := c.fedInterval(first).basis.screenAt(c.at)
	level := stated.Last
	if !level.Valid {
		low, high := cmp.Or(stated.DayLow, stated.DayHigh), cmp.Or(stated.DayHigh, stated.DayLow)
		level.Price = (low.Price + high.Price) / 2
	}
	latest := c.levelsOf(first).latest
	distance := func(s *screen) trade.Price { return abs(level.Price - latest.apply(s.settlement)) }
	for other := range c.ownScreens(first) {
		if distance(other) < distance(nearest) {
			nearest = other
		}
	}
	return *nearest, true
}

// ownScreens yields the trade's own futures on the contract's underlying that a level can be told apart by:
// every month of a rate, and other months that stand further from the front than a day usually moves it.
func (c *check) ownScreens(mover *contract) iter.Seq[*screen] {
	return func(yield func(*screen) bool) {
		in := c.fedInterval(mover)
		front := in.basis.screenAt(c.at)
		for i := range c.contracts {
			own := &c.fedInterval(&c.contracts[i]).basis.ownScreen
			if own.settlement <= 0 || !movesTogether(mover, &c.contracts[i]) || front.shows(own.future) {
				continue
			}
			gap := float64(abs(own.settlement-front.settlement)) / float64(front.settlement)
			if (in.basis.inPoints || gap > usualMoveOf(in, mover)) && !yield(own) {
				return
			}
		}
	}
}

// screenToward returns the screen that a level far out on one side would be taken for.
func (c *check) screenToward(mover *contract, side direction) *screen {
	furthest := c.fedInterval(mover).basis.screenAt(c.at)
	for other := range c.ownScreens(mover) {
		if (other.settlement-furthest.settlement)*side.sign() > 0 {
			furthest = other
		}
	}
	return furthest
}

// namedScreen rejects the trade unless the contract's underlying has a future of that expiry.
func (c *check) namedScreen(first *contract, expiry trade.Expiry) (screen, bool) {
	futures := first.product
	if futures.option || futures.signed {
		futures = c.validator.product(futures.Future, c.day)
	}
	reason := trade.Reason{
		Code: trade.UnknownContract, Field: "market.expiry", Actual: expiry.String(),
		Message: "the stated level is of " + expiry.String() + ", and no such future is listed for " + first.label(),
	}
	if futures == nil || futures.option || futures.signed {
		c.reject(reason)
		return screen{}, false
	}
	at, listed := futures.Expiration(expiry)
	if !listed || futures.Expirations[at].Expired() {
		reason.Nearest = futures.nearestExpiry(expiry.Date()).String()
		c.reject(reason)
		return screen{}, false
	}
	future := &futures.expirations[at]
	named := screenOf(futures, future, string(futures.Code)+" "+future.listed.Expiry.String())
	if b := c.fedInterval(first).basis; !futures.follows && !named.shows(b.screen.future) && c.own == 1 {
		named = b.screen
		named.stated = false
	}
	return named, true
}

func (c *check) statedRange() dayRange {
	return dayRange{c.stated.DayLow, c.stated.DayHigh}.with(dayRange{c.stated.Last, c.stated.Last})
}

// statedLevels is what the trade's market says of one of its contracts. It is about the first contract's underlying.
func (c *check) statedLevels(contract *contract) (levels dayLevels) {
	first := c.fedInterval(&c.contracts[0]).basis
	b := c.fedInterval(contract).basis
	screen := &c.statedScreen
	follows := b.follows && (first.follows || c.contracts[0].product.signed) &&
		c.sameUnderlying(contract.product, c.contracts[0].product)
	if !follows && !screen.shows(b.screen.future) {
		return levels
	}
	from := move{from: screen.settlement, inPoints: b.inPoints}
	levels.take(new(refdata.Update), c.statedRange(), c.stated.Last, from)
	// A last price alone does not say where else the day has been.
	if !c.stated.DayLow.Valid {
		levels.fed[down] = neverFed
	}
	if !c.stated.DayHigh.Valid {
		levels.fed[up] = neverFed
	}
	return levels
}

// statedInterval widens a contract's interval by the trade's market, for this trade alone.
func (c *check) statedInterval(contract *contract, fed *interval) *interval {
	inputs := fed.inputs
	inputs.stated = c.statedLevels(contract).moves
	if inputs.stated == (moves{}) || contract.product.signed {
		return fed
	}
	inputs.moves.widen(inputs.stated)
	in := new(newInterval(fed.basis, inputs))
	in.model = fed.model
	var own dayRange
	if c.statedScreen.shows(contract.expiration) {
		own = c.statedRange()
	}
	if c.explaining {
		c.notef("again, with the stated market:")
	}
	c.workOut(in, contract, own)
	return in
}

var spareVerdicts = sync.Pool{New: func() any { return new(trade.Verdict) }}

// warnOfStatedMarket judges the trade once more without its market, to learn whether that decided anything.
func (c *check) warnOfStatedMarket() {
	verdict := spareVerdicts.Get().(*trade.Verdict)
	defer spareVerdicts.Put(verdict)
	c.validator.begin(verdict, "")
	without := c.validator.newCheck(verdict, c.trade, c.market, c.at)
	without.stated = nil
	without.run()
	without.release()
	if len(verdict.Reasons) != len(c.verdict.Reasons) {
		c.verdict.Warn(trade.Reason{
			Code: trade.StatedMarket, Field: "market", Clause: "3.1",
			Message: "the verdict rests on the level that the trade states for " + c.statedScreen.name,
		})
	}
}
