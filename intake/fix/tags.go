package fix

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// tag is the number of a field.
type tag int

// The tags that are read, by their names in the FIX standard and in Eurex's FIX LF. See also contractTags.
const (
	account               tag = 1
	bodyLength            tag = 9
	checkSum              tag = 10
	lastPx                tag = 31
	lastQty               tag = 32
	msgSeqNum             tag = 34
	msgType               tag = 35
	newSeqNo              tag = 36
	possDupFlag           tag = 43
	refSeqNum             tag = 45
	securityID            tag = 48
	senderCompID          tag = 49
	sendingTime           tag = 52
	sideCode              tag = 54
	symbol                tag = 55
	targetCompID          tag = 56
	transactTime          tag = 60
	tradeDate             tag = 75
	noAllocs              tag = 78
	allocAccount          tag = 79
	allocQty              tag = 80
	possResend            tag = 97
	origSendingTime       tag = 122
	execType              tag = 150
	maturityMonthYear     tag = 200
	putOrCall             tag = 201
	strikePrice           tag = 202
	multiLegReportingType tag = 442
	partyID               tag = 448
	partyRole             tag = 452
	tradeReportTransType  tag = 487
	noSides               tag = 552
	noLegs                tag = 555
	legPrice              tag = 566
	tradeRequestID        tag = 568
	tradeReportID         tag = 571
	tradeReportRefID      tag = 572
	legSymbol             tag = 600
	legRatioQty           tag = 623
	legSide               tag = 624
	legLastPx             tag = 637
	legQty                tag = 687
	reversalIndicator     tag = 700
	totNumTradeReports    tag = 748
	underlyingPx          tag = 810
	trdType               tag = 828
	transferReason        tag = 830
	tradeReportType       tag = 856
	trdMatchID            tag = 880
	trdRptStatus          tag = 939
	tradeID               tag = 1003
	sideLastQty           tag = 1009
	origTradeDate         tag = 1125
	origTradeID           tag = 1126
	productComplex        tag = 1227
	flexibleIndicator     tag = 1242
	legLastQty            tag = 1418
	sideTradeID           tag = 1506
	sideOrigTradeID       tag = 1507
	strategyLinkID        tag = 1851
	packageID             tag = 2489
	sideLastPx            tag = 28585
	orderSide             tag = 28586
	relatedProductComplex tag = 28587
	uTransactTime         tag = 30060
)

// The types of message that are read.
const (
	heartbeat       = "0"
	resendRequest   = "2"
	sessionReject   = "3"
	sequenceReset   = "4"
	tradeCapture    = "AE"
	tradeCaptureAck = "AR"
	businessReject  = "j"
)

// field is one tag with its value.
type field struct {
	tag   tag
	value string
}

// fields are those of a message, or of one member of a repeating group, in their order.
type fields []field

// get returns the value of the first of the tags that is there, or "".
func (fs fields) get(tags ...tag) string {
	for _, wanted := range tags {
		for _, f := range fs {
			if f.tag == wanted {
				return f.value
			}
		}
	}
	return ""
}

// id is get for identifiers, of which 0 stands for none.
func (fs fields) id(tags ...tag) string {
	for _, wanted := range tags {
		if value := fs.get(wanted); strings.Trim(value, "0") != "" {
			return value
		}
	}
	return ""
}

// group returns the members of a repeating group. The first of the known tags that follows its count starts each.
// A member runs up to the next, and the last to the end: the tags that are read in a group occur nowhere else.
func (fs fields) group(count tag, known ...tag) ([]fields, error) {
	at := slices.IndexFunc(fs, func(f field) bool { return f.tag == count })
	if at < 0 {
		return nil, nil
	}
	rest := fs[at+1:]
	var members []fields
	var repeat error
	first := slices.IndexFunc(rest, func(f field) bool { return slices.Contains(known, f.tag) })
	for start, i := first, first+1; first >= 0 && i <= len(rest); i++ {
		if i == len(rest) || rest[i].tag == rest[first].tag {
			members = append(members, rest[start:i])
			repeat = cmp.Or(repeat, rest[start:i].single(known...))
			start = i
		}
	}
	if stated, err := strconv.Atoi(fs[at].value); err != nil || stated != len(members) {
		return nil, fmt.Errorf("tag %d counts %.10q members, but its group has %d", count, fs[at].value, len(members))
	}
	return members, repeat
}

// single refuses a second value for any of the tags, as only the first would be read.
func (fs fields) single(tags ...tag) error {
	for i, f := range fs {
		if slices.Contains(tags, f.tag) && slices.ContainsFunc(fs[:i], func(e field) bool { return e.tag == f.tag }) {
			return fmt.Errorf("tag %d is repeated", f.tag)
		}
	}
	return nil
}
