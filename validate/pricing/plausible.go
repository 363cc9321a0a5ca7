package pricing

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// Plausible returns the prices that something on the contract's underlying may reach today from its close.
// A level beyond them is taken for a slip.
func (t *Trade) Plausible(c *Contract, closed trade.Price) Span {
	return t.plausibleMoves(c, closed).apply(closed)
}

// plausibleMoves are the furthest that a day can take the underlying. Only a correction puts a level beyond them
// into the market, and then the levels around it are plausible too.
func (t *Trade) plausibleMoves(c *Contract, closed trade.Price) moves {
	in := &c.fed
	base, margin, today := in.marginBase, in.margin, in.inputs.moves
	if base <= 0 {
		// An interval that rests on no margin parameter, as a spread's does, borrows that of the main future.
		base, margin, today = closed, 0, in.basis.underlying.levels(t.Market, t.Day).moves
		if futures := t.Book.Product(c.Product.Future, t.Day); futures != nil && futures.frontSettlement() > 0 {
			base = futures.frontSettlement()
			margin = marginPoints(futures.fronts()[0].listed.Series(0).Margin, base)
		}
	}
	if base <= 0 {
		return moves{}
	}
	distance := Scale(margin, c.Parameters.implausibleMargins, trade.One)
	if margin == 0 {
		distance = percentOf(base, c.Parameters.implausibleMove)
	}
	plausible := movesAround(base, distance, in.basis.inPoints)
	reached := today.apply(base)
	if reached.Low < plausible[Down].To {
		plausible[Down].To = max(reached.Low-distance, 1)
	}
	if reached.High > plausible[Up].To {
		plausible[Up].To = AllPrices.Clamp(reached.High + distance)
	}
	return plausible
}

// PlausibleIndex returns the levels that the first contract's index may reach today. It is false if none is known.
func (t *Trade) PlausibleIndex() (Span, bool) {
	c := t.Legs[0].Contract
	closed := cmp.Or(c.Spot(), t.UnderlyingPrice(c))
	return t.Plausible(c, closed), closed != 0
}

// slipPrice is so many times an option's value that from there on a decimal point has slipped.
// A large move could take a cheap option there, but far less often.
func (t *Trade) slipPrice(option *Leg) trade.Price {
	value, model := option.Interval.Settlement, &option.Interval.Model
	if model.Known() {
		value = black76.Price(max(model.rest.Value, model.At(t.BestLevel(option.Contract).Move, 1).Value))
	}
	if value <= 0 {
		return trade.MaxPrice
	}
	return Scale(value, option.Parameters.optionSlipFactor, trade.One)
}

// PriceRange is what a price is held against, to find a slip in it.
type PriceRange struct {
	Value trade.Price
	// Likely are the prices in the market as it is known, and Plausible those in any that the day may bring.
	Likely, Plausible Span
}

// RangeOf takes the interval for the likely prices of one contract that has a settlement price.
func (t *Trade) RangeOf(leg *Leg) PriceRange {
	const fine = trade.One / 10_000
	in := leg.Interval
	r := PriceRange{Value: in.Settlement, Likely: in.Passing()}
	switch {
	case leg.Signed:
		r.Plausible = r.Likely.Narrowed((r.Likely.Low - r.Likely.High) / 2)
	case in.Model.Known():
		r.Value = roundTo(black76.Price(in.Model.At(t.BestLevel(leg.Contract).Move, 1).Value), fine)
		r.Plausible = t.generousInterval(leg).Hull(r.Likely)
	default:
		r.Value = roundTo(t.BestLevel(leg.Contract).Apply(r.Value), fine)
		r.Plausible = t.plausiblePrices(leg).Hull(r.Likely)
	}
	return r
}

// plausiblePrices are those at which a contract with a settlement price may trade today.
func (t *Trade) plausiblePrices(leg *Leg) Span {
	in := &leg.fed
	if !leg.Option {
		return t.Plausible(leg.Contract, in.Settlement)
	}
	passing, plausible := in.Passing(), AllPrices
	if in.Model.Known() {
		passing = passing.Hull(t.generousInterval(leg))
		furthest := t.plausibleMoves(leg.Contract, 0)
		_, plausible = in.modelPrices(leg.Contract, furthest, black76.Float(leg.Parameters.assumedFigureFactor))
	}
	return plausible.Within(Span{1, t.slipPrice(leg) - 1}).Hull(passing)
}

// Implausible returns why an update looks like a slip of the feed, or nil. The trade has no legs.
func (t *Trade) Implausible(update *refdata.Update) error {
	name := update.Contract
	name.Flex = false
	c := t.Find(&name)
	listed := c != nil
	if p := t.Book.Product(update.Product, t.Day); !listed && p != nil && len(p.fronts()) > 0 {
		// For a product alone, the front month stands in.
		c = t.Find(new(p.fronts()[0].listed.Contract(0)))
	}
	if c == nil {
		return nil
	}
	if listed && c.fed.Settled && !c.Signed {
		err := firstOutside(t.plausiblePrices(t.Add(c, AtTop, 1)), c.fed.Settlement, update, true)
		if err != nil {
			return err
		}
	}
	closed := c.Spot()
	if !listed {
		closed = c.fed.basis.underlying.spot(c.Product)
	}
	if closed == 0 {
		return nil
	}
	return firstOutside(t.Plausible(c, closed), closed, update, false)
}

// firstOutside looks at the contract's own figures, or else at its underlying's.
func firstOutside(plausible Span, closed trade.Price, update *refdata.Update, own bool) error {
	for f := range levels.Fields {
		if level := levels.Traded(*update.Figure(f)); f.IsOwn() == own && level.Valid && !plausible.Holds(level.Price) {
			return &levels.Slip{Field: f, Price: level.Price, Closed: closed, Low: plausible.Low, High: plausible.High}
		}
	}
	return nil
}
