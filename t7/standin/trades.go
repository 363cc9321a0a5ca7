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
	Approval eti.ApproveTESTradeRequest
}

func (s *Side) ours() bool { return s.PartyExecutingFirm == string(Trader.Member()) }

// Key names the trade. As in T7, each product numbers its own.
func (t *Trade) Key() eti.Package {
	return eti.Package{MarketSegmentID: t.MarketSegmentID, PackageID: t.ID}
}

type instrument struct {
	id       trade.InstrumentID
	strategy eti.Strategy
	flexible eti.FlexibleContract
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
func (s *Server) Enter(by trade.Trader, r *eti.EnterTESTradeRequest) (key eti.Package) {
	s.locked(func() { key = s.enter(by, r).Key() })
	return key
}

// Approve plays the traders who approve all that is left of a trade on Eurex's own screen.
func (s *Server) Approve(key eti.Package, clearing eti.Clearing) {
	s.change(key, t7.Pending, func(t *Trade) {
		for i := range t.Sides {
			s.approve(t, &t.Sides[i], eti.ApproveTESTradeRequest{Clearing: clearing})
		}
	})
}

// Modify plays an initiator who changes a pending trade's price, which voids its approvals.
func (s *Server) Modify(key eti.Package, price trade.Price) {
	s.change(key, t7.Pending, func(t *Trade) {
		t.LastPx = price
		t.execID++
		for i := range t.Sides {
			t.Sides[i].TradeAllocStatus = eti.SidePending
		}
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
		s.maintenance(t, &eti.TESReversalBroadcast{Revision: t.revision(eti.Break), SideAllocGrpBC: t.sideReports()})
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
func (s *Server) trade(request eti.Message) (answer eti.Message, then func()) {
	switch r := request.(type) {
	case *eti.AddComplexInstrumentRequest:
		listed := s.list(instrument{strategy: r.Strategy})
		return &eti.AddComplexInstrumentResponse{Strategy: listed.strategy, SecurityID: listed.id}, nil
	case *eti.AddFlexibleInstrumentRequest:
		listed := s.list(instrument{flexible: r.FlexibleContract})
		return &eti.AddFlexibleInstrumentResponse{FlexibleContract: listed.flexible, SecurityID: listed.id}, nil
	case *eti.TESInquireBoundaryPricesRequest:
		answer := &eti.TESInquireBoundaryPricesResponse{MarketSegmentID: r.MarketSegmentID}
		answer.MinBoundaryPrice, answer.MaxBoundaryPrice = s.bounds(r.Instrument)
		return answer, nil
	case *eti.EnterTESTradeRequest:
		if refused := s.faultOfEntry(r); refused != nil {
			return refused, nil
		}
		return &eti.TESResponse{TESExecID: 1, TradeReportID: r.TradeReportID}, func() { s.enter(Trader, r) }
	case *eti.ApproveTESTradeRequest:
		return s.takeApproval(r)
	case *eti.DeleteTESTradeRequest:
		t := s.find(r.Package)
		if !t.pendingAt(r.Revision) || t.Initiator.Member() != Trader.Member() {
			return refusal(eti.Invalid, "No such pending trade of yours"), nil
		}
		return &eti.TESResponse{TESExecID: t.execID}, func() { s.delete(t, 100) }
	}
	return refusal(eti.BadTemplate, "Invalid template"), nil
}

func (t *Trade) pendingAt(r eti.Revision) bool {
	return t != nil && t.Stage == t7.Pending && t.execID == r.TESExecID && t.TrdType == r.TrdType &&
		t.RelatedMarketSegmentID == r.RelatedMarketSegmentID
}

// list finds an instrument from either side, or creates it.
func (s *Server) list(asked instrument) *instrument {
	legs := asked.strategy.InstrmtLegGrp
	for _, known := range s.instruments {
		listed := known.strategy.InstrmtLegGrp
		sameLegs := t7.SameLegs(listed, legs) || t7.SameLegs(listed, t7.Turned(legs))
		if sameLegs && reflect.DeepEqual(known.flexible, asked.flexible) {
			return known
		}
	}
	if s.options.TurnLegs {
		asked.strategy.InstrmtLegGrp = t7.Turned(legs)
		slices.Reverse(asked.strategy.InstrmtLegGrp)
	}
	asked.id = firstInstrumentID + trade.InstrumentID(len(s.instruments))
	s.instruments = append(s.instruments, &asked)
	return &asked
}

// Legs returns those of a strategy that was created, for T7's buyer.
func (s *Server) Legs(id trade.InstrumentID) (legs []eti.Leg) {
	s.locked(func() { legs = s.legs(id) })
	return legs
}

func (s *Server) legs(id trade.InstrumentID) []eti.Leg {
	if i := id - firstInstrumentID; i >= 0 && int(i) < len(s.instruments) {
		return s.instruments[i].strategy.InstrmtLegGrp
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

func (s *Server) faultOfEntry(r *eti.EnterTESTradeRequest) *eti.Reject {
	var net eti.Quantity
	for _, side := range r.SideAllocGrp {
		if side.Side == eti.Buy {
			net += side.AllocQty
		} else {
			net -= side.AllocQty
		}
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
		return refusal(eti.FieldMissing, "Required field is missing")
	case net != 0:
		return refusal(eti.Invalid, "Buy and sell quantities differ")
	case low != nil && (r.LastPx < *low || r.LastPx > *high):
		return refusal(eti.Invalid, "Price is outside "+low.String()+" to "+high.String())
	}
	return nil
}

func (s *Server) enter(by trade.Trader, r *eti.EnterTESTradeRequest) *Trade {
	t := &Trade{Terms: r.Terms, ID: 1, Reference: r.TradeReportID, Initiator: by, execID: 1}
	for _, earlier := range slices.Backward(s.trades) {
		if earlier.MarketSegmentID == t.MarketSegmentID {
			t.ID = earlier.ID + 1
			break
		}
	}
	for i, side := range r.SideAllocGrp {
		report := eti.SideReport{Allocation: side, IndividualAllocID: t.ID*100 + uint32(i)}
		report.TradeAllocStatus = eti.SidePending
		t.Sides = append(t.Sides, Side{SideReport: report})
	}
	s.trades = append(s.trades, t)
	s.announce(t, eti.Submit, eti.AllegedNew)
	if s.options.OthersApprove > 0 {
		time.AfterFunc(s.options.OthersApprove, func() { s.change(t.Key(), t7.Pending, s.othersApprove) })
	}
	return t
}

func (s *Server) othersApprove(t *Trade) {
	for i := range t.Sides {
		if !t.Sides[i].ours() {
			s.approve(t, &t.Sides[i], eti.ApproveTESTradeRequest{})
		}
	}
}

func (s *Server) takeApproval(r *eti.ApproveTESTradeRequest) (eti.Message, func()) {
	const agency = 1
	t := s.find(r.Package)
	if !t.pendingAt(r.Revision) {
		return refusal(eti.Invalid, "No such pending trade"), nil
	}
	i := slices.IndexFunc(t.Sides, func(side Side) bool {
		return side.IndividualAllocID == r.AllocID && side.Allocation == r.Allocation && side.ours()
	})
	switch {
	case i < 0 || t.Sides[i].TradeAllocStatus != eti.SidePending:
		return refusal(eti.Invalid, "No such pending side of yours"), nil
	case r.TradingCapacity == 0 || r.PositionEffect == "" || r.TradingCapacity == agency && r.PartyIDClientID == nil:
		return refusal(eti.FieldMissing, "Required field is missing"), nil
	}
	return &eti.TESResponse{TESExecID: t.execID}, func() { s.approve(t, &t.Sides[i], *r) }
}

func (s *Server) approve(t *Trade, side *Side, approval eti.ApproveTESTradeRequest) {
	if side.TradeAllocStatus != eti.SidePending {
		return
	}
	side.TradeAllocStatus = eti.SideApproved
	side.Approval = approval
	if side.ours() {
		s.maintenance(t, &eti.TESApproveBroadcast{
			Report: t.report(eti.Accept, eti.ToApprover), Allocation: side.Allocation,
			AllocID: side.IndividualAllocID, TradeAllocStatus: eti.SideApproved,
		})
	}
	if !slices.ContainsFunc(t.Sides, func(side Side) bool { return side.TradeAllocStatus == eti.SidePending }) {
		t.Stage = t7.Executed
	}
	s.tellInitiator(t, eti.Accept)
	if t.Stage != t7.Executed {
		return
	}
	for _, side := range t.Sides {
		if side.ours() {
			s.maintenance(t, &eti.TESExecutionBroadcast{Revision: t.revision(eti.Accept), TransactTime: now()})
		}
	}
	s.fill(t, eti.Submit)
}

func (s *Server) delete(t *Trade, reason uint8) {
	t.Stage = t7.Deleted
	s.maintenance(t, &eti.TESDeleteBroadcast{Revision: t.revision(eti.Cancel), DeleteReason: reason})
}
