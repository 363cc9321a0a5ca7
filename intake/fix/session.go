package fix

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/tesgate/tesgate/trade"
)

// session is one direction of a FIX connection. Each numbers its messages, and gives out its own report ids.
type session struct{ sender, target string }

func sessionOf(fs fields) session { return session{fs.get(senderCompID), fs.get(targetCompID)} }

func (s session) reversed() session { return session{s.target, s.sender} }

// header is where a message stands in its session.
type header struct {
	session
	kind string
	// sent is the second in which the message was first sent.
	sent string
	// number is the message's, and next that of the one that should follow it.
	number, next int
	// epoch counts how often the numbers have started again.
	epoch   int
	possDup bool
}

type sessions map[session][]*header

func (all sessions) add(m message) *header {
	h := &header{session: sessionOf(m.fields), kind: m.get(msgType), possDup: m.get(possDupFlag) == "Y"}
	h.sent = m.get(origSendingTime, sendingTime)
	h.sent = h.sent[:min(len(h.sent), len("20261215-10:05:08"))]
	h.number, _ = strconv.Atoi(m.get(msgSeqNum))
	h.next = h.number + 1
	if h.kind == sequenceReset {
		h.next, _ = strconv.Atoi(m.get(newSeqNo))
	}
	all[h.session] = append(all[h.session], h)
	return h
}

// Gap is a run of messages that a log lacks, of a sender of trade capture reports.
type Gap struct {
	Sender   string
	From, To int
	// Lost is set unless the log may only have been cut down to its reports: it has heartbeats, or asks for a resend.
	Lost bool
}

// number gives each header its epoch, and returns the gaps.
func (all sessions) number() (gaps []Gap) {
	byName := func(a, b session) int {
		return cmp.Or(cmp.Compare(a.sender, b.sender), cmp.Compare(a.target, b.target))
	}
	has := func(s session, kind string) bool {
		return slices.ContainsFunc(all[s], func(h *header) bool { return h.kind == kind })
	}
	for _, s := range slices.SortedFunc(maps.Keys(all), byName) {
		headers := all[s]
		setEpochs(headers)
		if !has(s, tradeCapture) {
			continue
		}
		lost := has(s, heartbeat) || has(s.reversed(), resendRequest)
		slices.SortFunc(headers, compareHeaders)
		expected := 0
		for i, h := range headers {
			if i == 0 || h.epoch != headers[i-1].epoch || expected <= 1 {
				expected = h.number
			}
			if h.number > expected {
				gaps = append(gaps, Gap{s.sender, expected, h.number - 1, lost})
			}
			expected = max(expected, h.next)
		}
	}
	return gaps
}

// setEpochs takes a number that falls while time goes on for a new start, as after a reset or on the next day.
func setEpochs(headers []*header) {
	slices.SortFunc(headers, func(a, b *header) int {
		return cmp.Or(cmp.Compare(a.sent, b.sent), cmp.Compare(a.number, b.number))
	})
	epoch, last := 0, 0
	for _, h := range headers {
		if !h.possDup {
			if h.number < last {
				epoch++
			}
			last = h.number
		}
		h.epoch = epoch
	}
}

func compareHeaders(a, b *header) int {
	return cmp.Or(cmp.Compare(a.epoch, b.epoch), cmp.Compare(a.number, b.number))
}

// inOrderSent sorts each session's reports by their numbers, within the places that they have in the log.
func inOrderSent(reports []*report) []*report {
	queues := map[session][]*report{}
	for _, r := range reports {
		queues[r.session] = append(queues[r.session], r)
	}
	for _, queue := range queues {
		slices.SortStableFunc(queue, func(a, b *report) int { return compareHeaders(a.header, b.header) })
	}
	for i, r := range reports {
		queue := queues[r.session]
		queues[r.session] = queue[1:]
		reports[i] = queue[0]
		reports[i].order = i
	}
	return reports
}

// copyKey is the same for a report and for its copy.
type copyKey struct {
	session
	day                                       trade.Date
	verb                                      Verb
	id, sideID, side                          string
	product, instrument, month, right, strike string
	price, quantity                           string
}

// withoutCopies drops the reports that were sent again, and those that T7 sends to the clearer too.
func (l *Log) withoutCopies(reports []*report) []*report {
	sent := make(map[copyKey]*report, len(reports))
	receivers := map[copyKey]string{}
	isResent := func(r *report) bool { return r.possDup || r.get(possResend) == "Y" }
	isCopy := func(r *report) bool {
		key := copyKey{
			r.session, r.day, r.verb, r.get(tradeReportID, tradeID, packageID), r.get(sideTradeID), r.get(sideCode),
			r.product, r.get(securityID), r.get(maturityMonthYear), r.get(putOrCall), r.get(strikePrice),
			r.get(lastPx), r.get(lastQty),
		}
		if first := sent[key]; first != nil {
			sameNumber := compareHeaders(first.header, r.header) == 0 && r.number != 0
			named := r.get(tradeReportID, tradeID) != ""
			flagged := isResent(first) || isResent(r)
			if named && (flagged || sameNumber) || flagged && sameNumber {
				return true
			}
		}
		sent[key] = r
		key.session = session{}
		key.id = r.id(tradeID)
		receiver := r.get(transferReason)
		if key.id == "" || receiver == "" {
			return false
		}
		receivers[key] = cmp.Or(receivers[key], receiver)
		return receivers[key] != receiver
	}
	kept := slices.DeleteFunc(reports, func(r *report) bool { return !r.damaged && isCopy(r) })
	l.Resent += len(reports) - len(kept)
	return kept
}

func isRefusal(fs fields) bool {
	const rejectedStatus, rejected = "1", "8"
	return fs.get(trdRptStatus) == rejectedStatus || fs.get(execType) == rejected || fs.get(refSeqNum) != ""
}

// takeAnswers marks the reports that the other end refused.
func (l *Log) takeAnswers(reports []*report, answers []message) {
	if len(answers) == 0 {
		return
	}
	waiting := map[identifier][]*report{}
	for _, r := range reports {
		for _, by := range []tag{tradeReportID, msgSeqNum} {
			id := identifier{r.session, by, r.get(by)}
			waiting[id] = append(waiting[id], r)
		}
	}
	for _, answer := range answers {
		id := identifier{sessionOf(answer.fields).reversed(), tradeReportID, answer.get(tradeReportID)}
		switch {
		case answer.get(msgType) != tradeCaptureAck:
			id.tag, id.value = msgSeqNum, answer.get(refSeqNum)
		case waiting[id] == nil:
			id.value = answer.get(tradeReportRefID)
		}
		queue := waiting[id]
		if id.value == "" || len(queue) == 0 {
			continue
		}
		// The answer is to the last report before it, or to the first if the log is out of order.
		for len(queue) > 1 && queue[1].line <= answer.line {
			queue = queue[1:]
		}
		waiting[id] = queue
		if r := queue[0]; isRefusal(answer.fields) && !r.refused {
			r.refused = true
			l.Changes = append(l.Changes, Change{answer.line, Refuses, r.terms["tes_id"], r.line})
		}
	}
}
