package standin

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

// message shows the trade to its initiator, or with a side to that side's approver. Its template picks from it.
func (t *Trade) message(template eti.Template, kind eti.ReportType, side *Side) eti.Message {
	m := eti.Message{
		Template: template, LastFragment: 1, Terms: t.Terms, PackageID: t.ID, TESExecID: t.execID,
		TransactTime: eti.TimestampOf(time.Now()), TradeReportType: kind, TrdRptStatus: new(eti.Pending),
		RootPartyExecutingFirm: string(t.Initiator.Member()), RootPartyExecutingTrader: t.Initiator.User(),
	}
	if t.Stage == t7.Executed {
		m.TrdRptStatus = new(eti.Executed)
	}
	if side == nil {
		m.MessageEventSource = eti.ToInitiator
		m.TradeReportID = t.Reference
		m.SideAllocGrpBC = seq.Map(t.Sides, func(side Side) eti.SideReport { return side.SideReport })
		return m
	}
	m.MessageEventSource = eti.ToApprover
	m.SideAllocGrpBC = []eti.SideReport{side.SideReport}
	m.Allocation = side.Allocation
	m.AllocID = side.IndividualAllocID
	m.TradeAllocStatus = side.TradeAllocStatus
	m.Clearing = side.Approval.Clearing
	return m
}

func (s *Server) tellInitiator(t *Trade, kind eti.ReportType) {
	if t.Initiator.Member() == Trader.Member() {
		s.broadcast(eti.TESMaintenance, t.message(eti.TESBroadcast, kind, nil))
	}
}

// tellApprovers tells those of the sides that are ours.
func (s *Server) tellApprovers(t *Trade, template eti.Template, kind eti.ReportType, sides ...Side) {
	for _, side := range seq.Filter(sides, Side.ours) {
		s.broadcast(eti.TESMaintenance, t.message(template, kind, &side))
	}
}

// fill reports each of our sides on stream 8, a leg at a time.
func (s *Server) fill(t *Trade, kind eti.ReportType) {
	for _, side := range seq.Filter(t.Sides, Side.ours) {
		fill := t.message(eti.TradeBroadcast, kind, &side)
		fill.LastQty = side.AllocQty
		fill.SideTradeID = side.IndividualAllocID
		fill.TransferReason = eti.ToOwner
		fill.RootPartyExecutingFirm = side.PartyExecutingFirm
		fill.RootPartyExecutingTrader = side.PartyExecutingTrader
		fill.RootPartyIDClientID = side.Approval.PartyIDClientID
		legs := t.priced(s.legs(t.SecurityID))
		if legs == nil {
			s.broadcast(eti.TESTrades, fill)
		}
		if side.Side == eti.Sell {
			legs = t7.Turned(legs)
		}
		fill.RelatedSecurityID = t.SecurityID
		fill.RelatedSymbol = t.MarketSegmentID
		fill.StrategyLinkID = side.IndividualAllocID
		fill.TotNumTradeReports = int32(len(legs))
		for _, leg := range legs {
			fill.SecurityID = leg.LegSecurityID
			fill.LastPx = leg.LegPrice
			fill.LastQty = side.AllocQty * eti.Quantity(leg.LegRatioQty)
			fill.Side = leg.LegSide
			s.broadcast(eti.TESTrades, fill)
		}
	}
}

// priced gives legs the prices that were entered. Without them the stand-in, which knows no market, puts the whole
// net price on the leg with the least ratio.
func (t *Trade) priced(legs []eti.Leg) []eti.Leg {
	legs = slices.Clone(legs)
	var carrier *eti.Leg
	for i, leg := range legs {
		isLeg := func(entered eti.Leg) bool { return entered.LegSecurityID == leg.LegSecurityID }
		if at := slices.IndexFunc(t.TrdInstrmntLegGrp, isLeg); at >= 0 {
			legs[i].LegPrice = t.TrdInstrmntLegGrp[at].LegPrice
		} else if leg.LegSecurityType == eti.StrategyLeg && (carrier == nil || leg.LegRatioQty < carrier.LegRatioQty) {
			carrier = &legs[i]
		}
	}
	if carrier != nil {
		carrier.LegPrice = t.LastPx * trade.Price(carrier.LegSide.Sign())
	}
	return legs
}
