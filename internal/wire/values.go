package wire

import (
	"errors"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

var (
	errNotPositive = errors.New("must be above 0")
	errNotVersion  = errors.New("is not a version from 0 to 255")
)

func parseCount(s string) (trade.Quantity, error) {
	q, err := trade.ParseQuantity(s)
	if err == nil && q <= 0 {
		err = errNotPositive
	}
	return q, err
}

func parsePositive(s string) (trade.Price, error) {
	p, err := trade.ParsePrice(s)
	if err == nil && p <= 0 {
		err = errNotPositive
	}
	return p, err
}

func parseAmount(s string) (decimal.Decimal, error) {
	amount, err := trade.ParseAmount(s)
	if err == nil && !amount.IsPositive() {
		err = errNotPositive
	}
	return amount, err
}

func parseVersion(s string) (uint8, error) {
	q, err := trade.ParseQuantity(s)
	if err != nil || q < 0 || q > 255 {
		return 0, errNotVersion
	}
	return uint8(q), nil
}

var (
	errNotText = errors.New("is not UTF-8 text without control characters")
	errTooLong = errors.New("is longer than " + strconv.Itoa(maxTextBytes) + " bytes")
)

func parseText(s string) (string, error) {
	if len(s) > maxTextBytes {
		return "", errTooLong
	}
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' {
			if !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
				return "", errNotText
			}
			break
		}
	}
	return s, nil
}

func parseAccount(s string) (trade.Account, error) {
	name, err := parseText(s)
	return trade.Account(name), err
}

func parseNullPrice(s string) (trade.NullPrice, error) {
	p, err := trade.ParsePrice(s)
	return trade.Some(p), err
}

func parseLevel(s string) (trade.NullPrice, error) {
	p, err := parsePositive(s)
	return trade.Some(p), err
}
