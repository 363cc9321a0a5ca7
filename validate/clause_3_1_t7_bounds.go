package validate

import (
	"slices"

	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/internal/finding"
)

// PriceInDoubt reports whether the verdict on the trade's price, either way, rests on a figure that is assumed,
// estimated, missing or old, or on the trade's own market. T7's bounds would then settle it.
func PriceInDoubt(v *trade.Verdict) bool {
	return slices.ContainsFunc(v.Reasons, func(r trade.Reason) bool { return r.Doubtful && isAboutInterval(r) }) ||
		slices.ContainsFunc(v.Warnings, isAboutInterval) || v.Has(trade.StatedMarket)
}

// isAboutInterval reports whether a reason or a warning is about the interval of the trade's own price.
func isAboutInterval(r trade.Reason) bool {
	switch r.Code {
	case trade.NoSettlementPrice, trade.StaleSettlementPrice, trade.EstimatedSettlement, trade.NoDayRange,
		trade.DatedParameter, trade.AssumedParameter:
		return r.Field == "price" && r.Assumption != trade.AssumedTick
	}
	return r.Field == "price" && finding.IsOutsideInterval(r)
}

// t7Bounds takes back what our own interval has said of the price, and holds it to T7's boundary prices.
func t7Bounds(c *check) {
	given, v, price := c.validator.t7Bounds, c.Verdict, c.Sent.Price
	if given == nil || !c.Priced {
		return
	}
	v.Warnings = slices.DeleteFunc(v.Warnings, isAboutInterval)
	v.Withdraw(isAboutInterval)
	v.T7Bounds = trade.T7Bounds{
		Low: given.Low, High: given.High, OwnLow: v.Bounds.PriceLow, OwnHigh: v.Bounds.PriceHigh,
	}
	within := *given
	if len(c.Sent.Legs) == 0 && !c.Legs[0].Signed {
		within = within.Positive()
	}
	passing := within.OnTick(c.NetTicks())
	c.setPriceBounds(passing, passing)
	if within.Holds(price) {
		return
	}
	reason := trade.Reason{
		Code: trade.PriceBelowInterval, Field: "price", Actual: price.String(), Clause: c.Legs[0].Clause(),
	}
	where := " is below"
	if price > given.High {
		reason.Code = trade.PriceAboveInterval
		where = " is above"
	}
	if !passing.Empty() {
		reason.Bound = passing.Clamp(price).String()
		reason.Nearest = reason.Bound
	}
	reason.Message = "price " + reason.Actual + where + " T7's own bounds, " + given.Low.String() + " to " +
		given.High.String()
	c.Reject(reason)
}
