package limits

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Reserve judges a trade and, if it passes, takes its part of the limits of all its accounts and of the firm.
// The verdict becomes the answer, which is journalled either way. The same id and trade again get the first verdict.
// If the store is unavailable, the verdict says so as well as the error.
func (b *Book) Reserve(c Call, r Request) error {
	r.Trade = cloneTrade(*r.Trade)
	q := new(request)
	q.prepare(r, c.day())
	if malformed, found := q.unreservable(); found {
		*r.Verdict = q.bareVerdict()
		r.Verdict.Reject(malformed)
		return b.RecordUnreadFor(c, r.Verdict, q.accounts)
	}
	if err := c.mayTrade(q.parties); err != nil {
		return err
	}
	var answer trade.Verdict
	err := b.citing(&c, r, func(tx *txn) (err error) {
		answer, err = tx.reserve(&c, q)
		return err
	})
	_, refused := errors.AsType[*refusal](err)
	if err == nil {
		*r.Verdict = answer
		c.hide(r.Verdict, q.accounts)
	} else if !refused {
		rejectUnchecked(r.Verdict, err)
	}
	return err
}

// cloneTrade lets the caller read her next trade into the same memory.
func cloneTrade(t trade.Trade) *trade.Trade {
	t.Sides, t.Legs, t.Tags = slices.Clone(t.Sides), slices.Clone(t.Legs), slices.Clone(t.Tags)
	t.Hedge, t.Shares, t.Option = copyOf(t.Hedge), copyOf(t.Shares), copyOf(t.Option)
	t.Reference, t.Market = copyOf(t.Reference), copyOf(t.Market)
	if t.Option != nil {
		t.Option.Legs = slices.Clone(t.Option.Legs)
	}
	return &t
}

func copyOf[T any](value *T) *T {
	if value == nil {
		return nil
	}
	return new(*value)
}

// RecordUnreadFor journals the rejection of a request that held no trade fit to be judged.
// accounts are those that could be made out, so that a search for them finds it.
func (b *Book) RecordUnreadFor(c Call, v *trade.Verdict, accounts []trade.Account) error {
	var known []trade.Account
	for _, account := range accounts {
		fit := account != theFirm && checkText("account", string(account), maxName) == nil
		if fit && c.mayName(account) && !slices.Contains(known, account) {
			known = append(known, account)
		}
	}
	return b.update(&c, trading, func(tx *txn) error {
		tx.append(&c, &Entry{Kind: Rejected, ID: v.ID, Accounts: known, Verdict: v})
		return nil
	})
}

func (q *request) unreservable() (trade.Reason, bool) {
	malformed := func(field, message string) (trade.Reason, bool) {
		return trade.Reason{Code: trade.Malformed, Field: field, Message: message}, true
	}
	t := q.Trade
	badID := checkText("id", t.ID, maxName)
	switch {
	case t.ID == "":
		return malformed("id", "a reservation needs an id")
	case len(q.accounts) == 0:
		return malformed("account", "a reservation needs an account")
	case !t.At.IsZero():
		return malformed("at", "a reservation is judged now, and takes no at")
	case t.TESID != "":
		return malformed("tes_id", "a trade with a tes_id is done: record it as an execution")
	case !fitsJSON(t.AgreedAt):
		return malformed("agreed_at", "agreed_at is after the year 9999")
	case badID != nil:
		return malformed("id", badID.Error())
	}
	return trade.Reason{}, false
}

func fitsJSON(t time.Time) bool { return max(t.Year(), t.UTC().Year()) <= 9999 }

func (tx *txn) reserve(c *Call, q *request) (trade.Verdict, error) {
	j, refused := tx.decide(c, q, true)
	if refused != nil {
		return trade.Verdict{}, refused
	}
	verdict := j.verdict()
	switch {
	case !verdict.Accepted():
		tx.append(c, tx.book.entryFor(Rejected, q, verdict))
		return verdict, nil
	case j.resent:
		return verdict, nil
	case j.superseded != nil:
		tx.release(c, j.superseded, q.Trade.ID, "")
	}
	verdict.State = trade.Reserved
	entry := tx.book.entryFor(Reserved, q, verdict)
	entry.Charges = journalled(q.charges)
	entry.Due = q.due(c.Now)
	entry.Override = j.override
	tx.append(c, entry)
	return verdict, nil
}

