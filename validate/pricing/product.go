package pricing

import (
	"cmp"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// Product is a product on one day, with what has been worked out about it so far.
type Product struct {
	*refdata.Product
	// Outermost returns the last trading day of the longest listed expiry, and the highest listed strike.
	Outermost func() (trade.Date, trade.Price)

	book        *Book
	terms       Terms
	expirations []expiration
	underlying  func() *underlying
	// shared is the underlying, in the first of its products.
	shared atomic.Pointer[underlying]
}

// Terms are what every check reads of a product. Each of its contracts has a copy, so that they lie side by side.
type Terms struct {
	Class trade.Class
	// Opens and Closes are the ends of the window; a contract's own closes earlier on its last day.
	Opens, Closes  time.Time
	MaxQuantity    trade.Quantity
	Closed, Option bool
	// Signed products may trade at zero or below.
	Signed bool
	// Follows is set if every expiry moves with the front month and the underlying.
	Follows    bool
	Parameters *Parameters
	// InstrumentTypes are those that T7 gives the product, or else the usual ones of its class.
	InstrumentTypes strategies.Types
	// The warnings that an accepted trade may carry are worded once. Each is empty where it does not apply.
	assumedMargin, assumedAddOn string
	// DatedBand says that the band of a total return future may be old.
	DatedBand string
}

// expiration is one expiry of a product on one day.
type expiration struct {
	// listed is nil for a flexible contract.
	listed         *refdata.Expiration
	lastTradingDay trade.Date
	tier           int
	closes         refdata.Moment
	profiles       [kinds][instruments]atomic.Pointer[Profile]
	basis          atomic.Pointer[basis]
}

func (b *Book) newProduct(found *refdata.Product) *Product {
	p := &Product{Product: found, book: b, terms: b.termsOf(found)}
	p.Outermost = sync.OnceValues(p.outermost)
	p.underlying = sync.OnceValue(p.findUnderlying)
	p.expirations = make([]expiration, len(found.Expirations))
	for i := range found.Expirations {
		listed := &found.Expirations[i]
		p.expirations[i] = expiration{
			listed: listed, lastTradingDay: listed.LastTradingDay, tier: listed.Index,
			closes: withFixedZone(p.ClosesFor(listed.Expiry, listed.LastTradingDay)),
		}
	}
	return p
}

func (b *Book) termsOf(p *refdata.Product) Terms {
	code := string(p.Code)
	t := Terms{
		Class: p.Class, Opens: p.Opens.Time, MaxQuantity: p.MaxQuantity, Closed: p.ClosedFor != "",
		Option: p.Class.IsOption(), Signed: p.Class.HasBand(), Follows: followsFront(p.Class),
		Parameters:      b.parametersOf(p.Day),
		InstrumentTypes: cmp.Or(p.InstrumentTypes, strategies.UsualTypes(p.Code, p.Class)),
		assumedMargin:   "the margin parameter of " + code + " is assumed",
	}
	if t.Option {
		future, known := b.Snapshot.Product(p.Future, p.Day)
		t.Follows = !known || followsFront(future.Class)
	}
	switch {
	case p.AddOn.Mark != trade.Assumed:
	case p.AddOn.Points != 0:
		t.assumedAddOn = "the " + p.AddOn.Points.String() + " points that widen the interval of " + code +
			" are assumed"
	default:
		t.assumedAddOn = "the add-on of " + p.AddOn.Percent.String() + " % for " + code + " is assumed"
	}
	if t.Signed && p.AddOn.Dated(p.Day) {
		t.DatedBand = dated("the band of "+p.AddOn.Points.String()+" for "+code, p.AddOn.Origin)
	}
	return t
}

func dated(figure string, origin refdata.Origin) string {
	if origin.Confirmed == 0 {
		return figure + " has no date and may be old" + Cite(origin.Source)
	}
	return figure + " was last confirmed on " + origin.Confirmed.String() + Cite(origin.Source)
}

// Cite returns a figure's source for the end of a sentence.
func Cite(source string) string {
	if source == "" {
		return ""
	}
	return " (" + source + ")"
}

// withFixedZone spares each verdict that prints the moment a walk through Frankfurt's zone rules.
func withFixedZone(m refdata.Moment) refdata.Moment {
	_, offset := m.Time.Zone()
	m.Time = m.Time.In(time.FixedZone("", offset))
	return m
}

func (p *Product) outermost() (last trade.Date, highest trade.Price) {
	for i := range p.Expirations {
		e := &p.Expirations[i]
		if e.Expired() {
			continue
		}
		last = e.LastTradingDay
		for j := range e.Len() {
			highest = max(highest, e.Contract(j).Strike)
		}
	}
	return last, highest
}

// NearestExpiry returns the live expiry whose last trading day is nearest, or 0.
func (p *Product) NearestExpiry(day trade.Date) (nearest trade.Expiry) {
	var least trade.Date
	for i := range p.Expirations {
		e := &p.Expirations[i]
		gap := max(e.LastTradingDay-day, day-e.LastTradingDay)
		if !e.Expired() && (nearest == 0 || gap < least) {
			nearest = e.Expiry
			least = gap
		}
	}
	return nearest
}

// VolaPair returns the listed pair of an option with the future.
func (p *Product) VolaPair(future trade.ProductCode) (refdata.VolaFuture, bool) {
	for _, pair := range p.VolaFutures {
		if pair.Code == future {
			return pair, true
		}
	}
	return refdata.VolaFuture{}, false
}

// UsualHedge returns the future that an option is usually hedged with, if one is known.
func (p *Product) UsualHedge() trade.ProductCode {
	if len(p.VolaFutures) > 0 {
		return p.VolaFutures[0].Code
	}
	return p.Future
}

// Hedges reports whether the future is known to move with the option's underlying.
func (p *Product) Hedges(option *Product) bool {
	if p.Code == option.Future || p.UnderlyingSymbol == option.UnderlyingSymbol && !p.terms.Signed {
		return true
	}
	_, paired := option.VolaPair(p.Code)
	return paired
}

// futures returns the product itself, or the future of an option or of a spread. It may be nil.
func (p *Product) futures() *Product {
	if !p.terms.Option && !p.terms.Signed {
		return p
	}
	futures := p.book.Product(p.Future, p.Day)
	if futures == nil || futures.terms.Option || futures.terms.Signed {
		return nil
	}
	return futures
}

// live returns the expiry, or nil if it is not listed or has expired.
func (p *Product) live(expiry trade.Expiry) *expiration {
	at, listed := p.Expiration(expiry)
	if !listed || p.Expirations[at].Expired() {
		return nil
	}
	return &p.expirations[at]
}

// neighbours returns the live expiries before a day and on or after it; either may be nil.
func (p *Product) neighbours(day trade.Date) (before, after *expiration) {
	for i := range p.expirations {
		e := &p.expirations[i]
		if e.lastTradingDay >= max(day, p.Day) {
			return before, e
		}
		if !e.listed.Expired() {
			before = e
		}
	}
	return before, nil
}

// fronts returns the front month, and on its last trading day the next one too.
func (p *Product) fronts() (fronts []*expiration) {
	for i := range p.expirations {
		e := &p.expirations[i]
		if e.listed.Expired() {
			continue
		}
		fronts = append(fronts, e)
		if e.lastTradingDay != p.Day {
			break
		}
	}
	return fronts
}

// frontSettlement is 0 unless the product is a future whose front month has a price.
func (p *Product) frontSettlement() trade.Price {
	fronts := p.fronts()
	if p.terms.Option || p.terms.Signed || len(fronts) == 0 {
		return 0
	}
	return fronts[0].listed.Series(0).Settlement.Value
}

// frontUnderlyingPrice is the first that the reference data gives for a live expiry, or 0.
func (p *Product) frontUnderlyingPrice() trade.Price {
	for i := range p.expirations {
		price := p.expirations[i].underlyingPrice()
		if price > 0 && !p.expirations[i].listed.Expired() {
			return price
		}
	}
	return 0
}

// underlyingPrice is the first that the reference data gives for a series of the expiry, or 0.
func (e *expiration) underlyingPrice() trade.Price {
	for i := range e.listed.Len() {
		price := e.listed.Series(i).UnderlyingPrice.Price
		if price > 0 {
			return price
		}
	}
	return 0
}

// placeOf returns the place of the series whose strike is nearest.
func (e *expiration) placeOf(strike trade.Price) int {
	strikeAt := func(place int) trade.Price { return e.listed.Contract(place).Strike }
	above := sort.Search(e.listed.Len()-1, func(place int) bool { return strikeAt(place) >= strike })
	if above > 0 && strike-strikeAt(above-1) < strikeAt(above)-strike {
		return above - 1
	}
	return above
}
