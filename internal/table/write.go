package table

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/tesgate/tesgate/internal/seq"
)

// Value is one cell to write.
type Value struct {
	Text string
	// Number, if set, is the canonical number that Text stands for. A workbook stores it as a number.
	Number string
}

// Texts is a row without numbers, such as a header.
func Texts(cells ...string) []Value {
	return seq.Map(cells, func(text string) Value { return Value{Text: text} })
}

// Printable replaces what a terminal would obey rather than show, apart from tabs and line breaks.
func Printable(s string) string {
	return strings.Map(func(c rune) rune {
		if c != '\n' && c != '\t' && unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) {
			return utf8.RuneError
		}
		return c
	}, s)
}

// WriteCSV puts an apostrophe before text that a spreadsheet would take for a formula. Open removes it again.
func WriteCSV(out io.Writer, separator byte, rows iter.Seq[[]Value]) error {
	w := csv.NewWriter(out)
	w.Comma = rune(separator)
	var record []string
	for values := range rows {
		record = record[:0]
		for _, v := range values {
			text := Printable(v.Text)
			if start := strings.TrimLeft(text, " \n"); start != "" && strings.IndexByte(formulaStarts, start[0]) >= 0 {
				if _, isNumber := scanNumber(text); !isNumber && text != "-" {
					text = "'" + text
				}
			}
			record = append(record, text)
		}
		if err := w.Write(record); err != nil {
			return err
		}
	}
	w.Flush()
	return w.Error()
}

// WriteXLSX writes a workbook of one sheet whose first row, the header, stays in view. No cell is a formula.
// rows is run twice, first to fit the columns' widths.
func WriteXLSX(out io.Writer, sheet string, rows iter.Seq[[]Value]) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err := errors.Join(err, book.SetSheetName("Sheet1", sheet)); err != nil {
		return err
	}
	w, err := book.NewStreamWriter(sheet)
	if err == nil {
		err = layOut(w, rows)
	}
	if err != nil {
		return err
	}
	line, style := 1, bold
	for values := range rows {
		cells := make([]any, len(values))
		for i, v := range values {
			if v.Text != "" {
				cells[i] = excelize.Cell{StyleID: style, Value: v.stored()}
			}
		}
		if err := w.SetRow("A"+strconv.Itoa(line), cells); err != nil {
			return err
		}
		line, style = line+1, 0
	}
	if err := w.Flush(); err != nil {
		return err
	}
	return book.Write(out)
}

func layOut(w *excelize.StreamWriter, rows iter.Seq[[]Value]) error {
	const widest, fitted = 60, 100 // excelize takes cubic time over the widths of many columns
	var widths []int
	for values := range rows {
		for i, v := range values {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = min(max(widths[i], len(v.Text)), widest)
		}
	}
	// Excel wants the columns in rising order, and excelize puts each before those that it has.
	for i := min(len(widths), fitted); i > 0; i-- {
		if err := w.SetColWidth(i, i, float64(widths[i-1]+2)); err != nil {
			return err
		}
	}
	return w.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
}

// stored is a float only for a number of at most 15 digits, which a spreadsheet holds exactly.
func (v Value) stored() any {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(v.Number, "-"), ".")
	if digits := whole + fraction; allDigits(digits) && len(digits) <= spreadsheetDigits {
		if f, err := strconv.ParseFloat(v.Number, 64); err == nil {
			return f
		}
	}
	return Printable(v.Text)
}
