package blotter

import (
	"bufio"
	"cmp"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/trade"
)

// verdictColumns follow the blotter's own columns in a sheet that is written back.
var verdictColumns = []string{"verdict", "reasons", "warnings", "message", "min_quantity", "price_low", "price_high", "refdata"}

// WriteCSV writes the sheet with its verdict columns for programs: parted by commas, with numbers in canonical form.
func (b *Blotter) WriteCSV(out io.Writer) error {
	return table.WriteCSV(out, ',', func(yield func([]table.Value) bool) {
		for values := range b.sheet(false) {
			for i, v := range values {
				values[i].Text = cmp.Or(v.Number, v.Text)
			}
			if !yield(values) {
				return
			}
		}
	})
}

// WriteSpreadsheetCSV writes the sheet with its verdict columns in the habits of the file that was read, marked as UTF-8 for Excel.
func (b *Blotter) WriteSpreadsheetCSV(out io.Writer) error {
	if _, err := io.WriteString(out, "\ufeff"); err != nil {
		return err
	}
	return table.WriteCSV(out, b.separator, b.sheet(b.decimalComma))
}

// WriteXLSX writes the sheet with its verdict columns as a workbook.
func (b *Blotter) WriteXLSX(out io.Writer) error {
	return table.WriteXLSX(out, "Verdicts", b.sheet(false))
}

func (b *Blotter) sheet(decimalComma bool) iter.Seq[[]table.Value] {
	return func(yield func([]table.Value) bool) {
		var values []table.Value
		for _, name := range slices.Concat(b.Columns, verdictColumns) {
			// The user's own "message" gives way, so that the sheet can be checked again.
			if len(values) < len(b.Columns) && slices.Contains(verdictColumns, name) {
				name += " (yours)"
			}
			values = append(values, table.Value{Text: name})
		}
		for i := 0; yield(values) && i < len(b.Rows); i++ {
			r := &b.Rows[i]
			values = values[:0]
			for at := range b.Columns {
				values = append(values, table.Value{Text: r.Cell(at)})
				if at < len(r.numbers) {
					values[at].Number = r.numbers[at]
				}
			}
			values = append(values, verdictValues(&r.Verdict, decimalComma)...)
		}
	}
}

func verdictValues(v *trade.Verdict, decimalComma bool) []table.Value {
	number := func(canonical string) table.Value {
		if decimalComma {
			return table.Value{Text: strings.Replace(canonical, ".", ",", 1), Number: canonical}
		}
		return table.Value{Text: canonical, Number: canonical}
	}
	var minimum string
	if v.Bounds.MinQuantity != 0 {
		minimum = v.Bounds.MinQuantity.String()
	}
	messages := make([]string, len(v.Reasons))
	for i, reason := range v.Reasons {
		messages[i] = reason.Message
	}
	return []table.Value{
		{Text: string(v.Outcome)}, {Text: Codes(v.Reasons)}, {Text: Codes(v.Warnings)}, {Text: strings.Join(messages, " | ")},
		number(minimum), number(v.Bounds.PriceLow.String()), number(v.Bounds.PriceHigh.String()), {Text: v.Refdata},
	}
}

// Codes writes the codes of the reasons in one cell.
func Codes(reasons []trade.Reason) string {
	names := make([]string, len(reasons))
	for i, reason := range reasons {
		names[i] = string(reason.Code)
	}
	return strings.Join(slices.Compact(names), " ")
}

// WriteJSON writes one verdict a line. The cells of extra columns join its tags.
func (b *Blotter) WriteJSON(out io.Writer) error {
	w := bufio.NewWriter(out)
	for i := range b.Rows {
		r := &b.Rows[i]
		v := r.Verdict
		v.Tags = slices.Clip(v.Tags)
		for _, at := range b.extra {
			key := b.Columns[at]
			for slices.ContainsFunc(v.Tags, func(t trade.Tag) bool { return t.Key == key }) {
				key += "_"
			}
			if r.Cell(at) != "" {
				v.Tags = append(v.Tags, trade.Tag{Key: key, Value: r.Cell(at)})
			}
		}
		if _, err := w.Write(append(wire.AppendVerdict(w.AvailableBuffer(), &v), '\n')); err != nil {
			return err
		}
	}
	return w.Flush()
}
