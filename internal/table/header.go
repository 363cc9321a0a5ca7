package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/tesgate/tesgate/internal/seq"
)

const (
	// maxTitleRows is how many rows that are not blank may stand above the header.
	maxTitleRows = 50
	// maxNameBytes is the longest cell that may name a known column.
	maxNameBytes = 200
)

// header is a row read as the names of columns.
type header struct {
	line    int
	cells   []string
	columns []Column
	// positions holds, for each column, its place in cells or -1.
	positions []int
	// kinds holds the kind of each of cells, and width counts them up to the last that is not empty.
	kinds []Kind
	width int
	extra []string
	known int
	// missing names the required columns that the row lacks.
	missing []string
	// above holds the rows that are not blank above this one.
	above []SkippedRow
	// err is why the row will not do, should it be the best there is.
	err error
}

// Key reduces a header to what is compared: its letters and digits, in lower case.
func Key(header string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, header)
}

type matcher struct {
	columns []Column
	byKey   map[string]int
	Options
}

func newMatcher(columns []Column, o Options) matcher {
	m := matcher{columns, map[string]int{}, o}
	for col, c := range columns {
		for _, synonym := range c.Synonyms {
			m.byKey[Key(synonym)] = col
		}
	}
	for col, c := range columns {
		m.byKey[Key(c.Name)] = col
	}
	return m
}

// column returns the index in h.columns of the column that cell names, or -1.
func (m matcher) column(h *header, cell string) int {
	if cell == "" || len(cell) > maxNameBytes {
		return -1
	}
	if col, ok := m.byKey[Key(cell)]; ok {
		return col
	}
	if m.More == nil {
		return -1
	}
	c, ok := m.More(cell)
	if !ok {
		return -1
	}
	if col := slices.IndexFunc(h.columns, func(d Column) bool { return d.Name == c.Name }); col >= 0 {
		return col
	}
	h.columns, h.positions = append(h.columns, c), append(h.positions, -1)
	return len(h.columns) - 1
}

func (m matcher) read(w *row) header {
	h := header{
		line:      w.line,
		cells:     slices.Clone(w.cells),
		columns:   slices.Clip(m.columns),
		positions: slices.Repeat([]int{-1}, len(m.columns)),
		kinds:     make([]Kind, len(w.cells)),
	}
	names := h.cells
	if m.Rename != nil {
		names = m.Rename(h.cells)
	}
	for at, cell := range h.cells {
		if cell == "" {
			continue
		}
		h.width = at + 1
		col := m.column(&h, names[at])
		switch {
		case col < 0 && slices.Contains(h.extra, cell):
			h.err = fmt.Errorf("the header %.40q is repeated: rename or remove one", cell)
		case col < 0:
			h.extra = append(h.extra, cell)
		case h.positions[col] >= 0:
			h.err = fmt.Errorf("the column %s is repeated, as %.40q and %.40q: rename or remove one",
				h.columns[col].Name, h.cells[h.positions[col]], cell)
		default:
			h.positions[col] = at
			h.kinds[at] = h.columns[col].Kind
			h.known++
		}
	}
	for col, c := range h.columns {
		if c.Required && h.positions[col] < 0 {
			h.missing = append(h.missing, c.Name)
		}
	}
	if h.missing != nil && h.err == nil {
		h.err = fmt.Errorf("the header has no column %s", strings.Join(h.missing, " and no column "))
	}
	return h
}

// isPlain reports whether the first line names most of all columns, so that no other row or separator need be tried.
func (m matcher) isPlain(h *header) bool {
	return h.line == 1 && h.err == nil && m.More == nil && 2*h.known > len(m.columns)
}

// find returns the header of one source. A title may happen to name a column or two, so the row that names
// most is sought; but an earlier row that comes close wins, lest the rows below it be dropped unseen.
func (m matcher) find(s source) (best header, err error) {
	var w row
	var candidates []header
	for next := s.below(0); len(candidates) <= maxTitleRows && (len(candidates) != 2 || !m.isPlain(&best)); {
		err = next(&w)
		if err != nil {
			break
		}
		h := m.read(&w)
		candidates = append(candidates, h)
		// Where no row names a column, the first of the widest is most likely meant to.
		if h.known > best.known || best.known == 0 && h.width > best.width {
			best = h
		}
	}
	for i, h := range candidates {
		// The upper row of a header of two has no data below it to lose.
		isUpper := i+1 < len(candidates) && candidates[i+1].known > h.known && candidates[i+1].missing == nil
		if h.known > 1 && 2*h.known > best.known && h.missing == nil && !isUpper {
			best = h
			break
		}
	}
	for _, h := range candidates {
		if h.line < best.line {
			best.above = append(best.above, SkippedRow{h.line, h.cells, best.fits(h.cells)})
		}
	}
	if best.known > 0 || errors.Is(err, io.EOF) {
		err = nil
	}
	return best, err
}

// chooseHeader picks the separator, or the sheet, under which most columns are known.
func chooseHeader(sources []source, m matcher) (chosen source, best header, err error) {
	var found []header
	for i, s := range sources {
		h, readErr := m.find(s)
		if readErr != nil && s.sheet != "" {
			return s, h, readErr
		} else if i == 0 {
			err = readErr
		}
		found = append(found, h)
		if h.known > best.known {
			chosen, best = s, h
		}
		if s.sheet == "" && m.isPlain(&h) {
			break
		}
	}
	// Two known columns may be chance beside a wider table, but are all that a list of margin parameters has.
	var sheets []string
	for i, h := range found {
		if sources[i].sheet != "" && h.missing == nil && h.known > 1 && h.known >= min(best.known, 3) {
			sheets = append(sheets, sources[i].sheet)
		}
	}
	switch {
	case best.known == 0:
		names := seq.Map(m.columns[:min(len(m.columns), 4)], func(c Column) string { return c.Name })
		none := fmt.Errorf("%w: no row near the top names columns such as %s", ErrNoHeader, strings.Join(names, ", "))
		widest := slices.MaxFunc(found, func(a, b header) int { return len(a.cells) - len(b.cells) })
		return chosen, best, cmp.Or[error](err, &Error{Err: none, Header: widest.cells})
	case len(sheets) > 1:
		err = fmt.Errorf("the sheets %.40q all hold such a table: keep one, or name it with --sheet", sheets)
		return chosen, best, &Error{Err: err, Sheets: sheets}
	case best.err != nil:
		return chosen, best, &Error{Line: best.line, Err: best.err, Header: best.cells}
	}
	return chosen, best, nil
}
