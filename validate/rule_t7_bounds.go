package validate

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// WithT7Bounds returns a validator that holds a trade's price to T7's own boundary prices, in place of the interval.
// They are those of the price as the trade writes it. The prices of legs and of a hedge keep their intervals.
func (v *Validator) WithT7Bounds(low, high trade.Price) *Validator {
	bounded := *v
	bounded.t7Bounds = &span{low, high}
	return &bounded
}

// PriceInDoubt reports whether the verdict on the trade's price, either way, rests on a figure that is assumed,
// estimated, missing or old, or on the trade's own market. T7's bounds would then settle it.
func PriceInDoubt(v *trade.Verdict) bool {
	return slices.ContainsFunc(v.Reasons, func(r trade.Reason) bool { return r.Doubtful && isAboutInterval(r) }) ||
		slices.ContainsFunc(v.Warnings, func(r trade.Reason) bool {
			return isAboutInterval(r) || r.Code == trade.StatedMarket
		})
}

func isOfInterval(code trade.Code) bool {
	return code == trade.PriceAboveInterval || code == trade.PriceBelowInterval || code == trade.IntervalUndecided
}

// isAboutInterval reports whether a reason or a warning is about the interval of the trade's own price.
func isAboutInterval(r trade.Reason) bool {
	switch r.Code {
	case trade.NoSettlementPrice, trade.StaleSettlementPrice, trade.EstimatedSettlement, trade.NoDayRange,
		trade.DatedParameter, trade.AssumedParameter:
		return r.Field == "price" && r.Assumption != trade.AssumedTick
	}
	return r.Field == "price" && isOfInterval(r.Code)
}

// t7Bounds takes back what our own interval has said of the price, and judges it by T7's.
func t7Bounds(c *check) {
	given, v, price := c.validator.t7Bounds, c.verdict, c.trade.Price
	if given == nil || !c.judgesPrices() {
		return
	}
	v.Warnings = slices.DeleteFunc(v.Warnings, isAboutInterval)
	v.Withdraw(isAboutInterval)
	v.T7Bounds = trade.T7Bounds{
		Low: given.low, High: given.high, OwnLow: v.Bounds.PriceLow, OwnHigh: v.Bounds.PriceHigh,
	}
	passing := *given
	if len(c.trade.Legs) == 0 && !c.contracts[0].product.signed {
		passing = passing.positive()
	}
	passing = passing.onTick(c.netTicks())
	c.setBounds(passing, passing)
	if c.explaining {
		c.notef("price %s against T7's own bounds, %s to %s", price, given.low, given.high)
	}
	if given.holds(price) && (price > 0 || passing.low <= 0) {
		return
	}
	reason := trade.Reason{
		Code: trade.PriceBelowInterval, Field: "price", Actual: price.String(), Clause: c.contracts[0].terms.clause,
	}
	where := " is below"
	if price > given.high {
		reason.Code = trade.PriceAboveInterval
		where = " is above"
	}
	if !passing.empty() {
		reason.Bound = passing.clamp(price).String()
		reason.Nearest = reason.Bound
	}
	reason.Message = "price " + reason.Actual + where + " T7's own bounds, " + given.low.String() + " to " +
		given.high.String()
	c.reject(reason)
}
