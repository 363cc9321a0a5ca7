package strategies

import (
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// maxWrittenStrikes bounds the orders that Build tries.
const maxWrittenStrikes = 6

// Build returns the legs of T7's buyer, without their product, from the expiries and strikes as a broker writes
// them: each once, and for a pack or bundle only the first expiry. The strikes count in the order given if that
// fits, and else in the one order that does. Strikes that every expiry shares may be given once for all.
func (s *Strategy) Build(expiries []trade.Expiry, strikes []trade.Price) ([]trade.Leg, error) {
	wantExpiries := s.Expiries()
	if len(expiries) != wantExpiries {
		return nil, fmt.Errorf("%s takes %s, not %d", s.Name, count(wantExpiries, "expiry", "expiries"), len(expiries))
	}
	wantStrikes := s.Strikes()
	shared := len(expiries) > 1 && len(strikes) > 0 && len(strikes)*len(expiries) == wantStrikes
	if len(strikes) != wantStrikes && !shared {
		return nil, fmt.Errorf("%s takes %s, not %d", s.Name, count(wantStrikes, "strike", "strikes"), len(strikes))
	}
	expiries = s.inOrder(expiries)
	legs, ok := s.legsAt(expiries, strikes)
	if ok {
		return legs, nil
	}
	readings := s.readings(expiries, strikes)
	switch len(readings) {
	case 0:
		return nil, fmt.Errorf("these strikes and expiries form no %s, whose legs are: %s", s.Name, legsText(s.Legs))
	case 1:
		return readings[0], nil
	}
	return nil, fmt.Errorf("these strikes form more than one %s; give them in the order of its legs: %s",
		s.Name, legsText(s.Legs))
}

// Expiries is the number of expiries that Build takes.
func (s *Strategy) Expiries() int { return s.count(s.hasOwnExpiry) }

// Strikes is the number of strikes that Build takes.
func (s *Strategy) Strikes() int { return s.count(s.hasOwnStrike) }

func (s *Strategy) count(holds func(place int) bool) (legs int) {
	for place := range s.Legs {
		if holds(place) {
			legs++
		}
	}
	return legs
}

func (s *Strategy) hasOwnExpiry(place int) bool {
	rule := s.Legs[place].Expiry
	return place == 0 || rule != SameExpiry && rule != NextQuarter
}

func (s *Strategy) hasOwnStrike(place int) bool {
	leg := s.Legs[place]
	if leg.Strike == SameStep {
		// One step from the first strike is the second strike again.
		return s.Legs[place-1].Strike != FirstStrike
	}
	return leg.PutCall != "" && leg.Strike != SameStrike && leg.Strike != FirstStrike
}

// inOrder sorts the expiries where the legs go from near to far.
func (s *Strategy) inOrder(expiries []trade.Expiry) []trade.Expiry {
	for _, leg := range s.Legs {
		if leg.Expiry == EarlierExpiry || leg.Expiry == OtherExpiry {
			return expiries
		}
	}
	return slices.SortedFunc(slices.Values(expiries), func(a, b trade.Expiry) int { return int(a.Date() - b.Date()) })
}

// readings returns the different sets of legs that some order of the strikes gives.
func (s *Strategy) readings(expiries []trade.Expiry, strikes []trade.Price) (found [][]trade.Leg) {
	if len(strikes) > maxWrittenStrikes {
		return nil
	}
	var try func(chosen, rest []trade.Price)
	try = func(chosen, rest []trade.Price) {
		for i, strike := range rest {
			try(append(slices.Clone(chosen), strike), slices.Delete(slices.Clone(rest), i, i+1))
		}
		if len(rest) > 0 {
			return
		}
		legs, ok := s.legsAt(expiries, chosen)
		known := func(other []trade.Leg) bool { return sameLegs(legs, other) }
		if ok && !slices.ContainsFunc(found, known) {
			found = append(found, legs)
		}
	}
	try(nil, strikes)
	return found
}

func sameLegs(a, b []trade.Leg) bool {
	return !slices.ContainsFunc(a, func(leg trade.Leg) bool { return !slices.Contains(b, leg) })
}

// legsAt deals the expiries and strikes to the legs in turn, and reports whether they keep to the rules.
func (s *Strategy) legsAt(expiries []trade.Expiry, strikes []trade.Price) ([]trade.Leg, bool) {
	var legs []trade.Leg
	var contract trade.Contract
	var expiriesUsed, strikesUsed int
	for place, rule := range s.Legs {
		before := contract
		contract.PutCall = rule.PutCall
		switch {
		case s.hasOwnExpiry(place):
			contract.Expiry = expiries[expiriesUsed]
			expiriesUsed++
		case rule.Expiry == NextQuarter:
			year, month := before.Expiry.Month()
			contract.Expiry = trade.NewExpiry(year, month+time.Month(3))
		}
		switch {
		case s.hasOwnStrike(place):
			contract.Strike = strikes[strikesUsed%len(strikes)]
			strikesUsed++
		case rule.Strike == FirstStrike:
			contract.Strike = legs[0].Strike
		case rule.Strike == SameStep:
			contract.Strike = legs[1].Strike
		}
		if slices.ContainsFunc(legs, func(leg trade.Leg) bool { return leg.Contract == contract }) {
			return nil, false
		}
		legs = append(legs, trade.Leg{Contract: contract, Side: rule.Side, Ratio: rule.Ratio})
		if place > 0 && !rule.allows(contract, before, legs) {
			return nil, false
		}
	}
	return legs, true
}

func (r LegRule) allows(contract, before trade.Contract, legs []trade.Leg) bool {
	inTime := r.Expiry == NextQuarter ||
		r.Expiry.holds(&Leg{Expires: contract.Expiry.Date()}, &Leg{Expires: before.Expiry.Date()})
	return inTime && r.Strike.holds(contract.Strike, before.Strike, legs[0].Strike, legs[1].Strike-legs[0].Strike)
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
