package pricing

import (
	"slices"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// breach is a price beyond what its legs can reach.
type breach struct {
	*Trade
	// legs are one contract, or those of a net price. ticks are theirs.
	legs  []Leg
	ticks []Ticks
	price trade.Price
	side  Direction
}

// PassesIf returns the fact by which a price beyond its interval would pass: a plausible range, or a plausible value
// of a figure that is missing or assumed. It is empty if there is none, so that the breach is beyond doubt.
// The price is that of one leg, or the sum of several.
func (t *Trade) PassesIf(legs []Leg, price trade.Price, side Direction) string {
	if len(legs) == 1 && legs[0].Option && price >= t.slipPrice(&legs[0]) {
		return ""
	}
	var ticks [MaxLegs]Ticks
	for i := range legs {
		ticks[i] = t.TicksOf(&legs[i])
	}
	b := breach{t, legs, ticks[:], price, side}
	estimated := slices.ContainsFunc(legs, func(leg Leg) bool { return leg.Interval.estimateError > 0 })
	asEstimated := func(leg *Leg) Span { return leg.Interval.Outer.Narrowed(-leg.Interval.estimateError) }
	if estimated && b.passesWith(asEstimated) {
		return "Eurex Clearing's settlement price bears the estimate out"
	}
	if level := b.levelThatPasses(); level != "" {
		return level
	}
	if b.passesWith(t.generousInterval) {
		return b.figureThatPasses()
	}
	return ""
}

// passesWith reports whether the price is within reach if each leg's interval is widened to what prices returns.
func (b *breach) passesWith(prices func(*Leg) Span) bool {
	var net spanSum
	for i := range b.legs {
		leg := &b.legs[i]
		reach, weight := prices(leg).Hull(leg.Interval.Outer), trade.Quantity(1)
		if len(b.legs) > 1 {
			reach, weight = reach.Hull(leg.Interval.Passing()), leg.Weight
		}
		if !leg.Signed {
			reach = reach.Positive()
		}
		net.add(reach.OnTick(b.ticks[i]), weight)
	}
	return net.span().Holds(b.price)
}

// levelThatPasses names the nearest plausible level at which the price would pass, where the range is absent or old.
func (b *breach) levelThatPasses() string {
	for i := range b.legs {
		mover := b.legs[i].Contract
		if i > 0 && mover.MovesWith(b.legs[i-1].Contract) {
			continue
		}
		for _, side := range [...]Direction{b.side, b.side.Opposite()} {
			if b.RangeHeard(mover, side).IsCurrent(b.At) {
				continue
			}
			screen := b.screenToward(mover, side)
			if level, found := b.searchLevel(mover, screen, side); found {
				further := [...]string{Down: " or lower today", Up: " or higher today"}
				return screen.Name + " has traded at " + level.String() + further[side]
			}
		}
	}
	return ""
}

// searchLevel bisects the ticks of a screen between its settlement and the furthest plausible level.
func (b *breach) searchLevel(mover *Contract, screen *Screen, side Direction) (level trade.Price, found bool) {
	if screen.Settlement <= 0 || mover.fed.marginBase <= 0 {
		return 0, false
	}
	passesAt := func(ticks trade.Price) bool {
		move := Move{screen.Settlement, ticks * screen.Tick, mover.fed.basis.inPoints}
		return b.passesWith(func(leg *Leg) Span {
			if !leg.MovesWith(mover) {
				return noPrices
			}
			return leg.pricesAfter(move, side)
		})
	}
	short := screen.Settlement / screen.Tick
	enough := b.Plausible(mover, screen.Settlement).OnTick(Ticks{{Step: screen.Tick}}).end(side) / screen.Tick
	if !passesAt(enough) {
		return 0, false
	}
	if side == Down {
		short++
	}
	for Abs(enough-short) > 1 {
		middle := (short + enough) / 2
		if passesAt(middle) {
			enough = middle
		} else {
			short = middle
		}
	}
	return enough * screen.Tick, true
}

// pricesAfter returns the prices that a contract's interval gains if its underlying has also made a move to one side.
func (l *Leg) pricesAfter(move Move, side Direction) Span {
	in := l.Interval
	switch {
	case in.Model.Known():
		var further moves
		further[side] = move
		_, prices := in.modelPrices(l.Contract, further, 1)
		return prices.Positive().Narrowed(in.estimateError)
	case l.Option || l.Signed:
		return noPrices
	}
	moved := move.Apply(in.Settlement) - side.sign()*in.estimateError
	return only(withAddOn(moved.Decimal(), side, &l.Product.AddOn, trade.One))
}

// generousInterval is a contract's interval with each missing or assumed figure at its largest plausible value.
func (t *Trade) generousInterval(leg *Leg) Span {
	in, factor := leg.Interval, leg.Parameters.assumedFigureFactor
	switch {
	case in.Model.Known():
		_, prices := in.modelPrices(leg.Contract, moves{}, black76.Float(factor))
		return prices.Positive()
	case in.Missing == marginMissing:
		return t.Plausible(leg.Contract, in.Settlement)
	case in.Missing != NothingMissing:
		return AllPrices
	}
	reached := in.reached
	if in.marginAssumed || leg.Listed.Flex {
		wider := movesAround(in.marginBase, Scale(in.marginShare, factor, trade.One), in.basis.inPoints)
		reached = reached.Hull(wider.apply(in.marginBase))
	}
	if leg.Product.AddOn.Mark != trade.Assumed {
		factor = trade.One
	}
	return exactly(reached).withAddOn(&leg.Product.AddOn, factor)
}

// figureThatPasses words the fact for a price that only a missing or assumed figure holds back.
func (b *breach) figureThatPasses() string {
	leg := &b.legs[0]
	in := leg.Interval
	switch {
	case len(b.legs) > 1:
		return "Eurex's intervals for the legs are wider than those assumed or known here"
	case leg.Option || leg.Listed.Flex:
		return "Eurex's own interval for " + leg.Listed.Name() + " reaches " + b.price.String()
	case leg.Signed:
		return "Eurex's band for " + leg.Code() + " is " + Abs(b.price-in.Settlement).String() + " points or more"
	}
	addOn := &leg.Product.AddOn
	widest := exactly(in.reached).withAddOn(addOn, leg.Parameters.assumedFigureFactor)
	if addOn.Mark == trade.Assumed && widest.Holds(b.price) {
		edge := in.reached.end(b.side)
		return "Eurex's add-on for " + leg.Code() + " is " + percentAtLeast(Abs(b.price-edge), edge) + " % or more"
	}
	margin := Scale(Abs(b.price-in.Settlement), 100*trade.One, max(leg.Parameters.marginShare, 1))
	return "the margin parameter of " + leg.Code() + " is " + percentAtLeast(margin, in.Settlement) + " % or more"
}

// percentAtLeast writes part as a percentage of whole, rounded up to two decimals.
func percentAtLeast(part, whole trade.Price) string {
	return Ticks{{Step: trade.One / 100}}.Ceil(Scale(part, 100*trade.One, max(whole, 1))).String()
}
