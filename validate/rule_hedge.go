package validate

import (
	"math"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// How far the delta that a hedge offsets may be from the model's: a fraction of it, and a little for each option.
// Desks round their deltas, and each has its own model.
const (
	deltaLeewayFraction  = 0.15
	deltaLeewayPerOption = 0.04
)

// hedgeFits warns of a hedge that does not offset the options. T7 leaves the delta to the parties, so it only warns.
func hedgeFits(c *check) {
	switch {
	case c.trade.SharePrice != 0:
		c.sharesNotChecked()
	case c.trade.Hedge != nil && !c.verdict.Has(trade.HedgeMismatch):
		c.hedgeOffsets(c.trade.Hedge)
	}
}

func (c *check) sharesNotChecked() {
	c.warn(&trade.Reason{
		Code: trade.SharesNotChecked, Field: "share_price",
		Message: "only the options were checked; their hedge in shares is a trade of its own",
	})
	option := &c.contracts[0]
	closed := c.interval(option).basis.spot
	_, plausible := c.levelFromShare(option, c.trade.SharePrice)
	if closed > 0 && !plausible {
		price := c.trade.SharePrice.String()
		c.warn(&trade.Reason{
			Code: trade.HedgeMismatch, Field: "share_price", Actual: price, Bound: closed.String(),
			Message: "share_price " + price + " is taken for a slip and not used: the underlying of " +
				string(option.terms.code) + " closed at " + closed.String(),
		})
	}
}

func (c *check) hedgeOffsets(hedge *trade.Hedge) {
	delta, known := c.deltaOfLegs()
	futuresPerDelta := c.futuresPerDelta()
	known = known && futuresPerDelta != 0
	fitting := wholeFutures(math.Abs(delta) * futuresPerDelta)
	leeway := math.Abs(delta)*deltaLeewayFraction + c.optionsInLegs()*deltaLeewayPerOption
	offset := float64(hedge.Quantity) / futuresPerDelta
	if c.explaining && known {
		c.notef("the options' delta of %.4f takes %s futures; %s offset %.4f, and may be %.4f off",
			delta, fitting, hedge.Quantity, offset, leeway)
	}
	side, certain := c.offsettingSide(delta)
	wrongSide := hedge.Side != side && (certain || known && math.Abs(delta) > leeway/2)
	if wrongSide {
		message := "the hedge must be " + string(side) + " to offset the options' delta; " +
			string(hedge.Side) + " adds to it"
		c.hedgeMismatch("hedge.side", string(hedge.Side), string(side), message)
	}
	if !known || hedge.Quantity == fitting {
		return
	}
	// Near a delta of 0 either side may be meant, and then the size counts with its sign.
	if hedge.Side != side && !wrongSide {
		offset = -offset
	}
	if math.Abs(offset-math.Abs(delta)) > leeway {
		c.hedgeOfWrongSize(hedge, delta, side, fitting)
	}
}

func (c *check) hedgeOfWrongSize(hedge *trade.Hedge, delta float64, side trade.Side, fitting trade.Quantity) {
	actual := hedge.Quantity.String()
	message := "a hedge of " + actual + " futures does not fit the options' delta of " +
		multiple(math.Round(delta*100), trade.One/100).String()
	switch {
	case fitting == 0:
		c.hedgeMismatch("hedge.quantity", actual, "", message+", which needs none")
	case side == hedge.Side:
		c.hedgeMismatch("hedge.quantity", actual, fitting.String(), message+"; "+fitting.String()+" would")
	default:
		c.hedgeMismatch("hedge.quantity", actual, fitting.String(),
			message+"; "+fitting.String()+" would, as "+string(side))
	}
}

func (c *check) hedgeMismatch(field, actual, fitting, message string) {
	c.warn(&trade.Reason{
		Code: trade.HedgeMismatch, Field: field, Actual: actual, Bound: fitting, Nearest: fitting, Message: message,
	})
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
