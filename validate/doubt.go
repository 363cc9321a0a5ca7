package validate

import (
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// pricedLeg is one contract in a price: an outright, or a leg of a net price.
type pricedLeg struct {
	contract *contract
	side     trade.Side
	ratio    trade.Quantity
	ticks    ticks
}

// breach is a price beyond what its legs can reach.
type breach struct {
	legs  []pricedLeg
	price trade.Price
	side  direction
}

// mendedBy reports whether the price is within reach if each leg's interval is widened to what prices returns.
func (b *breach) mendedBy(prices func(*contract) span) bool {
	var net spanSum
	for _, leg := range b.legs {
		in := leg.contract.cached
		reach := prices(leg.contract).hull(in.outer)
		if len(b.legs) > 1 {
			reach = reach.hull(in.certain).hull(in.settlement)
		}
		if !leg.contract.product.signed {
			reach = reach.positive()
		}
		net.add(reach.onTick(leg.ticks), leg.side, leg.ratio)
	}
	return net.span().holds(b.price)
}

// judgeDoubt marks the reason doubtful if a plausible range, or a plausible value of a figure that is missing or
// assumed, would lift it.
func (c *check) judgeDoubt(reason *trade.Reason, b *breach) {
	first := b.legs[0].contract
	if len(b.legs) == 1 && first.product.option && b.price >= c.slipPrice(first) {
		return
	}
	estimated := slices.ContainsFunc(b.legs, func(leg pricedLeg) bool { return leg.contract.cached.estimateError > 0 })
	asEstimated := func(leg *contract) span { return leg.cached.outer.narrowed(-leg.cached.estimateError) }
	if estimated && b.mendedBy(asEstimated) {
		reason.PassesIf = "Eurex Clearing's settlement price bears the estimate out"
	} else {
		reason.PassesIf = c.levelThatMends(b)
	}
	if reason.PassesIf == "" && b.mendedBy(c.generousInterval) {
		reason.PassesIf = c.figureThatMends(b)
	}
	reason.Doubtful = reason.PassesIf != ""
}

// levelThatMends names the nearest plausible level at which the price would pass, where the range is absent or old.
func (c *check) levelThatMends(b *breach) string {
	for i, leg := range b.legs {
		if i > 0 && movesTogether(b.legs[i-1].contract, leg.contract) {
			continue
		}
		for _, side := range [...]direction{b.side, b.side.opposite()} {
			if c.rangeFed(leg.contract, side).isCurrent(c.at) {
				continue
			}
			level, found := c.searchLevel(b, leg.contract, side)
			if found {
				further := [...]string{down: " or lower today", up: " or higher today"}
				screen := c.screenToward(leg.contract, side)
				return screen.name + " has traded at " + level.String() + further[side]
			}
		}
	}
	return ""
}

func movesTogether(a, b *contract) bool {
	if a.product.follows && b.product.follows {
		return a.product == b.product || a.product.UnderlyingSymbol == b.product.UnderlyingSymbol
	}
	return a.terms.code == b.terms.code && a.expiration.lastTradingDay == b.expiration.lastTradingDay
}

// searchLevel bisects the ticks of the mover's screen between its settlement and the furthest plausible level.
func (c *check) searchLevel(b *breach, mover *contract, side direction) (level trade.Price, found bool) {
	basis := mover.cached.basis
	screen := c.screenToward(mover, side)
	if screen.settlement <= 0 {
		return 0, false
	}
	mendsAt := func(ticks trade.Price) bool {
		at := trade.Some(ticks * screen.tick)
		underlying := dayRange{at, at}.movesFrom(screen.settlement, basis.inPoints)
		return b.mendedBy(func(leg *contract) span {
			if !movesTogether(leg, mover) {
				return emptySpan
			}
			return c.pricesAfter(leg, underlying)
		})
	}
	plausible := c.plausibleMoves(c.fedInterval(mover)).apply(screen.settlement)
	short := screen.settlement / screen.tick
	enough := plausible.onTick(ticks{{Step: screen.tick}}).end(side) / screen.tick
	if !mendsAt(enough) {
		return 0, false
	}
	if side == down {
		short++
	}
	for abs(enough-short) > 1 {
		middle := (short + enough) / 2
		if mendsAt(middle) {
			enough = middle
		} else {
			short = middle
		}
	}
	return enough * screen.tick, true
}

// pricesAfter is a contract's interval if its underlying has also made these moves.
func (c *check) pricesAfter(contract *contract, underlying moves) span {
	in := contract.cached
	switch {
	case in.model.known():
		return c.optionPrices(contract, underlying, 1).narrowed(in.estimateError)
	case contract.product.option || contract.product.signed:
		return emptySpan
	}
	return withAddOn(underlying.apply(in.marginBase).narrowed(in.estimateError), &contract.product.AddOn, trade.One)
}

// optionPrices is the model's interval with further moves of the underlying, and a multiple of its assumed figures.
func (c *check) optionPrices(option *contract, further moves, multiple float64) span {
	in := c.interval(option)
	marginMultiple := multiple
	if in.margin != 0 && !in.marginAssumed {
		marginMultiple = 1
	}
	underlying := in.underlyingMoves(marginMultiple)
	underlying.widen(further)
	leeway := c.optionLeeway(option, multiple)
	_, low := in.model.edge(underlying, down, leeway)
	_, high := in.model.edge(underlying, up, leeway)
	return span{max(low, 1), high}
}

// withAddOn rounds inward, as the interval does.
func withAddOn(reached span, addOn *refdata.AddOn, multiple trade.Price) span {
	beyond := func(edge trade.Price) trade.Price {
		return scale(clampPrice(percentOfPrice(abs(edge), addOn.Percent)+addOn.Points), multiple, trade.One)
	}
	return span{clampPrice(reached.low - beyond(reached.low)), clampPrice(reached.high + beyond(reached.high))}
}

func (c *check) assumedFigureFactor() float64 {
	return black76.Float(c.number(refdata.AssumedFigureFactor))
}

// generousInterval is a contract's interval with each missing or assumed figure at its largest plausible value.
func (c *check) generousInterval(contract *contract) span {
	in := c.interval(contract)
	switch {
	case in.model.known():
		return c.optionPrices(contract, moves{}, c.assumedFigureFactor())
	case in.missing == marginMissing:
		return c.plausibleMoves(c.fedInterval(contract)).apply(in.marginBase)
	case in.missing != nothingMissing:
		return span{-trade.MaxPrice, trade.MaxPrice}
	}
	reached := in.reached
	factor := c.number(refdata.AssumedFigureFactor)
	if in.marginAssumed || contract.given.Flex {
		reached = reached.hull(in.around(scale(in.marginShare, factor, trade.One)).apply(in.marginBase))
	}
	if contract.product.AddOn.Mark != trade.Assumed {
		factor = trade.One
	}
	return withAddOn(reached, &contract.product.AddOn, factor)
}

// figureThatMends words the fact for a price that only a missing or assumed figure holds back.
func (c *check) figureThatMends(b *breach) string {
	contract := b.legs[0].contract
	in, code := contract.cached, string(contract.product.Code)
	switch {
	case len(b.legs) > 1:
		return "Eurex's intervals for the legs are wider than those assumed or known here"
	case contract.product.option || contract.given.Flex:
		return "Eurex's own interval for " + contract.label() + " reaches " + b.price.String()
	case contract.product.signed:
		return "Eurex's band for " + code + " is " + abs(b.price-in.settledAt).String() + " points or more"
	}
	edge := in.reached.end(b.side)
	addOn := &contract.product.AddOn
	widest := withAddOn(in.reached, addOn, c.number(refdata.AssumedFigureFactor))
	if addOn.Mark == trade.Assumed && widest.holds(b.price) {
		return "Eurex's add-on for " + code + " is " + percentAtLeast(abs(b.price-edge), edge) + " % or more"
	}
	share := c.number(refdata.MarginSharePercent)
	margin := scale(abs(b.price-in.marginBase), 100*trade.One, max(share, 1))
	return "the margin parameter of " + code + " is " + percentAtLeast(margin, in.marginBase) + " % or more"
}

// percentAtLeast writes part as a percentage of whole, rounded up to two decimals.
func percentAtLeast(part, whole trade.Price) string {
	const hundredth = trade.One / 100
	percent := scale(part, 100*trade.One, max(whole, 1))
	return ((percent + hundredth - 1) / hundredth * hundredth).String()
}
