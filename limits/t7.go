package limits

import (
	"cmp"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// T7Status is where a trade stands at T7. It is empty for one that was never sent.
type T7Status string

// The statuses of a trade at T7.
const (
	T7Sent     T7Status = "SENT"
	T7Pending  T7Status = "PENDING"
	T7Executed T7Status = "EXECUTED"
	T7Refused  T7Status = "REFUSED"
	T7Deleted  T7Status = "DELETED"
)

// T7 is what is known of a trade at T7.
type T7 struct {
	Status T7Status `json:"status"`
	// Error is T7's own words.
	Error string `json:"error,omitzero"`
	// Reference is the short id under which it was sent.
	Reference string `json:"reference,omitzero"`
	TESID     string `json:"tes_id,omitzero"`
	// Unknown is set while T7's answer is lost, Turned where T7 lists the strategy the other way round,
	// and Approval where another firm has entered the trade.
	Unknown  bool `json:"unknown,omitzero"`
	Turned   bool `json:"turned,omitzero"`
	Approval bool `json:"approval,omitzero"`
	// Sides are as they were sent, with their clearing fields.
	Sides  []trade.Party `json:"sides,omitempty"`
	SentAt time.Time     `json:"sent_at,omitzero"`
}

func (r *record) t7() *T7 { return cmp.Or(r.rare().T7, noT7) }

// isInT7 reports whether T7 may yet execute an open trade.
func (r *record) isInT7() bool {
	return r.State == trade.Reserved && (r.t7().Status == T7Sent || r.t7().Status == T7Pending)
}

// carriedTESID is the one that confirmed a trade, or the one under which it waits in T7.
func (r *record) carriedTESID() string {
	if r.isInT7() {
		return r.t7().TESID
	}
	return r.TESID
}

// maySettle says whether the caller may declare a trade done. While it is in T7, other terms would free its limit,
// and without T7's own id the link would lose it, or count it twice.
func maySettle(c *Call, booked *booking, tesID string, sameTerms bool) error {
	agrees := sameTerms && tesID != "" && tesKey(tesID) == tesKey(booked.t7().TESID)
	if !booked.isInT7() || agrees || c.corrects() {
		return nil
	}
	const message = "trade %q is in T7, whose execution confirms it; only risk may say otherwise, with a reason"
	return refuse(ErrConflict, message, booked.ID)
}

// SetT7 journals a trade's status at T7. With the call's IfVersion, only one of several who saw the same succeeds.
// From none to SENT takes an open trade that no stop binds. In the same commit, EXECUTED confirms the trade,
// and REFUSED or DELETED releases it. What it has already is not journalled again.
func (b *Book) SetT7(c Call, id string, to T7) (_ Reservation, err error) {
	to.Error = oneLine(to.Error)
	to.TESID, err = cleanTESID(to.TESID)
	if err != nil {
		return Reservation{}, err
	}
	return b.changeBooking(&c, id, func(tx *txn, booked *booking) error {
		before := booked.t7()
		if before.Status == "" && to.Status == T7Sent {
			if err := tx.maySend(booked); err != nil {
				return err
			}
		}
		if err := c.mustHave(booked.Version, "trade "+id); err != nil || before.canonical() == to.canonical() {
			return err
		}
		entry := Entry{Kind: T7Changed, TESID: booked.TESID}
		if to.Status != "" {
			entry.T7 = &to
		}
		tx.appendSequel(&c, booked, &entry)
		switch {
		case booked.State == trade.Released:
		case to.Status == T7Refused || to.Status == T7Deleted:
			tx.release(&c, booked, "", to.Error)
		case to.Status == T7Executed && booked.TESID == "":
			return tx.confirm(&c, booked, to.TESID, tx.stopsOf(booked))
		}
		return nil
	})
}

func (t T7) canonical() string {
	t.SentAt = t.SentAt.UTC()
	return jsonOf(t)
}

func (tx *txn) maySend(booked *booking) error {
	if booked.State != trade.Reserved {
		return refuse(ErrConflict, "trade %q is %s, and only a reserved one is entered", booked.ID, booked.State)
	}
	if stops := tx.stopsOf(booked); stops != nil {
		return refuse(ErrConflict, "%s", stops[0].Message)
	}
	return nil
}

// StopOn returns what would keep a trade from being sent to T7 now, and changes nothing.
func (b *Book) StopOn(c Call, id string) error {
	step := func(tx *txn, booked *booking) error { return cmp.Or(tx.admit(trading), tx.maySend(booked)) }
	_, err := read(b, showAfter(&c, id, step))
	return err
}
