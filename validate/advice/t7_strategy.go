package advice

import (
	"cmp"
	"strings"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// strategyListed names the strategy as T7 wants it. A TES entry names one instrument, so legs that form none cannot
// be one trade. T7's lists are dated and leave some instruments out, so a breach is only a likely slip.
func (r Review) strategyListed() {
	if r.Verdict.Strategy == "" || !r.inOneProduct() || !r.inLowestTerms() {
		return
	}
	var buffer [pricing.MaxLegs]strategies.Leg
	legs, first := r.CatalogueLegs(&buffer), &r.Legs[0]
	var hedge trade.Side
	// unnamed is the instrument type that takes such legs without a name in the catalogue, if there is one.
	var unnamed strategies.Types
	switch {
	case r.Sent.Hedge != nil:
		hedge = r.Sent.Hedge.Side
		unnamed = strategies.NonStandardVolatility
	case first.Option:
		unnamed = strategies.NonStandardOption
	case r.Instrument == pricing.Strip:
		unnamed = strategies.Strip
	}
	switch match, found := r.Book.Snapshot.Strategies().Recognise(legs, hedge); {
	case found && first.InstrumentTypes.Has(match.Type):
		r.enterAs(&match)
	case first.InstrumentTypes.Has(unnamed):
		if r.Explaining {
			r.Notef("the legs have no name in T7's catalogue; their instrument type is %s", unnamed)
		}
	case found:
		r.notListed("legs", "T7 lists no "+match.Name+" in "+first.Code()+"; "+r.enterApart())
	case hedge == "":
		r.notListed("legs", "these legs form no strategy that T7 lists in "+first.Code()+"; "+r.enterApart())
	default:
		r.notListedWithHedge(legs, hedge)
	}
}

// enterAs reports the strategy and its side, and holds the price to its floor and the hedge to its greatest delta.
func (r Review) enterAs(match *strategies.Match) {
	side, sign := cmp.Or(r.Sent.OurSide(), trade.Buy), trade.Price(1)
	if match.Reversed {
		side, sign = side.Opposite(), -1
	}
	price := sign * r.Sent.Price
	r.Verdict.T7Strategy = trade.T7Strategy{Name: match.Name, Side: side}
	r.Verdict.T7Price = trade.Some(price)
	if r.Explaining {
		r.Notef("in T7: %s %s at %s", side, match.Name, price)
	}
	if floor := trade.Price(match.FloorTicks) * r.Verdict.Bounds.Tick; match.HasFloor && price < floor {
		bound, message := (sign * floor).String(), "T7 takes no "+match.Name+" below "+floor.String()
		if match.Reversed {
			message += "; these legs sell it, so their net must be " + bound + " or less"
		}
		r.listedOnlyWith("price", r.Sent.Price.String(), bound, message)
	}
	if match.MaxDelta == 0 || r.futuresPerDelta() == 0 {
		return
	}
	if most := wholeUnits(r.futuresPerDelta() * black76.Float(match.MaxDelta)); r.Sent.Hedge.Quantity > most {
		r.listedOnlyWith("hedge.quantity", r.Sent.Hedge.Quantity.String(), most.String(), "T7's "+match.Name+
			" takes a hedge up to a delta of "+match.MaxDelta.String()+", which is "+most.String()+" futures here")
	}
}

func (r Review) inOneProduct() bool {
	first, other := &r.Legs[0], r.InAnotherProduct()
	if other == nil {
		return true
	}
	message := "T7 lists no strategy across " + first.Code() + " and " + other.Code()
	switch {
	case first.Currency != other.Currency && first.Currency != "" && other.Currency != "":
		message = "the price nets " + string(first.Currency) + " against " + string(other.Currency) + ", and " + message
	case !first.Option:
		message += ", unless it is one of the few inter-product spreads"
	}
	r.notListed(other.Place.Prefix+"product", message+"; "+r.enterApart())
	return false
}

func (r Review) inLowestTerms() bool {
	legs := r.Sent.Legs
	var divisor trade.Quantity
	for i := 0; i < len(legs) && divisor != 1; i++ {
		divisor = trade.CommonDivisor(divisor, legs[i].Ratio)
	}
	if divisor <= 1 {
		return true
	}
	ratios := make([]string, len(legs))
	for i := range legs {
		ratios[i] = (legs[i].Ratio / divisor).String()
	}
	r.notListed("legs", "T7 takes ratios in lowest terms: give "+strings.Join(ratios, ":")+
		", multiply the quantity by "+divisor.String()+" and divide the price by "+divisor.String())
	return false
}

func (r Review) notListedWithHedge(legs []strategies.Leg, hedge trade.Side) {
	match, found := r.Book.Snapshot.Strategies().Recognise(legs, hedge.Opposite())
	if !found {
		r.notListed("legs", "these legs form no standard strategy with a hedge; "+
			"T7 may take them as a non-standard one, or else "+r.enterApart())
		return
	}
	r.listedOnlyWith("hedge.side", string(hedge), string(hedge.Opposite()),
		"T7 lists these legs only as "+match.Name+", in which "+r.trades(hedge.Opposite(), "futures"))
}

func (r Review) enterApart() string {
	if r.Sent.Hedge != nil {
		return "enter the options and the futures apart"
	}
	return "enter the legs as separate trades"
}

func (r Review) notListed(field, message string) { r.listedOnlyWith(field, "", "", message) }

func (r Review) listedOnlyWith(field, actual, bound, message string) {
	r.Slip(trade.Reason{
		Code: trade.StrategyNotListed, Field: field, Actual: actual, Bound: bound, Nearest: bound, Message: message,
	})
}
