package blotter

import (
	"bufio"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// verdictColumn follows the blotter's own columns in a sheet that is written back.
type verdictColumn struct {
	name string
	// optional is set for a column that is written only if some row has a value in it.
	optional, number bool
	text             func(*Row) string
}

var verdictColumns = []verdictColumn{
	{name: "verdict", text: func(r *Row) string { return string(r.Verdict.Outcome) }},
	{name: "reasons", text: func(r *Row) string { return Codes(r.Verdict.Reasons) }},
	{name: "warnings", text: func(r *Row) string { return Codes(r.Verdict.Warnings) }},
	{name: "message", text: messageOf},
	{name: "min_quantity", number: true, text: func(r *Row) string {
		return seq.If(r.Verdict.Bounds.MinQuantity != 0, r.Verdict.Bounds.MinQuantity.String())
	}},
	{name: "price_low", number: true, text: func(r *Row) string { return r.Verdict.Bounds.PriceLow.String() }},
	{name: "price_high", number: true, text: func(r *Row) string { return r.Verdict.Bounds.PriceHigh.String() }},
	{name: "refdata", text: func(r *Row) string { return r.Verdict.Refdata }},
	{name: "doubtful", optional: true, text: func(r *Row) string { return seq.If(r.Verdict.Doubtful, "true") }},
	{name: "t7_strategy", optional: true, text: func(r *Row) string {
		return strings.TrimSpace(string(r.Verdict.T7Strategy.Side) + " " + r.Verdict.T7Strategy.Name)
	}},
	{name: "fair.value", optional: true, number: true, text: func(r *Row) string {
		return seq.If(r.Verdict.Fair != trade.Fair{}, r.Verdict.Fair.Value.String())
	}},
	{name: "fair.delta", optional: true, number: true, text: func(r *Row) string {
		return seq.If(r.Verdict.Fair != trade.Fair{}, r.Verdict.Fair.Delta.String())
	}},
	{name: "read_back", optional: true, text: func(r *Row) string { return r.ReadBack }},
	{name: limitsColumn, optional: true, text: func(r *Row) string {
		return strconv.FormatBool(r.Verdict.LimitsChecked)
	}},
}

const limitsColumn = "limits_checked"

// isVerdictColumn takes any letter case, but not "Fair Value" for fair.value: desks have such a column of their own.
func isVerdictColumn(header string) bool {
	return slices.ContainsFunc(verdictColumns, func(c verdictColumn) bool { return strings.EqualFold(c.name, header) })
}

// messageOf has the reasons, what would lift them, and the warnings that are about this trade in particular.
func messageOf(r *Row) string {
	var messages []string
	for _, reason := range r.Verdict.Reasons {
		messages = append(messages, reason.Message+seq.If(reason.PassesIf != "", "; passes if "+reason.PassesIf))
	}
	for _, warning := range r.Verdict.Warnings {
		if !isRoutine(warning) {
			messages = append(messages, "warning: "+warning.Message)
		}
	}
	for _, reason := range r.Together {
		messages = append(messages, "with the rows above: "+reason.Message)
	}
	return strings.Join(messages, " | ")
}

// Codes writes the codes of the reasons in one cell.
func Codes(reasons []trade.Reason) string {
	return seq.Join(" ", slices.Compact(seq.Map(reasons, func(r trade.Reason) trade.Code { return r.Code }))...)
}

// style is how a sheet writes its numbers and dates.
type style struct {
	// asWritten keeps them as the user wrote them. Otherwise they take their plain forms.
	asWritten    bool
	decimalComma bool
	// guarded writes 97.905 as 97.9050, for a sheet in which the point might be taken for a mark of thousands.
	guarded bool
}

// WriteCSV writes the sheet with its verdict columns for programs: separated by commas, with canonical numbers.
func (b *Blotter) WriteCSV(out io.Writer) error {
	return table.WriteCSV(out, ',', b.sheet(style{guarded: b.options.Table.Decimal == "comma"}))
}

// WriteSpreadsheetCSV writes the sheet with its verdict columns in the locale of the file that was read,
// marked as UTF-8 for Excel.
func (b *Blotter) WriteSpreadsheetCSV(out io.Writer) error {
	if _, err := io.WriteString(out, "\ufeff"); err != nil {
		return err
	}
	separator, decimalComma := byte(','), false
	if b.csv != nil {
		separator, decimalComma = b.csv.Separator(), b.csv.DecimalComma()
	}
	guarded := separator != ',' || decimalComma || b.options.Table.Decimal == "comma"
	return table.WriteCSV(out, separator, b.sheet(style{b.settlesItself, decimalComma, guarded}))
}

// WriteXLSX writes the sheet with its verdict columns as a workbook.
func (b *Blotter) WriteXLSX(out io.Writer) error {
	return table.WriteXLSX(out, "Verdicts", b.sheet(style{}))
}

func (b *Blotter) sheet(s style) iter.Seq[[]table.Value] {
	added := slices.DeleteFunc(slices.Clone(verdictColumns), b.leavesOut)
	return func(yield func([]table.Value) bool) {
		names := seq.Map(added, func(c verdictColumn) string { return c.name })
		values := table.Texts(append(b.savedHeader(), names...)...)
		for i := 0; yield(values) && i < len(b.Rows); i++ {
			r := &b.Rows[i]
			values = values[:0]
			for at := range b.Columns {
				values = append(values, b.saved(r, at, s))
			}
			for _, c := range added {
				text := c.text(r)
				if c.number {
					values = append(values, style{decimalComma: s.decimalComma}.number(text))
				} else {
					values = append(values, table.Value{Text: text})
				}
			}
		}
	}
}

func (b *Blotter) leavesOut(c verdictColumn) bool {
	if c.name == limitsColumn {
		mayBeAccount := slices.ContainsFunc(b.Suggestions(), func(m Mapping) bool { return m.Field == "account" })
		return !mayBeAccount && b.rowsWhere((*Row).namesAccount) == nil
	}
	return c.optional && b.rowsWhere(func(r *Row) bool { return c.text(r) != "" }) == nil
}

// saved returns a cell in a form that is read again as it was read here, whatever else the sheet holds.
func (b *Blotter) saved(r *Row, at int, s style) table.Value {
	plain := cellAt(r.plain, at)
	kind := b.columns[at].kind
	switch {
	case plain == "" || s.asWritten:
		return table.Value{Text: r.Cell(at)}
	case isUnread(plain):
	case kind.Numeric():
		return s.number(plain)
	case kind == table.Text:
		return table.Value{Text: plain, Number: plain} // a workbook's number, such as an id
	}
	return table.Value{Text: plain}
}

func (s style) number(canonical string) table.Value {
	text := canonical
	if s.guarded {
		text = table.Unambiguous(text)
	}
	if s.decimalComma {
		text = strings.Replace(text, ".", ",", 1)
	}
	return table.Value{Text: text, Number: canonical}
}

// WriteJSON writes one verdict a line. The cells of extra columns join its tags.
func (b *Blotter) WriteJSON(out io.Writer) error {
	w := bufio.NewWriter(out)
	extra := b.extra()
	for i := range b.Rows {
		r := &b.Rows[i]
		v := r.Verdict
		v.Tags = slices.Clip(v.Tags)
		for _, at := range extra {
			key := b.Columns[at]
			for slices.ContainsFunc(v.Tags, func(t trade.Tag) bool { return t.Key == key }) {
				key += "_"
			}
			if r.Cell(at) != "" {
				v.Tags = append(v.Tags, trade.Tag{Key: key, Value: r.Cell(at)})
			}
		}
		text := wire.AppendVerdict(w.AvailableBuffer(), &v)
		if r.ReadBack != "" {
			text = append(text[:len(text)-1], `,"read_back":`...)
			text = append(wire.AppendWord(text, &r.ReadBack), '}')
		}
		if _, err := w.Write(append(text, '\n')); err != nil {
			return err
		}
	}
	return w.Flush()
}
