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
	if len(t.Legs) == 0 {
		priceBounds(c)
		c.priceWithin(&c.contracts[0], t.Price, c.contracts[0].profile.ticks)
	}
	for i := range t.Legs {
		leg := &c.contracts[i]
		c.settled(leg)
		if t.Legs[i].Price.Valid {
			c.priceWithin(leg, t.Legs[i].Price.Price, c.legTicks(leg))
		}
	}
	if t.Hedge != nil {
		hedge := &c.contracts[c.own]
		c.settled(hedge)
		c.priceWithin(hedge, t.Hedge.Price, hedge.profile.ticks)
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
func (c *check) settled(contract *contract) *interval {
	in := c.interval(contract)
	if !in.settled {
		c.rejectUnsettled(contract, in.olderSettlement)
		return nil
	}
	if in.estimated {
		c.warn(&trade.Reason{
			Code: trade.EstimatedSettlement, Field: contract.place.price,
			Message: "the settlement price is an estimate, so the interval is narrowed by its likely error",
		})
	}
	if contract.terms.datedBand != nil {
		c.warn(contract.terms.datedBand)
	}
	return in
}

func (c *check) rejectUnsettled(contract *contract, olderSettlement trade.Date) {
	name, day := contract.name().Name(), c.day.String()
	reason := trade.Reason{
		Code: trade.NoSettlementPrice, Field: contract.place.price, Clause: contract.terms.clause,
		Message: "the reference data has no settlement price for " + name + " on " + day + ", so it has no interval",
	}
	if olderSettlement != 0 {
		reason.Code = trade.StaleSettlementPrice
		reason.Actual = olderSettlement.String()
		reason.Bound = day
		reason.Message = "the latest price held for " + name + " is for trading on " + reason.Actual +
			"; load the reference data for " + day
	}
	c.doubt(reason, name+" settled near the trade's price on the previous exchange day")
}

// priceWithin says nothing of a contract without a settlement price, which settled has reported.
func (c *check) priceWithin(contract *contract, price trade.Price, ticks ticks) {
	in := c.interval(contract)
	if !in.settled {
		return
	}
	if c.explaining {
		all, _ := in.bounds(ticks)
		low, high := all.ends()
		c.notef("%s %s against %s to %s on the tick", contract.place.price, price, low, high)
	}
	switch {
	case in.sure(price):
	case in.outer.holds(price):
		c.assumedPrice(contract, price)
	default:
		c.rejectPrice(contract, price, ticks)
	}
}

func (c *check) rejectPrice(contract *contract, price trade.Price, ticks ticks) {
	in := c.interval(contract)
	nearest := in.nearest(price, ticks).String()
	reason := trade.Reason{
		Field: contract.place.price, Actual: price.String(), Bound: nearest, Nearest: nearest,
		Clause: contract.terms.clause,
	}
	if price <= 0 && !contract.product.signed {
		reason.Code = trade.PriceBelowInterval
		reason.Message = reason.Field + " " + reason.Actual + " is not above 0, as every price of " +
			string(contract.product.Code) + " must be"
		c.reject(reason)
		return
	}
	passing := in.outer.onTick(ticks)
	if in.outer.empty() {
		passing, _ = in.bounds(ticks)
	}
	above := price > in.outer.high
	c.judgeDoubt(&reason, &breach{[]pricedLeg{{contract, trade.Buy, 1, ticks}}, price, directionOf(above)})
	c.outside(reason, above, passing, contract.label(), contract, in)
	if in.missing == nothingMissing {
		c.assumedInterval(contract, in, reason.Field)
	}
	needed := directionOf(above)
	if in.model.known() && !in.model.call {
		needed = needed.opposite()
	}
	c.warnOfRange(c.rangeFed(contract, needed), reason.Field)
}

func directionOf(above bool) direction {
	if above {
		return up
	}
	return down
}

// judgeNet marks the rejection of a net price as doubtful where it is. The legs are the trade's own.
func (c *check) judgeNet(reason *trade.Reason, above bool) {
	legs := make([]pricedLeg, len(c.trade.Legs))
	for i, leg := range c.trade.Legs {
		legs[i] = pricedLeg{&c.contracts[i], leg.Side, leg.Ratio, c.legTicks(&c.contracts[i])}
	}
	c.judgeDoubt(reason, &breach{legs, c.trade.Price * c.legsPerPrice(), directionOf(above)})
}

// outside rejects a price beyond what passes. Where the contract lacks a figure, nobody can tell that it is too far.
func (c *check) outside(reason trade.Reason, above bool, passing span, of string, contract *contract, in *interval) {
	var where string
	switch {
	case in.missing != nothingMissing:
		reason.Code = trade.IntervalUndecided
		where = " is outside what is known of"
	case above:
		reason.Code = trade.PriceAboveInterval
		where = " is above"
	default:
		reason.Code = trade.PriceBelowInterval
		where = " is below"
	}
	text := make([]byte, 0, 256)
	for _, part := range [...]string{reason.Field, " ", reason.Actual, where, " the interval of ", of, ", "} {
		text = append(text, part...)
	}
	if passing.empty() {
		text = append(text, "which holds no price on the tick"...)
	} else {
		text = passing.high.Append(append(passing.low.Append(text), " to "...))
	}
	reason.Message = string(text)
	if in.missing != nothingMissing {
		reason.Message += "; for " + contract.label() + " " + missingText[in.missing]
	}
	c.reject(reason)
}

// doubts warns of what could make the rejection of a net price wrong in one leg.
func (c *check) doubts(leg *contract, in *interval, field string) {
	if in.missing == nothingMissing {
		c.assumedInterval(leg, in, field)
	}
	c.warnOfRange(min(c.rangeFed(leg, down), c.rangeFed(leg, up)), field)
}

func (c *check) warnOfRange(fed feedTime, field string) {
	if fed.isCurrent(c.at) {
		return
	}
	warning := trade.Reason{
		Code: trade.NoDayRange, Field: field, Message: "no day range is held; the market may have moved there",
	}
	if fed != neverFed {
		at := time.Unix(int64(fed), 0).In(trade.Frankfurt())
		warning.Actual = at.Format(time.RFC3339)
		warning.Message = "the day range was last fed at " + clock(at) +
			" Frankfurt time; the market may have moved there"
	}
	c.warn(&warning)
}
