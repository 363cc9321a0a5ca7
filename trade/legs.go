package trade

import (
	"errors"
	"slices"

	"github.com/shopspring/decimal"
)

// Weight is the leg's ratio, below zero where the strategy's buyer sells it.
func (l Leg) Weight() Quantity {
	if l.Side == Sell {
		return -l.Ratio
	}
	return l.Ratio
}

// NetPrice is what the buyer pays for the legs. It is false unless each has a price, and their sum is one.
func NetPrice(legs []Leg) (Price, bool) {
	if len(legs) == 0 || slices.ContainsFunc(legs, func(leg Leg) bool { return !leg.Price.Valid }) {
		return 0, false
	}
	var sum decimal.Decimal
	for _, leg := range legs {
		sum = sum.Add(leg.Price.Price.Decimal().Mul(leg.Weight().Decimal()))
	}
	net, err := ParsePrice(sum.String())
	return net, err == nil
}

// HedgeAmong returns the place of the first future among options, or -1.
func HedgeAmong(legs []Leg) int {
	if !slices.ContainsFunc(legs, func(leg Leg) bool { return leg.PutCall != "" }) {
		return -1
	}
	return slices.IndexFunc(legs, func(leg Leg) bool { return leg.PutCall == "" })
}

// JoinLegs makes the trade one strategy of the fills in which Eurex reports it. A fill has its price, and as its ratio
// the contracts traded. hedge is the place of the one that is the hedge, or -1.
func (t *Trade) JoinLegs(fills []Leg, hedge int) error {
	t.Contract = Contract{}
	t.Quantity = 0
	t.Legs = nil
	for i, fill := range fills {
		if i == hedge {
			t.Hedge = &Hedge{Contract: fill.Contract, Side: fill.Side, Quantity: fill.Ratio, Price: fill.Price.Price}
			continue
		}
		t.Legs = append(t.Legs, fill)
		t.Quantity = CommonDivisor(t.Quantity, fill.Ratio)
	}
	for i := range t.Legs {
		t.Legs[i].Ratio /= t.Quantity
	}
	net, isPrice := NetPrice(t.Legs)
	t.Price = net
	if !isPrice {
		return errors.New("the legs' prices add up to more than a price can be")
	}
	return nil
}
