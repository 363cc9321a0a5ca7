// Package strategies is T7's catalogue of strategies: which legs form an instrument, what T7 calls it,
// and which side is its buyer's.
package strategies

import (
	"cmp"
	_ "embed"
	"encoding/csv"
	"slices"
	"strings"
	"sync"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// MaxLegs is the most legs that one entry takes.
const MaxLegs = 20

// Strategy is one of T7's instrument subtypes. Treat it as read-only.
type Strategy struct {
	// Name is T7's short name, such as BUL.
	Name string
	Type Types
	// SubType is T7's number for the strategy, which an entry needs. It is 0 where the catalogue lacks it.
	SubType SubType
	// Legs are those of T7's buyer, in T7's order.
	Legs []LegRule
	// HasFloor is set if the net price must be at least FloorTicks ticks.
	HasFloor   bool
	FloorTicks int
	// Hedge is what the buyer does in the underlying, and MaxDelta the most futures that go with one strategy.
	Hedge    trade.Side
	MaxDelta trade.Price
	// FirstQuarter and LastQuarter bound where a pack or bundle starts among the quarterly expiries; 0 is no bound.
	FirstQuarter, LastQuarter int
}

// SubType is what T7's files call InstrumentSubTypeID.
type SubType int32

// LegRule is one leg of a strategy. Its rules hold it against the leg before; those of the first leg say nothing.
type LegRule struct {
	Side  trade.Side
	Ratio trade.Quantity
	// PutCall is empty for a future.
	PutCall trade.PutCall
	Expiry  ExpiryRule
	Strike  StrikeRule
}

// ExpiryRule says when a leg expires, against the leg before.
type ExpiryRule uint8

// The expiry rules.
const (
	SameExpiry ExpiryRule = iota
	LaterExpiry
	EarlierExpiry
	OtherExpiry
	NextQuarter
)

// StrikeRule says where a leg's strike lies, against the leg before.
type StrikeRule uint8

// The strike rules.
const (
	AnyStrike StrikeRule = iota
	OtherStrike
	HigherStrike
	LowerStrike
	SameStrike
	// FirstStrike is that of the first leg.
	FirstStrike
	// SameStep is as far from the leg before as the second leg is from the first.
	SameStep
)

// Catalogue is a list of strategies, indexed by their legs. It is safe for concurrent use.
type Catalogue struct {
	all []*Strategy
	// byLegs holds each strategy from both sides, the most specific first.
	byLegs map[signature][]pattern
}

//go:embed strategies.csv
var builtIn string

// BuiltIn returns the catalogue as T7 had it on 2022-09-30.
var BuiltIn = sync.OnceValue(func() *Catalogue {
	records, readErr := csv.NewReader(strings.NewReader(builtIn)).ReadAll()
	rowOf := func(r []string) Row { return Row{r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], ""} }
	catalogue, err := Parse(seq.Map(records, rowOf)[1:])
	if err := cmp.Or(readErr, err); err != nil {
		panic("embedded strategies: " + err.Error())
	}
	return catalogue
})

// All lists the strategies in the catalogue's order.
func (c *Catalogue) All() []*Strategy { return slices.Clone(c.all) }

// Named finds a strategy by T7's short name, in any letter case.
func (c *Catalogue) Named(name string) (*Strategy, bool) {
	for _, s := range c.all {
		if strings.EqualFold(s.Name, name) {
			return s, true
		}
	}
	return nil, false
}
