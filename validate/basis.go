package validate

import (
	"cmp"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// basis is what the prices of one expiry stand on. It comes from the reference data alone.
type basis struct {
	// today watches every product that the expiry's intervals read.
	today      levelsCache
	underlying *underlying
	// follows is false where the underlying's level says nothing of the expiry, as for dividends or volatility.
	follows, inPoints bool
	// future is the contract itself, or the first future that outlives an option. It is nil if there is none.
	future *source
	// spot is where the underlying closed, or 0.
	spot trade.Price
	// screen is what a broker watches. After the front future's last close, nextScreen takes its place.
	screen, nextScreen screen
	// ownScreen is the expiry's own future, if a broker might watch that instead.
	ownScreen screen
	// forward is an option expiry's.
	forward forward
}

// screen is the price by which people know where an underlying stands: its front future, or the share.
type screen struct {
	name string
	// future is nil for a share.
	future *expiration
	// settlement is 0 if it is unknown.
	settlement, tick trade.Price
	// stated is set if a trade's market is about this price.
	stated bool
}

func (c *check) basis(p *product, e *expiration) *basis {
	if e.basis.Load() == nil {
		e.basis.CompareAndSwap(nil, c.newBasis(p, e))
	}
	return e.basis.Load()
}

func (c *check) newBasis(p *product, e *expiration) *basis {
	u := p.underlying()
	b := &basis{underlying: u, follows: p.follows, inPoints: p.follows && u.inPoints, spot: u.spot(p)}
	b.today.watch = u.today.watch
	b.today.watch.Add(p.Code)
	futures, future := p, e
	if p.option {
		futures, future = c.futureOf(p, e)
	}
	if future != nil && !futures.signed {
		b.future = new(newSource(future, 0))
		b.today.watch.Add(futures.Code)
		if b.follows {
			b.future.spot = u.spot(futures)
		}
	}
	if p.option {
		b.spot = cmp.Or(e.underlyingPrice(), b.futureSettlement(), b.spot)
		b.forward = c.forwardOf(p, e, b, future)
	}
	b.chooseScreen(p, futures, future)
	return b
}

// futureOf returns the option's futures product, and the first of its expiries that outlives the option.
// Either may be nil.
func (c *check) futureOf(option *product, e *expiration) (*product, *expiration) {
	futures := c.validator.product(option.Future, c.day)
	if futures == nil || futures.option {
		return nil, nil
	}
	_, after := futures.neighbours(e.lastTradingDay)
	return futures, after
}

func (b *basis) futureSettlement() trade.Price {
	if b.future == nil {
		return 0
	}
	return b.future.series.Settlement.Value
}

// shareTick is fine enough to name a share's price in a sentence.
const shareTick = trade.One / 100

func (b *basis) chooseScreen(p, futures *product, future *expiration) {
	b.screen = screen{name: "the underlying of " + string(p.Code), settlement: b.spot, tick: shareTick, stated: true}
	if futures == nil || futures.signed || b.follows && isOnShare(p.Class) {
		return
	}
	fronts := futures.fronts()
	switch {
	case !b.follows && future != nil:
		b.screen = screenOf(futures, future, string(futures.Code)+" "+future.listed.Expiry.String())
		b.screen.stated = len(fronts) > 0 && future == fronts[0]
	case !b.follows:
		b.screen.stated = false
	case futures.frontSettlement() > 0:
		b.screen = screenOf(futures, fronts[0], string(futures.Code))
		if future != nil && (b.inPoints || !p.option) {
			b.ownScreen = screenOf(futures, future, string(futures.Code)+" "+future.listed.Expiry.String())
		}
		if len(fronts) > 1 {
			b.nextScreen = screenOf(futures, fronts[1], string(futures.Code))
		}
	case b.futureSettlement() > 0:
		b.screen = screenOf(futures, future, string(futures.Code)+" "+future.listed.Expiry.String())
	}
}

func screenOf(futures *product, future *expiration, name string) screen {
	s := screen{name: name, future: future, settlement: future.listed.Series(0).Settlement.Value, stated: true}
	s.tick = shareTick
	ticks := futures.Profile(trade.Block, refdata.Outright, future.tier).Ticks
	if len(ticks) > 0 {
		s.tick = ticks[0].Step
	}
	return s
}

// shows compares by name, since a product that was pushed out of memory is built anew.
func (s *screen) shows(future *expiration) bool {
	if s.future == nil || future == nil || future.listed == nil {
		return false
	}
	return s.future.terms.code == future.terms.code && s.future.lastTradingDay == future.lastTradingDay
}

func (b *basis) screenAt(at time.Time) *screen {
	if b.nextScreen.settlement > 0 && !at.Before(b.screen.future.terms.closes) {
		return &b.nextScreen
	}
	return &b.screen
}

// levels returns what the day's figures say of the underlying, and of the expiry's own future.
func (b *basis) levels(market *refdata.Market, day trade.Date) *dayLevels {
	generation := market.GenerationOf(&b.today.watch, day)
	cached := b.today.held.Load()
	if cached != nil && cached.generation == generation {
		return &cached.dayLevels
	}
	shared := b.underlying.levels(market, day)
	cached = &cachedLevels{generation: generation}
	cached.underlying = shared.underlying
	if b.follows {
		cached.dayLevels = *shared
	}
	if b.future != nil {
		b.future.tell(&cached.dayLevels, market, day, b.inPoints)
	}
	b.today.held.Store(cached)
	return &cached.dayLevels
}

// appendFed appends what levels reads of the market.
func (b *basis) appendFed(fed []refdata.Update, market *refdata.Market, day trade.Date) []refdata.Update {
	for i := range b.underlying.sources {
		fed = appendFed(fed, market, &b.underlying.sources[i].series.Contract, day)
	}
	if b.future != nil {
		fed = appendFed(fed, market, &b.future.series.Contract, day)
	}
	return fed
}

// appendFed appends a contract's updates, unless they are there already.
func appendFed(
	fed []refdata.Update, market *refdata.Market, contract *trade.Contract, day trade.Date,
) []refdata.Update {
	update := market.Fed(contract, day)
	if update == nil {
		return fed
	}
	for i := range fed {
		if fed[i].Contract == update.Contract {
			return fed
		}
	}
	return market.AppendUpdates(fed, contract, day)
}
