package limits

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// warnPercent of a daily limit is where the warning begins.
const warnPercent = 80

// sideWords follow the order of a total's sides.
var sideWords = [2]string{"bought", "sold"}

// size applies a row's limits for one trade and for a day.
func (j *judgement) size(holder trade.Account, l *Limit) {
	var wanted total
	wanted.add(holder, l, j.charges, 1)
	j.perTrade(holder, l, &wanted)
	// A trade without an account is never reserved, so it uses nothing of a day.
	if l.MaxDailyQuantity == nil && l.MaxDailyNotional == nil || len(j.accounts) == 0 {
		return
	}
	before := j.tx.used(j.day, holder, l)
	if j.superseded != nil && j.superseded.Entry.Day == j.day {
		before.add(holder, l, j.superseded.terms.Charges, -1)
	}
	j.perDay(holder, l, &before, &wanted)
}

func (j *judgement) perTrade(holder trade.Account, l *Limit, wanted *total) {
	quantity := max(wanted.quantity[0], wanted.quantity[1])
	if l.MaxTradeQuantity != nil && quantity > *l.MaxTradeQuantity {
		j.explainTrade(holder, l, inContracts("max_trade_quantity", *l.MaxTradeQuantity), quantity.Decimal())
	}
	if l.MaxTradeNotional == nil {
		return
	}
	notional := wanted.notional[0]
	if wanted.notional[1].above(notional) {
		notional = wanted.notional[1]
	}
	if notional.above(l.tradeNotional) {
		j.explainTrade(holder, l, l.inCurrency("max_trade_notional", l.MaxTradeNotional), notional.decimal())
	}
	why := wanted.uncounted()
	if why != "" {
		most := l.inCurrency("max_trade_notional", l.MaxTradeNotional)
		j.explainUncounted(trade.TradeLimitExceeded, holder, l, most, why)
	}
}

// perDay looks only at the sides that the trade adds to: an account that has bought its fill may still sell.
func (j *judgement) perDay(holder trade.Account, l *Limit, before, wanted *total) {
	why := cmp.Or(wanted.uncounted(), before.uncounted())
	if l.MaxDailyNotional != nil && why != "" {
		most := l.inCurrency("max_daily_notional", l.MaxDailyNotional)
		j.explainUncounted(trade.DailyLimitExceeded, holder, l, most, why)
	}
	for side, word := range sideWords {
		if wanted.quantity[side] == 0 {
			continue
		}
		quantity := before.quantity[side] + wanted.quantity[side]
		if l.MaxDailyQuantity != nil && 100*quantity >= warnPercent**l.MaxDailyQuantity {
			most := inContracts("max_daily_quantity", *l.MaxDailyQuantity)
			j.explainDay(holder, l, most, word, before.quantity[side].Decimal(), wanted.quantity[side].Decimal())
		}
		if l.MaxDailyNotional == nil {
			continue
		}
		notional := before.notional[side].plus(wanted.notional[side])
		nearlyUsed := why == "" && !l.dailyNotional.times(warnPercent).above(notional.times(100))
		if nearlyUsed || notional.above(l.dailyNotional) {
			most := l.inCurrency("max_daily_notional", l.MaxDailyNotional)
			j.explainDay(holder, l, most, word, before.notional[side].decimal(), wanted.notional[side].decimal())
		}
	}
}

// maximum is one figure of a row, as a message names it.
type maximum struct {
	field, unit string
	value       decimal.Decimal
}

func inContracts(field string, most trade.Quantity) maximum {
	return maximum{field, "contracts", most.Decimal()}
}

func (l *Limit) inCurrency(field string, most *decimal.Decimal) maximum {
	return maximum{field, string(l.Currency), *most}
}

func (j *judgement) explainTrade(holder trade.Account, l *Limit, most maximum, actual decimal.Decimal) {
	const message = "%s %s is above the limit of %s for one trade of %s in %s"
	j.exceed(holder, l, most.field, trade.Reason{
		Code:    trade.TradeLimitExceeded,
		Field:   "quantity",
		Actual:  actual.String(),
		Bound:   most.value.String(),
		Nearest: j.nearest(most.value, actual),
		Message: fmt.Sprintf(message, actual, most.unit, most.value, holderName(holder), l.scopeInWords()),
	})
}

// explainDay warns of a limit that is nearly used, or rejects.
func (j *judgement) explainDay(
	holder trade.Account, l *Limit, most maximum, word string, before, wanted decimal.Decimal,
) {
	after := before.Add(wanted)
	r := trade.Reason{Field: "quantity", Actual: after.String(), Bound: most.value.String()}
	const message = "with this trade, %s has %s %s %s in %s %s"
	r.Message = fmt.Sprintf(message, holderName(holder), word, r.Actual, most.unit, l.scopeInWords(), j.dayInWords())
	if !after.GreaterThan(most.value) {
		r.Code = trade.LimitNearlyUsed
		r.Message += ", of a limit of " + r.Bound
		j.warn(holder, r)
		return
	}
	left := decimal.Max(most.value.Sub(before), decimal.Zero)
	r.Code = trade.DailyLimitExceeded
	r.Nearest = j.nearest(left, wanted)
	r.Message += ", above the limit of " + r.Bound + ", of which " + left.String() + " is left"
	j.exceed(holder, l, most.field+", "+word, r)
}

func (j *judgement) dayInWords() string {
	if j.Trade.At.IsZero() {
		return "today"
	}
	return "on " + j.day.String()
}

func (j *judgement) explainUncounted(code trade.Code, holder trade.Account, l *Limit, most maximum, why string) {
	const message = "the notional cannot be held to %s of %s %s for %s in %s: %s"
	j.exceed(holder, l, most.field+", uncounted", trade.Reason{
		Code:    code,
		Field:   "quantity",
		Bound:   most.value.String(),
		Message: fmt.Sprintf(message, most.field, most.value, most.unit, holderName(holder), l.scopeInWords(), why),
	})
}

// nearest scales the trade's quantity down to what fits, where all that it takes is in proportion to that quantity.
func (j *judgement) nearest(room, wanted decimal.Decimal) string {
	if len(j.Trade.Sides) > 0 || j.Trade.Hedge != nil || !wanted.IsPositive() {
		return ""
	}
	fits, _ := room.Mul(j.Trade.Quantity.Decimal()).QuoRem(wanted, 0)
	if !fits.IsPositive() {
		return ""
	}
	return fits.String()
}
