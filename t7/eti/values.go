package eti

import (
	"fmt"
	"slices"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Quantity has four decimals.
type Quantity int64

// Lot is one contract.
const Lot Quantity = 10_000

// Lots returns whole contracts as a Quantity.
func Lots(contracts trade.Quantity) Quantity { return Quantity(contracts) * Lot }

// Contracts returns the whole contracts.
func (q Quantity) Contracts() trade.Quantity { return trade.Quantity(q / Lot) }

// Level is an index level with six decimals.
type Level int64

// Timestamp counts nanoseconds since 1970.
type Timestamp uint64

// TimestampOf returns 0 for the zero time.
func TimestampOf(t time.Time) Timestamp {
	if t.IsZero() {
		return 0
	}
	return Timestamp(t.UnixNano())
}

// Time is the zero time for "no value".
func (t Timestamp) Time() time.Time {
	if t == 0 {
		return time.Time{}
	}
	return time.Unix(0, int64(t)).In(trade.Frankfurt())
}

// Side is the direction of a side or a leg.
type Side uint8

// The sides.
const (
	Buy  Side = 1
	Sell Side = 2
)

// Opposite returns the other side.
func (s Side) Opposite() Side { return Buy + Sell - s }

// Sign is 1 for a buyer, and -1 for a seller.
func (s Side) Sign() Quantity {
	if s == Buy {
		return 1
	}
	return -1
}

// Stream is a series of broadcasts, numbered for each partition and business day.
type Stream uint8

// The streams of TES trades.
const (
	TESMaintenance Stream = 7
	TESTrades      Stream = 8
)

// TrdType is the type of a TES trade.
type TrdType uint16

// Complex is T7's ProductComplex: the type of an instrument.
type Complex uint8

// The instrument types that are no strategy.
const (
	Simple   Complex = 1
	Flexible Complex = 10
)

// LegType tells a strategy's own legs from its hedge.
type LegType uint8

// The types of leg.
const (
	StrategyLeg LegType = 1
	HedgeLeg    LegType = 2
)

// ReportType says what a request or a broadcast does to a trade.
type ReportType uint8

// The report types.
const (
	Submit         ReportType = 0
	Accept         ReportType = 2
	Replace        ReportType = 5
	Cancel         ReportType = 6
	Break          ReportType = 7
	AllegedNew     ReportType = 11
	AllegedReplace ReportType = 13
)

// ReportStatus is where a whole trade stands.
type ReportStatus uint8

// The statuses of a trade.
const (
	Executed ReportStatus = 0
	Pending  ReportStatus = 4
)

// SideStatus is where one side stands.
type SideStatus uint8

// The statuses of a side.
const (
	SidePending  SideStatus = 1
	SideApproved SideStatus = 2
	SideReversed SideStatus = 9
)

// The values of MessageEventSource.
const (
	ToInitiator = "I"
	ToApprover  = "A"
)

// The values of TransferReason.
const (
	ToOwner   = 1
	ToClearer = 2
)

// RejectReason is the code of a Reject.
type RejectReason uint32

// The reasons that tesgate or the stand-in act on.
const (
	FieldMissing       RejectReason = 1
	BadTemplate        RejectReason = 11
	Throttled          RejectReason = 100
	Unavailable        RejectReason = 102
	ResultUnknown      RejectReason = 104
	OutboundConversion RejectReason = 105
	InternalError      RejectReason = 200
	Invalid            RejectReason = 210
	AlreadyLoggedOn    RejectReason = 211
	Standby            RejectReason = 216
)

// Refusal is a Reject as an error.
type Refusal struct {
	Reason RejectReason
	Text   string
}

func (r *Refusal) Error() string { return fmt.Sprintf("%s (T7's code %d)", r.Text, r.Reason) }

// Certain reports whether the request had no effect. After a fault inside T7 it may have had one.
func (r *Refusal) Certain() bool {
	return r.Reason != ResultUnknown && r.Reason != OutboundConversion && r.Reason != InternalError
}

// Passing reports whether the same request may be taken a moment later.
func (r *Refusal) Passing() bool {
	return slices.Contains([]RejectReason{Throttled, Unavailable, Standby, AlreadyLoggedOn}, r.Reason)
}

// LoggedOut is the SessionStatus of a Reject that ends the session.
const LoggedOut = 4

// Environment is T7's TradSesMode.
type Environment uint8

// The environments.
const (
	Testing Environment = iota + 1
	Simulation
	Production
	Acceptance
	DisasterRecovery
)

// IsReal reports whether trades may bind the firm. An environment that is not known counts as real.
func (e Environment) IsReal() bool { return e != Testing && e != Simulation && e != Acceptance }

func (e Environment) String() string {
	if e < Testing || e > DisasterRecovery {
		return "UNKNOWN"
	}
	return []string{"TESTING", "SIMULATION", "PRODUCTION", "ACCEPTANCE", "DISASTER_RECOVERY"}[e-Testing]
}
