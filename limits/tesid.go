package limits

import (
	"cmp"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// cleanTESID drops the spaces that come with a pasted id, which would make it pass for another.
func cleanTESID(tesID string) (string, error) {
	tesID = strings.TrimSpace(tesID)
	return tesID, checkText("tes_id", tesID, maxName)
}

// rivals returns the other trades in the product that carry the TES id for one of t's accounts on the same side.
// Both sides of a cross have the same one, and T7 numbers each product on its own.
func (tx *txn) rivals(tesID string, t *trade.Trade, product trade.ProductCode) []*booking {
	var found []*booking
	for _, id := range tx.carriersOf(tesID) {
		if r := tx.trades.get(id); id == t.ID || r == nil || r.Product != product {
			continue
		}
		other := tx.booking(id)
		if other != nil && shareASide(t, other.terms.Trade) {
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
// T7 may give an id out again on another day, so a trade of another day stands in the way only at the same terms, where
// the claimant may be that very trade again. One that was reserved on a later day cannot be.
func (tx *txn) mayClaim(c *Call, tesID string, claimant *Entry, replaced string) error {
	for _, other := range tx.rivals(tesID, claimant.Trade, productOf(claimant.Charges)) {
		// A trade that waits in T7 counts already, so an execution under its TES id would count beside it.
		counts := other.State == trade.Confirmed || other.isInT7() && claimant.Kind == Executed
		switch {
		case !counts || other.ID == replaced:
		case other.Entry.Day < claimant.Place.Day && claimant.Kind == Reserved:
		case other.Entry.Day != claimant.Place.Day && !other.terms.hasTerms(claimant.Trade, claimant.Verdict.Figures):
		case other.isInT7() && c.reaches(other.terms.Trade):
			return refuse(ErrConflict, "tes_id %q is that of trade %q, which T7's execution confirms", tesID, other.ID)
		case c.reaches(other.terms.Trade):
			const message = "tes_id %q already confirms trade %q, of the same account and side"
			return refuse(ErrConflict, message, tesID, other.ID)
		default:
			return refuse(ErrConflict, "tes_id %q already confirms another trade of the same account and side", tesID)
		}
	}
	return nil
}

// CorrectTESID replaces the TES id of a confirmed trade, or with an empty one removes it.
// It takes the risk role and a reason.
func (b *Book) CorrectTESID(c Call, id, tesID string) (Reservation, error) {
	tesID, err := cleanTESID(tesID)
	if err := cmp.Or(needRisk(&c, "correct a tes_id", "correcting a tes_id"), err); err != nil {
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
		err := cmp.Or(c.mustHave(booked.Version, "trade "+id), tx.mayClaim(&c, tesID, booked.terms, ""))
		if err != nil {
			return err
		}
		tx.appendSequel(&c, booked, &Entry{Kind: TESIDCorrected, TESID: tesID, TESIDBefore: before})
		return nil
	})
}
