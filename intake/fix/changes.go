package fix

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
)

// verbs lists the ways in which a report says that it is no new trade. The first that fits holds.
var verbs = []struct {
	tag    tag
	values []string
	verb   Verb
}{
	{trdRptStatus, []string{"4", "5", "6", "8"}, awaits},                    // pending
	{tradeReportType, []string{"10", "11", "12", "13", "14", "15"}, awaits}, // pended, or only alleged
	{execType, []string{"A", "6", "E"}, awaits},                             // pending
	{reversalIndicator, []string{"Y"}, Cancels},
	{tradeReportTransType, []string{"1", "4", "5"}, Cancels}, // cancel, reverse, back out
	{tradeReportType, []string{"3", "6", "7"}, Cancels},      // decline, cancel, trade break
	{execType, []string{"4", "H"}, Cancels},                  // cancelled, trade cancel
	{trdRptStatus, []string{"2", "7"}, Cancels},              // cancelled, terminated
	{tradeReportTransType, []string{"2"}, Replaces},
	{tradeReportType, []string{"4", "5"}, Replaces}, // addendum, no/was
	{execType, []string{"5", "G"}, Replaces},        // replaced, trade correct
}

func verbOf(fs fields) Verb {
	for _, v := range verbs {
		if slices.Contains(v.values, fs.get(v.tag)) {
			return v.verb
		}
	}
	return ""
}

// identifier is the value of a tag by which a message may refer to a report. Only a report's own id has a session.
type identifier struct {
	session
	tag   tag
	value string
}

// maxSharing is the most reports with one id among which a change is placed. It bounds the work on any log.
const maxSharing = 400

var errTooManyShare = fmt.Errorf("a change names an id that over %d reports have", maxSharing)

type index map[identifier][]*report

func (known index) add(r *report, id identifier) {
	if id.value != "" && (id.value != "0" || id.tag == tradeReportID) {
		known[id] = append(known[id], r)
	}
}

// takeChanges ends the reports that others cancel or replace.
func (l *Log) takeChanges(reports []*report) {
	changes := seq.Filter(reports, func(r *report) bool { return r.verb != "" && !r.refused })
	if changes == nil {
		return
	}
	known := index{}
	for _, r := range reports {
		if r.verb == Cancels || r.damaged || r.refused {
			continue
		}
		known.add(r, identifier{r.session, tradeReportID, r.get(tradeReportID)})
		for _, by := range []tag{tradeID, packageID, trdMatchID} {
			known.add(r, identifier{tag: by, value: r.get(by)})
		}
	}
	for _, r := range changes {
		l.takeChange(r, known)
	}
}

func (l *Log) takeChange(r *report, known index) {
	change := Change{Line: r.line, Verb: r.verb, TESID: r.terms["tes_id"]}
	found, err := known.referredToBy(r)
	for _, earlier := range found {
		change.Earlier = cmp.Or(change.Earlier, earlier.line)
		change.TESID = cmp.Or(earlier.terms["tes_id"], change.TESID)
		switch current := earlier.current(); {
		case err != nil:
			current.err = err
		case r.damaged:
			current.err = cmp.Or(current.err, fmt.Errorf("line %d may cancel or replace it, but is damaged", r.line))
		case current != r.current() && current.endedBy == nil:
			current.endedBy = r
			if r.verb == Replaces && isLegReport(r.fields) {
				current.nextVersion, r.hasEarlier = r, true
			}
		}
	}
	if r.damaged {
		return
	}
	l.Changes = append(l.Changes, change)
	switch {
	case r.verb == Cancels && found == nil:
		// The book may hold the trade, from an earlier log.
		r.terms.set("tes_id", r.id(packageID, origTradeID))
		r.terms.set("id", r.get(tradeReportRefID))
		l.Ended = append(l.Ended, r.trade())
	case r.verb == Replaces && found == nil:
		r.terms.set("replaces", r.get(tradeReportRefID))
		// The book may hold the earlier version, under the id that it had.
		earlier := r.id(origTradeID)
		if earlier != "" && earlier != r.terms["tes_id"] && r.id(packageID) == "" && !isLegReport(r.fields) {
			ids := Terms{"tes_id": earlier}
			ids.set("product", cmp.Or(r.terms["product"], r.terms["legs[0].product"]))
			ids.set("account", r.terms["account"])
			l.Ended = append(l.Ended, Trade{Line: r.line, Text: r.text, Terms: ids, Day: r.day})
		}
		// Some systems refer to the first report of a trade however often it has been replaced.
		known.add(r, identifier{r.session, tradeReportID, r.get(tradeReportRefID)})
		known.add(r, identifier{tag: tradeID, value: r.get(origTradeID)})
	case r.verb == Replaces:
		r.err = cmp.Or(r.err, err)
		r.terms.set("tes_id", cmp.Or(r.terms["tes_id"], change.TESID))
	}
}