// due counts from the agreement, as Eurex does, where the trade says when that was.
func (q *request) due(now time.Time) time.Time {
	agreed := q.Trade.AgreedAt
	if agreed.IsZero() || agreed.After(now) {
		agreed = now
	}
	return agreed.Add(q.Allowance).In(trade.Frankfurt())
}

// entryFor begins the entry of a trade that was judged.
func (b *Book) entryFor(kind Kind, q *request, verdict trade.Verdict) *Entry {
	verdict.Tags = slices.Clone(verdict.Tags)
	return &Entry{
		Kind:     kind,
		ID:       q.Trade.ID,
		Accounts: q.accounts,
		Refdata:  q.Verdict.Refdata,
		Trade:    q.Trade,
		Verdict:  &verdict,
		Fed:      q.Fed,
		RejectOn: b.options.RejectOn,
	}
}

// midnightGrace is how long a request that was made on one day may be sent again on the next.
const midnightGrace = 15 * time.Minute

const wasReleased = "was released, and its limit is gone"

// again answers a trade whose id is taken: with the first verdict if it is sent again, else with a conflict.
// A stop binds it all the same, since its sender may not have entered it yet.
func (tx *txn) again(c *Call, q *request, earlier *booking) *judgement {
	j := q.begin(tx)
	id := q.Trade.ID
	first := earlier.terms
	ofEarlierDay := first.Place.Day < q.day
	switch {
	case earlier.State == trade.Released && c.reaches(first.Trade):
		j.conflict("id", id, wasReleased).settled.State = trade.Released
		return j
	case !sameTrade(first.Trade, q.Trade):
		return j.conflict("id", id, "belongs to another trade")
	case !first.Verdict.Accepted():
		return j.conflict("id", id, "belongs to a trade that is recorded as done")
	case first.hasLapsed(q.day, c.Now):
		return j.conflict("id", id, "belongs to a trade of "+first.Place.Day.String()+", so a new trade needs a new id")
	}
	j.resent = true
	j.settled = new(ownLists(*first.Verdict))
	j.settled.State = earlier.State
	for _, stop := range tx.stopsOn(q.parties, time.Time{}) {
		j.settled.Reject(stop)
	}
	for _, r := range q.Verdict.Reasons {
		// Only a check has a time of its own, and it asks about that time.
		if !q.Trade.At.IsZero() && (r.Code == trade.OutsideWindow || r.Code == trade.MarketClosed) {
			j.settled.Reject(r)
		}
	}
	if ofEarlierDay {
		const message = "this is the answer that id %s got on %s; " +
			"it uses none of today's limit, so a new trade needs a new id"
		j.settled.Warn(trade.Reason{
			Code:    trade.EarlierDay,
			Field:   "id",
			Actual:  id,
			Message: fmt.Sprintf(message, id, first.Place.Day),
		})
		j.settled.RejectOn(tx.book.options.RejectOn)
	}
	return j
}

// bareVerdict is for a trade that is refused before any rule runs.
func (q *request) bareVerdict() trade.Verdict {
	return trade.Verdict{ID: q.Trade.ID, Refdata: q.Verdict.Refdata, Warnings: []trade.Reason{}, Tags: q.Verdict.Tags}
}

// conflict settles the judgement with the rejection of an id.
func (j *judgement) conflict(field, id, what string) *judgement {
	j.settled = new(j.bareVerdict())
	j.settled.Reject(idConflict(field, id, what))
	return j
}

func idConflict(field, id, what string) trade.Reason {
	return trade.Reason{Code: trade.IDConflict, Field: field, Actual: id, Message: "id " + id + " " + what}
}

// replaceable returns the trade that a request amends, or why its id will not do.
func (tx *txn) replaceable(c *Call, q *request) (replaced *booking, conflict string, err error) {
	id := q.Trade.Replaces
	if id == "" {
		return nil, "", nil
	}
	replaced = tx.booking(id)
	switch {
	case replaced == nil:
		return nil, "names no reservation", nil
	case !c.reaches(replaced.terms.Trade):
		return nil, "", notCovered(c, id)
	case replaced.State == trade.Released:
		return nil, "was released already", nil
	}
	return replaced, "", mayUndo(c, replaced, q.IfState)
}
