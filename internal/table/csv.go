package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"
	"sync"
)

// openText returns a source for each separator that the text may use.
func openText(open func() io.Reader) ([]source, error) {
	separators := ",;\t|"
	first, err := newSplitter(open(), 0).line()
	if errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	}
	// Excel's own hint, on the first line.
	if hint := strings.Trim(first, `"`); len(hint) > 4 && strings.EqualFold(hint[:4], "sep=") && hint[4] != '"' {
		separators = hint[4:5]
	}
	hasQuotes := sync.OnceValue(func() bool {
		in, err := bufio.NewReaderSize(open(), 64<<10), bufio.ErrBufferFull
		for errors.Is(err, bufio.ErrBufferFull) {
			_, err = in.ReadSlice('"')
		}
		return err == nil
	})
	var sources []source
	for _, separator := range []byte(separators) {
		sources = append(sources, source{separator: separator, hasQuotes: hasQuotes, start: func() cursor {
			return newSplitter(open(), separator).next
		}})
	}
	return sources, nil
}

// splitter cuts lines into cells. encoding/csv will not do: it either refuses a quote inside a cell or,
// with LazyQuotes, lets a stray one swallow the rows that follow; and it has no limit on a row's size.
type splitter struct {
	lines     *bufio.Scanner
	separator byte
	// number is the last line's, and open is set if that has no line break.
	number int
	open   bool
}

func newSplitter(src io.Reader, separator byte) *splitter {
	s := &splitter{lines: bufio.NewScanner(src), separator: separator}
	s.lines.Buffer(make([]byte, 16<<10), maxRowBytes)
	s.lines.Split(s.cutLine)
	return s
}

// cutLine ends a line as Unix, Windows or old Macs do.
func (s *splitter) cutLine(data []byte, atEOF bool) (int, []byte, error) {
	line := data
	for _, end := range []byte("\n\r") {
		if at := bytes.IndexByte(line, end); at >= 0 {
			line = line[:at]
		}
	}
	switch rest := data[len(line):]; {
	case len(data) == 0 || !atEOF && (len(rest) == 0 || string(rest) == "\r"):
		return 0, nil, nil
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return len(line) + 2, line, nil
	}
	s.open = len(line) == len(data)
	return min(len(line)+1, len(data)), line, nil
}

func (s *splitter) line() (string, error) {
	s.number++
	switch more := s.lines.Scan(); {
	case more && bytes.IndexByte(s.lines.Bytes(), 0) >= 0:
		return "", &Error{Line: s.number, Err: ErrBinary}
	case more:
		return UTF8(s.lines.Bytes()), nil
	case errors.Is(s.lines.Err(), bufio.ErrTooLong):
		return "", &Error{Line: s.number, Err: errLongRow}
	}
	return "", cmp.Or(s.lines.Err(), io.EOF)
}

func (s *splitter) next(w *row) error {
	rest, err := s.line()
	if err != nil {
		return err
	}
	w.line, w.cells = s.number, w.cells[:0]
	for more := true; more; {
		if len(w.cells) == MaxColumns {
			return &Error{Line: w.line, Err: errWideRow}
		}
		if rest != "" && rest[0] == s.separator { // most cells of a market's file are empty
			w.cells, rest = append(w.cells, ""), rest[1:]
			continue
		}
		var quoted string
		start := rest
		for start != "" && start[0] == ' ' {
			start = start[1:]
		}
		if start != "" && start[0] == '"' {
			quoted, rest, err = s.unquote(start[1:], w.line)
		}
		cell, end := rest, strings.IndexByte(rest, s.separator)
		more = end >= 0
		if more {
			cell, rest = rest[:end], rest[end+1:]
		}
		if quoted != "" {
			cell = quoted + cell
		}
		w.cells = append(w.cells, tidy(cell))
	}
	w.open = s.open
	return err
}

var errOpenQuote = errors.New(
	"a quote opens here and is not closed: the file is cut short, or the quote is a stray one")

// unquote reads up to the closing quote, over line breaks if need be.
func (s *splitter) unquote(text string, line int) (cell, rest string, err error) {
	var b strings.Builder
	for err == nil && b.Len() <= maxRowBytes {
		before, after, found := strings.Cut(text, `"`)
		b.WriteString(before)
		switch next := strings.TrimLeft(after, " "); {
		case !found:
			b.WriteByte('\n')
			text, err = s.line()
		case strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			text = after[1:]
		case s.number == line || next == "" || next[0] == s.separator:
			return b.String(), after, nil
		default:
			return "", "", &Error{Line: line, Err: errOpenQuote}
		}
	}
	if err == nil || errors.Is(err, io.EOF) {
		err = &Error{Line: line, Err: errOpenQuote}
	}
	return "", "", err
}

// tidy trims a cell, and undoes the two ways in which CSV files keep a spreadsheet from interpreting one.
func tidy(cell string) string {
	plain := func(c byte) bool { return isDigit(c) || 'A' <= c && c <= 'z' }
	if cell == "" || plain(cell[0]) && plain(cell[len(cell)-1]) {
		return cell
	}
	cell = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), "\ufeff\u200b\x1a"))
	switch n := len(cell); {
	case n > 2 && cell[0] == '=' && cell[1] == '"' && strings.IndexByte(cell[2:], '"') == n-3:
		return cell[2 : n-1]
	case n > 1 && cell[0] == '\'' && strings.IndexByte(formulaStarts, cell[1]) >= 0:
		return cell[1:]
	}
	return cell
}

// formulaStarts are the characters that make a spreadsheet read a cell of a CSV file as a formula.
const formulaStarts = "=+-@\t\r"
