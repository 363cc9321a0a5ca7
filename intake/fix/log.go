package fix

import (
	"cmp"
	"errors"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// Log is what a log's messages come to: the trades that stand at its end, and what was left out.
type Log struct {
	Trades []Trade
	// Ended are the trades, and the versions of trades, that were cancelled, refused or replaced.
	Ended   []Trade
	Changes []Change
	Gaps    []Gap
	// OtherTypes counts the messages that are no trade capture report, by their MsgType.
	OtherTypes map[string]int
	// Damaged holds the lines of those among them that are incomplete, or have a bad checksum.
	Damaged []int
	// OrderBook, Pending and Resent count the reports of on-book trades, of what awaits an approval, and those
	// that repeat another.
	OrderBook, Pending, Resent int
}

// Trade is one trade of a log.
type Trade struct {
	Line int
	// Text is the message, or that of the first leg.
	Text  string
	Terms Terms
	// Day is the business day, if the report gives it.
	Day trade.Date
	// SideID tells equal sides of one trade apart.
	SideID string
	// Err says why the trade cannot be read. Terms then holds what could be.
	Err error
}

// Change is a message that cancels, refuses or replaces a report.
type Change struct {
	Line int
	Verb Verb
	// TESID is the trade's, as far as the reports give it.
	TESID string
	// Earlier is the line of the report that no longer stands, or 0 if the log lacks it.
	Earlier int
}

// Verb is what a message does to a report. A report of a new trade has none.
type Verb string

// The verbs.
const (
	Cancels  Verb = "cancels"
	Replaces Verb = "replaces"
	Refuses  Verb = "refuses"
	// awaits is a report of what has not happened yet.
	awaits Verb = "awaits"
)

// ErrTooMany is returned for a log with more trade capture reports than the caller takes.
var ErrTooMany = errors.New("too many trade capture reports")

// report is one trade capture report.
type report struct {
	message
	*header
	terms Terms
	verb  Verb
	// day and product are the scope of T7's ids. The product is as written, perhaps T7's number for it.
	day     trade.Date
	product string
	// damaged is set if the message itself is, so that it changes nothing.
	damaged bool

	// order is the report's place in the sequence in which the reports were sent.
	order int
	// endedBy is the report that cancelled or replaced this one.
	endedBy *report
	// nextVersion is the report of a leg that replaced this one, and hasEarlier is set for such a report.
	nextVersion *report
	hasEarlier  bool
	// refused is set if the other end did not take the report, which then has no effect.
	refused bool
}

// Read follows a log in the order in which it was sent, so that each trade counts once, as it ended.
func Read(text string, maxReports int) (*Log, error) {
	log := &Log{OtherTypes: map[string]int{}}
	var reports []*report
	var answers []message
	sessions := sessions{}
	for m := range scan(text) {
		h := sessions.add(m)
		if h.kind != tradeCapture {
			log.skip(m)
			if m.err == nil && slices.Contains([]string{tradeCaptureAck, sessionReject, businessReject}, h.kind) {
				answers = append(answers, m)
			}
			continue
		}
		switch verb := verbOf(m.fields); {
		case m.err == nil && m.get(trdType) == "0":
			log.OrderBook++
		case m.err == nil && verb == awaits:
			log.Pending++
		case len(reports) == maxReports:
			return nil, ErrTooMany
		default:
			reports = append(reports, newReport(m, h, verb))
		}
	}
	log.Gaps = sessions.number()
	reports = log.withoutCopies(inOrderSent(reports))
	log.takeAnswers(reports, answers)
	log.takeChanges(reports)
	log.collect(reports)
	slices.SortStableFunc(log.Changes, func(a, b Change) int { return cmp.Compare(a.Line, b.Line) })
	return log, nil
}

func (l *Log) skip(m message) {
	messageType := m.get(msgType)
	if messageType == "" || len(messageType) > 3 {
		messageType = "?"
	}
	l.OtherTypes[messageType]++
	if m.err != nil {
		l.Damaged = append(l.Damaged, m.line)
	}
}

func newReport(m message, h *header, verb Verb) *report {
	r := &report{message: m, header: h, verb: verb, product: m.get(symbol, legSymbol)}
	if r.product == "[N/A]" {
		r.product = m.get(legSymbol)
	}
	if r.verb == "" && m.id(origTradeID) != "" && m.get(origTradeID) != m.get(tradeID) {
		// A final report takes the place of the preliminary one.
		r.verb = Replaces
	}
	r.damaged = m.err != nil
	r.refused = !r.damaged && isRefusal(m.fields)
	var termsErr, dayErr error
	r.terms, termsErr = termsOf(m.fields)
	r.day, dayErr = dayOf(m.fields, r.terms)
	r.err = cmp.Or(m.err, termsErr, dayErr)
	return r
}

func (r *report) stands() bool {
	return r.damaged || r.verb != Cancels && r.endedBy == nil && !r.refused
}

func (r *report) quantity() trade.Quantity {
	quantity, _ := trade.ParseQuantity(r.terms["quantity"]) // the trade's reader names the fault
	return quantity
}

func (r *report) trade() Trade {
	// Beside a package's id, that of the trade is one side's.
	sideID := r.id(strategyLinkID, sideTradeID)
	if sideID == "" && r.id(packageID) != "" && !isLegReport(r.fields) {
		sideID = r.id(tradeID)
	}
	return Trade{Line: r.line, Text: r.text, Terms: r.terms, Day: r.day, SideID: sideID, Err: r.err}
}
