package limits

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Request is a trade, what Eurex's rules say of it, and what the limits need of the reference data.
// An entry keeps the trade's strings and the verdict's lists, which must not change afterwards.
type Request struct {
	Trade *trade.Trade
	// Verdict has Figures. The limits' reasons and warnings are added to it.
	Verdict *trade.Verdict
	// VegaLimit is Eurex Clearing's limit for variance futures, in euros.
	VegaLimit trade.Figure
	// Allowance is Eurex's time for entry and approval together, after which an open reservation is overdue.
	Allowance time.Duration
	// Fed is valid JSON for the entry: what the market feed had said of the contracts.
	Fed json.RawMessage
	// WriteRefdata writes the version that the verdict cites. It is called only if the store does not hold that yet.
	WriteRefdata func(io.Writer) error
	// Describe says what is known of a contract where the verdict has no figures, so that the trade can be counted
	// if it is done all the same. It may be nil.
	Describe func(trade.Contract) trade.Figures
	// IfState, if set, refuses to replace a trade that is in another state.
	IfState trade.State
}

// request adds what can be worked out before the store is asked.
type request struct {
	Request
	// done is set for an execution, which counts whatever the verdict.
	done bool
	// doneAt is when, if that is known from more than a broker's word. Only this time can lie before a stop.
	doneAt time.Time

	day      trade.Date
	parties  []trade.Party
	accounts []trade.Account
	// ended is set where Eurex's rules are certain that there is nothing to trade.
	ended   bool
	figures []trade.Figures
	// parts is empty unless there are figures for all of them.
	parts     []part
	charges   []Charge
	countable bool

	judgement judgement
}

// prepare reuses the request's memory.
func (q *request) prepare(r Request, day trade.Date) {
	q.Request = r
	q.day = day
	q.parties = partiesOf(q.parties[:0], r.Trade)
	q.accounts = q.accounts[:0]
	for i := range q.parties {
		if account := q.parties[i].Account; !slices.Contains(q.accounts, account) {
			q.accounts = append(q.accounts, account)
		}
	}
	q.parts = q.parts[:0]
	q.charges = q.charges[:0]
	q.countable = false
	q.figures = r.Verdict.Figures

	stoppedShort := len(r.Verdict.Reasons) > 0 && r.Verdict.Reasons[0].Code.EndsCheck()
	q.ended = stoppedShort && !q.done && (!r.Verdict.Doubtful || r.Describe == nil)
	if q.ended {
		return
	}
	q.parts = partsOf(q.parts, r.Trade)
	if len(q.figures) == 0 && r.Describe != nil {
		// These stand in for the figures of a check that ended early.
		q.figures = seq.Map(q.parts, func(p part) trade.Figures {
			figures := r.Describe(*p.sent)
			figures.Field = p.at
			return figures
		})
	}
	q.parts = withFigures(q.parts, q.figures)
	q.countable = q.count()
}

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

// partiesOf appends the sides of a trade that name an account.
func partiesOf(parties []trade.Party, t *trade.Trade) []trade.Party {
	listed := false
	for _, side := range t.Sides {
		if side.Account != "" {
			parties = append(parties, side)
			listed = listed || side.Account == t.Account
		}
	}
	if t.Account != "" && !listed {
		parties = append(parties, trade.Party{Side: t.Side, Quantity: t.Quantity, Account: t.Account})
	}
	return parties
}

// accountField is the path of the field that names an account, or for the firm any.
func accountField(t *trade.Trade, holder trade.Account) string {
	for i, side := range t.Sides {
		if side.Account != "" && (side.Account == holder || holder == theFirm) {
			return "sides[" + strconv.Itoa(i) + "].account"
		}
	}
	if t.Account == "" {
		return ""
	}
	return "account"
}

// withFirm puts the firm before accounts.
func withFirm(accounts []trade.Account) []trade.Account {
	return append(make([]trade.Account, 1, 8), accounts...)
}
