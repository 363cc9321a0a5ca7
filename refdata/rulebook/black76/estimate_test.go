package black76_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tesgate/tesgate/refdata/rulebook/black76"
)

func TestEstimatesAgreeWithTheFormula(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for i := range 20_000 {
		const forward = 3500
		strike := forward * math.Exp(random.NormFloat64()/4)
		deviation := math.Pow(random.Float64(), 3)
		if i%100 == 0 {
			deviation = 0
		}
		logMove := random.NormFloat64() / 50
		want := black76.QuoteOf(true, forward*math.Exp(logMove), strike, deviation)
		growth := black76.Growth{Factor: math.Exp(logMove), Log: logMove}
		moneyness := black76.MoneynessOf(forward, strike).Moved(growth)
		value := moneyness.EstimateCall(black76.DeviationOf(deviation))
		delta, vega := moneyness.EstimateGreeks(black76.DeviationOf(deviation))
		if math.Abs(value-want.Value) > forward*1e-6 || math.Abs(delta-want.Delta) > 1e-4 ||
			math.Abs(vega-want.Vega) > forward*5e-3 {
			t.Fatalf("strike %g, deviation %g: %g, %g, %g against %+v", strike, deviation, value, delta, vega, want)
		}
	}
}
