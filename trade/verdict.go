package trade

import (
	"slices"
	"time"
)

// Outcome says whether a trade passes.
type Outcome string

// The outcomes.
const (
	Accept Outcome = "ACCEPT"
	Reject Outcome = "REJECT"
)

// State is where a reservation stands.
type State string

// The states of a reservation.
const (
	Reserved  State = "RESERVED"
	Confirmed State = "CONFIRMED"
	Released  State = "RELEASED"
)

// Publication says when Eurex publishes a block.
type Publication string

const (
	// Intraday is for a block below the non-disclosure limit.
	Intraday Publication = "INTRADAY"
	// Deferred is for a block that may be withheld until after the day.
	Deferred Publication = "DEFERRED"
)

// Strategy is the kind of a trade with legs, as its legs show it.
type Strategy string

// The kinds of strategy.
const (
	CalendarSpread     Strategy = "CALENDAR_SPREAD"
	Butterfly          Strategy = "BUTTERFLY"
	Condor             Strategy = "CONDOR"
	Pack               Strategy = "PACK"
	Bundle             Strategy = "BUNDLE"
	Strip              Strategy = "STRIP"
	FuturesStrategy    Strategy = "FUTURES_STRATEGY"
	OptionStrategy     Strategy = "OPTION_STRATEGY"
	VolatilityStrategy Strategy = "VOLATILITY_STRATEGY"
)

// PriceForm says how the price of a pack, bundle or strip was read.
type PriceForm string

// The forms of a strip's price.
const (
	SumOfLegs     PriceForm = "SUM"
	AverageOfLegs PriceForm = "AVERAGE"
)

// T7Strategy is a strategy as T7 lists it.
type T7Strategy struct {
	// Name is T7's short name, such as BUL, RBER+U or SPD.
	Name string `json:"name"`
	// Side is the one to enter it with. T7's buyer is not always the trade's.
	Side Side `json:"side"`
}

// T7Bounds are T7's own boundary prices, by which the trade's price was judged.
type T7Bounds struct {
	Low  Price `json:"low"`
	High Price `json:"high"`
	// OwnLow and OwnHigh are the bounds that tesgate's interval would have given.
	OwnLow  NullPrice `json:"own_low,omitzero"`
	OwnHigh NullPrice `json:"own_high,omitzero"`
}

// Fair is the model's value of an option or a strategy, for the trade's buyer.
type Fair struct {
	Value Price `json:"value"`
	// Low and High bound the prices that do not warn OffFairValue.
	Low   Price `json:"low"`
	High  Price `json:"high"`
	Delta Price `json:"delta"`
	// Level is that of the underlying at which the model was read.
	Level Price `json:"level"`
}

// Verdict is the answer to a trade.
type Verdict struct {
	ID      string  `json:"id,omitzero"`
	Outcome Outcome `json:"verdict"`
	// Refdata is the version of the reference data that judged the trade.
	Refdata       string      `json:"refdata"`
	LimitsChecked bool        `json:"limits_checked"`
	Reasons       []Reason    `json:"reasons"`
	Warnings      []Reason    `json:"warnings"`
	Bounds        Bounds      `json:"bounds,omitzero"`
	Strategy      Strategy    `json:"strategy,omitzero"`
	Publication   Publication `json:"publication,omitzero"`
	// CertainLow and CertainHigh are the outermost prices that pass with no assumed figure, for RejectOn.
	CertainLow  NullPrice `json:"-"`
	CertainHigh NullPrice `json:"-"`
	// State is set for a reservation.
	State State `json:"state,omitzero"`
	Tags  Tags  `json:"tags,omitempty"`
	// Figures holds, on request, what each contract was judged by: the outright or the legs, then the hedge or the
	// options.
	Figures []Figures `json:"figures,omitempty"`
	// Explanation holds, on request, each rule with its inputs and arithmetic.
	Explanation []Step `json:"explanation,omitempty"`
	// Doubtful marks a rejection whose reasons are all doubtful. People read it as "Can't tell".
	Doubtful   bool       `json:"doubtful,omitzero"`
	T7Strategy T7Strategy `json:"t7_strategy,omitzero"`
	// T7Price is the net price to enter T7Strategy with: the trade's, with the other sign where the sides differ.
	T7Price   NullPrice `json:"t7_price,omitzero"`
	PriceForm PriceForm `json:"price_form,omitzero"`
	Fair      Fair      `json:"fair,omitzero"`
	T7Bounds  T7Bounds  `json:"t7_bounds,omitzero"`
}

