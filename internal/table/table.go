// Package table reads CSV and xlsx files as desks save them, and writes them so that text stays text.
//
// It finds the encoding, the separator and the header row, and gives each cell in one canonical form.
// A value that can be read in two ways is settled by the rest of the file, or is an error: never a guess.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Kind says what a column holds, and so the canonical form of its cells.
type Kind uint8

// The kinds, each with its canonical form.
const (
	Text    Kind = iota // trimmed
	Number              // 1234.5 or 8%
	Date                // 2027-03-19
	Expiry              // 2027-03 or 2027-03-19
	Instant             // 2026-12-15T11:00:00, then Z or an offset if the cell has a zone
	Clock               // 22:00, with seconds unless they are zero, then the cell's zone
	Bool                // true or false
	Count               // a Number that ought to be whole, so that 2.000 is more likely 2000 than 2
)

// Numeric reports whether cells of the kind are numbers.
func (k Kind) Numeric() bool { return k == Number || k == Count }

func (k Kind) isDate() bool { return k == Date || k == Expiry || k == Instant }

// Column is a column that the caller knows. Headers match whatever their case, spaces and punctuation.
type Column struct {
	Name     string
	Synonyms []string
	Kind     Kind
	Required bool
}

// The limits of a table. Options may set the first two.
const (
	defaultMaxBytes = 2 << 30
	defaultMaxRows  = 10_000_000
	MaxColumns      = 1000
	maxRowBytes     = 1 << 20
	// maxBlankRows is all the rows that a spreadsheet has.
	maxBlankRows = 1 << 20
)

// Options settle what a file may leave open. The zero value reads most files.
type Options struct {
	Decimal   string // "point", "comma", or empty to let the file decide
	DateOrder string // "dmy", "mdy", or empty to let the file decide
	// Sheet names the sheet of a workbook. Without it, just one visible sheet must have the columns.
	Sheet string
	// MaxBytes binds a workbook's unpacked size too.
	MaxBytes int64
	MaxRows  int
	// More recognises columns that cannot be listed beforehand, such as legs[3].price.
	More func(header string) (Column, bool)
	// Rename, if set, says for a whole header row by which name each cell is to be matched; "" matches nothing.
	Rename func(header []string) []string
	// SkipAbove leaves rows above the header that read as data to the caller, who finds them in Above.
	// Without it they are an error.
	SkipAbove bool
}

// Validate refuses an unknown Decimal or DateOrder.
func (o Options) Validate() error {
	if o.Decimal != "" && o.Decimal != "point" && o.Decimal != "comma" {
		return fmt.Errorf("decimal %.40q is neither point nor comma", o.Decimal)
	}
	if o.DateOrder != "" && o.DateOrder != "dmy" && o.DateOrder != "mdy" {
		return fmt.Errorf("date order %.40q is neither dmy nor mdy", o.DateOrder)
	}
	return nil
}

var (
	// ErrNoHeader is in the error for a file in which no row names any of the columns.
	ErrNoHeader = errors.New("no header row")
	// ErrAmbiguous is in the error for a value that Options would settle.
	ErrAmbiguous = errors.New("is ambiguous")
	// ErrBinary is in the error for a file that is no text.
	ErrBinary = errors.New("it holds binary data: this is neither CSV nor xlsx, or it is damaged")
	// ErrTooLarge is in the error for a file past a limit.
	ErrTooLarge = errors.New("too large")
)

// Error is a fault at a place in a file. Line is 0 and Column empty where they do not apply.
type Error struct {
	File   string
	Line   int
	Column string
	Err    error
	// Header and Sheets are set where the user may choose among them to mend the fault.
	Header, Sheets []string
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += fmt.Sprintf(", line %d", e.Line)
	}
	if e.Column != "" {
		place += ", column " + e.Column
	}
	return place + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// cursor fills in the next row, and returns io.EOF after the last.
type cursor func(*row) error

// source is one way to read a file: a sheet, or text with one separator.
type source struct {
	sheet     string
	separator byte
	// start returns a cursor that is independent of all others.
	start func() cursor
	// hasQuotes, which only text has, is far cheaper than reading its rows.
	hasQuotes func() bool
}

// below returns a new cursor over the rows below the line that are not blank.
func (s source) below(line int) cursor {
	next, blanks := s.start(), 0
	return func(into *row) error {
		for blanks <= maxBlankRows {
			err := next(into)
			if err == nil && into.blank() {
				blanks++
			} else if err != nil || into.line > line {
				return err
			}
		}
		return fmt.Errorf("%w: the limit is %d empty rows", ErrTooLarge, maxBlankRows)
	}
}

// Reader streams the rows below a table's header.
type Reader struct {
	name    string
	options Options
	source  source
	header  header
	next    cursor
	row     row
	rowErr  error
	rows    int
	err     error
	locale  *locale
}

