package limits

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// Reservation is a reserved or executed trade with its verdict, whose State is as it now stands.
type Reservation struct {
	trade.Verdict
	Trade    *trade.Trade    `json:"trade"`
	Accounts []trade.Account `json:"accounts"`
	Entry    Place           `json:"entry"`
	// Version changes with every change of the trade.
	Version    int64     `json:"version"`
	ReservedAt time.Time `json:"reserved_at"`
	ReservedBy string    `json:"reserved_by"`
	// Due is when Eurex's time for entry and approval ends. Overdue is set after it, while the trade is open.
	Due     time.Time `json:"due"`
	Overdue bool      `json:"overdue"`
	// Override is the one that let the trade pass.
	Override *Override `json:"override,omitzero"`
	// Breach marks a trade that was done beyond a limit or under a stop.
	Breach bool `json:"breach,omitzero"`
	// T7 is set once the trade was sent to T7, or heard of from there.
	T7 *T7 `json:"t7,omitzero"`

	TESID      string `json:"tes_id,omitzero"`
	ReplacedBy string `json:"replaced_by,omitzero"`
	T7Error    string `json:"t7_error,omitzero"`
	// ChangedAt, ChangedBy and Reason are those of the confirmation or the release.
	ChangedAt time.Time `json:"changed_at,omitzero"`
	ChangedBy string    `json:"changed_by,omitzero"`
	Reason    string    `json:"reason,omitzero"`
}

// booking is a trade that holds an id: what has become of it, and the entry with its terms.
type booking struct {
	*record
	terms *Entry
}

// booking returns nil for an id that is free.
func (tx *txn) booking(id string) *booking {
	r := tx.trades.get(id)
	if r == nil {
		return nil
	}
	terms := tx.entryAt(r.Entry)
	if terms == nil {
		return nil
	}
	return &booking{r, terms}
}

// warm reads the terms of trades ahead of a change, so that the commit does not wait for them.
func (b *Book) warm(ids ...string) {
	_, _ = peek(b, func(tx *txn) ([]*booking, error) { return seq.Map(ids, tx.booking), nil })
}

// showAfter applies a step to a trade that the caller may reach, and shows the trade.
func showAfter(c *Call, id string, step func(*txn, *booking) error) func(*txn) (Reservation, error) {
	return func(tx *txn) (Reservation, error) {
		booked := tx.booking(id)
		switch {
		case booked == nil:
			return Reservation{}, refuse(ErrNotFound, "no reservation has the id %.130q", id)
		case !c.reaches(booked.terms.Trade):
			return Reservation{}, notCovered(c, id)
		}
		if err := step(tx, booked); err != nil {
			return Reservation{}, err
		}
		return tx.show(c, booked), nil
	}
}

// notCovered does not say whose trade it is.
func notCovered(c *Call, id string) error {
	return refuse(ErrForbidden, "key %s does not cover every account of trade %q", c.By, id)
}

// stopsOf returns the kill switches that bind a trade now.
func (tx *txn) stopsOf(b *booking) []trade.Reason {
	return tx.stopsOn(b.terms.Trade, b.terms.Accounts, time.Time{})
}

const reserveAgain = " and holds none of today's limit: unless T7 has the trade, reserve it again today, with a new id"

// hasLapsed reports whether a reservation is of a day before this one, and too old for a retry across midnight.
func (e *Entry) hasLapsed(day trade.Date, now time.Time) bool {
	return e.Place.Day < day && now.Sub(e.Time) > midnightGrace
}

// show leaves a verdict ACCEPT only for a trade that may be entered now, or was done within the limits.
func (tx *txn) show(c *Call, b *booking) Reservation {
	terms, rare := b.terms, b.rare()
	r := Reservation{
		Verdict:    *terms.Verdict,
		Trade:      terms.Trade,
		Accounts:   terms.Accounts,
		Entry:      terms.Place,
		Version:    b.Version,
		ReservedAt: terms.Time,
		ReservedBy: terms.By,
		Due:        terms.Due,
		Overdue:    b.isOverdue(c.Now),
		Breach:     rare.BreachOn != 0,
		T7:         c.visibleT7(rare.T7),
		TESID:      b.TESID,
		ReplacedBy: rare.ReplacedBy,
		T7Error:    rare.T7Error,
		ChangedBy:  b.ChangedBy,
		Reason:     rare.Reason,
	}
	if b.ChangedAt != 0 {
		r.ChangedAt = time.Unix(0, b.ChangedAt).In(trade.Frankfurt())
	}
	since := rare.Stops
	switch b.State {
	case trade.Reserved:
		since = tx.stopsOf(b)
		if terms.hasLapsed(c.day(), c.Now) {
			since = append(since, idConflict("id", b.ID, "was reserved on "+terms.Place.Day.String()+reserveAgain))
		}
	case trade.Released:
		since = append(slices.Clip(since), idConflict("id", b.ID, wasReleased))
	}
	for _, reason := range since {
		r.Verdict = ownLists(r.Verdict)
		r.Reject(reason)
	}
	r.State = b.State
	c.hide(&r.Verdict, terms.Accounts)
	if terms.Override != nil {
		r.Override = new(c.visibleOverride(*terms.Override))
	}
	return r
}

