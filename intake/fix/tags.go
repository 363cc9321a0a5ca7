package fix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Tag is the number of a field.
type Tag int

// The tags that are read, by their names in the FIX standard and in Eurex's FIX LF.
const (
	Account               Tag = 1
	BodyLength            Tag = 9
	SecurityIDSource      Tag = 22
	LastPx                Tag = 31
	LastQty               Tag = 32
	MsgType               Tag = 35
	PossDupFlag           Tag = 43
	SecurityID            Tag = 48
	Side                  Tag = 54
	Symbol                Tag = 55
	TransactTime          Tag = 60
	NoAllocs              Tag = 78
	AllocAccount          Tag = 79
	AllocQty              Tag = 80
	PossResend            Tag = 97
	ExecType              Tag = 150
	MaturityMonthYear     Tag = 200
	PutOrCall             Tag = 201
	StrikePrice           Tag = 202
	MaturityDay           Tag = 205
	OptAttribute          Tag = 206
	MultiLegReportingType Tag = 442
	PartyID               Tag = 448
	PartyRole             Tag = 452
	CFICode               Tag = 461
	TradeReportTransType  Tag = 487
	MaturityDate          Tag = 541
	NoSides               Tag = 552
	NoLegs                Tag = 555
	LegPrice              Tag = 566
	TradeReportID         Tag = 571
	TradeReportRefID      Tag = 572
	LegSymbol             Tag = 600
	LegSecurityID         Tag = 602
	LegSecurityIDSource   Tag = 603
	LegCFICode            Tag = 608
	LegMaturityMonthYear  Tag = 610
	LegMaturityDate       Tag = 611
	LegStrikePrice        Tag = 612
	LegOptAttribute       Tag = 613
	LegRatioQty           Tag = 623
	LegSide               Tag = 624
	LegLastPx             Tag = 637
	LegQty                Tag = 687
	ReversalIndicator     Tag = 700
	UnderlyingPx          Tag = 810
	TrdType               Tag = 828
	TransferReason        Tag = 830
	TradeReportType       Tag = 856
	TrdMatchID            Tag = 880
	TradeID               Tag = 1003
	SideLastQty           Tag = 1009
	OrigTradeID           Tag = 1126
	ProductComplex        Tag = 1227
	FlexibleIndicator     Tag = 1242
	LegPutOrCall          Tag = 1358
	LegLastQty            Tag = 1418
	SideTradeID           Tag = 1506
	PackageID             Tag = 2489
	SideLastPx            Tag = 28585
	OrderSide             Tag = 28586
	RelatedProductComplex Tag = 28587
	UTransactTime         Tag = 30060
)

const tradeCaptureReport = "AE"

// Fields are those of a message, or of one member of a repeating group, in their order.
type Fields []Field

// Get returns the value of the first of the tags that is there, or "".
func (fs Fields) Get(tags ...Tag) string {
	for _, tag := range tags {
		for _, f := range fs {
			if f.Tag == tag {
				return f.Value
			}
		}
	}
	return ""
}

// id is Get for identifiers, of which 0 stands for none.
func (fs Fields) id(tags ...Tag) string {
	for _, tag := range tags {
		value := fs.Get(tag)
		if strings.Trim(value, "0") != "" {
			return value
		}
	}
	return ""
}

// tesID returns T7's id of the trade, or what comes closest.
func (fs Fields) tesID() string { return fs.id(PackageID, TradeID, TrdMatchID) }

// group returns the members of a repeating group. The first of the known tags that follows its count starts each.
// A member runs up to the next, and the last to the end: the tags that are read in a group occur nowhere else.
func (fs Fields) group(count Tag, known ...Tag) ([]Fields, error) {
	at := slices.IndexFunc(fs, func(f Field) bool { return f.Tag == count })
	if at < 0 {
		return nil, nil
	}
	rest := fs[at+1:]
	var members []Fields
	first := slices.IndexFunc(rest, func(f Field) bool { return slices.Contains(known, f.Tag) })
	for start, i := first, first+1; first >= 0 && i <= len(rest); i++ {
		if i == len(rest) || rest[i].Tag == rest[first].Tag {
			members = append(members, rest[start:i])
			start = i
		}
	}
	if stated, err := strconv.Atoi(fs[at].Value); err != nil || stated != len(members) {
		return nil, fmt.Errorf("tag %d counts %.10q members, but its group has %d", count, fs[at].Value, len(members))
	}
	for _, member := range members {
		if err := member.single(known...); err != nil {
			return nil, err
		}
	}
	return members, nil
}

// single refuses a second value for any of the tags, as only the first would be read.
func (fs Fields) single(tags ...Tag) error {
	var seen []Tag
	for _, f := range fs {
		if slices.Contains(seen, f.Tag) {
			return fmt.Errorf("tag %d is repeated", f.Tag)
		}
		if slices.Contains(tags, f.Tag) {
			seen = append(seen, f.Tag)
		}
	}
	return nil
}
