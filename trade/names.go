package trade

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unique"
)

// ProductCode is Eurex's product id in upper case, such as FESX.
type ProductCode string

// Currency is an ISO 4217 code in upper case, or GBX for pence.
type Currency string

// Account is the firm's name for a client or a book.
type Account string

// ISIN is an ISO 6166 securities number in upper case.
type ISIN string

// InstrumentID is T7's number for a contract. Zero is none.
type InstrumentID int64

func (id InstrumentID) String() string { return strconv.FormatInt(int64(id), 10) }

// ParseInstrumentID reads a whole number above 0.
func ParseInstrumentID(s string) (InstrumentID, error) {
	id, err := strconv.ParseUint(s, 10, 63)
	if err != nil || id == 0 {
		return 0, errNotInstrument
	}
	return InstrumentID(id), nil
}

var (
	errNotInstrument = errors.New("is not an instrument id: T7's whole number for the contract")
	errNotProduct    = errors.New("is not a product code: 1 to 12 letters or digits, such as FESX")
	errNotCurrency   = errors.New("is not a currency code such as EUR")
	errNotISIN       = errors.New("is not an ISIN: two letters, nine letters or digits, and a check digit")
	errISINDigit     = errors.New("has a wrong ISIN check digit")
)

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }

func isAlphanumeric(s string) bool {
	for _, c := range []byte(s) {
		if !isLetter(c) && !isDigit(c) {
			return false
		}
	}
	return true
}

// ParseProductCode takes any letter case.
func ParseProductCode(s string) (ProductCode, error) {
	if s == "" || len(s) > 12 || !isAlphanumeric(s) {
		return "", errNotProduct
	}
	return ProductCode(strings.ToUpper(s)), nil
}

// ParseCurrency takes any letter case, except that GBp is the market's spelling of pence.
func ParseCurrency(s string) (Currency, error) {
	if s == "GBp" {
		return "GBX", nil
	}
	if len(s) != 3 || !isLetter(s[0]) || !isLetter(s[1]) || !isLetter(s[2]) {
		return "", errNotCurrency
	}
	// One copy of each, which stays in the CPU's cache however many products and limits name it.
	return unique.Make(Currency(strings.ToUpper(s))).Value(), nil
}

// ParseISIN takes any letter case and tests the check digit.
func ParseISIN(s string) (ISIN, error) {
	if len(s) != 12 || !isAlphanumeric(s) || !isLetter(s[0]) || !isLetter(s[1]) || !isDigit(s[11]) {
		return "", errNotISIN
	}
	s = strings.ToUpper(s)
	sum, double := 0, false
	luhn := func(digit int) {
		if double {
			digit = digit*2%10 + digit/5
		}
		sum, double = sum+digit, !double
	}
	for i := len(s) - 1; i >= 0; i-- {
		if isDigit(s[i]) {
			luhn(int(s[i] - '0'))
		} else {
			value := int(s[i]-'A') + 10
			luhn(value % 10)
			luhn(value / 10)
		}
	}
	if sum%10 != 0 {
		return "", errISINDigit
	}
	return ISIN(s), nil
}

// Type is a TES trade type.
type Type string

// The trade types. An empty Type is a Block.
const (
	Block   Type = "BLOCK"
	EnLight Type = "ENLIGHT"
	QTPIP   Type = "QTPIP"
	EFPF    Type = "EFP_F"
	EFPI    Type = "EFP_I"
	EFS     Type = "EFS"
	Vola    Type = "VOLA"
	TAM     Type = "TAM"
)

var types = newNames(map[string]Type{
	"STPIP": Block, // 3.2.1: STPIP entries count as blocks
	"1":     Block, "12": EFS, "1000": Vola, "1001": EFPF, "1002": EFPI, "1004": TAM, "1007": QTPIP,
	"EFPF": EFPF, "EFPI": EFPI,
}, Block, EnLight, QTPIP, EFPF, EFPI, EFS, Vola, TAM)

// Types lists the trade types.
func Types() []Type { return slices.Clone(types.all) }

// ParseType takes any letter case, a hyphen for the underscore, and T7's TrdType numbers.
func ParseType(s string) (Type, error) { return types.parse(s) }

// Side is the direction of a trade or a leg.
type Side string

// The sides.
const (
	Buy  Side = "BUY"
	Sell Side = "SELL"
)

var sides = newNames(map[string]Side{"B": Buy, "S": Sell}, Buy, Sell)

// ParseSide takes any letter case, and B and S.
func ParseSide(s string) (Side, error) { return sides.parse(s) }

// Opposite returns the other side; that of no side is no side.
func (s Side) Opposite() Side {
	switch s {
	case Buy:
		return Sell
	case Sell:
		return Buy
	}
	return ""
}

// PutCall is an option's right. It is empty for a future.
type PutCall string

// The rights.
const (
	Call PutCall = "CALL"
	Put  PutCall = "PUT"
)

var rights = newNames(map[string]PutCall{"C": Call, "P": Put}, Call, Put)

// ParsePutCall takes any letter case, and C and P.
func ParsePutCall(s string) (PutCall, error) { return rights.parse(s) }

// ReferenceKind is what an EFP or EFS is traded against.
type ReferenceKind string

// The kinds of reference transaction.
const (
	Bond       ReferenceKind = "BOND"
	Future     ReferenceKind = "FUTURE"
	Repo       ReferenceKind = "REPO"
	Basket     ReferenceKind = "BASKET"
	ETF        ReferenceKind = "ETF"
	FX         ReferenceKind = "FX"
	RateSwap   ReferenceKind = "RATE_SWAP"
	Swaption   ReferenceKind = "SWAPTION"
	EquitySwap ReferenceKind = "EQUITY_SWAP"
)

var referenceKinds = newNames(nil, Bond, Future, Repo, Basket, ETF, FX, RateSwap, Swaption, EquitySwap)

// ParseReferenceKind takes any letter case, and a hyphen for the underscore.
func ParseReferenceKind(s string) (ReferenceKind, error) { return referenceKinds.parse(s) }

// names reads one enumeration. It returns its own constants, never a part of the input.
type names[T ~string] struct {
	all     []T
	aliases map[string]T
	unknown error
}

func newNames[T ~string](aliases map[string]T, all ...T) names[T] {
	words := make([]string, len(all))
	for i, name := range all {
		words[i] = string(name)
	}
	return names[T]{all, aliases, errors.New("is not one of " + strings.Join(words, ", "))}
}

func (n *names[T]) parse(s string) (T, error) {
	if i := slices.Index(n.all, T(s)); i >= 0 {
		return n.all[i], nil
	}
	var buffer [32]byte
	if len(s) > len(buffer) {
		return "", n.unknown
	}
	for i, c := range []byte(s) {
		switch {
		case isLetter(c):
			c &^= 0x20
		case c == '-' || c == ' ':
			c = '_'
		}
		buffer[i] = c
	}
	if name, ok := n.aliases[string(buffer[:len(s)])]; ok {
		return name, nil
	}
	for _, name := range n.all {
		if string(name) == string(buffer[:len(s)]) {
			return name, nil
		}
	}
	return "", n.unknown
}
