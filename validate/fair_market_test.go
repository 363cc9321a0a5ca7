package validate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// smile prices one expiry from its settlement prices. It shares no code with the product's model: its forward comes
// from two strikes, its time runs from Friday's close, and it integrates the payoff in place of Black's formula.
type smile struct {
	expiry            trade.Expiry
	forward, discount float64
	// days is the time from the settlement to the expiry.
	days    float64
	strikes []trade.Price
	// deviation and residual are by strike: the volatility to the expiry, and the call's and put's early exercise.
	deviation map[trade.Price]float64
	residual  map[trade.Contract]float64
}

func inPoints(price trade.Price) float64 { return float64(price) / float64(trade.One) }

// expectedCall integrates a call's payoff over a lognormal forward by Simpson's rule.
func expectedCall(forward, strike, deviation float64) (value float64) {
	const intervals, reach = 96, 7
	from := max((math.Log(strike/forward)+deviation*deviation/2)/deviation, -reach)
	width := max(reach+deviation-from, 0) / intervals
	for i := range intervals + 1 {
		z := from + float64(i)*width
		weight := float64(2 + 2*(i%2))
		if i == 0 || i == intervals {
			weight = 1
		}
		value += weight * (forward*math.Exp(deviation*(z-deviation/2)) - strike) * math.Exp(-z*z/2)
	}
	return value * width / 3 / math.Sqrt(2*math.Pi)
}

func (s *smile) european(putCall trade.PutCall, strike trade.Price, forward, deviation float64) float64 {
	value := expectedCall(forward, inPoints(strike), deviation)
	if putCall == trade.Put {
		value += inPoints(strike) - forward
	}
	return value * s.discount
}

// newSmile keeps the strikes within two standard deviations and a fifth of the forward. It is nil without eight.
func newSmile(listed *refdata.Expiration) *smile {
	settled := map[trade.PutCall]map[trade.Price]float64{trade.Call: {}, trade.Put: {}}
	var strikes []trade.Price
	for i := range listed.Len() {
		series := listed.Series(i)
		if series.Version == 0 && series.Settlement.Known() {
			settled[series.PutCall][series.Strike] = inPoints(series.Settlement.Value)
			if settled[trade.Call][series.Strike] != 0 && settled[trade.Put][series.Strike] != 0 {
				strikes = append(strikes, series.Strike)
			}
		}
	}
	slices.Sort(strikes)
	synthetic := func(strike trade.Price) float64 { return settled[trade.Call][strike] - settled[trade.Put][strike] }
	middle := slices.IndexFunc(strikes, func(strike trade.Price) bool { return synthetic(strike) < 0 })
	if middle < 4 || middle+3 >= len(strikes) {
		return nil
	}
	below := strikes[middle-4]
	above := strikes[middle+3]
	s := &smile{
		expiry: listed.Expiry, days: float64(listed.LastTradingDay-markettest.Day) + 3,
		discount:  (synthetic(below) - synthetic(above)) / inPoints(above-below),
		deviation: map[trade.Price]float64{}, residual: map[trade.Contract]float64{},
	}
	s.forward = inPoints(strikes[middle]) + synthetic(strikes[middle])/s.discount
	for _, strike := range strikes {
		distance := math.Log(inPoints(strike) / s.forward)
		if math.Abs(distance) > 0.2 {
			continue
		}
		outOfTheMoney := trade.Call
		if distance < 0 {
			outOfTheMoney = trade.Put
		}
		deviation := s.implied(outOfTheMoney, strike, settled[outOfTheMoney][strike])
		if math.Abs(distance) > 2*deviation {
			continue
		}
		s.strikes = append(s.strikes, strike)
		s.deviation[strike] = deviation
		for putCall, prices := range settled {
			series := trade.Contract{PutCall: putCall, Strike: strike}
			s.residual[series] = prices[strike] - s.european(putCall, strike, s.forward, deviation)
		}
	}
	if len(s.strikes) < 8 {
		return nil
	}
	return s
}

