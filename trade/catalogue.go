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

	OffTick              Code = "OFF_TICK"
	NoSettlementPrice    Code = "NO_SETTLEMENT_PRICE"
	StaleSettlementPrice Code = "STALE_SETTLEMENT_PRICE"
	PriceAboveInterval   Code = "PRICE_ABOVE_INTERVAL"
	PriceBelowInterval   Code = "PRICE_BELOW_INTERVAL"
	IntervalUndecided    Code = "INTERVAL_UNDECIDED"
	LegPricesMismatch    Code = "LEG_PRICES_MISMATCH"

	ReferenceMissing       Code = "REFERENCE_MISSING"
	ReferenceNotOpposite   Code = "REFERENCE_NOT_OPPOSITE"
	ReferenceNotEligible   Code = "REFERENCE_NOT_ELIGIBLE"
	ReferenceValueMismatch Code = "REFERENCE_VALUE_MISMATCH"
	VolaHedgeMismatch      Code = "VOLA_HEDGE_MISMATCH"

	UnknownAccount      Code = "UNKNOWN_ACCOUNT"
	AccountStopped      Code = "ACCOUNT_STOPPED"
	NotPermitted        Code = "NOT_PERMITTED"
	PriceCollarExceeded Code = "PRICE_COLLAR_EXCEEDED"
	TradeLimitExceeded  Code = "TRADE_LIMIT_EXCEEDED"
	DailyLimitExceeded  Code = "DAILY_LIMIT_EXCEEDED"
	LimitsUnavailable   Code = "LIMITS_UNAVAILABLE"
	IDConflict          Code = "ID_CONFLICT"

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
}

