package limits

import (
	"fmt"
	"strings"
	"time"

	"github.com/tesgate/tesgate/limits/internal/store"
	"github.com/tesgate/tesgate/trade"
)

// Reservation is a reserved trade with its first verdict, whose State is as it now stands.
type Reservation struct {
	trade.Verdict
	Trade      *trade.Trade    `json:"trade"`
	Accounts   []trade.Account `json:"accounts"`
	Entry      Place           `json:"entry"`
	ReservedAt time.Time       `json:"reserved_at"`
	ReservedBy string          `json:"reserved_by"`
	// Due is when Eurex's time for entry and approval ends. Overdue is set after it, until the trade is confirmed or released.
	Due     time.Time `json:"due"`
	Overdue bool      `json:"overdue"`

	TESID      string `json:"tes_id,omitzero"`
	ReplacedBy string `json:"replaced_by,omitzero"`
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
	ChangedAt  time.Time   `json:"changed_at,omitzero"`
	ChangedBy  string      `json:"changed_by,omitzero"`
	Reason     string      `json:"reason,omitzero"`
}

// reservation returns nil for an id that is free.
func (x *txn) reservation(id string) (*standing, *Entry) {
	if id == "" || !x.has(tradeKey(id)) {
		return nil, nil
	}
	s := load[standing](x, tradeKey(id))
	entry := load[Entry](x, entryKey(s.Entry))
	if entry.Trade == nil || entry.Verdict == nil {
		x.fail(fmt.Errorf("journal entry %s, which reserved id %q, is missing", s.Entry, id))
		return nil, nil
	}
	return s, entry
}

func (x *txn) reachable(c *Call, id string) (*standing, *Entry, error) {
	s, entry := x.reservation(id)
	switch {
	case entry == nil:
		return nil, nil, x.or(refuse(ErrNotFound, "no reservation has the id %.130q", id))
	case !c.covers(entry.Accounts...):
		return nil, nil, notCovered(c, id)
	}
	return s, entry, nil
}

// notCovered does not say whose trade it is.
func notCovered(c *Call, id string) error {
	return refuse(ErrForbidden, "key %s does not cover every account of trade %q", c.By, id)
}

func (s *standing) show(entry *Entry, now time.Time) Reservation {
	r := Reservation{
		Verdict: *entry.Verdict, Trade: entry.Trade, Accounts: entry.Accounts, Entry: entry.Place, ReservedAt: entry.Time, ReservedBy: entry.By,
		Due: entry.Due, Overdue: s.State == trade.Reserved && now.After(entry.Due),
		TESID: s.TESID, ReplacedBy: s.ReplacedBy, ChangedAt: s.ChangedAt, ChangedBy: s.ChangedBy, Reason: s.Reason,
	}
	r.State = s.State
	return r
}

// Reservation looks an id up.
func (b *Book) Reservation(c Call, id string) (Reservation, error) {
	s, entry, err := b.read(tradeKey(id)).reachable(&c, id)
	if err != nil {
		return Reservation{}, err
	}
	return s.show(entry, c.Now), nil
}

// changeReservation applies a step to a reservation that the caller may reach.
func (b *Book) changeReservation(c *Call, id string, step func(*txn, *standing, *Entry) error) (r Reservation, err error) {
	err = b.change(c, []store.Key{tradeKey(id)}, func(x *txn) error {
		s, entry, err := x.reachable(c, id)
		if err == nil {
			err = step(x, s, entry)
			r = load[standing](x, tradeKey(id)).show(entry, c.Now)
		}
		return err
	})
	if err != nil {
		return Reservation{}, err
	}
	return r, nil
}

// Confirm notes that Eurex has taken the trade, under tesID if that is known. Doing so again changes nothing.
func (b *Book) Confirm(c Call, id, tesID string) (Reservation, error) {
	if err := checkText("tes_id", tesID, maxName); err != nil {
		return Reservation{}, err
	}
	return b.changeReservation(&c, id, func(x *txn, s *standing, entry *Entry) error {
		switch {
		case s.State == trade.Released:
			return refuse(ErrConflict, "trade %q was released, and its limit is gone", id)
		case s.State == trade.Confirmed && (tesID == "" || tesID == s.TESID):
			return nil
		case s.TESID != "":
			return refuse(ErrConflict, "trade %q is confirmed with the tes_id %q", id, s.TESID)
		}
		x.move(&c, entry, standing{State: trade.Confirmed, TESID: tesID})
		x.append(&c, &Entry{Kind: Confirmed, ID: id, Accounts: entry.Accounts, Trade: entry.Trade, TESID: tesID})
		return nil
	})
}

// Release gives a reservation's limit back to the day that it was taken from. Doing so again changes nothing.
// Once the trade is confirmed, that takes the risk role and a reason.
func (b *Book) Release(c Call, id string) (Reservation, error) {
	return b.changeReservation(&c, id, func(x *txn, s *standing, entry *Entry) error {
		if err := mayRelease(&c, id, s); err != nil || s.State == trade.Released {
			return err
		}
		x.release(&c, entry, "")
		return nil
	})
}

func mayRelease(c *Call, id string, s *standing) error {
	switch {
	case s.State != trade.Confirmed:
	case !c.Risk:
		return refuse(ErrForbidden, "trade %q is confirmed, so only the risk role may release or replace it", id)
	case strings.TrimSpace(c.Reason) == "":
		return refuse(ErrInvalid, "trade %q is confirmed, so releasing or replacing it needs a reason", id)
	}
	return nil
}

func (x *txn) release(c *Call, entry *Entry, replacedBy string) {
	tesID := load[standing](x, tradeKey(entry.ID)).TESID
	x.move(c, entry, standing{State: trade.Released, TESID: tesID, ReplacedBy: replacedBy})
	x.charge(entry.Place.Day, entry.Accounts, entry.Charges, -1)
	x.append(c, &Entry{Kind: Released, ID: entry.ID, Accounts: entry.Accounts, Trade: entry.Trade, Charges: entry.Charges, Releases: entry.Place, ReplacedBy: replacedBy})
}

func (x *txn) move(c *Call, entry *Entry, to standing) {
	if load[standing](x, tradeKey(entry.ID)).State == trade.Reserved {
		x.markOpen(entry.Place, false)
	}
	to.Entry, to.ChangedAt, to.ChangedBy, to.Reason = entry.Place, c.Now.In(trade.Frankfurt()), c.By, c.Reason
	x.put(tradeKey(entry.ID), x.encode(to))
}
