package black76

import (
	"cmp"
	"math"
	"slices"
)

// Pair is the prices of a call and a put of one strike and expiry.
type Pair struct{ Strike, Call, Put float64 }

// The discount factors that prices may imply. One beyond them comes from their rounding, or from a slip.
const (
	minDiscount = 0.5
	maxDiscount = 1.1
)

// Parity returns the forward and the discount factor by which call − put = discount × (forward − strike).
// The pairs are in the order of their strikes. It fits the line through medians, which a wrong price does not bend.
//
// Early exercise breaks the line away from the money, so American options keep the given discount factor,
// as do pairs that imply none. The forward always comes from the strikes nearest to the money.
func Parity(pairs []Pair, american bool, given float64) (forward, discount float64, found bool) {
	if len(pairs) == 0 {
		return 0, 0, false
	}
	discount = given
	implied := impliedDiscount(pairs)
	if !american && implied >= minDiscount && implied <= maxDiscount {
		discount = implied
	}
	const nearTheMoney = 3
	nearest := slices.SortedFunc(slices.Values(pairs), func(a, b Pair) int {
		return cmp.Compare(math.Abs(a.Call-a.Put), math.Abs(b.Call-b.Put))
	})
	var forwards []float64
	for _, pair := range nearest[:min(len(nearest), nearTheMoney)] {
		forwards = append(forwards, pair.Strike+(pair.Call-pair.Put)/discount)
	}
	forward = median(forwards)
	return forward, discount, forward > 0
}

// impliedDiscount is the median slope between pairs that lie half the strikes apart, or 0.
func impliedDiscount(pairs []Pair) float64 {
	var slopes []float64
	for i, high := range pairs[(len(pairs)+1)/2:] {
		low := pairs[i]
		if high.Strike > low.Strike {
			slopes = append(slopes, (low.Call-low.Put-high.Call+high.Put)/(high.Strike-low.Strike))
		}
	}
	return median(slopes)
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
