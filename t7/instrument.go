package t7

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// product takes the prefix of the trade's field that names it, such as "hedge.".
func (l Listing) product(code trade.ProductCode, prefix string) (*refdata.Product, error) {
	product, known := l.Product(code, l.Day)
	if !known || product.ProductID == 0 {
		return nil, unfit(prefix+"product", "the reference data lacks T7's product_id of %s", code)
	}
	return product, nil
}

// find gives a listed contract T7's numbers.
func (l Listing) find(named trade.Contract, prefix string) (found eti.Instrument, err error) {
	contract, listed := l.Data.Resolve(named, l.Day)
	if !listed || named.Flex {
		return found, unfit(prefix+"expiry", "%s is not a listed contract", named.Name())
	}
	product, err := l.product(contract.Product, prefix)
	if err != nil {
		return found, err
	}
	at, _ := product.Expiration(contract.Expiry)
	expiration := &product.Expirations[at]
	at, _ = expiration.Find(&contract)
	id := expiration.Series(at).InstrumentID
	if id == 0 {
		const message = "the reference data lacks T7's instrument_id of %s"
		return found, unfit(prefix+"instrument_id", message, contract.Name())
	}
	return eti.Instrument{MarketSegmentID: int32(product.ProductID), SecurityID: id, ProductComplex: eti.Simple}, nil
}

// complexes are T7's numbers of the instrument types.
var complexes = map[strategies.Types]eti.Complex{
	strategies.StandardOption: 2, strategies.NonStandardOption: 3, strategies.Volatility: 4,
	strategies.FuturesSpread: 5, strategies.StandardFutures: 7, strategies.PackAndBundle: 8, strategies.Strip: 9,
	strategies.NonStandardVolatility: 13,
}

// strategy asks for the legs as T7's buyer trades them, which the verdict knows of a strategy that T7 names.
func (o *Order) strategy(v *trade.Verdict) error {
	t := o.trade
	legs := t.Legs
	if len(legs) == 0 {
		legs = []trade.Leg{{Contract: t.Contract, Side: trade.Buy, Ratio: 1}}
	}
	o.Create = &eti.Message{Template: eti.AddComplex}
	for i, leg := range legs {
		if err := o.addLeg(leg, fmt.Sprintf("legs[%d].", i)); err != nil {
			return err
		}
	}
	o.Create.MarketSegmentID = o.MarketSegmentID
	if t.Hedge != nil {
		future, err := o.listing.find(t.Hedge.Contract, "hedge.")
		if err != nil {
			return err
		}
		units := t.Quantity / Multiplier(t)
		o.Create.InstrmtLegGrp = append(o.Create.InstrmtLegGrp, eti.Leg{
			LegSecurityID: future.SecurityID, LegPrice: t.Hedge.Price, LegSymbol: future.MarketSegmentID,
			LegRatioQty: uint32(t.Hedge.Quantity / units), LegSide: sides[t.Hedge.Side], LegSecurityType: eti.HedgeLeg,
		})
	}
	first, _ := o.listing.Data.Resolve(legs[0].Contract, o.listing.Day)
	// Packs and strips have all legs on one side.
	reversed := legs[0].Side == trade.Sell
	switch named, standard := o.listing.Data.Strategies().Named(v.T7Strategy.Name); {
	case standard:
		reversed = v.T7Strategy.Side != cmp.Or(t.OurSide(), trade.Buy)
		o.Create.ProductComplex = complexes[named.Type]
		if named.Type != strategies.FuturesSpread && named.Type != strategies.Strip {
			o.Create.SecuritySubType = int32(named.SubType)
		}
	case t.Hedge != nil:
		o.Create.ProductComplex = complexes[strategies.NonStandardVolatility]
	case first.PutCall != "":
		o.Create.ProductComplex = complexes[strategies.NonStandardOption]
	case v.PriceForm != "":
		o.Create.ProductComplex = complexes[strategies.Strip]
	default:
		return unfit("legs", "these legs form no strategy that T7 lists: enter them as separate trades")
	}
	if reversed {
		o.turn()
		o.Create.InstrmtLegGrp = Turned(o.Create.InstrmtLegGrp)
	}
	return nil
}

func (o *Order) addLeg(leg trade.Leg, prefix string) error {
	contract, err := o.listing.find(leg.Contract, prefix)
	ratio := leg.Ratio * Multiplier(o.trade)
	switch {
	case err != nil:
		return err
	case clash(contract.MarketSegmentID, o.MarketSegmentID):
		return unfit(prefix+"product", "tesgate enters only strategies whose legs are in one product")
	case ratio >= math.MaxUint32:
		return unfit(prefix+"ratio", "T7 takes no ratio of %s", ratio)
	case leg.Price.Valid:
		price := eti.Leg{LegSecurityID: contract.SecurityID, LegPrice: leg.Price.Price}
		o.TrdInstrmntLegGrp = append(o.TrdInstrmntLegGrp, price)
	}
	o.MarketSegmentID = contract.MarketSegmentID
	o.Create.InstrmtLegGrp = append(o.Create.InstrmtLegGrp, eti.Leg{
		LegSecurityID: contract.SecurityID, LegRatioQty: uint32(ratio), LegSide: sides[leg.Side],
		LegSecurityType: eti.StrategyLeg,
	})
	return nil
}

