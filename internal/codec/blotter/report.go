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

	"github.com/tesgate/tesgate/internal/codec/table"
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
	common := b.commonWarnings()
	indent := w.columns[0].width + 2
	for i := range b.Rows {
		r := &b.Rows[i]
		outcome, colour := string(r.Verdict.Outcome), red
		if r.Verdict.Accepted() {
			colour = green
		}
		w.put(strings.Replace(w.line(func(c reportColumn) string { return c.text(r) }), outcome, w.paint(colour, outcome), 1) + "\n")
		for _, reason := range r.Verdict.Reasons {
			w.note(indent, red, string(reason.Code), advice(r, reason))
		}
		for _, warning := range r.Verdict.Warnings {
			if !slices.Contains(common, warning) {
				w.note(indent, yellow, "warning "+string(warning.Code), warning.Message)
			}
		}
		w.explain(indent, r.Verdict.Explanation)
	}
	w.put("\n")
	for _, warning := range common {
		w.note(0, yellow, "warning "+string(warning.Code), warning.Message)
	}
	w.note(0, "", "", b.summary())
	return w.out.Flush()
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
		{title: "VERDICT", text: func(r *Row) string { return string(r.Verdict.Outcome) }},
		{title: "ID", text: func(r *Row) string { return r.ID }},
		{title: "TRADE", text: of(describe)},
		{title: "SIDE", text: of(func(t *trade.Trade) string { return string(t.Side) })},
		{title: "QUANTITY", right: true, text: of(func(t *trade.Trade) string { return t.Quantity.String() })},
		{title: "PRICE", right: true, text: of(func(t *trade.Trade) string { return t.Price.String() })},
		{title: "ACCOUNT", text: of(func(t *trade.Trade) string { return string(t.Account) })},
	}
	for _, at := range b.extra[:min(len(b.extra), shownExtras)] {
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
		name = fmt.Sprintf("%s, %d legs", cmp.Or(string(t.Legs[0].Product), t.Legs[0].Name()), len(t.Legs))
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
	cells := make([]string, len(w.columns))
	for i, c := range w.columns {
		cell := oneLine(text(c))
		if utf8.RuneCountInString(cell) > c.width {
			cell = fmt.Sprintf("%.*s…", c.width-1, cell)
		}
		if cells[i] = fmt.Sprintf("%-*s", c.width, cell); c.right {
			cells[i] = fmt.Sprintf("%*s", c.width, cell)
		}
	}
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

// commonWarnings returns the warnings that every trade that could be read has, to be said once.
func (b *Blotter) commonWarnings() []trade.Reason {
	var common []trade.Reason
	first := true
	for i := range b.Rows {
		if r := &b.Rows[i]; r.Trade != nil && first {
			common, first = slices.Clone(r.Verdict.Warnings), false
		} else if r.Trade != nil {
			common = slices.DeleteFunc(common, func(w trade.Reason) bool { return !slices.Contains(r.Verdict.Warnings, w) })
		}
	}
	return common
}

func (b *Blotter) summary() string {
	counts, versions, unlimited := map[string]int{}, map[string]bool{}, 0
	for i := range b.Rows {
		r := &b.Rows[i]
		for code := range strings.FieldsSeq(Codes(r.Verdict.Reasons)) {
			counts[code]++
		}
		if r.Verdict.Refdata != "" {
			versions[r.Verdict.Refdata] = true
		}
		if r.Verdict.Accepted() && r.Trade.Account != "" && !r.Verdict.LimitsChecked {
			unlimited++
		}
	}
	var causes []string
	for _, code := range slices.SortedFunc(maps.Keys(counts), func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) }) {
		causes = append(causes, fmt.Sprint(counts[code], " ", code))
	}
	noun, rejected := "trades", b.Rejected()
	if len(b.Rows) == 1 {
		noun = "trade"
	}
	text := fmt.Sprintf("%d %s: %d accepted, %d rejected", len(b.Rows), noun, len(b.Rows)-rejected, rejected)
	if causes != nil {
		text += " (" + strings.Join(causes, ", ") + ")"
	}
	if len(versions) > 0 {
		text += ". Reference data " + strings.Join(slices.Sorted(maps.Keys(versions)), " and ")
	}
	if unlimited > 0 {
		text += ". Account limits were not checked"
	}
	return text + "."
}
