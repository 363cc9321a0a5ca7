package strategies

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Leg is one leg of a trade, as far as the catalogue looks at it.
type Leg struct {
	// Weight is the ratio, negative for a sold leg.
	Weight trade.Quantity
	Strike trade.Price
	// Expires orders the legs in time.
	Expires trade.Date
	// Quarter is the place of a future among the product's quarterly expiries, from 1; 0 for any other month.
	Quarter int16
	Right   Right
}

// Right tells calls, puts and futures apart.
type Right uint8

// The rights.
const (
	Future Right = iota
	Call
	Put
)

// RightOf returns the right of a contract.
func RightOf(putCall trade.PutCall) Right {
	switch putCall {
	case trade.Call:
		return Call
	case trade.Put:
		return Put
	}
	return Future
}

// Weight returns the ratio, negative for a sold leg.
func Weight(side trade.Side, ratio trade.Quantity) trade.Quantity {
	if side == trade.Sell {
		return -ratio
	}
	return ratio
}

// Match is the strategy that some legs form.
type Match struct {
	*Strategy
	// Reversed is set if buying the legs is selling T7's strategy.
	Reversed bool
	// pattern is the legs' rules, with the sides that the trade's legs must have.
	pattern []patternLeg
}

type patternLeg struct {
	weight trade.Quantity
	right  Right
	expiry ExpiryRule
	strike StrikeRule
}

// Recognise finds the strategy that the legs form, in any order and from either side, with the hedge on that side
// or with none. Where two fit it is the more specific one: a ladder rather than a call spread against a call.
func (c *Catalogue) Recognise(legs []Leg, hedge trade.Side) (Match, bool) {
	key := hedgeSignature(hedge)
	for i := range legs {
		key += legSignature(legs[i].Right, legs[i].Weight)
	}
	candidates := c.byLegs[key]
	for i := range candidates {
		candidate := &candidates[i]
		if len(candidate.pattern) == len(legs) && candidate.takes(hedge) && candidate.fits(legs) {
			return *candidate, true
		}
	}
	return Match{}, false
}

func (m *Match) takes(hedge trade.Side) bool {
	if m.Reversed {
		return hedge == m.Hedge.Opposite()
	}
	return hedge == m.Hedge
}

func (m *Match) fits(legs []Leg) bool {
	var order [MaxLegs]uint8
	return m.fitsFrom(0, legs, &order, 0)
}

// fitsFrom tries each leg that is not yet used at the place, and goes on from there.
func (m *Match) fitsFrom(place int, legs []Leg, order *[MaxLegs]uint8, used uint32) bool {
	if place == len(legs) {
		return true
	}
	rule := &m.pattern[place]
	for i := range legs {
		leg := &legs[i]
		if leg.Weight != rule.weight || leg.Right != rule.right || used&(1<<i) != 0 {
			continue
		}
		order[place] = uint8(i)
		if m.holds(place, legs, order) && m.fitsFrom(place+1, legs, order, used|1<<i) {
			return true
		}
	}
	return false
}

// holds reports whether the leg at the place keeps to its rules.
func (m *Match) holds(place int, legs []Leg, order *[MaxLegs]uint8) bool {
	leg := &legs[order[place]]
	if place == 0 {
		return m.FirstQuarter == 0 || m.FirstQuarter <= int(leg.Quarter) && int(leg.Quarter) <= m.LastQuarter
	}
	rule := &m.pattern[place]
	before := &legs[order[place-1]]
	first := legs[order[0]].Strike
	step := legs[order[1]].Strike - first
	return rule.expiry.holds(leg, before) && rule.strike.holds(leg.Strike, before.Strike, first, step)
}

func (r ExpiryRule) holds(leg, before *Leg) bool {
	switch r {
	case LaterExpiry:
		return leg.Expires > before.Expires
	case EarlierExpiry:
		return leg.Expires < before.Expires
	case OtherExpiry:
		return leg.Expires != before.Expires
	case NextQuarter:
		return before.Quarter != 0 && leg.Quarter == before.Quarter+1
	}
	return leg.Expires == before.Expires
}

func (r StrikeRule) holds(strike, before, first, step trade.Price) bool {
	switch r {
	case OtherStrike:
		return strike != before
	case HigherStrike:
		return strike > before
	case LowerStrike:
		return strike < before
	case SameStrike:
		return strike == before
	case FirstStrike:
		return strike == first
	case SameStep:
		return strike == before+step
	}
	return true
}

// signature is a sum over the legs, so that their order does not change it. It only narrows the search.
type signature uint64

func legSignature(right Right, weight trade.Quantity) signature {
	mixed := (uint64(weight)<<2 | uint64(right)) * 0x9e3779b97f4a7c15
	return signature(mixed ^ mixed>>29)
}

func hedgeSignature(hedge trade.Side) signature {
	if hedge == "" {
		return 0
	}
	return 1
}

func newCatalogue(all []*Strategy) *Catalogue {
	c := &Catalogue{all: all, byLegs: make(map[signature][]Match)}
	bySpecificity := slices.Clone(all)
	slices.SortStableFunc(bySpecificity, func(a, b *Strategy) int {
		return cmp.Compare(b.specificity(), a.specificity())
	})
	for _, s := range bySpecificity {
		c.index(s.match(false))
		c.index(s.match(true))
	}
	return c
}

func (c *Catalogue) index(m Match) {
	key := hedgeSignature(m.Hedge)
	for _, leg := range m.pattern {
		key += legSignature(leg.right, leg.weight)
	}
	c.byLegs[key] = append(c.byLegs[key], m)
}

func (s *Strategy) match(reversed bool) Match {
	m := Match{Strategy: s, Reversed: reversed}
	for _, leg := range s.Legs {
		weight := Weight(leg.Side, leg.Ratio)
		if reversed {
			weight = -weight
		}
		m.pattern = append(m.pattern, patternLeg{weight, RightOf(leg.PutCall), leg.Expiry, leg.Strike})
	}
	return m
}

// specificity grows with how little freedom the rules leave. A fixed strike says more than any number of directions.
func (s *Strategy) specificity() int {
	score := 0
	for _, leg := range s.Legs[1:] {
		switch leg.Strike {
		case OtherStrike:
			score++
		case HigherStrike, LowerStrike:
			score += 2
		case SameStrike, FirstStrike, SameStep:
			score += 2 * MaxLegs
		}
	}
	return score
}
