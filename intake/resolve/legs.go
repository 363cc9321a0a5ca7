package resolve

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/trade"
)

// part is what one clause says of the legs from one place up to another.
type part struct {
	*line.Clause
	from, to int
	// sold is set where the first clause's buyer sells these legs.
	sold bool
}

// legs builds each clause's legs, with their ratios in hundredths.
func (b *builder) legs() *line.Fault {
	clauses := b.d.Clauses
	var before line.Series
	if named := slices.IndexFunc(clauses, func(c line.Clause) bool { return c.Symbol != "" }); named > 0 {
		before.Symbol = clauses[named].Symbol
	}
	for i := range clauses {
		c := &clauses[i]
		lacksStrike := len(c.Strikes) == 0 && before.IsOption() && c.ISIN == ""
		if i > 0 && c.Strategy == nil && (lacksStrike || b.parts[0].to > 1 && !c.Against) {
			if at, found := b.picks(&c.Series, b.t.Legs); found {
				b.restated = append(b.restated, part{Clause: c, from: at, to: at + 1})
				continue
			}
		}
		if lacksStrike {
			return line.Faultf("strike", "strike is missing from a leg")
		}
		inherit(&c.Series, &before)
		legs, fault := b.clauseLegs(c)
		if fault != nil {
			return fault
		}
		b.parts = append(b.parts, part{Clause: c, from: len(b.t.Legs), to: len(b.t.Legs) + len(legs)})
		b.t.Legs = append(b.t.Legs, legs...)
		before = c.Series
	}
	b.first = b.find(b.firstContract(&b.t).Product)
	return nil
}

func inherit(s, before *line.Series) {
	isBareISIN := s.ISIN != "" && len(s.Expiries) == 0
	if s.Symbol == "" && s.ISIN == "" {
		s.Symbol, s.ISIN, s.Family, s.Style = before.Symbol, before.ISIN, before.Family, before.Style
	}
	if len(s.Expiries) == 0 && s.Week == 0 && !isBareISIN {
		s.Expiries, s.Week = before.Expiries, before.Week
		s.Weekly, s.Flex = s.Weekly || before.Weekly, s.Flex || before.Flex
	}
}

// picks finds the first leg that has all that the series gives, if all such legs are on one side.
func (b *builder) picks(s *line.Series, legs []trade.Leg) (at int, found bool) {
	at = slices.IndexFunc(legs, func(leg trade.Leg) bool { return b.describes(s, leg) })
	isOpposite := func(leg trade.Leg) bool { return b.describes(s, leg) && leg.Side != legs[at].Side }
	return at, at >= 0 && !slices.ContainsFunc(legs, isOpposite)
}

func (b *builder) describes(s *line.Series, leg trade.Leg) bool {
	said := leg.Contract
	said.PutCall = cmp.Or(s.Right, leg.PutCall)
	if len(s.Strikes) > 0 {
		said.PutCall, said.Strike = cmp.Or(s.Strikes[0].Right, said.PutCall), s.Strikes[0].Price
	}
	if s.Symbol != "" {
		said.Product, _ = b.product(s, leg.PutCall != "")
	}
	if len(s.Expiries) == 0 || said != leg.Contract || len(s.Strikes) > 1 {
		return said == leg.Contract && len(s.Strikes) <= 1
	}
	if nth := s.Expiries[0].Nth; nth != 0 {
		// The front and the back are the strategy's own.
		isEarlier := func(other trade.Leg) bool { return other.Expiry < leg.Expiry }
		return slices.ContainsFunc(b.t.Legs, isEarlier) == (nth > 1)
	}
	return monthOf(b.expiry(b.find(leg.Product), s.Expiries[0], 0)) == monthOf(leg.Expiry)
}

