package trade

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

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
	case len(n.digits)+n.exponent > amountDigits:
		return decimal.Zero, errAmountDigits
	}
	amount, err := decimal.NewFromString(n.digits)
	return amount.Mul(decimal.New(n.sign, int32(n.exponent))), err
}

// number is sign × digits × 10^exponent. The digits have no zero at either end.
type number struct {
	sign     int64
	digits   string
	exponent int
}

// scanNumber takes time in proportion to s, whatever its exponent.
func scanNumber(s string) (n number, ok bool) {
	mantissa, power, scientific := strings.Cut(strings.ToLower(s), "e")
	sign, mantissa := cutSign(mantissa)
	_, unsignedPower := cutSign(power)
	whole, fraction, _ := strings.Cut(mantissa, ".")
	if !isDigits(whole+fraction) || scientific && !isDigits(unsignedPower) {
		return n, false
	}
	significant := strings.TrimRight(whole+fraction, "0")
	if significant == "" {
		return n, true
	}
	// ParseInt saturates far beyond the length of any input, so that nothing overflows.
	exponent, _ := strconv.ParseInt(power, 10, 32)
	return number{sign, strings.TrimLeft(significant, "0"), int(exponent) + len(whole) - len(significant)}, true
}

func cutSign(s string) (sign int64, rest string) {
	if rest, negative := strings.CutPrefix(s, "-"); negative {
		return -1, rest
	}
	return 1, strings.TrimPrefix(s, "+")
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

var powersOfTen = [...]int{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// parsePlain reads what nearly every number is, without allocating: a few digits, perhaps with a sign and a point.
func parsePlain(s string, decimals int) (v int64, ok bool) {
	const mostDigits = 10
	sign, s := cutSign(s)
	before, after, _ := strings.Cut(s, ".")
	if before == "" || len(before) > mostDigits || len(after) > decimals {
		return 0, false
	}
	whole, fraction := digits(before), digits(after)
	size := whole*powersOfTen[decimals] + fraction*powersOfTen[decimals-len(after)]
	return sign * int64(size), whole >= 0 && fraction >= 0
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
	case len(n.digits)+zeros > maxDigits:
		return 0, tooLarge
	}
	return n.sign * int64(digits(n.digits+strings.Repeat("0", zeros))), nil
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
