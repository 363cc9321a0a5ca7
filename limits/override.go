package limits

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// OverrideState is where an override stands.
type OverrideState string

// The states of an override.
const (
	Waiting  OverrideState = "WAITING"
	Approved OverrideState = "APPROVED"
	Declined OverrideState = "DECLINED"
	Spent    OverrideState = "USED"
)

// Override lifts the excess over limits, and the doubtful reasons, that its approver saw: for that very trade, once,
// on the day it was asked for.
type Override struct {
	// ID is the trade's.
	ID       string          `json:"id"`
	State    OverrideState   `json:"state"`
	Trade    *trade.Trade    `json:"trade"`
	Accounts []trade.Account `json:"accounts"`
	// Breaches follow the day's use while the override waits, and are fixed by its approval.
	// Lifts names the limit or rule behind each.
	Breaches []trade.Reason `json:"breaches"`
	Lifts    []string       `json:"lifts"`
	// Entry is where it was asked for.
	Entry Place `json:"entry,omitzero"`

	Reason         string    `json:"reason"`
	AskedBy        string    `json:"asked_by"`
	AskedAt        time.Time `json:"asked_at"`
	DecidedBy      string    `json:"decided_by,omitzero"`
	DecidedAt      time.Time `json:"decided_at,omitzero"`
	DecisionReason string    `json:"decision_reason,omitzero"`
}

// ErrNotOverridable says that something rejects a trade that no override can lift. The verdict says what.
var ErrNotOverridable = errors.New("only a collar, a trade limit, a daily limit or a doubtful reason can be overridden")

// AskOverride records a request to lift what rejects the trade now. Asking again while it waits changes nothing;
// asking again after its approval needs a new approval.
func (b *Book) AskOverride(c Call, r Request) (Override, error) {
	q := new(request)
	q.prepare(r, c.day())
	if malformed, found := q.unreservable(); found {
		return Override{}, refuse(ErrInvalid, "%s", malformed.Message)
	}
	if err := cmp.Or(c.mayTrade(q.parties), needReason(&c, "an override")); err != nil {
		return Override{}, err
	}
	var asked Override
	var verdict trade.Verdict
	err := b.citing(&c, r, func(tx *txn) error {
		j, err := tx.judgeForOverride(&c, q)
		if err != nil {
			return err
		}
		verdict = j.verdict()
		asked, err = tx.askOverride(&c, j, verdict)
		return err
	})
	if errors.Is(err, ErrNotOverridable) {
		*r.Verdict = c.visibleVerdict(verdict, q.accounts)
	}
	if err != nil {
		return Override{}, err
	}
	return c.visibleOverride(asked), nil
}

func (tx *txn) judgeForOverride(c *Call, q *request) (*judgement, error) {
	if tx.has(tradeKey(q.Trade.ID)) {
		return nil, refuse(ErrConflict, "id %q is taken by a reservation", q.Trade.ID)
	}
	replaced, conflict, err := tx.replaceable(c, q)
	if conflict != "" {
		return nil, refuse(ErrConflict, "replaces: id %q %s", q.Trade.Replaces, conflict)
	}
	if err != nil {
		return nil, err
	}
	return q.judge(tx, replaced, true, c.Now), nil
}

func (tx *txn) askOverride(c *Call, j *judgement, verdict trade.Verdict) (Override, error) {
	id := j.Trade.ID
	o := Override{ID: id, State: Waiting, Trade: j.Trade, Accounts: j.accounts}
	o.Reason = c.Reason
	o.AskedBy = c.By
	o.AskedAt = c.Now.In(trade.Frankfurt())
	o.Breaches, o.Lifts = j.liftable()

	key := tablesOf(j.day).overrideKey(id)
	earlier := *load[Override](tx, key)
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
	entry := tx.book.entryFor(OverrideAsked, j.request, verdict)
	entry.Override = new(o)
	o.Entry = tx.append(c, entry)
	tx.put(key, tx.encode(o))
	return o, nil
}

// current gives an override that waits the breaches as they stand now. Eurex's reasons stay as they were asked for.
func (tx *txn) current(c *Call, o Override) Override {
	if o.State != Waiting || o.Entry.Day == 0 {
		return o
	}
	asked := load[Entry](tx, entryKey(o.Entry))
	if asked.Verdict == nil {
		tx.fail(errors.New("journal entry " + o.Entry.String() + ", which asked for an override, is missing"))
		return o
	}
	verdict := *asked.Verdict
	verdict.Reasons = nil
	q := new(request)
	q.prepare(Request{Trade: o.Trade, Verdict: &verdict}, o.Entry.Day)
	verdict.Reasons = doubtsOf(o.Breaches)

	replaced := tx.booking(o.Trade.Replaces)
	if replaced != nil && replaced.State == trade.Released {
		replaced = nil
	}
	o.Breaches, o.Lifts = q.judge(tx, replaced, true, c.Now).liftable()
	return o
}

