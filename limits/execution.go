package limits

import (
	"cmp"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/trade"
)

const (
	// clockSlack is how far the clock that stamped an execution may be ahead of the gateway's.
	clockSlack = time.Minute
	// oldestExecution, in days, is beyond any late reconciliation. An earlier date is a slip.
	oldestExecution = 90
)

// Execute records a trade that T7 has taken, whatever the verdict. It counts on the day of its At, or else today,
// even beyond the limits or under a stop, and is then a breach. With the id of an open reservation it confirms that
// one at the terms really done. The same TES id and terms again change nothing.
func (b *Book) Execute(c Call, r Request) (Reservation, error) {
	q, err := r.execution(&c)
	if err != nil {
		return Reservation{}, err
	}
	return citing(b, &c, r, func(tx *txn) (Reservation, error) {
		booked, err := tx.execute(&c, q)
		if err != nil {
			return Reservation{}, err
		}
		return tx.show(&c, booked), nil
	})
}

// CheckExecution returns those refusals of Execute that do not depend on what is in the book.
func (r Request) CheckExecution(c Call) error {
	_, err := r.execution(&c)
	return err
}

func (r Request) execution(c *Call) (q *request, err error) {
	r.Trade = cloneTrade(*r.Trade)
	r.Trade.TESID, err = cleanTESID(r.Trade.TESID)
	q = &request{done: true}
	if c.corrects() {
		q.doneAt = r.Trade.At
	}
	q.prepare(r, min(trade.DayOf(cmp.Or(r.Trade.At, c.Now)), c.day()))
	return q, cmp.Or(err, q.checkExecution(c), c.mayTrade(q.parties))
}

func (q *request) checkExecution(c *Call) error {
	t := q.Trade
	switch {
	case q.Verdict.Has(trade.Malformed):
		return refuse(ErrInvalid, "%s", q.Verdict.Reasons[0].Message)
	case t.TESID == "":
		return refuse(ErrInvalid, "an execution needs a tes_id")
	case len(q.accounts) == 0:
		return refuse(ErrInvalid, "an execution needs an account")
	case t.At.After(c.Now.Add(clockSlack)):
		return refuse(ErrInvalid, "at %s is in the future", t.At.Format(time.RFC3339))
	case q.day < c.day()-oldestExecution:
		return refuse(ErrInvalid, "at %s is over %d days ago", q.day, oldestExecution)
	case !fitsJSON(t.AgreedAt):
		return refuse(ErrInvalid, "agreed_at is after the year 9999")
	case len(q.parts) == 0 || !q.countable:
		return refuse(ErrInvalid, "the trade's contracts cannot be counted")
	}
	return checkText("id", t.ID, maxName)
}

func (tx *txn) execute(c *Call, q *request) (*booking, error) {
	earlier := tx.earlierOf(q)
	if earlier != nil {
		settled, err := tx.settle(c, q, earlier)
		if settled || err != nil {
			return earlier, err
		}
	}
	if tx.day(q.day).Archived {
		return nil, refuse(ErrConflict, "at: %s is archived, so nothing can be added to it", q.day)
	}
	replaced, err := tx.replacedBy(c, q, earlier)
	if err != nil {
		return nil, err
	}
	if err := q.mayCountOnItsDay(c, cmp.Or(earlier, replaced)); err != nil {
		return nil, err
	}
	return tx.record(c, q, earlier, replaced)
}

// mayCountOnItsDay keeps a broker from freeing today's limit by dating a trade otherwise.
// before is the trade that it takes the place of, if any.
func (q *request) mayCountOnItsDay(c *Call, before *booking) error {
	at := q.Trade.At
	switch {
	case at.IsZero() || c.Now.Sub(at) <= midnightGrace || c.corrects():
		return nil
	case before != nil && before.Entry.Day == q.day:
		return nil
	case q.day == c.day() && (before == nil || before.State == trade.Released):
		return nil
	case c.Risk:
		return refuse(ErrInvalid, "at: counting a trade on another day, %s, needs a reason", q.day)
	}
	return refuse(ErrForbidden, "at: only risk may count a trade on another day, %s, and with a reason", q.day)
}

