package gateway

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/rs/zerolog"
)

const (
	decisionLogVersion = 1
	// The log is written when flushSize bytes wait, and at least every flushEvery.
	flushSize  = 256 << 10
	flushEvery = 200 * time.Millisecond
	// maxBacklog is what waits in memory for a disk that is slow or full. Beyond it lines are dropped, and counted.
	maxBacklog = 64 << 20
)

// decisionLog appends plain checks to a file without making them wait for the disk.
type decisionLog struct {
	path  string
	log   zerolog.Logger
	lines zerolog.Logger
	// lost counts dropped lines, and failing is set while the file cannot be written.
	lost    atomic.Uint64
	failing atomic.Bool

	mu      sync.Mutex
	pending []byte

	// writing guards the rest.
	writing sync.Mutex
	file    *os.File
	// unwritten is older than pending.
	unwritten    []byte
	lostReported uint64

	wake, stop, stopped chan struct{}
}

func openDecisionLog(path string, log zerolog.Logger) (*decisionLog, error) {
	file, err := openForAppend(path)
	if err != nil {
		return nil, err
	}
	d := &decisionLog{
		path: path, log: log, file: file,
		wake: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	d.lines = zerolog.New(d).With().Int("v", decisionLogVersion).Logger()
	go d.run()
	return d, nil
}

func openForAppend(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o640)
	if err != nil {
		return nil, fmt.Errorf("decision log: %w", err)
	}
	// A line that a crash cut short must not swallow the next one.
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && info.Size() > 0 && !endsLine(path, info.Size()) {
		if _, err := file.WriteString("\n"); err != nil {
			return nil, errors.Join(fmt.Errorf("decision log: %w", err), file.Close())
		}
	}
	return file, nil
}

func endsLine(path string, size int64) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var last [1]byte
	_, err = file.ReadAt(last[:], size-1)
	return err == nil && last[0] == '\n'
}

// decision is a trade as it came and its verdict as it goes, both JSON.
type decision struct {
	sent, reply []byte
	malformed   bool
}

// record writes one line, and keeps neither text. A trade that is not JSON is written as a string.
func (d *decisionLog) record(now time.Time, key string, made decision) {
	var buffer [48]byte
	stamp := append(now.UTC().AppendFormat(append(buffer[:0], '"'), time.RFC3339Nano), '"')
	line := d.lines.Log().RawJSON("time", stamp).Str("key", key)
	sent := bytes.TrimPrefix(made.sent, []byte("\ufeff"))
	if made.malformed && (!json.Valid(sent) || !utf8.Valid(sent)) {
		line.Bytes("trade", sent)
	} else {
		line.RawJSON("trade", bytes.TrimSpace(sent))
	}
	line.RawJSON("verdict", bytes.TrimSpace(made.reply)).Send()
}

// Write takes one line from zerolog.
func (d *decisionLog) Write(line []byte) (int, error) {
	// In JSON a raw line break can only be white space.
	blank(line[:len(line)-1], '\n')
	blank(line, '\r')

	d.mu.Lock()
	before := len(d.pending)
	if before < maxBacklog {
		d.pending = append(d.pending, line...)
	} else {
		d.lost.Add(1)
	}
	d.mu.Unlock()

	if before < flushSize && before+len(line) >= flushSize {
		select {
		case d.wake <- struct{}{}:
		default:
		}
	}
	return len(line), nil
}

func blank(text []byte, c byte) {
	for i := bytes.IndexByte(text, c); i >= 0; i = bytes.IndexByte(text, c) {
		text[i], text = ' ', text[i+1:]
	}
}

func (d *decisionLog) run() {
	defer close(d.stopped)
	ticker := time.NewTicker(flushEvery)
	defer ticker.Stop()
	for {
		select {
		case <-d.stop:
			return
		case <-d.wake:
		case <-ticker.C:
		}
		d.writing.Lock()
		d.report(d.flush())
		d.writing.Unlock()
	}
}

// flush writes all that waits. What the file does not take is kept for the next time.
func (d *decisionLog) flush() error {
	if err := d.drain(); err != nil {
		return err
	}
	d.mu.Lock()
	d.pending, d.unwritten = d.unwritten, d.pending
	d.mu.Unlock()
	return d.drain()
}

func (d *decisionLog) drain() error {
	if len(d.unwritten) == 0 {
		return nil
	}
	n, err := d.file.Write(d.unwritten)
	if err != nil {
		d.unwritten = d.unwritten[n:]
		return err
	}
	// The memory of a backlog is given back once it is written.
	if d.unwritten = d.unwritten[:0]; n < flushSize && cap(d.unwritten) > 32*flushSize {
		d.unwritten = nil
	}
	return nil
}

// report logs changes only: a full disk must not be filled further.
func (d *decisionLog) report(err error) {
	switch failed := d.failing.Swap(err != nil); {
	case err != nil && !failed:
		d.log.Error().Err(err).
			Msgf("the decision log cannot be written; %d MiB of lines can wait, further ones are lost",
				maxBacklog>>20)
	case err == nil && failed:
		d.log.Info().Msg("the decision log is being written again")
	}
	if lost := d.lost.Load(); err == nil && lost > d.lostReported {
		d.log.Error().Uint64("lines", lost-d.lostReported).Msg("lines of the decision log were lost")
		d.lostReported = lost
	}
}

// reopen moves on to a new file after the old one was renamed.
func (d *decisionLog) reopen() error {
	d.writing.Lock()
	defer d.writing.Unlock()
	d.report(d.flush())
	file, err := openForAppend(d.path)
	if err != nil {
		return err
	}
	old := d.file
	d.file = file
	return old.Close()
}

// close writes the rest, and fails if any line has not reached the file.
func (d *decisionLog) close() error {
	close(d.stop)
	<-d.stopped
	d.writing.Lock()
	defer d.writing.Unlock()
	err := d.flush()
	if info, statErr := d.file.Stat(); err == nil && statErr == nil && info.Mode().IsRegular() {
		err = d.file.Sync()
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	newline := []byte("\n")
	if lost := d.lost.Load() + uint64(bytes.Count(d.unwritten, newline)+bytes.Count(d.pending, newline)); lost > 0 {
		err = errors.Join(fmt.Errorf("%d lines of the decision log were lost", lost), err)
	}
	return errors.Join(err, d.file.Close())
}
