package resolve

import (
	"cmp"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/trade"
)

// reference gives an EFP or EFS its type and its reference, on the other side. It makes up nothing that the line
// leaves out, so that the check names it.
func (b *builder) reference() *line.Fault {
	d, t := b.d, &b.t
	if t.Reference == nil && !d.EFP {
		t.AtIndexClose = t.AtIndexClose && (b.first == nil || !b.first.Class.HasBand())
		return nil
	}
	r := cmp.Or(t.Reference, &trade.Reference{})
	isIndex := b.first != nil && b.first.Class == trade.IndexFuture
	switch {
	case t.Type != "" && t.Type != trade.Block:
		if d.EFP && t.Type != trade.EFPF && t.Type != trade.EFPI {
			return line.Faultf("type", "type is given twice, as EFP and %s", t.Type)
		}
	case (r.Kind == trade.RateSwap || r.Kind == trade.Swaption) && !d.EFP:
		t.Type = trade.EFS
	case b.first != nil && b.onRates(b.first):
		t.Type = trade.EFPF
	default:
		t.Type = trade.EFPI
	}
	if t.Account == "" && t.Sides == nil {
		// A line without a side is told by the buyer of the futures.
		t.Side = cmp.Or(t.Side, r.Side.Opposite(), trade.Buy)
	}
	r.Side = cmp.Or(r.Side, t.Side.Opposite())
	switch {
	case r.Kind == trade.RateSwap && isIndex:
		r.Kind = trade.EquitySwap
	case r.ISIN != "" && t.Type == trade.EFPF:
		r.Kind = cmp.Or(r.Kind, trade.Bond)
	case r.ISIN != "" && t.Type == trade.EFPI:
		r.Kind = cmp.Or(r.Kind, trade.ETF)
	}
	if r.Kind == trade.Basket || r.Kind == trade.ETF || r.Kind == "" && isIndex {
		r.Value = d.Amount
	} else {
		r.Nominal = d.Amount
	}
	return nil
}

// vola makes the hedge the trade, and the options what it is traded against.
func (b *builder) vola() *line.Fault {
	t, h := &b.t, b.t.Hedge
	if t.Type != trade.Vola || h == nil {
		return nil
	}
	if t.Side == "" && b.d.Hedge.Side == "" && t.Account != "" {
		return line.Faultf("side", "side is missing: say whether the account buys or sells the futures")
	}
	// A line without a side is told by the buyer of the futures.
	option := &trade.Option{Legs: t.Legs, Quantity: t.Quantity, Side: cmp.Or(t.Side, relative(b.d.Hedge.Side, h.Side))}
	if delta := b.d.Hedge.Delta * trade.Price(b.units/t.Quantity); delta != 0 {
		if h.Side == trade.Buy {
			delta = -delta
		}
		option.Delta = trade.Some(delta)
	}
	if len(t.Legs) == 1 {
		option.Contract, option.Legs = t.Legs[0].Contract, nil
	}
	t.Option, t.Legs, t.Hedge = option, nil, nil
	t.Contract, t.Side, t.Quantity, t.Price = h.Contract, relative(option.Side, h.Side), h.Quantity, h.Price
	b.units = t.Quantity
	return nil
}

// parties completes the sides of a line that names more than its own.
func (b *builder) parties() *line.Fault {
	t := &b.t
	if len(t.Sides) == 0 {
		return nil
	}
	for i := range t.Sides {
		party := &t.Sides[i]
		party.Side = cmp.Or(party.Side, t.Side.Opposite())
		if party.Side == "" {
			return line.Faultf("side", "side is missing: say whether %s buys or sells", party.Account)
		}
		// A party's part is in the units of the line.
		party.Quantity *= t.Quantity
		if party.Quantity%b.units != 0 {
			return line.Faultf("sides", "the part of %s is no whole number of contracts in each leg", party.Account)
		}
		party.Quantity /= b.units
	}
	return line.CompleteSides(t)
}
