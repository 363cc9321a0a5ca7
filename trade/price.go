package trade

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/shopspring/decimal"
)

// Price is an exact number with eight decimals, which is T7's own price form.
// Make one with ParsePrice or MustPrice: the integer counts steps of 0.00000001.
type Price int64

const (
	// One is the price 1.
	One Price = 100_000_000
	// MaxPrice is the largest price: ten digits before the point and eight after it.
	MaxPrice Price = 999_999_999_999_999_999

	priceDecimals = 8
	priceDigits   = 18
)

var (
	errPriceDecimals = errors.New("has more than 8 decimals")
	errPriceDigits   = errors.New("has more than 10 digits before the point")
)

// ParsePrice reads a decimal number, with or without an exponent, and never rounds.
func ParsePrice(s string) (Price, error) {
	n, err := parseScaled(s, priceDecimals, priceDigits, errPriceDecimals, errPriceDigits)
	return Price(n), err
}

// MustPrice is ParsePrice for literals. It panics on a bad one.
func MustPrice(s string) Price {
	p, err := ParsePrice(s)
	if err != nil {
		panic("trade: price " + strconv.Quote(s) + " " + err.Error())
	}
	return p
}

// Decimal returns p for exact arithmetic.
func (p Price) Decimal() decimal.Decimal { return decimal.New(int64(p), -priceDecimals) }

// Append appends p to b without trailing zeros.
func (p Price) Append(b []byte) []byte {
	n := uint64(p)
	if p < 0 {
		b, n = append(b, '-'), -n
	}
	b = strconv.AppendUint(b, n/uint64(One), 10)
	fraction := uint32(n % uint64(One))
	if fraction != 0 {
		b = append(b, '.')
	}
	for fraction != 0 {
		const first = uint32(One / 10)
		b = append(b, byte('0'+fraction/first))
		fraction = fraction % first * 10
	}
	return b
}

func (p Price) String() string { return string(p.Append(make([]byte, 0, 24))) }

// MarshalText makes a price a JSON string, which no client reads through a float.
func (p Price) MarshalText() ([]byte, error) { return p.Append(nil), nil }

// UnmarshalText is ParsePrice.
func (p *Price) UnmarshalText(text []byte) error { return unmarshal(p, text, ParsePrice) }

// UnmarshalJSON takes a number or a string.
func (p *Price) UnmarshalJSON(data []byte) error { return unmarshalNumber(p, data, ParsePrice) }

// NullPrice is a price that may be absent.
type NullPrice struct {
	Price Price
	Valid bool
}

// Some returns p as a NullPrice that is present.
func Some(p Price) NullPrice { return NullPrice{Price: p, Valid: true} }

// String is empty for an absent price.
func (p NullPrice) String() string {
	if !p.Valid {
		return ""
	}
	return p.Price.String()
}

// MarshalJSON writes a string, or null for an absent price.
func (p NullPrice) MarshalJSON() ([]byte, error) {
	if !p.Valid {
		return []byte("null"), nil
	}
	return append(p.Price.Append([]byte{'"'}), '"'), nil
}

// UnmarshalJSON takes a number, a string or null.
func (p *NullPrice) UnmarshalJSON(data []byte) error {
	*p = NullPrice{Valid: !bytes.Equal(data, []byte("null"))}
	return p.Price.UnmarshalJSON(data)
}
