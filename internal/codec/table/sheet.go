package table

import (
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"
)

// cellType is what a sheet knows of a cell. All but text are held in canonical form.
type cellType uint8

const (
	textCell cellType = iota
	numberCell
	percentCell
	dateCell     // a day, an instant or a time of day
	monthCell    // a day shown as Mar-27
	yearlessCell // a day shown as 27-Mar
)

// builtInFormat follows ECMA-376, part 1, 18.8.30.
func builtInFormat(id int) cellType {
	switch {
	case id == 9 || id == 10:
		return percentCell
	case id == 16:
		return yearlessCell
	case id == 17:
		return monthCell
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 45 && id <= 47, id >= 50 && id <= 58:
		return dateCell
	}
	return numberCell
}

func customFormat(code string) cellType {
	var symbols []byte
	code = strings.ToLower(code)
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += strings.IndexByte(code[i+1:], '"') + 1
		case '[':
			i += strings.IndexByte(code[i+1:], ']') + 1
		default:
			symbols = append(symbols, code[i])
		}
	}
	has := func(chars string) bool { return strings.ContainsAny(string(symbols), chars) }
	switch {
	case has("%"):
		return percentCell
	case has("0#?") && !has(":"), !has("ymdh"):
		return numberCell
	case has("y") && !has("d"):
		return monthCell
	case has("d") && !has("y"):
		return yearlessCell
	}
	return dateCell
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// rows streams one sheet. The part needs no closing: it holds nothing but memory.
func (b *workbook) rows(part string) cursor {
	f, err := b.archive.Open(part)
	if err != nil {
		return func(*row) error { return damaged(err) }
	}
	decoder, line := xml.NewDecoder(f), 0
	return func(w *row) error {
		for {
			token, err := decoder.RawToken()
			switch t := token.(type) {
			case xml.StartElement:
				switch t.Name.Local {
				case "row":
					stated, _ := strconv.Atoi(attribute(t, "r"))
					line = max(line+1, stated)
					w.line, w.cells, w.types = line, w.cells[:0], w.types[:0]
				case "c":
					if err := b.readCell(decoder, t, w); err != nil {
						return &Error{Line: line, Err: err}
					}
				}
			case xml.EndElement:
				switch t.Name.Local {
				case "row":
					return nil
				case "worksheet", "chartsheet":
					// The checksum is tested at the end of the part.
					if _, err = io.Copy(io.Discard, f); err == nil {
						return io.EOF
					}
				}
			}
			if err != nil {
				return damaged(err)
			}
		}
	}
}

func (b *workbook) readCell(decoder *xml.Decoder, c xml.StartElement, w *row) error {
	text, formula, err := innerText(decoder, "c")
	if err != nil {
		return damaged(err)
	}
	stored := attribute(c, "t")
	if text == "" && formula != "" && stored != "str" {
		// A formula that was never worked out must not pass for an empty cell.
		text, stored = "="+formula, "str"
	}
	column := len(w.cells) + 1
	if name := attribute(c, "r"); name != "" {
		if column, _, err = excelize.CellNameToCoordinates(name); err != nil || column <= len(w.cells) {
			return damaged(fmt.Errorf("cell %.20q is out of place", name))
		}
	} else if text == "" && column <= MaxColumns {
		w.cells, w.types = append(w.cells, ""), append(w.types, textCell)
	}
	if text == "" {
		return nil
	}
	text, typ, err := b.value(text, stored, attribute(c, "s"))
	switch {
	case err != nil:
		return damaged(err)
	case column > MaxColumns:
		return errWideRow
	case len(text) > excelize.TotalCellChars*4:
		return errLongRow
	}
	for len(w.cells) < column-1 {
		w.cells, w.types = append(w.cells, ""), append(w.types, textCell)
	}
	w.cells, w.types = append(w.cells, text), append(w.types, typ)
	return nil
}

func (b *workbook) value(text, stored, styleID string) (string, cellType, error) {
	switch stored {
	case "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(b.texts) {
			return "", textCell, fmt.Errorf("it has no shared text %.20q", text)
		}
		return b.texts[i], textCell, nil
	case "b":
		return canonicalBool(text), textCell, nil
	case "", "n":
		format := numberCell
		if style, _ := strconv.Atoi(styleID); style >= 0 && style < len(b.formats) {
			format = b.formats[style]
		}
		return b.number(text, format)
	}
	return tidy(text), textCell, nil
}

// number writes a stored float with the 15 digits that a spreadsheet keeps, so that 0.1+0.2 is 0.3.
func (b *workbook) number(text string, format cellType) (string, cellType, error) {
	f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(f) || math.IsInf(f, 0) {
		return "", textCell, fmt.Errorf("the number cell %.40q holds no number", text)
	}
	const lastSerial = 2958465 // 9999-12-31
	if format >= dateCell && f >= 0 && f <= lastSerial {
		text, format = b.moment(f, format)
		return text, format, nil
	}
	exact, err := decimal.NewFromString(strconv.FormatFloat(f, 'e', 14, 64))
	if format == percentCell {
		return exact.Shift(2).String() + "%", percentCell, err
	}
	return exact.String(), numberCell, err
}

// serialEpoch is day 0 of a spreadsheet's dates, for all that follow February 1900.
var serialEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

// moment reads a count of days, to the second.
func (b *workbook) moment(serial float64, format cellType) (string, cellType) {
	const day = 24 * 60 * 60
	epoch := serialEpoch
	if b.date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	seconds := int64(math.Round(serial * day))
	t := time.Unix(epoch.Unix()+seconds, 0).UTC()
	switch {
	case seconds == day:
		return "24:00:00", dateCell
	case seconds < day:
		return t.Format(time.TimeOnly), dateCell
	case seconds%day == 0:
		return t.Format(time.DateOnly), format
	}
	return t.Format(time.DateTime), dateCell
}
