package validate

import (
	"math/bits"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

func abs(p trade.Price) trade.Price { return max(p, -p) }

func percentOf(d decimal.Decimal, percent trade.Price) decimal.Decimal {
	return d.Mul(percent.Decimal()).Shift(-2)
}

func clampPrice(p trade.Price) trade.Price { return min(max(p, -trade.MaxPrice), trade.MaxPrice) }

// scale returns price × times ÷ over, rounded towards zero and within the range of prices. over is above 0.
func scale(price, times, over trade.Price) trade.Price {
	high, low := bits.Mul64(uint64(abs(price)), uint64(abs(times)))
	size := uint64(trade.MaxPrice)
	if high < uint64(over) {
		quotient, _ := bits.Div64(high, low, uint64(over))
		size = min(size, quotient)
	}
	if (price < 0) != (times < 0) {
		return -trade.Price(size)
	}
	return trade.Price(size)
}

// percentOfPrice is percentOf, cut off after the eight decimals of a price.
func percentOfPrice(price, percent trade.Price) trade.Price {
	return scale(price, percent, 100*trade.One)
}

// roundTo rounds a price that is not negative to the nearest multiple of step.
func roundTo(price, step trade.Price) trade.Price { return (price + step/2) / step * step }

// span is the prices from low to high, both included. It is empty if low is above high.
type span struct{ low, high trade.Price }

var emptySpan = span{trade.MaxPrice, -trade.MaxPrice}

func (s span) empty() bool              { return s.low > s.high }
func (s span) holds(p trade.Price) bool { return s.low <= p && p <= s.high }
func (s span) positive() span           { return span{max(s.low, 1), s.high} }

// narrowed moves both ends inward.
func (s span) narrowed(by trade.Price) span { return span{s.low + by, s.high - by} }

func (s span) clamp(p trade.Price) trade.Price { return min(max(p, s.low), s.high) }

func (s span) hull(other span) span {
	if s.empty() {
		return other
	}
	if other.empty() {
		return s
	}
	return span{min(s.low, other.low), max(s.high, other.high)}
}

func (s span) onTick(t ticks) span {
	if s.empty() {
		return s
	}
	return span{t.ceil(s.low), t.floor(s.high)}
}

// ends returns the span for a verdict; an empty one has none.
func (s span) ends() (low, high trade.NullPrice) {
	if s.empty() {
		return low, high
	}
	return trade.Some(s.low), trade.Some(s.high)
}

var largestPrice = trade.MaxPrice.Decimal()

// spanOf returns the prices between two exact figures. Rounding inward loses none, since a price has eight decimals.
func spanOf(low, high decimal.Decimal) span {
	scaled := func(d decimal.Decimal) decimal.Decimal {
		return decimal.Min(decimal.Max(d, largestPrice.Neg()), largestPrice).Shift(8)
	}
	return span{trade.Price(scaled(low).Ceil().IntPart()), trade.Price(scaled(high).Floor().IntPart())}
}

// exactSpan is a span whose ends may have more decimals than a price.
type exactSpan struct{ low, high decimal.Decimal }

func exactSpanOf(s span) exactSpan { return exactSpan{s.low.Decimal(), s.high.Decimal()} }

func (s exactSpan) hull(other span) exactSpan {
	return exactSpan{decimal.Min(s.low, other.low.Decimal()), decimal.Max(s.high, other.high.Decimal())}
}

func (s exactSpan) prices() span { return spanOf(s.low, s.high) }

// sum adds up prices times ratios in 128 bits, which twenty legs at the largest of both cannot fill.
type sum struct {
	high int64
	low  uint64
}

func (s *sum) add(price trade.Price, ratio trade.Quantity) {
	high, low := bits.Mul64(uint64(abs(price)), uint64(ratio))
	var carry uint64
	if price < 0 {
		s.low, carry = bits.Sub64(s.low, low, 0)
		s.high -= int64(high + carry)
	} else {
		s.low, carry = bits.Add64(s.low, low, 0)
		s.high += int64(high + carry)
	}
}

// price returns the sum, or a value just beyond the range of prices if it lies outside.
func (s sum) price() trade.Price {
	const beyond = trade.MaxPrice + 1
	n := trade.Price(s.low)
	switch {
	case s.high == int64(n)>>63:
		return min(max(n, -beyond), beyond)
	case s.high < 0:
		return -beyond
	}
	return beyond
}

// spanSum adds up spans times ratios.
type spanSum struct {
	low, high sum
	empty     bool
}

func (s *spanSum) add(leg span, side trade.Side, ratio trade.Quantity) {
	s.empty = s.empty || leg.empty()
	if side == trade.Sell {
		leg = span{-leg.high, -leg.low}
	}
	s.low.add(leg.low, ratio)
	s.high.add(leg.high, ratio)
}

func (s *spanSum) span() span {
	if s.empty {
		return emptySpan
	}
	return span{max(s.low.price(), -trade.MaxPrice), min(s.high.price(), trade.MaxPrice)}
}

// divide returns a ÷ b rounded down and up, exactly, for a not below 0 and b above 0.
func divide(a, b decimal.Decimal) (down, up trade.Quantity) {
	quotient, rest := a.QuoRem(b, 0)
	down = trade.Quantity(decimal.Min(quotient, maxCount.Decimal()).IntPart())
	if rest.IsZero() {
		return down, down
	}
	return down, down + 1
}
