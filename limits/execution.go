package limits

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// clockSlack is how far the clock that stamped an execution may be ahead of the gateway's.
const clockSlack = time.Minute

// Execute records a trade that T7 has taken, whatever the verdict. It counts on the day of its At, or else today,
// even beyond the limits or under a stop, and is then a breach. With the id of an open reservation it confirms that
// one at the terms really done. The same TES id and terms again change nothing.
func (b *Book) Execute(c Call, r Request) (Reservation, error) {
	done := *r.Trade
	r.Trade = &done
	var err error
	done.TESID, err = cleanTESID(done.TESID)
	if err != nil {
		return Reservation{}, err
	}
	q := new(request)
	q.done = true
	q.prepare(r, min(trade.DayOf(cmp.Or(done.At, c.Now)), c.day()))
	if err := cmp.Or(q.checkExecution(&c), c.mayTrade(q.parties)); err != nil {
		return Reservation{}, err
	}

	var shown Reservation
	err = b.citing(&c, r, func(tx *txn) error {
		booked, err := tx.execute(&c, q)
		if err == nil {
			shown = booked.show(&c)
		}
		return err
	})
	if err != nil {
		return Reservation{}, err
	}
	return shown, nil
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
	if load[Day](tx, tablesOf(q.day).dayKey()).Archived {
		return nil, refuse(ErrConflict, "at: %s is archived, so nothing can be added to it", q.day)
	}

	// The step may run again on other rows, so the id goes into a copy.
	t := *q.Trade
	switch {
	case earlier != nil:
		t.ID = earlier.entry.ID
	case t.ID == "":
		t.ID = tx.freeID("TES-" + t.TESID)
	}
	replaced, err := tx.replacedBy(c, q, earlier)
	if err != nil {
		return nil, err
	}
	return tx.record(c, q, &t, earlier, replaced)
}

// earlierOf finds the trade that an execution is about: by its id, or without one by its TES id and terms.
func (tx *txn) earlierOf(q *request) *booking {
	if q.Trade.ID != "" {
		return tx.booking(q.Trade.ID)
	}
	var found *booking
	for _, other := range tx.rivals(q.Trade.TESID, q.Trade) {
		if other.entry.hasTerms(q.Trade, q.figures) && (found == nil || other.State == trade.Confirmed) {
			found = other
		}
	}
	return found
}

// settle reports true where the execution needs no new count: it is a retry, or confirms a trade as it was reserved.
func (tx *txn) settle(c *Call, q *request, earlier *booking) (bool, error) {
	id := earlier.entry.ID
	if !c.reaches(earlier.entry.Trade) {
		return false, notCovered(c, id)
	}
	sameTerms := earlier.entry.hasTerms(q.Trade, q.figures)
	mayCorrect := c.Risk && strings.TrimSpace(c.Reason) != ""
	switch {
	case earlier.State == trade.Reserved:
		sameDay := q.Trade.At.IsZero() || q.day == earlier.Entry.Day
		j := q.begin(tx)
		j.stops()
		if sameTerms && sameDay && len(j.breaches) == 0 {
			return true, tx.confirm(c, earlier, q.Trade.TESID)
		}
	case earlier.State == trade.Released:
		// A late retry must not bring back a trade that risk has taken out.
		if earlier.TESID == q.Trade.TESID && !mayCorrect {
			const message = "trade %q was confirmed and then released, so only risk may record it again, with a reason"
			return false, refuse(ErrConflict, message, id)
		}
	case sameTerms:
		return true, tx.confirm(c, earlier, q.Trade.TESID)
	case earlier.TESID != "" && earlier.TESID != q.Trade.TESID:
		return false, confirmedOtherwise(earlier)
	case !mayCorrect:
		const message = "trade %q is confirmed at other terms, which only risk may correct, with a reason"
		return false, refuse(ErrConflict, message, id)
	}
	return false, nil
}

// replacedBy returns the trade that an execution names in replaces.
func (tx *txn) replacedBy(c *Call, q *request, earlier *booking) (*booking, error) {
	id := q.Trade.Replaces
	switch {
	case earlier != nil && id == earlier.entry.Trade.Replaces:
		// The reservation has released it already.
		return nil, nil
	case earlier != nil && id != "":
		const message = "replaces: id %q is taken, so the trade cannot replace another"
		return nil, refuse(ErrConflict, message, earlier.entry.ID)
	}
	replaced, conflict, err := tx.replaceable(c, q)
	if conflict != "" {
		return nil, refuse(ErrConflict, "replaces: id %q %s", id, conflict)
	}
	return replaced, err
}

func (tx *txn) freeID(stem string) string {
	id := stem
	for n := 2; tx.has(tradeKey(id)); n++ {
		id = stem + "-" + strconv.Itoa(n)
	}
	return id
}

// record counts t in the place of earlier or replaced, of which at most one is set.
func (tx *txn) record(c *Call, q *request, t *trade.Trade, earlier, replaced *booking) (*booking, error) {
	superseded := cmp.Or(earlier, replaced)
	if superseded != nil && superseded.State == trade.Released {
		superseded = nil
	}
	j := q.judge(tx, superseded, tx.limitsSetUp(), cmp.Or(t.At, c.Now))
	if j.overflows {
		return nil, refuse(ErrInvalid, "the trade has more contracts than a day can count")
	}
	unspent := j.applyOverride()
	override := unspent
	if unspent == nil && earlier != nil && superseded != nil && j.lift(earlier.entry.Override) {
		override = earlier.entry.Override
	}
	entry := j.executedEntry(c, t)
	entry.Override = override
	if err := tx.mayClaim(c, t.TESID, entry, t.Replaces); err != nil {
		return nil, err
	}

	if unspent != nil {
		entry.Override = tx.spend(q.day, *unspent)
	}
	switch {
	case replaced != nil:
		tx.release(c, replaced, standing{ReplacedBy: t.ID})
	case superseded != nil:
		tx.giveBack(superseded.entry)
	}
	booked := cmp.Or(earlier, new(booking))
	entry.Of = booked.Entry
	tx.appendOn(q.day, c, entry)
	tx.move(c, booked, standing{State: trade.Confirmed, TESID: t.TESID}, entry)
	tx.take(c, q, t.ID)
	if entry.Breach {
		tx.put(breaches.on(q.day).key(t.ID), tx.encode(entry.Place))
	}
	return booked, nil
}

func (j *judgement) executedEntry(c *Call, t *trade.Trade) *Entry {
	verdict := j.verdict()
	verdict.ID = t.ID
	verdict.State = trade.Confirmed

	entry := j.tx.book.entryFor(Executed, j.request, verdict)
	entry.Place.Day = j.day
	entry.ID = t.ID
	entry.Trade = t
	entry.TESID = t.TESID
	entry.Charges = journalled(j.charges)
	entry.Due = j.due(cmp.Or(t.At, c.Now))
	entry.Breach = len(j.breaches) > 0
	return entry
}
