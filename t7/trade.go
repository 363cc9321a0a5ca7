package t7

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// Stage is how far a trade has come. It only rises.
type Stage uint8

// The stages.
const (
	Pending Stage = iota
	Deleted
	Executed
	Reversed
)

// Trade is a TES trade as far as our business unit may see it.
type Trade struct {
	eti.Package
	Stage Stage
	// Time is T7's, of the execution or else of the entry.
	Time time.Time
	// Terms are the latest, and FirstTerms those that it was entered with. Both are empty until stream 7 has told them.
	Terms, FirstTerms eti.Terms
	// Initiated is set if our business unit entered it. Sides are then all sides, and else our own.
	Initiated bool
	Initiator trade.Trader
	Reference string
	Sides     []Side
	// Modified is set once the initiator has changed it.
	Modified bool

	execID       uint32
	deleteReason uint8
	// first and latest are the places of the reports that gave the terms, and allSides of the last with every side.
	first, latest, allSides uint64
	fills                   []*eti.Message
}

// Side is one side of a trade.
type Side struct {
	eti.SideReport
	// Ours is set if T7 has addressed us as its approver.
	Ours bool

	place uint64
}

// Trader returns who is to approve the side.
func (s *Side) Trader() trade.Trader {
	return trade.Trader(s.PartyExecutingFirm + s.PartyExecutingTrader)
}

// Waits reports whether the side is still to be approved.
func (s *Side) Waits() bool { return s.TradeAllocStatus == eti.SidePending }

// TESID is the trade's id, which is unique for its product and business day.
func (t *Trade) TESID() string { return strconv.FormatUint(uint64(t.PackageID), 10) }

// HasTerms is false for a trade that only stream 8 has told of.
func (t *Trade) HasTerms() bool { return t.latest != 0 }

// HasAllFills reports whether both streams have told all that they will of an execution.
func (t *Trade) HasAllFills() bool {
	expected := 0
	for _, side := range t.Sides {
		if side.Ours {
			expected++
		}
	}
	if len(t.fills) > 0 {
		expected *= max(int(t.fills[0].TotNumTradeReports), 1)
	}
	return t.HasTerms() && len(t.fills) >= expected
}

// request names the trade as it last stood.
func (t *Trade) request(template eti.Template, action eti.ReportType) *eti.Message {
	return &eti.Message{
		Template: template, TradeReportType: action, Terms: t.Terms,
		PackageID: t.PackageID, TESExecID: t.execID, TradeReportID: t.Reference,
	}
}

// Deletion returns the request that deletes a pending trade.
func (t *Trade) Deletion() *eti.Message { return t.request(eti.Delete, eti.Cancel) }

var deleteReasons = map[uint8]string{
	100: "at the initiator's request", 101: "when the TES state changed", 102: "when its time ran out",
	103: "after a clearing or risk stop", 104: "after a trading stop", 105: "with its instrument",
	106: "when its instrument was suspended", 107: "after a pre-trade risk event",
}

// Ending says why a trade is gone.
func (t *Trade) Ending() string {
	if t.Stage == Reversed {
		return "T7 reversed the trade"
	}
	return "T7 deleted the entry " + cmp.Or(deleteReasons[t.deleteReason], fmt.Sprint("for reason ", t.deleteReason))
}

// with returns the trade after a broadcast.
func (t Trade) with(m *eti.Message) *Trade {
	switch m.Template {
	case eti.TESBroadcast:
		t.report(m, m.MessageEventSource == eti.ToInitiator, m.SideAllocGrpBC...)
	case eti.ApproveBroadcast:
		side := eti.SideReport{Allocation: m.Allocation, IndividualAllocID: m.AllocID}
		side.TradeAllocStatus = m.TradeAllocStatus
		t.report(m, false, side)
	case eti.ExecutionBroadcast:
		t.executed(m.TransactTime)
	case eti.DeleteBroadcast:
		t.Stage = max(t.Stage, Deleted)
		t.deleteReason = m.DeleteReason
	case eti.ReversalBroadcast:
		stands := func(side eti.SideReport) bool { return side.TradeAllocStatus != eti.SideReversed }
		if len(m.SideAllocGrpBC) > 0 && !slices.ContainsFunc(m.SideAllocGrpBC, stands) {
			t.Stage = Reversed
		}
	case eti.TradeBroadcast:
		if m.TradeReportType == eti.Break {
			t.Stage = Reversed
			break
		}
		t.executed(m.TransactTime)
		t.fills = append(slices.Clip(t.fills), m)
		slices.SortFunc(t.fills, func(a, b *eti.Message) int { return cmp.Compare(a.ApplSeqNum, b.ApplSeqNum) })
	}
	return &t
}

func (t *Trade) executed(at eti.Timestamp) {
	if t.Stage < Executed {
		t.Stage = Executed
		t.Time = at.Time()
	}
}

func (t *Trade) report(r *eti.Message, toInitiator bool, sides ...eti.SideReport) {
	place := r.ApplSeqNum
	t.Initiator = cmp.Or(t.Initiator, trade.Trader(r.RootPartyExecutingFirm+r.RootPartyExecutingTrader))
	t.Modified = t.Modified || r.TradeReportType == eti.Replace || r.TradeReportType == eti.AllegedReplace
	if t.first == 0 || place < t.first {
		t.first = place
		t.FirstTerms = r.Terms
		if t.Stage < Executed {
			t.Time = r.TransactTime.Time()
		}
	}
	if toInitiator {
		t.Initiated = true
		t.allSides = max(t.allSides, place)
		// Later reports may echo an approver's own id.
		if r.TradeReportType == eti.Submit || t.Reference == "" {
			t.Reference = r.TradeReportID
		}
	}
	if r.TrdRptStatus != nil && *r.TrdRptStatus == eti.Executed {
		t.executed(r.TransactTime)
	}
	t.Sides = slices.Clone(t.Sides)
	for _, side := range sides {
		t.noteSide(Side{side, !toInitiator, place})
	}
	if place > t.latest {
		t.latest = place
		t.Terms = r.Terms
		t.execID = r.TESExecID
	}
	t.Sides = slices.DeleteFunc(t.Sides, func(side Side) bool { return side.place < t.allSides })
}

func (t *Trade) noteSide(side Side) {
	i, found := slices.BinarySearchFunc(t.Sides, side, func(a, b Side) int {
		return cmp.Compare(a.IndividualAllocID, b.IndividualAllocID)
	})
	if !found {
		t.Sides = slices.Insert(t.Sides, i, side)
	}
	ours := side.Ours || t.Sides[i].Ours
	if side.place > t.Sides[i].place {
		t.Sides[i] = side
	}
	t.Sides[i].Ours = ours
}
