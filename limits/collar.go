package limits

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// band is the prices that a collar allows. Its amounts are points, held as money so that they are exact.
type band struct {
	centre, room money
	// legs is what centre and room are to be divided by: 1, unless the price is an average of legs.
	legs trade.Quantity
}

// points is price × count, with the price's sign.
func points(price trade.Price, count trade.Quantity) money {
	amount := notionalOf(price, trade.One, count)
	if price < 0 {
		return money{}.minus(amount)
	}
	return amount
}

// room is the deviation in points for count contracts, where a percentage is taken of base.
func (d *Deviation) room(base trade.Price, count trade.Quantity) money {
	if d.Percent {
		return notionalOf(base, d.Value, count).over(100)
	}
	return points(d.Value, count)
}

func (d *Deviation) around(centre trade.Price) band {
	return band{centre: points(centre, 1), room: d.room(centre, 1), legs: 1}
}

func (b *band) holds(price trade.Price) bool {
	amount := points(price, b.legs)
	return !amount.above(b.centre.plus(b.room)) && !b.centre.minus(b.room).above(amount)
}

// collar holds each price that the row covers near its previous settlement price, or the trade's near fair value.
func (j *judgement) collar(holder trade.Account, l *Limit) {
	if l.MaxPriceDeviation == nil {
		return
	}
	fromFair := l.CollarFrom == FromFairValue && j.Verdict.Fair != trade.Fair{}
	byNet := false
	for i := range j.parts {
		p := &j.parts[i]
		switch {
		case !p.isUnder(l):
		case !p.price.Valid || fromFair && p.at != hedgeField:
			byNet = true
		case !p.Settlement.Known():
			j.explainNoSettlement(holder, l, p)
		default:
			j.settlementCollar(holder, l, p)
		}
	}
	switch {
	case byNet && fromFair:
		j.fairCollar(holder, l)
	case byNet:
		j.netCollar(holder, l)
	}
}

func (j *judgement) settlementCollar(holder trade.Account, l *Limit, p *part) {
	allowed := l.MaxPriceDeviation.around(p.Settlement.Value)
	if !allowed.holds(p.price.Price) {
		rule := fmt.Sprintf("within %s of the previous settlement, %s", l.MaxPriceDeviation, p.Settlement.Value)
		j.explainCollar(holder, l, p.field("price"), p.price.Price, &allowed, rule)
	}
}

// fairCollar takes a percentage of an option strategy's dearest leg where that is above the net, which may be zero.
func (j *judgement) fairCollar(holder trade.Account, l *Limit) {
	fair := j.Verdict.Fair.Value
	base := magnitude(fair)
	for _, leg := range j.parts[:len(j.Trade.Legs)] {
		if leg.Class.IsOption() {
			base = max(base, leg.Settlement.Value)
		}
	}
	allowed := band{centre: points(fair, 1), room: l.MaxPriceDeviation.room(base, 1), legs: 1}
	if allowed.holds(j.Trade.Price) {
		return
	}
	rule := fmt.Sprintf("within %s of fair value, %s", l.MaxPriceDeviation, fair)
	if l.MaxPriceDeviation.Percent && base != magnitude(fair) {
		const ofLeg = "within %s (%s of the dearest leg) of fair value, %s"
		rule = fmt.Sprintf(ofLeg, allowed.room, l.MaxPriceDeviation, fair)
	}
	j.explainCollar(holder, l, "price", j.Trade.Price, &allowed, rule)
}

// netCollar asks whether the legs without a price could all lie within the collar and still add up to the net.
// It gives legs that the row does not cover the same room: a leg of another product must not hide any price.
func (j *judgement) netCollar(holder trade.Account, l *Limit) {
	var allowed band
	for i := range j.Trade.Legs {
		leg := &j.parts[i]
		price := leg.price.Price
		if !leg.price.Valid {
			if !leg.Settlement.Known() {
				j.explainNoSettlement(holder, l, leg)
				return
			}
			price = leg.Settlement.Value
			allowed.room = allowed.room.plus(l.MaxPriceDeviation.room(price, leg.ratio))
		}
		if leg.side == trade.Sell {
			price = -price
		}
		allowed.centre = allowed.centre.plus(points(price, leg.ratio))
		allowed.legs += leg.ratio
	}
	if j.Verdict.PriceForm != trade.AverageOfLegs {
		allowed.legs = 1
	}
	if !allowed.holds(j.Trade.Price) {
		const form = "with each leg within %s of its previous settlement, which puts the net within %s of %s"
		room := allowed.shown(allowed.room)
		centre := allowed.shown(allowed.centre)
		rule := fmt.Sprintf(form, l.MaxPriceDeviation, room, centre)
		j.explainCollar(holder, l, "price", j.Trade.Price, &allowed, rule)
	}
}

// shown is one of the band's amounts as a price.
func (b *band) shown(amount money) decimal.Decimal {
	const decimals = 8
	if b.legs <= 1 {
		return amount.decimal()
	}
	return amount.decimal().DivRound(b.legs.Decimal(), decimals)
}

func (j *judgement) explainCollar(
	holder trade.Account, l *Limit, field string, price trade.Price, b *band, rule string,
) {
	bound := b.shown(b.centre.plus(b.room))
	word := "above"
	if b.centre.above(points(price, b.legs)) {
		bound = b.shown(b.centre.minus(b.room))
		word = "below"
	}
	const message = "%s is %s %s: %s may trade %s %s"
	j.exceed(holder, l, "max_price_deviation, "+field, trade.Reason{
		Code:    trade.PriceCollarExceeded,
		Field:   field,
		Actual:  price.String(),
		Bound:   bound.String(),
		Message: fmt.Sprintf(message, price, word, bound, holderName(holder), l.scopeInWords(), rule),
	})
}

func (j *judgement) explainNoSettlement(holder trade.Account, l *Limit, p *part) {
	const message = "%s has no previous settlement price, so the collar of %s for %s cannot be applied"
	j.exceed(holder, l, "max_price_deviation, no settlement, "+p.field("price"), trade.Reason{
		Code:    trade.PriceCollarExceeded,
		Field:   p.field("price"),
		Actual:  p.price.String(),
		Message: fmt.Sprintf(message, p.Contract.Name(), l.MaxPriceDeviation, holderName(holder)),
	})
}
