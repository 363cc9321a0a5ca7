package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// row is one record. Its slices are reused for the next.
type row struct {
	line  int
	cells []string
	// types is empty for CSV, where all is text.
	types   []cellType
	remarks []remark
	// open marks a last line that has no line break.
	open bool
}

// remark is what a sheet knows of a few cells, from one place to another, beyond their text and type.
type remark struct {
	from, to int
	shown    string
	fault    error
}

func (r *row) blank() bool { return allEmpty(r.cells) }

func allEmpty(cells []string) bool {
	for _, cell := range cells {
		if cell != "" {
			return false
		}
	}
	return true
}

func (r *row) cell(at int) (string, cellType) {
	switch {
	case at < 0 || at >= len(r.cells):
		return "", textCell
	case at >= len(r.types):
		return r.cells[at], textCell
	}
	return r.cells[at], r.types[at]
}

// set puts a cell into a sheet's row.
func (r *row) set(at int, c sheetCell) {
	for len(r.cells) <= at {
		r.cells = append(r.cells, "")
		r.types = append(r.types, textCell)
	}
	r.cells[at] = c.text
	r.types[at] = c.typ
	if c.shown != "" || c.fault != nil {
		r.remarks = append(r.remarks, remark{at, at, c.shown, c.fault})
	}
}

func (r *row) remarkAt(at int) remark {
	for _, m := range r.remarks {
		if m.from <= at && at <= m.to {
			return m
		}
	}
	return remark{}
}

// Unread starts a cell that is written back because it could not be read, so that it is refused until it is mended.
const Unread = "#UNREAD"

// errorValues are what spreadsheets, in English and German, and Bloomberg's add-in show in place of a value.
var errorValues = []string{
	"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!", "####",
	"#NV", "#BEZUG!", "#WERT!", "#ZAHL!",
}

var errUnread = errors.New("could not be read when this sheet was saved: correct the row, and remove the " + Unread)

// fault says why a cell holds no value that can be trusted.
func (r *row) fault(at int) error {
	if len(r.remarks) > 0 {
		if err := r.remarkAt(at).fault; err != nil {
			return err
		}
	}
	text, _ := r.cell(at)
	if text == "" || text[0] != '#' {
		return nil
	}
	if strings.HasPrefix(text, Unread) {
		return errUnread
	}
	if slices.ContainsFunc(errorValues, func(e string) bool { return text == e || strings.HasPrefix(text, e+" ") }) ||
		strings.HasPrefix(text, "#####") {
		return fmt.Errorf("%.40q is a spreadsheet's error, not a value", text)
	}
	return nil
}

func (r *row) hasUnread() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return strings.HasPrefix(cell, Unread) })
}

// misfit says why the cells of a CSV row cannot be matched to the header's.
func (r *Reader) misfit(w *row) error {
	have := len(w.cells)
	named := r.header.width
	switch {
	case have == named || r.source.separator == 0:
		return nil
	case have < named && w.open:
		return fmt.Errorf("the last row is cut short: it has %d cells and the header has %d", have, named)
	case have < named:
		return nil
	}
	beyond := w.cells[min(have, len(r.header.cells)):]
	// Cells under a header that ends in separators are the user's own, unless a number has come apart.
	pushed := len(beyond) > 0 || !allEmpty(w.cells[named:])
	if !allEmpty(beyond) || pushed && r.maySplitNumber(w) {
		return fmt.Errorf("the row has %d cells and the header has %d; a value that holds %q needs quotes around it",
			have, named, r.source.separator)
	}
	return nil
}

// maySplitNumber reports whether an unquoted 5801,5 may have pushed the cells after it to the right.
func (r *Reader) maySplitNumber(w *row) bool {
	if r.source.separator != ',' {
		return false
	}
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
