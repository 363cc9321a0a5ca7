package validate

import (
	"cmp"
	"fmt"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// The functions in this file run after their rule, and only show what it went by.

func (c *check) explain(rule *rule) {
	c.EndStep(rule.name, rule.clause, func() {
		if rule.explain != nil {
			rule.explain(c)
		}
	})
}

func (c *check) explainComparison(field string, value, bound trade.Quantity, of *source) {
	line := fmt.Sprintf("%s %s against %s", field, value, of.words(bound.String()))
	if of.mark != "" {
		line += " [" + string(of.mark) + "]" + pricing.Cite(of.citation)
	}
	c.Notef("%s", line)
}

func explainContracts(c *check) {
	for _, leg := range c.Legs {
		c.Notef("%s: %s, class %s, last trading day %s, expiry tier %d", leg.Listed.Name(),
			cmp.Or(leg.Product.Name, leg.Code()), leg.Class, cmp.Or(leg.LastTradingDay.String(), "none"), leg.Tier())
	}
}

func explainFlex(c *check) {
	for _, leg := range c.Legs {
		if leg.Listed.Flex && leg.Product.Flexible {
			last, _ := leg.Product.Outermost()
			c.Notef("expiry %s against %s to %s", leg.LastTradingDay, c.nextOpenDay(leg.Product, c.Day), last)
		}
	}
}

func explainVolaPair(c *check) {
	for _, leg := range c.Others() {
		if pair, listed := leg.Product.VolaPair(c.Legs[0].Listed.Product); listed {
			c.Notef("%s with %s is a listed pair [%s]", leg.Code(), pair.Code, pair.Mark)
		}
	}
}

func explainStatedMarket(c *check) {
	if screen, reached := c.Stated(); screen != nil && screen.Settlement > 0 {
		c.Notef("%s settled at %s, and by the trade has reached %s to %s",
			screen.Name, screen.Settlement, reached.Low, reached.High)
	}
}

func explainCalendar(c *check) {
	if !c.closed {
		c.Notef("%s, a %s, is an exchange day", c.Day, c.Day.Weekday())
	}
}

func explainWindow(c *check) {
	for _, leg := range c.Entered() {
		if !c.closed {
			c.Notef("%s: open from %s [%s] until %s [%s]; entry at %s, all Frankfurt time", leg.Listed.Name(),
				clock(leg.Opens), leg.Product.Opens.Mark, clock(leg.Closes), leg.ClosesMark(), clock(c.At))
		}
	}
}

func explainEntryTime(c *check) {
	if agreed := c.Sent.AgreedAt; !agreed.IsZero() {
		c.Notef("agreed at %s, so due by %s; entry at %s", clock(agreed), clock(c.entryDue()), clock(c.At))
	}
}

func explainSides(c *check) {
	if sides := c.Sent.Sides; len(sides) > 0 {
		bought, sold := totalsOf(sides)
		c.Notef("the sides buy %s and sell %s; quantity %s", bought, sold, c.Sent.Quantity)
		c.Notef("%d sides of at most %d", len(sides), c.mostSides())
	}
}

func explainPublication(c *check) {
	if v := c.Verdict; v.Publication != "" {
		c.Notef("quantity %s against the non-disclosure limit %s: %s",
			c.Sent.Quantity, v.Bounds.NonDisclosureLimit, v.Publication)
	}
}

func explainIntervals(c *check) {
	if !c.Priced {
		return
	}
	for _, leg := range c.Entered() {
		c.Explain(&leg, c.Notef)
	}
	for leg, price := range c.Prices {
		if passing, _ := leg.Interval.Bounds(c.TicksOf(leg)); !passing.Empty() {
			c.Notef("%s %s against %s to %s on the tick", leg.Place.Price, price, passing.Low, passing.High)
		}
	}
}

func explainStrategyPrice(c *check) {
	net, bounds := "bought legs less sold legs, each times its ratio,", &c.Verdict.Bounds
	if c.Form == trade.AverageOfLegs {
		net = "the legs on average"
	}
	switch legs := c.Sent.Legs; {
	case len(legs) == 0:
	case legs[0].Price.Valid:
		c.Notef("%s give %s; net price %s", net, c.SumOfLegPrices()/c.LegsPerPrice(), c.Sent.Price)
	case bounds.PriceLow.Valid:
		c.Notef("%s reach %s to %s; net price %s", net, bounds.PriceLow, bounds.PriceHigh, c.Sent.Price)
	}
}

func explainT7Bounds(c *check) {
	if given := c.validator.t7Bounds; given != nil && c.Priced {
		c.Notef("price %s against T7's own bounds, %s to %s", c.Sent.Price, given.Low, given.High)
	}
}

func explainIndexLevel(c *check) {
	if plausible, known := c.PlausibleIndex(); known && c.Sent.IndexLevel != 0 {
		c.Notef("index level %s against %s to %s [A]", c.Sent.IndexLevel, plausible.Low, plausible.High)
	}
}

func explainReference(c *check) {
	t, r := c.Sent, c.Sent.Reference
	if r == nil {
		return
	}
	c.Notef("%s futures against %s %s", t.OurSide(), r.Side, r.Kind)
	worth := c.FuturesValue(t.Price)
	c.Notef("the futures are worth %s × %s × %s = %s", t.Price, c.Legs[0].PointValue, t.Quantity, worth)
	if r.Kind == trade.Basket || r.Kind == trade.EquitySwap {
		c.Notef("%s index members against %s, or %s %% of the index against %s %%", r.IndexMembers,
			c.count(refdata.BasketMembers), r.IndexWeightPercent.Price, c.number(refdata.BasketWeightPercent))
		c.Notef("%s %% of the value in members against %s %%",
			r.MembersValuePercent.Price, c.number(refdata.BasketMembersValuePercent))
	}
	if r.Kind != trade.Basket && r.Kind != trade.ETF {
		return
	}
	low, high := c.tolerated(worth)
	c.Notef("%s ± %s %% = %s to %s; value %s", worth, c.number(refdata.EFPTolerancePercent), low, high, r.Value)
	if block, _ := c.minimumBlockWorth(); !t.AtIndexClose {
		c.Notef("the value must reach 1/%s of a minimum block, which is worth %s at the index level",
			c.number(refdata.EFPBlockDivisor), block)
	}
}

func explainVolaHedge(c *check) {
	option, bounds := c.Sent.Option, &c.Verdict.Bounds
	if option == nil {
		return
	}
	if option.Delta.Valid {
		c.Notef("delta %s, as the trade gives it", option.Delta)
	}
	for _, leg := range c.Others() {
		if delta := c.Delta(&leg); delta.Known() && !option.Delta.Valid {
			c.Notef("delta of %s: %s [%s]", leg.Listed.Name(), delta.Value, delta.Mark)
		}
	}
	tolerance := c.parameter(refdata.VolaTolerancePercent)
	c.Notef("|delta| × %s options × their point value %s ÷ the futures' point value %s, ± %s %% [%s]",
		option.Quantity, c.Others()[0].PointValue, c.Legs[0].PointValue, tolerance.Value, tolerance.Mark)
	c.Notef("quantity %s against %s to %s", c.Sent.Quantity, bounds.MinQuantity, bounds.MaxQuantity)
}
