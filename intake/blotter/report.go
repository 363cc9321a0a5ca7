package blotter

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Terminal says how a report may look.
type Terminal struct {
	// Width is where messages wrap; 0 leaves them on one line.
	Width  int
	Colour bool
}

const (
	red    = "31"
	green  = "32"
	yellow = "33"
	faint  = "2"

	widestCell = 44
	// shownExtras is how many of the user's own columns a terminal has room for.
	shownExtras = 3
)

type report struct {
	*bufio.Writer
	Terminal
	// extra are the places of the user's own columns that are shown. A column that is empty has the width 0.
	extra, widths []int
}

// WriteReport writes a table for people: a line to a trade, its reasons below it, and a summary.
func (b *Blotter) WriteReport(out io.Writer, t Terminal) error {
	extra := b.extra()
	w := report{Writer: bufio.NewWriter(out), Terminal: t, extra: extra[:min(len(extra), shownExtras)]}
	titles := []string{"LINE", "VERDICT", "ID", "TRADE", "SIDE", "QUANTITY", "PRICE", "ACCOUNT"}
	titles = append(titles, b.Extra()[:len(w.extra)]...)
	w.widths = make([]int, len(titles))
	for i := range b.Rows {
		for at, cell := range w.cells(&b.Rows[i]) {
			if cell != "" {
				width := max(utf8.RuneCountInString(cell), utf8.RuneCountInString(titles[at]))
				w.widths[at] = min(max(w.widths[at], width), widestCell)
			}
		}
	}
	fmt.Fprintln(w, w.paint(faint, w.line(titles)))
	for i := range b.Rows {
		w.row(&b.Rows[i])
	}
	fmt.Fprintln(w)
	for _, warning := range b.routineWarnings() {
		w.note(0, yellow, "warning "+string(warning.Code), warning.Message)
	}
	if b.rowsWhere(marketMayLift) != nil {
		w.note(0, "", "", "To settle a price of which tesgate can't tell, state what your screen shows for the front "+
			"future or the share: mkt 3505 in a line, or --market FESX=3505.")
	}
	w.note(0, "", "", b.summary())
	return w.Flush()
}

// row writes a trade's line, and below it what needs attention first.
func (w report) row(r *Row) {
	v := &r.Verdict
	indent := w.widths[0] + 2
	outcome, colour := outcomeOf(v)
	fmt.Fprintln(w, strings.Replace(w.line(w.cells(r)), outcome, w.paint(colour, outcome), 1))
	if r.ReadBack != "" {
		w.note(indent, faint, "read as", r.ReadBack)
	}
	for _, reason := range v.Reasons {
		w.note(indent, colour, string(reason.Code), advice(r, reason))
		if reason.PassesIf != "" {
			w.note(indent+2, yellow, "passes if", reason.PassesIf)
		}
	}
	for _, suggestion := range r.Suggestions {
		w.note(indent+2, faint, "try", suggestion)
	}
	for _, warning := range v.Warnings {
		switch {
		case v.Repeats(warning):
		case warning.Code.IsSlip():
			w.note(indent, red, "warning "+string(warning.Code), advice(r, warning))
		case !isRoutine(warning):
			w.note(indent, yellow, "warning "+string(warning.Code), warning.Message)
		}
	}
	if v.T7Strategy.Name != "" {
		w.note(indent, faint, "in T7", fmt.Sprintf("%s %s at %s", v.T7Strategy.Side, v.T7Strategy.Name, v.T7Price))
	}
	if v.PriceForm != "" {
		w.note(indent, faint, "price", "taken as the "+strings.ToLower(string(v.PriceForm))+" of the legs")
	}
	if fair := v.Fair; fair != (trade.Fair{}) {
		w.note(indent, faint, "fair value", fmt.Sprintf("%s (%s to %s), delta %s, with the underlying at %s",
			fair.Value, fair.Low, fair.High, fair.Delta, fair.Level))
	}
	w.explain(indent, v.Explanation)
}

func outcomeOf(v *trade.Verdict) (text, colour string) {
	switch {
	case v.Accepted():
		return string(v.Outcome), green
	case v.Doubtful:
		return "Can't tell", yellow
	}
	return string(v.Outcome), red
}

