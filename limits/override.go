package limits

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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
