package dayrange

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/trade"
)

// fileTitle and the date are a file's first line. Each further line is a batch.
const fileTitle = "tesgate day ranges 1 "

type fileLog struct {
	path string
	day  trade.Date
	// begun is set once the file has the day's title.
	begun bool
}

// InFile returns the log of a gateway that runs alone. The file is made when there is something to keep.
func InFile(path string) Log { return &fileLog{path: path} }

func (l *fileLog) String() string { return l.path }

func (l *fileLog) isShared() bool { return false }

func (l *fileLog) read(_ context.Context, day trade.Date) (batches [][]byte, fromStart bool, err error) {
	if day == l.day {
		return nil, false, nil
	}
	text, err := os.ReadFile(l.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, false, err
	}
	title, lines, hasTitle := bytes.Cut(text, []byte("\n"))
	date, ours := strings.CutPrefix(string(title), fileTitle)
	if hasTitle && !ours {
		return nil, false, fmt.Errorf(
			"the file %w: it begins %.40q, and this tesgate reads %q; upgrade tesgate, or delete the file",
			ErrFormat, title, strings.TrimSpace(fileTitle))
	}
	if !hasTitle || date != day.String() {
		l.day = day
		l.begun = false
		return nil, true, nil
	}
	// A power cut may leave zeros in place of the last prices.
	lines, _, _ = bytes.Cut(lines, []byte{0})
	lines = lines[:bytes.LastIndexByte(lines, '\n')+1]
	// What a crash has left behind the last whole line must not spoil the next.
	if whole := len(title) + 1 + len(lines); whole < len(text) {
		if err := os.Truncate(l.path, int64(whole)); err != nil {
			return nil, false, err
		}
	}
	l.day = day
	l.begun = true
	return slices.Collect(bytes.Lines(lines)), true, nil
}

func (l *fileLog) write(_ context.Context, day trade.Date, batches [][]byte, holding content) (err error) {
	text := append(bytes.Join(batches, []byte("\n")), '\n')
	if holding == wholeBook || !l.begun {
		err = atomicfile.WriteBytes(l.path, 0o600, append([]byte(fileTitle+day.String()+"\n"), text...))
	} else {
		err = l.extend(text, holding)
	}
	l.begun = true
	if err != nil {
		// Reading the file afresh shows what it lacks, even if someone has deleted it.
		l.day = 0
	}
	return err
}

// extend waits for the disk only after a correction. Prices that a power cut takes are the last of a feed that it
// interrupts anyway.
func (l *fileLog) extend(text []byte, holding content) error {
	f, err := os.OpenFile(l.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	if err == nil && holding == corrections {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}