// current returns the last version of the report.
func (r *report) current() *report {
	if r.endedBy == nil || r.endedBy.verb == Cancels {
		return r
	}
	r.endedBy = r.endedBy.current()
	return r.endedBy
}

// referredToBy goes by the most exact reference that finds a report. With an error, it may be any of those found.
func (known index) referredToBy(r *report) ([]*report, error) {
	reference := r.get(tradeReportRefID)
	for _, id := range []identifier{{r.session, tradeReportID, reference}, {r.reversed(), tradeReportID, reference}} {
		found := known[id]
		found = seq.Filter(found[max(len(found)-maxSharing, 0):], func(e *report) bool { return e != r })
		found = prefer(prefer(found, r.hasDayOf), r.hasProductOf)
		found = prefer(found, r.follows)
		if len(found) > 0 {
			return prefer(found, r.isAboutSamePart), nil
		}
	}
	for _, id := range []identifier{
		{tag: tradeID, value: r.get(origTradeID)},
		{r.session, tradeReportID, r.get(tradeReportID)},
		{tag: tradeID, value: r.get(tradeID)},
		{tag: packageID, value: r.get(packageID)},
		{tag: trdMatchID, value: r.get(trdMatchID)},
	} {
		if found := known[id]; len(found) > maxSharing {
			if errors.Is(found[0].current().err, errTooManyShare) {
				found = found[:1] // the others have the error too
			}
			return found, errTooManyShare
		}
		if found := r.among(known[id]); len(found) > 0 {
			return found, r.ambiguity(found)
		}
	}
	return nil, nil
}

// among picks r's subjects from the reports with one of T7's ids, which recur in other products and on other days.
func (r *report) among(reports []*report) []*report {
	found := seq.Filter(reports, func(e *report) bool {
		// Only its terms can show that a trade of an earlier day is meant, or one that seems to be sent later.
		plausible := r.hasDayOf(e) && r.follows(e) || r.verb == Cancels && e.day <= r.day && r.hasTermsOf(e)
		return e != r && r.hasProductOf(e) && plausible
	})
	found = prefer(prefer(found, r.hasDayOf), r.follows)
	// Both sides of a trade, and all its legs, may share any id but that of the report.
	if len(found) > 1 || isLegReport(r.fields) {
		found = seq.Filter(found, r.isAboutSamePart)
	}
	if sideID := r.id(sideOrigTradeID, sideTradeID); sideID != "" {
		found = prefer(found, func(e *report) bool { return e.id(sideTradeID) == sideID })
	}
	if r.ambiguity(found) != nil {
		found = prefer(found, r.hasTermsOf)
	}
	return found
}

// ambiguity is set where a change names no product or no day, and its id is that of several trades.
func (r *report) ambiguity(found []*report) error {
	for _, e := range found {
		bothLegs := isLegReport(e.fields) && isLegReport(found[0].fields)
		if !e.hasDayOf(found[0]) || !e.hasProductOf(found[0]) && !bothLegs {
			return fmt.Errorf("line %d %s a trade with this id, and does not say in which product or on which day",
				r.line, r.verb)
		}
	}
	return nil
}

func (r *report) follows(other *report) bool { return other.order < r.order }

func (r *report) hasDayOf(other *report) bool {
	return r.day == 0 || other.day == 0 || r.day == other.day
}

func (r *report) hasProductOf(other *report) bool { return agree(r.product, other.product) }

func (r *report) hasTermsOf(other *report) bool {
	return r.terms["price"] == other.terms["price"] && r.terms["quantity"] == other.terms["quantity"]
}

// isAboutSamePart reports whether two reports of one trade agree in what both say of the side and the leg.
func (r *report) isAboutSamePart(other *report) bool {
	differs := func(path string) bool { return !agree(r.terms[path], other.terms[path]) }
	if isLegReport(other.fields) && !isLegReport(r.fields) {
		return !differs("account")
	}
	if isLegReport(r.fields) && (!isLegReport(other.fields) || slices.ContainsFunc(contractPaths, differs)) {
		return false
	}
	if r.verb == Cancels && r.terms["account"] != "" && other.terms["account"] != "" {
		// A reversal may be written with the other side.
		return !differs("account") && (!differs("side") || r.get(origTradeID) != "")
	}
	return !differs("side")
}

func agree(a, b string) bool { return a == "" || b == "" || a == b }

// prefer keeps the reports for which holds is true, if there are any.
func prefer(reports []*report, holds func(*report) bool) []*report {
	if found := seq.Filter(reports, holds); found != nil {
		return found
	}
	return reports
}
