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
		return (&sheet{workbook: b, tags: newTags(part), ahead: areas}).next
	}
}

// sheet is a cursor's place in one.
type sheet struct {
	*workbook
	tags *tags
	// ahead holds the merged areas that start below the line, and open those that reach it.
	ahead, open []area
	line        int
}

func (s *sheet) next(w *row) error {
	for t := s.tags; t.next(); {
		switch {
		case t.starts("c"):
			if err := s.readCell(w); err != nil {
				return &Error{Line: s.line, Err: err}
			}
		case t.starts("row"):
			s.line = max(s.line+1, wholeNumber(t.ref))
			*w = row{line: s.line, cells: w.cells[:0], typed: w.typed[:0]}
		case t.ends("row"):
			return s.merge(w)
		case t.ends("worksheet"), t.ends("chartsheet"):
			return io.EOF
		}
	}
	return damaged(s.tags.Err())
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
		return err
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
	format := cellFormat{typ: numberCell}
	if style < len(b.formats) {
		format = b.formats[style]
	}
	switch text := tidy(c.inline); {
	case c.hasFormula && !b.calculated(c, stored):
		return sheetCell{text: "=" + c.formula, typ: faultyCell, fault: errNotCalculated}, nil
	case c.value == "" || c.inline != "" && tidy(c.value) == text: // some programs repeat the text as the value
		return sheetCell{text: text}, nil
	case c.inline != "":
		fault := fmt.Errorf("holds two values, %.40q and %.40q: type it again", text, c.value)
		return sheetCell{text: text, typ: faultyCell, fault: fault}, nil
	case stored == "s":
		i, err := strconv.Atoi(c.value)
		if err != nil || i < 0 || i >= len(b.texts) {
			return sheetCell{}, fmt.Errorf("it has no shared text %.20q", c.value)
		}
		return sheetCell{text: b.texts[i]}, nil
	case stored == "b":
		return sheetCell{text: canonicalBool(c.value)}, nil
	case stored == "d":
		return isoMoment(c.value, format.typ), nil
	case stored == "" || stored == "n":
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
		return b.moment(f, format.typ), nil
	}
	if len(stored) > spreadsheetDigits {
		// The largest floats would round to infinity.
		if rounded, err := strconv.ParseFloat(strconv.FormatFloat(f, 'e', spreadsheetDigits-1, 64), 64); err == nil {
			f = rounded
		}
	}
	cell := sheetCell{text: withoutNoise(strconv.FormatFloat(cmp.Or(f, 0), 'f', -1, 64)), typ: numberCell}
	switch {
	case format.typ == percentCell:
		return sheetCell{text: decimal.RequireFromString(cell.text).Shift(2).String() + "%", typ: percentCell}, nil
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
func (b *workbook) moment(serial float64, format cellType) sheetCell {
	const day = 24 * 60 * 60
	epoch := serialEpoch
	if b.date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	seconds := int64(math.Round(serial * day))
	t := time.Unix(epoch.Unix()+seconds, 0).UTC()
	switch {
	case seconds == day:
		return sheetCell{text: "24:00:00", typ: dateCell}
	case seconds < day:
		return sheetCell{text: t.Format(time.TimeOnly), typ: dateCell}
	case seconds%day == 0:
		return sheetCell{text: t.Format(time.DateOnly), typ: format}
	}
	return sheetCell{text: t.Format(time.DateTime), typ: dateCell}
}
