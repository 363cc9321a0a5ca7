package blotter

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// isRoutine reports whether a warning is about the reference data more than about the trade, so that most have it.
func isRoutine(warning trade.Reason) bool {
	routine := []trade.Code{trade.DatedParameter, trade.EstimatedSettlement, trade.NoDayRange, trade.DemoData}
	return slices.Contains(routine, warning.Code) ||
		warning.Code == trade.AssumedParameter && warning.Assumption.Routine()
}

// routineWarnings returns each kind of routine warning once, in its first wording, with the lines that have it.
func (b *Blotter) routineWarnings() []trade.Reason {
	type warning struct {
		*trade.Reason
		line int
	}
	var all []warning
	for _, r := range b.Rows {
		for i, w := range r.Verdict.Warnings {
			if isRoutine(w) {
				all = append(all, warning{&r.Verdict.Warnings[i], r.Line})
			}
		}
	}
	readable := len(b.linesWhere(func(r *Row) bool { return r.Trade != nil }))
	kind := func(w warning) [2]string { return [2]string{string(w.Code), string(w.Assumption)} }
	return seq.Map(seq.GroupBy(all, kind), func(same []warning) trade.Reason {
		first := *same[0].Reason
		lines := slices.Compact(seq.Map(same, func(w warning) int { return w.line }))
		switch {
		case len(lines) > 1 && slices.ContainsFunc(same, func(w warning) bool { return w.Message != first.Message }):
			first.Message += fmt.Sprintf(" (line %d, and the like in %s)", lines[0], linesText(lines[1:]))
		case len(lines) < readable:
			first.Message += " (" + linesText(lines) + ")"
		}
		return first
	})
}

func (b *Blotter) summary() string {
	counts := map[string]int{}
	versions := map[string]bool{}
	for _, r := range b.Rows {
		for code := range strings.FieldsSeq(Codes(r.Verdict.Reasons)) {
			counts[code]++
		}
		if r.Verdict.Refdata != "" {
			versions[r.Verdict.Refdata] = true
		}
	}
	mostFirst := func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) }
	var causes []string
	for _, code := range slices.SortedFunc(maps.Keys(counts), mostFirst) {
		causes = append(causes, fmt.Sprint(counts[code], " ", code))
	}
	rejected := b.Rejected()
	doubtful := b.Doubtful()
	text := fmt.Sprintf("%s: %d accepted, %d rejected",
		counted(len(b.Rows), "trade"), len(b.Rows)-rejected, rejected-doubtful)
	if doubtful > 0 {
		text += fmt.Sprintf(", %d can't tell", doubtful)
	}
	if causes != nil {
		text += " (" + strings.Join(causes, ", ") + ")"
	}
	if len(versions) > 0 {
		text += ". Reference data " + strings.Join(slices.Sorted(maps.Keys(versions)), " and ")
	}
	if b.linesWhere(func(r *Row) bool { return r.passesWithoutLimits() && r.namesAccount() }) != nil {
		text += ". Account limits were not checked"
	}
	return text + "."
}
