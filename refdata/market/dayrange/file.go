package dayrange

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/trade"
)

// fileTitle and the date are a file's first line. Each further line is a batch.
const fileTitle = "tesgate day ranges 1 "

type fileLog struct {
	path string
	day  trade.Date
	// size is the length of the day's whole lines. What lies beyond is another day's, or was torn by a crash.
	size   int64
	unread [][]byte
}

// InFile returns the log of a gateway that runs alone. The file is made when there is something to keep.
func InFile(path string) Log { return &fileLog{path: path} }

func (l *fileLog) String() string { return l.path }

func (l *fileLog) read(_ context.Context, day trade.Date) (batches [][]byte, fromStart bool, err error) {
	if day == l.day {
		batches, l.unread = l.unread, nil
		return batches, false, nil
	}
	content, err := os.ReadFile(l.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, false, err
	}
	title, lines, whole := bytes.Cut(content, []byte("\n"))
	date, ours := strings.CutPrefix(string(title), fileTitle)
	if whole && !ours {
		return nil, false, fmt.Errorf(
			"the file %w: it begins %.40q, and this tesgate reads %q; upgrade tesgate, or delete the file",
			ErrFormat, title, strings.TrimSpace(fileTitle))
	}
	l.day, l.size, l.unread = day, 0, nil
	if whole && date == day.String() {
		lines = lines[:bytes.LastIndexByte(lines, '\n')+1]
		l.size = int64(len(title) + 1 + len(lines))
		for line := range bytes.Lines(lines) {
			batches = append(batches, line)
		}
	}
	return batches, true, nil
}

func (l *fileLog) write(_ context.Context, day trade.Date, batches [][]byte, whole bool) (err error) {
	text := append(bytes.Join(batches, []byte("\n")), '\n')
	if whole || l.size == 0 {
		text = append([]byte(fileTitle+day.String()+"\n"), text...)
		l.size = 0
		err = atomicfile.WriteBytes(l.path, 0o600, text)
	} else {
		err = writeAt(l.path, l.size, text)
	}
	if err != nil {
		// Reading the file afresh shows what it lacks, even if someone has deleted it.
		l.day = 0
		return err
	}
	l.size += int64(len(text))
	l.unread = append(l.unread, batches...)
	return nil
}

// writeAt makes text the end of the file.
func writeAt(path string, at int64, text []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	err = f.Truncate(at)
	if err == nil {
		_, err = f.WriteAt(text, at)
	}
	return errors.Join(err, f.Sync(), f.Close())
}
