package pricing

import (
	"cmp"
	"iter"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// statedMarket is what counts of the market that a trade states. It is about the first contract's underlying.
type statedMarket struct {
	given bool
	trade.Market
	screen Screen
}

func (m *statedMarket) traded() dayRange {
	return dayRange{m.DayLow, m.DayHigh}.with(dayRange{m.Last, m.Last})
}

// State widens the legs' intervals by the levels of a screen, for this trade alone.
func (t *Trade) State(screen Screen, market trade.Market) {
	t.stated = statedMarket{true, market, screen}
	for i := range t.Legs {
		leg := &t.Legs[i]
		inputs := leg.fed.inputs
		inputs.stated = t.statedLevels(leg.Contract).moves
		if inputs.stated == (moves{}) || leg.Signed {
			continue
		}
		inputs.moves.widen(inputs.stated)
		leg.Interval = new(newInterval(leg.fed.basis, inputs))
		leg.Interval.Model = leg.fed.Model
		var own dayRange
		if screen.shows(leg.Listed.Product, leg.expiry) {
			own = t.stated.traded()
		}
		t.workOut(leg.Interval, leg.Contract, own)
	}
}

// Stated returns the screen that the trade's market is about, and what that has reached by it.
// The screen is nil if no market was stated.
func (t *Trade) Stated() (*Screen, Span) {
	if !t.stated.given {
		return nil, noPrices
	}
	return &t.stated.screen, t.stated.traded().widen(only(t.stated.screen.Settlement))
}

// statedLevels is what the trade's market says of one of its contracts.
func (t *Trade) statedLevels(c *Contract) (levels dayLevels) {
	first, stated, b := &t.Legs[0], &t.stated, c.fed.basis
	follows := c.Follows && (first.Follows || first.Signed) &&
		c.Product.UnderlyingSymbol == first.Product.UnderlyingSymbol
	if !follows && !stated.screen.is(&b.screen) {
		return levels
	}
	levels.take(time.Time{}, stated.traded(), stated.Last, Move{From: stated.screen.Settlement, inPoints: b.inPoints})
	// A last price alone does not say where else the day has been.
	if !stated.DayLow.Valid {
		levels.heard[Down] = NeverFed
	}
	if !stated.DayHigh.Valid {
		levels.heard[Up] = NeverFed
	}
	return levels
}

// Seen returns where the feed has seen a screen of the first contract today, and whether it is fresh at the end
// that lies towards a price.
func (t *Trade) Seen(screen *Screen, toward trade.Price) (seen Span, fresh bool) {
	fed := t.levelsOf(t.Legs[0].Contract)
	seen = fed.moves.apply(screen.Settlement)
	return seen, fed.live[Toward(toward > seen.High)].IsCurrent(t.At)
}

// ScreenOf returns what a stated market is about. Unless it names a future, that is the front month or the share;
// or one of the trade's own futures, if the level lies nearer to that.
// If it names one that is not listed, listed is the nearest expiry that is, or 0.
func (t *Trade) ScreenOf(market *trade.Market) (screen Screen, listed trade.Expiry, found bool) {
	if market.Expiry != 0 {
		return t.namedScreen(market.Expiry)
	}
	first, level := t.Legs[0].Contract, market.Last.Price
	if !market.Last.Valid {
		level = (cmp.Or(market.DayLow, market.DayHigh).Price + cmp.Or(market.DayHigh, market.DayLow).Price) / 2
	}
	latest := t.levelsOf(first).latest
	distance := func(s *Screen) trade.Price { return Abs(level - latest.Apply(s.Settlement)) }
	nearest := first.fed.basis.screenAt(t.At)
	for other := range t.ownScreens(first) {
		if distance(other) < distance(nearest) {
			nearest = other
		}
	}
	return *nearest, 0, true
}

// screenToward returns the screen that a level far out on one side would be taken for.
func (t *Trade) screenToward(c *Contract, side Direction) *Screen {
	furthest := c.fed.basis.screenAt(t.At)
	for other := range t.ownScreens(c) {
		if (other.Settlement-furthest.Settlement)*side.sign() > 0 {
			furthest = other
		}
	}
	return furthest
}

// ownScreens yields the trade's own futures on the contract's underlying that a level can be told apart by:
// every month of a rate, and other months that stand further from the front than a day usually moves it.
func (t *Trade) ownScreens(c *Contract) iter.Seq[*Screen] {
	return func(yield func(*Screen) bool) {
		front := c.fed.basis.screenAt(t.At)
		for i := range t.Legs {
			own := &t.Legs[i].fed.basis.ownScreen
			if own.Settlement <= 0 || !c.MovesWith(t.Legs[i].Contract) || front.is(own) {
				continue
			}
			gap := float64(Abs(own.Settlement-front.Settlement)) / float64(front.Settlement)
			if (c.fed.basis.inPoints || gap > c.UsualMove()) && !yield(own) {
				return
			}
		}
	}
}

// namedScreen returns the future of that expiry on the first contract's underlying.
func (t *Trade) namedScreen(expiry trade.Expiry) (screen Screen, listed trade.Expiry, found bool) {
	first := &t.Legs[0]
	futures := first.Product.futures()
	if futures == nil {
		return screen, 0, false
	}
	future := futures.live(expiry)
	if future == nil {
		return screen, futures.NearestExpiry(expiry.Date()), false
	}
	screen = futures.screenOf(future)
	if own := &first.fed.basis.screen; !futures.terms.Follows && !screen.is(own) && t.OwnCount == 1 {
		screen = *own
		screen.NeedsName = true
	}
	return screen, expiry, true
}
