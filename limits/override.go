package limits

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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

var noOverride = new(Override)

// override returns today's for an id, or one without a state.
func (tx *txn) override(c *Call, id string) Override {
	return *cmp.Or(tx.overrides.get(overrideKey{c.day(), id}), noOverride)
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
		*r.Verdict = verdict
		c.hide(r.Verdict, q.accounts)
	}
	if err != nil {
		return Override{}, err
	}
	return c.visibleOverride(asked), nil
}

func (tx *txn) judgeForOverride(c *Call, q *request) (*judgement, error) {
	if tx.trades.get(q.Trade.ID) != nil {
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
	o := Override{ID: id, Approval: askApproval(c), Trade: j.Trade, Accounts: j.accounts}
	o.Breaches, o.Lifts = j.liftable()

	earlier := tx.override(c, id)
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

	replaced := tx.booking(o.Trade.Replaces)
	if replaced != nil && replaced.State == trade.Released {
		replaced = nil
	}
	o.Breaches, o.Lifts = q.judge(tx, replaced, true, c.Now).liftable()
	return o
}

// ApproveOverride approves today's override for a trade id, which takes the risk role, a reason, and another key than
// the one that asked. seen is the Actual of each breach as it was shown: it refuses if they stand otherwise by now.
// A nil seen approves them as they stand.
func (b *Book) ApproveOverride(c Call, id string, seen []string) (Override, error) {
	return b.decideOverride(&c, id, Approved, OverrideApproved, func(o *Override) bool {
		return seen == nil || slices.EqualFunc(o.Breaches, seen, hasActual)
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
) (Override, error) {
	var o Override
	err := b.updateEverywhere(c, trading, func(tx *txn) error {
		o = tx.current(c, tx.override(c, id))
		if err := o.reachableBy(c, id); err != nil {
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

// Override looks up today's for a trade id.
func (b *Book) Override(c Call, id string) (o Override, err error) {
	err = b.read(func(tx *txn) error {
		o = tx.current(&c, tx.override(&c, id))
		return o.reachableBy(&c, id)
	})
	if err != nil {
		return Override{}, err
	}
	return c.visibleOverride(o), nil
}

// Overrides lists today's that the caller may reach, oldest first.
func (b *Book) Overrides(c Call) ([]Override, error) {
	overrides := []Override{}
	err := b.read(func(tx *txn) error {
		for key, o := range tx.overrides.rows {
			if key.day == c.day() && c.reaches(o.Trade) {
				overrides = append(overrides, *o)
			}
		}
		for i, o := range overrides {
			overrides[i] = c.visibleOverride(tx.current(&c, o))
		}
		return nil
	})
	slices.SortFunc(overrides, func(a, b Override) int {
		return cmp.Or(a.AskedAt.Compare(b.AskedAt), cmp.Compare(a.ID, b.ID))
	})
	return overrides, err
}
