package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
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
	// above holds the rows that are not blank above this one.
	above []SkippedRow
	// err is why the row will not do, should it be the best there is.
	err error
}

func (h *header) kindAt(at int) Kind {
	if at < len(h.kinds) {
		return h.kinds[at]
	}
	return Text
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
	more    func(string) (Column, bool)
	rename  func([]string) []string
}

func newMatcher(columns []Column, o Options) matcher {
	m := matcher{columns, map[string]int{}, o.More, o.Rename}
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
	if m.more == nil {
		return -1
	}
	c, ok := m.more(cell)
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
	if m.rename != nil {
		names = m.rename(h.cells)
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
	if missing := h.missing(); missing != nil && h.err == nil {
		h.err = fmt.Errorf("the header has no column %s", strings.Join(missing, " and no column "))
	}
	return h
}

func (h *header) missing() (names []string) {
	for col, c := range h.columns {
		if c.Required && h.positions[col] < 0 {
			names = append(names, c.Name)
		}
	}
	return names
}

// isPlain reports whether the first line names most of all columns, so that no other row or separator need be tried.
func (m matcher) isPlain(h *header) bool {
	return h.line == 1 && h.err == nil && m.more == nil && 2*h.known > len(m.columns)
}

// find returns the header of one source. A title may happen to name a column or two, so the row that names
// most is sought; but an earlier row that comes close wins, lest the rows below it be dropped unseen.
func (m matcher) find(s source) (header, error) {
	var (
		w          row
		best       header
		candidates []header
		above      []SkippedRow
		err        error
	)
	for next := s.filled(); len(candidates) <= maxTitleRows; {
		if err = next(&w); err != nil {
			break
		}
		h := m.read(&w)
		h.above = slices.Clip(above)
		above = append(above, SkippedRow{Line: h.line, Cells: h.cells})
		candidates = append(candidates, h)
		// Where no row names a column, the first of the widest is most likely meant to.
		if h.known > best.known || best.known == 0 && h.width > best.width {
			best = h
		}
		if len(candidates) == 2 && m.isPlain(&best) {
			break
		}
	}
	for i, h := range candidates {
		// The upper row of a header of two has no data below it to lose.
		isUpper := i+1 < len(candidates) && candidates[i+1].known > h.known && candidates[i+1].missing() == nil
		if h.known > 1 && 2*h.known > best.known && h.missing() == nil && !isUpper {
			return h, nil
		}
	}
	if best.known > 0 || errors.Is(err, io.EOF) {
		err = nil
	}
	return best, err
}

// chooseHeader picks the separator, or the sheet, under which most columns are known.
func chooseHeader(sources []source, m matcher) (source, header, error) {
	var (
		chosen  source
		best    header
		tables  = map[string]int{}
		readErr error
		widest  []string
	)
	for i, s := range sources {
		h, err := m.find(s)
		if err != nil && s.sheet != "" {
			return s, h, err
		}
		if i == 0 {
			readErr = err
		}
		if s.sheet != "" && h.known > 1 && h.missing() == nil {
			tables[s.sheet] = h.known
		}
		if h.known > best.known {
			chosen, best = s, h
		}
		if len(h.cells) > len(widest) {
			widest = h.cells
		}
		if s.sheet == "" && m.isPlain(&h) {
			break
		}
	}
	// Two known columns may be chance beside a wider table, but are all that a list of margin parameters has.
	var sheets []string
	for _, s := range sources {
		if known := tables[s.sheet]; known > 0 && known >= min(best.known, 3) {
			sheets = append(sheets, s.sheet)
		}
	}
	var err error
	switch {
	case readErr != nil && best.known == 0:
		err = readErr
	case best.known == 0:
		err = fmt.Errorf("%w: no row near the top names columns such as %s", ErrNoHeader, m.examples())
		err = &Error{Err: err, Header: widest}
	case len(sheets) > 1:
		err = fmt.Errorf("the sheets %.40q all hold such a table: keep one, or name it with --sheet", sheets)
		err = &Error{Err: err, Sheets: sheets}
	case best.err != nil:
		err = &Error{Line: best.line, Err: best.err, Header: best.cells}
	}
	return chosen, best, err
}

func (m matcher) examples() string {
	var names []string
	for _, c := range m.columns[:min(len(m.columns), 4)] {
		names = append(names, c.Name)
	}
	return strings.Join(names, ", ")
}
