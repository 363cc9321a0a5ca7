package trade

import (
	"errors"
	"slices"
	"strings"
)

// Code names a reason or a warning. Clients must tolerate codes that they do not know.
type Code string

// The codes, in the order in which a verdict lists them.
const (
	Malformed Code = "MALFORMED"

	UnknownProduct      Code = "UNKNOWN_PRODUCT"
	ContractExpired     Code = "CONTRACT_EXPIRED"
	UnknownContract     Code = "UNKNOWN_CONTRACT"
	TypeNotAdmitted     Code = "TYPE_NOT_ADMITTED"
	FlexNotAdmitted     Code = "FLEX_NOT_ADMITTED"
	FlexTermsInvalid    Code = "FLEX_TERMS_INVALID"
	VolaPairNotAdmitted Code = "VOLA_PAIR_NOT_ADMITTED"

	MarketClosed  Code = "MARKET_CLOSED"
	OutsideWindow Code = "OUTSIDE_WINDOW"

	BelowMinSize    Code = "BELOW_MIN_SIZE"
	AboveMaxSize    Code = "ABOVE_MAX_SIZE"
	SidesUnbalanced Code = "SIDES_UNBALANCED"
	TooManySides    Code = "TOO_MANY_SIDES"

	OffTick               Code = "OFF_TICK"
	NoSettlementPrice     Code = "NO_SETTLEMENT_PRICE"
	StaleSettlementPrice  Code = "STALE_SETTLEMENT_PRICE"
	PriceAboveInterval    Code = "PRICE_ABOVE_INTERVAL"
	PriceBelowInterval    Code = "PRICE_BELOW_INTERVAL"
	IntervalUndecided     Code = "INTERVAL_UNDECIDED"
	LegPricesMismatch     Code = "LEG_PRICES_MISMATCH"
	IndexLevelImplausible Code = "INDEX_LEVEL_IMPLAUSIBLE"

	ReferenceMissing       Code = "REFERENCE_MISSING"
	ReferenceNotOpposite   Code = "REFERENCE_NOT_OPPOSITE"
	ReferenceNotEligible   Code = "REFERENCE_NOT_ELIGIBLE"
	ReferenceValueMismatch Code = "REFERENCE_VALUE_MISMATCH"
	VolaHedgeMismatch      Code = "VOLA_HEDGE_MISMATCH"

	LikelySlip Code = "LIKELY_SLIP"

	UnknownAccount      Code = "UNKNOWN_ACCOUNT"
	AccountStopped      Code = "ACCOUNT_STOPPED"
	NotPermitted        Code = "NOT_PERMITTED"
	PriceCollarExceeded Code = "PRICE_COLLAR_EXCEEDED"
	TradeLimitExceeded  Code = "TRADE_LIMIT_EXCEEDED"
	DailyLimitExceeded  Code = "DAILY_LIMIT_EXCEEDED"
	LimitsUnavailable   Code = "LIMITS_UNAVAILABLE"
	IDConflict          Code = "ID_CONFLICT"

	OffFairValue        Code = "OFF_FAIR_VALUE"
	HedgeMismatch       Code = "HEDGE_MISMATCH"
	StrategyNotListed   Code = "STRATEGY_NOT_LISTED"
	EntryFieldMissing   Code = "ENTRY_FIELD_MISSING"
	NoBrokerEntry       Code = "NO_BROKER_ENTRY"
	ProfileSkipped      Code = "PROFILE_SKIPPED"
	SharesNotChecked    Code = "SHARES_NOT_CHECKED"
	StatedMarket        Code = "STATED_MARKET"
	LevelNotUsed        Code = "LEVEL_NOT_USED"
	AssumedParameter    Code = "ASSUMED_PARAMETER"
	DatedParameter      Code = "DATED_PARAMETER"
	EstimatedSettlement Code = "ESTIMATED_SETTLEMENT"
	NoDayRange          Code = "NO_DAY_RANGE"
	LateEntry           Code = "LATE_ENTRY"
	AggregatedSide      Code = "AGGREGATED_SIDE"
	SelfCross           Code = "SELF_CROSS"
	PositionLimit       Code = "POSITION_LIMIT"
	LimitNearlyUsed     Code = "LIMIT_NEARLY_USED"
	Overridden          Code = "OVERRIDDEN"
	PossibleDuplicate   Code = "POSSIBLE_DUPLICATE"
	EarlierDay          Code = "EARLIER_DAY"
	DemoData            Code = "DEMO_DATA"
)

// Entry describes one code.
type Entry struct {
	Code Code `json:"code"`
	// About is the question that the code answers, such as "How much".
	About   string `json:"about"`
	Meaning string `json:"meaning"`
	Remedy  string `json:"remedy"`
	// Warning is set for a code that does not reject a trade, unless the firm asks for that.
	Warning bool `json:"warning"`
	// EndsCheck is set where it is unknown what is traded, so that no further rule can run.
	EndsCheck bool `json:"ends_check"`
	// Firm is set for a code that the firm's limits give, not Eurex's rules.
	Firm bool `json:"firm"`
	// Overridable is set for a firm's limit that an override can lift. It can lift any doubtful reason too.
	Overridable bool `json:"overridable"`
	// Slip is set for a code that says that the trade may not be what was meant. People should see it stand out.
	Slip bool `json:"slip"`
}

// EndsCheck is the catalogue's Entry.EndsCheck.
func (c Code) EndsCheck() bool { return c.entry().EndsCheck }

// IsFirm is the catalogue's Entry.Firm.
func (c Code) IsFirm() bool { return c.entry().Firm }

// Overridable is the catalogue's Entry.Overridable.
func (c Code) Overridable() bool { return c.entry().Overridable }

// IsSlip is the catalogue's Entry.Slip.
func (c Code) IsSlip() bool { return c.entry().Slip }

// entry is empty for a code of a later release.
func (c Code) entry() Entry {
	rank, known := ranks[c]
	if !known {
		return Entry{}
	}
	return catalogue[rank]
}

var ranks = func() map[Code]int {
	ranks := make(map[Code]int, len(catalogue))
	for i, entry := range catalogue {
		ranks[entry.Code] = i
	}
	return ranks
}()

// Catalogue describes every code, in the order in which a verdict lists them.
func Catalogue() []Entry { return slices.Clone(catalogue) }

// ParseWarning reads the code of a warning in any letter case. An intended LikelySlip is a warning too.
func ParseWarning(s string) (Code, error) {
	var warnings []string
	for _, entry := range catalogue {
		if !entry.Warning && entry.Code != LikelySlip {
			continue
		}
		if strings.EqualFold(s, string(entry.Code)) {
			return entry.Code, nil
		}
		warnings = append(warnings, string(entry.Code))
	}
	return "", errors.New("is not one of the warnings " + strings.Join(warnings, ", "))
}
