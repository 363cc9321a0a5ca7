package trade

import "time"

// Mark says how sure a figure is.
type Mark string

// The marks.
const (
	// Notice figures stand in a Eurex notice.
	Notice Mark = "N"
	// Published figures stand on a Eurex page or circular, or were copied from one.
	Published Mark = "P"
	// Assumed figures have no public source.
	Assumed Mark = "A"
	// Operator figures come from the operator's files or market feed.
	Operator Mark = "O"
	// Estimated figures were worked out by tesgate in place of an official one.
	Estimated Mark = "E"
	// MadeUp figures are the demo market's.
	MadeUp Mark = "D"
)

// Figure is a number with its origin.
type Figure struct {
	Value Price `json:"value"`
	// Percent is set where Value is a percentage, not price points.
	Percent bool   `json:"percent,omitzero"`
	Mark    Mark   `json:"mark"`
	Source  string `json:"source,omitzero"`
}

// Known reports whether there is a figure.
func (f Figure) Known() bool { return f.Mark != "" }

// Figures is what one contract of a trade was judged by. What is unknown is left out.
type Figures struct {
	// Field is the contract's place in the trade: empty, "legs[0]", "hedge", "option" or "option.legs[0]".
	Field string `json:"field,omitzero"`
	// Contract is the listed contract, whether the trade named it by month, date or ISIN.
	Contract       Contract `json:"contract"`
	Class          Class    `json:"class"`
	Currency       Currency `json:"currency,omitzero"`
	PointValue     Price    `json:"point_value,omitzero"`
	LastTradingDay Date     `json:"last_trading_day,omitzero"`

	MinQuantity  Figure    `json:"min_quantity,omitzero"`
	WindowOpens  time.Time `json:"window_opens,omitzero"`
	WindowCloses time.Time `json:"window_closes,omitzero"`
	WindowMark   Mark      `json:"window_mark,omitzero"`

	// Settlement is the previous exchange day's settlement price, never an older one.
	Settlement      Figure `json:"settlement,omitzero"`
	MarginParameter Figure `json:"margin_parameter,omitzero"`
	// DayLow and DayHigh take in the synthetic low and high that were fed or loaded.
	DayLow          Figure    `json:"day_low,omitzero"`
	DayHigh         Figure    `json:"day_high,omitzero"`
	DayRangeAsOf    time.Time `json:"day_range_as_of,omitzero"`
	AddOn           Figure    `json:"add_on,omitzero"`
	UnderlyingPrice Figure    `json:"underlying_price,omitzero"`
	Volatility      Figure    `json:"volatility,omitzero"`
	Delta           Figure    `json:"delta,omitzero"`
	// Forward and DiscountFactor are those of an option's expiry at the previous settlement.
	Forward        Figure `json:"forward,omitzero"`
	DiscountFactor Figure `json:"discount_factor,omitzero"`

	// SyntheticLow and SyntheticHigh are a future's settlement moved as its underlying has, by the feed or by the
	// trade's own market. Each is given only where it lies beyond the day's range.
	SyntheticLow  NullPrice `json:"synthetic_low,omitzero"`
	SyntheticHigh NullPrice `json:"synthetic_high,omitzero"`
	// BandLow and BandHigh are the settlement price less and plus its share of the margin parameter,
	// or an option's least and greatest theoretical value.
	BandLow  NullPrice `json:"band_low,omitzero"`
	BandHigh NullPrice `json:"band_high,omitzero"`
	// CertainLow and CertainHigh bound the prices that pass whatever the assumed figures are.
	CertainLow  NullPrice `json:"certain_low,omitzero"`
	CertainHigh NullPrice `json:"certain_high,omitzero"`
	// Low and High bound the contract's interval, before it is moved onto the tick.
	Low  NullPrice `json:"low,omitzero"`
	High NullPrice `json:"high,omitzero"`
}

// Step is one rule as it was applied to a trade.
type Step struct {
	Rule   string `json:"rule"`
	Clause string `json:"clause,omitzero"`
	Passed bool   `json:"passed"`
	// Lines are the rule's inputs and arithmetic, for people to read.
	Lines []string `json:"lines"`
}

// Assumption names the assumed figure or rule that an AssumedParameter warning is about.
type Assumption string

// The assumptions.
const (
	AssumedMargin           Assumption = "margin_parameter"
	AssumedAddOn            Assumption = "add_on"
	AssumedSyntheticRange   Assumption = "synthetic_range"
	AssumedOptionModel      Assumption = "option_model"
	AssumedFlexInterval     Assumption = "flexible_interval"
	AssumedStrategyInterval Assumption = "strategy_interval"
	AssumedPlausibleLevel   Assumption = "plausible_level"
	AssumedAdmission        Assumption = "admission"
	AssumedHours            Assumption = "hours"
	AssumedSize             Assumption = "size"
	AssumedTick             Assumption = "tick"
	AssumedReference        Assumption = "reference"
	AssumedVolaPair         Assumption = "vola_pair"
	AssumedVolaTolerance    Assumption = "vola_tolerance"
	AssumedDelta            Assumption = "delta"
)

// Routine reports whether most ordinary trades of a kind rest on the assumption, so that a report may name it once.
func (a Assumption) Routine() bool {
	return a == AssumedMargin || a == AssumedOptionModel || a == AssumedSyntheticRange
}