func marketMayLift(r *Row) bool {
	isOfPrice := func(reason trade.Reason) bool { return strings.HasSuffix(reason.Field, "price") }
	unstated := r.Trade != nil && r.Trade.Market == nil
	return r.Verdict.Doubtful && unstated && slices.ContainsFunc(r.Verdict.Reasons, isOfPrice)
}

func (w report) cells(r *Row) []string {
	outcome, _ := outcomeOf(&r.Verdict)
	terms := make([]string, 5)
	if t := r.Trade; t != nil {
		terms = []string{describe(t), string(t.Side), t.Quantity.String(), t.Price.String(), string(t.Account)}
	}
	return slices.Concat([]string{strconv.Itoa(r.Line), outcome, r.ID}, terms, seq.Map(w.extra, r.Cell))
}

// describe names what is traded as it was understood, so that a misreading shows.
func describe(t *trade.Trade) string {
	name := t.Name()
	if len(t.Legs) > 0 {
		name = cmp.Or(string(t.Legs[0].Product), t.Legs[0].Name()) + ", " + counted(len(t.Legs), "leg")
	}
	name += seq.If(t.Hedge != nil, ", hedged") + seq.If(t.Flex, " flex")
	return seq.If(t.Type != "" && t.Type != trade.Block, string(t.Type)+" ") + name
}

func oneLine(text string) string { return strings.Join(strings.Fields(table.Printable(text)), " ") }

func (w report) line(cells []string) (text string) {
	const lineAt, quantityAt, priceAt = 0, 5, 6
	for at, width := range w.widths {
		cell := oneLine(cells[at])
		if utf8.RuneCountInString(cell) > width {
			cell = fmt.Sprintf("%.*s…", width-1, cell)
		}
		if at != lineAt && at != quantityAt && at != priceAt {
			width = -width
		}
		text += seq.If(width != 0, fmt.Sprintf("%*s  ", width, cell))
	}
	return strings.TrimRight(text, " ")
}

func (w report) paint(colour, text string) string {
	if !w.Colour || colour == "" {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

// note writes a label and its text, wrapped to the terminal.
func (w report) note(indent int, colour, label, text string) {
	margin := strings.Repeat(" ", indent)
	fmt.Fprint(w, margin)
	used, gap := indent, ""
	if label != "" {
		fmt.Fprint(w, w.paint(colour, oneLine(label))+":")
		used, gap = used+len(label)+1, " "
	}
	for word := range strings.FieldsSeq(table.Printable(text)) {
		length := utf8.RuneCountInString(word)
		if w.Width > 0 && gap != "" && used+1+length > w.Width {
			fmt.Fprint(w, "\n"+margin+"  ")
			used, gap = indent+2, ""
		}
		fmt.Fprint(w, gap+word)
		used, gap = used+len(gap)+length, " "
	}
	fmt.Fprintln(w)
}

func (w report) explain(indent int, steps []trade.Step) {
	for _, step := range steps {
		result, colour := "passed", green
		if !step.Passed {
			result, colour = "failed", red
		}
		w.note(indent, colour, result, step.Rule+seq.If(step.Clause != "", " ("+step.Clause+")"))
		for _, line := range step.Lines {
			w.note(indent+4, "", "", line)
		}
	}
}

// advice is a reason's message, with the nearest value that passes if the message does not give it.
func advice(r *Row, reason trade.Reason) string {
	message := strings.TrimPrefix(reason.Message, r.place())
	if reason.Nearest != "" && !strings.Contains(message, " "+reason.Nearest) {
		message += fmt.Sprintf(" (nearest %s: %s)", reason.Field, reason.Nearest)
	}
	return message
}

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
	text += seq.If(doubtful > 0, fmt.Sprintf(", %d can't tell", doubtful))
	text += seq.If(len(causes) > 0, " ("+strings.Join(causes, ", ")+")")
	text += seq.If(data != "", ". Reference data "+data)
	text += seq.If(b.rowsWhere((*Row).needsLimits) != nil, ". Account limits were not checked")
	return text + "."
}
