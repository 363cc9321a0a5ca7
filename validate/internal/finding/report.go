// Package finding collects what the rules and the advice find in one trade, and the lines that explain it.
package finding

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Report writes findings into a verdict, each once: the legs of a strategy often share one.
type Report struct {
	Verdict *trade.Verdict
	// Intended turns each slip into a warning.
	Intended bool
	// Explaining asks for Verdict.Explanation.
	Explaining bool

	lines    []string
	breaches int
}

// Reject reports a breach. It is in doubt if it has a PassesIf.
func (r *Report) Reject(reason trade.Reason) {
	reason.Doubtful = reason.PassesIf != ""
	if r.isNew(r.Verdict.Reasons, &reason) {
		r.Verdict.Reject(reason)
	}
}

// Warn reports a warning.
func (r *Report) Warn(warning trade.Reason) {
	if r.isNew(r.Verdict.Warnings, &warning) {
		r.Verdict.Warn(warning)
	}
}

// isNew also puts a field's path into words where it opens the message, unless the fault is in the trade's form.
func (r *Report) isNew(list []trade.Reason, reason *trade.Reason) bool {
	rest, opens := strings.CutPrefix(reason.Message, reason.Field)
	if opens && reason.Code != trade.Malformed && strings.ContainsAny(reason.Field, "._") {
		reason.Message = inWords(reason.Field) + rest
	}
	if has(list, reason.Code, reason.Message) {
		return false
	}
	if r.Explaining {
		r.Notef("%s: %s", reason.Code, reason.Message)
	}
	if r.Explaining && reason.Doubtful {
		r.Notef("in doubt: it passes if %s", reason.PassesIf)
	}
	return true
}

func has(list []trade.Reason, code trade.Code, message string) bool {
	for i := range list {
		if list[i].Code == code && list[i].Message == message {
			return true
		}
	}
	return false
}

var element = regexp.MustCompile(`s\[\d+\]`)

// inWords makes "leg 2 price" of legs[1].price.
func inWords(path string) string {
	path = element.ReplaceAllStringFunc(path, func(plural string) string {
		index, _ := strconv.Atoi(strings.Trim(plural, "s[]"))
		return " " + strconv.Itoa(index+1)
	})
	return strings.ReplaceAll(strings.ReplaceAll(path, ".", " "), "_", " ")
}

// Assume says that an assumed figure decided the verdict.
func (r *Report) Assume(assumption trade.Assumption, field, clause, message string) {
	if has(r.Verdict.Warnings, trade.AssumedParameter, message) {
		return
	}
	r.Warn(trade.Reason{
		Code: trade.AssumedParameter, Field: field, Clause: clause, Message: message, Assumption: assumption,
	})
}

// Slip reports what can hardly have been meant, once for each field. It rejects, unless the trade is intended.
// A reason that has a code of its own also stands under that, as a warning that gives the slip's cause.
func (r *Report) Slip(reason trade.Reason) {
	if reason.Code != "" {
		r.Warn(reason)
	}
	reason.Code = trade.LikelySlip
	same := func(other trade.Reason) bool { return other.Code == reason.Code && other.Field == reason.Field }
	switch {
	case slices.ContainsFunc(r.Verdict.Reasons, same), slices.ContainsFunc(r.Verdict.Warnings, same):
	case r.Intended:
		r.Warn(reason)
	default:
		r.Reject(reason)
	}
}

// Rejected reports whether there is a breach so far.
func (r *Report) Rejected() bool { return len(r.Verdict.Reasons) > 0 }

// Notef adds a line to the explanation. Its arguments allocate, so call it only while Explaining.
func (r *Report) Notef(format string, args ...any) {
	r.lines = append(r.lines, fmt.Sprintf(format, args...))
}

// EndStep puts the lines so far under the name of a rule. explain, which may be nil, writes lines to go before them.
func (r *Report) EndStep(rule, clause string, explain func()) {
	found := r.lines
	r.lines = nil
	if explain != nil {
		explain()
	}
	step := trade.Step{Rule: rule, Clause: clause, Passed: len(r.Verdict.Reasons) <= r.breaches}
	step.Lines = append(r.lines, found...)
	if len(step.Lines) > 0 {
		r.Verdict.Explanation = append(r.Verdict.Explanation, step)
	}
	r.lines = nil
	r.breaches = len(r.Verdict.Reasons)
}

// IsOutsideInterval reports whether a reason is that a price lies outside its interval, as far as that is known.
func IsOutsideInterval(r trade.Reason) bool {
	return r.Code == trade.PriceAboveInterval || r.Code == trade.PriceBelowInterval || r.Code == trade.IntervalUndecided
}