var catalogue = []Entry{
	{Malformed, "Input", "The trade cannot be read, or a field is missing, repeated, unknown or does not belong to its type.", "Correct the field that the reason names.", false},
	{UnknownProduct, "What is traded", "Neither the rulebook nor the reference data describes the product on the trade's day.", "Check the code, or add the product to products.csv.", false},
	{ContractExpired, "What is traded", "The contract's last trading day has passed.", "Trade a later expiry.", false},
	{UnknownContract, "What is traded", "The reference data does not list this expiry, strike, version or ISIN.", "Pick a listed contract, or mark the trade as flexible.", false},
	{TypeNotAdmitted, "What is traded", "The product is not admitted to this trade type, or its minimum size is not known.", "Use another trade type, or give the minimum in products.csv or profiles.csv.", false},
	{FlexNotAdmitted, "What is traded", "The product has no flexible contracts.", "Trade a listed contract.", false},
	{FlexTermsInvalid, "What is traded", "The expiry or strike of a flexible contract is outside its limits.", "Move it inside the bound.", false},
	{VolaPairNotAdmitted, "What is traded", "The future is not the listed hedge of the option.", "Hedge with the listed future, or add the pair to vola_pairs.csv.", false},
	{MarketClosed, "When", "The day is a weekend or a holiday of the exchange, the product or its group.", "Enter the trade on the next exchange day.", false},
	{OutsideWindow, "When", "The off-book window is not open, or the expiring contract has closed on its last day.", "Enter the trade inside the window.", false},
	{BelowMinSize, "How much", "The quantity is below the minimum for the product, trade type and expiry.", "Trade at least the bound, or use the order book.", false},
	{AboveMaxSize, "How much", "The quantity is above the maximum of one entry.", "Split the trade.", false},
	{SidesUnbalanced, "How much", "The sides' bought total differs from their sold total or from the trade's quantity.", "Correct the sides' quantities.", false},
	{TooManySides, "How much", "The trade has more sides than the product allows.", "Split the trade.", false},
	{OffTick, "At what price", "The price is not a whole multiple of the tick.", "Use the nearest price on the tick.", false},
	{NoSettlementPrice, "At what price", "The reference data has no settlement price for the contract, so there is no interval.", "Load the day's settlement prices.", false},
	{StaleSettlementPrice, "At what price", "Only a settlement price for an earlier day is held, so there is no interval.", "Load the day's settlement prices.", false},
	{PriceAboveInterval, "At what price", "The price is above the entry interval.", "Lower it to the bound; if the market has moved, feed the day's range.", false},
	{PriceBelowInterval, "At what price", "The price is below the entry interval.", "Raise it to the bound; if the market has moved, feed the day's range.", false},
	{IntervalUndecided, "At what price", "The price is outside what the known figures allow, and a figure that could allow it is missing.", "Supply the figure that the message names, or keep to the bounds.", false},
	{LegPricesMismatch, "At what price", "The leg prices do not add up to the net price.", "Correct the net or a leg price.", false},
	{ReferenceMissing, "Against what", "The reference transaction, its kind, id or side, or a Vola trade's option is missing.", "Add the field that the reason names.", false},
	{ReferenceNotOpposite, "Against what", "The reference transaction is on the same side as the futures.", "Correct one of the two sides.", false},
	{ReferenceNotEligible, "Against what", "The reference's kind, currency, composition, agreement or dates do not qualify.", "Use a reference that qualifies, or trade a block.", false},
	{ReferenceValueMismatch, "Against what", "The reference's value does not match the futures, or is too small.", "Bring the value or the quantity inside the bound.", false},
	{VolaHedgeMismatch, "Against what", "The futures do not offset the options' delta in direction or size, or no delta is known.", "Use the side and a quantity that the verdict gives.", false},
	{UnknownAccount, "For whom", "The account has no limits set up.", "Check its name, or ask risk to set it up.", false},
	{AccountStopped, "For whom", "The kill switch of the account or the firm is on.", "Ask risk.", false},
	{NotPermitted, "For whom", "No limit of the account covers this product or trade type.", "Ask risk for a limit.", false},
	{PriceCollarExceeded, "For whom", "The price is further from the previous settlement than the firm allows.", "Move the price, or ask for an override.", false},
	{TradeLimitExceeded, "For whom", "The trade's quantity or notional is above the firm's limit for one trade.", "Reduce it, or ask for an override.", false},
	{DailyLimitExceeded, "For whom", "The trade would take the day's quantity or notional above the firm's limit.", "Reduce it to what is left, or ask for an override.", false},
	{LimitsUnavailable, "For whom", "The store of the limits does not answer.", "Send the same trade with the same id again.", false},
	{IDConflict, "For whom", "The id belongs to another trade, or to one that was released.", "Use a new id.", false},
	{AssumedParameter, "Warnings", "An assumed figure decided the verdict; Eurex's own may differ.", "Replace the figure in the reference data.", true},
	{DatedParameter, "Warnings", "A built-in minimum or TRF band was last confirmed over a year before the trade.", "Load current TES profiles.", true},
	{EstimatedSettlement, "Warnings", "The settlement price is tesgate's estimate, not Eurex Clearing's.", "Load the official price.", true},
	{NoDayRange, "Warnings", "The price was rejected without a day range, or with one last fed over 15 minutes ago.", "Feed the day's range: the market may have moved there.", true},
	{LateEntry, "Warnings", "Entry is later than the time allowed after agreement. T7 takes the trade, but it is a breach.", "Enter it at once and tell compliance.", true},
	{AggregatedSide, "Warnings", "The total reaches the minimum but one side does not.", "Check the current rule on adding up orders.", true},
	{SelfCross, "Warnings", "One account is on both sides.", "Check that this is meant.", true},
	{PositionLimit, "Warnings", "The vega position in variance futures is above Eurex Clearing's limit.", "Tell risk: Eurex applies the limit after the trade.", true},
	{LimitNearlyUsed, "Warnings", "The trade takes a daily limit to 80 % or more.", "Tell risk if more is to come.", true},
	{Overridden, "Warnings", "A firm limit was overridden for this trade.", "Nothing: the journal has who asked and who approved.", true},
	{DemoData, "Warnings", "The prices are made up.", "Load real reference data before you rely on a verdict.", true},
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

// ParseWarning reads the code of a warning in any letter case.
func ParseWarning(s string) (Code, error) {
	var warnings []string
	for _, entry := range catalogue {
		if !entry.Warning {
			continue
		}
		if strings.EqualFold(s, string(entry.Code)) {
			return entry.Code, nil
		}
		warnings = append(warnings, string(entry.Code))
	}
	return "", errors.New("is not one of the warnings " + strings.Join(warnings, ", "))
}
