package standin

import (
	"reflect"
	"slices"
	"time"

	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// Trade is a trade in the stand-in's book.
type Trade struct {
	eti.Terms
	ID        uint32
	Reference string
	Initiator trade.Trader
	Stage     t7.Stage
	Sides     []Side

	execID uint32
}

// Side is one side, with the approval that we sent for it.
type Side struct {
	eti.SideReport
	Approval eti.Message
}

func (s Side) ours() bool { return s.PartyExecutingFirm == string(Trader.Member()) }

func (s Side) waits() bool { return s.TradeAllocStatus == eti.SidePending }

// Key names the trade. As in T7, each product numbers its own.
func (t *Trade) Key() eti.Package {
	return eti.Package{MarketSegmentID: t.MarketSegmentID, PackageID: t.ID}
}

// firstInstrumentID is beyond 2^53, as T7's are.
const firstInstrumentID = 72060548975427637

// Trades returns the book, oldest first.
func (s *Server) Trades() (trades []Trade) {
	s.locked(func() {
		for _, t := range s.trades {
			trades = append(trades, *t)
			trades[len(trades)-1].Sides = slices.Clone(t.Sides)
		}
	})
	return trades
}

// Enter plays a trader of any firm who enters a trade on Eurex's own screen.
func (s *Server) Enter(by trade.Trader, r *eti.Message) (key eti.Package) {
	s.locked(func() { key = s.enter(by, r).Key() })
	return key
}

// Approve plays the traders who approve all that is left of a trade on Eurex's own screen.
func (s *Server) Approve(key eti.Package, clearing eti.Clearing) {
	s.change(key, t7.Pending, func(t *Trade) {
		for i := range t.Sides {
			s.approve(t, &t.Sides[i], eti.Message{Clearing: clearing})
		}
	})
}

// Modify plays an initiator who changes a pending trade's price, which voids its approvals.
func (s *Server) Modify(key eti.Package, price trade.Price) {
	s.change(key, t7.Pending, func(t *Trade) {
		t.LastPx = price
		t.execID++
		s.announce(t, eti.Replace, eti.AllegedReplace)
	})
}

// Expire deletes a pending trade, as T7 does when its time runs out.
func (s *Server) Expire(key eti.Package) {
	s.change(key, t7.Pending, func(t *Trade) { s.delete(t, 102) })
}

// Reverse undoes an executed trade, as market supervision does.
func (s *Server) Reverse(key eti.Package) {
	s.change(key, t7.Executed, func(t *Trade) {
		t.Stage = t7.Reversed
		for i := range t.Sides {
			t.Sides[i].TradeAllocStatus = eti.SideReversed
		}
		s.broadcast(eti.TESMaintenance, t.message(eti.ReversalBroadcast, eti.Break, nil))
		s.fill(t, eti.Break)
	})
}

func (s *Server) change(key eti.Package, from t7.Stage, do func(*Trade)) {
	s.locked(func() {
		if t := s.find(key); t != nil && t.Stage == from {
			do(t)
		}
	})
}

func (s *Server) find(key eti.Package) *Trade {
	for _, t := range slices.Backward(s.trades) {
		if t.Key() == key {
			return t
		}
	}
	return nil
}

// trade handles what only a user may ask.
func (s *Server) trade(m *eti.Message) *eti.Refusal {
	switch m.Template {
	case eti.AddComplex, eti.AddFlexible:
		s.list(m)
	case eti.InquireBoundaries:
		m.MinBoundaryPrice, m.MaxBoundaryPrice = s.bounds(m.Instrument)
	case eti.Enter:
		if refusal := s.faultOfEntry(m); refusal != nil {
			return refusal
		}
		m.TESExecID = s.enter(Trader, m).execID
	case eti.Approve:
		return s.takeApproval(m)
	case eti.Delete:
		t := s.pending(m)
		if t == nil || t.Initiator.Member() != Trader.Member() {
			return invalid("No such pending trade of yours")
		}
		s.delete(t, 100)
	default:
		return &eti.Refusal{Reason: eti.BadTemplate, Text: "Invalid template"}
	}
	return nil
}

// pending returns the trade that a request names as it last stood, or nil.
func (s *Server) pending(r *eti.Message) *Trade {
	t := s.find(r.Package())
	if t == nil || t.Stage != t7.Pending || t.execID != r.TESExecID || t.TrdType != r.TrdType ||
		t.RelatedMarketSegmentID != r.RelatedMarketSegmentID {
		return nil
	}
	return t
}

// list finds an instrument from either side, or creates it.
func (s *Server) list(m *eti.Message) {
	legs := m.InstrmtLegGrp
	at := slices.IndexFunc(s.instruments, func(known *eti.Message) bool {
		return (t7.SameLegs(known.InstrmtLegGrp, legs) || t7.SameLegs(known.InstrmtLegGrp, t7.Turned(legs))) &&
			known.MarketSegmentID == m.MarketSegmentID && reflect.DeepEqual(known.FlexibleContract, m.FlexibleContract)
	})
	if at < 0 {
		if s.options.TurnLegs {
			m.InstrmtLegGrp = t7.Turned(legs)
			slices.Reverse(m.InstrmtLegGrp)
		}
		at = len(s.instruments)
		s.instruments = append(s.instruments, m)
	}
	m.SecurityID = firstInstrumentID + trade.InstrumentID(at)
	m.InstrmtLegGrp = s.instruments[at].InstrmtLegGrp
}

// legs returns those of a strategy that was created, for T7's buyer.
func (s *Server) legs(id trade.InstrumentID) []eti.Leg {
	if i := id - firstInstrumentID; i >= 0 && int(i) < len(s.instruments) {
		return s.instruments[i].InstrmtLegGrp
	}
	return nil
}

func (s *Server) bounds(of eti.Instrument) (low, high *trade.Price) {
	if s.options.Bounds != nil {
		if low, high, known := s.options.Bounds(of); known {
			return &low, &high
		}
	}
	return nil, nil
}

var fieldMissing = &eti.Refusal{Reason: eti.FieldMissing, Text: "Required field is missing"}

func (s *Server) faultOfEntry(r *eti.Message) *eti.Refusal {
	var net eti.Quantity
	for _, side := range r.SideAllocGrp {
		net += side.AllocQty * side.Side.Sign()
	}
	described := true
	switch t7.TypeOf(r.TrdType) {
	case trade.Vola:
		described = r.RelatedTradeID != 0 && r.RelatedMarketSegmentID != 0 && r.RelatedTradeQuantity != 0
	case trade.EFPF:
		described = r.HedgeType != nil && r.UnderlyingSecurityID != "" && r.UnderlyingMaturityDate != 0
	case trade.EFPI:
		described = r.HedgeType != nil && len(r.InstrumentAttributeGrp) > 0
	case trade.EFS:
		described = r.HedgeType != nil && len(r.InstrumentEventGrp) == 2
	case trade.TAM:
		described = r.RelatedClosePrice != 0
	}
	low, high := s.bounds(r.Instrument)
	switch {
	case !described || r.SecurityID == 0 || r.MarketSegmentID == 0 || len(r.SideAllocGrp) == 0:
		return fieldMissing
	case net != 0:
		return invalid("Buy and sell quantities differ")
	case low != nil && (r.LastPx < *low || r.LastPx > *high):
		return invalid("Price is outside " + low.String() + " to " + high.String())
	}
	return nil
}

func (s *Server) enter(by trade.Trader, r *eti.Message) *Trade {
	t := &Trade{Terms: r.Terms, ID: 1, Reference: r.TradeReportID, Initiator: by, execID: 1}
	for _, earlier := range slices.Backward(s.trades) {
		if earlier.MarketSegmentID == t.MarketSegmentID {
			t.ID = earlier.ID + 1
			break
		}
	}
	for i, side := range r.SideAllocGrp {
		report := eti.SideReport{Allocation: side, IndividualAllocID: t.ID*100 + uint32(i)}
		t.Sides = append(t.Sides, Side{SideReport: report})
	}
	s.trades = append(s.trades, t)
	s.announce(t, eti.Submit, eti.AllegedNew)
	if s.options.OthersApprove > 0 {
		time.AfterFunc(s.options.OthersApprove, func() { s.change(t.Key(), t7.Pending, s.othersApprove) })
	}
	return t
}

// announce asks all sides for their approval. It shows the initiator all of them, and each approver its own.
func (s *Server) announce(t *Trade, toInitiator, toApprover eti.ReportType) {
	for i := range t.Sides {
		t.Sides[i].TradeAllocStatus = eti.SidePending
	}
	s.tellInitiator(t, toInitiator)
	s.tellApprovers(t, eti.TESBroadcast, toApprover, t.Sides...)
}

func (s *Server) othersApprove(t *Trade) {
	for i := range t.Sides {
		if !t.Sides[i].ours() {
			s.approve(t, &t.Sides[i], eti.Message{})
		}
	}
}

func (s *Server) takeApproval(r *eti.Message) *eti.Refusal {
	const agency = 1
	t := s.pending(r)
	if t == nil {
		return invalid("No such pending trade")
	}
	i := slices.IndexFunc(t.Sides, func(side Side) bool {
		return side.IndividualAllocID == r.AllocID && side.Allocation == r.Allocation && side.ours() && side.waits()
	})
	switch {
	case i < 0:
		return invalid("No such pending side of yours")
	case r.TradingCapacity == 0 || r.PositionEffect == "" || r.TradingCapacity == agency && r.PartyIDClientID == nil:
		return fieldMissing
	}
	s.approve(t, &t.Sides[i], *r)
	return nil
}

func (s *Server) approve(t *Trade, side *Side, approval eti.Message) {
	if !side.waits() {
		return
	}
	side.TradeAllocStatus = eti.SideApproved
	side.Approval = approval
	s.tellApprovers(t, eti.ApproveBroadcast, eti.Accept, *side)
	if slices.ContainsFunc(t.Sides, Side.waits) {
		s.tellInitiator(t, eti.Accept)
		return
	}
	t.Stage = t7.Executed
	s.tellInitiator(t, eti.Accept)
	s.tellApprovers(t, eti.ExecutionBroadcast, eti.Accept, t.Sides...)
	s.fill(t, eti.Submit)
}

func (s *Server) delete(t *Trade, reason uint8) {
	t.Stage = t7.Deleted
	m := t.message(eti.DeleteBroadcast, eti.Cancel, nil)
	m.DeleteReason = reason
	s.broadcast(eti.TESMaintenance, m)
}
