package limits

import (
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// tesIDs maps a TES id to the ids of the trades that carry it. Both sides of a cross have the same one.
var tesIDs = declare("tes", indexed)

// upgradeTrade lists the TES id of a trade that was stored in format 1.
func (tx *txn) upgradeTrade(id string) { tx.claimTESID(load[standing](tx, tradeKey(id)).TESID, id) }

// cleanTESID drops the spaces that come with a pasted id, which would make it pass for another.
func cleanTESID(tesID string) (string, error) {
	tesID = strings.TrimSpace(tesID)
	return tesID, checkText("tes_id", tesID, maxName)
}

func (tx *txn) carriersOf(tesID string) []string {
	if tesID == "" {
		return nil
	}
	return *load[[]string](tx, tesIDs.key(tesID))
}

func (tx *txn) claimTESID(tesID, id string) {
	ids := tx.carriersOf(tesID)
	if tesID != "" && !slices.Contains(ids, id) {
		tx.put(tesIDs.key(tesID), tx.encode(append(slices.Clone(ids), id)))
	}
}

func (tx *txn) dropTESID(tesID, id string) {
	if tesID == "" {
		return
	}
	ids := slices.DeleteFunc(slices.Clone(tx.carriersOf(tesID)), func(other string) bool { return other == id })
	if len(ids) == 0 {
		tx.put(tesIDs.key(tesID), nil)
		return
	}
	tx.put(tesIDs.key(tesID), tx.encode(ids))
}

// rivals returns the other trades that carry the TES id for one of t's accounts on the same side.
func (tx *txn) rivals(tesID string, t *trade.Trade) []*booking {
	var found []*booking
	for _, id := range tx.carriersOf(tesID) {
		if id == t.ID {
			continue
		}
		other := tx.booking(id)
		if other != nil && shareASide(t, other.entry.Trade) {
			found = append(found, other)
		}
	}
	return found
}

// shareASide takes a trade without a side to be on both.
func shareASide(a, b *trade.Trade) bool {
	others := partiesOf(nil, b)
	for _, one := range partiesOf(nil, a) {
		for _, other := range others {
			sameSide := one.Side == other.Side || one.Side == "" || other.Side == ""
			if one.Account == other.Account && sameSide {
				return true
			}
		}
	}
	return false
}

// mayClaim refuses a TES id that confirms another trade of the same account and side, unless that is being replaced.
// T7 may give an id out again on another day, so a trade of another day stands in the way only at the same terms.
func (tx *txn) mayClaim(c *Call, tesID string, claimant *Entry, replaced string) error {
	for _, other := range tx.rivals(tesID, claimant.Trade) {
		switch {
		case other.State != trade.Confirmed || other.entry.ID == replaced:
		case other.Entry.Day != claimant.Place.Day && !other.entry.hasTerms(claimant.Trade, claimant.Verdict.Figures):
		case c.reaches(other.entry.Trade):
			const message = "tes_id %q already confirms trade %q, of the same account and side"
			return refuse(ErrConflict, message, tesID, other.entry.ID)
		default:
			return refuse(ErrConflict, "tes_id %q already confirms another trade of the same account and side", tesID)
		}
	}
	return tx.or(nil)
}

// CorrectTESID replaces the TES id of a confirmed trade, or with an empty one removes it.
// It takes the risk role and a reason.
func (b *Book) CorrectTESID(c Call, id, tesID string) (Reservation, error) {
	if !c.Risk {
		return Reservation{}, refuse(ErrForbidden, "only the risk role may correct a tes_id")
	}
	if err := needReason(&c, "correcting a tes_id"); err != nil {
		return Reservation{}, err
	}
	tesID, err := cleanTESID(tesID)
	if err != nil {
		return Reservation{}, err
	}
	return b.changeBooking(&c, id, func(tx *txn, booked *booking) error {
		before := booked.TESID
		switch {
		case booked.State != trade.Confirmed:
			return refuse(ErrConflict, "trade %q is %s, and only a confirmed one has a tes_id", id, booked.State)
		case tesID == before:
			return nil
		}
		if err := tx.mayClaim(&c, tesID, booked.entry, ""); err != nil {
			return err
		}
		tx.move(&c, booked, standing{State: trade.Confirmed, TESID: tesID}, booked.entry)
		entry := booked.sequel(TESIDCorrected)
		entry.TESIDBefore = before
		tx.append(&c, entry)
		return nil
	})
}