// sizes counts each leg's contracts, and then finds the quantity and the whole ratios.
func (b *builder) sizes() *line.Fault {
	const usualRatio, mostRatio = 99, 999_999
	const misfit = "the legs' sizes do not fit together; give one for each leg, or one for all"
	var sizes []trade.Quantity
	for _, p := range b.parts {
		if p.Quantity != 0 {
			sizes = append(sizes, p.Quantity)
		}
	}
	b.units = b.t.Quantity
	each := trade.Quantity(1)
	switch {
	case len(sizes) <= 1 && (b.units == 0 || len(sizes) == 0):
		for _, p := range slices.Concat(b.parts, b.restated) {
			b.units = cmp.Or(b.units, p.Quantity)
		}
		sizes = slices.Repeat([]trade.Quantity{b.units}, len(b.parts))
	case len(sizes) != len(b.parts):
		return line.Faultf("quantity", misfit)
	case b.units != 0 && slices.Max(sizes) <= usualRatio,
		b.units != 0 && slices.Max(sizes) <= mostRatio && trade.CommonDivisor(sizes...) == 1:
		each = b.units
	case b.units == 0:
		b.units = trade.CommonDivisor(sizes...)
		if b.units != sizes[0] && !b.fork.Either("write the legs' ratio, as in +2 5800C -3 6000C 1000x") {
			b.units = sizes[0]
		}
	case b.units != sizes[0] && b.units != trade.CommonDivisor(sizes...):
		return line.Faultf("quantity", misfit)
	}
	b.t.Quantity = b.units
	for i, p := range b.parts {
		for at := p.from; at < p.to; at++ {
			leg := &b.t.Legs[at]
			leg.Ratio *= sizes[i] * each
			if leg.Ratio%100 != 0 || leg.Ratio == 0 {
				return line.Faultf("quantity", "%s of this ratio is no whole number of contracts in each leg", b.units)
			}
			leg.Ratio /= 100
			b.t.Quantity = trade.CommonDivisor(b.t.Quantity, leg.Ratio)
		}
	}
	if slices.ContainsFunc(b.restated, func(p part) bool {
		return p.Quantity != 0 && p.Quantity != b.units && p.Quantity != b.t.Legs[p.from].Ratio &&
			p.Quantity*b.units != b.t.Legs[p.from].Ratio
	}) {
		return line.Faultf("quantity", misfit)
	}
	for i := range b.t.Legs {
		b.t.Legs[i].Ratio /= b.t.Quantity
	}
	return nil
}

// prices tells the legs' prices from the net. A price that stands alone is the net, wherever it stands.
func (b *builder) prices() *line.Fault {
	d, legs := b.d, b.t.Legs
	priced := slices.DeleteFunc(slices.Concat(b.parts, b.restated), func(p part) bool { return !p.Price.Valid })
	for _, p := range priced {
		switch {
		case (len(priced) == 1 || p.to-p.from == len(legs)) && !d.Net.Valid:
			d.Net = p.Price
		case p.to-p.from > 1 || len(legs) == 1 || legs[p.from].Price.Valid:
			return line.Faultf("price", "price is given twice; give one for all, or one for each leg")
		default:
			legs[p.from].Price = p.Price
		}
	}
	var listed []trade.Price
	for _, c := range d.Clauses {
		listed = append(listed, c.LegPrices...)
	}
	if len(listed) > 0 && (len(listed) != len(legs) || len(legs) == 1) {
		return line.Faultf("price", "the line has %d prices for its legs, and %d legs", len(listed), len(legs))
	}
	if len(listed) > 0 {
		for i, at := range writtenOrder(b.parts, legs) {
			legs[at].Price = trade.Some(listed[i])
		}
	}
	_, complete := trade.NetPrice(legs)
	hasPrice := func(leg trade.Leg) bool { return leg.Price.Valid }
	switch {
	case complete || len(listed) == 0 && len(priced) <= 1 && !slices.ContainsFunc(legs, hasPrice):
	case !d.Net.Valid:
		return line.Faultf("price", "price is missing for a leg; write each leg with its price, or give the net")
	default:
		for i := range legs {
			legs[i].Price = trade.NullPrice{}
		}
		b.fork.Notef("The line does not give each leg its price, so only the net is checked")
	}
	return nil
}

// writtenOrder returns the legs' places as their strikes or months are written, or nil if two share both.
func writtenOrder(parts []part, legs []trade.Leg) (order []int) {
	for _, p := range parts {
		for at := p.from; at < p.to; at++ {
			order = append(order, at)
		}
		written := func(at int) int {
			return slices.IndexFunc(p.Strikes, func(s line.Strike) bool { return s.Price == legs[at].Strike })
		}
		compare := func(a, b int) int { return cmp.Or(written(a)-written(b), int(legs[a].Expiry-legs[b].Expiry)) }
		slices.SortFunc(order[p.from:], compare)
		for at := p.from + 1; at < p.to; at++ {
			if compare(order[at-1], order[at]) == 0 {
				return nil
			}
		}
	}
	return order
}

func turn(legs []trade.Leg) {
	for i := range legs {
		legs[i].Side = legs[i].Side.Opposite()
	}
}

// relative is Buy where two sides agree. No side counts as Buy.
func relative(a, b trade.Side) trade.Side {
	if (a == trade.Sell) == (b == trade.Sell) {
		return trade.Buy
	}
	return trade.Sell
}

