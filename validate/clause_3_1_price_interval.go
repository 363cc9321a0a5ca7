package validate

import (
	"time"

	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// priceInterval applies 3.1: each price that the trade gives for a single contract lies in that contract's interval.
// Package pricing has the formulas: 3.1.1, 3.1.3 and 3.1.4 in interval_future.go, and 3.1.2 in interval_option.go.
func priceInterval(c *check) {
	priceBounds(c)
	if !c.Priced {
		return
	}
	for leg, price := range c.Prices {
		switch in := leg.Interval; {
		case !in.Settled, in.Sure(price):
		case in.Outer.Holds(price):
			c.warnOfAssumptions(leg, trade.Some(price), leg.Place.Price)
		default:
			c.outsideInterval(leg, price)
		}
	}
}

// priceBounds needs a settlement price of the day for each contract, since there is no interval without one.
func priceBounds(c *check) {
	if !c.Priced {
		return
	}
	for _, leg := range c.Entered() {
		if !leg.Interval.Settled {
			c.Reject(c.unsettled(&leg))
			continue
		}
		if leg.Interval.Estimated {
			c.Warn(trade.Reason{
				Code: trade.EstimatedSettlement, Field: leg.Place.Price,
				Message: "the settlement price is an estimate, so the interval is narrowed by its likely error",
			})
		}
		c.warnIfDated("price", leg.Clause(), leg.DatedBand)
	}
	if outright := &c.Legs[0]; len(c.Sent.Legs) == 0 {
		c.setPriceBounds(outright.Interval.Bounds(outright.Profile.Ticks))
	}
}

func (c *check) setPriceBounds(all, certain pricing.Span) {
	c.Verdict.Bounds.PriceLow, c.Verdict.Bounds.PriceHigh = all.Ends()
	c.Verdict.CertainLow, c.Verdict.CertainHigh = certain.Ends()
}

func (c *check) unsettled(leg *pricing.Leg) trade.Reason {
	name, day := leg.Listed.Name(), c.Day.String()
	reason := trade.Reason{
		Code: trade.NoSettlementPrice, Field: leg.Place.Price, Clause: leg.Clause(),
		Message:  "the reference data has no settlement price for " + name + " on " + day + ", so it has no interval",
		PassesIf: name + " settled near the trade's price on the previous exchange day",
	}
	if older := leg.Interval.OlderSettlement; older != 0 {
		reason.Code = trade.StaleSettlementPrice
		reason.Actual = older.String()
		reason.Bound = day
		reason.Message = "the latest price held for " + name + " is for trading on " + reason.Actual +
			"; load the reference data for " + day
	}
	return reason
}

func (c *check) outsideInterval(leg *pricing.Leg, price trade.Price) {
	in, ticks, field := leg.Interval, c.TicksOf(leg), leg.Place.Price
	nearest := in.Nearest(price, ticks).String()
	reason := trade.Reason{Field: field, Actual: price.String(), Bound: nearest, Nearest: nearest, Clause: leg.Clause()}
	if price <= 0 && !leg.Signed {
		reason.Code = trade.PriceBelowInterval
		reason.Message = field + " " + reason.Actual + " is not above 0, as every price of " + leg.Code() + " must be"
		c.Reject(reason)
		return
	}
	passing := in.Outer.OnTick(ticks)
	if in.Outer.Empty() {
		passing, _ = in.Bounds(ticks)
	}
	side := pricing.Toward(price > in.Outer.High)
	reason.PassesIf = c.PassesIf([]pricing.Leg{*leg}, price, side)
	c.Reject(outside(reason, side, leg.Listed.Name(), passing, leg))
	if in.Model.Known() && !in.Model.Call {
		side = side.Opposite()
	}
	c.warnOfFigures(leg, field, c.RangeHeard(leg.Contract, side))
}

// outside words a price beyond what passes. Where the leg lacks a figure, nobody can tell that it is too far.
func outside(r trade.Reason, side pricing.Direction, of string, passing pricing.Span, leg *pricing.Leg) trade.Reason {
	where, why := " is below", ""
	r.Code = trade.PriceBelowInterval
	switch missing := leg.Interval.Missing; {
	case missing != pricing.NothingMissing:
		r.Code = trade.IntervalUndecided
		where, why = " is outside what is known of", "; for "+leg.Listed.Name()+" "+missing.String()
	case side == pricing.Up:
		r.Code = trade.PriceAboveInterval
		where = " is above"
	}
	prices := "which holds no price on the tick"
	if !passing.Empty() {
		prices = passing.Low.String() + " to " + passing.High.String()
	}
	r.Message = r.Field + " " + r.Actual + where + " the interval of " + of + ", " + prices + why
	return r
}

// warnOfAssumptions names those by which a price passes; or without a price, all that the interval rests on.
func (c *check) warnOfAssumptions(leg *pricing.Leg, price trade.NullPrice, field string) {
	leg.Assumptions(price, func(assumption trade.Assumption, message string) {
		c.Assume(assumption, field, leg.Clause(), message)
	})
}

// warnOfFigures names what could make the rejection of a price wrong: assumptions, and a range that is absent or old.
func (c *check) warnOfFigures(leg *pricing.Leg, field string, rangeHeard pricing.FeedTime) {
	if leg.Interval.Missing == pricing.NothingMissing {
		c.warnOfAssumptions(leg, trade.NullPrice{}, field)
	}
	if rangeHeard.IsCurrent(c.At) {
		return
	}
	warning := trade.Reason{
		Code: trade.NoDayRange, Field: field, Message: "no day range is held; the market may have moved there",
	}
	if rangeHeard != pricing.NeverFed {
		at := time.Unix(int64(rangeHeard), 0)
		warning.Actual = timestamp(at)
		warning.Message = "the day range was last fed at " + clock(at) +
			" Frankfurt time; the market may have moved there"
	}
	c.Warn(warning)
}
