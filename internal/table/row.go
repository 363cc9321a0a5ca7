package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// row is one record. Its slices are reused for the next.
type row struct {
	line  int
	cells []string
	// typed holds what a sheet knows of each of cells, and merged the areas that give the row a value.
	typed  []sheetCell
	merged []area
	// open marks a last line that has no line break.
	open bool
}

func (r *row) blank() bool { return allEmpty(r.cells) }

func allEmpty(cells []string) bool { return cmp.Or(cells...) == "" }

// cell returns what stands at a place, which is nothing outside the row.
func (r *row) cell(at int) (string, cellType) {
	switch {
	case at < 0 || at >= len(r.cells):
		return "", textCell
	case at >= len(r.typed):
		return r.cells[at], textCell
	}
	return r.cells[at], r.typed[at].typ
}

// set puts a cell into a sheet's row.
func (r *row) set(at int, c sheetCell) {
	for len(r.cells) <= at {
		r.cells, r.typed = append(r.cells, ""), append(r.typed, sheetCell{})
	}
	r.cells[at], r.typed[at] = c.text, c
}

// Unread starts a cell that is written back because it could not be read, so that it is refused until it is mended.
const Unread = "#UNREAD"

// errorValue matches what spreadsheets, in English and German, and Bloomberg's add-in show in place of a value.
var errorValue = regexp.MustCompile(
	`^#(?:####|(?:###|N/A|NV|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL)!)(?: |$))`)

var errUnread = errors.New("could not be read when this sheet was saved: correct the row, and remove the " + Unread)

// fault says why a cell holds no value that can be trusted.
func (r *row) fault(at int, text string, typ cellType) error {
	switch {
	case r.merged != nil && slices.ContainsFunc(r.merged, func(a area) bool { return a.left < at && at <= a.right }):
		return errMergedAcross
	case typ == faultyCell:
		return r.typed[at].fault
	case text == "" || text[0] != '#':
	case strings.HasPrefix(text, Unread):
		return errUnread
	case errorValue.MatchString(text):
		return fmt.Errorf("%.40q is a spreadsheet's error, not a value", text)
	}
	return nil
}

func (r *row) hasUnread() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return strings.HasPrefix(cell, Unread) })
}

// misfit says why the cells of a CSV row cannot be matched to the header's.
func (r *Reader) misfit(w *row) error {
	have, named := len(w.cells), r.header.width
	switch {
	case have < named && w.open:
		return fmt.Errorf("the last row is cut short: it has %d cells and the header has %d", have, named)
	case have <= named || r.source.separator == 0:
		return nil
	}
	beyond := w.cells[min(have, len(r.header.cells)):]
	// Cells under a header that ends in separators are the user's own, unless a number has come apart.
	pushed := len(beyond) > 0 || !allEmpty(w.cells[named:])
	if !allEmpty(beyond) || pushed && r.source.separator == ',' && r.maySplitNumber(w) {
		return fmt.Errorf("the row has %d cells and the header has %d; a value that holds %q needs quotes around it",
			have, named, r.source.separator)
	}
	return nil
}

// maySplitNumber reports whether an unquoted 5801,5 may have pushed the cells after it to the right.
func (r *Reader) maySplitNumber(w *row) bool {
	for at, kind := range r.header.kinds[:r.header.width] {
		after := w.cells[at+1]
		if !kind.Numeric() || !allDigits(strings.TrimPrefix(w.cells[at], "-")) || after == "" || !isDigit(after[0]) {
			continue
		}
		// Within the header's own width, two numbers side by side are what a quantity and a price look like.
		if len(w.cells) > len(r.header.cells) || !r.header.kinds[at+1].Numeric() {
			return true
		}
	}
	return false
}
