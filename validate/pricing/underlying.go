package pricing

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// underlying joins the products that one level moves: an index's futures, minis and options, or a share's.
type underlying struct {
	products []*Product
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

// findUnderlying keeps it with the first of its products, so that they share it.
func (p *Product) findUnderlying() *underlying {
	codes := p.book.Snapshot.OnUnderlying(p.UnderlyingSymbol, p.Day)
	if len(codes) == 0 {
		codes = []trade.ProductCode{p.Code}
	}
	first := p.book.Product(codes[0], p.Day)
	if first.shared.Load() == nil {
		first.shared.CompareAndSwap(nil, p.book.newUnderlying(codes, p.Day))
	}
	return first.shared.Load()
}

func (b *Book) newUnderlying(codes []trade.ProductCode, day trade.Date) *underlying {
	u := new(underlying)
	for _, code := range codes {
		p := b.Product(code, day)
		if p.terms.Follows || p.terms.Signed {
			u.products = append(u.products, p)
			u.today.watch.Add(p.Code)
			u.inPoints = u.inPoints || movesInPoints(p.Class)
		}
	}
	for _, p := range u.products {
		spot := u.spot(p)
		alone := refdata.Series{Contract: trade.Contract{Product: p.Code}}
		u.sources = append(u.sources, source{series: alone, spot: spot})
		if p.terms.Option || !p.terms.Follows {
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
func (u *underlying) spot(p *Product) trade.Price {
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
	return u.today.get(market, day, func(today *dayLevels) {
		for i := range u.sources {
			u.sources[i].tell(today, market, day, u.inPoints)
		}
	})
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
	if day == nil {
		return
	}
	today.takeUnderlying(day, s.spot, inPoints)
	if s.series.Settlement.Value > 0 && day.HasRange() {
		today.take(day.AsOf, rangeOf(day), day.Last, Move{From: s.series.Settlement.Value, inPoints: inPoints})
	}
}
