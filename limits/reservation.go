package limits

import (
	"fmt"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Reservation is a reserved or executed trade with its verdict, whose State is as it now stands.
type Reservation struct {
	trade.Verdict
	Trade      *trade.Trade    `json:"trade"`
	Accounts   []trade.Account `json:"accounts"`
	Entry      Place           `json:"entry"`
	ReservedAt time.Time       `json:"reserved_at"`
	ReservedBy string          `json:"reserved_by"`
	// Due is when Eurex's time for entry and approval ends. Overdue is set after it, while the trade is open.
	Due     time.Time `json:"due"`
	Overdue bool      `json:"overdue"`
	// Override is the one that let the trade pass.
	Override *Override `json:"override,omitzero"`
	// Breach marks an execution that broke a stop or one of the firm's limits.
	Breach bool `json:"breach,omitzero"`

	TESID      string `json:"tes_id,omitzero"`
	ReplacedBy string `json:"replaced_by,omitzero"`
	T7Error    string `json:"t7_error,omitzero"`
	// ChangedAt, ChangedBy and Reason are those of the confirmation or the release.
	ChangedAt time.Time `json:"changed_at,omitzero"`
	ChangedBy string    `json:"changed_by,omitzero"`
	Reason    string    `json:"reason,omitzero"`
}

// standing is what has become of an id. The trade itself stands in the journal only.
type standing struct {
	Entry      Place       `json:"entry"`
	State      trade.State `json:"state"`
	TESID      string      `json:"tes_id,omitzero"`
	ReplacedBy string      `json:"replaced_by,omitzero"`
	T7Error    string      `json:"t7_error,omitzero"`
	ChangedAt  time.Time   `json:"changed_at,omitzero"`
	ChangedBy  string      `json:"changed_by,omitzero"`
	Reason     string      `json:"reason,omitzero"`
}

// booking is a trade that holds an id: where it stands, and the entry with its terms.
type booking struct {
	standing
	entry *Entry
}

// booking returns nil for an id that is free.
func (tx *txn) booking(id string) *booking {
	if id == "" || !tx.has(tradeKey(id)) {
		return nil
	}
	stands := load[standing](tx, tradeKey(id))
	entry := load[Entry](tx, entryKey(stands.Entry))
	if entry.Trade == nil || entry.Verdict == nil {
		tx.fail(fmt.Errorf("journal entry %s, which reserved id %q, is missing", stands.Entry, id))
		return nil
	}
	return &booking{*stands, entry}
}

func (tx *txn) reachable(c *Call, id string) (*booking, error) {
	booked := tx.booking(id)
	switch {
	case booked == nil:
		return nil, tx.or(refuse(ErrNotFound, "no reservation has the id %.130q", id))
	case !c.reaches(booked.entry.Trade):
		return nil, notCovered(c, id)
	}
	return booked, nil
}

// notCovered does not say whose trade it is.
func notCovered(c *Call, id string) error {
	return refuse(ErrForbidden, "key %s does not cover every account of trade %q", c.By, id)
}

func (b *booking) show(c *Call) Reservation {
	entry := b.entry
	r := Reservation{
		Verdict:    c.visibleVerdict(*entry.Verdict, entry.Accounts),
		Trade:      entry.Trade,
		Accounts:   entry.Accounts,
		Entry:      entry.Place,
		ReservedAt: entry.Time,
		ReservedBy: entry.By,
		Due:        entry.Due,
		Overdue:    b.State == trade.Reserved && c.Now.After(entry.Due),
		Breach:     entry.Breach,
		TESID:      b.TESID,
		ReplacedBy: b.ReplacedBy,
		T7Error:    b.T7Error,
		ChangedAt:  b.ChangedAt,
		ChangedBy:  b.ChangedBy,
		Reason:     b.Reason,
	}
	r.State = b.State
	if entry.Override != nil {
		r.Override = new(c.visibleOverride(*entry.Override))
	}
	return r
}

// Reservation looks an id up.
func (b *Book) Reservation(c Call, id string) (Reservation, error) {
	booked, err := b.read().reachable(&c, id)
	if err != nil {
		return Reservation{}, err
	}
	return booked.show(&c), nil
}

// changeBooking applies a step to a trade that the caller may reach.
func (b *Book) changeBooking(c *Call, id string, step func(*txn, *booking) error) (Reservation, error) {
	var shown Reservation
	err := b.update(c, trading, func(tx *txn) error {
		booked, err := tx.reachable(c, id)
		if err != nil {
			return err
		}
		if err := step(tx, booked); err != nil {
			return err
		}
		shown = booked.show(c)
		return nil
	})
	if err != nil {
		return Reservation{}, err
	}
	return shown, nil
}

// Confirm notes that Eurex has taken the trade, under tesID if that is known. Doing so again changes nothing.
func (b *Book) Confirm(c Call, id, tesID string) (Reservation, error) {
	tesID, err := cleanTESID(tesID)
	if err != nil {
		return Reservation{}, err
	}
	return b.changeBooking(&c, id, func(tx *txn, booked *booking) error {
		return tx.confirm(&c, booked, tesID)
	})
}

func (tx *txn) confirm(c *Call, booked *booking, tesID string) error {
	entry := booked.entry
	switch {
	case booked.State == trade.Released:
		return refuse(ErrConflict, "trade %q was released: if Eurex took it, record it as an execution", entry.ID)
	case booked.State == trade.Confirmed && (tesID == "" || tesID == booked.TESID):
		return nil
	case booked.TESID != "":
		return confirmedOtherwise(booked)
	}
	if err := tx.mayClaim(c, tesID, entry, ""); err != nil {
		return err
	}
	tx.move(c, booked, standing{State: trade.Confirmed, TESID: tesID}, entry)
	tx.append(c, booked.sequel(Confirmed))
	return nil
}

func confirmedOtherwise(booked *booking) error {
	const message = "trade %q is confirmed with the tes_id %q, which only risk can correct"
	return refuse(ErrConflict, message, booked.entry.ID, booked.TESID)
}

// sequel begins an entry that says what became of the trade.
func (b *booking) sequel(kind Kind) *Entry {
	first := b.entry
	return &Entry{
		Kind:     kind,
		ID:       first.ID,
		Accounts: first.Accounts,
		Trade:    first.Trade,
		Of:       first.Place,
		TESID:    b.TESID,
	}
}

// ReleaseOptions say more about a release.
type ReleaseOptions struct {
	// T7Error is T7's own words, where it refused the trade.
	T7Error string
	// IfState, if set, refuses the release of a trade that is in another state.
	IfState trade.State
}

// Release gives a reservation's limit back to the day that it was taken from. Doing so again changes nothing.
// Once the trade is confirmed, that takes the risk role and a reason.
func (b *Book) Release(c Call, id string) (Reservation, error) {
	return b.ReleaseWith(c, id, ReleaseOptions{})
}

// ReleaseWith is Release with options.
func (b *Book) ReleaseWith(c Call, id string, o ReleaseOptions) (Reservation, error) {
	return b.changeBooking(&c, id, func(tx *txn, booked *booking) error {
		if booked.State == trade.Released {
			return nil
		}
		if err := mayUndo(&c, booked, o.IfState); err != nil {
			return err
		}
		tx.release(&c, booked, standing{T7Error: oneLine(o.T7Error)})
		return nil
	})
}

// mayUndo says whether the caller may release a trade, or put another in its place.
func mayUndo(c *Call, booked *booking, ifState trade.State) error {
	id := booked.entry.ID
	switch {
	case ifState != "" && booked.State != ifState:
		return refuse(ErrConflict, "trade %q is %s, not %s", id, booked.State, ifState)
	case booked.State != trade.Confirmed:
		return nil
	case !c.Risk:
		return refuse(ErrForbidden, "trade %q is confirmed, so only the risk role may release or replace it", id)
	case strings.TrimSpace(c.Reason) == "":
		return refuse(ErrInvalid, "trade %q is confirmed, so releasing or replacing it needs a reason", id)
	}
	return nil
}

// release takes ReplacedBy and T7Error from to.
func (tx *txn) release(c *Call, booked *booking, to standing) {
	first := booked.entry
	to.State = trade.Released
	to.TESID = booked.TESID
	tx.move(c, booked, to, first)
	tx.giveBack(first)

	entry := booked.sequel(Released)
	entry.Releases = first.Place
	entry.Charges = first.Charges
	entry.ReplacedBy = to.ReplacedBy
	entry.T7Error = to.T7Error
	tx.append(c, entry)
}

// move gives a trade its next standing, on the terms of an entry. It keeps the open trades and the TES ids in step.
func (tx *txn) move(c *Call, booked *booking, to standing, terms *Entry) {
	if booked.State == trade.Reserved {
		tx.setOpen(booked.Entry, booked.entry.Accounts, false)
	}
	if to.TESID != booked.TESID {
		tx.dropTESID(booked.TESID, terms.ID)
		tx.claimTESID(to.TESID, terms.ID)
	}
	to.Entry = terms.Place
	to.ChangedAt = c.Now.In(trade.Frankfurt())
	to.ChangedBy = c.By
	to.Reason = c.Reason
	*booked = booking{to, terms}
	tx.putStanding(terms.ID, to)
}
