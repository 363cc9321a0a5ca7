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
	flushEvery         = 50 * time.Millisecond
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
	pending bytes.Buffer

	// writing guards the rest.
	writing sync.Mutex
	file    *os.File
	// unwritten is older than pending.
	unwritten    bytes.Buffer
	lostReported uint64
}

func (g *Gateway) openDecisions() error {
	if g.config.DecisionLog == "" {
		return nil
	}
	d := &decisionLog{path: g.config.DecisionLog, log: g.log}
	d.lines = zerolog.New(d).With().Int("v", decisionLogVersion).Logger()
	if err := d.open(); err != nil {
		return err
	}
	g.decisions = d
	g.closers = append(g.closers, d.close)
	g.every(flushEvery, func() {
		d.writing.Lock()
		defer d.writing.Unlock()
		d.report(d.flush())
	})
	return nil
}

func (d *decisionLog) open() error {
	file, err := os.OpenFile(d.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o640)
	if err != nil {
		return fmt.Errorf("decision log: %w", err)
	}
	d.file = file
	// A line that a crash cut short must not swallow the next one.
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && info.Size() > 0 && !endsLine(d.path, info.Size()) {
		d.unwritten = *bytes.NewBuffer(append([]byte("\n"), d.unwritten.Bytes()...))
	}
	return nil
}

func endsLine(path string, size int64) bool {
	var last [1]byte
	if file, err := os.Open(path); err == nil {
		defer file.Close()
		_, _ = file.ReadAt(last[:], size-1) // what cannot be read is no line break
	}
	return last[0] == '\n'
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
	defer d.mu.Unlock()
	if d.pending.Len() >= maxBacklog {
		d.lost.Add(1)
		return len(line), nil
	}
	return d.pending.Write(line)
}

func blank(text []byte, c byte) {
	for i := bytes.IndexByte(text, c); i >= 0; i = bytes.IndexByte(text, c) {
		text[i], text = ' ', text[i+1:]
	}
}

// flush writes all that waits. What the file does not take is kept for the next time.
func (d *decisionLog) flush() error {
	if _, err := d.unwritten.WriteTo(d.file); err != nil {
		return err
	}
	d.mu.Lock()
	d.pending, d.unwritten = d.unwritten, d.pending
	d.mu.Unlock()
	written, err := d.unwritten.WriteTo(d.file)
	// The memory of a backlog is given back once it is written.
	if err == nil && written < maxBacklog/256 && d.unwritten.Cap() > maxBacklog/8 {
		d.unwritten = bytes.Buffer{}
	}
	return err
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
	old := d.file
	if err := d.open(); err != nil {
		return err
	}
	return old.Close()
}

// close writes the rest, and fails if any line has not reached the file.
func (d *decisionLog) close() error {
	d.writing.Lock()
	defer d.writing.Unlock()
	err := d.flush()
	if info, statErr := d.file.Stat(); err == nil && statErr == nil && info.Mode().IsRegular() {
		err = d.file.Sync()
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	waiting := bytes.Count(d.unwritten.Bytes(), []byte("\n")) + bytes.Count(d.pending.Bytes(), []byte("\n"))
	if lost := d.lost.Load() + uint64(waiting); lost > 0 {
		err = errors.Join(fmt.Errorf("%d lines of the decision log were lost", lost), err)
	}
	return errors.Join(err, d.file.Close())
}
