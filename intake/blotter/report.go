package blotter

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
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

type reportColumn struct {
	title string
	right bool
	text  func(*Row) string
	width int
}

type report struct {
	out *bufio.Writer
	Terminal
	columns []reportColumn
}

// WriteReport writes a table for people: a line to a trade, its reasons below it, and a summary.
func (b *Blotter) WriteReport(out io.Writer, t Terminal) error {
	w := report{bufio.NewWriter(out), t, b.reportColumns()}
	w.put(w.paint(faint, w.line(func(c reportColumn) string { return c.title })) + "\n")
	for i := range b.Rows {
		w.row(&b.Rows[i])
	}
	w.put("\n")
	for _, warning := range b.routineWarnings() {
		w.note(0, yellow, "warning "+string(warning.Code), warning.Message)
	}
	if b.linesWhere(marketMayLift) != nil {
		w.note(0, "", "", "To settle a price of which tesgate can't tell, state what your screen shows for the front "+
			"future or the share: mkt 3505 in a line, or --market FESX=3505.")
	}
	w.note(0, "", "", b.summary())
	return w.out.Flush()
}

// row writes a trade's line, and below it what needs attention first.
func (w report) row(r *Row) {
	v := &r.Verdict
	indent := w.columns[0].width + 2
	outcome, colour := outcomeOf(v)
	text := w.line(func(c reportColumn) string { return c.text(r) })
	w.put(strings.Replace(text, outcome, w.paint(colour, outcome), 1) + "\n")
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
	fair := v.Fair
	if fair != (trade.Fair{}) {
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

func (b *Blotter) reportColumns() []reportColumn {
	of := func(text func(*trade.Trade) string) func(*Row) string {
		return func(r *Row) string {
			if r.Trade == nil {
				return ""
			}
			return text(r.Trade)
		}
	}
	columns := []reportColumn{
		{title: "LINE", right: true, text: func(r *Row) string { return strconv.Itoa(r.Line) }},
		{title: "VERDICT", text: func(r *Row) string {
			text, _ := outcomeOf(&r.Verdict)
			return text
		}},
		{title: "ID", text: func(r *Row) string { return r.ID }},
		{title: "TRADE", text: of(describe)},
		{title: "SIDE", text: of(func(t *trade.Trade) string { return string(t.Side) })},
		{title: "QUANTITY", right: true, text: of(func(t *trade.Trade) string { return t.Quantity.String() })},
		{title: "PRICE", right: true, text: of(func(t *trade.Trade) string { return t.Price.String() })},
		{title: "ACCOUNT", text: of(func(t *trade.Trade) string { return string(t.Account) })},
	}
	extra := b.extra()
	for _, at := range extra[:min(len(extra), shownExtras)] {
		columns = append(columns, reportColumn{title: b.Columns[at], text: func(r *Row) string { return r.Cell(at) }})
	}
	var filled []reportColumn
	for _, c := range columns {
		for i := range b.Rows {
			c.width = max(c.width, utf8.RuneCountInString(c.text(&b.Rows[i])))
		}
		if c.width > 0 {
			c.width = min(max(c.width, utf8.RuneCountInString(c.title)), widestCell)
			filled = append(filled, c)
		}
	}
	return filled
}

// describe names what is traded as it was understood, so that a misreading shows.
func describe(t *trade.Trade) string {
	name := t.Name()
	if len(t.Legs) > 0 {
		name = cmp.Or(string(t.Legs[0].Product), t.Legs[0].Name()) + ", " + counted(len(t.Legs), "leg")
	}
	if t.Hedge != nil {
		name += ", hedged"
	}
	if t.Flex {
		name += " flex"
	}
	if t.Type != "" && t.Type != trade.Block {
		name = string(t.Type) + " " + name
	}
	return name
}

// put leaves an error for Flush to return.
func (w report) put(text string) { _, _ = w.out.WriteString(text) }

func oneLine(text string) string { return strings.Join(strings.Fields(table.Printable(text)), " ") }

func (w report) line(text func(reportColumn) string) string {
	cells := seq.Map(w.columns, func(c reportColumn) string {
		cell := oneLine(text(c))
		if utf8.RuneCountInString(cell) > c.width {
			cell = fmt.Sprintf("%.*s…", c.width-1, cell)
		}
		if c.right {
			return fmt.Sprintf("%*s", c.width, cell)
		}
		return fmt.Sprintf("%-*s", c.width, cell)
	})
	return strings.TrimRight(strings.Join(cells, "  "), " ")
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
	w.put(margin)
	used, gap := indent, ""
	if label != "" {
		w.put(w.paint(colour, oneLine(label)) + ":")
		used, gap = used+len(label)+1, " "
	}
	for word := range strings.FieldsSeq(table.Printable(text)) {
		length := utf8.RuneCountInString(word)
		if w.Width > 0 && gap != "" && used+1+length > w.Width {
			w.put("\n" + margin + "  ")
			used, gap = indent+2, ""
		}
		w.put(gap + word)
		used, gap = used+len(gap)+length, " "
	}
	w.put("\n")
}

func (w report) explain(indent int, steps []trade.Step) {
	for _, step := range steps {
		title, result, colour := step.Rule, "passed", green
		if step.Clause != "" {
			title += " (" + step.Clause + ")"
		}
		if !step.Passed {
			result, colour = "failed", red
		}
		w.note(indent, colour, result, title)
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
