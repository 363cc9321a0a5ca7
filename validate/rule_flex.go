package validate

import (
	"cmp"
	"slices"
	"sort"

	"github.com/tesgate/tesgate/internal/rulebook/black76"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// flexAdmitted applies 3.2.1 to flexible contracts: the product must have them, and their terms keep to the listed ones.
func flexAdmitted(c *check) {
	for i := range c.contracts {
		k := &c.contracts[i]
		if !k.given.Flex {
			continue
		}
		code := string(k.product.Code)
		if !k.product.Flexible {
			c.reject(trade.Reason{Code: trade.FlexNotAdmitted, Field: k.place.prefix + "flex", Actual: "true", Clause: "3.2.1",
				Message: code + " has no flexible contracts; trade a listed one"})
			return
		}
		if c.flexTerms(k); k.product.FlexibleMark == trade.Assumed && len(c.verdict.Reasons) == 0 {
			c.assumed(k.place.prefix+"flex", "3.2.1", code+" is assumed to have flexible contracts; say so in products.csv")
		}
	}
}

func (c *check) flexTerms(k *contract) {
	invalid := func(field, actual, bound, problem string) {
		c.reject(trade.Reason{Code: trade.FlexTermsInvalid, Field: k.place.prefix + field, Actual: actual, Bound: bound, Nearest: bound, Clause: "3.2.1",
			Message: "the flexible " + field + " " + actual + " " + problem + bound})
	}
	last, highest := k.product.outermost()
	expiry, first := k.expiration.lastTradingDay, refdata.NextExchangeDay(c.day)
	switch {
	case expiry < first:
		invalid("expiry", expiry.String(), first.String(), "is before the next exchange day, ")
	case last == 0:
		invalid("expiry", expiry.String(), "", "has no listed expiry of "+string(k.product.Code)+" to be measured by")
		return
	case expiry > last:
		invalid("expiry", expiry.String(), last.String(), "is after the longest listed one, ")
	case !refdata.IsExchangeDay(expiry):
		invalid("expiry", expiry.String(), refdata.NextExchangeDay(expiry).String(), "is no exchange day; the next is ")
	}
	factor := c.parameter(refdata.FlexStrikeFactor).Value
	most := spanOf(highest.Decimal(), highest.Decimal().Mul(factor.Decimal())).high
	if k.given.Strike > most {
		invalid("strike", k.given.Strike.String(), most.String(), "is above "+factor.String()+" times the highest listed one, ")
	}
	if c.explaining {
		c.notef("expiry %s against %s to %s", expiry, first, last)
	}
}

// outermostTerms returns the last trading day of the longest listed expiry, and the highest listed strike.
func outermostTerms(p *refdata.Product) (last trade.Date, highest trade.Price) {
	for i := range p.Expirations {
		if e := &p.Expirations[i]; !e.Expired() {
			last = e.LastTradingDay
			for j := range e.Len() {
				highest = max(highest, e.Contract(j).Strike)
			}
		}
	}
	return last, highest
}

// flexExpiration gives a flexible contract the tier of the next listed expiry.
func flexExpiration(p *product, expiry trade.Expiry) *expiration {
	e := &expiration{lastTradingDay: expiry.Date(), tier: 1, terms: p.terms, closesMark: p.Closes.Mark}
	if _, after := p.neighbours(e.lastTradingDay); after != nil {
		e.tier = after.tier
	}
	return e
}

// neighbours returns the live expiries before a day and on or after it; either may be nil.
func (p *product) neighbours(day trade.Date) (before, after *expiration) {
	for i := range p.expirations {
		if e := &p.expirations[i]; e.lastTradingDay >= max(day, p.Day) {
			return before, e
		} else if !e.listed.Expired() {
			before = e
		}
	}
	return before, nil
}

// flexInterval estimates the interval from the listed neighbours. No price in it is certain.
func (c *check) flexInterval(k *contract) *interval {
	in := &interval{outer: emptySpan, certain: emptySpan, settlement: emptySpan, band: emptySpan}
	if before, after := k.product.neighbours(k.expiration.lastTradingDay); k.product.option {
		c.flexOption(in, k, after)
	} else {
		c.flexFuture(in, k, before, after)
	}
	in.assumed, in.certain, in.settlement = true, emptySpan, emptySpan
	in.keepPositive(k.product)
	return in
}

// flexFuture takes the settlement price on the line between the neighbours', and the later one's margin and move today.
func (c *check) flexFuture(in *interval, k *contract, before, after *expiration) {
	series := after.listed.Series(0)
	if in.olderSettlement = series.OlderSettlement; !series.Settlement.Known() {
		return
	}
	in.settled, in.estimated = true, series.Settlement.Mark == trade.Estimated
	settlement := series.Settlement.Value
	if before != nil {
		if earlier := before.listed.Series(0).Settlement; earlier.Known() {
			days := func(to trade.Date) trade.Quantity { return trade.Quantity(after.lastTradingDay - to) }
			back := (earlier.Value - settlement).Decimal().Mul(days(k.expiration.lastTradingDay).Decimal()).DivRound(days(before.lastTradingDay).Decimal(), 8)
			settlement += trade.Price(back.Shift(8).IntPart())
		}
	}
	if c.explaining {
		c.notef("%s: settlement estimated as %s from %s and the expiry before it [A]", k.name().Name(), settlement, series.Name())
	}
	if in.settlement = emptySpan.with(settlement); k.product.Class.HasBand() {
		c.bandInterval(in, k.product, settlement)
		return
	}
	day := c.market.Range(&series, c.day)
	c.futuresInterval(in, k.product, settlement, series.Margin, rangeOf(&day).shifted(settlement-series.Settlement.Value))
	in.rangeFed = fedAt(&day)
}

// flexOption takes the volatility and the underlying of the nearest strike of the next listed expiry that has both.
func (c *check) flexOption(in *interval, k *contract, after *expiration) {
	const mostTried = 20
	strike := func(i int) trade.Price { return after.listed.Contract(i).Strike }
	above := sort.Search(after.listed.Len(), func(i int) bool { return strike(i) >= k.given.Strike })
	var order []int
	for i := max(above-mostTried, 0); i < min(above+mostTried, after.listed.Len()); i++ {
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(abs(strike(a)-k.given.Strike), abs(strike(b)-k.given.Strike)) })
	for _, i := range order[:min(len(order), mostTried)] {
		neighbour := contract{product: k.product, expiration: after, index: i}
		known := c.interval(&neighbour)
		in.settled, in.olderSettlement = in.settled || known.settled, max(in.olderSettlement, known.olderSettlement)
		if in.missing = cmp.Or(known.missing, in.missing); known.volatility == 0 {
			continue
		}
		series := neighbour.series()
		day := c.market.Range(&series, c.day)
		u, _ := c.underlyingOf(&neighbour, &series, &day)
		if c.explaining {
			c.notef("%s takes the volatility of %s [A]", k.name().Name(), series.Name())
		}
		series.Contract = k.name()
		c.modelInterval(in, k, c.modelOf(k, &series, u), u, black76.Float(known.volatility)/100)
		in.missing, in.estimated, in.rangeFed = nothingMissing, known.estimated, u.rangeFed
		return
	}
}