// Open finds the header of the table in src, which it reads from the start. Errors name the file as name.
func Open(name string, src io.ReadSeeker, columns []Column, o Options) (*Reader, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	o.MaxBytes, o.MaxRows = cmp.Or(o.MaxBytes, defaultMaxBytes), cmp.Or(o.MaxRows, defaultMaxRows)
	r := &Reader{name: name, options: o}
	sources, err := openSources(src, o)
	if err == nil {
		r.source, r.header, err = chooseHeader(sources, newMatcher(columns, o))
	}
	isData := func(above SkippedRow) bool { return above.IsData }
	if i := slices.IndexFunc(r.Above(), isData); err == nil && i >= 0 && !o.SkipAbove {
		err = errors.New("this row reads like data, but stands above the header: move it below, or remove it")
		err = &Error{Line: r.Above()[i].Line, Err: err}
	}
	if err != nil {
		return nil, r.Fault(-1, err)
	}
	r.next = r.source.below(r.header.line)
	return r, nil
}

// Next moves to the next row that is not blank. After false, see Err.
func (r *Reader) Next() bool {
	if r.err == nil {
		r.err = r.next(&r.row)
		r.rows++
	}
	if r.err == nil && r.rows > r.options.MaxRows {
		r.err = fmt.Errorf("%w: the limit is %d rows", ErrTooLarge, r.options.MaxRows)
	}
	if r.err != nil {
		return false
	}
	r.rowErr = r.Fault(-1, r.misfit(&r.row))
	for at := range r.row.typed {
		// Where text is wanted, the number 815 in the format 000000 is the code 000815.
		if shown := r.row.typed[at].shown; shown != "" && (at >= len(r.header.kinds) || r.header.kinds[at] == Text) {
			r.row.set(at, sheetCell{text: shown})
		}
	}
	return true
}

// Err returns what stopped Next before the end of the file.
func (r *Reader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.place(0, -1, r.err)
}

// RowErr says why the current row has too many or too few cells to be read. Cell returns it too.
func (r *Reader) RowErr() error { return r.rowErr }

// Line returns the line on which the current row starts, or its row number in a sheet.
func (r *Reader) Line() int { return r.row.line }

// Columns returns the columns given to Open, then those that Options.More recognised.
func (r *Reader) Columns() []Column { return r.header.columns }

// Has reports whether the file has the column.
func (r *Reader) Has(col int) bool { return r.header.positions[col] >= 0 }

// Position returns where the column stands in Header and Cells, or -1.
func (r *Reader) Position(col int) int { return r.header.positions[col] }

// Header returns the header row as written.
func (r *Reader) Header() []string { return r.header.cells }

// Above returns the rows that are not blank above the header.
func (r *Reader) Above() []SkippedRow { return r.header.above }

// Extra returns the headers that name no known column.
func (r *Reader) Extra() []string { return r.header.extra }

// Separator returns what parts the cells of a CSV file, and 0 for a workbook.
func (r *Reader) Separator() byte { return r.source.separator }

// Cells returns the current row as written, trimmed. The slice is valid until Next.
func (r *Reader) Cells() []string { return r.row.cells }

// IsNumber reports whether a workbook stores the cell at that place in Cells as a number.
func (r *Reader) IsNumber(at int) bool {
	_, typ := r.row.cell(at)
	return typ == numberCell
}

// Cell returns the canonical text of a column in the current row, or "" if it is empty or absent.
// What is not of the column's Kind at all comes back as written, for the caller to judge.
// The text may share memory with the whole row: clone what you keep of a large file.
func (r *Reader) Cell(col int) (string, error) {
	at := r.header.positions[col]
	if r.rowErr != nil || at < 0 {
		return "", r.rowErr
	}
	text, typ := r.row.cell(at)
	if text == "" && r.row.merged == nil {
		return "", nil
	}
	err := r.row.fault(at, text, typ)
	if err == nil && text != "" {
		text, err = r.canonical(text, r.header.columns[col].Kind, typ)
	}
	if err != nil {
		return "", r.Fault(col, err)
	}
	return text, nil
}

func (r *Reader) canonical(text string, kind Kind, typ cellType) (string, error) {
	switch {
	case kind.Numeric() && typ == textCell:
		return r.number(text, kind)
	case kind.isDate():
		return r.date(text, kind, typ)
	case kind == Clock:
		return canonicalClock(text), nil
	case kind == Bool:
		return canonicalBool(text), nil
	}
	return text, nil
}

// Canonical reads one value that stands in no file, as the only cell of a comma-separated one is read.
func Canonical(text string, kind Kind, o Options) (string, error) {
	if text == "" {
		return "", nil
	}
	r := Reader{options: o, source: source{separator: ','}, locale: newLocale(o)}
	r.locale.see(1, text, kind)
	return r.canonical(text, kind, textCell)
}

// Fault returns err as an *Error at the current row, in column col unless that is negative.
// It leaves nil alone, and gives an *Error only what it lacks of its place.
func (r *Reader) Fault(col int, err error) error { return r.place(r.row.line, col, err) }

func (r *Reader) place(line, col int, err error) error {
	if err == nil {
		return nil
	}
	if placed, ok := errors.AsType[*Error](err); ok {
		placed.File, placed.Line = cmp.Or(placed.File, r.name), cmp.Or(placed.Line, line)
		return err
	}
	fault := &Error{File: r.name, Line: line, Err: err}
	if col >= 0 {
		fault.Column = r.header.columns[col].Name
	}
	return fault
}

func canonicalBool(s string) string {
	switch strings.ToLower(s) {
	case "true", "yes", "y", "1", "1.0", "x", "wahr", "ja", "j":
		return "true"
	case "false", "no", "n", "0", "0.0", "falsch", "nein":
		return "false"
	}
	return s
}