// DecideOverride approves today's override for a trade id, which takes the risk role, a reason, and another key than
// the one that asked. Or it declines one, which also withdraws an approval that is not used yet.
func (b *Book) DecideOverride(c Call, id string, approve bool) (Override, error) {
	if approve {
		return b.ApproveOverride(c, id, nil)
	}
	return b.decide(&c, id, Declined, OverrideDeclined, nil)
}

// ApproveOverride is DecideOverride for an approver who says what she saw: the Actual of each breach.
// It refuses if they stand otherwise by now. A nil seen approves them as they stand.
func (b *Book) ApproveOverride(c Call, id string, seen []string) (Override, error) {
	return b.decide(&c, id, Approved, OverrideApproved, seen)
}

func (b *Book) decide(c *Call, id string, state OverrideState, kind Kind, seen []string) (Override, error) {
	key := tablesOf(c.day()).overrideKey(id)
	var o Override
	err := b.update(c, trading, func(tx *txn) error {
		o = tx.current(c, *load[Override](tx, key))
		err := o.mayBecome(c, id, state)
		if err != nil || o.State == state {
			return err
		}
		if seen != nil && !slices.EqualFunc(o.Breaches, seen, hasActual) {
			return refuse(ErrConflict, "the breaches of %q have changed since they were shown: look at them again", id)
		}
		o.State = state
		o.DecidedBy = c.By
		o.DecidedAt = c.Now.In(trade.Frankfurt())
		o.DecisionReason = c.Reason
		tx.put(key, tx.encode(o))
		tx.append(c, &Entry{Kind: kind, ID: id, Accounts: o.Accounts, Trade: o.Trade, Override: new(o)})
		return nil
	})
	if err != nil {
		return Override{}, err
	}
	return c.visibleOverride(o), nil
}

func hasActual(r trade.Reason, actual string) bool { return r.Actual == actual }

func (o *Override) reachableBy(c *Call, id string) error {
	switch {
	case o.State == "":
		return refuse(ErrNotFound, "no override was asked for today for the id %.130q", id)
	case !c.reaches(o.Trade):
		return notCovered(c, id)
	}
	return nil
}

func (o *Override) mayBecome(c *Call, id string, state OverrideState) error {
	if err := o.reachableBy(c, id); err != nil {
		return err
	}
	switch {
	case o.State == Spent || o.State == Declined && state == Approved:
		return refuse(ErrConflict, "the override for %q is %s", id, strings.ToLower(string(o.State)))
	case state == Declined:
		return nil
	case !c.Risk:
		return refuse(ErrForbidden, "only the risk role may approve an override")
	case c.By == o.AskedBy:
		return refuse(ErrForbidden, "key %s asked for this override, so another key must approve it", c.By)
	}
	return needReason(c, "an approval")
}

// Override looks up today's for a trade id.
func (b *Book) Override(c Call, id string) (Override, error) {
	tx := b.read()
	o := tx.current(&c, *load[Override](tx, tablesOf(c.day()).overrideKey(id)))
	if err := tx.or(o.reachableBy(&c, id)); err != nil {
		return Override{}, err
	}
	return c.visibleOverride(o), nil
}

// Overrides lists today's that the caller may reach, oldest first.
func (b *Book) Overrides(c Call) ([]Override, error) {
	tx := b.read()
	tables := tablesOf(c.day())
	overrides := []Override{}
	for _, id := range tx.names(tables.overrides) {
		o := load[Override](tx, tables.overrideKey(id))
		if o.Trade != nil && c.reaches(o.Trade) {
			overrides = append(overrides, c.visibleOverride(tx.current(&c, *o)))
		}
	}
	slices.SortStableFunc(overrides, func(a, b Override) int { return a.AskedAt.Compare(b.AskedAt) })
	return overrides, tx.err
}

// spend marks an override as used.
func (tx *txn) spend(day trade.Date, o Override) *Override {
	o.State = Spent
	tx.put(tablesOf(day).overrideKey(o.ID), tx.encode(o))
	return &o
}

func needReason(c *Call, what string) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse(ErrInvalid, "%s needs a reason", what)
	}
	return nil
}
