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

// Match is the strategy that some legs form.
type Match struct {
	*Strategy
	// Reversed is set if buying the legs is selling T7's strategy.
	Reversed bool
}

// pattern is a strategy from one side, ready to be held against legs that are sorted by their kind.
type pattern struct {
	Match
	kinds []legKind
	legs  []patternLeg
}

// patternLeg can be any of the sorted legs from one place up to another.
type patternLeg struct {
	from, to uint8
	expiry   ExpiryRule
	strike   StrikeRule
}

// legKind is a leg's signed ratio and its right.
type legKind int64

func kindOf(right Right, weight trade.Quantity) legKind { return legKind(weight)<<2 | legKind(right) }

// Recognise finds the strategy that the legs form, in any order and from either side, with the hedge on that side
// or with none. Where two fit it is the more specific one: a ladder rather than a call spread against a call.
// It sorts the legs.
func (c *Catalogue) Recognise(legs []Leg, hedge trade.Side) (Match, bool) {
	oneExpiry := true
	var key signature
	for i := range legs {
		key += legs[i].kind().signature()
		oneExpiry = oneExpiry && legs[i].Expires == legs[0].Expires
		for at := i; at > 0 && legs[at].kind() < legs[at-1].kind(); at-- {
			legs[at], legs[at-1] = legs[at-1], legs[at]
		}
	}
	var order [MaxLegs]uint8
	candidates := c.byLegs[key+restOfSignature(hedge, oneExpiry)]
	for i := range candidates {
		candidate := &candidates[i]
		if len(candidate.legs) == len(legs) && candidate.fits(0, legs, &order, 0) && candidate.hasKinds(legs) {
			return candidate.Match, true
		}
	}
	return Match{}, false
}

func (l *Leg) kind() legKind { return kindOf(l.Right, l.Weight) }

func (p *pattern) hasKinds(legs []Leg) bool {
	for i, kind := range p.kinds {
		if legs[i].kind() != kind {
			return false
		}
	}
	return true
}

// fits tries each leg that is not yet used at the place, and goes on from there.
func (p *pattern) fits(place int, legs []Leg, order *[MaxLegs]uint8, used uint32) bool {
	if place == len(legs) {
		return p.startsInTime(&legs[order[0]])
	}
	rule := p.legs[place]
	for i := rule.from; i < rule.to; i++ {
		if used&(1<<i) != 0 {
			continue
		}
		order[place] = i
		if place > 0 {
			leg := &legs[i]
			before := &legs[order[place-1]]
			first := legs[order[0]].Strike
			step := legs[order[1]].Strike - first
			if !rule.strike.holds(leg.Strike, before.Strike, first, step) || !rule.expiry.holds(leg, before) {
				continue
			}
		}
		if p.fits(place+1, legs, order, used|1<<i) {
			return true
		}
	}
	return false
}

func (s *Strategy) startsInTime(first *Leg) bool {
	return s.FirstQuarter == 0 || s.FirstQuarter <= int(first.Quarter) && int(first.Quarter) <= s.LastQuarter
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

// signature is a sum over the legs' kinds, the hedge's side and whether all legs expire together.
type signature uint64

func (k legKind) signature() signature {
	mixed := uint64(k) * 0x9e3779b97f4a7c15
	return signature(mixed ^ mixed>>29)
}

func restOfSignature(hedge trade.Side, oneExpiry bool) (rest signature) {
	switch hedge {
	case trade.Buy:
		rest = 2
	case trade.Sell:
		rest = 4
	}
	if oneExpiry {
		rest++
	}
	return rest
}

func newCatalogue(all []*Strategy) *Catalogue {
	c := &Catalogue{all: all, byLegs: make(map[signature][]pattern)}
	bySpecificity := slices.Clone(all)
	slices.SortStableFunc(bySpecificity, func(a, b *Strategy) int {
		return cmp.Compare(b.specificity(), a.specificity())
	})
	for _, s := range bySpecificity {
		c.index(Match{Strategy: s})
		c.index(Match{Strategy: s, Reversed: true})
	}
	return c
}

func (c *Catalogue) index(m Match) {
	hedge := m.Hedge
	sign := trade.Quantity(1)
	if m.Reversed {
		hedge = hedge.Opposite()
		sign = -1
	}
	var kinds []legKind
	for _, leg := range m.Legs {
		kinds = append(kinds, kindOf(RightOf(leg.PutCall), sign*trade.Leg{Side: leg.Side, Ratio: leg.Ratio}.Weight()))
	}
	p := pattern{Match: m, kinds: slices.Sorted(slices.Values(kinds))}
	oneExpiry := true
	var key signature
	for i, kind := range kinds {
		from, _ := slices.BinarySearch(p.kinds, kind)
		to, _ := slices.BinarySearch(p.kinds, kind+1)
		p.legs = append(p.legs, patternLeg{uint8(from), uint8(to), m.Legs[i].Expiry, m.Legs[i].Strike})
		key += kind.signature()
		oneExpiry = oneExpiry && m.Legs[i].Expiry == SameExpiry
	}
	key += restOfSignature(hedge, oneExpiry)
	c.byLegs[key] = append(c.byLegs[key], p)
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
