package validate

import (
	"strings"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// strategyListed names the strategy as T7 wants it. A TES entry names one instrument, so legs that form none cannot
// be one trade. T7's lists are dated and leave some instruments out, so a breach is a likely slip.
func strategyListed(c *check) {
	if c.verdict.Strategy == "" || !c.inOneProduct() {
		return
	}
	var buffer [maxLegs]strategies.Leg
	legs := c.catalogueLegs(&buffer)
	if !c.inLowestTerms(legs) {
		return
	}
	var hedge trade.Side
	if c.trade.Hedge != nil {
		hedge = c.trade.Hedge.Side
	}
	types := c.contracts[0].product.instrumentTypes()
	match, found := c.validator.snapshot.Strategies().Recognise(legs, hedge)
	switch {
	case found && types.Has(match.Type):
		c.enterAs(&match)
	case types.Has(c.freeFormType()):
		if c.explaining {
			c.notef("the legs have no name in T7's catalogue; their instrument type is %s", c.freeFormType())
		}
	case found:
		code := string(c.contracts[0].product.Code)
		c.notListed("legs", "T7 lists no "+match.Name+" in "+code+", which lacks the instrument type "+
			match.Type.String()+"; "+c.enterApart())
	default:
		c.formsNothing(legs, hedge)
	}
}

func (p *product) instrumentTypes() strategies.Types {
	if p.InstrumentTypes != 0 {
		return p.InstrumentTypes
	}
	return strategies.UsualTypes(p.Code, p.Class)
}

// freeFormType is the instrument type that takes the trade's legs without a name in the catalogue, if there is one.
func (c *check) freeFormType() strategies.Types {
	switch {
	case c.trade.Hedge != nil:
		return strategies.NonStandardVolatility
	case c.contracts[0].product.option:
		return strategies.NonStandardOption
	case c.instrument == strip:
		return strategies.Strip
	}
	return 0
}

// enterAs reports the strategy and its side, and holds the net price to the strategy's floor.
func (c *check) enterAs(match *strategies.Match) {
	side := c.ourSide()
	if side == "" {
		side = trade.Buy
	}
	price := c.trade.Price
	if match.Reversed {
		side = side.Opposite()
		price = -price
	}
	c.verdict.T7Strategy = trade.T7Strategy{Name: match.Name, Side: side}
	c.verdict.T7Price = trade.Some(price)
	if c.explaining {
		c.notef("in T7: %s %s at %s", side, match.Name, price)
	}
	floor := trade.Price(match.FloorTicks) * c.verdict.Bounds.Tick
	if match.HasFloor && price < floor {
		c.belowFloor(match, floor)
	}
	if match.MaxDelta != 0 {
		c.withinMaxDelta(match)
	}
}

func (c *check) belowFloor(match *strategies.Match, floor trade.Price) {
	message := "T7 takes no " + match.Name + " below " + floor.String()
	bound := floor
	if match.Reversed {
		bound = -floor
		message += "; these legs sell it, so their net must be " + bound.String() + " or less"
	}
	c.slipOf(trade.Reason{
		Code: trade.StrategyNotListed, Field: "price", Actual: c.trade.Price.String(), Bound: bound.String(),
		Nearest: bound.String(), Message: message,
	})
}

// withinMaxDelta holds the hedge to the greatest delta that T7 gives the strategy.
func (c *check) withinMaxDelta(match *strategies.Match) {
	futuresPerDelta := c.futuresPerDelta()
	maximum := wholeFutures(futuresPerDelta * black76.Float(match.MaxDelta))
	quantity := c.trade.Hedge.Quantity
	if futuresPerDelta == 0 || quantity <= maximum {
		return
	}
	c.slipOf(trade.Reason{
		Code: trade.StrategyNotListed, Field: "hedge.quantity", Actual: quantity.String(), Bound: maximum.String(),
		Nearest: maximum.String(),
		Message: "T7's " + match.Name + " takes a hedge up to a delta of " + match.MaxDelta.String() + ", which is " +
			maximum.String() + " futures here",
	})
}

func (c *check) inOneProduct() bool {
	other := c.legInAnotherProduct()
	if other == nil {
		return true
	}
	first := c.contracts[0].product
	second := other.product
	names := string(first.Code) + " and " + string(second.Code)
	message := "T7 lists no strategy across " + names
	switch {
	case first.Currency != second.Currency && first.Currency != "" && second.Currency != "":
		message = "the price nets " + string(first.Currency) + " against " + string(second.Currency) +
			", and " + message
	case !first.option:
		message += ", unless it is one of the few inter-product spreads"
	}
	c.notListed(other.place.prefix+"product", message+"; "+c.enterApart())
	return false
}

func (c *check) inLowestTerms(legs []strategies.Leg) bool {
	var divisor trade.Quantity
	for i := range legs {
		divisor = greatestCommonDivisor(divisor, max(legs[i].Weight, -legs[i].Weight))
		if divisor == 1 {
			return true
		}
	}
	ratios := make([]string, len(legs))
	for i := range legs {
		ratios[i] = (c.trade.Legs[i].Ratio / divisor).String()
	}
	by := divisor.String()
	c.notListed("legs", "T7 takes ratios in lowest terms: give "+strings.Join(ratios, ":")+
		", multiply the quantity by "+by+" and divide the price by "+by)
	return false
}

func greatestCommonDivisor(a, b trade.Quantity) trade.Quantity {
	if a == 0 {
		return b
	}
	return greatestCommonDivisor(b%a, a)
}

func (c *check) formsNothing(legs []strategies.Leg, hedge trade.Side) {
	code := string(c.contracts[0].product.Code)
	if hedge == "" {
		c.notListed("legs", "these legs form no strategy that T7 lists in "+code+"; "+c.enterApart())
		return
	}
	match, found := c.validator.snapshot.Strategies().Recognise(legs, hedge.Opposite())
	if !found {
		c.notListed("legs", "these legs form no standard strategy with a hedge; "+
			"T7 may take them as a non-standard one, or else "+c.enterApart())
		return
	}
	opposite := string(hedge.Opposite())
	c.slipOf(trade.Reason{
		Code: trade.StrategyNotListed, Field: "hedge.side", Actual: string(hedge), Bound: opposite, Nearest: opposite,
		Message: "T7 lists these legs only as " + match.Name + ", in which " + c.trades(hedge.Opposite(), "futures"),
	})
}

func (c *check) enterApart() string {
	if c.trade.Hedge != nil {
		return "enter the options and the futures apart"
	}
	return "enter the legs as separate trades"
}

func (c *check) notListed(field, message string) {
	c.slipOf(trade.Reason{Code: trade.StrategyNotListed, Field: field, Message: message})
}