// sides turns the legs so that their buyer is who pays the price, and then finds whether that is the line's own side.
func (b *builder) sides() *line.Fault {
	t, first := &b.t, b.parts[0]
	// does holds what the line's own side does in some legs.
	does := map[int]trade.Side{}
	bySigns := first.Sign != "" && (len(b.parts) > 1 || b.d.Trade.Quantity != 0)
	side := cmp.Or(first.Sign, first.Verb)
	for i, p := range b.parts {
		said := cmp.Or(p.Sign, p.Verb)
		switch {
		case bySigns && p.Sign != "":
			side, t.Side = p.Sign, cmp.Or(t.Side, p.Verb)
		case bySigns, p.Sign != "" && p.Verb == p.Sign.Opposite(), i > 0 && said == "" && !p.Against && !p.Also:
			return line.Faultf("side", "a leg has no side, or two; write legs with signs, as in +1 5800C -1 6000C")
		case i == 0 && len(b.parts) == 1:
			t.Side, side = said, trade.Buy
		case said != "" && (i == 0 || !p.Against || len(does) > 0):
			does[p.from] = relative(said, t.Legs[p.from].Side)
			side = relative(said, cmp.Or(first.Sign, first.Verb))
		case p.Against:
			side = trade.Sell
			if said != "" {
				does[p.from] = relative(said, t.Legs[p.from].Side)
			}
		case i == 0:
			side = trade.Buy
		}
		if side == trade.Sell {
			b.parts[i].sold = true
			turn(t.Legs[p.from:p.to])
		}
	}
	if bySigns && b.d.Trade.Quantity == 0 {
		t.Side = cmp.Or(t.Side, trade.Buy)
	}
	named := -1
	for _, p := range slices.Backward(b.restated) {
		if said := cmp.Or(p.Sign, p.Verb); said != "" {
			does[p.from], named = said, p.from
		}
	}
	isOpen := len(b.parts) > 1 && !bySigns || first.Strategy != nil && first.Strategy.NeedsOver
	if fault := b.orient(isOpen, named); fault != nil {
		return fault
	}
	for at, said := range does {
		own := relative(said, t.Legs[at].Side)
		if t.Side == own.Opposite() {
			return line.Faultf("side", "the sides of the legs contradict each other or the strategy's name")
		}
		t.Side = own
	}
	return nil
}

// orient turns the legs round where the line says which is over. Where it leaves open who pays, the market may tell.
func (b *builder) orient(isOpen bool, named int) *line.Fault {
	const advice = "say put over or call over, or debit or credit"
	d, legs := b.d, b.t.Legs
	hasOver := d.Over.Right != "" || len(d.Over.Expiries) > 0
	if isOpen && !hasOver && named >= 0 && legs[named].Side == trade.Sell {
		turn(legs)
	}
	isOther := func(leg trade.Leg) bool { return !b.describes(&d.Over, leg) }
	over := slices.DeleteFunc(slices.Clone(b.parts), func(p part) bool {
		return !hasOver || slices.ContainsFunc(legs[p.from:p.to], isOther)
	})
	net, priced := trade.NetPrice(legs)
	turned := false
	switch {
	case len(over) == 1 && len(b.parts) > 1:
		turned = over[0].sold
	case hasOver:
		at, found := b.picks(&d.Over, legs)
		if !found || !slices.ContainsFunc(legs, func(leg trade.Leg) bool { return leg.Side != legs[at].Side }) {
			return line.Faultf("", "what is over must be one side of the legs, as in 5400/6200 RR put over")
		}
		turned = legs[at].Side == trade.Sell
	case !isOpen:
	case priced:
		turned = d.Net.Valid && (net < 0) != (d.Net.Price < 0) || !d.Net.Valid && net < 0 && legs[0].PutCall != ""
	case len(b.parts) == 1 && named < 0:
		turned = !b.fork.Either(advice)
	case d.Premium == "" && d.Net.Price != 0:
		turned = b.fork.Rarely(advice)
	}
	if turned {
		turn(legs)
	}
	return nil
}

// net makes the price the buyer's, and that of the whole ratios: a buyer's credit and a seller's debit are below zero.
// One leg that is bought is the trade's contract.
func (b *builder) net() *line.Fault {
	d, t := b.d, &b.t
	if leg := t.Legs[0]; len(t.Legs) == 1 && leg.Side == trade.Buy && leg.Ratio == 1 {
		t.Contract, t.Legs = leg.Contract, nil
	}
	if !d.Net.Valid {
		t.Price, _ = trade.NetPrice(t.Legs)
		b.written = t.Price
		return nil
	}
	b.written = d.Net.Price
	if d.Premium == trade.Sell && t.Side == "" && !b.fork.Either("say buy or sell") {
		t.Side = trade.Sell
	}
	if d.Premium != "" && b.written > 0 && relative(d.Premium, t.Side) == trade.Sell {
		b.written = -b.written
		if len(d.Clauses) > 1 && len(t.Legs) > 1 && d.Clauses[0].Strategy == nil && t.Side != "" {
			// Legs in words have no buyer of their own, so theirs is who pays.
			turn(t.Legs)
			t.Side, b.written = t.Side.Opposite(), -b.written
		}
	}
	scale := trade.Price(b.units / t.Quantity)
	if abs(b.written) > trade.MaxPrice/scale {
		return line.Faultf("price", "price is too large for this ratio")
	}
	t.Price = b.written * scale
	return nil
}
