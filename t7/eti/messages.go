package eti

import (
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Message is a pointer to one of the structs below. Their fields have ETI's names. Dates are a trade.Expiry, which is
// ETI's own form. An optional field is a pointer where 0 is a value.
type Message interface{ Head() *Header }

var messages = []Message{
	&LogonRequest{}, &LogonResponse{}, &LogoutRequest{}, &LogoutResponse{}, &UserLoginRequest{}, &UserLoginResponse{},
	&Heartbeat{}, &HeartbeatNotification{}, &Reject{}, &ThrottleUpdateNotification{}, &ForcedLogoutNotification{},
	&ForcedUserLogoutNotification{}, &BroadcastErrorNotification{}, &SubscribeRequest{}, &SubscribeResponse{},
	&RetransmitRequest{}, &RetransmitResponse{}, &AddComplexInstrumentRequest{}, &AddComplexInstrumentResponse{},
	&AddFlexibleInstrumentRequest{}, &AddFlexibleInstrumentResponse{}, &TESInquireBoundaryPricesRequest{},
	&TESInquireBoundaryPricesResponse{}, &EnterTESTradeRequest{}, &ApproveTESTradeRequest{}, &DeleteTESTradeRequest{},
	&TESResponse{}, &TESBroadcast{}, &TESApproveBroadcast{}, &TESExecutionBroadcast{}, &TESDeleteBroadcast{},
	&TESReversalBroadcast{}, &TESTradeBroadcast{},
}

// Header has the fields of all kinds of header. A message uses those that its layout names.
type Header struct {
	// MsgSeqNum numbers a request, and its answer echoes it.
	MsgSeqNum   uint32
	SenderSubID uint32
	// ApplID, PartitionID and ApplSeqNum are a broadcast's place.
	ApplID         Stream
	PartitionID    uint16
	ApplSeqNum     uint64
	ApplResendFlag uint8
	LastFragment   uint8
}

// Head returns the header.
func (h *Header) Head() *Header { return h }

// Other is a message of an unknown template. Its header is read as a broadcast's, since it may have a place in a
// stream. For any other message the header means nothing.
type Other struct{ Header }

// The messages of a session.
type (
	// LogonRequest opens a session.
	LogonRequest struct {
		Header
		HeartBtInt, PartyIDSessionID   uint32
		DefaultCstmApplVerID, Password string
	}
	// LogonResponse gives the session's terms.
	LogonResponse struct {
		Header
		Throttle
		HeartBtInt           uint32
		TradSesMode          Environment
		DefaultCstmApplVerID string
	}
	// Throttle allows ThrottleNoMsgs requests in ThrottleTimeInterval milliseconds. 0 is no limit.
	Throttle struct {
		ThrottleTimeInterval                    int64
		ThrottleNoMsgs, ThrottleDisconnectLimit uint32
	}
	// ThrottleUpdateNotification changes the throttle.
	ThrottleUpdateNotification struct {
		Header
		Throttle
	}
	// UserLoginRequest lets a user act in the session.
	UserLoginRequest struct {
		Header
		Username uint32
		Password string
	}
	// UserLoginResponse answers it.
	UserLoginResponse struct{ Header }
	// LogoutRequest ends a session.
	LogoutRequest struct{ Header }
	// LogoutResponse answers it.
	LogoutResponse struct{ Header }
	// Heartbeat is sent by an idle client.
	Heartbeat struct{ Header }
	// HeartbeatNotification is sent by an idle T7.
	HeartbeatNotification struct{ Header }
	// ForcedLogoutNotification ends the session.
	ForcedLogoutNotification struct {
		Header
		VarText string
	}
	// ForcedUserLogoutNotification ends the user's logon.
	ForcedUserLogoutNotification ForcedLogoutNotification
	// BroadcastErrorNotification says that a broadcast was not delivered.
	BroadcastErrorNotification ForcedLogoutNotification
	// Reject refuses any request.
	Reject struct {
		Header
		SessionRejectReason RejectReason
		SessionStatus       uint8
		VarText             string
	}
	// SubscribeRequest asks for a stream's new broadcasts.
	SubscribeRequest struct {
		Header
		RefApplID Stream
	}
	// SubscribeResponse answers it.
	SubscribeResponse struct{ Header }
	// RetransmitRequest asks for the day's broadcasts of a stream, in the header's partition.
	RetransmitRequest struct {
		Header
		RefApplID     Stream
		ApplBegSeqNum uint64
	}
	// RetransmitResponse announces the broadcasts up to ApplEndSeqNum, which may be a part only.
	RetransmitResponse struct {
		Header
		ApplEndSeqNum, RefApplLastSeqNum uint64
		ApplTotalMessageCount            uint16
	}
)

func (r *Reject) Error() string {
	return fmt.Sprintf("%s (T7's code %d)", r.VarText, r.SessionRejectReason)
}

// Certain reports whether the request had no effect. After a fault inside T7 it may have had one.
func (r *Reject) Certain() bool {
	reason := r.SessionRejectReason
	return reason != ResultUnknown && reason != OutboundConversion && reason != InternalError
}

// Passing reports whether the same request may be taken a moment later.
func (r *Reject) Passing() bool {
	return slices.Contains([]RejectReason{Throttled, Unavailable, Standby, AlreadyLoggedOn}, r.SessionRejectReason)
}

// The messages about instruments.
type (
	// Strategy is an instrument with legs.
	Strategy struct {
		MarketSegmentID, SecuritySubType int32
		ProductComplex                   Complex
		InstrmtLegGrp                    []Leg
	}
	// Leg is one contract of a strategy. Only a hedge has a price, and only a leg of another product a symbol.
	Leg struct {
		LegSecurityID   trade.InstrumentID
		LegPrice        trade.Price
		LegSymbol       int32
		LegRatioQty     uint32
		LegSide         Side
		LegSecurityType LegType
	}
	// AddComplexInstrumentRequest creates a strategy, or finds it.
	AddComplexInstrumentRequest struct {
		Header
		Strategy
	}
	// AddComplexInstrumentResponse has the strategy as T7 lists it.
	AddComplexInstrumentResponse struct {
		Header
		Strategy
		SecurityID trade.InstrumentID
	}
	// FlexibleContract has the terms of a flexible contract.
	FlexibleContract struct {
		MarketSegmentID                        int32
		MaturityDate                           trade.Expiry
		StrikePrice                            trade.Price
		SettlMethod                            string
		PutOrCall, ExerciseStyle, OptAttribute *uint8
	}
	// AddFlexibleInstrumentRequest creates a flexible contract, or finds it.
	AddFlexibleInstrumentRequest struct {
		Header
		FlexibleContract
	}
	// AddFlexibleInstrumentResponse has the contract as T7 lists it.
	AddFlexibleInstrumentResponse struct {
		Header
		FlexibleContract
		SecurityID trade.InstrumentID
	}
	// Instrument names what is traded, and under which trade type.
	Instrument struct {
		MarketSegmentID int32
		SecurityID      trade.InstrumentID
		ProductComplex  Complex
		TrdType         TrdType
	}
	// TESInquireBoundaryPricesRequest asks for an instrument's boundary prices.
	TESInquireBoundaryPricesRequest struct {
		Header
		Instrument
	}
	// TESInquireBoundaryPricesResponse gives them.
	TESInquireBoundaryPricesResponse struct {
		Header
		MarketSegmentID                    int32
		MinBoundaryPrice, MaxBoundaryPrice *trade.Price
	}
)

// The requests about a TES trade.
type (
	// Terms are what all sides of a trade agree on.
	Terms struct {
		Instrument
		LastPx                              trade.Price
		TransBkdTime                        Timestamp
		RelatedClosePrice                   Level
		RelatedMarketSegmentID              int32
		RelatedTradeID                      uint32
		RelatedTradeQuantity, UnderlyingQty Quantity
		UnderlyingSecurityID                string
		UnderlyingCurrency                  string
		UnderlyingMaturityDate              trade.Expiry
		HedgeType                           *uint8
		TradePublishIndicator               uint8
		TrdInstrmntLegGrp                   []LegPrice
		InstrumentEventGrp                  []Event
		InstrumentAttributeGrp              []Attribute
	}
	// LegPrice is the agreed price of a strategy's leg.
	LegPrice struct {
		LegSecurityID trade.InstrumentID
		LegPrice      trade.Price
	}
	// Event is the start or the end of a swap.
	Event struct {
		EventType uint8
		EventDate trade.Expiry
	}
	// Attribute describes a reference transaction.
	Attribute struct {
		InstrAttribType  uint8
		InstrAttribValue string
	}
	// Allocation is one side of a trade.
	Allocation struct {
		Side                                     Side
		AllocQty                                 Quantity
		PartyExecutingFirm, PartyExecutingTrader string
	}
	// EnterTESTradeRequest enters a trade.
	EnterTESTradeRequest struct {
		Header
		Terms
		TradeReportType ReportType
		TradeReportID   string
		SideAllocGrp    []Allocation
	}
	// Package names a trade for one business day.
	Package struct {
		MarketSegmentID int32
		PackageID       uint32
	}
	// Revision names a trade as it last stood. T7 refuses a request about an earlier TESExecID.
	Revision struct {
		Package
		TESExecID              uint32
		TrdType                TrdType
		RelatedMarketSegmentID int32
		TradeReportType        ReportType
		TradeReportID          string
	}
	// Clearing has the fields that a side's approver adds.
	Clearing struct {
		TradingCapacity                 uint8
		PositionEffect, Account         string
		FreeText1, FreeText2, FreeText3 string
	}
	// ApproveTESTradeRequest approves one side.
	ApproveTESTradeRequest struct {
		Header
		Revision
		Allocation
		Clearing
		AllocID                          uint32
		PartyIDClientID                  *uint64
		PartyIDTakeUpTradingFirm         string
		OrderAttributeLiquidityProvision uint8
	}
	// DeleteTESTradeRequest deletes a pending trade.
	DeleteTESTradeRequest struct {
		Header
		Revision
	}
	// TESResponse says that a request was taken. The TES id comes only in a broadcast.
	TESResponse struct {
		Header
		TESExecID     uint32
		TradeReportID string
	}
)

// The broadcasts about a TES trade.
type (
	// Report is a trade as a broadcast shows it.
	Report struct {
		Terms
		PackageID, TESExecID                             uint32
		TransactTime                                     Timestamp
		TradeReportType                                  ReportType
		TrdRptStatus                                     *ReportStatus
		MessageEventSource, TradeReportID                string
		RootPartyExecutingFirm, RootPartyExecutingTrader string
	}
	// SideReport is a side as a broadcast shows it.
	SideReport struct {
		Allocation
		IndividualAllocID uint32
		TradeAllocStatus  SideStatus
	}
	// TESBroadcast shows the initiator all sides, and an approver its own.
	TESBroadcast struct {
		Header
		Report
		SideAllocGrpBC []SideReport
	}
	// TESApproveBroadcast tells an approver that its side is approved.
	TESApproveBroadcast struct {
		Header
		Report
		Allocation
		AllocID          uint32
		TradeAllocStatus SideStatus
	}
	// TESExecutionBroadcast tells an approver that the trade is executed.
	TESExecutionBroadcast struct {
		Header
		Revision
		TransactTime Timestamp
	}
	// TESDeleteBroadcast says that a pending trade is gone.
	TESDeleteBroadcast struct {
		Header
		Revision
		DeleteReason uint8
	}
	// TESReversalBroadcast shows how far a reversal has come.
	TESReversalBroadcast struct {
		Header
		Revision
		SideAllocGrpBC []SideReport
	}
	// TESTradeBroadcast is one side's execution in one contract. The legs of a strategy come singly.
	TESTradeBroadcast struct {
		Header
		Revision
		Clearing
		SecurityID, RelatedSecurityID                    trade.InstrumentID
		Side                                             Side
		LastPx                                           trade.Price
		LastQty                                          Quantity
		TransactTime                                     Timestamp
		SideTradeID, StrategyLinkID                      uint32
		TotNumTradeReports, RelatedSymbol                int32
		TransferReason                                   uint8
		RootPartyExecutingFirm, RootPartyExecutingTrader string
		RootPartyIDClientID                              *uint64
	}
)
