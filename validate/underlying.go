package validate

import (
	"cmp"
	"sync/atomic"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// underlying joins the products that one level moves: an index's futures, minis and options, or a share's.
type underlying struct {
	products []*product
	// sources are the front futures, and each product's price of the underlying.
	sources []source
	// inPoints is set for rates.
	inPoints bool
	today    levelsCache
}

// followsFront reports whether a future of the class moves with its front month.
func followsFront(class trade.Class) bool {
	switch class {
	case trade.VolatilityFuture, trade.VarianceFuture, trade.IndexDividendFuture, trade.StockDividendFuture:
		return false
	}
	return !class.HasBand()
}

func movesInPoints(class trade.Class) bool {
	switch class {
	case trade.BondFuture, trade.MoneyMarketFuture, trade.SwapFuture, trade.BondOption:
		return true
	}
	return false
}

// isOnShare reports whether a screen shows the share for the class, and not a front future.
func isOnShare(class trade.Class) bool {
	return class == trade.StockFuture || class == trade.StockOption || class == trade.ETFFuture
}

func (c *check) sameUnderlying(a, b *product) bool { return a.UnderlyingSymbol == b.UnderlyingSymbol }

// underlyingOf is kept with the first of its products, so that they share it.
func (v *Validator) underlyingOf(p *product) *underlying {
	codes := v.snapshot.OnUnderlying(p.UnderlyingSymbol, p.Day)
	if len(codes) == 0 {
		codes = []trade.ProductCode{p.Code}
	}
	first := v.product(codes[0], p.Day)
	if first.shared.Load() == nil {
		first.shared.CompareAndSwap(nil, v.newUnderlying(codes, p.Day))
	}
	return first.shared.Load()
}

func (v *Validator) newUnderlying(codes []trade.ProductCode, day trade.Date) *underlying {
	u := new(underlying)
	for _, code := range codes {
		p := v.product(code, day)
		if p.follows || p.Class.HasBand() {
			u.products = append(u.products, p)
			u.today.watch.Add(p.Code)
			u.inPoints = u.inPoints || movesInPoints(p.Class)
		}
	}
	for _, p := range u.products {
		spot := u.spot(p)
		alone := refdata.Series{Contract: trade.Contract{Product: p.Code}}
		u.sources = append(u.sources, source{series: alone, spot: spot})
		if p.option || !p.follows {
			continue
		}
		for _, front := range p.fronts() {
			u.sources = append(u.sources, newSource(front, spot))
		}
	}
	return u
}

// spot is where the underlying closed, in the product's own currency. It is 0 if nothing tells.
// The front future's settlement stands in last, since a dividend may lie between the two.
func (u *underlying) spot(p *product) trade.Price {
	spot := p.frontUnderlyingPrice()
	for _, other := range u.products {
		if other.Currency == p.Currency && !u.inPoints {
			spot = cmp.Or(spot, other.frontUnderlyingPrice())
		}
	}
	spot = cmp.Or(spot, p.frontSettlement())
	for _, other := range u.products {
		if other.Code == p.Future {
			spot = cmp.Or(spot, other.frontSettlement())
		}
	}
	return spot
}

func (u *underlying) levels(market *refdata.Market, day trade.Date) *dayLevels {
	generation := market.GenerationOf(&u.today.watch, day)
	cached := u.today.held.Load()
	if cached == nil || cached.generation != generation {
		cached = &cachedLevels{generation: generation}
		for i := range u.sources {
			u.sources[i].tell(&cached.dayLevels, market, day, u.inPoints)
		}
		u.today.held.Store(cached)
	}
	return &cached.dayLevels
}

// source is a future, or a product alone, whose fed figures tell where an underlying is.
type source struct {
	series refdata.Series
	// listed is the range in the reference data, if it has one.
	listed *refdata.Update
	spot   trade.Price
}

func newSource(future *expiration, spot trade.Price) source {
	s := source{series: future.listed.Series(0), spot: spot}
	listed := (*refdata.Market)(nil).Range(&s.series, 0)
	if listed.HasRange() {
		s.listed = &listed
	}
	return s
}

func (s *source) tell(today *dayLevels, market *refdata.Market, date trade.Date, inPoints bool) {
	day := market.Fed(&s.series.Contract, date)
	if day != nil && s.listed != nil {
		day = new(market.Range(&s.series, date))
	}
	day = cmp.Or(day, s.listed)
	if day != nil {
		today.takeUnderlying(day, s.spot, inPoints)
		today.takeRange(day, s.series.Settlement.Value, inPoints)
	}
}

// levelsCache keeps the day's levels for as long as the products that they were read from are not fed.
type levelsCache struct {
	held  atomic.Pointer[cachedLevels]
	watch levels.Watch
}

type cachedLevels struct {
	generation uint64
	dayLevels
}
