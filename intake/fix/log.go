package fix

import (
	"cmp"
	"errors"
	"slices"
)

// Log is what a log's messages come to: the trades that stand at its end, and what was left out.
type Log struct {
	Trades []Trade
	// OtherTypes counts the messages that are no trade capture report, by their MsgType.
	OtherTypes map[string]int
	// Damaged holds the lines of those among them that are incomplete, or have a bad checksum.
	Damaged []int
	// OrderBook and Resent count the reports of on-book trades, and those that repeat an earlier one.
	OrderBook, Resent int
	Changes           []Change
}

// Trade is one trade of a log.
type Trade struct {
	Line int
	// Text is the message, or that of the first leg.
	Text  string
	Terms Terms
	// Err says why the trade cannot be read. Terms then holds what could be.
	Err error
}

// Change is a report that cancels or replaces a trade.
type Change struct {
	Line    int
	Cancels bool
	// TESID is the trade's, as far as the reports give it.
	TESID string
	// Earlier is the line of the report that no longer stands, or 0 if the log lacks it.
	Earlier int
}

// ErrTooMany is returned for a log with more trade capture reports than the caller takes.
var ErrTooMany = errors.New("too many trade capture reports")

// report is one trade capture report.
type report struct {
	Message
	terms Terms
	// ended is set once a later report has cancelled or replaced it.
	ended bool
}

// identifier is the value of a tag by which a later report may refer to this one.
type identifier struct {
	tag   Tag
	value string
}

type logReader struct {
	Log
	reports []*report
	known   map[identifier][]*report
	// received holds who got each report: the trade's owner or its clearer.
	received map[reportKey]string
}

// Read follows a log from its start, so that a trade that was cancelled or replaced counts as it ended.
func Read(log string, maxReports int) (*Log, error) {
	l := logReader{known: map[identifier][]*report{}, received: map[reportKey]string{}}
	l.OtherTypes = map[string]int{}
	count := 0
	for m := range Scan(log) {
		if m.Fields.Get(MsgType) != tradeCaptureReport {
			l.skip(m)
			continue
		}
		if m.Err == nil && m.Fields.Get(TrdType) == "0" {
			l.OrderBook++
			continue
		}
		count++
		if count > maxReports {
			return nil, ErrTooMany
		}
		l.add(&report{Message: m})
	}
	l.collect()
	return &l.Log, nil
}

func (l *logReader) skip(m Message) {
	messageType := m.Fields.Get(MsgType)
	if messageType == "" || len(messageType) > 3 {
		messageType = "?"
	}
	l.OtherTypes[messageType]++
	if m.Err != nil {
		l.Damaged = append(l.Damaged, m.Line)
	}
}

func (l *logReader) add(r *report) {
	var termsErr error
	r.terms, termsErr = termsOf(r.Fields)
	// A damaged message is shown, and changes nothing.
	if r.Err != nil {
		l.reports = append(l.reports, r)
		return
	}
	if l.isResent(r.Fields) {
		l.Resent++
		return
	}
	switch actionOf(r.Fields) {
	case cancels:
		l.end(r, true)
		return
	case replaces:
		if !l.end(r, false) {
			r.terms.set("replaces", r.Fields.Get(TradeReportRefID))
		}
		// Some systems refer to the first report of a trade however often it has been replaced.
		l.index(identifier{TradeReportID, r.Fields.Get(TradeReportRefID)}, r)
		l.index(identifier{TradeID, r.Fields.Get(OrigTradeID)}, r)
	case reportsNew:
	}
	r.Err = termsErr
	l.reports = append(l.reports, r)
	for _, tag := range []Tag{TradeReportID, TradeID, PackageID, TrdMatchID} {
		l.index(identifier{tag, r.Fields.Get(tag)}, r)
	}
}

func (l *logReader) index(id identifier, r *report) {
	if id.value != "" && (id.value != "0" || id.tag == TradeReportID) {
		l.known[id] = append(l.known[id], r)
	}
}

// reportKey is the same for a report and for its copy.
type reportKey struct {
	id, sideID, side, instrument string
	action                       action
	forClearer                   bool
}

// isResent reports whether the log has had the report before: it is sent again, or T7 sends it to the clearer too.
func (l *logReader) isResent(fs Fields) bool {
	key := reportKey{
		id: fs.Get(TradeReportID, TradeID), sideID: fs.Get(SideTradeID), side: fs.Get(Side),
		instrument: fs.Get(SecurityID), action: actionOf(fs),
	}
	_, seen := l.received[key]
	l.received[key] = ""
	if seen && key.id != "" && (fs.Get(PossDupFlag) == "Y" || fs.Get(PossResend) == "Y") {
		return true
	}
	key.id = fs.id(TradeID)
	key.forClearer = true
	receiver := fs.Get(TransferReason)
	if key.id == "" || receiver == "" {
		return false
	}
	l.received[key] = cmp.Or(l.received[key], receiver)
	return l.received[key] != receiver
}

