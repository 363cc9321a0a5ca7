package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/xuri/excelize/v2"
)

// area is a block of merged cells: rows by their numbers, columns by their places from 0.
type area struct{ top, bottom, left, right int }

var mergeElement = regexp.MustCompile(
	`^(?:\w+:)?mergeCell\s[^>]*?\bref\s*=\s*["']([$A-Za-z0-9]+):([$A-Za-z0-9]+)["']`)

// mergedAreas returns a sheet's merged areas from the top down. They stand after its cells,
// so they take a pass of their own, which only looks at the start of each tag.
func (b *workbook) mergedAreas(part string) ([]area, error) {
	if areas, ok := b.merged[part]; ok {
		return areas, nil
	}
	f, err := b.archive.Open(part)
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { _ = f.Close() }()
	var areas []area
	for in := bufio.NewReaderSize(f, 64<<10); err == nil || errors.Is(err, bufio.ErrBufferFull); {
		var tag []byte
		tag, err = in.ReadSlice('<')
		if !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		corners := mergeElement.FindSubmatch(tag)
		if corners != nil {
			a, err := parseArea(string(corners[1]), string(corners[2]))
			if err != nil {
				return nil, damaged(err)
			}
			areas = append(areas, a)
		}
	}
	// A read error is left to the pass over the cells, which knows its line.
	slices.SortFunc(areas, func(a, b area) int { return a.top - b.top })
	b.merged[part] = areas
	return areas, nil
}

func parseArea(from, to string) (area, error) {
	left, top, err := excelize.CellNameToCoordinates(from)
	if err != nil {
		return area{}, err
	}
	right, bottom, err := excelize.CellNameToCoordinates(to)
	return area{min(top, bottom), max(top, bottom), min(left, right) - 1, max(left, right) - 1}, err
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
