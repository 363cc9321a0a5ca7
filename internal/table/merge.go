package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tdewolff/parse/v2/xml"
	"github.com/xuri/excelize/v2"
)

// area is a block of merged cells: rows by their numbers, columns by their places from 0.
type area struct{ top, bottom, left, right int }

// mergedAreas returns a sheet's merged areas from the top down. They stand after its cells.
func mergedAreas(part []byte) (areas []area, err error) {
	first := bytes.Index(part, []byte("mergeCell"))
	if first < 0 {
		return nil, nil
	}
	t := newTags(part[max(bytes.LastIndexByte(part[:first], '<'), 0):])
	for token := t.next(); token != xml.ErrorToken; token = t.next() {
		from, to, isArea := strings.Cut(string(t.ref), ":")
		if token != xml.StartTagToken || !t.is("mergeCell") || !isArea {
			continue
		}
		left, top, errFrom := excelize.CellNameToCoordinates(from)
		right, bottom, errTo := excelize.CellNameToCoordinates(to)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return nil, damaged(err)
		}
		areas = append(areas, area{min(top, bottom), max(top, bottom), min(left, right) - 1, max(left, right) - 1})
	}
	slices.SortFunc(areas, func(a, b area) int { return a.top - b.top })
	return areas, nil
}

// merges gives the value of a merged cell to each of its rows, as a cursor passes them.
type merges struct {
	ahead []area
	open  []openArea
}

type openArea struct {
	area
	value sheetCell
}

var errMergedAcross = errors.New("is merged with the cell to its left: unmerge them, and give each its own value")

func (m *merges) apply(w *row) error {
	if len(m.ahead) == 0 && len(m.open) == 0 {
		return nil
	}
	m.open = slices.DeleteFunc(m.open, func(a openArea) bool { return a.bottom < w.line })
	for ; len(m.ahead) > 0 && m.ahead[0].top <= w.line; m.ahead = m.ahead[1:] {
		m.begin(m.ahead[0], w)
	}
	if len(m.open) > MaxColumns {
		return damaged(fmt.Errorf("merged cells overlap in row %d", w.line))
	}
	for _, a := range m.open {
		a.hideCovered(w)
	}
	// A row with no value of its own is the lower half of a tall one.
	if w.blank() {
		return nil
	}
	for _, a := range m.open {
		if a.value.text == "" {
			continue
		}
		if a.top < w.line {
			w.set(a.left, a.value)
		}
		if a.right > a.left {
			w.remarks = append(w.remarks, remark{from: a.left + 1, to: a.right, fault: errMergedAcross})
		}
	}
	return nil
}

func (m *merges) begin(a area, w *row) {
	if a.bottom < w.line || a.left >= MaxColumns {
		return
	}
	var value sheetCell
	if a.top == w.line {
		value.text, value.typ = w.cell(a.left)
		known := w.remarkAt(a.left)
		value.shown, value.fault = known.shown, known.fault
	}
	m.open = append(m.open, openArea{a, value})
}

// hideCovered empties the cells under the area, in which some spreadsheets keep what they held before the merge.
func (a area) hideCovered(w *row) {
	from := a.left
	if a.top == w.line {
		from++
	}
	for at := from; at <= a.right && at < len(w.cells); at++ {
		if w.cells[at] != "" {
			w.set(at, sheetCell{})
			w.remarks = slices.DeleteFunc(w.remarks, func(m remark) bool { return m.from == at })
		}
	}
}
