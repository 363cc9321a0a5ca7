package t7

import (
	"cmp"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// RepeatedBy reports whether an entry would do again what our business unit has entered, and T7 holds or has executed.
// The traders play no part, since a colleague may have typed it.
func (t *Trade) RepeatedBy(entry *eti.Message) bool {
	stands := t.Stage == Pending || t.Stage == Executed
	samePrice := t.Terms.LastPx == entry.LastPx || t.FirstTerms.LastPx == entry.LastPx
	sameKind := t.Terms.SecurityID == entry.SecurityID && t.Terms.TrdType == entry.TrdType
	if !t.Initiated || !stands || !samePrice || !sameKind {
		return false
	}
	sides := seq.Map(t.Sides, func(side Side) eti.Allocation { return side.Allocation })
	size, net := volumes(sides, t.Initiator.Member())
	entrySize, entryNet := volumes(entry.SideAllocGrp, t.Initiator.Member())
	return size == entrySize && (net == entryNet || net == 0)
}

// volumes returns what all sides buy, and what a member buys less what it sells.
func volumes(sides []eti.Allocation, member trade.Member) (size, net eti.Quantity) {
	for _, side := range sides {
		signed := side.AllocQty * side.Side.Sign()
		size += max(signed, 0)
		if side.PartyExecutingFirm == string(member) {
			net += signed
		}
	}
	return size, net
}

// Differs names the first term in which another firm's entry is not the order, or is empty.
// A Vola trade's options were done under the TES id optionsID, if that is known.
func (o *Order) Differs(entry *eti.Terms, optionsID string) string {
	// What the trade lacks for an entry of our own is not compared.
	_ = o.describeRelated(optionsID)
	isUnmet := func(price eti.Leg) bool { return !slices.Contains(entry.TrdInstrmntLegGrp, price) }
	switch {
	case o.SecurityID != entry.SecurityID:
		return "contract"
	case o.TrdType != entry.TrdType:
		return "type"
	case o.LastPx != entry.LastPx:
		return "price"
	case o.RelatedClosePrice != entry.RelatedClosePrice:
		return "index level"
	case slices.ContainsFunc(o.TrdInstrmntLegGrp, isUnmet):
		return "leg prices"
	case clash(o.RelatedTradeID, entry.RelatedTradeID), clash(o.RelatedTradeQuantity, entry.RelatedTradeQuantity),
		clash(o.RelatedMarketSegmentID, entry.RelatedMarketSegmentID):
		return "options"
	case referencesClash(&o.Terms, entry):
		return "reference"
	}
	return ""
}

// clash reports whether both state a value, and not the same.
func clash[T comparable](a, b T) bool { return cmp.Or(a, b) != cmp.Or(b, a) }

func referencesClash(a, b *eti.Terms) bool {
	for _, one := range a.InstrumentEventGrp {
		for _, other := range b.InstrumentEventGrp {
			if one.EventType == other.EventType && clash(one.EventDate, other.EventDate) {
				return true
			}
		}
	}
	for _, one := range a.InstrumentAttributeGrp {
		for _, other := range b.InstrumentAttributeGrp {
			if one.InstrAttribType == other.InstrAttribType && clash(one.InstrAttribValue, other.InstrAttribValue) {
				return true
			}
		}
	}
	return clash(a.UnderlyingSecurityID, b.UnderlyingSecurityID) || clash(a.UnderlyingQty, b.UnderlyingQty) ||
		clash(a.UnderlyingCurrency, b.UnderlyingCurrency) ||
		clash(a.UnderlyingMaturityDate, b.UnderlyingMaturityDate) ||
		a.HedgeType != nil && b.HedgeType != nil && *a.HedgeType != *b.HedgeType
}
