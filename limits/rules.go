package limits

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// stops applies the kill switch of the firm, and of every account of the trade.
func (j *judgement) stops() {
	for _, r := range j.tx.stopsOn(j.Trade, j.accounts, j.doneAt) {
		j.reject(r.Account, r)
	}
}

// stopsOn returns a reason for each kill switch that binds a trade. One that was done before a stop is not bound by it.
func (tx *txn) stopsOn(t *trade.Trade, accounts []trade.Account, doneAt time.Time) (reasons []trade.Reason) {
	for _, holder := range withFirm(accounts) {
		stop := tx.stopOf(holder)
		if stop == nil || !doneAt.IsZero() && doneAt.Before(stop.since().Truncate(time.Second)) {
			continue
		}
		reasons = append(reasons, trade.Reason{
			Code: trade.AccountStopped, Field: accountField(t, holder), Actual: string(holder), Account: holder,
			Message: holderName(holder) + " is stopped since " + stop.since().Format("15:04 on 2 Jan 2006"),
		})
	}
	return reasons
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
			const message = "account %s has no limits set up"
			field := accountField(j.Trade, account)
			j.reject(account, reason(trade.UnknownAccount, field, string(account), message, account))
		} else if !own.hasAll {
			j.coverage(account, own)
		}
		j.rowsOf(account, own)
	}
	j.rowsOf(theFirm, j.tx.settings(theFirm))

	switch {
	case len(j.parts) == 0 && (j.Verdict.Accepted() || j.Verdict.Doubtful):
		const message = "the verdict lacks the figures by which the trade is counted"
		j.reject(theFirm, reason(trade.NotPermitted, "product", "", message))
	case len(j.parts) > 0 && j.overflows:
		j.reject(theFirm, reason(trade.TradeLimitExceeded, "quantity", j.Trade.Quantity.String(), tooManyContracts))
	}
}

const tooManyContracts = "the trade has more contracts than a day can count"

// coverage refuses a product that no row of the account covers. The firm's rows only restrict.
func (j *judgement) coverage(account trade.Account, own *settings) {
	for i := range j.parts {
		p := &j.parts[i]
		product := p.Contract.Product
		j.rows = own.covering(j.rows[:0], product, p.Class)
		sameProduct := func(earlier part) bool { return earlier.Contract.Product == product }
		if len(j.rows) == 0 && !slices.ContainsFunc(j.parts[:i], sameProduct) {
			const message = "no limit of account %s covers %s"
			field := p.field("product")
			j.reject(account, reason(trade.NotPermitted, field, string(product), message, account, product))
		}
	}
}

// covering returns the rows that cover a part of the trade, in the order in which they were set.
func (j *judgement) covering(own *settings) []int {
	j.rows = j.rows[:0]
	for i := range j.parts {
		j.rows = own.covering(j.rows, j.parts[i].Contract.Product, j.parts[i].Class)
	}
	slices.Sort(j.rows)
	return j.rows
}

func (j *judgement) rowsOf(holder trade.Account, own *settings) {
	for _, row := range j.covering(own) {
		l := &own.Limits[row]
		j.tradeType(holder, l)
		j.collar(holder, l)
		j.size(holder, l)
	}
}

func (j *judgement) tradeType(holder trade.Account, l *Limit) {
	kind := cmp.Or(j.Trade.Type, trade.Block)
	if len(l.Types) > 0 && !slices.Contains(l.Types, kind) {
		const message = "%s may not trade %s in %s, only %s"
		who := holderName(holder)
		permitted := seq.Join(" ", l.Types...)
		r := reason(trade.NotPermitted, "type", string(kind), message, who, kind, l.scopeInWords(), permitted)
		j.reject(holder, r)
	}
}
