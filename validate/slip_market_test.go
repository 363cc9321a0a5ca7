package validate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tesgate/tesgate/internal/testkit/markettest"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// movedMarket is how the market stands when a price is agreed, and what the gateway has been fed.
type movedMarket struct {
	name                   string
	underlying, volatility float64
	// fedFall is set if FESX has been fed 3 % down since.
	fedFall bool
	// The scores are in percent.
	leastStopped, leastTwoSidedStopped, mostCalled float64
}

var movedMarkets = []movedMarket{
	{"a still market", 1, 1, false, 99, 85, 0.5},
	{"a fall of 3 % with no feed", 0.97, 1, false, 98, 85, 0.5},
	{"a rise of 3 % with no feed", 1.03, 1, false, 98, 85, 0.5},
	{"volatility up by 30 %", 1, 1.3, false, 97, 85, 0.5},
	{"agreed before a fed fall of 3 %", 1, 1, true, 98, 85, 0.5},
	{"a fall of 8 % and volatility up by 40 %, with no feed", 0.92, 1.4, false, 97, 79, 12},
}

// plainShapes are the packages and single options, whose value keeps its sign. That of two-sided shapes does not.
var (
	plainShapes = append(slices.Clone(packageShapes),
		[]packageLeg{{1, trade.Call, 1, false}}, []packageLeg{{1, trade.Put, 1, false}})
	twoSidedShapes = [][]packageLeg{
		{{-1, trade.Put, 0, false}, {1, trade.Call, 2, false}}, // risk reversal
		{{1, trade.Put, 1, false}, {-2, trade.Put, 0, false}},  // ratio
	}
)

// slipScore counts the fair prices that are called slips, and of those worth 100 ticks or more the slips that are stopped.
// Among those, zeros are the strategies whose price was left at 0.
type slipScore struct{ called, offFair, stopped, zeros hitRate }

func (m realMarket) scoreSlips(code trade.ProductCode, moved movedMarket, shapes [][]packageLeg, rounds int) (score slipScore) {
	product, _ := m.Product(code, markettest.Day)
	tick := product.Profile(trade.Block, refdata.Strategy, 1).Ticks[0].Step
	smiles := smilesOf(product)
	var market *refdata.Market
	if moved.fedFall {
		front := m.front(product.Future)
		market = fedOnRealDay(fedLast(&front, 0.97*toFloat(front.Settlement.Value)))
	}
	random := rand.New(rand.NewPCG(19, uint64(len(smiles))))
	for round := range rounds * len(shapes) {
		today := day{
			moved.underlying * (0.995 + 0.01*random.Float64()), moved.volatility * (0.95 + 0.1*random.Float64()),
			3 * random.Float64(),
		}
		legs, value := drawPackage(random, code, smiles, shapes[round%len(shapes)], today)
		if legs == nil {
			continue
		}
		check := func(price trade.Price) *trade.Verdict {
			t := trade.Trade{Legs: legs, Price: price, Quantity: 10_000}
			if len(legs) == 1 {
				t = trade.Trade{Contract: legs[0].Contract, Price: max(price, tick), Quantity: 10_000}
			}
			return new(m.Check(&t, market, markettest.Now))
		}
		price := onTickOf(value, tick)
		verdict := check(price)
		score.called.count(verdict.Has(trade.LikelySlip))
		score.offFair.count(verdict.Has(trade.OffFairValue))
		if math.Abs(value) < 100*inPoints(tick) {
			continue
		}
		score.stopped.count(!check(10 * price).Accepted())
		score.stopped.count(!check(onTickOf(value/10, tick)).Accepted())
		if len(legs) > 1 {
			score.stopped.count(!check(-price).Accepted())
			score.zeros.count(!check(0).Accepted())
		}
	}
	return score
}

// docs/rules.md gives the figures that this test logs.
func TestRealMarketSlipsAreStoppedAndFairPricesAreNot(t *testing.T) {
	m := realMarketOf(t)
	for _, moved := range movedMarkets {
		plain := m.scoreSlips("OESX", moved, plainShapes, 200)
		twoSided := m.scoreSlips("OESX", moved, twoSidedShapes, 200)
		t.Logf("%s: off fair value %s; called slips %s; stopped %s; of two-sided shapes called %s, stopped %s; zeros %s",
			moved.name, plain.offFair, plain.called, plain.stopped, twoSided.called, twoSided.stopped, plain.zeros)
		called := plain.called
		called.add(twoSided.called)
		tooFew := plain.stopped.percent() < moved.leastStopped || plain.zeros.percent() < 95 ||
			twoSided.stopped.percent() < moved.leastTwoSidedStopped
		if called.percent() >= moved.mostCalled || tooFew {
			t.Errorf("%s: too many fair prices are called slips, or too few slips are stopped", moved.name)
		}
	}
}
