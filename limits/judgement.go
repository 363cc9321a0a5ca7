package limits

import (
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// judgement holds one trade to the limits of its accounts and of the firm. It changes nothing.
type judgement struct {
	*request
	tx *txn
	// superseded is the trade that this one takes the place of, if any.
	superseded    *booking
	limitsChecked bool
	// overflows is set for a trade that the day has no room to count.
	overflows bool
	// settled is the answer where the trade's id alone decides it, and resent is set if it has that answer already.
	settled *trade.Verdict
	resent  bool
	// override is the approved one that has lifted something.
	override *Override

	breaches []breach
	warnings []trade.Reason
	// lifted are the doubtful reasons of Eurex's rules that an override has lifted.
	lifted []trade.Reason
	// rows is scratch for the rows that cover the trade.
	rows []int
}

// breach is a reason, and for one that may be overridden the name of the limit that it breaks.
type breach struct {
	trade.Reason
	limit string
}

// begin empties the request's judgement, and keeps its memory.
func (q *request) begin(tx *txn) *judgement {
	j := &q.judgement
	*j = judgement{request: q, tx: tx, breaches: j.breaches[:0], warnings: j.warnings[:0], rows: j.rows}
	return j
}

// decide is the order of the firm's rules for a new trade, whether it is checked or reserved.
// refused says why the caller may not replace the trade that it names.
func (tx *txn) decide(c *Call, q *request, limits bool) (j *judgement, refused error) {
	if earlier := tx.booking(q.Trade.ID); earlier != nil {
		return tx.again(c, q, earlier), nil
	}
	replaced, conflict, refused := tx.replaceable(c, q)
	if conflict != "" {
		return q.begin(tx).conflict("replaces", q.Trade.Replaces, conflict), nil
	}
	j = q.judge(tx, replaced, limits, c.Now)
	j.applyOverride()
	return j, refused
}

// judge applies the stops, and with limits set the rest. A released trade has nothing left to supersede.
func (q *request) judge(tx *txn, superseded *booking, limits bool, now time.Time) *judgement {
	j := q.begin(tx)
	if q.ended {
		return j
	}
	if superseded != nil && superseded.State != trade.Released {
		j.superseded = superseded
	}
	j.limitsChecked = limits
	j.stops()
	j.capacity()
	j.duplicate(now)
	if limits {
		j.limits()
		j.vega()
	}
	return j
}

func reason(code trade.Code, field, actual, format string, args ...any) trade.Reason {
	return trade.Reason{Code: code, Field: field, Actual: actual, Message: fmt.Sprintf(format, args...)}
}

// reject notes a breach that no override can lift.
func (j *judgement) reject(holder trade.Account, r trade.Reason) {
	r.Account = holder
	j.breaches = append(j.breaches, breach{Reason: r})
}

// exceed notes a breach of one figure of a row, which an override can lift.
func (j *judgement) exceed(holder trade.Account, l *Limit, figure string, r trade.Reason) {
	r.Account = holder
	j.breaches = append(j.breaches, breach{r, holderName(holder) + ", " + l.scope() + ", " + figure})
}

func (j *judgement) warn(holder trade.Account, r trade.Reason) {
	r.Account = holder
	j.warnings = append(j.warnings, r)
}

// addTo adds the judgement to Eurex's verdict.
func (j *judgement) addTo(v *trade.Verdict) {
	if j.settled != nil {
		// The figures and the explanation stay, since they are the caller's memory.
		j.settled.Figures = v.Figures
		j.settled.Explanation = v.Explanation
		*v = *j.settled
		return
	}
	if len(j.lifted) > 0 {
		v.Withdraw(func(r trade.Reason) bool { return slices.Contains(j.lifted, r) })
	}
	v.LimitsChecked = j.limitsChecked
	for i := range j.breaches {
		v.Reject(j.breaches[i].Reason)
	}
	for i := range j.warnings {
		// A trade that will not count cannot count twice.
		if j.warnings[i].Code != trade.PossibleDuplicate || v.Accepted() || j.done {
			v.Warn(j.warnings[i])
		}
	}
	v.RejectOn(j.tx.book.options.RejectOn)
}

// verdict is addTo on a copy, which leaves the request's own as it is.
func (j *judgement) verdict() trade.Verdict {
	if j.settled != nil {
		return *j.settled
	}
	v := ownLists(*j.Verdict)
	v.Figures = j.figures
	j.addTo(&v)
	return v
}

// ownLists returns a verdict whose reasons and warnings can be changed.
func ownLists(v trade.Verdict) trade.Verdict {
	v.Reasons = append([]trade.Reason{}, v.Reasons...)
	v.Warnings = append([]trade.Reason{}, v.Warnings...)
	return v
}

func holderName(holder trade.Account) string {
	if holder == theFirm {
		return "the firm"
	}
	return "account " + string(holder)
}
