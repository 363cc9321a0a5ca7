package limits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/trade"
)

// judgement holds one trade to the limits of its accounts and of the firm. It changes nothing.
type judgement struct {
	*request
	x *txn
	// freed is what the trade that this one replaces gives back today.
	freed    []Charge
	breaches []breach
	warnings []trade.Reason
}

// breach is a reason, and for one that may be overridden the name of the limit that it breaks.
type breach struct {
	trade.Reason
	limit string
}

func holderName(holder trade.Account) string {
	if holder == theFirm {
		return "the firm"
	}
	return "account " + string(holder)
}

func (j *judgement) reject(code trade.Code, field, actual, format string, args ...any) {
	j.breaches = append(j.breaches, breach{Reason: trade.Reason{Code: code, Field: field, Actual: actual, Message: fmt.Sprintf(format, args...)}})
}

// exceed notes a breach that an override can lift.
func (j *judgement) exceed(holder trade.Account, l *Limit, figure string, r trade.Reason) {
	j.breaches = append(j.breaches, breach{r, holderName(holder) + ", " + l.scope() + ", " + figure})
}

func (j *judgement) stops() {
	j.stop(theFirm)
	for _, account := range j.accounts {
		j.stop(account)
	}
}

func (j *judgement) stop(holder trade.Account) {
	if stop := load[profile](j.x, profileKey(holder)).Stop; stop != nil {
		j.reject(trade.AccountStopped, j.accountField(holder), string(holder), "%s is stopped since %s", holderName(holder), stop.Time.Format(time.RFC3339))
	}
}

func (j *judgement) accountField(holder trade.Account) string {
	for _, p := range j.parties {
		if p.Account == holder || holder == theFirm {
			return p.field
		}
	}
	return ""
}

func (j *judgement) selfCross() {
	for _, account := range j.accounts {
		on := func(side trade.Side) bool {
			return slices.ContainsFunc(j.parties, func(p party) bool { return p.Account == account && p.Side == side })
		}
		if on(trade.Buy) && on(trade.Sell) {
			j.warnings = append(j.warnings, trade.Reason{Code: trade.SelfCross, Field: j.accountField(account), Actual: string(account),
				Message: holderName(account) + " is on both sides"})
		}
	}
}

func (j *judgement) limits() {
	for _, account := range j.accounts {
		if p := load[profile](j.x, profileKey(account)); p.SetUp {
			j.holder(account, p.Limits)
		} else {
			j.reject(trade.UnknownAccount, j.accountField(account), string(account), "%s has no limits set up", holderName(account))
		}
	}
	j.holder(theFirm, load[profile](j.x, profileKey(theFirm)).Limits)

	var asked trade.Quantity
	for i := range j.charges {
		asked += 2 * j.charges[i].Quantity
	}
	switch {
	case j.parts == nil && j.Verdict.Accepted():
		j.reject(trade.NotPermitted, "product", "", "the verdict lacks the figures by which the trade is counted")
	case !j.countable || j.used(theFirm).contracts()+asked > maxCount:
		j.reject(trade.TradeLimitExceeded, "quantity", j.Trade.Quantity.String(), "the trade has more contracts than a day can count")
	}
}

// used is the holder's use without the trade that this one replaces.
func (j *judgement) used(holder trade.Account) usage {
	used := *load[usage](j.x, tablesOf(j.day).useKey(holder))
	if len(j.freed) > 0 {
		used.detach()
		used.add(holder, j.freed, -1)
	}
	return used
}

func (j *judgement) holder(holder trade.Account, rows []Limit) {
	if holder != theFirm {
		j.coverage(holder, rows)
	}
	if len(rows) == 0 {
		return
	}
	asked := &j.x.asked
	*asked = (*asked)[:0]
	asked.add(holder, j.charges, 1)
	used := j.used(holder)
	for i := range rows {
		l := &rows[i]
		if !slices.ContainsFunc(j.parts, func(p part) bool { return l.covers(p.Contract.Product, p.Class) }) {
			continue
		}
		j.tradeType(holder, l)
		j.collar(holder, l)
		wanted := asked.under(l)
		j.perTrade(holder, l, &wanted)
		if l.MaxDailyQuantity != nil || l.MaxDailyNotional != nil {
			before := used.under(l)
			j.perDay(holder, l, &before, &wanted)
		}
	}
}

// coverage refuses a product that no row of the account covers. The firm's rows only restrict.
func (j *judgement) coverage(account trade.Account, rows []Limit) {
	for i, p := range j.parts {
		product := p.Contract.Product
		named := slices.ContainsFunc(j.parts[:i], func(earlier part) bool { return earlier.Contract.Product == product })
		if !named && !slices.ContainsFunc(rows, func(l Limit) bool { return l.covers(product, p.Class) }) {
			j.reject(trade.NotPermitted, strings.TrimPrefix(p.Field+".product", "."), string(product), "no limit of %s covers %s", holderName(account), product)
		}
	}
}

