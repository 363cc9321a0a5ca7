package refdata

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// listing is the contracts of one product and expiry on one business day.
type listing struct {
	product              trade.ProductCode
	date, lastTradingDay trade.Date
	// expirationDate is zero where it is the last trading day.
	expirationDate trade.Date
	expiry         trade.Expiry
	index          int
	// rows are sorted by their keys, and there is at least one.
	rows   []row
	extras []extra
	// trimmed is set once the loader has given back the spare room of rows.
	trimmed bool
}

// row is a contract in 64 bytes and without a pointer, so that a whole market is small and the collector skips it.
type row struct {
	strike, settlement, underlying, margin trade.Price
	// isin is the twelve characters as a number in base 36.
	isin         uint64
	instrumentID trade.InstrumentID
	delta        int32
	// extra counts from 1 into the listing's extras.
	extra int32
	// line is where the row stood, to name a repeated one.
	line    int32
	right   strategies.Right
	version uint8
	flags   flags
}

// extra is the cells that few rows have.
type extra struct {
	dayHigh, dayLow, syntheticHigh, syntheticLow trade.NullPrice
	volatility, pointValue                       trade.Price
}

var rights = [...]trade.PutCall{strategies.Future: "", strategies.Call: trade.Call, strategies.Put: trade.Put}

// flags holds five bits, and two values of reffile.Flag above them.
type flags uint16

const (
	hasSettlement flags = 1 << iota
	hasUnderlying
	hasDelta
	marginInPercent
	estimated

	americanShift = 8
	primaryShift  = 10
)

func (f flags) when(set bool) flags {
	if set {
		return f
	}
	return 0
}

func compareRows(a, b *row) int {
	switch {
	case a.strike != b.strike:
		return cmp.Compare(a.strike, b.strike)
	case a.right != b.right:
		return int(a.right) - int(b.right)
	}
	return int(a.version) - int(b.version)
}

func packISIN(isin trade.ISIN) uint64 {
	n, err := strconv.ParseUint(string(cmp.Or(isin, "0")), 36, 64)
	if err != nil {
		return 0
	}
	return n
}

func unpackISIN(n uint64) trade.ISIN {
	if n == 0 {
		return ""
	}
	return trade.ISIN(strings.ToUpper(strconv.FormatUint(n, 36)))
}

func (l *listing) add(c *reffile.Contract, line int) {
	r := row{
		strike: c.Strike, settlement: c.Settlement.Price, underlying: c.UnderlyingPrice.Price, margin: c.Margin.Value,
		isin: packISIN(c.ISIN), instrumentID: c.InstrumentID,
		delta: int32(c.Delta.Price), line: int32(line), right: strategies.RightOf(c.PutCall), version: c.Version,
		flags: hasSettlement.when(c.Settlement.Valid) | hasUnderlying.when(c.UnderlyingPrice.Valid) |
			hasDelta.when(c.Delta.Valid) | marginInPercent.when(c.Margin.Percent) | estimated.when(c.Estimated) |
			flags(c.American)<<americanShift | flags(c.Primary)<<primaryShift,
	}
	if e := (extra{c.DayHigh, c.DayLow, c.SyntheticHigh, c.SyntheticLow, c.Volatility, c.PointValue}); e != (extra{}) {
		l.extras = append(l.extras, e)
		r.extra = int32(len(l.extras))
	}
	l.rows = append(l.rows, r)
}

// datedAt reports whether day is one of the expiry's two dates.
func (l *listing) datedAt(day trade.Date) bool {
	return day != 0 && (day == l.lastTradingDay || day == l.expirationDate)
}

func (l *listing) extraOf(r *row) extra {
	if r.extra == 0 {
		return extra{}
	}
	return l.extras[r.extra-1]
}

func (l *listing) name(r *row) trade.Contract {
	return trade.Contract{
		Product: l.product, Expiry: l.expiry, PutCall: rights[r.right], Strike: r.strike, Version: r.version,
	}
}

// contract undoes add.
func (l *listing) contract(r *row) reffile.Contract {
	e := l.extraOf(r)
	c := reffile.Contract{
		Date: l.date, Contract: l.name(r), LastTradingDay: l.lastTradingDay, ExpiryIndex: l.index,
		ExpirationDate:  l.expirationDate,
		Settlement:      trade.NullPrice{Price: r.settlement, Valid: r.flags&hasSettlement != 0},
		UnderlyingPrice: trade.NullPrice{Price: r.underlying, Valid: r.flags&hasUnderlying != 0},
		Delta:           trade.NullPrice{Price: trade.Price(r.delta), Valid: r.flags&hasDelta != 0},
		Margin:          reffile.Margin{Value: r.margin, Percent: r.flags&marginInPercent != 0},
		Estimated:       r.flags&estimated != 0,
		American:        reffile.Flag(r.flags >> americanShift & 3), Primary: reffile.Flag(r.flags >> primaryShift & 3),
		DayHigh: e.dayHigh, DayLow: e.dayLow, SyntheticHigh: e.syntheticHigh, SyntheticLow: e.syntheticLow,
		Volatility: e.volatility, PointValue: e.pointValue,
	}
	c.ISIN = unpackISIN(r.isin)
	c.InstrumentID = r.instrumentID
	return c
}
