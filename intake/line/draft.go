package line

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// Example is a whole line, for messages.
const Example = "FESX Mar27 2000 @ 5801.5"

// Draft is what a line says, before the market is asked what its names stand for.
type Draft struct {
	ID      string
	Account trade.Account
	Type    trade.Type
	// EFP is set by a bare "EFP", which leaves the type to the product.
	EFP      bool
	Side     trade.Side
	Quantity trade.Quantity
	Price    trade.NullPrice
	// Currency is set where the line says what the price is in.
	Currency trade.Currency
	// Market is the level on the broker's screen.
	Market      trade.NullPrice
	MarketMonth []Expiry
	Intended    bool

	Series
	Strategy *Strategy
	// Ratio is the 1 and 2 of "1x2".
	Ratio []trade.Price
	// Over is the option that the buyer of a risk reversal buys.
	Over trade.PutCall
	// Against is an option that the strategy's buyer also sells.
	Against *Strike
	// Legs are written one by one, in place of a Strategy.
	Legs      []Leg
	Hedge     *Hedge
	Reference *Reference
	// Fields are the words of the form name=value.
	Fields []Field
}

// Series names one contract, or the contracts from which a strategy is built.
type Series struct {
	Symbol   string
	ISIN     trade.ISIN
	Expiries []Expiry
	// Week is the 1 of "wk1".
	Week    int
	Strikes []Strike
	Right   trade.PutCall
	Version uint8
	Flex    bool
	// SaysFuture and SaysOption are set by those very words.
	SaysFuture, SaysOption bool
}

// IsOption reports whether anything in the series belongs to an option.
func (s *Series) IsOption() bool { return len(s.Strikes) > 0 || s.Right != "" || s.SaysOption }

// Expiry is a month or a day, as much of it as was written.
type Expiry struct {
	// Year is 0 where none was written, and the last digit alone where OneDigit is set.
	Year     int
	OneDigit bool
	Month    time.Month
	Day      int
	// InT7Name marks the date in T7's name of a contract.
	InT7Name bool
	// Nth counts the listed expiries from 1, in place of a month.
	Nth int
}

// HasFullYear reports whether the expiry needs no market to be read.
func (e Expiry) HasFullYear() bool { return e.Year > 9 }

// Strike has a Right where one was written on it, as in 3500c.
type Strike struct {
	Price trade.Price
	Right trade.PutCall
}

// Leg takes the product and the expiry that it lacks from what stands before it.
type Leg struct {
	Series
	Side  trade.Side
	Ratio trade.Quantity
}

// Hedge is what follows "vs" beside an option.
type Hedge struct {
	Series
	// Side is what the line's own side does in the hedge, if the line says so.
	Side     trade.Side
	Quantity trade.Quantity
	Level    trade.Price
	// MayBeQuantity marks a Level that stands where a number of futures would: "vs 560 futures".
	MayBeQuantity bool
	SaysShares    bool
	// Delta is a fraction without a sign, or 0.
	Delta trade.Price
}

// Reference is what follows "vs" in an EFP or EFS.
type Reference struct {
	// Kind is RateSwap for any swap.
	Kind     trade.ReferenceKind
	Side     trade.Side
	ISIN     trade.ISIN
	Currency trade.Currency
	Amount   decimal.Decimal
}

// Field is a word of the form name=value.
type Field struct{ Name, Value string }

// Fault says why a line cannot be read.
type Fault struct {
	// Field is the trade's field, and Actual the word as written. Either may be empty.
	Field, Actual, Message string
	// Unknown is set where Actual is no word of the grammar.
	Unknown bool
}

func (f *Fault) Error() string { return f.Message }

// Faultf returns a fault about a field.
func Faultf(field, format string, args ...any) *Fault {
	return &Fault{Field: field, Message: fmt.Sprintf(format, args...)}
}