func (o *Order) turn() {
	o.Turned = !o.Turned
	o.LastPx = -o.LastPx
}

// Turned returns the legs as their seller sees them.
func Turned(legs []eti.Leg) []eti.Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		legs[i].LegSide = legs[i].LegSide.Opposite()
	}
	return legs
}

// SameLegs compares legs in any order.
func SameLegs(a, b []eti.Leg) bool {
	byID := func(a, b eti.Leg) int { return cmp.Compare(a.LegSecurityID, b.LegSecurityID) }
	same := func(a, b eti.Leg) bool {
		return a.LegSecurityID == b.LegSecurityID && a.LegSide == b.LegSide && a.LegRatioQty == b.LegRatioQty &&
			a.LegPrice == b.LegPrice
	}
	return slices.EqualFunc(slices.SortedFunc(slices.Values(a), byID), slices.SortedFunc(slices.Values(b), byID), same)
}

// Settlement is how a flexible contract settles.
type Settlement string

// Exercise is when a flexible option may be exercised.
type Exercise string

var (
	settlements = map[Settlement]string{"CASH": "C", "PHYSICAL": "P"}
	exercises   = map[Exercise]uint8{"EUROPEAN": 0, "AMERICAN": 1}
	putsCalls   = map[trade.PutCall]uint8{trade.Put: 0, trade.Call: 1}
	// delivered are the classes whose listed contracts are taken to settle physically.
	delivered = []trade.Class{trade.StockOption, trade.BondOption, trade.BondFuture, trade.ETFFuture}
)

func (o *Order) flexible(choices Choices) error {
	t := o.trade
	product, err := o.listing.product(t.Product, "")
	if err != nil {
		return err
	}
	usual := Choices{Settlement: "CASH", Exercise: "EUROPEAN"}
	if slices.Contains(delivered, product.Class) {
		usual.Settlement = "PHYSICAL"
	}
	if len(product.Expirations) > 0 && product.Expirations[0].Len() > 0 && product.Expirations[0].Series(0).American {
		usual.Exercise = "AMERICAN"
	}
	settlement, knownSettlement := settlements[cmp.Or(choices.Settlement, usual.Settlement)]
	exercise, knownExercise := exercises[cmp.Or(choices.Exercise, usual.Exercise)]
	switch {
	case !knownSettlement:
		return unfit("settlement", "settlement is CASH or PHYSICAL")
	case !knownExercise:
		return unfit("exercise", "exercise is EUROPEAN or AMERICAN")
	case !t.Expiry.IsDate():
		return unfit("expiry", "T7 needs the day on which a flexible contract expires")
	}
	o.MarketSegmentID = int32(product.ProductID)
	o.ProductComplex = eti.Flexible
	o.Create = &eti.Message{Template: eti.AddFlexible, Terms: eti.Terms{Instrument: o.Instrument}}
	o.Create.FlexibleContract = eti.FlexibleContract{MaturityDate: t.Expiry, SettlMethod: settlement}
	if t.PutCall != "" {
		o.Create.StrikePrice = t.Strike
		o.Create.PutOrCall = new(putsCalls[t.PutCall])
		o.Create.ExerciseStyle = &exercise
		o.Create.OptAttribute = new(t.Version)
	}
	return nil
}

// ErrOtherInstrument means that T7's instrument is not what the trade is in.
var ErrOtherInstrument = errors.New("T7 answered with another instrument than the trade's")

// Adopt takes T7's answer to Create. T7 may list a strategy from its other side, which turns the order round.
func (o *Order) Adopt(got *eti.Message) error {
	asked := o.Create
	// The answer need not repeat a flexible contract's version.
	contract := got.FlexibleContract
	contract.OptAttribute = cmp.Or(contract.OptAttribute, asked.OptAttribute)
	switch {
	case got.MarketSegmentID != asked.MarketSegmentID || !reflect.DeepEqual(contract, asked.FlexibleContract):
		return ErrOtherInstrument
	case SameLegs(got.InstrmtLegGrp, asked.InstrmtLegGrp):
	case SameLegs(got.InstrmtLegGrp, Turned(asked.InstrmtLegGrp)):
		o.turn()
	default:
		return ErrOtherInstrument
	}
	o.SecurityID = got.SecurityID
	o.ProductComplex = cmp.Or(o.ProductComplex, got.ProductComplex)
	return nil
}
