package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/shopspring/decimal"
	parse "github.com/tdewolff/parse/v2/strconv"
	"github.com/tdewolff/parse/v2/xml"
	"github.com/xuri/excelize/v2"
)

// cursors returns the maker of a sheet's cursors. The sheet is unpacked for the first.
func (b *workbook) cursors(name string) func() cursor {
	unpack := sync.OnceValues(func() ([]byte, error) { return b.unpack(name) })
	return func() cursor {
		part, err := unpack()
		areas, errAreas := mergedAreas(part)
		if err := cmp.Or(err, errAreas); err != nil {
			return func(*row) error { return err }
		}
		return (&sheet{workbook: b, tags: newTags(part), merges: merges{ahead: areas}}).next
	}
}

// sheet is a cursor's place in one.
type sheet struct {
	*workbook
	tags   *tags
	merges merges
	line   int
}

func (s *sheet) next(w *row) error {
	for t := s.tags; ; {
		switch token := t.next(); {
		case token == xml.ErrorToken:
			return damaged(t.lexer.Err())
		case token == xml.StartTagToken && t.is("c"):
			if err := s.readCell(w); err != nil {
				return &Error{Line: s.line, Err: err}
			}
		case token == xml.StartTagToken && t.is("row"):
			s.line = max(s.line+1, wholeNumber(t.ref))
			*w = row{line: s.line, cells: w.cells[:0], types: w.types[:0], remarks: w.remarks[:0]}
		case token == xml.EndTagToken && t.is("row"):
			return s.merges.apply(w)
		case token == xml.EndTagToken && (t.is("worksheet") || t.is("chartsheet")):
			return io.EOF
		}
	}
}

// wholeNumber is 0 for an attribute that is absent or no number.
func wholeNumber(attribute []byte) int {
	n, _ := parse.ParseUint(attribute)
	return int(min(n, math.MaxInt32))
}

func (s *sheet) readCell(w *row) error {
	name, stored, style := s.tags.ref, s.tags.typ, s.tags.style
	content, err := s.tags.content("c")
	if err != nil {
		return damaged(err)
	}
	at := len(w.cells)
	if len(name) > 0 {
		column, err := excelize.ColumnNameToNumber(string(bytes.TrimRight(name, "0123456789")))
		if err != nil || column <= len(w.cells) {
			return damaged(fmt.Errorf("cell %.20q is out of place", name))
		}
		at = column - 1
	}
	value, err := s.value(content, string(stored), wholeNumber(style))
	switch {
	case err != nil:
		return damaged(err)
	case value.text == "" && (len(name) > 0 || at >= MaxColumns):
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

func (b *workbook) value(c content, stored string, style int) (sheetCell, error) {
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
	if style < len(b.formats) {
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

const spreadsheetDigits = 15

// number writes a stored float with the digits that a spreadsheet keeps, so that 0.1+0.2 is 0.3.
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
	if len(stored) > spreadsheetDigits {
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'e', spreadsheetDigits-1, 64), 64)
	}
	cell := sheetCell{text: withoutNoise(strconv.FormatFloat(cmp.Or(f, 0), 'f', -1, 64)), typ: numberCell}
	if format.typ == percentCell {
		exact, err := decimal.NewFromString(cell.text)
		return sheetCell{text: exact.Shift(2).String() + "%", typ: percentCell}, err
	}
	switch {
	case format.mask != "" && allDigits(cell.text):
		cell.shown = masked(cell.text, format.mask)
	case len(stored) > spreadsheetDigits && allDigits(stored):
		cell.shown = stored
	}
	return cell, nil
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