// action is what a report does to the trades before it.
type action uint8

const (
	reportsNew action = iota
	cancels
	replaces
)

// actions lists the ways in which a report says that it is no new trade. A cancellation comes first.
var actions = []struct {
	tag    Tag
	values []string
	action action
}{
	{ReversalIndicator, []string{"Y"}, cancels},
	{TradeReportTransType, []string{"1", "4", "5"}, cancels}, // cancel, reverse, back out
	{TradeReportType, []string{"3", "6", "7"}, cancels},      // decline, cancel, trade break
	{ExecType, []string{"4", "H"}, cancels},                  // cancelled, trade cancel
	{TradeReportTransType, []string{"2"}, replaces},
	{TradeReportType, []string{"4", "5"}, replaces}, // addendum, no/was
	{ExecType, []string{"5", "G"}, replaces},        // replaced, trade correct
}

func actionOf(fs Fields) action {
	for _, a := range actions {
		if slices.Contains(a.values, fs.Get(a.tag)) {
			return a.action
		}
	}
	return reportsNew
}

// end takes out the reports that r refers to, and says whether there were any.
func (l *logReader) end(r *report, cancelled bool) bool {
	change := Change{Line: r.Line, Cancels: cancelled, TESID: r.terms["tes_id"]}
	for _, earlier := range l.referredToBy(r) {
		earlier.ended = true
		change.Earlier = cmp.Or(change.Earlier, earlier.Line)
		change.TESID = cmp.Or(earlier.terms["tes_id"], change.TESID)
	}
	if !cancelled && r.terms["tes_id"] == "" {
		r.terms.set("tes_id", change.TESID)
	}
	l.Changes = append(l.Changes, change)
	return change.Earlier != 0
}

// referredToBy goes by the most exact reference that finds a report.
func (l *logReader) referredToBy(r *report) []*report {
	fs := r.Fields
	references := []identifier{
		{TradeReportID, fs.Get(TradeReportRefID)},
		{TradeID, fs.Get(OrigTradeID)},
		{TradeReportID, fs.Get(TradeReportID)},
		{TradeID, fs.Get(TradeID)},
		{PackageID, fs.Get(PackageID)},
		{TrdMatchID, fs.Get(TrdMatchID)},
	}
	for i, reference := range references {
		l.known[reference] = slices.DeleteFunc(l.known[reference], func(e *report) bool { return e.ended })
		found := slices.Clone(l.known[reference])
		// Both sides of a trade, and all its legs, may share any id but that of the report.
		if i > 0 && len(found) > 1 || i > 0 && isLegReport(fs) {
			found = slices.DeleteFunc(found, func(earlier *report) bool { return !r.isAboutSamePart(earlier) })
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// isAboutSamePart reports whether two reports of one trade agree in what both say of the side and the leg.
func (r *report) isAboutSamePart(earlier *report) bool {
	paths := []string{"side"}
	if isLegReport(r.Fields) {
		paths = append(paths, contractPaths...)
	}
	if actionOf(r.Fields) == cancels {
		paths = append(paths, "account")
	}
	return !slices.ContainsFunc(paths, func(path string) bool {
		return r.terms[path] != "" && earlier.terms[path] != "" && r.terms[path] != earlier.terms[path]
	})
}

// strategyKey is the same for the reports of one side of a strategy.
type strategyKey struct{ tesID, account, side string }

func (r *report) strategy() strategyKey {
	side := string(sideCodes[r.Fields.Get(OrderSide)])
	return strategyKey{r.Fields.id(PackageID, TrdMatchID, TradeID), r.terms["account"], side}
}

// collect lists the trades that stand, each strategy at its first leg.
func (l *logReader) collect() {
	standing := slices.DeleteFunc(l.reports, func(r *report) bool { return r.ended })
	legs := map[strategyKey][]*report{}
	// described holds the strategies that have a report of their own, with all their legs.
	described := map[strategyKey]bool{}
	for _, r := range standing {
		key := r.strategy()
		switch {
		case r.Err != nil || key.tesID == "":
		case isLegReport(r.Fields):
			legs[key] = append(legs[key], r)
		case r.Fields.Get(NoLegs) != "":
			described[strategyKey{tesID: key.tesID, account: key.account}] = true
		}
	}
	for _, r := range standing {
		key := r.strategy()
		t := Trade{r.Line, r.Text, r.terms, r.Err}
		switch {
		case r.Err != nil || !isLegReport(r.Fields):
		case described[strategyKey{tesID: key.tesID, account: key.account}]:
			l.Resent++
			continue
		case key.tesID == "":
			t.Terms, t.Err = joinLegs([]*report{r})
		case legs[key][0] == r:
			t.Terms, t.Err = joinLegs(legs[key])
		default:
			continue
		}
		l.Trades = append(l.Trades, t)
	}
}
