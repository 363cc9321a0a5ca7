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
	// whole is the length of the day's whole lines, and torn is set while a crash has left more behind them.
	whole int64
	torn  bool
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
	*l = fileLog{path: l.path, day: day}
	if !hasTitle || date != day.String() {
		return nil, true, nil
	}
	// A power cut may leave zeros in place of the last prices.
	lines, _, _ = bytes.Cut(lines, []byte{0})
	lines = lines[:bytes.LastIndexByte(lines, '\n')+1]
	l.whole = int64(len(title) + 1 + len(lines))
	l.torn = l.whole < int64(len(text))
	return slices.Collect(bytes.Lines(lines)), true, nil
}

func (l *fileLog) write(_ context.Context, day trade.Date, batches [][]byte, holding content) (err error) {
	text := append(bytes.Join(batches, []byte("\n")), '\n')
	if holding == wholeBook || l.whole == 0 {
		text = append([]byte(fileTitle+day.String()+"\n"), text...)
		l.whole = 0
		err = atomicfile.WriteBytes(l.path, 0o600, text)
	} else {
		err = l.extend(text, holding)
	}
	l.whole += int64(len(text))
	l.torn = false
	if err != nil {
		// Reading the file afresh shows what it lacks, even if someone has deleted it.
		l.day = 0
	}
	return err
}

// extend waits for the disk only after a correction. Prices that a power cut takes are the last of a feed that it
// interrupts anyway.
func (l *fileLog) extend(text []byte, holding content) error {
	f, err := os.OpenFile(l.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if l.torn {
		err = f.Truncate(l.whole)
	}
	if err == nil {
		_, err = f.WriteAt(text, l.whole)
	}
	if err == nil && holding == corrections {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}
