// Package pricing knows the contracts of one version of the reference data: their price intervals, the option model,
// and where their underlyings stand today. It keeps all that it works out, so the rules need no cache of their own.
// It gives no verdict.
package pricing

import (
	"strings"
	"sync/atomic"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// Book holds what has been worked out from one snapshot. It is safe for concurrent use.
type Book struct {
	Snapshot *refdata.Snapshot
	// products are kept for a few neighbouring days, so that checks for tomorrow do not push out today.
	products   map[trade.ProductCode]*[4]atomic.Pointer[Product]
	contracts  contractCache
	parameters atomic.Pointer[Parameters]
}

// NewBook returns an empty book of the snapshot.
func NewBook(snapshot *refdata.Snapshot) *Book {
	codes := snapshot.Codes()
	b := &Book{Snapshot: snapshot, products: make(map[trade.ProductCode]*[4]atomic.Pointer[Product], len(codes))}
	for _, code := range codes {
		b.products[code] = new([4]atomic.Pointer[Product])
	}
	return b
}

// Product returns nil if no row describes the product on the day.
func (b *Book) Product(code trade.ProductCode, day trade.Date) *Product {
	days := b.products[code]
	if days == nil {
		return nil
	}
	slot := &days[uint(day)%uint(len(days))]
	held := slot.Load()
	if held != nil && held.Day == day {
		return held
	}
	// The code may be a part of a request's body, which must not be kept.
	found, ok := b.Snapshot.Product(trade.ProductCode(strings.Clone(string(code))), day)
	if !ok {
		return nil
	}
	p := b.newProduct(found)
	if slot.CompareAndSwap(held, p) {
		return p
	}
	return b.Product(code, day)
}

// Parameters are the rulebook's figures for intervals and models on one day, as refdata.Parameter names them.
type Parameters struct {
	day trade.Date
	// These are in percent, or factors.
	marginShare, optionMove, fxOptionRange, implausibleMove, implausibleMargins trade.Price
	assumedFigureFactor, optionSlipFactor                                       trade.Price
	// These are for the models, and all but spreadTicks are fractions.
	volatilityShift, spread, spreadTicks, rate, plainMove float64
	// FairScale is the operator's factor on the width of the band around the fair value.
	FairScale float64
}

func (b *Book) parametersOf(day trade.Date) *Parameters {
	held := b.parameters.Load()
	if held != nil && held.day == day {
		return held
	}
	number := func(name refdata.Parameter) trade.Price { return b.Snapshot.Parameter(name, day).Value }
	fraction := func(name refdata.Parameter) float64 { return black76.Float(number(name)) / 100 }
	held = &Parameters{
		day:                 day,
		marginShare:         number(refdata.MarginSharePercent),
		optionMove:          number(refdata.OptionMovePercent),
		fxOptionRange:       number(refdata.FXOptionRangePercent),
		implausibleMove:     number(refdata.ImplausibleMovePercent),
		implausibleMargins:  number(refdata.ImplausibleMargins),
		assumedFigureFactor: number(refdata.AssumedFigureFactor),
		optionSlipFactor:    number(refdata.OptionSlipFactor),
		volatilityShift:     fraction(refdata.OptionVolatilityShiftPercent),
		spread:              fraction(refdata.OptionSpreadPercent),
		spreadTicks:         black76.Float(number(refdata.OptionSpreadTicks)),
		rate:                fraction(refdata.OptionRatePercent),
		plainMove:           fraction(refdata.OptionMovePercent),
		FairScale:           max(fraction(refdata.FairBandPercent), 0),
	}
	b.parameters.Store(held)
	return held
}
