package table

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"sync"
)

// openText returns a source for each separator that the text may use.
func openText(open func() io.Reader) ([]source, error) {
	separators := ",;\t|"
	first, err := newLines(open()).next()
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
			return (&splitter{lines: newLines(open()), separator: separator}).next
		}})
	}
	return sources, nil
}

// splitter cuts lines into cells. encoding/csv will not do: it either refuses a quote inside a cell or,
// with LazyQuotes, lets a stray one swallow the rows that follow; and it has no limit on a row's size.
type splitter struct {
	lines     *lines
	separator byte
}

func (s *splitter) next(w *row) error {
	rest, err := s.lines.next()
	if err != nil {
		return err
	}
	w.line, w.cells = s.lines.number, w.cells[:0]
	for more := true; more; {
		if len(w.cells) == MaxColumns {
			return &Error{Line: w.line, Err: errWideRow}
		}
		if rest != "" && rest[0] == s.separator { // most cells of a market's file are empty
			w.cells, rest = append(w.cells, ""), rest[1:]
			continue
		}
		var quoted string
		if start := strings.TrimLeft(rest, " "); start != "" && start[0] == '"' {
			if quoted, rest, err = s.unquote(start[1:], w.line); err != nil {
				return err
			}
		}
		cell := rest
		end := strings.IndexByte(rest, s.separator)
		if more = end >= 0; more {
			cell, rest = rest[:end], rest[end+1:]
		}
		if quoted != "" {
			cell = quoted + cell
		}
		w.cells = append(w.cells, tidy(cell))
	}
	w.open = s.lines.open
	return nil
}

var errOpenQuote = errors.New(
	"a quote opens here and is not closed: the file is cut short, or the quote is a stray one")

// unquote reads up to the closing quote, over line breaks if need be.
func (s *splitter) unquote(text string, line int) (cell, rest string, err error) {
	var b strings.Builder
	for {
		before, after, found := strings.Cut(text, `"`)
		b.WriteString(before)
		switch {
		case b.Len() > maxRowBytes:
			return "", "", &Error{Line: line, Err: errOpenQuote}
		case !found:
			b.WriteByte('\n')
			if text, err = s.lines.next(); errors.Is(err, io.EOF) {
				return "", "", &Error{Line: line, Err: errOpenQuote}
			} else if err != nil {
				return "", "", err
			}
		case strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			text = after[1:]
		default:
			if next := strings.TrimLeft(after, " "); s.lines.number > line && next != "" && next[0] != s.separator {
				return "", "", &Error{Line: line, Err: errOpenQuote}
			}
			return b.String(), after, nil
		}
	}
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
