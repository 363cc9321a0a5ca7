package limits

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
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

// Override lifts the limits that one trade was seen to break: for that very trade, once, on the day it was asked for.
type Override struct {
	// ID is the trade's.
	ID       string          `json:"id"`
	State    OverrideState   `json:"state"`
	Trade    *trade.Trade    `json:"trade"`
	Accounts []trade.Account `json:"accounts"`
	// Breaches are what the approver sees, and Lifts names the limit behind each.
	Breaches []trade.Reason `json:"breaches"`
	Lifts    []string       `json:"lifts"`

	Reason         string    `json:"reason"`
	AskedBy        string    `json:"asked_by"`
	AskedAt        time.Time `json:"asked_at"`
	DecidedBy      string    `json:"decided_by,omitzero"`
	DecidedAt      time.Time `json:"decided_at,omitzero"`
	DecisionReason string    `json:"decision_reason,omitzero"`
}

// ErrNotOverridable says that more than a collar, trade limit or daily limit rejects a trade. The verdict says what.
var ErrNotOverridable = errors.New("only a collar, a trade limit or a daily limit can be overridden")

func needReason(c *Call, what string) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse(ErrInvalid, "%s needs a reason", what)
	}
	return nil
}

// AskOverride records a request to lift the limits that the trade breaks now. Asking again for the same changes nothing.
func (b *Book) AskOverride(c Call, r Request) (o Override, err error) {
	q := prepare(r, c.day())
	if malformed, found := q.unreservable(); found {
		return o, refuse(ErrInvalid, "%s", malformed.Message)
	}
	if err := cmp.Or(c.mustCover(q.accounts...), needReason(&c, "an override")); err != nil {
		return o, err
	}
	var v trade.Verdict
	err = b.citing(&c, r, append(q.keys(), tradeKey(r.Trade.ID)), func(x *txn) (err error) {
		o, v, err = x.askOverride(&c, q)
		return err
	})
	if errors.Is(err, ErrNotOverridable) {
		*r.Verdict = v
	}
	return o, err
}

func (x *txn) askOverride(c *Call, q *request) (o Override, v trade.Verdict, err error) {
	id := q.Trade.ID
	if x.has(tradeKey(id)) {
		return o, v, refuse(ErrConflict, "id %q is taken by a reservation", id)
	}
	replaced, conflict, err := x.replaceable(c, q.Trade.Replaces)
	if conflict != "" {
		err = refuse(ErrConflict, "replaces: id %q %s", q.Trade.Replaces, conflict)
	}
	if err != nil {
		return o, v, err
	}
	j := q.judge(x, replaced, true)
	v = j.verdict(true)
	o = Override{ID: id, State: Waiting, Trade: q.Trade, Accounts: q.accounts, Reason: c.Reason, AskedBy: c.By, AskedAt: c.Now.In(trade.Frankfurt())}
	for _, b := range j.breaches {
		if b.limit != "" {
			o.Breaches, o.Lifts = append(o.Breaches, b.Reason), append(o.Lifts, b.limit)
		}
	}
	key := tablesOf(q.day).overrideKey(id)
	earlier := load[Override](x, key)
	live := earlier.State == Waiting || earlier.State == Approved
	switch {
	case len(v.Reasons) > len(o.Lifts):
		return o, v, ErrNotOverridable
	case len(o.Lifts) == 0:
		return o, v, refuse(ErrConflict, "the trade breaks no limit, so it needs no override")
	case live && sameTrade(earlier.Trade, q.Trade) && slices.Equal(earlier.Lifts, o.Lifts):
		return *earlier, v, nil
	// What an approver has on the screen must be what is approved, so an id is never asked for with two trades.
	case earlier.State != "" && (earlier.State == Waiting || !sameTrade(earlier.Trade, q.Trade)):
		return o, v, refuse(ErrConflict, "id %q has an override for another trade or other limits: use a new id", id)
	}
	x.put(key, x.encode(o))
	entry := x.book.entryFor(q, &v)
	entry.Kind, entry.Override = OverrideAsked, &o
	x.append(c, entry)
	return o, v, nil
}

// DecideOverride approves today's override for a trade id, which takes the risk role, a reason, and another key than
// the one that asked. Or it declines one, which also withdraws an approval that is not used yet.
func (b *Book) DecideOverride(c Call, id string, approve bool) (o Override, err error) {
	key := tablesOf(c.day()).overrideKey(id)
	kind, state := OverrideDeclined, Declined
	if approve {
		kind, state = OverrideApproved, Approved
	}
	err = b.change(&c, []store.Key{key}, func(x *txn) error {
		o = *load[Override](x, key)
		if err := o.mayBecome(&c, id, state); err != nil || o.State == state {
			return err
		}
		o.State, o.DecidedBy, o.DecidedAt, o.DecisionReason = state, c.By, c.Now.In(trade.Frankfurt()), c.Reason
		x.put(key, x.encode(o))
		x.append(&c, &Entry{Kind: kind, ID: id, Accounts: o.Accounts, Trade: o.Trade, Override: &o})
		return nil
	})
	if err != nil {
		return Override{}, err
	}
	return o, nil
}

func (o *Override) mayBecome(c *Call, id string, state OverrideState) error {
	switch {
	case o.State == "":
		return refuse(ErrNotFound, "no override was asked for today for the id %.130q", id)
	case !c.covers(o.Accounts...):
		return notCovered(c, id)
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

// Overrides lists today's that the caller may reach, oldest first.
func (b *Book) Overrides(c Call) ([]Override, error) {
	rows, err := b.store.Table(tablesOf(c.day()).overrides)
	if err != nil {
		return nil, err
	}
	overrides := []Override{}
	for id, text := range rows {
		var o Override
		if err := json.Unmarshal(text, &o); err != nil {
			return nil, fmt.Errorf("the override for %q is damaged: %w", id, err)
		}
		if c.covers(o.Accounts...) {
			overrides = append(overrides, o)
		}
	}
	slices.SortFunc(overrides, func(a, b Override) int {
		if order := a.AskedAt.Compare(b.AskedAt); order != 0 {
			return order
		}
		return strings.Compare(a.ID, b.ID)
	})
	return overrides, nil
}

// applyOverride turns the breaches that an approved override lifts into warnings, and returns it if there were any.
func (j *judgement) applyOverride() (applied *Override) {
	if len(j.breaches) == 0 || j.Trade.ID == "" {
		return nil
	}
	o := load[Override](j.x, tablesOf(j.day).overrideKey(j.Trade.ID))
	if o.State != Approved || !sameTrade(o.Trade, j.Trade) {
		return nil
	}
	j.breaches = slices.DeleteFunc(j.breaches, func(b breach) bool {
		if !slices.Contains(o.Lifts, b.limit) {
			return false
		}
		b.Code, b.Nearest = trade.Overridden, ""
		b.Message = fmt.Sprintf("asked by %s and approved by %s: %s", o.AskedBy, o.DecidedBy, b.Message)
		j.warnings, applied = append(j.warnings, b.Reason), o
		return true
	})
	return applied
}

func (x *txn) useOverride(day trade.Date, id string) *Override {
	key := tablesOf(day).overrideKey(id)
	o := *load[Override](x, key)
	o.State = Spent
	x.put(key, x.encode(o))
	return &o
}
