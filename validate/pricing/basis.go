package pricing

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
	screen, nextScreen Screen
	// ownScreen is the expiry's own future, if a broker might watch that instead.
	ownScreen Screen
	// forward is an option expiry's.
	forward forward
}

// Screen is a price by which people know where an underlying stands: a future, or the share.
type Screen struct {
	Name string
	// Settlement is 0 if it is unknown.
	Settlement, Tick trade.Price
	// NeedsName is set if a level is taken for this price only where the trade names its expiry.
	NeedsName bool
	// product and future are empty for a share.
	product trade.ProductCode
	future  *expiration
}

// shareTick is fine enough to name a share's price in a sentence.
const shareTick = trade.One / 100

func (p *Product) basisOf(e *expiration) *basis {
	if e.basis.Load() == nil {
		e.basis.CompareAndSwap(nil, p.newBasis(e))
	}
	return e.basis.Load()
}

func (p *Product) newBasis(e *expiration) *basis {
	u, follows := p.underlying(), p.terms.Follows
	b := &basis{underlying: u, follows: follows, inPoints: follows && u.inPoints, spot: u.spot(p)}
	b.today.watch = u.today.watch
	b.today.watch.Add(p.Code)
	var futures *Product
	var future *expiration
	switch {
	case p.terms.Signed:
	case !p.terms.Option:
		futures, future = p, e
	case p.futures() != nil:
		futures = p.futures()
		_, future = futures.neighbours(e.lastTradingDay)
	}
	if future != nil {
		b.future = new(newSource(future, 0))
		b.today.watch.Add(futures.Code)
		if follows {
			b.future.spot = u.spot(futures)
		}
	}
	if p.terms.Option {
		b.spot = cmp.Or(e.underlyingPrice(), b.futureSettlement(), b.spot)
		b.forward = p.forwardOf(e, b, future)
	}
	b.chooseScreens(p, futures, future)
	return b
}

func (b *basis) futureSettlement() trade.Price {
	if b.future == nil {
		return 0
	}
	return b.future.series.Settlement.Value
}

func (b *basis) chooseScreens(p, futures *Product, future *expiration) {
	b.screen = Screen{Name: "the underlying of " + string(p.Code), Settlement: b.spot, Tick: shareTick}
	onShare := p.Class == trade.StockFuture || p.Class == trade.StockOption || p.Class == trade.ETFFuture
	if futures == nil || b.follows && onShare {
		return
	}
	fronts := futures.fronts()
	switch {
	case !b.follows && future != nil:
		b.screen = futures.screenOf(future)
		b.screen.NeedsName = len(fronts) == 0 || future != fronts[0]
	case !b.follows:
		b.screen.NeedsName = true
	case futures.frontSettlement() > 0:
		b.screen = futures.screenOf(fronts[0])
		b.screen.Name = string(futures.Code)
		if len(fronts) > 1 {
			b.nextScreen = futures.screenOf(fronts[1])
			b.nextScreen.Name = b.screen.Name
		}
		if future != nil && (b.inPoints || !p.terms.Option) {
			b.ownScreen = futures.screenOf(future)
		}
	case b.futureSettlement() > 0:
		b.screen = futures.screenOf(future)
	}
}

func (p *Product) screenOf(future *expiration) Screen {
	s := Screen{
		Name: string(p.Code) + " " + future.listed.Expiry.String(), product: p.Code, future: future,
		Settlement: future.listed.Series(0).Settlement.Value, Tick: shareTick,
	}
	ticks := p.profile(future, Block, Outright).Ticks
	if len(ticks) > 0 {
		s.Tick = ticks[0].Step
	}
	return s
}

// shows compares by name, since a product that was pushed out of memory is built anew.
func (s *Screen) shows(product trade.ProductCode, future *expiration) bool {
	if s.future == nil || future == nil || future.listed == nil {
		return false
	}
	return s.product == product && s.future.lastTradingDay == future.lastTradingDay
}

func (s *Screen) is(other *Screen) bool { return s.shows(other.product, other.future) }

func (b *basis) screenAt(at time.Time) *Screen {
	if b.nextScreen.Settlement > 0 && !at.Before(b.screen.future.closes.Time) {
		return &b.nextScreen
	}
	return &b.screen
}

// levels returns what the day's figures say of the underlying, and of the expiry's own future.
func (b *basis) levels(market *refdata.Market, day trade.Date) *dayLevels {
	return b.today.get(market, day, func(today *dayLevels) {
		shared := b.underlying.levels(market, day)
		today.underlying = shared.underlying
		if b.follows {
			*today = *shared
		}
		if b.future != nil {
			b.future.tell(today, market, day, b.inPoints)
		}
	})
}
