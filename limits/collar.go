package limits

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// collar holds each price that the row covers near its previous settlement price.
func (j *judgement) collar(holder trade.Account, l *Limit) {
	if l.MaxPriceDeviation == nil {
		return
	}
	unpriced := false
	for i := range j.parts {
		switch p := &j.parts[i]; {
		case !l.covers(p.Contract.Product, p.Class):
		case !p.price.Valid:
			unpriced = true
		case !p.Settlement.Known():
			j.noSettlement(holder, l, p)
		case !l.MaxPriceDeviation.allows(p.price.Price, p.Settlement.Value):
			j.within(holder, l, p.priceField(), p.price.Price, compact(p.Settlement.Value), l.MaxPriceDeviation.from(p.Settlement.Value))
		}
	}
	if unpriced {
		j.netCollar(holder, l)
	}
}

// netCollar asks whether the legs without a price could all lie within the collar and still add up to the net.
// It gives legs that the row does not cover the same room: a leg of another product must not hide any price.
func (j *judgement) netCollar(holder trade.Account, l *Limit) {
	legs := j.parts[:len(j.Trade.Legs)]
	if i := slices.IndexFunc(legs, func(p part) bool { return !p.price.Valid && !p.Settlement.Known() }); i >= 0 {
		j.noSettlement(holder, l, &legs[i])
		return
	}
	var centre, room decimal.Decimal
	for _, leg := range legs {
		price, ratio := leg.price.Price, leg.ratio.Decimal()
		if !leg.price.Valid {
			price = leg.Settlement.Value
			room = room.Add(l.MaxPriceDeviation.from(price).Mul(ratio))
		}
		if leg.side == trade.Sell {
			price = -price
		}
		centre = centre.Add(price.Decimal().Mul(ratio))
	}
	j.within(holder, l, "price", j.Trade.Price, centre, room)
}

// allows is within in whole numbers, for the many prices that pass.
func (d *Deviation) allows(price, settlement trade.Price) bool {
	distance := uint64(max(price, settlement) - min(price, settlement))
	if !d.Percent {
		return distance <= uint64(d.Value)
	}
	high, low := bits.Mul64(distance, uint64(100*trade.One))
	roomHigh, roomLow := bits.Mul64(uint64(max(settlement, -settlement)), uint64(d.Value))
	return high < roomHigh || high == roomHigh && low <= roomLow
}

// from returns the deviation in price points.
func (d *Deviation) from(settlement trade.Price) decimal.Decimal {
	if !d.Percent {
		return compact(d.Value)
	}
	return compact(max(settlement, -settlement)).Mul(compact(d.Value)).Shift(-2)
}

func (j *judgement) within(holder trade.Account, l *Limit, field string, price trade.Price, centre, room decimal.Decimal) {
	distance := compact(price).Sub(centre)
	if !distance.Abs().GreaterThan(room) {
		return
	}
	bound, word := centre.Add(room), "above"
	if distance.IsNegative() {
		bound, word = centre.Sub(room), "below"
	}
	j.exceed(holder, l, "max_price_deviation, "+field, trade.Reason{Code: trade.PriceCollarExceeded, Field: field, Actual: price.String(), Bound: bound.String(),
		Message: fmt.Sprintf("%s is %s %s: %s may trade %s within %s of the previous settlement, %s", price, word, bound, holderName(holder), l.scope(), l.MaxPriceDeviation, centre)})
}

func (j *judgement) noSettlement(holder trade.Account, l *Limit, p *part) {
	j.exceed(holder, l, "max_price_deviation, no settlement, "+p.priceField(), trade.Reason{Code: trade.PriceCollarExceeded, Field: p.priceField(), Actual: p.price.String(),
		Message: fmt.Sprintf("%s has no previous settlement price, so the collar of %s for %s cannot be applied", p.Contract.Name(), l.MaxPriceDeviation, holderName(holder))})
}
