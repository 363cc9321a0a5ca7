package pricing

import (
	"cmp"
	"math"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// forward is where an option expiry's underlying stood for delivery at that expiry, at the previous settlement.
type forward struct {
	// price is 0 if it is unknown.
	price, discount float64
	origin          string
}

// forwardOf tries put-call parity, the future of the same expiry, the underlying's price, and then a later future.
func (p *Product) forwardOf(e *expiration, b *basis, future *expiration) forward {
	// The rate serves where the settlement prices imply no discount factor.
	discount := math.Exp(-p.terms.Parameters.rate * black76.Years(p.Day, e.lastTradingDay))
	pairs, american := parityPairs(e.listed)
	price, implied, found := black76.Parity(pairs, american, discount)
	// Other options' underlying price is their own future's, which may be of a later month.
	onSpot := p.Class == trade.StockOption || p.Class == trade.IndexOption
	given := e.underlyingPrice() > 0
	switch {
	case found:
		return forward{price, implied, "put-call parity"}
	case b.futureSettlement() > 0 && future.lastTradingDay == e.lastTradingDay && (onSpot || !given):
		return forward{black76.Float(b.futureSettlement()), discount, "its future"}
	case onSpot && given:
		return forward{black76.Float(b.spot) / discount, discount, "the underlying's price"}
	}
	return forward{black76.Float(b.spot), discount, "the underlying's price"}
}

// parityPairs returns the strikes at which both a call and a put have settled, in order.
func parityPairs(e *refdata.Expiration) (pairs []black76.Pair, american bool) {
	for i := range e.Len() {
		if e.Contract(i).PutCall != trade.Call {
			continue
		}
		call := e.Series(i)
		put, listed := otherRight(e, &call)
		if !listed || call.Settlement.Value <= 0 || put.Settlement.Value <= 0 {
			continue
		}
		american = american || call.American
		pairs = append(pairs, black76.Pair{
			Strike: black76.Float(call.Strike),
			Call:   black76.Float(call.Settlement.Value),
			Put:    black76.Float(put.Settlement.Value),
		})
	}
	slices.SortFunc(pairs, func(a, b black76.Pair) int { return cmp.Compare(a.Strike, b.Strike) })
	return pairs, american
}

// otherRight returns the put of a call's strike, or the call of a put's.
func otherRight(e *refdata.Expiration, series *refdata.Series) (other refdata.Series, listed bool) {
	name := trade.Contract{PutCall: trade.Call, Strike: series.Strike, Version: series.Version}
	if series.PutCall == trade.Call {
		name.PutCall = trade.Put
	}
	at, listed := e.Find(&name)
	if !listed {
		return other, false
	}
	return e.Series(at), true
}