func (j *judgement) tradeType(holder trade.Account, l *Limit) {
	if kind := cmp.Or(j.Trade.Type, trade.Block); len(l.Types) > 0 && !slices.Contains(l.Types, kind) {
		j.reject(trade.NotPermitted, "type", string(kind), "%s may not trade %s in %s, only %s", holderName(holder), kind, l.scope(), strings.Trim(fmt.Sprint(l.Types), "[]"))
	}
}

var sideWords = [2]string{"bought", "sold"}

func (j *judgement) perTrade(holder trade.Account, l *Limit, wanted *tally) {
	exceed := func(figure, unit string, actual, most fmt.Stringer, nearest string) {
		j.exceed(holder, l, figure, trade.Reason{Code: trade.TradeLimitExceeded, Field: "quantity", Actual: actual.String(), Bound: most.String(), Nearest: nearest,
			Message: fmt.Sprintf("%s %s is above the limit of %s for one trade of %s in %s", actual, unit, most, holderName(holder), l.scope())})
	}
	if actual, most := max(wanted.quantity[0], wanted.quantity[1]), l.MaxTradeQuantity; most != nil && actual > *most {
		exceed("max_trade_quantity", "contracts", actual, most, j.nearest(most.Decimal(), actual.Decimal()))
	}
	switch most := l.MaxTradeNotional; {
	case most == nil:
	case wanted.uncounted != "":
		j.uncounted(trade.TradeLimitExceeded, holder, l, "max_trade_notional", most, wanted.uncounted)
	case above(wanted.notional[0], *most) || above(wanted.notional[1], *most):
		actual := decimal.Max(wanted.notional[0], wanted.notional[1])
		exceed("max_trade_notional", string(l.Currency), actual, most, j.nearest(*most, actual))
	}
}

func above(amount, most decimal.Decimal) bool { return !amount.IsZero() && amount.GreaterThan(most) }

// perDay looks only at the sides that the trade adds to: an account that has bought its fill may still sell.
func (j *judgement) perDay(holder trade.Account, l *Limit, before, wanted *tally) {
	missing := cmp.Or(wanted.uncounted, before.uncounted)
	if l.MaxDailyNotional != nil && missing != "" {
		j.uncounted(trade.DailyLimitExceeded, holder, l, "max_daily_notional", l.MaxDailyNotional, missing)
	}
	for side, word := range sideWords {
		if wanted.quantity[side] == 0 {
			continue
		}
		if most := l.MaxDailyQuantity; most != nil && nearlyUsed(before.quantity[side]+wanted.quantity[side], *most) {
			j.daily(holder, l, "max_daily_quantity", "contracts", word, before.quantity[side].Decimal(), wanted.quantity[side].Decimal(), most.Decimal())
		}
		if most := l.MaxDailyNotional; most != nil && missing == "" && !plus(before.notional[side], wanted.notional[side]).LessThan(l.warnNotional) {
			j.daily(holder, l, "max_daily_notional", string(l.Currency), word, before.notional[side], wanted.notional[side], *most)
		}
	}
}

const warnPercent = 80

func nearlyUsed(total, most trade.Quantity) bool { return 100*total >= warnPercent*most }

// daily warns of a limit that is nearly used, or rejects.
func (j *judgement) daily(holder trade.Account, l *Limit, figure, unit, word string, before, wanted, most decimal.Decimal) {
	total := plus(before, wanted)
	r := trade.Reason{Field: "quantity", Actual: total.String(), Bound: most.String()}
	r.Message = "with this trade, " + holderName(holder) + " has " + word + " " + r.Actual + " " + unit + " in " + l.scope() + " today"
	if !total.GreaterThan(most) {
		r.Code, r.Message = trade.LimitNearlyUsed, r.Message+", of a limit of "+r.Bound
		j.warnings = append(j.warnings, r)
		return
	}
	left := decimal.Max(most.Sub(before), decimal.Zero)
	r.Code, r.Nearest = trade.DailyLimitExceeded, j.nearest(left, wanted)
	r.Message += ", above the limit of " + r.Bound + ", of which " + left.String() + " is left"
	j.exceed(holder, l, figure+", "+word, r)
}

func (j *judgement) uncounted(code trade.Code, holder trade.Account, l *Limit, figure string, most *decimal.Decimal, why string) {
	j.exceed(holder, l, figure+", uncounted", trade.Reason{Code: code, Field: "quantity", Bound: most.String(),
		Message: fmt.Sprintf("the notional cannot be held to %s of %s %s for %s in %s: %s", figure, most, l.Currency, holderName(holder), l.scope(), why)})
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
