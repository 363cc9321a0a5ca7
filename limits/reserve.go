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
		*r.Verdict = c.visibleVerdict(answer, q.accounts)
	} else if !refused {
		rejectUnchecked(r.Verdict, err)
	}
	return err
}

// RecordUnread journals the rejection of a request that held no trade fit to be judged.
func (b *Book) RecordUnread(c Call, v *trade.Verdict) error { return b.RecordUnreadFor(c, v, nil) }

// RecordUnreadFor is RecordUnread where the request's accounts could be made out, so that a search for them finds it.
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
	id := q.Trade.ID
	earlier := tx.booking(id)
	if earlier != nil {
		verdict, retry := tx.again(c, q, earlier)
		if retry {
			return verdict, nil
		}
		return tx.reject(c, q, verdict), nil
	}
	replaced, conflict, err := tx.replaceable(c, q)
	if err != nil {
		return trade.Verdict{}, err
	}
	if conflict != "" {
		return tx.reject(c, q, q.conflict("replaces", q.Trade.Replaces, conflict)), nil
	}

	j := q.judge(tx, replaced, true, c.Now)
	override := j.applyOverride()
	verdict := j.verdict()
	if !verdict.Accepted() {
		return tx.reject(c, q, verdict), nil
	}

	if replaced != nil {
		tx.release(c, replaced, standing{ReplacedBy: id})
	}
	verdict.State = trade.Reserved
	entry := tx.book.entryFor(Reserved, q, verdict)
	entry.Charges = journalled(q.charges)
	entry.Due = q.due(c.Now)
	if override != nil {
		entry.Override = tx.spend(q.day, *override)
	}
	place := tx.append(c, entry)
	tx.putStanding(id, standing{Entry: place, State: trade.Reserved})
	tx.setOpen(place, q.accounts, true)
	tx.take(c, q, id)
	return verdict, nil
}

func (tx *txn) reject(c *Call, q *request, verdict trade.Verdict) trade.Verdict {
	tx.append(c, tx.book.entryFor(Rejected, q, verdict))
	return verdict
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

// again answers a trade whose id is taken: with the first verdict if it is a retry, else with a conflict.
func (tx *txn) again(c *Call, q *request, earlier *booking) (verdict trade.Verdict, retry bool) {
	id := q.Trade.ID
	first := earlier.entry
	switch {
	case earlier.State == trade.Released && c.reaches(first.Trade):
		verdict = q.conflict("id", id, "was released, and its limit is gone")
		verdict.State = trade.Released
		return verdict, false
	case !sameTrade(first.Trade, q.Trade):
		return q.conflict("id", id, "belongs to another trade"), false
	case !first.Verdict.Accepted():
		return q.conflict("id", id, "belongs to a trade that is recorded as done"), false
	}
	verdict = ownLists(*first.Verdict)
	verdict.State = earlier.State
	if first.Place.Day < q.day {
		const message = "this is the answer that id %s got on %s; " +
			"it uses none of today's limit, so a new trade needs a new id"
		verdict.Warn(trade.Reason{
			Code:    trade.EarlierDay,
			Field:   "id",
			Actual:  id,
			Message: fmt.Sprintf(message, id, first.Place.Day),
		})
		verdict.RejectOn(tx.book.options.RejectOn)
	}
	return verdict, true
}

// bareVerdict is for a trade that is refused before any rule runs.
func (q *request) bareVerdict() trade.Verdict {
	return trade.Verdict{ID: q.Trade.ID, Refdata: q.Verdict.Refdata, Warnings: []trade.Reason{}, Tags: q.Verdict.Tags}
}

func (q *request) conflict(field, id, what string) trade.Verdict {
	verdict := q.bareVerdict()
	verdict.Reject(trade.Reason{Code: trade.IDConflict, Field: field, Actual: id, Message: "id " + id + " " + what})
	return verdict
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
	case !c.reaches(replaced.entry.Trade):
		return nil, "", notCovered(c, id)
	case replaced.State == trade.Released:
		return nil, "was released already", nil
	}
	return replaced, "", mayUndo(c, replaced, q.IfState)
}

var errNotKept = errors.New("the version of the reference data is not in the store")

// citing makes a change whose entry cites the verdict's reference data, which it keeps first if need be.
// Only the calls that cite the missing version wait for that.
func (b *Book) citing(c *Call, r Request, apply func(*txn) error) error {
	version := r.Verdict.Refdata
	guarded := func(tx *txn) error {
		if version != "" && load[keptVersion](tx, versionKey(version)).SHA256 == "" {
			return errNotKept
		}
		return apply(tx)
	}
	err := b.update(c, trading, guarded)
	if !errors.Is(err, errNotKept) {
		return err
	}
	if err := b.keep(c, version, r.WriteRefdata); err != nil {
		return err
	}
	return b.update(c, trading, guarded)
}