func (r *record) isOverdue(now time.Time) bool {
	return r.State == trade.Reserved && now.UnixMicro() > r.Due
}

// Reservation looks an id up.
func (b *Book) Reservation(c Call, id string) (Reservation, error) {
	return read(b, showAfter(&c, id, func(*txn, *booking) error { return nil }))
}

// changeBooking commits what showAfter does.
func (b *Book) changeBooking(c *Call, id string, step func(*txn, *booking) error) (Reservation, error) {
	b.warm(id)
	return decided(b, c, showAfter(c, id, step))
}

// Confirm notes that Eurex has taken the trade, under tesID if that is known. Doing so again changes nothing.
// Under a stop the trade is a breach.
func (b *Book) Confirm(c Call, id, tesID string) (Reservation, error) {
	tesID, err := cleanTESID(tesID)
	if err != nil {
		return Reservation{}, err
	}
	return b.changeBooking(&c, id, func(tx *txn, booked *booking) error {
		if err := maySettle(&c, booked, tesID, true); err != nil {
			return err
		}
		return tx.confirm(&c, booked, tesID, tx.stopsOf(booked))
	})
}

func (tx *txn) confirm(c *Call, booked *booking, tesID string, stops []trade.Reason) error {
	switch {
	case booked.State == trade.Released:
		return refuse(ErrConflict, "trade %q was released: if Eurex took it, record it as an execution", booked.ID)
	case booked.State == trade.Confirmed && (tesID == "" || tesKey(tesID) == tesKey(booked.TESID)):
		return nil
	case booked.TESID != "":
		return confirmedOtherwise(booked)
	}
	if err := tx.mayClaim(c, tesID, booked.terms, ""); err != nil {
		return err
	}
	entry := Entry{Kind: Confirmed, TESID: tesID}
	if len(stops) > 0 && booked.State == trade.Reserved {
		entry.Breach = true
		entry.Verdict = &trade.Verdict{
			ID: booked.ID, Outcome: trade.Reject, LimitsChecked: true, Reasons: stops, Warnings: []trade.Reason{},
		}
	}
	tx.appendSequel(c, booked, &entry)
	return nil
}

func confirmedOtherwise(booked *booking) error {
	const message = "trade %q is confirmed with the tes_id %q, which only risk can correct"
	return refuse(ErrConflict, message, booked.ID, booked.TESID)
}

// appendSequel appends an entry that says what became of a trade, and brings the booking up to it.
func (tx *txn) appendSequel(c *Call, b *booking, e *Entry) {
	e.ID = b.ID
	e.Accounts = b.terms.Accounts
	e.Trade = b.terms.Trade
	e.Of = b.Entry
	tx.append(c, e)
	b.record = tx.trades.get(b.ID)
}

// ReleaseOptions say more about a release.
type ReleaseOptions struct {
	// T7Error is T7's own words, where it refused the trade.
	T7Error string
	// IfState, if set, refuses the release of a trade that is in another state.
	IfState trade.State
}

// ReleaseWith gives a reservation's limit back to the day that it was taken from. Doing so again changes nothing.
// Once the trade is confirmed, or at T7, that takes the risk role and a reason.
func (b *Book) ReleaseWith(c Call, id string, o ReleaseOptions) (Reservation, error) {
	return b.changeBooking(&c, id, func(tx *txn, booked *booking) error {
		amendment := booked.rare().ReplacedBy
		switch {
		case amendment != "" && (o.IfState != "" || c.IfVersion != nil):
			return refuse(ErrConflict, "trade %q was amended meanwhile, and goes on as %q", id, amendment)
		case booked.State == trade.Released:
			return nil
		}
		if err := mayUndo(&c, booked, o.IfState); err != nil {
			return err
		}
		tx.release(&c, booked, "", oneLine(o.T7Error))
		return nil
	})
}

// mayUndo says whether the caller may release a trade, or put another in its place.
func mayUndo(c *Call, booked *booking, ifState trade.State) error {
	id := booked.ID
	if err := c.mustHave(booked.Version, "trade "+id); err != nil {
		return err
	}
	switch {
	case ifState != "" && booked.State != ifState:
		return refuse(ErrConflict, "trade %q is %s, not %s", id, booked.State, ifState)
	case booked.isInT7() && !c.corrects():
		const message = "trade %q was sent to T7 and may yet be executed, so it keeps its limit: delete it there first"
		return refuse(ErrConflict, message, id)
	case booked.State != trade.Confirmed:
		return nil
	case !c.Risk:
		return refuse(ErrForbidden, "trade %q is confirmed, so only the risk role may release or replace it", id)
	case !c.corrects():
		return refuse(ErrInvalid, "trade %q is confirmed, so releasing or replacing it needs a reason", id)
	}
	return nil
}

func (tx *txn) release(c *Call, booked *booking, replacedBy, t7Error string) {
	tx.appendSequel(c, booked, &Entry{
		Kind: Released, TESID: booked.TESID, Releases: booked.Entry, Charges: booked.terms.Charges,
		ReplacedBy: replacedBy, T7Error: t7Error,
	})
}
