package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/tesgate/tesgate/internal/seq"
)

// area is a block of merged cells: rows by their numbers, columns by their places from 0.
type area struct {
	top, bottom, left, right int
	value                    sheetCell
}

// mergedAreas returns a sheet's merged areas from the top down. They stand after its cells.
func mergedAreas(part []byte) (areas []area, err error) {
	first := bytes.Index(part, []byte("mergeCell"))
	if first < 0 {
		return nil, nil
	}
	for t := newTags(part[max(bytes.LastIndexByte(part[:first], '<'), 0):]); t.next(); {
		from, to, isArea := strings.Cut(string(t.ref), ":")
		if !t.starts("mergeCell") || !isArea {
			continue
		}
		x1, y1, errFrom := excelize.CellNameToCoordinates(from)
		x2, y2, errTo := excelize.CellNameToCoordinates(to)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return nil, damaged(err)
		}
		areas = append(areas, area{min(y1, y2), max(y1, y2), min(x1, x2) - 1, max(x1, x2) - 1, sheetCell{}})
	}
	slices.SortFunc(areas, func(a, b area) int { return a.top - b.top })
	return areas, nil
}

var errMergedAcross = errors.New("is merged with the cell to its left: unmerge them, and give each its own value")

// merge gives the value of a merged cell to each of its rows.
func (s *sheet) merge(w *row) error {
	for ; len(s.ahead) > 0 && s.ahead[0].top <= w.line; s.ahead = s.ahead[1:] {
		a := s.ahead[0]
		if a.top == w.line && a.left < len(w.typed) {
			a.value = w.typed[a.left]
		}
		s.open = append(s.open, a)
	}
	s.open = slices.DeleteFunc(s.open, func(a area) bool { return a.bottom < w.line || a.left >= MaxColumns })
	if len(s.open) > MaxColumns {
		return damaged(fmt.Errorf("merged cells overlap in row %d", w.line))
	}
	// Some spreadsheets keep what the covered cells held before the merge.
	for _, a := range s.open {
		for at := a.left; at <= a.right && at < len(w.cells); at++ {
			if at > a.left || w.line > a.top {
				w.set(at, sheetCell{})
			}
		}
	}
	// A row with no value of its own is the lower half of a tall one.
	if len(s.open) > 0 && !w.blank() {
		w.merged = seq.Filter(s.open, func(a area) bool { return a.value.text != "" })
	}
	for _, a := range w.merged {
		w.set(a.left, a.value)
	}
	return nil
}
