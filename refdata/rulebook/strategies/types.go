package strategies

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Types is a set of T7's instrument types. The empty set means that they are unknown.
type Types uint16

// The instrument types.
const (
	Simple Types = 1 << iota
	StandardOption
	NonStandardOption
	Volatility
	NonStandardVolatility
	FuturesSpread
	InterProductSpread
	StandardFutures
	PackAndBundle
	Strip
)

// typeNames are T7's, in the order of the constants.
var typeNames = []string{
	"SIMPLE_INSTRUMENT", "STANDARD_OPTION_STRATEGY", "NON_STANDARD_OPTION_STRATEGY", "OPTION_VOLATILITY_STRATEGY",
	"NON_STANDARD_OPTION_VOLATILITY_STRATEGY", "FUTURES_SPREAD", "INTER_PRODUCT_SPREAD", "STANDARD_FUTURES_STRATEGY",
	"PACK_AND_BUNDLE", "STRIP",
}

// Has reports whether one of the other types is in the set.
func (t Types) Has(other Types) bool { return t&other != 0 }

// String returns T7's names, with a space between them.
func (t Types) String() string {
	var names []string
	for i, name := range typeNames {
		if t.Has(1 << i) {
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

// ParseTypes reads what String writes, in any letter case.
func ParseTypes(s string) (Types, error) {
	var types Types
	for name := range strings.FieldsSeq(s) {
		one := typeNamed(name)
		if one == 0 {
			return 0, fmt.Errorf("has %s, which is not one of %s", name, strings.Join(typeNames, ", "))
		}
		types |= one
	}
	return types, nil
}

func typeNamed(name string) Types {
	at := slices.Index(typeNames, strings.ToUpper(name))
	if at < 0 {
		return 0
	}
	return 1 << at
}

// UsualTypes are a product's types where no trading parameters were imported: what T7's file of 2022-09-30
// gives to products of its class. Only some options take a hedge, and without the file nobody can tell which.
func UsualTypes(code trade.ProductCode, class trade.Class) Types {
	switch {
	case class.IsOption():
		return Simple | StandardOption | NonStandardOption | Volatility
	case class == trade.VarianceFuture:
		return Simple
	case code == "FEU3":
		return Simple | FuturesSpread | StandardFutures | PackAndBundle | Strip
	}
	return Simple | FuturesSpread
}
