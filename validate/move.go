package validate

import (
	"math/bits"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// move is how far a price has come since the previous settlement. It carries over to whatever stands on that price:
// in proportion for shares and indices, in points for rates. The zero move is at rest.
type move struct {
	from, to trade.Price
	inPoints bool
}

func (m move) atRest() bool { return m.from == m.to }

// apply moves a price likewise.
func (m move) apply(price trade.Price) trade.Price {
	switch {
	case m.atRest():
		return price
	case m.inPoints:
		return clampPrice(price + m.to - m.from)
	}
	return scale(price, m.to, m.from)
}

// applyFloat is apply for the option model.
func (m move) applyFloat(price float64) float64 {
	switch {
	case m.atRest():
		return price
	case m.inPoints:
		return price + black76.Float(m.to-m.from)
	}
	return price * float64(m.to) / float64(m.from)
}

// endsAbove reports whether m leaves a price higher than other does.
func (m move) endsAbove(other move) bool {
	switch {
	case m.atRest() || other.atRest() || m.inPoints:
		return m.to-m.from > other.to-other.from
	case m.to <= 0 || other.to <= 0:
		return m.to > other.to
	}
	high, low := bits.Mul64(uint64(m.to), uint64(other.from))
	otherHigh, otherLow := bits.Mul64(uint64(other.to), uint64(m.from))
	return high > otherHigh || high == otherHigh && low > otherLow
}

// moves are the furthest that a price has been from the previous settlement today, either way.
type moves struct{ down, up move }

func (m *moves) widen(other moves) {
	if m.down.endsAbove(other.down) {
		m.down = other.down
	}
	if other.up.endsAbove(m.up) {
		m.up = other.up
	}
}

func (m moves) apply(price trade.Price) span { return span{m.down.apply(price), m.up.apply(price)} }

// direction is up or down.
type direction int

const (
	down direction = iota
	up
)

func (d direction) opposite() direction { return up - d }

// sign is 1 for up and -1 for down.
func (d direction) sign() trade.Price { return trade.Price(2*d - 1) }

func (m moves) toward(d direction) move {
	if d == up {
		return m.up
	}
	return m.down
}

func (s span) end(d direction) trade.Price {
	if d == up {
		return s.high
	}
	return s.low
}