// earlierOf finds the trade that an execution is about: by its id, or without one by its TES id and terms.
func (tx *txn) earlierOf(q *request) *booking {
	if q.Trade.ID != "" {
		return tx.booking(q.Trade.ID)
	}
	var found *booking
	for _, other := range tx.rivals(q.Trade.TESID, q.Trade, productOf(q.charges)) {
		if other.terms.hasTerms(q.Trade, q.figures) && (found == nil || other.State == trade.Confirmed) {
			found = other
		}
	}
	return found
}

// settle reports true where the execution needs no new count: it is a retry, or confirms a trade as it was reserved.
func (tx *txn) settle(c *Call, q *request, earlier *booking) (bool, error) {
	id := earlier.ID
	if !c.reaches(earlier.terms.Trade) {
		return false, notCovered(c, id)
	}
	sameTerms := earlier.terms.hasTerms(q.Trade, q.figures)
	if err := maySettle(c, earlier, q.Trade.TESID, sameTerms); err != nil {
		return false, err
	}
	sameTESID := tesKey(earlier.TESID) == tesKey(q.Trade.TESID)
	switch {
	case earlier.State == trade.Reserved:
		sameDay := q.Trade.At.IsZero() || q.day == earlier.Entry.Day
		if sameTerms && sameDay && tx.stopsOn(q.Trade, q.accounts, q.doneAt) == nil {
			return true, tx.confirm(c, earlier, q.Trade.TESID, nil)
		}
	case earlier.State == trade.Released:
		// A late retry must not bring back a trade that risk has taken out.
		if sameTESID && !c.corrects() {
			const message = "trade %q was confirmed and then released, so only risk may record it again, with a reason"
			return false, refuse(ErrConflict, message, id)
		}
	case sameTerms:
		return true, tx.confirm(c, earlier, q.Trade.TESID, nil)
	case earlier.TESID != "" && !sameTESID:
		return false, confirmedOtherwise(earlier)
	case !c.corrects():
		const message = "trade %q is confirmed at other terms, which only risk may correct, with a reason"
		return false, refuse(ErrConflict, message, id)
	}
	return false, nil
}

// replacedBy returns the trade that an execution names in replaces.
func (tx *txn) replacedBy(c *Call, q *request, earlier *booking) (*booking, error) {
	id := q.Trade.Replaces
	switch {
	case earlier != nil && id == earlier.terms.Trade.Replaces:
		// The reservation has released it already.
		return nil, nil
	case earlier != nil && id != "":
		const message = "replaces: id %q is taken, so the trade cannot replace another"
		return nil, refuse(ErrConflict, message, earlier.ID)
	}
	return tx.mustReplace(c, q)
}

// idOf returns the id under which an execution counts.
func (tx *txn) idOf(t *trade.Trade, earlier *booking) string {
	if earlier != nil {
		return earlier.ID
	}
	id := cmp.Or(t.ID, "TES-"+t.TESID)
	for n := 2; tx.trades.get(id) != nil; n++ {
		id = "TES-" + t.TESID + "-" + strconv.Itoa(n)
	}
	return id
}

// record counts an execution in the place of earlier or replaced, of which at most one is set.
func (tx *txn) record(c *Call, q *request, earlier, replaced *booking) (*booking, error) {
	// The step may run again on other rows, so the id goes into a copy.
	t := *q.Trade
	t.ID = tx.idOf(&t, earlier)
	at := cmp.Or(t.At, c.Now)
	j := q.judge(tx, cmp.Or(earlier, replaced), tx.limitsSetUp(), at)
	if j.overflows {
		return nil, refuse(ErrInvalid, tooManyContracts)
	}
	j.applyOverride()
	supersedesOwn := earlier != nil && j.superseded != nil
	if j.override == nil && supersedesOwn && j.lift(earlier.terms.Override) {
		j.override = earlier.terms.Override
	}
	e := j.countingEntry(Executed, j.verdict(), at)
	e.Verdict.ID = t.ID
	e.Verdict.State = trade.Confirmed
	e.ID = t.ID
	e.Trade = &t
	e.TESID = t.TESID
	e.Place.Day = q.day
	e.Breach = len(j.breaches) > 0
	if err := tx.mayClaim(c, t.TESID, e, t.Replaces); err != nil {
		return nil, err
	}
	if earlier != nil {
		e.Of = earlier.Entry
	}
	if supersedesOwn {
		e.Returns = earlier.terms.Charges
	}
	if replaced != nil {
		tx.release(c, replaced, t.ID, "")
	}
	tx.appendOn(q.day, c, e)
	return &booking{tx.trades.get(t.ID), e}, tx.err
}
