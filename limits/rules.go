package limits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// stops applies the kill switch of the firm, and of every account of the trade.
func (j *judgement) stops() {
	j.stop(theFirm)
	for _, account := range j.accounts {
		j.stop(account)
	}
}

func (j *judgement) stop(holder trade.Account) {
	stop := j.tx.settings(holder).Stop
	if stop == nil {
		return
	}
	doneBefore := j.done && !j.Trade.At.IsZero() && j.Trade.At.Before(stop.Time.Truncate(time.Second))
	if doneBefore {
		return
	}
	j.reject(holder, trade.Reason{
		Code:    trade.AccountStopped,
		Field:   j.accountField(holder),
		Actual:  string(holder),
		Message: holderName(holder) + " is stopped since " + stop.Time.Format(time.RFC3339),
	})
}

func (j *judgement) selfCross() {
	for _, account := range j.accounts {
		if j.isOnSide(account, trade.Buy) && j.isOnSide(account, trade.Sell) {
			j.warn(account, trade.Reason{
				Code:    trade.SelfCross,
				Field:   j.accountField(account),
				Actual:  string(account),
				Message: holderName(account) + " is on both sides",
			})
		}
	}
}

func (j *judgement) isOnSide(account trade.Account, side trade.Side) bool {
	return slices.ContainsFunc(j.parties, func(p party) bool { return p.Account == account && p.Side == side })
}

// capacity keeps the day's counts within maxCount. A charge without a side counts twice.
func (j *judgement) capacity() {
	contracts := j.tx.contracts(j.day)
	for i := range j.charges {
		contracts += 2 * j.charges[i].Quantity
	}
	j.overflows = !j.countable || contracts > maxCount
}

func (j *judgement) limits() {
	for _, account := range j.accounts {
		own := j.tx.settings(account)
		if !own.SetUp {
			j.reject(account, trade.Reason{
				Code:    trade.UnknownAccount,
				Field:   j.accountField(account),
				Actual:  string(account),
				Message: holderName(account) + " has no limits set up",
			})
			continue
		}
		j.coverage(account, own)
		j.rowsOf(account, own)
	}
	j.rowsOf(theFirm, j.tx.settings(theFirm))

	switch {
	case len(j.parts) == 0:
		const message = "the verdict lacks the figures by which the trade is counted"
		if j.Verdict.Accepted() || j.Verdict.Doubtful {
			j.reject(theFirm, trade.Reason{Code: trade.NotPermitted, Field: "product", Message: message})
		}
	case j.overflows:
		j.reject(theFirm, trade.Reason{
			Code:    trade.TradeLimitExceeded,
			Field:   "quantity",
			Actual:  j.Trade.Quantity.String(),
			Message: "the trade has more contracts than a day can count",
		})
	}
}

// coverage refuses a product that no row of the account covers. The firm's rows only restrict.
func (j *judgement) coverage(account trade.Account, own *settings) {
	for i := range j.parts {
		p := &j.parts[i]
		product := p.Contract.Product
		j.rows = own.covering(j.rows[:0], p)
		sameProduct := func(earlier part) bool { return earlier.Contract.Product == product }
		if len(j.rows) > 0 || slices.ContainsFunc(j.parts[:i], sameProduct) {
			continue
		}
		j.reject(account, trade.Reason{
			Code:    trade.NotPermitted,
			Field:   p.field("product"),
			Actual:  string(product),
			Message: fmt.Sprintf("no limit of %s covers %s", holderName(account), product),
		})
	}
}

// rowsOf applies each row that covers a part of the trade, in the order in which they were set.
func (j *judgement) rowsOf(holder trade.Account, own *settings) {
	j.rows = j.rows[:0]
	for i := range j.parts {
		j.rows = own.covering(j.rows, &j.parts[i])
	}
	slices.Sort(j.rows)
	for _, row := range j.rows {
		l := &own.Limits[row]
		j.tradeType(holder, l)
		j.collar(holder, l)
		j.size(holder, l)
	}
}

func (j *judgement) tradeType(holder trade.Account, l *Limit) {
	kind := cmp.Or(j.Trade.Type, trade.Block)
	if len(l.Types) == 0 || slices.Contains(l.Types, kind) {
		return
	}
	permitted := strings.Trim(fmt.Sprint(l.Types), "[]")
	j.reject(holder, trade.Reason{
		Code:    trade.NotPermitted,
		Field:   "type",
		Actual:  string(kind),
		Message: fmt.Sprintf("%s may not trade %s in %s, only %s", holderName(holder), kind, l.scope(), permitted),
	})
}
