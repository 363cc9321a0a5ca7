package limits

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// loosenings says in words each way in which new rows may let a trade pass that the old ones reject.
// What cannot be compared, such as a notional in another currency, counts as loosening. classOf may be nil.
func loosenings(holder trade.Account, before, after *settings, classOf func(trade.ProductCode) trade.Class) []string {
	if classOf == nil {
		classOf = func(trade.ProductCode) trade.Class { return "" }
	}
	var all []string
	for i := range before.Limits {
		old := &before.Limits[i]
		if row, kept := after.rowOf(old); kept {
			for _, how := range old.loosenedIn(&after.Limits[row]) {
				all = append(all, old.scope()+": "+how)
			}
		} else if holder == theFirm || len(after.Limits) == 0 || after.mayCoverAnyOf(old, classOf) {
			// An account may no longer trade what none of its rows covers. Losing them all is like its removal.
			all = append(all, old.scope()+": the row is removed")
		}
	}
	// The firm's rows only restrict, but an account may trade whatever a row of its own covers.
	for i := 0; i < len(after.Limits) && holder != theFirm; i++ {
		added := &after.Limits[i]
		class := added.Class
		if added.Product != "" && added.Product != allProducts {
			class = classOf(added.Product)
		}
		if before.covering(nil, added.Product, class) == nil {
			all = append(all, added.scope()+": newly permitted")
		}
	}
	return all
}

// mayCoverAnyOf reports whether the rows, of which none has another row's scope, can cover one of its products.
func (s *settings) mayCoverAnyOf(other *Limit, classOf func(trade.ProductCode) trade.Class) bool {
	mayBeOf := func(product trade.ProductCode, class trade.Class) bool {
		return cmp.Or(classOf(product), class) == class
	}
	for class := range s.byClass {
		if other.Product != "" && mayBeOf(other.Product, class) {
			return true
		}
	}
	// Only the few rows of a class look at every product.
	if other.Class != "" {
		for product := range s.byProduct {
			if mayBeOf(product, other.Class) {
				return true
			}
		}
	}
	return s.hasAll || other.Product == allProducts
}

// loosenedIn compares two rows of one scope.
func (l *Limit) loosenedIn(next *Limit) []string {
	quantityRose := func(old, next trade.Quantity) bool { return next > old }
	notionalRose := func(old, next decimal.Decimal) bool { return next.GreaterThan(old) }
	collarRose := func(old, next Deviation) bool { return next.Value > old.Value || next.Percent != old.Percent }
	how := slices.Concat(
		raised("max_trade_quantity", l.MaxTradeQuantity, next.MaxTradeQuantity, quantityRose),
		raised("max_daily_quantity", l.MaxDailyQuantity, next.MaxDailyQuantity, quantityRose),
		raised("max_trade_notional", l.MaxTradeNotional, next.MaxTradeNotional, notionalRose),
		raised("max_daily_notional", l.MaxDailyNotional, next.MaxDailyNotional, notionalRose),
		raised("max_price_deviation", l.MaxPriceDeviation, next.MaxPriceDeviation, collarRose),
	)
	if l.MaxPriceDeviation != nil && (l.CollarFrom == FromFairValue) != (next.CollarFrom == FromFairValue) {
		how = append(how, "the collar is measured from another price")
	}
	if len(l.Types) > 0 && len(next.Types) == 0 {
		how = append(how, "every trade type is permitted")
	}
	for _, kind := range next.Types {
		if len(l.Types) > 0 && !slices.Contains(l.Types, kind) {
			how = append(how, fmt.Sprintf("%s is newly permitted", kind))
		}
	}
	if l.hasNotional() && next.hasNotional() {
		how = append(how, l.cheaperIn(next)...)
	}
	return how
}

func raised[Figure fmt.Stringer](name string, old, next *Figure, rose func(old, next Figure) bool) []string {
	switch {
	case old == nil:
		return nil
	case next == nil:
		return []string{fmt.Sprintf("%s of %s is removed", name, *old)}
	case rose(*old, *next):
		return []string{fmt.Sprintf("%s goes from %s to %s", name, *old, *next)}
	}
	return nil
}

// cheaperIn lists what lets a trade count for less against a notional. A trade without a rate is rejected.
func (l *Limit) cheaperIn(next *Limit) (how []string) {
	if l.Currency != next.Currency {
		return []string{fmt.Sprintf("the currency goes from %s to %s", l.Currency, next.Currency)}
	}
	if pounds, inPence := rateOf(next, "GBX"); inPence && pounds > 0 && pounds/100 < l.Rates["GBX"] {
		how = append(how, "the rate of GBX falls to a hundredth of GBP's")
	}
	for _, currency := range slices.Sorted(maps.Keys(next.Rates)) {
		old, had := l.Rates[currency]
		switch {
		case !had:
			how = append(how, fmt.Sprintf("trades in %s become possible, at %s", currency, next.Rates[currency]))
		case next.Rates[currency] < old:
			how = append(how, fmt.Sprintf("the rate of %s falls from %s to %s", currency, old, next.Rates[currency]))
		}
	}
	return how
}
