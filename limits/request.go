package limits

import (
	"encoding/json"
	"io"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Request is a trade, what Eurex's rules say of it, and what the limits need of the reference data.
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

	day      trade.Date
	parties  []party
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
	q.accounts = accountsOf(q.accounts[:0], q.parties)
	q.parts = q.parts[:0]
	q.charges = q.charges[:0]
	q.countable = false
	q.figures = r.Verdict.Figures

	stoppedShort := len(r.Verdict.Reasons) > 0 && r.Verdict.Reasons[0].Code.EndsCheck()
	q.ended = stoppedShort && !q.done && (!r.Verdict.Doubtful || r.Describe == nil)
	if q.ended {
		return
	}
	if len(q.figures) == 0 && r.Describe != nil {
		q.figures = describe(r.Trade, r.Describe)
	}
	q.parts = partsOf(q.parts, r.Trade, q.figures)
	q.countable = q.count()
}

// look adds to the verdict what a reservation would, and changes nothing. After an error of the store it adds nothing.
// While no limits are set up it applies only the stops.
func (tx *txn) look(c *Call, q *request) error {
	if err := c.mayTrade(q.parties); err != nil {
		q.Verdict.Reject(trade.Reason{Code: trade.NotPermitted, Field: "account", Message: err.Error()})
		return err
	}
	if len(q.accounts) == 0 {
		return nil
	}
	earlier := tx.booking(q.Trade.ID)
	if earlier != nil {
		return tx.lookAgain(c, q, earlier)
	}
	replaced, conflict, refused := tx.replaceable(c, q)
	j := q.judge(tx, replaced, tx.limitsSetUp(), c.Now)
	j.applyOverride()
	switch {
	case tx.err != nil:
		return tx.err
	case conflict != "":
		q.answer(q.conflict("replaces", q.Trade.Replaces, conflict))
		return nil
	case refused != nil && !c.Risk:
		// Risk lacks only a reason, which a check does not take.
		j.reject(theFirm, trade.Reason{Code: trade.NotPermitted, Field: "replaces", Message: refused.Error()})
	}
	j.addTo(q.Verdict)
	if !c.covers(q.accounts...) {
		*q.Verdict = c.visibleVerdict(*q.Verdict, q.accounts)
	}
	return nil
}

// lookAgain answers a check whose id is taken as a reservation would, except that a stop binds every check.
func (tx *txn) lookAgain(c *Call, q *request, earlier *booking) error {
	verdict, retry := tx.again(c, q, earlier)
	if retry {
		j := q.begin(tx)
		j.stops()
		for _, b := range j.breaches {
			verdict.Reject(b.Reason)
		}
	}
	if tx.err == nil {
		q.answer(c.visibleVerdict(verdict, q.accounts))
	}
	return tx.err
}

// answer replaces a check's verdict. The figures and the explanation stay, since they are the caller's memory.
func (q *request) answer(v trade.Verdict) {
	v.Figures = q.Verdict.Figures
	v.Explanation = q.Verdict.Explanation
	*q.Verdict = v
}
