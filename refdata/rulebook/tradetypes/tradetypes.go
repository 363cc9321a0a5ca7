// Package tradetypes is the one table of what each TES trade type has, and which products it admits.
// The rules and the page both read it.
package tradetypes

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Terms are those of one trade type. Treat them as read-only.
type Terms struct {
	Type trade.Type
	// Name is the type in a menu, and Noun in a sentence.
	Name, Noun string
	// Clause is the one of the Contract Specifications that admits products to the type.
	Clause  string
	Minimum Minimum
	// Legs is set if the trade may be a strategy, with or without a hedge.
	Legs bool
	// Option is set if the trade hedges an options trade.
	Option bool
	// IndexLevel is set if the trade is agreed at an index level.
	IndexLevel bool
	// EntryFields are those that T7's entry needs, whether or not a rule tests them (T7 ETI 14.1).
	EntryFields []string
	Admits      []Admission
}

// Minimum says where a trade type's minimum size comes from, when no profile of the product gives one.
type Minimum uint8

const (
	// OwnMinimum is the product's own figure; without it nobody can tell.
	OwnMinimum Minimum = iota
	// ProfileOnly types are assumed not to be admitted without a profile.
	ProfileOnly
	// BlockMinimum is that of a block.
	BlockMinimum
	// ReferenceMinimum is the parameter reference_min_quantity.
	ReferenceMinimum
)

// Admission is some product classes that a trade type admits, and what they may be traded against.
type Admission struct {
	// Classes is empty for every class.
	Classes []trade.Class
	// References are the kinds that qualify.
	References []trade.ReferenceKind
	// AnyReference is set where a reference is needed, but Eurex's tests on it were not found.
	AnyReference bool
	// AtIndexClose is set if the trade may be one at index close.
	AtIndexClose bool
	// SizedByBlock is set if the trade's least size is a share of the minimum block.
	SizedByBlock bool
	// Parameter, if any, names the dated switch that must be on.
	Parameter string
}

var (
	everyClass   = []Admission{{}}
	futures      = slices.DeleteFunc(trade.Classes(), trade.Class.IsOption)
	indexFutures = []trade.Class{trade.IndexFuture}
	// RateFutures are the classes of interest rate futures.
	RateFutures = []trade.Class{trade.BondFuture, trade.MoneyMarketFuture, trade.SwapFuture}
)

// Table has one row for each trade type. The first is the type of a trade that names none.
var Table = [...]Terms{
	{
		Type: trade.Block, Name: "Block", Noun: "block", Clause: "3.2.1",
		Minimum: OwnMinimum, Legs: true, Admits: everyClass,
	},
	{
		Type: trade.EnLight, Name: "EnLight", Noun: "EnLight entry", Clause: "3.2.1",
		Minimum: ProfileOnly, Legs: true, Admits: everyClass,
	},
	{
		Type: trade.QTPIP, Name: "QTPIP", Noun: "QTPIP entry", Clause: "3.2.1",
		Minimum: ProfileOnly, Legs: true, Admits: everyClass,
	},
	{
		Type: trade.EFPF, Name: "EFP-F", Noun: "EFP-F", Clause: "3.2.2", Minimum: ReferenceMinimum,
		EntryFields: []string{"reference.isin", "reference.maturity", "reference.hedge_type"},
		Admits: []Admission{
			{Classes: RateFutures, References: []trade.ReferenceKind{trade.Bond, trade.Future, trade.Repo}},
		},
	},
	{
		Type: trade.EFPI, Name: "EFP-I", Noun: "EFP-I", Clause: "3.2.3", Minimum: ReferenceMinimum,
		EntryFields: []string{"reference.id", "reference.hedge_type"},
		Admits: []Admission{
			{
				Classes: indexFutures, References: []trade.ReferenceKind{trade.Basket, trade.ETF},
				AtIndexClose: true, SizedByBlock: true,
			},
			{Classes: []trade.Class{trade.FXFuture}, References: []trade.ReferenceKind{trade.FX}},
			{Classes: []trade.Class{trade.VolatilityFuture}, AnyReference: true},
			{Classes: []trade.Class{trade.CommodityIndexFuture}, AnyReference: true, Parameter: "efp_commodity_index"},
		},
	},
	{
		Type: trade.EFS, Name: "EFS", Noun: "EFS", Clause: "3.2.4", Minimum: ReferenceMinimum,
		EntryFields: []string{"reference.start", "reference.end", "reference.hedge_type"},
		Admits: []Admission{
			{Classes: RateFutures, References: []trade.ReferenceKind{trade.RateSwap, trade.Swaption}},
			{Classes: indexFutures, References: []trade.ReferenceKind{trade.EquitySwap}},
		},
	},
	{
		Type: trade.Vola, Name: "Vola", Noun: "Vola trade", Clause: "3.2.5", Minimum: ReferenceMinimum,
		Option: true, EntryFields: []string{"option.trade_id"}, Admits: []Admission{{Classes: futures}},
	},
	{
		Type: trade.TAM, Name: "TAM", Noun: "trade at market", Clause: "3.2.1", Minimum: BlockMinimum,
		Legs: true, IndexLevel: true, Admits: []Admission{{Classes: []trade.Class{trade.TotalReturnFuture}}},
	},
}

// referenceFields are the fields that the rules read of each kind of reference, beside its kind, id and side.
var referenceFields = map[trade.ReferenceKind][]string{
	trade.Bond:     {"isin", "currency", "nominal", "maturity"},
	trade.Future:   {"isin"},
	trade.Repo:     {"currency", "nominal"},
	trade.Basket:   {"currency", "value", "index_members", "index_weight_percent", "members_value_percent"},
	trade.ETF:      {"currency", "value"},
	trade.FX:       {"currency", "nominal"},
	trade.RateSwap: {"master_agreement", "currency", "nominal", "start", "end"},
	trade.Swaption: {"master_agreement", "currency", "nominal", "start", "end"},
	trade.EquitySwap: {
		"master_agreement", "currency", "nominal", "index_members", "index_weight_percent", "members_value_percent",
	},
}

// ReferenceFields lists the fields that the rules read of a kind of reference, beside its kind, id and side.
func ReferenceFields(kind trade.ReferenceKind) []string { return slices.Clone(referenceFields[kind]) }

// Index returns the row of a trade type in Table.
func Index(tradeType trade.Type) (int, bool) {
	if tradeType == "" {
		return 0, true
	}
	for i := range Table {
		if Table[i].Type == tradeType {
			return i, true
		}
	}
	return 0, false
}

// Admission returns the terms on which the type admits a class, or nil if it does not.
func (t *Terms) Admission(class trade.Class) *Admission {
	for i := range t.Admits {
		admission := &t.Admits[i]
		if len(admission.Classes) == 0 || slices.Contains(admission.Classes, class) {
			return admission
		}
	}
	return nil
}

// HasReference reports whether the trade is against a reference transaction.
func (t *Terms) HasReference() bool {
	return t.Admits[0].AnyReference || len(t.Admits[0].References) > 0
}

// HasIndexClose reports whether the trade may be one at index close, in some class.
func (t *Terms) HasIndexClose() bool {
	for i := range t.Admits {
		if t.Admits[i].AtIndexClose {
			return true
		}
	}
	return false
}
