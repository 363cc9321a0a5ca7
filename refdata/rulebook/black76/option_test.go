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
		option                                          Option
		rate, carry, underlying, volatility, want, step float64
	}{
		"Hull, call on a stock":  {Option{true, 40, 0.5}, 0.1, 0.1, 42, 0.2, 4.76, 0.01},
		"Hull, put on a stock":   {Option{false, 40, 0.5}, 0.1, 0.1, 42, 0.2, 0.81, 0.01},
		"Hull, put on a future":  {Option{false, 20, 4.0 / 12}, 0.09, 0, 20, 0.25, 1.12, 0.01},
		"Hull, call on an index": {Option{true, 900, 2.0 / 12}, 0.08, 0.05, 930, 0.2, 51.83, 0.01},
		"Haug, Black-Scholes":    {Option{true, 65, 0.25}, 0.08, 0.08, 60, 0.3, 2.1334, 0.0001},
		"Haug, Black-76":         {Option{true, 19, 0.75}, 0.1, 0, 19, 0.28, 1.7011, 0.0001},
	} {
		forward := c.underlying * math.Exp(c.carry*c.option.Years)
		got := c.option.Value(forward, c.volatility) * math.Exp(-c.rate*c.option.Years)
		if math.Abs(got-c.want) > c.step/2 {
			t.Errorf("%s: %f, want %f", name, got, c.want)
		}
	}
	// Haug's deltas of a futures option.
	for call, want := range map[bool]float64{true: 0.5946, false: -0.3566} {
		got := Option{call, 100, 0.5}.Delta(105, 0.36) * math.Exp(-0.1*0.5)
		if math.Abs(got-want) > 0.00005 {
			t.Errorf("delta %f, want %f", got, want)
		}
	}
	// Hull's implied volatility.
	growth := math.Exp(0.1 * 0.25)
	got, found := ImpliedVolatility(true, 21*growth, 20, 0.25, 1.875*growth)
	if !found || math.Abs(got-0.235) > 0.0005 {
		t.Errorf("implied %f, want 0.235", got)
	}
}

func TestNoVolatilityWithoutTimeValue(t *testing.T) {
	for _, price := range []float64{0, 123, 123.3, 168} {
		volatility, found := ImpliedVolatility(true, 167.3, 44, 0.06, price)
		if found {
			t.Errorf("the price %f implies %f", price, volatility)
		}
	}
}

func TestAnImpliedVolatilityGivesItsPriceBack(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var solved int
	for range 5000 {
		option := Option{random.IntN(2) == 0, 20 + 200*random.Float64(), 0.003 + 9*math.Pow(random.Float64(), 3)}
		price := option.Value(100, 0.001+2*math.Pow(random.Float64(), 2))
		volatility, found := ImpliedVolatility(option.Call, 100, option.Strike, option.Years, price)
		if !found {
			continue
		}
		solved++
		if math.Abs(option.Value(100, volatility)-price) > 1e-7 {
			t.Fatalf("%+v at %g: the volatility %g gives %g", option, price, volatility, option.Value(100, volatility))
		}
	}
	if solved < 3000 {
		t.Errorf("only %d prices have a volatility", solved)
	}
}

func TestParity(t *testing.T) {
	// These keep call − put = 0.9 × (105 − strike).
	exact := []Pair{{80, 24.5, 2}, {90, 17.5, 4}, {100, 11.5, 7}, {110, 6.5, 11}, {120, 3.5, 17}, {130, 1.5, 24}}
	slipped := append([]Pair{}, exact...)
	slipped[2].Call = 1.15
	for name, c := range map[string]struct {
		pairs             []Pair
		american          bool
		forward, discount float64
	}{
		"European":                       {exact, false, 105, 0.9},
		"one price has slipped":          {slipped, false, 105, 0.9},
		"American keep the given factor": {exact[2:4], true, 105, 1},
		"one strike implies no factor":   {exact[2:3], false, 104.5, 1},
		"a factor of 2 is none":          {[]Pair{{100, 11, 1}, {110, 1, 11}}, false, 105, 1},
	} {
		forward, discount, found := Parity(c.pairs, c.american, 1)
		if !found || math.Abs(forward-c.forward) > 1e-9 || math.Abs(discount-c.discount) > 1e-9 {
			t.Errorf("%s: forward %g, discount factor %g", name, forward, discount)
		}
	}
}

// Option is a European option with no discounting.
type Option struct {
	Call          bool
	Strike, Years float64
}

// Value returns the theoretical price.
func (o Option) Value(forward, volatility float64) float64 {
	return QuoteOf(o.Call, forward, o.Strike, volatility*math.Sqrt(o.Years)).Value
}

// Delta returns the change of the value with the forward; a put's is negative.
func (o Option) Delta(forward, volatility float64) float64 {
	return QuoteOf(o.Call, forward, o.Strike, volatility*math.Sqrt(o.Years)).Delta
}
