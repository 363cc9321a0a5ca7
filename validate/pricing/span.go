package pricing

import (
	"math/bits"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// Abs returns the size of a price.
func Abs(p trade.Price) trade.Price { return max(p, -p) }

// Percent returns so many percent of an amount, exactly.
func Percent(amount decimal.Decimal, percent trade.Price) decimal.Decimal {
	return amount.Mul(percent.Decimal()).Shift(-2)
}

// Scale returns price × times ÷ over, rounded towards zero and within the range of prices. over is above 0.
func Scale(price, times, over trade.Price) trade.Price {
	high, low := bits.Mul64(uint64(Abs(price)), uint64(Abs(times)))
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

// percentOf is Percent, cut off after the eight decimals of a price.
func percentOf(price, percent trade.Price) trade.Price { return Scale(price, percent, 100*trade.One) }

// roundTo rounds a price that is not negative to the nearest multiple of step.
func roundTo(price, step trade.Price) trade.Price { return (price + step/2) / step * step }

// Direction is Up or Down.
type Direction int

// The directions.
const (
	Down Direction = iota
	Up
)

// Toward returns Up for what lies above.
func Toward(above bool) Direction {
	if above {
		return Up
	}
	return Down
}

// Opposite returns the other direction.
func (d Direction) Opposite() Direction { return Up - d }

// sign is 1 for up and -1 for down.
func (d Direction) sign() trade.Price { return trade.Price(2*d - 1) }

// Span is the prices from Low to High, both included. It is empty if Low is above High.
type Span struct{ Low, High trade.Price }

// The widest span, and an empty one.
var (
	AllPrices = Span{-trade.MaxPrice, trade.MaxPrice}
	noPrices  = Span{trade.MaxPrice, -trade.MaxPrice}
)

func only(p trade.Price) Span { return Span{p, p} }

// Empty reports whether the span holds no price.
func (s Span) Empty() bool { return s.Low > s.High }

// Holds reports whether the price lies in the span.
func (s Span) Holds(p trade.Price) bool { return s.Low <= p && p <= s.High }

// Clamp returns the price in the span that is closest to p.
func (s Span) Clamp(p trade.Price) trade.Price { return min(max(p, s.Low), s.High) }

// Within returns the prices that lie in both spans.
func (s Span) Within(other Span) Span { return Span{max(s.Low, other.Low), min(s.High, other.High)} }

// Positive leaves out the prices of 0 and less.
func (s Span) Positive() Span { return Span{max(s.Low, 1), s.High} }

// Narrowed moves both ends inward.
func (s Span) Narrowed(by trade.Price) Span { return Span{s.Low + by, s.High - by} }

// Hull returns the least span that holds both.
func (s Span) Hull(other Span) Span {
	if s.Empty() {
		return other
	}
	if other.Empty() {
		return s
	}
	return Span{min(s.Low, other.Low), max(s.High, other.High)}
}

// OnTick moves both ends inward to the tick.
func (s Span) OnTick(t Ticks) Span {
	if s.Empty() {
		return s
	}
	return Span{t.Ceil(s.Low), t.Floor(s.High)}
}

// Ends returns the span for a verdict; an empty one has none.
func (s Span) Ends() (low, high trade.NullPrice) {
	if s.Empty() {
		return low, high
	}
	return trade.Some(s.Low), trade.Some(s.High)
}

func (s Span) end(d Direction) trade.Price {
	if d == Up {
		return s.High
	}
	return s.Low
}

// inward returns the outermost price within one end of an exact span. That loses none: a price has eight decimals.
func inward(end decimal.Decimal, side Direction) trade.Price {
	round := decimal.Decimal.Ceil
	if side == Up {
		round = decimal.Decimal.Floor
	}
	units := round(end.Shift(8)).BigInt()
	if !units.IsInt64() {
		return trade.Price(units.Sign()) * trade.MaxPrice
	}
	return AllPrices.Clamp(trade.Price(units.Int64()))
}

// sum adds up prices times ratios in 128 bits, which twenty legs at the largest of both cannot fill.
type sum struct {
	high int64
	low  uint64
}

func (s *sum) add(price trade.Price, weight trade.Quantity) {
	high, low := bits.Mul64(uint64(Abs(price)), uint64(max(weight, -weight)))
	var carry uint64
	if (price < 0) != (weight < 0) {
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

// spanSum adds up spans times signed ratios.
type spanSum struct {
	low, high sum
	empty     bool
}

func (s *spanSum) add(leg Span, weight trade.Quantity) {
	s.empty = s.empty || leg.Empty()
	if weight < 0 {
		leg = Span{leg.High, leg.Low}
	}
	s.low.add(leg.Low, weight)
	s.high.add(leg.High, weight)
}

func (s *spanSum) span() Span {
	if s.empty {
		return noPrices
	}
	return Span{s.low.price(), s.high.price()}.Within(AllPrices)
}
