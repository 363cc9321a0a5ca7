package standin

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/t7"
	"github.com/tesgate/tesgate/t7/eti"
	"github.com/tesgate/tesgate/trade"
)

func now() eti.Timestamp { return eti.TimestampOf(time.Now()) }

func (s *Server) maintenance(t *Trade, m eti.Message) {
	s.broadcast(eti.TESMaintenance, t.MarketSegmentID, m)
}

func (t *Trade) revision(kind eti.ReportType) eti.Revision {
	return eti.Revision{Package: t.Key(), TESExecID: t.execID, TrdType: t.TrdType, TradeReportType: kind}
}

func (t *Trade) report(kind eti.ReportType, to string) eti.Report {
	report := eti.Report{
		Terms: t.Terms, PackageID: t.ID, TESExecID: t.execID, TransactTime: now(), TradeReportType: kind,
		TrdRptStatus: new(eti.Pending), MessageEventSource: to,
		RootPartyExecutingFirm: string(t.Initiator.Member()), RootPartyExecutingTrader: t.Initiator.User(),
	}
	if t.Stage == t7.Executed {
		report.TrdRptStatus = new(eti.Executed)
	}
	if to == eti.ToInitiator {
		report.TradeReportID = t.Reference
	}
	return report
}

func (t *Trade) sideReports() (reports []eti.SideReport) {
	for _, side := range t.Sides {
		reports = append(reports, side.SideReport)
	}
	return reports
}

func (s *Server) tellInitiator(t *Trade, kind eti.ReportType) {
	if t.Initiator.Member() == Trader.Member() {
		s.maintenance(t, &eti.TESBroadcast{Report: t.report(kind, eti.ToInitiator), SideAllocGrpBC: t.sideReports()})
	}
}

// announce shows the initiator all sides, and each approver its own.
func (s *Server) announce(t *Trade, toInitiator, toApprover eti.ReportType) {
	s.tellInitiator(t, toInitiator)
	for _, side := range t.Sides {
		if side.ours() {
			own := []eti.SideReport{side.SideReport}
			s.maintenance(t, &eti.TESBroadcast{Report: t.report(toApprover, eti.ToApprover), SideAllocGrpBC: own})
		}
	}
}

// fill reports each of our sides on stream 8, a leg at a time.
func (s *Server) fill(t *Trade, kind eti.ReportType) {
	legs := s.legs(t.SecurityID)
	for _, side := range t.Sides {
		if !side.ours() {
			continue
		}
		whole := eti.TESTradeBroadcast{
			Revision: t.revision(kind), Clearing: side.Approval.Clearing, TransactTime: now(),
			SecurityID: t.SecurityID, Side: side.Side, LastPx: t.LastPx, LastQty: side.AllocQty,
			SideTradeID: side.IndividualAllocID, TransferReason: eti.ToOwner,
			RootPartyExecutingFirm: side.PartyExecutingFirm, RootPartyExecutingTrader: side.PartyExecutingTrader,
			RootPartyIDClientID: side.Approval.PartyIDClientID,
		}
		if len(legs) == 0 {
			s.broadcast(eti.TESTrades, t.MarketSegmentID, &whole)
		}
		for i, price := range t.legPrices(legs) {
			fill := whole
			fill.RelatedSecurityID = t.SecurityID
			fill.RelatedSymbol = t.MarketSegmentID
			fill.StrategyLinkID = side.IndividualAllocID
			fill.TotNumTradeReports = int32(len(legs))
			fill.SecurityID = legs[i].LegSecurityID
			fill.LastPx = price
			fill.LastQty *= eti.Quantity(legs[i].LegRatioQty)
			fill.Side = legs[i].LegSide
			if side.Side == eti.Sell {
				fill.Side = fill.Side.Opposite()
			}
			s.broadcast(eti.TESTrades, t.MarketSegmentID, &fill)
		}
	}
}

// legPrices are those that were entered. Without them the stand-in, which knows no market, puts the whole net price
// on the leg with the least ratio.
func (t *Trade) legPrices(legs []eti.Leg) []trade.Price {
	prices := make([]trade.Price, len(legs))
	carrier := -1
	for i, leg := range legs {
		prices[i] = leg.LegPrice
		isLeg := func(p eti.LegPrice) bool { return p.LegSecurityID == leg.LegSecurityID }
		lighter := carrier < 0 || leg.LegRatioQty < legs[carrier].LegRatioQty
		if at := slices.IndexFunc(t.TrdInstrmntLegGrp, isLeg); at >= 0 {
			prices[i] = t.TrdInstrmntLegGrp[at].LegPrice
		} else if leg.LegSecurityType == eti.StrategyLeg && lighter {
			carrier = i
		}
	}
	if carrier >= 0 {
		prices[carrier] = t.LastPx
		if legs[carrier].LegSide == eti.Sell {
			prices[carrier] = -t.LastPx
		}
	}
	return prices
}
