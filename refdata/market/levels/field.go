package levels

import (
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Field is one of a day's figures.
type Field uint8

// The figures of a day. Those of the contract itself come first.
const (
	Last Field = iota
	High
	Low
	SyntheticHigh
	SyntheticLow
	Underlying
	UnderlyingHigh
	UnderlyingLow

	// Fields counts them.
	Fields
)

var fieldNames = [Fields]string{
	"last", "day_high", "day_low", "synthetic_high", "synthetic_low",
	"underlying_price", "underlying_high", "underlying_low",
}

// String returns the name in POST /v1/market.
func (f Field) String() string { return fieldNames[f] }

// MarshalText writes the name.
func (f Field) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads a name.
func (f *Field) UnmarshalText(name []byte) error {
	at := slices.Index(fieldNames[:], string(name))
	if at < 0 {
		return fmt.Errorf("unknown field %.40q", name)
	}
	*f = Field(at)
	return nil
}

// IsLatest reports whether the next price replaces the figure. The others are highs and lows.
func (f Field) IsLatest() bool { return f == Last || f == Underlying }

// IsOwn reports whether the figure is the contract's own, not its underlying's.
func (f Field) IsOwn() bool { return f < Underlying }

// traded returns the latest price, the high and the low of what the figure is about.
func (f Field) traded() (latest, high, low Field) {
	if f.IsOwn() {
		return Last, High, Low
	}
	return Underlying, UnderlyingHigh, UnderlyingLow
}

// outer picks the lower of two lows, and else the higher price.
func (f Field) outer(a, b trade.NullPrice) trade.NullPrice {
	isLow := f == Low || f == SyntheticLow || f == UnderlyingLow
	if !a.Valid || b.Valid && (b.Price < a.Price) == isLow {
		return b
	}
	return a
}

// Traded is the price without the 0 that feeds write for "no trade yet", which as a low would outdo every real one.
func Traded(price trade.NullPrice) trade.NullPrice {
	if !price.Valid || price.Price <= 0 {
		return trade.NullPrice{}
	}
	return price
}
