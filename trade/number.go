package trade

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/shopspring/decimal"
)

// Quantity is a number of contracts.
type Quantity int64

// Fifteen digits leave room to add up a thousand sides in an int64.
const quantityDigits = 15

const amountDigits = 18

var (
	errNotNumber      = errors.New("is not a number")
	errNotWhole       = errors.New("is not a whole number")
	errQuantityDigits = errors.New("has more than 15 digits")
	errAmountDigits   = errors.New("has more than 18 digits before the point")
)

// ParseQuantity reads a whole number of any sign; "2000.0" and "2e3" are whole.
func ParseQuantity(s string) (Quantity, error) {
	n, err := parseScaled(s, 0, quantityDigits, errNotWhole, errQuantityDigits)
	return Quantity(n), err
}

func (q Quantity) String() string { return strconv.FormatInt(int64(q), 10) }

// Decimal returns q for exact arithmetic.
func (q Quantity) Decimal() decimal.Decimal { return decimal.NewFromInt(int64(q)) }

// UnmarshalJSON takes a number or a string.
func (q *Quantity) UnmarshalJSON(data []byte) error { return unmarshalNumber(q, data, ParseQuantity) }

// ParseAmount reads a sum of money: at most 18 digits before the point and 8 after it.
// Unlike decimal.NewFromString it refuses a huge exponent at once.
func ParseAmount(s string) (decimal.Decimal, error) {
	n, ok := scanNumber(s)
	switch {
	case !ok:
		return decimal.Zero, errNotNumber
	case n.digits == "":
		return decimal.Zero, nil
	case n.exponent < -priceDecimals:
		return decimal.Zero, errPriceDecimals
	case n.count+n.exponent > amountDigits:
		return decimal.Zero, errAmountDigits
	}
	whole, err := decimal.NewFromString(string(bytes.ReplaceAll([]byte(n.digits), []byte("."), nil)))
	if n.negative {
		whole = whole.Neg()
	}
	return whole.Shift(int32(n.exponent)), err
}

// number is digits × 10^exponent. The digits have no zero at either end and may hold a point, which does not count.
type number struct {
	digits          string
	count, exponent int
	negative        bool
}

// scanNumber takes time in proportion to s, whatever its exponent.
func scanNumber(s string) (n number, ok bool) {
	i := 0
	if s != "" && (s[0] == '-' || s[0] == '+') {
		n.negative, i = s[0] == '-', 1
	}
	first, last, point := -1, -1, -1
	for ; i < len(s); i++ {
		if c := s[i]; c == '.' && point < 0 {
			point = i
		} else if c < '0' || c > '9' {
			break
		} else if ok = true; c != '0' {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if point < 0 {
		point = i
	}
	if i < len(s) && ok {
		n.exponent, ok = scanExponent(s[i:])
	}
	if first < 0 {
		return number{}, ok
	}
	n.digits, n.count = s[first:last+1], last+1-first
	if n.exponent += point - last; last < point {
		n.exponent--
	} else if first < point {
		n.count--
	}
	return n, ok
}

// scanExponent saturates far beyond the length of any input, so that nothing overflows.
func scanExponent(s string) (exponent int, ok bool) {
	if s[0]|0x20 != 'e' {
		return 0, false
	}
	s, sign := s[1:], 1
	if s != "" && (s[0] == '-' || s[0] == '+') {
		if s[0] == '-' {
			sign = -1
		}
		s = s[1:]
	}
	for _, c := range []byte(s) {
		if c < '0' || c > '9' {
			return 0, false
		}
		exponent = min(exponent*10+int(c-'0'), 200_000_000)
	}
	return sign * exponent, s != ""
}

var powersOfTen = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// parsePlain reads in one pass what nearly every number is: a few digits, perhaps with a point among them.
func parsePlain(s string, decimals int) (v int64, ok bool) {
	const mostDigits = 10
	point := len(s) - 1
	for i, c := range []byte(s) {
		if c-'0' <= 9 {
			v = v*10 + int64(c-'0')
		} else if c != '.' || i == 0 || point < len(s)-1 {
			return 0, false
		} else {
			point = i
		}
	}
	if zeros := decimals - (len(s) - 1 - point); zeros >= 0 && 0 < len(s) && len(s) <= mostDigits && s[len(s)-1] != '.' {
		return v * powersOfTen[zeros], true
	}
	return 0, false
}

func parseScaled(s string, decimals, maxDigits int, tooFine, tooLarge error) (int64, error) {
	if v, ok := parsePlain(s, decimals); ok {
		return v, nil
	}
	n, ok := scanNumber(s)
	zeros := n.exponent + decimals
	switch {
	case !ok:
		return 0, errNotNumber
	case zeros < 0:
		return 0, tooFine
	case n.count+zeros > maxDigits:
		return 0, tooLarge
	}
	var v int64
	for _, c := range []byte(n.digits) {
		if c != '.' {
			v = v*10 + int64(c-'0')
		}
	}
	for range zeros {
		v *= 10
	}
	if n.negative {
		v = -v
	}
	return v, nil
}

func unmarshal[T any](into *T, text []byte, parse func(string) (T, error)) error {
	v, err := parse(string(text))
	if err != nil {
		return fmt.Errorf("%.40q %w", text, err)
	}
	*into = v
	return nil
}

func unmarshalNumber[T any](into *T, data []byte, parse func(string) (T, error)) error {
	if string(data) == "null" {
		return nil
	}
	return unmarshal(into, bytes.Trim(data, `"`), parse)
}

// CommonDivisor returns the greatest number of which each is a whole multiple.
func CommonDivisor(counts ...Quantity) (common Quantity) {
	for _, count := range counts {
		for count != 0 {
			common, count = count, common%count
		}
	}
	return common
}
