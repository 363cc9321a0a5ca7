package limits

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Override lifts the excess over limits, and the doubtful reasons, that its approver saw: for that very trade, once,
// on the day it was asked for.
type Override struct {
	// ID is the trade's.
	ID string `json:"id"`
	Approval
	Trade    *trade.Trade    `json:"trade"`
	Accounts []trade.Account `json:"accounts"`
	// Breaches follow the day's use while the override waits, and are fixed by its approval.
	// Lifts names the limit or rule behind each.
	Breaches []trade.Reason `json:"breaches"`
	Lifts    []string       `json:"lifts"`
	// Entry is where it was asked for.
	Entry Place `json:"entry,omitzero"`
}

// overrideKey is the day on which an override was asked for, and the trade's id.
type overrideKey struct {
	day trade.Date
	id  string
}

func (o *Override) key() overrideKey { return overrideKey{trade.DayOf(o.AskedAt), o.ID} }

// ErrNotOverridable says that something rejects a trade that no override can lift. The verdict says what.
var ErrNotOverridable = errors.New("only a collar, a trade limit, a daily limit or a doubtful reason can be overridden")

// AskOverride records a request to lift what rejects the trade now. Asking again while it waits changes nothing;
// asking again after its approval needs a new approval.
func (b *Book) AskOverride(c Call, r Request) (Override, error) {
	q := new(request)
	q.prepare(r, c.day())
	if _, message := q.unreservable(); message != "" {
		return Override{}, refuse(ErrInvalid, "%s", message)
	}
	if err := cmp.Or(c.mayTrade(q.parties), needReason(&c, "an override")); err != nil {
		return Override{}, err
	}
	var verdict trade.Verdict
	asked, err := citing(b, &c, r, func(tx *txn) (Override, error) {
		if tx.trades.get(q.Trade.ID) != nil {
			return Override{}, refuse(ErrConflict, "id %q is taken by a reservation", q.Trade.ID)
		}
		replaced, err := tx.mustReplace(&c, q)
		if err != nil {
			return Override{}, err
		}
		j := q.judge(tx, replaced, true, c.Now)
		verdict = j.verdict()
		return tx.askOverride(&c, j, verdict)
	})
	if errors.Is(err, ErrNotOverridable) {
		*r.Verdict = verdict
		c.hide(r.Verdict, q.accounts)
	}
	return c.visibleOverride(asked), err
}

func (tx *txn) askOverride(c *Call, j *judgement, verdict trade.Verdict) (Override, error) {
	id := j.Trade.ID
	o := Override{ID: id, Approval: askApproval(c), Trade: j.Trade, Accounts: j.accounts}
	o.Breaches, o.Lifts = j.liftable()

	earlier := *cmp.Or(tx.overrides.get(o.key()), new(Override))
	switch {
	case len(verdict.Reasons) > len(o.Lifts):
		return o, ErrNotOverridable
	case len(o.Lifts) == 0:
		return o, refuse(ErrConflict, "the trade breaks no limit, so it needs no override")
	case earlier.State != "" && !sameTrade(earlier.Trade, j.Trade):
		// What an approver has on the screen must be what is approved.
		return o, refuse(ErrConflict, "id %q has an override for another trade: use a new id", id)
	case earlier.State == Waiting && slices.Equal(doubtsOf(earlier.Breaches), doubtsOf(o.Breaches)):
		earlier.Breaches = o.Breaches
		earlier.Lifts = o.Lifts
		return earlier, nil
	case earlier.State == Waiting:
		// The first asker stays, and so cannot become the approver.
		o.AskedBy = earlier.AskedBy
	}
	entry := j.entry(OverrideAsked, verdict)
	entry.Override = new(o)
	tx.append(c, entry)
	o.Entry = entry.Place
	return o, nil
}

// current gives an override that waits the breaches as they stand now. Eurex's reasons stay as they were asked for.
func (tx *txn) current(c *Call, o Override) Override {
	if o.State != Waiting || o.Entry.Day == 0 {
		return o
	}
	asked := tx.entryAt(o.Entry)
	if asked == nil || asked.Verdict == nil {
		return o
	}
	verdict := *asked.Verdict
	verdict.Reasons = nil
	q := new(request)
	q.prepare(Request{Trade: o.Trade, Verdict: &verdict}, o.Entry.Day)
	verdict.Reasons = doubtsOf(o.Breaches)
	o.Breaches, o.Lifts = q.judge(tx, tx.booking(o.Trade.Replaces), true, c.Now).liftable()
	return o
}

// override returns today's for an id, as it stands now.
func (tx *txn) override(c *Call, id string) (Override, error) {
	o := tx.overrides.get(overrideKey{c.day(), id})
	switch {
	case o == nil:
		return Override{}, refuse(ErrNotFound, "no override was asked for today for the id %.130q", id)
	case !c.reaches(o.Trade):
		return Override{}, notCovered(c, id)
	}
	return tx.current(c, *o), nil
}

// ApproveOverride approves today's override for a trade id, which takes the risk role, a reason, and another key than
// the one that asked. seen is the Actual of each breach as it was shown: it refuses if they stand otherwise by now.
// A nil seen approves them as they stand.
func (b *Book) ApproveOverride(c Call, id string, seen []string) (Override, error) {
	return b.decideOverride(&c, id, Approved, OverrideApproved, func(o *Override) bool {
		actual := seq.Map(o.Breaches, func(r trade.Reason) string { return r.Actual })
		return seen == nil || slices.Equal(seen, actual)
	})
}

// DeclineOverride declines one, or withdraws an approval that is not used yet.
// With ifState it refuses one that is in another state.
func (b *Book) DeclineOverride(c Call, id string, ifState ApprovalState) (Override, error) {
	return b.decideOverride(&c, id, Declined, OverrideDeclined, func(o *Override) bool {
		return ifState == "" || o.State == ifState
	})
}

func (b *Book) decideOverride(
	c *Call, id string, state ApprovalState, kind Kind, asShown func(*Override) bool,
) (o Override, err error) {
	err = b.updateEverywhere(c, trading, func(tx *txn) (err error) {
		o, err = tx.override(c, id)
		if err != nil {
			return err
		}
		shown := asShown(&o)
		decided, err := o.decide(c, fmt.Sprintf("the override for %q", id), state)
		if !decided {
			return err
		}
		if !shown {
			return refuse(ErrConflict, "the override for %q has changed since it was shown: look at it again", id)
		}
		tx.append(c, &Entry{Kind: kind, ID: id, Accounts: o.Accounts, Trade: o.Trade, Override: new(o)})
		return nil
	})
	return c.visibleOverride(o), err
}

// Override looks up today's for a trade id.
func (b *Book) Override(c Call, id string) (Override, error) {
	o, err := read(b, func(tx *txn) (Override, error) { return tx.override(&c, id) })
	return c.visibleOverride(o), err
}

// Overrides lists today's that the caller may reach, oldest first.
func (b *Book) Overrides(c Call) ([]Override, error) {
	return read(b, func(tx *txn) ([]Override, error) {
		overrides := []Override{}
		for key, o := range tx.overrides.all() {
			if key.day == c.day() && c.reaches(o.Trade) {
				overrides = append(overrides, c.visibleOverride(tx.current(&c, *o)))
			}
		}
		slices.SortFunc(overrides, func(a, b Override) int {
			return cmp.Or(a.AskedAt.Compare(b.AskedAt), cmp.Compare(a.ID, b.ID))
		})
		return overrides, nil
	})
}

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
