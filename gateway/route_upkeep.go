package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/tesgate/tesgate/journal/closing"
	"github.com/tesgate/tesgate/limits"
)

// CloseConfig sets up the daily close.
type CloseConfig struct {
	// Dir takes each day's sheets and its archive. Without one, no day is closed.
	Dir string
	// KeepDays is how many further weekdays a day stays in the store.
	KeepDays int
}

// startClosing tries the folder at once, so that a wrong one does not wait for midnight to show.
func (f *firm) startClosing(cfg CloseConfig) error {
	const mostDays = 1000
	if cfg.Dir == "" {
		return nil
	}
	if cfg.KeepDays < 0 || cfg.KeepDays > mostDays {
		return fmt.Errorf("--keep-days must be from 0 to %d", mostDays)
	}
	if err := os.MkdirAll(cfg.Dir, 0o700); err != nil {
		return fmt.Errorf("--archive: %w", err)
	}
	trial, err := newScratchFile(cfg.Dir)
	if err != nil {
		return fmt.Errorf("--archive: %w", err)
	}
	f.closer = &closing.Closer{Book: f.book, Dir: cfg.Dir, Keep: cfg.KeepDays, Clock: f.g.clock, Log: f.g.log}
	if f.alerts != nil {
		f.closer.Needed = f.alerts.Unsent
	}
	f.g.duties.start(f.closer.Run)
	return trial.Close()
}

// scratchFile is gone once it is closed.
type scratchFile struct{ *os.File }

func newScratchFile(dir string) (scratchFile, error) {
	file, err := os.CreateTemp(dir, ".tesgate-*")
	return scratchFile{file}, err
}

func (s scratchFile) Close() error { return errors.Join(s.File.Close(), os.Remove(s.Name())) }

// sendBackup goes by way of a file, so that a slow client neither holds the store nor takes its size in memory.
func (f *firm) sendBackup(c *call) {
	if argumentsOf(c).failed {
		return
	}
	file, err := newScratchFile(os.TempDir())
	if f.failed(c, err) {
		return
	}
	err = f.book.Backup(file)
	size, unsized := file.Seek(0, io.SeekCurrent)
	_, unwound := file.Seek(0, io.SeekStart)
	if f.failed(c, cmp.Or(err, unsized, unwound)) {
		_ = file.Close() // the first error is the one to tell
		return
	}
	c.http.Response.Header.SetContentType("application/octet-stream")
	c.http.Response.Header.Set("Cache-Control", "no-store")
	c.http.Response.SetBodyStream(file, int(size))
}

type verification struct {
	limits.Proof
	Intact bool   `json:"intact"`
	Damage string `json:"damage,omitzero"`
}

func (f *firm) verifyJournal(c *call) {
	if argumentsOf(c).failed {
		return
	}
	ctx, stop := c.whileConnected()
	defer stop()
	proof, err := f.book.Verify(ctx)
	if errors.Is(err, limits.ErrDamaged) {
		c.reply(http.StatusOK, verification{Proof: proof, Damage: err.Error()})
		return
	}
	f.answerUnlessGone(ctx, c, verification{Proof: proof, Intact: true}, err)
}
