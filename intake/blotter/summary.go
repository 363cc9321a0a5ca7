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
	routine := func(r *Row) []trade.Reason { return seq.Filter(r.Verdict.Warnings, isRoutine) }
	kind := func(w *trade.Reason) [3]string { return [3]string{string(w.Code), string(w.Assumption)} }
	return seq.Map(b.findings(routine, kind), func(f finding) trade.Reason {
		switch lines := slices.Compact(f.lines); {
		case len(lines) > 1 && f.varies:
			f.Message += fmt.Sprintf(" (line %d, and the like in %s)", lines[0], linesText(lines[1:]))
		case len(lines) < len(b.rowsWhere((*Row).hasTrade)):
			f.Message += " (" + linesText(lines) + ")"
		}
		return f.Reason
	})
}

func (b *Blotter) summary() string {
	counts := map[string]int{}
	versions := map[string]bool{}
	for _, r := range b.Rows {
		for code := range strings.FieldsSeq(Codes(r.Verdict.Reasons)) {
			counts[code]++
		}
		versions[r.Verdict.Refdata] = true
	}
	mostFirst := func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) }
	causes := seq.Map(slices.SortedFunc(maps.Keys(counts), mostFirst), func(code string) string {
		return fmt.Sprint(counts[code], " ", code)
	})
	rejected, doubtful := len(b.rowsWhere((*Row).isRejected)), len(b.rowsWhere((*Row).isDoubtful))
	data := seq.Join(" and ", slices.Sorted(maps.Keys(versions))...)
	text := fmt.Sprintf("%s: %d accepted, %d rejected",
		counted(len(b.Rows), "trade"), len(b.Rows)-rejected, rejected-doubtful)
	text += textIf(doubtful > 0, fmt.Sprintf(", %d can't tell", doubtful))
	text += textIf(len(causes) > 0, " ("+strings.Join(causes, ", ")+")")
	text += textIf(data != "", ". Reference data "+data)
	text += textIf(b.rowsWhere((*Row).needsLimits) != nil, ". Account limits were not checked")
	return text + "."
}
