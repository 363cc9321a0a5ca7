package limits

import (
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
	if field, message := q.unreservable(); message != "" {
		*r.Verdict = q.refusal(trade.Reason{Code: trade.Malformed, Field: field, Message: message})
		return b.RecordUnreadFor(c, r.Verdict, q.accounts)
	}
	if err := c.mayTrade(q.parties); err != nil {
		return err
	}
	answer, err := citing(b, &c, r, func(tx *txn) (trade.Verdict, error) { return tx.reserve(&c, q) })
	if err == nil {
		*r.Verdict = answer
		c.hide(r.Verdict, q.accounts)
	} else if isOutage(err) {
		rejectUnchecked(r.Verdict, err)
	}
	return err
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

// unreservable has no message for a trade that may be reserved.
func (q *request) unreservable() (field, message string) {
	t := q.Trade
	switch badID := checkText("id", t.ID, maxName); {
	case t.ID == "":
		return "id", "a reservation needs an id"
	case len(q.accounts) == 0:
		return "account", "a reservation needs an account"
	case !t.At.IsZero():
		return "at", "a reservation is judged now, and takes no at"
	case t.TESID != "":
		return "tes_id", "a trade with a tes_id is done: record it as an execution"
	case !fitsJSON(t.AgreedAt):
		return "agreed_at", "agreed_at is after the year 9999"
	case badID != nil:
		return "id", badID.Error()
	}
	return "", ""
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
		tx.append(c, j.entry(Rejected, verdict))
		return verdict, nil
	case j.resent:
		return verdict, nil
	case j.superseded != nil:
		tx.release(c, j.superseded, q.Trade.ID, "")
	}
	verdict.State = trade.Reserved
	tx.append(c, j.countingEntry(Reserved, verdict, c.Now))
	return verdict, nil
}

// entry begins that of a trade that was judged.
func (j *judgement) entry(kind Kind, verdict trade.Verdict) *Entry {
	verdict.Tags = slices.Clone(verdict.Tags)
	return &Entry{
		Kind: kind, ID: j.Trade.ID, Accounts: j.accounts, Refdata: j.Verdict.Refdata, Trade: j.Trade,
		Verdict: &verdict, Fed: j.Fed, RejectOn: j.tx.book.options.RejectOn,
	}
}

// countingEntry is entry for a trade that counts from a moment on.
// Its time runs from the agreement, as Eurex's does, where the trade says when that was.
func (j *judgement) countingEntry(kind Kind, verdict trade.Verdict, from time.Time) *Entry {
	if agreed := j.Trade.AgreedAt; !agreed.IsZero() && agreed.Before(from) {
		from = agreed
	}
	e := j.entry(kind, verdict)
	e.Charges = j.charges
	e.Due = from.Add(j.Allowance).In(trade.Frankfurt())
	e.Override = j.override
	return e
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
	for _, stop := range tx.stopsOf(earlier) {
		j.settled.Reject(stop)
	}
	for _, r := range q.Verdict.Reasons {
		// Only a check has a time of its own, and it asks about that time.
		if !q.Trade.At.IsZero() && (r.Code == trade.OutsideWindow || r.Code == trade.MarketClosed) {
			j.settled.Reject(r)
		}
	}
	if first.Place.Day < q.day {
		const message = "this is the answer that id %s got on %s; " +
			"it uses none of today's limit, so a new trade needs a new id"
		j.settled.Warn(reason(trade.EarlierDay, "id", id, message, id, first.Place.Day))
		j.settled.RejectOn(tx.book.options.RejectOn)
	}
	return j
}

// refusal is the verdict on a trade that is refused before any rule runs.
func (q *request) refusal(r trade.Reason) trade.Verdict {
	v := trade.Verdict{ID: q.Trade.ID, Refdata: q.Verdict.Refdata, Warnings: []trade.Reason{}, Tags: q.Verdict.Tags}
	v.Reject(r)
	return v
}

// conflict settles the judgement with the rejection of an id.
func (j *judgement) conflict(field, id, what string) *judgement {
	j.settled = new(j.refusal(idConflict(field, id, what)))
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

// mustReplace is replaceable where a conflict is an error, and no verdict.
func (tx *txn) mustReplace(c *Call, q *request) (*booking, error) {
	replaced, conflict, err := tx.replaceable(c, q)
	if conflict != "" {
		return nil, refuse(ErrConflict, "replaces: id %q %s", q.Trade.Replaces, conflict)
	}
	return replaced, err
}
