package table

import (
	"strings"
)

// SkippedRow is a row above the header.
type SkippedRow struct {
	Line  int
	Cells []string
	// IsData is set if the row reads like one of the table's own, and so is no title.
	IsData bool
}

// fits reports whether cells have a figure or a date where the header wants one, and nothing that it cannot take.
func (h *header) fits(cells []string) bool {
	var filled, figures int
	var labelled bool
	for col, at := range h.positions {
		text, _ := (&row{cells: cells}).cell(at)
		switch kind := h.columns[col].Kind; {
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
func (k Kind) holds(text string) (ok bool) {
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
