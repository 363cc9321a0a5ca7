package validate

import (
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
	// terms lack only a contract's own close.
	terms terms
	// outermost bounds the terms of a flexible contract.
	outermost func() (trade.Date, trade.Price)
}

// terms is what every check reads of a contract's product and expiry.
type terms struct {
	code          trade.ProductCode
	opens, closes time.Time
	maxQuantity   trade.Quantity
	closed        bool
	// clause is that of the price interval. The warnings that an accepted trade may carry are worded once.
	clause, assumedInterval string
	datedBand               *trade.Reason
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
}

// product returns nil if no row describes the product on the day.
func (v *Validator) product(code trade.ProductCode, day trade.Date) *product {
	days := v.products[code]
	if days == nil {
		return nil
	}
	slot := &days[uint(day)%uint(len(days))]
	if p := slot.Load(); p != nil && p.Day == day {
		return p
	}
	// The code may be a part of a request's body, which must not be kept.
	found, ok := v.snapshot.Product(trade.ProductCode(strings.Clone(string(code))), day)
	if !ok {
		return nil
	}
	p := newProduct(found)
	slot.Store(p)
	return p
}

func newProduct(found *refdata.Product) *product {
	p := &product{
		Product: found, expirations: make([]expiration, len(found.Expirations)), option: found.Class.IsOption(),
		signed: found.Class.HasBand(),
	}
	p.outermost = sync.OnceValues(func() (trade.Date, trade.Price) { return outermostTerms(found) })
	p.terms = terms{code: p.Code, opens: p.Opens.Time, closes: withFixedZone(p.Closes.Time), maxQuantity: p.MaxQuantity,
		closed: p.ClosedFor != "", clause: intervalClause(p.Class)}
	switch addOn := found.AddOn; {
	case p.option:
		p.terms.assumedInterval = "the option interval comes from an assumed model, not from Eurex's own"
	case addOn.Points != 0:
		p.terms.assumedInterval = "the " + addOn.Points.String() + " points that widen the interval of " + string(p.Code) + " are assumed"
	default:
		p.terms.assumedInterval = "the add-on of " + addOn.Percent.String() + " % for " + string(p.Code) + " is assumed; give Eurex's in addons.csv"
	}
	if p.signed && found.AddOn.Dated(found.Day) {
		p.terms.datedBand = dated("price", p.terms.clause, "the band of "+found.AddOn.Points.String()+" for "+string(p.Code), found.AddOn.Origin)
	}
	for i := range p.expirations {
		e, listed := &p.expirations[i], &found.Expirations[i]
		e.listed, e.lastTradingDay, e.tier, e.terms = listed, listed.LastTradingDay, listed.Index, p.terms
		closes := p.ClosesFor(listed.Expiry, listed.LastTradingDay)
		e.terms.closes, e.closesMark = withFixedZone(closes.Time), closes.Mark
	}
	return p
}

func dated(field, clause, figure string, origin refdata.Origin) *trade.Reason {
	message := figure + " was last confirmed on " + origin.Confirmed.String()
	if origin.Confirmed == 0 {
		message = figure + " has no date and may be old"
	}
	return &trade.Reason{Code: trade.DatedParameter, Field: field, Clause: clause, Message: message + cite(origin.Source)}
}

// withFixedZone spares each verdict that prints the moment a walk through Frankfurt's zone rules.
func withFixedZone(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.In(time.FixedZone("", offset))
}
