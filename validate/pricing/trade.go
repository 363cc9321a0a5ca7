package pricing

import (
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// MaxLegs is the most that a strategy has.
const MaxLegs = 20

// Trade is a trade with its contracts found, at one moment of one market.
type Trade struct {
	Book   *Book
	Market *refdata.Market
	At     time.Time
	Day    trade.Date
	// Sent is the trade as it was sent.
	Sent       *trade.Trade
	Kind       Kind
	Instrument Instrument
	// Legs are first the trade's own contracts, the outright or the strategy's, and then the hedge or a Vola trade's
	// options. OwnCount is the number of the first.
	Legs     []Leg
	OwnCount int
	// Form is how the price of a strip is read.
	Form trade.PriceForm
	// Priced is set once the day is known to be open and each contract to have a tick, so that prices can be judged.
	Priced bool

	stated statedMarket
}

// Leg is one contract in a trade.
type Leg struct {
	*Contract
	Place *Place
	// Weight is the ratio, negative for a leg that the strategy's buyer sells. That of a single contract is 1.
	Weight trade.Quantity
	// Profile is that of the trade's type and instrument.
	Profile *Profile
	// Interval counts the market that the trade states.
	Interval *Interval
}

// Place holds the paths of one contract's fields in a trade, made once so that a warning costs nothing.
type Place struct{ Path, Prefix, Price string }

// The places of a contract.
var (
	AtTop        = newPlace("")
	AtHedge      = newPlace("hedge")
	AtOption     = newPlace("option")
	AtLegs       = legPlaces("legs")
	AtOptionLegs = legPlaces("option.legs")
)

func newPlace(path string) *Place {
	prefix := path
	if path != "" {
		prefix += "."
	}
	return &Place{path, prefix, prefix + "price"}
}

func legPlaces(path string) []*Place {
	places := make([]*Place, MaxLegs)
	for i := range places {
		places[i] = newPlace(path + "[" + strconv.Itoa(i) + "]")
	}
	return places
}

// SidePrefix begins the paths of the fields of one of a trade's sides.
func SidePrefix(i int) string { return "sides[" + strconv.Itoa(i) + "]." }

// Add appends a contract to the legs.
func (t *Trade) Add(c *Contract, at *Place, weight trade.Quantity) *Leg {
	t.Legs = append(t.Legs, Leg{Contract: c, Place: at, Weight: weight, Interval: &c.fed})
	return &t.Legs[len(t.Legs)-1]
}

// Own returns the outright, or the strategy's legs.
func (t *Trade) Own() []Leg { return t.Legs[:t.OwnCount] }

// Others returns the hedge, or a Vola trade's options.
func (t *Trade) Others() []Leg { return t.Legs[t.OwnCount:] }

// Entered returns the contracts that this entry trades, which a Vola trade's options are not.
func (t *Trade) Entered() []Leg {
	if t.Sent.Hedge != nil {
		return t.Legs
	}
	return t.Own()
}

// InAnotherProduct returns the first leg that is not in the first leg's product, or nil.
func (t *Trade) InAnotherProduct() *Leg {
	for i := 1; i < t.OwnCount; i++ {
		if t.Legs[i].Product != t.Legs[0].Product && t.Legs[i].Code() != t.Legs[0].Code() {
			return &t.Legs[i]
		}
	}
	return nil
}

// Products yields the first leg of each run of the trade's own contracts that are in one product.
func (t *Trade) Products(yield func(*Leg) bool) {
	for i := range t.OwnCount {
		if (i == 0 || t.Legs[i].Product != t.Legs[i-1].Product) && !yield(&t.Legs[i]) {
			return
		}
	}
}

// Prices yields each contract that the trade gives a price of its own, with that price.
func (t *Trade) Prices(yield func(*Leg, trade.Price) bool) {
	sent := t.Sent
	if len(sent.Legs) == 0 && !yield(&t.Legs[0], sent.Price) {
		return
	}
	for i := range sent.Legs {
		if sent.Legs[i].Price.Valid && !yield(&t.Legs[i], sent.Legs[i].Price.Price) {
			return
		}
	}
	if sent.Hedge != nil {
		yield(&t.Legs[t.OwnCount], sent.Hedge.Price)
	}
}

// TicksOf returns the ticks of one contract's price. A strategy's leg takes its outright's prices, and the finer ones
// that splitting a strip's price can give (1.1.5).
func (t *Trade) TicksOf(leg *Leg) Ticks {
	if leg.Place == AtTop || leg.Place == AtHedge {
		return leg.Profile.Ticks
	}
	return finer(leg.ProfileOf(t.Kind, Outright).Ticks, leg.Profile.Ticks)
}

// NetTicks returns the ticks of the trade's own price: the finest among its legs.
func (t *Trade) NetTicks() Ticks {
	net := t.Legs[0].Profile.Ticks
	for i := 1; i < t.OwnCount; i++ {
		net = finer(net, t.Legs[i].Profile.Ticks)
	}
	return net
}

// Reach returns the sums that a strategy's legs can reach within their intervals, and those that they can with no
// assumed figure. It is false if a leg has no interval.
func (t *Trade) Reach() (reach, certain Span, settled bool) {
	var all, sure spanSum
	for i := range t.OwnCount {
		leg := &t.Legs[i]
		if !leg.Interval.Settled {
			return noPrices, noPrices, false
		}
		passing, passingForCertain := leg.Interval.Bounds(t.TicksOf(leg))
		all.add(passing, leg.Weight)
		sure.add(passingForCertain, leg.Weight)
	}
	return all.span(), sure.span(), true
}

// SumOfLegPrices returns the bought legs' prices less the sold legs', each times its ratio.
// It lies beyond trade.MaxPrice if no price can hold it.
func (t *Trade) SumOfLegPrices() trade.Price {
	var total sum
	for i := range t.OwnCount {
		total.add(t.Sent.Legs[i].Price.Price, t.Legs[i].Weight)
	}
	return total.price()
}

// ChooseForm reads the price of a pack, bundle or strip as its legs' sum or their average, whichever is nearer.
// A price that is a spread is always the sum, since the two could not be told apart.
func (t *Trade) ChooseForm(sum trade.Price) trade.PriceForm {
	if t.Instrument != Strip {
		return ""
	}
	t.Form = trade.SumOfLegs
	if Abs(t.Sent.Price-sum/trade.Price(t.OwnCount)) < Abs(t.Sent.Price-sum) && !t.Legs[0].Signed {
		t.Form = trade.AverageOfLegs
	}
	return t.Form
}

// LegsPerPrice is what the legs' sum is divided by to give the trade's price.
func (t *Trade) LegsPerPrice() trade.Price {
	if t.Form == trade.AverageOfLegs {
		return trade.Price(t.OwnCount)
	}
	return 1
}

// InForm returns the trade's prices whose legs add up to one of the sums.
func (t *Trade) InForm(sums Span) Span {
	count := t.LegsPerPrice()
	if count == 1 || sums.Empty() {
		return sums
	}
	onCount := sums.OnTick(Ticks{{Step: count}})
	return Span{onCount.Low / count, onCount.High / count}
}

// Par is the price at which a rate future is worth its nominal. For a money market future that is
// the nominal of a one-year deposit with the same risk.
const Par = 100 * trade.One

// FuturesValue returns what the trade's futures are worth at a price, or 0 if their point value is unknown.
func (t *Trade) FuturesValue(price trade.Price) decimal.Decimal {
	return price.Decimal().Mul(t.Legs[0].PointValue.Decimal()).Mul(t.Sent.Quantity.Decimal())
}