func (s *smile) implied(putCall trade.PutCall, strike trade.Price, price float64) float64 {
	low, high := 0.0005, 2.0
	for range 22 {
		middle := (low + high) / 2
		if s.european(putCall, strike, s.forward, middle) < price {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// day is how the market stands when a trade is agreed: factors on the underlying and on volatility, and days gone.
type day struct{ underlying, volatility, elapsed float64 }

func (s *smile) price(leg *trade.Leg, today day) float64 {
	deviation := s.deviation[leg.Strike] * today.volatility * math.Sqrt(1-today.elapsed/s.days)
	value := s.european(leg.PutCall, leg.Strike, s.forward*today.underlying, deviation)
	return value + s.residual[trade.Contract{PutCall: leg.PutCall, Strike: leg.Strike}]
}

// packageLeg is a leg by its place among the strikes drawn. far puts it into the later expiry.
type packageLeg struct {
	ratio   trade.Quantity
	putCall trade.PutCall
	strike  int
	far     bool
}

var packageShapes = [][]packageLeg{
	{{1, trade.Call, 0, false}, {-1, trade.Call, 1, false}},                            // call spread
	{{1, trade.Put, 1, false}, {-1, trade.Put, 0, false}},                              // put spread
	{{1, trade.Call, 1, false}, {1, trade.Put, 1, false}},                              // straddle
	{{1, trade.Put, 0, false}, {1, trade.Call, 2, false}},                              // strangle
	{{1, trade.Call, 0, false}, {-2, trade.Call, 1, false}, {1, trade.Call, 2, false}}, // call fly
	{{1, trade.Put, 0, false}, {-2, trade.Put, 1, false}, {1, trade.Put, 2, false}},    // put fly
	// box
	{{1, trade.Call, 0, false}, {-1, trade.Put, 0, false}, {1, trade.Put, 2, false}, {-1, trade.Call, 2, false}},
	{{-1, trade.Call, 1, false}, {1, trade.Call, 1, true}}, // call calendar
	{{-1, trade.Put, 1, false}, {1, trade.Put, 1, true}},   // put calendar
}

// drawPackage returns the legs with their value, or nil where the strikes drawn are not listed.
func drawPackage(random *rand.Rand, code trade.ProductCode, smiles []*smile, shape []packageLeg, today day) (
	legs []trade.Leg, value float64,
) {
	nearAt := random.IntN(len(smiles))
	near := smiles[nearAt]
	first := random.IntN(len(near.strikes) - 1)
	second := first + 1 + random.IntN(min(len(near.strikes)-first-1, 12))
	strikes := []trade.Price{near.strikes[first], near.strikes[second], 2*near.strikes[second] - near.strikes[first]}
	farAt := nearAt + 1 + random.IntN(4)
	for _, part := range shape {
		of := near
		if part.far && farAt >= len(smiles) {
			return nil, 0
		} else if part.far {
			of = smiles[farAt]
		}
		leg := trade.Leg{Side: trade.Buy, Ratio: max(part.ratio, -part.ratio)}
		leg.Contract = trade.Contract{Product: code, Expiry: of.expiry, PutCall: part.putCall}
		leg.Strike = strikes[part.strike]
		if part.ratio < 0 {
			leg.Side = trade.Sell
		}
		if of.deviation[leg.Strike] == 0 {
			return nil, 0
		}
		legs = append(legs, leg)
		value += float64(part.ratio) * of.price(&leg, today)
	}
	return legs, value
}

func onTickOf(value float64, tick trade.Price) trade.Price {
	return trade.Price(math.Round(value/inPoints(tick))) * tick
}

// hitRate counts how often something holds.
type hitRate struct{ held, tried int }

func (t *hitRate) count(holds bool) {
	t.tried++
	if holds {
		t.held++
	}
}

func (t *hitRate) add(other hitRate) {
	t.held += other.held
	t.tried += other.tried
}

func (t hitRate) percent() float64 { return 100 * float64(t.held) / float64(t.tried) }
func (t hitRate) String() string   { return fmt.Sprintf("%.2f %% of %d", t.percent(), t.tried) }

func hasNewWarning(verdict *trade.Verdict) bool {
	return verdict.Has(trade.OffFairValue) || verdict.Has(trade.StrategyNotListed) || verdict.Has(trade.HedgeMismatch)
}

// fairScore is how the product fares on one option product. caught counts the packages of which all three slips
// are caught, and named the slips for which the meant price is given.
type fairScore struct{ quiet, caught, named hitRate }

// smilesOf prices the product's expiries of the next three years.
func smilesOf(product *refdata.Product) (smiles []*smile) {
	for i := range product.Expirations {
		listed := &product.Expirations[i]
		if !listed.Expired() && listed.LastTradingDay <= markettest.Day+3*366 {
			smiles = append(smiles, newSmile(listed))
		}
	}
	return slices.DeleteFunc(smiles, func(s *smile) bool { return s == nil })
}

func scoreFairValue(v *validate.Validator, code trade.ProductCode, rounds int) (score fairScore) {
	product, _ := v.Product(code, markettest.Day)
	tick := product.Profile(trade.Block, refdata.Strategy, 1).Ticks[0].Step
	smiles := smilesOf(product)
	random := rand.New(rand.NewPCG(12, uint64(len(smiles))))
	for round := range rounds * len(packageShapes) {
		shape := packageShapes[round%len(packageShapes)]
		today := day{0.99 + 0.02*random.Float64(), 0.93 + 0.14*random.Float64(), 3 * random.Float64()}
		legs, value := drawPackage(random, code, smiles, shape, today)
		if legs == nil {
			continue
		}
		check := func(price trade.Price) trade.Verdict {
			return v.Check(&trade.Trade{Legs: legs, Price: price, Quantity: 10_000}, nil, markettest.Now)
		}
		price := onTickOf(value, tick)
		verdict := check(price)
		score.quiet.count(verdict.Accepted() && !hasNewWarning(&verdict))
		if math.Abs(value) < 10 {
			continue
		}
		caught := true
		for _, slipped := range []trade.Price{price * 10, onTickOf(value/10, tick), -price} {
			verdict := check(slipped)
			caught = caught && (!verdict.Accepted() || verdict.Has(trade.OffFairValue))
			score.named.count(slices.ContainsFunc(verdict.Warnings, func(warning trade.Reason) bool {
				meant, _ := trade.ParsePrice(warning.Nearest)
				return warning.Code == trade.OffFairValue && max(meant-price, price-meant) <= 5*tick
			}))
		}
		score.caught.count(caught)
	}
	return score
}

func TestFairPackagesPassAndSlipsAreCaughtOnTheRealMarket(t *testing.T) {
	v := validate.New(markettest.Snapshot(t))
	var quiet, caught hitRate
	for code, rounds := range map[trade.ProductCode]int{
		"OESX": 300, "ODAX": 100, "OSMI": 100, "OES1": 30, "DAI": 50, "NESN": 50,
	} {
		score := scoreFairValue(v, code, rounds)
		t.Logf("%s: quiet %s; caught %s; slips named %s", code, score.quiet, score.caught, score.named)
		quiet.add(score.quiet)
		caught.add(score.caught)
	}
	t.Logf("all: quiet %s; caught %s", quiet, caught)
	if quiet.percent() < 99 || caught.percent() < 98 || caught.tried < 3000 {
		t.Errorf("quiet %s, caught %s", quiet, caught)
	}
}