// Reason is one breach, or one warning.
type Reason struct {
	Code Code `json:"code"`
	// Field is a path into the trade, such as legs[1].price.
	Field  string `json:"field,omitzero"`
	Actual string `json:"actual,omitzero"`
	Bound  string `json:"bound,omitzero"`
	// Nearest is the value of Field closest to Actual that passes this rule, where there is one.
	Nearest string `json:"nearest,omitzero"`
	// Clause is the clause of Eurex's Contract Specifications.
	Clause  string `json:"clause,omitzero"`
	Message string `json:"message"`
	// Doubtful is set where the reason would not stand under some plausible value of a figure that is missing or
	// assumed, or of a day's range that is absent or old. PassesIf is then the fact that would lift it.
	Doubtful bool   `json:"doubtful,omitzero"`
	PassesIf string `json:"passes_if,omitzero"`
	// Account is the one whose limit or stop the reason is about.
	Account Account `json:"account,omitzero"`
	// Assumption tells one AssumedParameter warning from another.
	Assumption Assumption `json:"assumption,omitzero"`
}

// Bounds says what would pass. A bound that is unknown is left out.
type Bounds struct {
	// MinQuantity and MaxQuantity are, for a Vola trade, the range of futures that hedges the options.
	MinQuantity Quantity `json:"min_quantity,omitzero"`
	MaxQuantity Quantity `json:"max_quantity,omitzero"`
	// MinOptionQuantity is the minimum of a Vola trade's options.
	MinOptionQuantity  Quantity `json:"min_option_quantity,omitzero"`
	NonDisclosureLimit Quantity `json:"non_disclosure_limit,omitzero"`
	Tick               Price    `json:"tick,omitzero"`
	// PriceLow and PriceHigh are the outermost prices on the tick that pass.
	PriceLow     NullPrice `json:"price_low,omitzero"`
	PriceHigh    NullPrice `json:"price_high,omitzero"`
	WindowCloses time.Time `json:"window_closes,omitzero"`
}

// Accepted reports whether the trade passes.
func (v *Verdict) Accepted() bool { return v.Outcome == Accept }

// Has reports whether code is among the reasons or the warnings.
func (v *Verdict) Has(code Code) bool {
	is := func(r Reason) bool { return r.Code == code }
	return slices.ContainsFunc(v.Reasons, is) || slices.ContainsFunc(v.Warnings, is)
}

// Repeats reports whether a warning only gives the cause of a LikelySlip that the verdict has on the same field.
// A display for people can leave it out.
func (v *Verdict) Repeats(warning Reason) bool {
	is := func(r Reason) bool { return r.Code == LikelySlip && r.Field == warning.Field }
	return warning.Code != LikelySlip && warning.Code.IsSlip() &&
		(slices.ContainsFunc(v.Reasons, is) || slices.ContainsFunc(v.Warnings, is))
}

// Reject adds a breach, in the catalogue's order.
func (v *Verdict) Reject(r Reason) {
	v.Outcome = Reject
	v.Reasons = insertReason(v.Reasons, r)
	v.Doubtful = !slices.ContainsFunc(v.Reasons, func(r Reason) bool { return !r.Doubtful })
}

// Withdraw removes the reasons that a better source has overruled.
func (v *Verdict) Withdraw(overruled func(Reason) bool) {
	standing := slices.DeleteFunc(v.Reasons, overruled)
	v.Outcome, v.Reasons, v.Doubtful = Accept, standing[:0], false
	for _, r := range standing {
		v.Reject(r)
	}
}

// Warn adds a warning, in the catalogue's order.
func (v *Verdict) Warn(r Reason) { v.Warnings = insertReason(v.Warnings, r) }

func insertReason(list []Reason, r Reason) []Reason {
	list = append(list, r)
	for i := len(list) - 1; i > 0 && ranks[list[i-1].Code] > ranks[r.Code]; i-- {
		list[i-1], list[i] = list[i], list[i-1]
	}
	return list
}
