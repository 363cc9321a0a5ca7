package validate

import (
	"sort"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// product is a product on one day, with what checks have worked out about it so far.
type product struct {
	*refdata.Product
	expirations []expiration
	option      bool
	// signed products may trade at zero or below.
	signed bool
	// follows is set if every expiry moves with the front month and the underlying.
	follows bool
	// terms lack only a contract's own close.
	terms terms
	// outermost bounds the terms of a flexible contract.
	outermost  func() (trade.Date, trade.Price)
	underlying func() *underlying
	// shared is the underlying, in the first of its products.
	shared atomic.Pointer[underlying]
}

// terms is what every check reads of a contract's product and expiry.
type terms struct {
	code                   trade.ProductCode
	class                  trade.Class
	opens, closes          time.Time
	maxQuantity            trade.Quantity
	closed, option, signed bool
	// clause is that of the price interval.
	clause string
	// The warnings that an accepted trade may carry are worded once. assumedAddOn is empty if the add-on is known.
	assumedMargin, assumedAddOn string
	datedBand                   *trade.Reason
}

// expiration is one expiry of a product on one day.
type expiration struct {
	// listed is nil for a flexible contract.
	listed         *refdata.Expiration
	lastTradingDay trade.Date
	tier           int
	terms          terms
	closesMark     trade.Mark
	profiles       [kinds][instruments]atomic.Pointer[profile]
	intervals      atomic.Pointer[[]atomic.Pointer[interval]]
	basis          atomic.Pointer[basis]
}

// product returns nil if no row describes the product on the day.
func (v *Validator) product(code trade.ProductCode, day trade.Date) *product {
	days := v.products[code]
	if days == nil {
		return nil
	}
	slot := &days[uint(day)%uint(len(days))]
	held := slot.Load()
	if held != nil && held.Day == day {
		return held
	}
	// The code may be a part of a request's body, which must not be kept.
	found, ok := v.snapshot.Product(trade.ProductCode(strings.Clone(string(code))), day)
	if !ok {
		return nil
	}
	p := v.newProduct(found)
	if slot.CompareAndSwap(held, p) {
		return p
	}
	return v.product(code, day)
}

func (v *Validator) newProduct(found *refdata.Product) *product {
	p := &product{
		Product: found, expirations: make([]expiration, len(found.Expirations)), terms: termsOf(found),
		option: found.Class.IsOption(), signed: found.Class.HasBand(), follows: v.follows(found),
	}
	p.outermost = sync.OnceValues(func() (trade.Date, trade.Price) { return outermostTerms(found) })
	p.underlying = sync.OnceValue(func() *underlying { return v.underlyingOf(p) })
	for i := range found.Expirations {
		listed := &found.Expirations[i]
		closes := p.ClosesFor(listed.Expiry, listed.LastTradingDay)
		p.expirations[i] = expiration{
			listed: listed, lastTradingDay: listed.LastTradingDay, tier: listed.Index,
			terms: p.terms, closesMark: closes.Mark,
		}
		p.expirations[i].terms.closes = withFixedZone(closes.Time)
	}
	return p
}

// follows gives an option the nature of its future.
func (v *Validator) follows(p *refdata.Product) bool {
	if !p.Class.IsOption() {
		return followsFront(p.Class)
	}
	future, known := v.snapshot.Product(p.Future, p.Day)
	return !known || followsFront(future.Class)
}

func termsOf(p *refdata.Product) terms {
	t := terms{
		code: p.Code, class: p.Class, maxQuantity: p.MaxQuantity,
		opens: p.Opens.Time, closes: withFixedZone(p.Closes.Time),
		closed: p.ClosedFor != "", option: p.Class.IsOption(), signed: p.Class.HasBand(),
		clause: intervalClause(p.Class), assumedMargin: assumedMarginText(p),
	}
	if p.AddOn.Mark == trade.Assumed {
		t.assumedAddOn = assumedAddOnText(p)
	}
	if p.Class.HasBand() && p.AddOn.Dated(p.Day) {
		band := "the band of " + p.AddOn.Points.String() + " for " + string(p.Code)
		t.datedBand = dated("price", t.clause, band, p.AddOn.Origin)
	}
	return t
}

func dated(field, clause, figure string, origin refdata.Origin) *trade.Reason {
	message := figure + " was last confirmed on " + origin.Confirmed.String()
	if origin.Confirmed == 0 {
		message = figure + " has no date and may be old"
	}
	message += cite(origin.Source)
	return &trade.Reason{Code: trade.DatedParameter, Field: field, Clause: clause, Message: message}
}

// withFixedZone spares each verdict that prints the moment a walk through Frankfurt's zone rules.
func withFixedZone(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.In(time.FixedZone("", offset))
}

// neighbours returns the live expiries before a day and on or after it; either may be nil.
func (p *product) neighbours(day trade.Date) (before, after *expiration) {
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
func (p *product) fronts() (fronts []*expiration) {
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
func (p *product) frontSettlement() trade.Price {
	fronts := p.fronts()
	if p.option || p.signed || len(fronts) == 0 {
		return 0
	}
	return fronts[0].listed.Series(0).Settlement.Value
}

// frontUnderlyingPrice is the first that the reference data gives for a live expiry, or 0.
func (p *product) frontUnderlyingPrice() trade.Price {
	for i := range p.expirations {
		price := p.expirations[i].underlyingPrice()
		if price > 0 && !p.expirations[i].listed.Expired() {
			return price
		}
	}
	return 0
}

func (p *product) placeOf(e *expiration) int {
	place, _ := p.Expiration(e.listed.Expiry)
	return place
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
