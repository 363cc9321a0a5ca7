package eti

import (
	"cmp"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Template is the type of a message, by its name in the table.
type Template string

// The requests.
const (
	Logon             Template = "LogonRequest"
	Logout            Template = "LogoutRequest"
	UserLogin         Template = "UserLoginRequest"                // lets a user act in the session
	Heartbeat         Template = "Heartbeat"                       // is sent by an idle client, and has no answer
	Subscribe         Template = "SubscribeRequest"                // asks for a stream's new broadcasts
	Retransmit        Template = "RetransmitRequest"               // asks for a stream's earlier ones, in one partition
	AddComplex        Template = "AddComplexInstrumentRequest"     // creates a strategy, or finds it
	AddFlexible       Template = "AddFlexibleInstrumentRequest"    // creates a flexible contract, or finds it
	InquireBoundaries Template = "TESInquireBoundaryPricesRequest" // asks for an instrument's boundary prices
	Enter             Template = "EnterTESTradeRequest"
	Approve           Template = "ApproveTESTradeRequest" // approves one side
	Delete            Template = "DeleteTESTradeRequest"  // deletes a pending trade
)

// What T7 sends, beside the answers with which it takes a request.
const (
	Reject             Template = "Reject" // refuses any request
	HeartbeatOfT7      Template = "HeartbeatNotification"
	ThrottleUpdate     Template = "ThrottleUpdateNotification"
	ForcedLogout       Template = "ForcedLogoutNotification"
	ForcedUserLogout   Template = "ForcedUserLogoutNotification"
	BroadcastError     Template = "BroadcastErrorNotification" // says that a broadcast was not delivered
	TESBroadcast       Template = "TESBroadcast"               // shows the initiator all sides, and an approver its own
	ApproveBroadcast   Template = "TESApproveBroadcast"        // tells an approver that its side is approved
	ExecutionBroadcast Template = "TESExecutionBroadcast"      // tells an approver that the trade is executed
	DeleteBroadcast    Template = "TESDeleteBroadcast"         // says that a pending trade is gone
	ReversalBroadcast  Template = "TESReversalBroadcast"       // shows how far a reversal has come
	TradeBroadcast     Template = "TESTradeBroadcast"          // is one side's execution in one contract or leg
	// Other is any unknown template. Its header is read as a broadcast's, since it may have a place in a stream.
	Other Template = "OtherBroadcast"
)

// Answer is the template with which T7 takes a request. The TES id of an entry comes only in a broadcast.
func (t Template) Answer() Template {
	if t == Enter || t == Approve || t == Delete {
		return "TESResponse"
	}
	return Template(strings.TrimSuffix(string(t), "Request") + "Response")
}

// Message has the fields of all messages, under ETI's names. Only those travel that its template's layout names.
// Dates are a trade.Expiry, which is ETI's own form. An optional field is a pointer where 0 is a value.
type Message struct {
	Template Template
	// MsgSeqNum numbers a request, and its answer echoes it.
	MsgSeqNum, SenderSubID uint32
	// ApplID, PartitionID and ApplSeqNum are a broadcast's place.
	ApplID                       Stream
	PartitionID                  uint16
	ApplSeqNum                   uint64
	ApplResendFlag, LastFragment uint8

	// A session's logon and terms, and its refusals.
	HeartBtInt, PartyIDSessionID, Username  uint32
	DefaultCstmApplVerID, Password, VarText string
	TradSesMode                             Environment
	Throttle
	SessionRejectReason RejectReason
	SessionStatus       uint8

	// The answer to Retransmit announces the broadcasts up to ApplEndSeqNum, which may be a part only.
	RefApplID                                       Stream
	ApplBegSeqNum, ApplEndSeqNum, RefApplLastSeqNum uint64
	ApplTotalMessageCount                           uint16

	// An instrument. The answer has it as T7 lists it.
	SecuritySubType int32
	InstrmtLegGrp   []Leg
	FlexibleContract
	MinBoundaryPrice, MaxBoundaryPrice *trade.Price

	// A TES trade. T7 refuses a request about an earlier TESExecID than its last.
	Terms
	PackageID, TESExecID                             uint32
	TransactTime                                     Timestamp
	TradeReportType                                  ReportType
	TrdRptStatus                                     *ReportStatus
	MessageEventSource, TradeReportID                string
	RootPartyExecutingFirm, RootPartyExecutingTrader string
	SideAllocGrp                                     []Allocation
	SideAllocGrpBC                                   []SideReport
	DeleteReason                                     uint8

	// One side, with what its approver adds.
	Allocation
	AllocID          uint32
	TradeAllocStatus SideStatus
	Clearing
	PartyIDClientID, RootPartyIDClientID *uint64
	PartyIDTakeUpTradingFirm             string
	OrderAttributeLiquidityProvision     uint8

	// An execution. The legs of a strategy come singly, and name it as the related instrument.
	LastQty                           Quantity
	RelatedSecurityID                 trade.InstrumentID
	SideTradeID, StrategyLinkID       uint32
	TotNumTradeReports, RelatedSymbol int32
	TransferReason                    uint8
}

// Package names a trade for one business day.
type Package struct {
	MarketSegmentID int32
	PackageID       uint32
}

// Package returns the trade that a message is about. A hedge belongs to its strategy's product.
func (m *Message) Package() Package {
	return Package{cmp.Or(m.RelatedSymbol, m.MarketSegmentID), m.PackageID}
}

// Throttle allows ThrottleNoMsgs requests in ThrottleTimeInterval milliseconds. 0 is no limit.
type Throttle struct {
	ThrottleTimeInterval                    int64
	ThrottleNoMsgs, ThrottleDisconnectLimit uint32
}

// Window is the ThrottleTimeInterval.
func (t Throttle) Window() time.Duration {
	return time.Duration(t.ThrottleTimeInterval) * time.Millisecond
}

// Leg is one contract of a strategy. Only a hedge has a price, and only a leg of another product a symbol.
// Among a trade's terms, a leg has only its id and its agreed price.
type Leg struct {
	LegSecurityID   trade.InstrumentID
	LegPrice        trade.Price
	LegSymbol       int32
	LegRatioQty     uint32
	LegSide         Side
	LegSecurityType LegType
}

// FlexibleContract has the terms of a flexible contract.
type FlexibleContract struct {
	MaturityDate                           trade.Expiry
	StrikePrice                            trade.Price
	SettlMethod                            string
	PutOrCall, ExerciseStyle, OptAttribute *uint8
}

// Instrument names what is traded, and under which trade type.
type Instrument struct {
	MarketSegmentID int32
	SecurityID      trade.InstrumentID
	ProductComplex  Complex
	TrdType         TrdType
}

// Terms are what all sides of a trade agree on.
type Terms struct {
	Instrument
	LastPx                                   trade.Price
	TransBkdTime                             Timestamp
	RelatedClosePrice                        Level
	RelatedMarketSegmentID                   int32
	RelatedTradeID                           uint32
	RelatedTradeQuantity, UnderlyingQty      Quantity
	UnderlyingSecurityID, UnderlyingCurrency string
	UnderlyingMaturityDate                   trade.Expiry
	HedgeType                                *uint8
	TradePublishIndicator                    uint8
	TrdInstrmntLegGrp                        []Leg
	InstrumentEventGrp                       []Event
	InstrumentAttributeGrp                   []Attribute
}

// Event is the start or the end of a swap.
type Event struct {
	EventType uint8
	EventDate trade.Expiry
}

// Attribute describes a reference transaction.
type Attribute struct {
	InstrAttribType  uint8
	InstrAttribValue string
}

// Allocation is one side of a trade.
type Allocation struct {
	Side                                     Side
	AllocQty                                 Quantity
	PartyExecutingFirm, PartyExecutingTrader string
}

// SideReport is a side as a broadcast shows it.
type SideReport struct {
	Allocation
	IndividualAllocID uint32
	TradeAllocStatus  SideStatus
}

// Clearing has the fields that a side's approver adds, and that its execution repeats.
type Clearing struct {
	TradingCapacity                 uint8
	PositionEffect, Account         string
	FreeText1, FreeText2, FreeText3 string
}
