package limits

import (
	"encoding/binary"
	"math/big"
	"math/bits"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// money is an exact amount in units of 10⁻²⁶: a 256-bit integer in two's complement, lowest word first.
// Unlike a decimal it is added and compared without allocation, and unlike an array it stays in registers.
//
// A price times a point value has 16 decimals, pence add 2 and a rate 8. The largest price, point value, rate and
// count of a day multiply to 10⁴⁸, and the type holds 10⁵⁰, so nothing is rounded and nothing overflows.
type money struct{ w0, w1, w2, w3 uint64 }

const (
	// moneyDigits are those before the point.
	moneyDigits   = 50
	moneyDecimals = 26
	// unitsInNotional turns the 16 decimals of a price times a point value into money's.
	unitsInNotional = 10_000_000_000
)

// notionalOf is what so many contracts are worth at a level, whatever the level's sign.
func notionalOf(level, pointValue trade.Price, quantity trade.Quantity) money {
	var m money
	m.w1, m.w0 = bits.Mul64(uint64(max(level, -level)), uint64(pointValue))
	return m.times(uint64(quantity)).times(unitsInNotional)
}

// moneyOf allocates, so it is for amounts that are read once.
func moneyOf(amount decimal.Decimal) money {
	units := amount.Shift(moneyDecimals).BigInt()
	bytes := units.FillBytes(make([]byte, 32))
	word := func(i int) uint64 { return binary.BigEndian.Uint64(bytes[24-8*i:]) }
	m := money{word(0), word(1), word(2), word(3)}
	if units.Sign() < 0 {
		return money{}.minus(m)
	}
	return m
}

func (m money) plus(other money) money {
	var carry uint64
	m.w0, carry = bits.Add64(m.w0, other.w0, 0)
	m.w1, carry = bits.Add64(m.w1, other.w1, carry)
	m.w2, carry = bits.Add64(m.w2, other.w2, carry)
	m.w3, _ = bits.Add64(m.w3, other.w3, carry)
	return m
}

func (m money) minus(other money) money {
	var borrow uint64
	m.w0, borrow = bits.Sub64(m.w0, other.w0, 0)
	m.w1, borrow = bits.Sub64(m.w1, other.w1, borrow)
	m.w2, borrow = bits.Sub64(m.w2, other.w2, borrow)
	m.w3, _ = bits.Sub64(m.w3, other.w3, borrow)
	return m
}

// add is plus, or with a sign of -1 minus.
func (m money) add(other money, sign trade.Quantity) money {
	if sign < 0 {
		return m.minus(other)
	}
	return m.plus(other)
}

func (m money) times(factor uint64) money {
	var high money
	high.w1, m.w0 = bits.Mul64(m.w0, factor)
	high.w2, m.w1 = bits.Mul64(m.w1, factor)
	high.w3, m.w2 = bits.Mul64(m.w2, factor)
	m.w3 *= factor
	return m.plus(high)
}

// over divides an amount that is not negative.
func (m money) over(divisor uint64) money {
	var rest uint64
	if m.w3 != 0 || m.w2 != 0 {
		m.w3, rest = bits.Div64(0, m.w3, divisor)
		m.w2, rest = bits.Div64(rest, m.w2, divisor)
	}
	m.w1, rest = bits.Div64(rest, m.w1, divisor)
	m.w0, _ = bits.Div64(rest, m.w0, divisor)
	return m
}

// at converts a notional at a rate of exchange.
func (m money) at(rate trade.Price) money { return m.over(uint64(trade.One)).times(uint64(rate)) }

func (m money) isZero() bool           { return m == money{} }
func (m money) isNegative() bool       { return int64(m.w3) < 0 }
func (m money) above(other money) bool { return other.minus(m).isNegative() }

// decimal has no zeros at the end of its fraction, which makes it quick to write.
func (m money) decimal() decimal.Decimal {
	if m.isNegative() {
		return money{}.minus(m).decimal().Neg()
	}
	exponent := int32(-moneyDecimals)
	for _, step := range [...]struct {
		divisor uint64
		digits  int32
	}{{1e16, 16}, {1e8, 8}, {1e4, 4}, {1e2, 2}, {10, 1}} {
		shorter := m.over(step.divisor)
		if exponent+step.digits <= 0 && shorter.times(step.divisor) == m {
			m = shorter
			exponent += step.digits
		}
	}
	var bytes [32]byte
	for i, word := range [...]uint64{m.w0, m.w1, m.w2, m.w3} {
		binary.BigEndian.PutUint64(bytes[24-8*i:], word)
	}
	return decimal.NewFromBigInt(new(big.Int).SetBytes(bytes[:]), exponent)
}

func (m money) String() string { return m.decimal().String() }
