package black76

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The values are worked examples of Hull, Options, Futures, and Other Derivatives,
// and of Haug, The Complete Guide to Option Pricing Formulas, to the decimals printed there.
func TestTextbookValues(t *testing.T) {
	for name, c := range map[string]struct {
		option                             Option
		underlying, volatility, want, step float64
	}{
		"Hull, call on a stock":  {Option{Call: true, Strike: 40, Years: 0.5, Rate: 0.1, Carry: 0.1}, 42, 0.2, 4.76, 0.01},
		"Hull, put on a stock":   {Option{Strike: 40, Years: 0.5, Rate: 0.1, Carry: 0.1}, 42, 0.2, 0.81, 0.01},
		"Hull, put on a future":  {Option{Strike: 20, Years: 4.0 / 12, Rate: 0.09}, 20, 0.25, 1.12, 0.01},
		"Hull, call on an index": {Option{Call: true, Strike: 900, Years: 2.0 / 12, Rate: 0.08, Carry: 0.05}, 930, 0.2, 51.83, 0.01},
		"Haug, Black-Scholes":    {Option{Call: true, Strike: 65, Years: 0.25, Rate: 0.08, Carry: 0.08}, 60, 0.3, 2.1334, 0.0001},
		"Haug, Black-76":         {Option{Call: true, Strike: 19, Years: 0.75, Rate: 0.1}, 19, 0.28, 1.7011, 0.0001},
	} {
		if got := c.option.Value(c.underlying, c.volatility); math.Abs(got-c.want) > c.step/2 {
			t.Errorf("%s: %f, want %f", name, got, c.want)
		}
	}
	// Haug's deltas of a futures option.
	for call, want := range map[bool]float64{true: 0.5946, false: -0.3566} {
		if got := (Option{Call: call, Strike: 100, Years: 0.5, Rate: 0.1}).Delta(105, 0.36); math.Abs(got-want) > 0.00005 {
			t.Errorf("delta %f, want %f", got, want)
		}
	}
	// Hull's implied volatility.
	if got, ok := (Option{Call: true, Strike: 20, Years: 0.25, Rate: 0.1, Carry: 0.1}).Implied(21, 1.875); !ok || math.Abs(got-0.235) > 0.0005 {
		t.Errorf("implied %f, want 0.235", got)
	}
}

func TestAnAmericanOptionIsWorthItsIntrinsicValue(t *testing.T) {
	put := Option{Strike: 100, Years: 2, Rate: 0.1, Carry: 0.1}
	european := put.Value(50, 0.2)
	if put.American = true; european >= 50 || put.Value(50, 0.2) != 50 {
		t.Errorf("European %f, American %f", european, put.Value(50, 0.2))
	}
}

func TestNoVolatilityWithoutTimeValue(t *testing.T) {
	call := Option{Call: true, Strike: 44, Years: 0.06}
	for _, price := range []float64{0, 123, 123.3, 168} {
		if volatility, ok := call.Implied(167.3, price); ok {
			t.Errorf("the price %f implies %f", price, volatility)
		}
	}
}

func TestRangeHoldsEveryValueInside(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		o := Option{Call: random.IntN(2) == 0, American: random.IntN(2) == 0, Strike: 50 + 100*random.Float64(), Years: 0.003 + 3*random.Float64(), Rate: 0.05 * random.Float64()}
		least, greatest := o.Range(95, 105, 0.3, 0.2)
		if value := o.Value(95+10*random.Float64(), 0.24+0.12*random.Float64()); value < least || value > greatest {
			t.Fatalf("%+v: %g is outside %g to %g", o, value, least, greatest)
		}
	}
}
