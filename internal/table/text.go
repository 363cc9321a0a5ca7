package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// seekerAt lets several cursors of one goroutine share a file.
type seekerAt struct{ io.ReadSeeker }

func (s seekerAt) ReadAt(p []byte, offset int64) (int, error) {
	if _, err := s.Seek(offset, io.SeekStart); err != nil {
		return 0, err
	}
	n, err := io.ReadFull(s, p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}

// IsWorkbook reports whether a file that starts with head is a spreadsheet's own format rather than text.
func IsWorkbook(head []byte) bool {
	return bytes.HasPrefix(head, []byte(zipMagic)) || bytes.HasPrefix(head, []byte(oleMagic))
}

const (
	zipMagic = "PK\x03\x04"
	oleMagic = "\xd0\xcf\x11\xe0"
)

func openSources(src io.ReadSeeker, o Options) ([]source, error) {
	size, err := src.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	if size > o.MaxBytes {
		return nil, fmt.Errorf("%w: it has %d bytes and the limit is %d", ErrTooLarge, size, o.MaxBytes)
	}
	file := seekerAt{src}
	head := make([]byte, min(size, 512))
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte(zipMagic)):
		return openWorkbook(file, size, o)
	case IsWorkbook(head):
		return nil, errors.New("it is an old .xls workbook, or one with a password: save it as plain xlsx or as CSV")
	}
	return openText(func() io.Reader { return Decode(io.NewSectionReader(file, 0, size)) })
}

// Decode drops a byte order mark and turns UTF-16, with or without one, into UTF-8. Other bytes pass unchanged.
func Decode(src io.Reader) io.Reader {
	in := bufio.NewReader(src)
	unmarked := encoding.Nop
	switch head, _ := in.Peek(4); { // a failure comes back with the first read
	case len(head) < 4:
	case head[0] != 0 && head[1] == 0 && head[3] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[1] != 0 && head[0] == 0 && head[2] == 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return transform.NewReader(in, unicode.BOMOverride(unmarked.NewDecoder()))
}

// UTF8 returns text as a string, and reads it as Windows-1252 if it is not UTF-8.
func UTF8(text []byte) string {
	if !utf8.Valid(text) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a character
	}
	return string(text)
}

var (
	errLongRow = fmt.Errorf("%w: the limit is %d bytes in a row", ErrTooLarge, maxRowBytes)
	errWideRow = fmt.Errorf("%w: the limit is %d columns", ErrTooLarge, MaxColumns)
)
