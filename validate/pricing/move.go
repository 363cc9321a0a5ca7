package pricing

import (
	"math/bits"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// Move is how far a price has come since the previous settlement. It carries over to whatever stands on that price:
// in proportion for shares and indices, in points for rates. The zero Move is at rest.
type Move struct {
	From, To trade.Price
	inPoints bool
}

// AtRest reports whether the price has not moved.
func (m Move) AtRest() bool { return m.From == m.To }

// Apply moves a price likewise.
func (m Move) Apply(price trade.Price) trade.Price {
	switch {
	case m.AtRest():
		return price
	case m.inPoints:
		return AllPrices.Clamp(price + m.To - m.From)
	}
	return Scale(price, m.To, m.From)
}

// ApplyFloat is Apply for a model.
func (m Move) ApplyFloat(price float64) float64 {
	switch {
	case m.AtRest():
		return price
	case m.inPoints:
		return price + black76.Float(m.To-m.From)
	}
	return price * float64(m.To) / float64(m.From)
}

// endsAbove reports whether m leaves a price higher than other does.
func (m Move) endsAbove(other Move) bool {
	switch {
	case m.AtRest() || other.AtRest() || m.inPoints:
		return m.To-m.From > other.To-other.From
	case m.To <= 0 || other.To <= 0:
		return m.To > other.To
	}
	high, low := bits.Mul64(uint64(m.To), uint64(other.From))
	otherHigh, otherLow := bits.Mul64(uint64(other.To), uint64(m.From))
	return high > otherHigh || high == otherHigh && low > otherLow
}

// moves are the furthest that a price has been from the previous settlement today, by Direction.
type moves [2]Move

// movesAround returns the moves of so many points either way from a price.
func movesAround(price, points trade.Price, inPoints bool) moves {
	return moves{
		Down: {price, max(price-points, 1), inPoints},
		Up:   {price, AllPrices.Clamp(price + points), inPoints},
	}
}

func (m *moves) widen(other moves) {
	if m[Down].endsAbove(other[Down]) {
		m[Down] = other[Down]
	}
	if other[Up].endsAbove(m[Up]) {
		m[Up] = other[Up]
	}
}

func (m moves) apply(price trade.Price) Span { return Span{m[Down].Apply(price), m[Up].Apply(price)} }
