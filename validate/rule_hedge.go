package validate

import (
	"math"
	"strings"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// How far the delta that a hedge offsets may be from the model's: a fraction of it, and a little for each option.
// Desks round their deltas, and each has its own model.
const (
	deltaLeewayFraction  = 0.15
	deltaLeewayPerOption = 0.04
)

// A hedge is off by a factor if it is so many times too large or too small at any volatility from calm to wild.
const (
	hedgeSlipFactor = 1.5
	calmVolatility  = 0.75
	wildVolatility  = 1.4
)

// hedging is a hedge in futures or in shares.
type hedge struct {
	// field is "hedge" or "shares", and unit "futures" or "shares".
	field, unit string
	side        trade.Side
	quantity    trade.Quantity
	// perDelta is how many units hedge the trade's options at a delta of 1, or 0 if that is unknown.
	perDelta float64
}

// hedgeFits looks for a hedge that does not offset the options. T7 leaves the delta to the parties.
func hedgeFits(c *check) {
	t := c.trade
	switch {
	case t.Hedge != nil:
		for i := range c.own {
			if !c.mayHedge(&c.contracts[i], &c.contracts[c.own]) {
				return
			}
		}
		c.hedgeOffsets(&hedge{"hedge", "futures", t.Hedge.Side, t.Hedge.Quantity, c.futuresPerDelta()})
	case t.Shares != nil:
		c.sharePricePlausible()
		perDelta := float64(t.Quantity) * black76.Float(c.contracts[0].series().PointValue)
		c.hedgeOffsets(&hedge{"shares", "shares", t.Shares.Side, t.Shares.Quantity, perDelta})
	case t.SharePrice != 0:
		c.sharePricePlausible()
		c.warn(&trade.Reason{
			Code: trade.SharesNotChecked, Field: "share_price",
			Message: "the side and the number of the shares are not given, so only their price was checked",
		})
	}
}

func (c *check) sharePricePlausible() {
	option := &c.contracts[0]
	price, field := c.sharePrice()
	closed := c.interval(option).basis.spot
	_, plausible := c.levelFromShare(option, price)
	if closed <= 0 || plausible {
		return
	}
	reason := trade.Reason{
		Code: trade.HedgeMismatch, Field: field, Actual: price.String(), Bound: closed.String(),
		Message: "the share price " + price.String() + " is far from the close of " + closed.String() +
			" of the underlying of " + string(option.terms.code),
	}
	meant, found := closestSlip(slipsOfSignAndPoint(price), closed, c.plausibleLevels(option, closed), ticks{{Step: 1}})
	if found {
		reason.Nearest = meant.price.String()
		reason.Message += ": did you mean " + reason.Nearest + "?"
	}
	c.slipOf(reason)
}

// trades words a side of the hedge, which is that of the options' buyer, for the trade's own side.
func (c *check) trades(side trade.Side, unit string) string {
	switch c.ourSide() {
	case trade.Buy:
		return "you, as the buyer, " + strings.ToLower(string(side)) + " the " + unit
	case trade.Sell:
		return "you, as the seller, " + strings.ToLower(string(side.Opposite())) + " the " + unit
	}
	return "the buyer " + strings.ToLower(string(side)) + "s the " + unit
}

func (c *check) hedgeOffsets(h *hedge) {
	delta, known := c.deltaOfLegs()
	known = known && h.perDelta != 0
	fitting := wholeFutures(math.Abs(delta) * h.perDelta)
	leeway := math.Abs(delta)*deltaLeewayFraction + c.optionsInLegs()*deltaLeewayPerOption
	offset := float64(h.quantity) / h.perDelta
	if c.explaining && known {
		c.notef("the options' delta of %.4f takes %s %s; %s offset %.4f, and may be %.4f off",
			delta, fitting, h.unit, h.quantity, offset, leeway)
	}
	side, certain := c.offsettingSide(delta)
	wrongSide := h.side != side && (certain || known && math.Abs(delta) > leeway/2)
	if wrongSide {
		c.slipOf(hedgeMismatch(h.field+".side", string(h.side), string(side),
			"the hedge adds to the options' delta; it offsets it if "+c.trades(side, h.unit)))
	}
	if !known || h.quantity == fitting {
		return
	}
	// Near a delta of 0 either side may be meant, and then the size counts with its sign.
	if h.side != side && !wrongSide {
		offset = -offset
	}
	if math.Abs(offset-math.Abs(delta)) <= leeway {
		return
	}
	reason := c.hedgeOfWrongSize(h, delta, side, fitting)
	at := c.likelyLevel(&c.contracts[0])
	if offByAFactor(offset, delta, c.contracts[:c.own], c.trade.Legs, at.move) {
		c.slipOf(reason)
	} else {
		c.warn(&reason)
	}
}

// offByAFactor reports whether no plausible volatility brings the options' delta near the size of the offset.
func offByAFactor(offset, delta float64, options []contract, legs []trade.Leg, level move) bool {
	least, most := math.Abs(delta), math.Abs(delta)
	for _, factor := range [...]float64{calmVolatility, wildVolatility} {
		moved, known := modelDelta(options, legs, level, factor)
		if known {
			least = min(least, math.Abs(moved))
			most = max(most, math.Abs(moved))
		}
	}
	return offset < least/hedgeSlipFactor || offset > most*hedgeSlipFactor
}

func modelDelta(options []contract, legs []trade.Leg, level move, volatilityFactor float64) (float64, bool) {
	var delta float64
	for i := range options {
		model := &options[i].cached.model
		if !model.known() {
			return 0, false
		}
		weight := 1.0
		if len(legs) > 0 {
			weight = float64(strategies.Weight(legs[i].Side, legs[i].Ratio))
		}
		delta += weight * model.at(level, model.deviation()*volatilityFactor).Delta
	}
	return delta, true
}

// statedDeltaFits holds the delta that a Vola trade gives to the model's, since any number of futures fits some delta.
func (c *check) statedDeltaFits(option *trade.Option) {
	options := c.contracts[c.own:]
	level, plausible := c.levelFrom(&c.contracts[0], c.trade.Price)
	if !option.Delta.Valid || !plausible {
		return
	}
	count := 0.0
	for i := range options {
		c.interval(&options[i])
		count++
		if len(option.Legs) > 0 {
			count += float64(option.Legs[i].Ratio - 1)
		}
	}
	delta, known := modelDelta(options, option.Legs, level.move, 1)
	stated := black76.Float(option.Delta.Price)
	if len(option.Legs) == 0 {
		stated = math.Copysign(stated, delta)
	}
	leeway := math.Abs(delta)*deltaLeewayFraction + count*deltaLeewayPerOption
	if !known || math.Abs(stated-delta) <= leeway ||
		!offByAFactor(stated*math.Copysign(1, delta), delta, options, option.Legs, level.move) {
		return
	}
	actual, fitting := option.Delta.String(), roundedDelta(delta).String()
	c.slipOf(hedgeMismatch("option.delta", actual, fitting,
		"the delta "+actual+" is far from the model's, which is "+fitting))
}

func roundedDelta(delta float64) trade.Price { return multiple(math.Round(delta*100), trade.One/100) }

func (c *check) hedgeOfWrongSize(h *hedge, delta float64, side trade.Side, fitting trade.Quantity) trade.Reason {
	field, actual := h.field+".quantity", h.quantity.String()
	message := "a hedge of " + actual + " " + h.unit + " does not fit the options' delta of " +
		roundedDelta(delta).String()
	switch {
	case fitting == 0:
		return hedgeMismatch(field, actual, "", message+", which needs none")
	case h.field == "hedge" && fitting > c.contracts[c.own].terms.maxQuantity:
		return hedgeMismatch(field, actual, "", message+", which needs more than one entry takes")
	case side == h.side:
		return hedgeMismatch(field, actual, fitting.String(), message+"; "+fitting.String()+" would")
	}
	return hedgeMismatch(field, actual, fitting.String(),
		message+"; "+fitting.String()+" would, if "+c.trades(side, h.unit))
}

func hedgeMismatch(field, actual, fitting, message string) trade.Reason {
	return trade.Reason{
		Code: trade.HedgeMismatch, Field: field, Actual: actual, Bound: fitting, Nearest: fitting, Message: message,
	}
}

// deltaOfLegs is the model's at the hedge's level, else the reference data's.
func (c *check) deltaOfLegs() (delta float64, known bool) {
	if c.verdict.Fair != (trade.Fair{}) {
		return black76.Float(c.verdict.Fair.Delta), true
	}
	for i := range c.own {
		figure := c.delta(&c.contracts[i])
		if !figure.Known() {
			return 0, false
		}
		delta += float64(c.weight(i)) * black76.Float(figure.Value)
	}
	return delta, true
}

// offsettingSide returns the side that hedges the delta. It is certain where every leg leans the same way.
func (c *check) offsettingSide(delta float64) (side trade.Side, certain bool) {
	long := 0
	for i := range c.own {
		putCall, _ := c.contracts[i].rightAndStrike()
		if (putCall == trade.Call) == (c.weight(i) > 0) {
			long++
		}
	}
	certain = long == 0 || long == c.own
	if long == c.own || long != 0 && delta > 0 {
		return trade.Sell, certain
	}
	return trade.Buy, certain
}

func (c *check) optionsInLegs() (count float64) {
	for i := range c.own {
		count += math.Abs(float64(c.weight(i)))
	}
	return count
}

// futuresPerDelta returns how many futures hedge the trade's options at a delta of 1, or 0 if that is unknown.
func (c *check) futuresPerDelta() float64 {
	ofOption := c.contracts[0].series().PointValue
	ofFuture := c.contracts[c.own].series().PointValue
	if ofFuture == 0 {
		return 0
	}
	return float64(c.trade.Quantity) * float64(ofOption) / float64(ofFuture)
}

// wholeFutures rounds a hedge to whole contracts.
func wholeFutures(futures float64) trade.Quantity {
	return trade.Quantity(math.Round(min(futures, float64(maxCount))))
}
