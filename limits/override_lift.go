package limits

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// doubtsOf returns the reasons of Eurex's rules that an override can lift.
func doubtsOf(reasons []trade.Reason) []trade.Reason {
	return seq.Filter(reasons, func(r trade.Reason) bool { return r.Doubtful })
}

func ruleName(r *trade.Reason) string { return "Eurex, " + string(r.Code) + ", " + r.Field }

// liftable lists what an override could lift, with the name of the rule or limit behind each.
func (j *judgement) liftable() (reasons []trade.Reason, names []string) {
	reasons = []trade.Reason{}
	names = []string{}
	for _, r := range doubtsOf(j.Verdict.Reasons) {
		reasons = append(reasons, r)
		names = append(names, ruleName(&r))
	}
	for _, b := range j.breaches {
		if b.limit != "" && b.Code.Overridable() {
			reasons = append(reasons, b.Reason)
			names = append(names, b.limit)
		}
	}
	return reasons, names
}

// applyOverride turns what the trade's approved override lifts into warnings.
func (j *judgement) applyOverride() {
	if j.Trade.ID == "" || j.ended || len(j.breaches) == 0 && len(j.Verdict.Reasons) == 0 {
		return
	}
	o := j.tx.overrides.get(overrideKey{j.day, j.Trade.ID})
	if o != nil && o.State == Approved && sameTrade(o.Trade, j.Trade) && j.lift(o) {
		j.override = new(*o)
		j.override.State = Spent
	}
}

// lift reports whether the override lifted anything. An execution keeps Eurex's reasons, to be set against T7's answer.
func (j *judgement) lift(o *Override) bool {
	if o == nil {
		return false
	}
	warned := len(j.warnings)
	for _, r := range j.Verdict.Reasons {
		if r.Doubtful && !j.done && o.lifts(ruleName(&r), &r) {
			j.lifted = append(j.lifted, r)
			j.warnings = append(j.warnings, o.asWarning(r))
		}
	}
	j.breaches = slices.DeleteFunc(j.breaches, func(b breach) bool {
		lifted := b.limit != "" && o.lifts(b.limit, &b.Reason)
		if lifted {
			j.warnings = append(j.warnings, o.asWarning(b.Reason))
		}
		return lifted
	})
	return len(j.warnings) > warned
}

func (o *Override) asWarning(r trade.Reason) trade.Reason {
	r.Code = trade.Overridden
	r.Nearest = ""
	r.Doubtful = false
	r.PassesIf = ""
	r.Message = fmt.Sprintf("asked by %s and approved by %s: %s", o.AskedBy, o.DecidedBy, r.Message)
	return r
}

// lifts reports whether the approver saw this breach of the named limit, or a greater one.
func (o *Override) lifts(name string, now *trade.Reason) bool {
	for i := range min(len(o.Lifts), len(o.Breaches)) {
		if o.Lifts[i] == name && isNoWorse(now, &o.Breaches[i]) {
			return true
		}
	}
	return false
}

// isNoWorse holds a breach to the one that was approved: its excess has not grown, and its limit was not cut.
func isNoWorse(now, approved *trade.Reason) bool {
	bound, noBound := decimal.NewFromString(now.Bound)
	approvedBound, noApprovedBound := decimal.NewFromString(approved.Bound)
	actual, noActual := decimal.NewFromString(now.Actual)
	approvedActual, noApprovedActual := decimal.NewFromString(approved.Actual)
	isMaximum := now.Code == trade.TradeLimitExceeded || now.Code == trade.DailyLimitExceeded
	switch {
	case noBound != nil || noApprovedBound != nil:
		return now.Bound == approved.Bound && now.Actual == approved.Actual
	case isMaximum && bound.LessThan(approvedBound):
		return false
	case noActual != nil || noApprovedActual != nil:
		return now.Actual == approved.Actual
	}
	return !actual.Sub(bound).Abs().GreaterThan(approvedActual.Sub(approvedBound).Abs())
}
