package table

import (
	"errors"
	"slices"
	"strings"
)

// SkippedRow is a row above the header.
type SkippedRow struct {
	Line  int
	Cells []string
	// IsData is set if the row reads like one of the table's own, and so is no title.
	IsData bool
}

// Above returns the rows that are not blank above the header.
func (r *Reader) Above() []SkippedRow {
	rows := slices.Clone(r.header.above)
	for i := range rows {
		rows[i].IsData = r.header.fits(rows[i].Cells)
	}
	return rows
}

func (r *Reader) refuseDataAbove() error {
	for _, skipped := range r.Above() {
		if skipped.IsData {
			err := errors.New("this row reads like data, but stands above the header: move it below, or remove it")
			return &Error{Line: skipped.Line, Err: err}
		}
	}
	return nil
}

// fits reports whether cells have a figure or a date where the header wants one, and nothing that it cannot take.
func (h *header) fits(cells []string) bool {
	filled := 0
	figures := 0
	labelled := false
	for col, at := range h.positions {
		text, _ := (&row{cells: cells}).cell(at)
		kind := h.columns[col].Kind
		switch {
		case text == "" && h.columns[col].Required:
			return false
		case text == "":
			continue
		case kind == Text || kind == Bool:
			labelled = labelled || text != strings.ToUpper(text) || strings.ContainsAny(text, ": ")
		case kind.holds(text):
			figures++
		default:
			return false
		}
		filled++
	}
	// "Version,3" above two columns is a title, and "FESX,400" is not.
	return figures > 0 && (filled > 2 || filled == 2 && !labelled)
}

// holds reports whether text is written as a value of the kind, which is one of the numbers, dates and times.
func (k Kind) holds(text string) bool {
	var ok bool
	switch {
	case k.Numeric():
		_, ok = scanNumber(text)
	case k == Clock:
		_, ok = scanClock(text)
	default:
		_, ok = scanDate(text)
	}
	return ok
}

// IsNumber reports whether s is written as a number, in any country's way.
func IsNumber(s string) bool { return Number.holds(s) }
