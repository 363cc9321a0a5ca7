// Package line reads a trade as a broker writes it into a Draft, and writes a trade as a line and in plain words.
// It knows no market: package resolve turns drafts into listed contracts, and chooses among them.
//
// A line is cut into tokens (words.go, scan.go, fuse.go). The phrases in grammar.go say what each number may be, and
// roles.go tries each way to give all the numbers a role.
package line

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// Draft is one reading of what a line says, before the market is asked what its names stand for.
type Draft struct {
	// Trade has what needs no market. Its Quantity is set only where it stands beside the clauses' own, and a party
	// without a Side is on the other side from ours.
	Trade trade.Trade
	// Net is a price that stands beside the clauses' own.
	Net trade.NullPrice
	// Unit is ticks, cents or bp, and Currency is set, where the line says what its prices are in.
	Unit     string
	Currency trade.Currency
	// Premium is Buy for a debit and Sell for a credit.
	Premium trade.Side
	// EFP is set by a bare "EFP", which leaves the type to the product.
	EFP bool
	// Live says that there is no hedge, and Screen that Market is a future's level and not the cash market's.
	Live, Screen bool

	Clauses []Clause
	// Over names the leg that the payer of the price buys.
	Over   Series
	Hedge  Hedge
	Market Level
	// Amount is the nominal or the value of Trade.Reference.
	Amount decimal.Decimal
	// Fields are the words of the form name=value.
	Fields []Field
}

// Clause is one contract or named strategy, with what the line says of it. It takes the product and the expiry that
// it lacks from the clause before.
type Clause struct {
	Series
	Strategy *Strategy
	// Ratio is the 1 and 2 of "1x2".
	Ratio []trade.Price
	// Verb is the side in words, and Sign that of +2000. Against is set after "vs", and Also after "and".
	Verb, Sign    trade.Side
	Against, Also bool
	Quantity      trade.Quantity
	Price         trade.NullPrice
	LegPrices     []trade.Price
}

// Family is a word for a kind of product.
type Family string

// The families. OnFuture is the options on the future that the symbol names. The last two are also the ends of aliases.
const (
	Futures     Family = "futures"
	OnFuture    Family = "options"
	Shares      Family = "shares"
	Dividends   Family = "divs"
	TotalReturn Family = "trf"
)

// Style is when an option may be exercised.
type Style string

// The styles.
const (
	American Style = "American"
	European Style = "European"
)

// Series names one contract, or the contracts from which a strategy is built.
type Series struct {
	Symbol string
	// Alias is a second name beside Symbol.
	Alias    string
	ISIN     trade.ISIN
	Family   Family
	Style    Style
	Expiries []Expiry
	// Week is the 1 of "wk1". Weekly is set by that word, also without a number.
	Week    int
	Weekly  bool
	Strikes []Strike
	Right   trade.PutCall
	Version uint8
	Flex    bool
}

// IsOption reports whether anything in the series belongs to an option.
func (s *Series) IsOption() bool { return len(s.Strikes) > 0 || s.Right != "" }

// Expiry is a month or a day, as much of it as was written.
type Expiry struct {
	// Year is 0 where none was written, and the last digit alone where OneDigit is set.
	Year     int
	Month    time.Month
	Day      int
	OneDigit bool
	// InT7Name marks the date in T7's name of a contract.
	InT7Name bool
	// Nth counts the listed expiries from 1, in place of a month.
	Nth uint8
}

// HasFullYear reports whether the expiry needs no market to be read.
func (e Expiry) HasFullYear() bool { return e.Year > 9 }

// Strike has a Right where one was written on it, as in 3500c.
type Strike struct {
	Price trade.Price
	Right trade.PutCall
}

// Level is the price of a future or a share. It is 0 where the line gives none.
type Level struct {
	Series
	Price trade.Price
}

// Hedge is what options are traded against.
type Hedge struct {
	Level
	// Side is what the line's own side does in the hedge, if the line says so.
	Side     trade.Side
	Quantity trade.Quantity
	// Delta is a fraction without a sign, or 0.
	Delta trade.Price
	// Versus is set by "vs", and Tied by a word that promises a hedge. "ref" may give no more than the market's level.
	Versus, Tied bool
}

// Field is a word of the form name=value.
type Field struct{ Name, Value string }

// Fault says why a line cannot be read.
type Fault struct {
	// Reason has the trade's field, and the word as written. Either may be empty.
	trade.Reason
	// Unknown is set where that is no word of the grammar.
	Unknown bool
}

func (f *Fault) Error() string { return f.Message }

// Faultf returns a fault about a field.
func Faultf(field, format string, args ...any) *Fault {
	return &Fault{Reason: trade.Reason{Code: trade.Malformed, Field: field, Message: fmt.Sprintf(format, args...)}}
}
