package refdata

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Parameter names a figure of the rules that holds for the whole market. The operator can replace each.
type Parameter string

// The parameters. One that switches a rule is 1 for on and 0 for off.
const (
	MaxQuantity                  Parameter = "max_quantity"
	MaxSides                     Parameter = "max_sides"
	AggregationAllowed           Parameter = "aggregation_allowed"
	EntryMinutes                 Parameter = "entry_minutes"
	ApprovalMinutes              Parameter = "approval_minutes"
	FXEFPUntilClose              Parameter = "fx_efp_until_close"
	MoneyMarketStripTick         Parameter = "money_market_strip_tick"
	MarginSharePercent           Parameter = "margin_share_percent"
	ImplausibleMargins           Parameter = "implausible_margins"
	ImplausibleMovePercent       Parameter = "implausible_move_percent"
	AssumedFigureFactor          Parameter = "assumed_figure_factor"
	OptionSlipFactor             Parameter = "option_slip_factor"
	OptionMovePercent            Parameter = "option_move_percent"
	OptionVolatilityShiftPercent Parameter = "option_volatility_shift_percent"
	OptionSpreadPercent          Parameter = "option_spread_percent"
	OptionSpreadTicks            Parameter = "option_spread_ticks"
	OptionRatePercent            Parameter = "option_rate_percent"
	FXOptionRangePercent         Parameter = "fx_option_range_percent"
	FlexStrikeFactor             Parameter = "flex_strike_factor"
	ReferenceMinQuantity         Parameter = "reference_min_quantity"
	EFPTolerancePercent          Parameter = "efp_tolerance_percent"
	EFPBlockDivisor              Parameter = "efp_block_divisor"
	EFPIndexClosePercent         Parameter = "efp_index_close_percent"
	EFPCommodityIndex            Parameter = "efp_commodity_index"
	BasketMembers                Parameter = "basket_members"
	BasketWeightPercent          Parameter = "basket_weight_percent"
	BasketMembersValuePercent    Parameter = "basket_members_value_percent"
	VolaTolerancePercent         Parameter = "vola_tolerance_percent"
	ReferenceSizeFactor          Parameter = "reference_size_factor"
	FairBandPercent              Parameter = "fair_band_percent"
	VarianceConstant             Parameter = "variance_constant"
	VegaLimit                    Parameter = "vega_limit"
)

// Parameter returns the figure in force on the day.
func (s *Snapshot) Parameter(name Parameter, day trade.Date) (figure trade.Figure) {
	for _, row := range s.parameters[name] {
		if row.InForce(day) {
			figure = trade.Figure{Value: row.Value.Price, Mark: row.Mark, Source: row.Source}
		}
	}
	return figure
}

// Count returns a parameter that counts contracts, sides or members.
func (s *Snapshot) Count(name Parameter, day trade.Date) trade.Quantity {
	return trade.Quantity(s.Parameter(name, day).Value / trade.One)
}

// Enabled reports whether a parameter that switches a rule is on.
func (s *Snapshot) Enabled(name Parameter, day trade.Date) bool {
	return s.Parameter(name, day).Value != 0
}

// Duration returns a parameter that is given in minutes.
func (s *Snapshot) Duration(name Parameter, day trade.Date) time.Duration {
	const perStep = time.Minute / time.Duration(trade.One)
	return time.Duration(s.Parameter(name, day).Value) * perStep
}
