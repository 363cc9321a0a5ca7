package table

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"
)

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
	areas, err := b.mergedAreas(part)
	if err != nil {
		return func(*row) error { return err }
	}
	f, err := b.archive.Open(part)
	if err != nil {
		return func(*row) error { return damaged(err) }
	}
	decoder := xml.NewDecoder(f)
	merges := merges{ahead: areas}
	line := 0
	return func(w *row) error {
		for {
			token, err := decoder.RawToken()
			switch t := token.(type) {
			case xml.StartElement:
				switch t.Name.Local {
				case "row":
					stated, _ := strconv.Atoi(attribute(t, "r"))
					line = max(line+1, stated)
					*w = row{line: line, cells: w.cells[:0], types: w.types[:0], remarks: w.remarks[:0]}
				case "c":
					if err := b.readCell(decoder, t, w); err != nil {
						return &Error{Line: line, Err: err}
					}
				}
			case xml.EndElement:
				switch t.Name.Local {
				case "row":
					return merges.apply(w)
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
	content, err := readContent(decoder, "c")
	if err != nil {
		return damaged(err)
	}
	at := len(w.cells)
	name := attribute(c, "r")
	if name != "" {
		column, _, err := excelize.CellNameToCoordinates(name)
		if err != nil || column <= len(w.cells) {
			return damaged(fmt.Errorf("cell %.20q is out of place", name))
		}
		at = column - 1
	}
	value, err := b.value(content, attribute(c, "t"), attribute(c, "s"))
	switch {
	case err != nil:
		return damaged(err)
	case value.text == "" && (name != "" || at >= MaxColumns):
		return nil
	case at >= MaxColumns:
		return errWideRow
	case len(value.text) > excelize.TotalCellChars*4:
		return errLongRow
	}
	w.set(at, value)
	return nil
}

// sheetCell is one cell of a sheet.
type sheetCell struct {
	text string
	typ  cellType
	// shown is how a number that may be a code appears, where that differs from text.
	shown string
	// fault is set for a faultyCell.
	fault error
}

var errNotCalculated = errors.New(
	"is a formula without a value, as the workbook's formulas were never calculated: " +
		"open it in a spreadsheet and save it")

func (b *workbook) value(c content, stored, styleID string) (sheetCell, error) {
	if c.hasFormula && !b.calculated(c, stored) {
		return sheetCell{text: "=" + c.formula, typ: faultyCell, fault: errNotCalculated}, nil
	}
	if c.inline != "" {
		return inlineValue(c), nil
	}
	if c.value == "" {
		return sheetCell{}, nil
	}
	format := cellFormat{typ: numberCell}
	style, _ := strconv.Atoi(styleID)
	if style >= 0 && style < len(b.formats) {
		format = b.formats[style]
	}
	switch stored {
	case "s":
		i, err := strconv.Atoi(c.value)
		if err != nil || i < 0 || i >= len(b.texts) {
			return sheetCell{}, fmt.Errorf("it has no shared text %.20q", c.value)
		}
		return sheetCell{text: b.texts[i]}, nil
	case "b":
		return sheetCell{text: canonicalBool(c.value)}, nil
	case "d":
		return isoMoment(c.value, format.typ), nil
	case "", "n":
		return b.number(strings.TrimSpace(c.value), format)
	}
	return sheetCell{text: tidy(c.value)}, nil
}

// calculated reports whether a formula's cell holds its result. Programs that cannot calculate leave the result out,
// or write a 0 and ask the spreadsheet to calculate on opening.
func (b *workbook) calculated(c content, stored string) bool {
	if c.value == "" && c.inline == "" {
		return c.hasValue && stored == "str" && !b.calculatesOnLoad
	}
	return c.value != "0" || !b.calculatesOnLoad
}

// inlineValue reads a cell with its own text, which some programs repeat as its value.
func inlineValue(c content) sheetCell {
	text := tidy(c.inline)
	if c.value != "" && tidy(c.value) != text {
		fault := fmt.Errorf("holds two values, %.40q and %.40q: type it again", text, c.value)
		return sheetCell{text: text, typ: faultyCell, fault: fault}
	}
	return sheetCell{text: text}
}

// isoMoment reads a date that is stored as text, and keeps what its format hides.
func isoMoment(text string, format cellType) sheetCell {
	day, clock, _ := strings.Cut(text, "T")
	if len(day) == len(time.DateOnly) && isISO(day) && strings.Trim(clock, "0:.Z") == "" {
		return sheetCell{text: day, typ: max(format, dateCell)}
	}
	return sheetCell{text: strings.TrimPrefix(text, "T"), typ: dateCell}
}

// number writes a stored float with the 15 digits that a spreadsheet keeps, so that 0.1+0.2 is 0.3.
func (b *workbook) number(stored string, format cellFormat) (sheetCell, error) {
	f, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(f) || math.IsInf(f, 0) {
		return sheetCell{}, fmt.Errorf("the number cell %.40q holds no number", stored)
	}
	const lastSerial = 2958465 // 9999-12-31
	if format.typ >= dateCell && f >= 0 && f <= lastSerial {
		text, typ := b.moment(f, format.typ)
		return sheetCell{text: text, typ: typ}, nil
	}
	exact, err := decimal.NewFromString(strconv.FormatFloat(f, 'e', 14, 64))
	exact = withoutNoise(exact)
	if format.typ == percentCell {
		return sheetCell{text: exact.Shift(2).String() + "%", typ: percentCell}, err
	}
	cell := sheetCell{text: exact.String(), typ: numberCell}
	switch {
	case format.mask != "" && allDigits(cell.text):
		cell.shown = masked(cell.text, format.mask)
	case len(stored) > 15 && allDigits(stored):
		cell.shown = stored
	}
	return cell, err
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
