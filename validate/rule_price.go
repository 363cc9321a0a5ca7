package validate

import (
	"time"

	"github.com/tesgate/tesgate/trade"
)

// priceInterval applies 3.1 to each price that the trade gives for a single contract.
func priceInterval(c *check) {
	t := c.trade
	if !c.judgesPrices() {
		return
	}
	if k := &c.contracts[0]; len(t.Legs) == 0 {
		if in := c.settled(k); in != nil {
			c.setBounds(in.bounds(k.profile.ticks))
			c.priceWithin(k, in, t.Price, k.profile.ticks)
		}
	}
	for i := range t.Legs {
		k, price := &c.contracts[i], t.Legs[i].Price
		if in := c.settled(k); in != nil && price.Valid {
			c.priceWithin(k, in, price.Price, c.legTicks(k))
		}
	}
	if t.Hedge != nil {
		k := &c.contracts[c.own]
		if in := c.settled(k); in != nil {
			c.priceWithin(k, in, t.Hedge.Price, k.profile.ticks)
		}
	}
}

func (c *check) setBounds(all, certain span) {
	c.verdict.Bounds.PriceLow, c.verdict.Bounds.PriceHigh = all.ends()
	c.verdict.CertainLow, c.verdict.CertainHigh = certain.ends()
}

// judgesPrices is false on a closed day, and without a tick, which the tick rule has reported.
func (c *check) judgesPrices() bool { return !c.closed && c.verdict.Bounds.Tick != 0 }

func intervalClause(class trade.Class) string {
	switch {
	case class == trade.TotalReturnFuture:
		return "3.1.3"
	case class == trade.MOCFuture:
		return "3.1.4"
	case class.IsOption():
		return "3.1.2"
	}
	return "3.1.1"
}

// settled returns the contract's interval, or rejects the trade if there is no settlement price for the day.
func (c *check) settled(k *contract) *interval {
	in := c.interval(k)
	if in.settled {
		if in.estimated {
			c.warn(&trade.Reason{Code: trade.EstimatedSettlement, Field: k.place.price, Message: "the settlement price is an estimate; Eurex Clearing may have set another"})
		}
		if k.terms.datedBand != nil {
			c.warn(k.terms.datedBand)
		}
		return in
	}
	r := trade.Reason{Code: trade.NoSettlementPrice, Field: k.place.price, Clause: k.terms.clause,
		Message: "the reference data has no settlement price for " + k.name().Name() + " on " + c.day.String() + ", so it has no interval"}
	if in.olderSettlement != 0 {
		r.Code, r.Actual, r.Bound = trade.StaleSettlementPrice, in.olderSettlement.String(), c.day.String()
		r.Message = "the latest price held for " + k.name().Name() + " is for trading on " + r.Actual + "; load the reference data for " + r.Bound
	}
	c.reject(r)
	return nil
}

func (c *check) priceWithin(k *contract, in *interval, price trade.Price, ticks ticks) {
	if c.explaining {
		all, _ := in.bounds(ticks)
		low, high := all.ends()
		c.notef("%s %s against %s to %s on the tick", k.place.price, price, low, high)
	}
	if in.sure(price) {
		return
	}
	if in.outer.holds(price) {
		c.assumedInterval(k, in, k.place.price)
		return
	}
	nearest := in.nearest(price, ticks).String()
	r := trade.Reason{Field: k.place.price, Actual: price.String(), Bound: nearest, Nearest: nearest, Clause: k.terms.clause}
	if price <= 0 && !k.product.signed {
		r.Code, r.Message = trade.PriceBelowInterval, r.Field+" "+r.Actual+" is not above 0, as every price of "+string(k.product.Code)+" must be"
		c.reject(r)
		return
	}
	passing := in.outer.onTick(ticks)
	if in.outer.empty() {
		passing, _ = in.bounds(ticks)
	}
	c.outside(r, price > in.outer.high, passing, k.label(), k, in)
	c.doubts(k, in, k.place.price)
}

// outside rejects a price beyond what passes. Where the contract k lacks a figure, nobody can tell that it is too far.
func (c *check) outside(r trade.Reason, above bool, passing span, of string, k *contract, in *interval) {
	where := " is outside what is known of"
	switch r.Code = trade.IntervalUndecided; {
	case in.missing != nothingMissing:
	case above:
		r.Code, where = trade.PriceAboveInterval, " is above"
	default:
		r.Code, where = trade.PriceBelowInterval, " is below"
	}
	text := make([]byte, 0, 256)
	for _, part := range [...]string{r.Field, " ", r.Actual, where, " the interval of ", of, ", "} {
		text = append(text, part...)
	}
	if passing.empty() {
		text = append(text, "which holds no price on the tick"...)
	} else {
		text = passing.high.Append(append(passing.low.Append(text), " to "...))
	}
	if r.Message = string(text); in.missing != nothingMissing {
		r.Message += "; for " + k.label() + " " + missingText[in.missing]
	}
	c.reject(r)
}

// doubts warns of what could make the rejection of a price wrong.
func (c *check) doubts(k *contract, in *interval, field string) {
	if in.missing == nothingMissing {
		c.assumedInterval(k, in, field)
	}
	if in.rangeIsCurrent(c.at) {
		return
	}
	r := trade.Reason{Code: trade.NoDayRange, Field: field, Message: "no day range is held; the market may have moved there"}
	if in.rangeFed != 0 {
		fed := time.Unix(in.rangeFed, 0).In(trade.Frankfurt())
		r.Actual, r.Message = fed.Format(time.RFC3339), "the day range was last fed at "+clock(fed)+" Frankfurt time; the market may have moved there"
	}
	c.warn(&r)
}

func (c *check) assumedInterval(k *contract, in *interval, field string) {
	switch clause := k.terms.clause; {
	case k.given.Flex:
		c.assumed(field, clause, "the interval of a flexible contract is estimated from its listed neighbours")
	case in.assumed:
		c.assumed(field, clause, k.terms.assumedInterval)
	}
}
