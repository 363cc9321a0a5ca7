package advice

import (
	"math"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// hedge is one in futures or in shares.
type hedge struct {
	// field is "hedge" or "shares", and unit "futures" or "shares".
	field, unit    string
	side           trade.Side
	quantity, most trade.Quantity
	// perDelta is how many units hedge the trade's options at a delta of 1, or 0 if that is unknown.
	perDelta float64
}

// hedgeFits looks for a hedge that does not offset the options. T7 leaves the delta to the parties.
func (r Review) hedgeFits() {
	switch t := r.Sent; {
	case t.Hedge != nil && r.onUnderlying():
		most := r.Others()[0].MaxQuantity
		r.hedgeOffsets(&hedge{"hedge", "futures", t.Hedge.Side, t.Hedge.Quantity, most, r.futuresPerDelta()})
	case t.Shares != nil:
		r.sharePriceMeant()
		perDelta := float64(t.Quantity) * black76.Float(r.Legs[0].PointValue)
		r.hedgeOffsets(&hedge{"shares", "shares", t.Shares.Side, t.Shares.Quantity, mostUnits, perDelta})
	case t.SharePrice != 0:
		r.sharePriceMeant()
		r.Warn(trade.Reason{
			Code: trade.SharesNotChecked, Field: "share_price",
			Message: "the side and the number of the shares are not given, so only their price was checked",
		})
	}
}

// onUnderlying calls a hedge in a future on another underlying a slip.
func (r Review) onUnderlying() bool {
	future := &r.Others()[0]
	for leg := range r.Products {
		if future.Product.Hedges(leg.Product) {
			continue
		}
		given, own := future.Code(), string(leg.Product.UsualHedge())
		reason := trade.Reason{Code: trade.HedgeMismatch, Field: "hedge.product", Actual: given, Clause: "3.2.5"}
		switch {
		case own != "":
			reason.Bound = own
			reason.Nearest = own
			reason.Message = leg.Code() + " is hedged with " + own + ", not with " + given
		case future.MightHedge(leg.Contract):
			r.Assume(trade.AssumedVolaPair, "hedge.product", "3.2.5", "no future is known as the hedge of "+
				leg.Code()+", so "+given+" is assumed to be")
			continue
		default:
			reason.Message = given + " is not on the underlying of " + leg.Code() + ", so it cannot hedge it"
		}
		r.Slip(reason)
		return false
	}
	return true
}

func (r Review) sharePriceMeant() {
	option := r.Legs[0].Contract
	price, field := r.Sent.PriceOfShares()
	closed := option.Spot()
	plausible := r.Plausible(option, closed)
	if closed <= 0 || plausible.Holds(price) {
		return
	}
	reason := trade.Reason{
		Code: trade.HedgeMismatch, Field: field, Actual: price.String(), Bound: closed.String(),
		Message: "the share price " + price.String() + " is far from the close of " + closed.String() +
			" of the underlying of " + option.Code(),
	}
	if meant, found := closestSlip(slipsOfSignAndPoint(price), closed, plausible, anyPrice); found {
		reason.Nearest = meant.price.String()
		reason.Message += meant.question()
	}
	r.Slip(reason)
}

// trades words a side of the hedge, which is that of the options' buyer, for the trade's own side.
func (r Review) trades(side trade.Side, unit string) string {
	switch r.Sent.OurSide() {
	case trade.Buy:
		return "you, as the buyer, " + strings.ToLower(string(side)) + " the " + unit
	case trade.Sell:
		return "you, as the seller, " + strings.ToLower(string(side.Opposite())) + " the " + unit
	}
	return "the buyer " + strings.ToLower(string(side)) + "s the " + unit
}

func (r Review) hedgeOffsets(h *hedge) {
	options := r.Own()
	delta, known := r.deltaOfLegs()
	known = known && h.perDelta != 0
	fitting, leeway := wholeUnits(math.Abs(delta)*h.perDelta), deltaLeeway(delta, options)
	offset := float64(h.quantity) / h.perDelta
	if r.Explaining && known {
		r.Notef("the options' delta of %.4f takes %s %s; %s offset %.4f, and may be %.4f off",
			delta, fitting, h.unit, h.quantity, offset, leeway)
	}
	side, certain := offsettingSide(delta, options)
	if h.side != side && (certain || known && math.Abs(delta) > leeway/2) {
		r.Slip(mismatch(h.field+".side", string(h.side), string(side),
			"the hedge adds to the options' delta; it offsets it if "+r.trades(side, h.unit)))
	} else if h.side != side {
		// Near a delta of 0 either side may be meant, and then the size counts with its sign.
		offset = -offset
	}
	if !known || h.quantity == fitting || math.Abs(offset-math.Abs(delta)) <= leeway {
		return
	}
	nearest, remedy := fitting.String(), "; "+fitting.String()+" would"
	switch {
	case fitting == 0:
		nearest, remedy = "", ", which needs none"
	case fitting > h.most:
		nearest, remedy = "", ", which needs more than one entry takes"
	case side != h.side:
		remedy += ", if " + r.trades(side, h.unit)
	}
	reason := mismatch(h.field+".quantity", h.quantity.String(), nearest, "a hedge of "+h.quantity.String()+" "+
		h.unit+" does not fit the options' delta of "+roundedDelta(delta)+remedy)
	if offByAFactor(offset, delta, options, r.scenarioOf(&options[0], &asKnown).Move) {
		r.Slip(reason)
	} else {
		r.Warn(reason)
	}
}

// statedDeltaFits holds the delta that a Vola trade gives to the model's, since any number of futures fits some delta.
func (r Review) statedDeltaFits() {
	given, options := r.Sent.Option, r.Others()
	if given == nil || !given.Delta.Valid {
		return
	}
	level, plausible := r.LevelOf(r.Legs[0].Contract, r.Sent.Price)
	delta, known := modelDelta(options, level, 1)
	// offset is the stated delta in the direction of the model's. A single option's has no sign.
	offset := math.Abs(black76.Float(given.Delta.Price))
	if len(given.Legs) > 0 && (given.Delta.Price < 0) != math.Signbit(delta) {
		offset = -offset
	}
	isOff := math.Abs(offset-math.Abs(delta)) > deltaLeeway(delta, options)
	if plausible && known && isOff && offByAFactor(offset, delta, options, level) {
		actual := given.Delta.String()
		r.Slip(mismatch("option.delta", actual, roundedDelta(delta),
			"the delta "+actual+" is far from the model's, which is "+roundedDelta(delta)))
	}
}

// deltaLeeway is how far the delta that a hedge offsets may be from the model's: a fraction of it, and a little for
// each option. Desks round their deltas, and each has its own model.
func deltaLeeway(delta float64, options []pricing.Leg) float64 {
	const fraction, perOption = 0.15, 0.04
	var count float64
	for _, leg := range options {
		count += math.Abs(float64(leg.Weight))
	}
	return math.Abs(delta)*fraction + count*perOption
}

// offByAFactor reports whether the offset is half as much again as the options' delta, or as much too small,
// at any plausible volatility.
func offByAFactor(offset, delta float64, options []pricing.Leg, level pricing.Move) bool {
	const factor, calm, wild = 1.5, 0.75, 1.4
	least, most := math.Abs(delta), math.Abs(delta)
	for _, volatility := range [...]float64{calm, wild} {
		if moved, known := modelDelta(options, level, volatility); known {
			least = min(least, math.Abs(moved))
			most = max(most, math.Abs(moved))
		}
	}
	return offset < least/factor || offset > most*factor
}

func modelDelta(options []pricing.Leg, level pricing.Move, volatilityFactor float64) (delta float64, known bool) {
	for _, leg := range options {
		if !leg.Interval.Model.Known() {
			return 0, false
		}
		delta += float64(leg.Weight) * leg.Interval.Model.At(level, volatilityFactor).Delta
	}
	return delta, true
}

// deltaOfLegs is the model's at the hedge's level, else the reference data's.
func (r Review) deltaOfLegs() (delta float64, known bool) {
	if r.Verdict.Fair != (trade.Fair{}) {
		return black76.Float(r.Verdict.Fair.Delta), true
	}
	for _, leg := range r.Own() {
		figure := r.Delta(&leg)
		if !figure.Known() {
			return 0, false
		}
		delta += float64(leg.Weight) * black76.Float(figure.Value)
	}
	return delta, true
}

// offsettingSide returns the side that hedges the delta. It is certain where every leg leans the same way.
func offsettingSide(delta float64, options []pricing.Leg) (side trade.Side, certain bool) {
	long := 0
	for _, leg := range options {
		if (leg.Listed.PutCall == trade.Call) == (leg.Weight > 0) {
			long++
		}
	}
	certain = long == 0 || long == len(options)
	if long == len(options) || long != 0 && delta > 0 {
		return trade.Sell, certain
	}
	return trade.Buy, certain
}

// futuresPerDelta returns how many futures hedge the trade's options at a delta of 1, or 0 if that is unknown.
func (r Review) futuresPerDelta() float64 {
	ofFuture := r.Others()[0].PointValue
	if ofFuture == 0 {
		return 0
	}
	return float64(r.Sent.Quantity) * float64(r.Legs[0].PointValue) / float64(ofFuture)
}

// mostUnits is the largest quantity that a trade can give.
const mostUnits = 999_999_999_999_999

func wholeUnits(units float64) trade.Quantity {
	return trade.Quantity(math.Round(min(units, mostUnits)))
}

func roundedDelta(delta float64) string {
	return multiple(math.Round(delta*100), trade.One/100).String()
}

func mismatch(field, actual, fitting, message string) trade.Reason {
	return trade.Reason{
		Code: trade.HedgeMismatch, Field: field, Actual: actual, Bound: fitting, Nearest: fitting, Message: message,
	}
}

// referenceFits looks for a bond or swap that the futures of an EFP or EFS cannot be a hedge of. Eurex gives no
// ratio, and a true one follows the durations, so only a nominal that is many times off is questioned.
func (r Review) referenceFits() {
	reference, future, price := r.Sent.Reference, &r.Legs[0], pricing.Par
	if reference == nil || !slices.Contains(r.Kind.Terms().Admission(future.Class).References, reference.Kind) {
		return
	}
	switch reference.Kind {
	case trade.Bond, trade.Future, trade.RateSwap, trade.Swaption:
	case trade.EquitySwap:
		price = r.Sent.Price
	default:
		// Eurex's own rules hold the other kinds to the futures' value.
		return
	}
	field, amount, worth := "reference.nominal", reference.Nominal, r.FuturesValue(price)
	if amount.IsZero() {
		field, amount = "reference.value", reference.Value
	}
	factor := r.Book.Snapshot.Parameter(refdata.ReferenceSizeFactor, r.Day).Value.Decimal()
	// A large amount in another currency may be small in the futures': there are no exchange rates.
	sameCurrency := reference.Currency == "" || reference.Currency == future.Currency
	isOff := amount.Mul(factor).LessThan(worth) || sameCurrency && amount.GreaterThan(worth.Mul(factor))
	if isOff && !amount.IsZero() && worth.IsPositive() {
		r.Slip(trade.Reason{
			Code: trade.HedgeMismatch, Field: field, Actual: amount.String(), Bound: worth.String(),
			Clause: r.Kind.Terms().Clause,
			Message: field + " " + amount.String() + " is more than " + factor.String() + " times off the " +
				worth.String() + " that " + r.Sent.Quantity.String() + " " + future.Code() +
				" stand for, so they cannot hedge it",
		})
	}
}
