// Package progress shows how far a long job is: a bar on a terminal, and one line a step anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"golang.org/x/term"
)

const (
	barWidth  = 24
	redrawGap = 100 * time.Millisecond
	// lineGap keeps a long step from looking dead in a log.
	lineGap = 30 * time.Second
)

// Meter follows one step at a time. A nil Meter shows nothing.
type Meter struct {
	out io.Writer
	// columns is 0 where out is no terminal.
	columns     int
	step        string
	done, total int64
	shown       time.Time
}

// New returns a Meter that writes to out.
func New(out io.Writer) *Meter {
	m := &Meter{out: out}
	if f, ok := out.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		if m.columns, _, _ = term.GetSize(int(f.Fd())); m.columns <= 0 {
			m.columns = 80
		}
	}
	return m
}

// Start begins a step of total units; 0 is an unknown number.
func (m *Meter) Start(step string, total int64) {
	if m == nil {
		return
	}
	m.step, m.done, m.total = Printable(step), 0, total
	m.show()
}

// Set says how many units are done.
func (m *Meter) Set(done int64) {
	if m == nil {
		return
	}
	m.done = done
	if since := time.Since(m.shown); since >= lineGap || m.columns > 0 && since >= redrawGap {
		m.show()
	}
}

// Say prints a line that stays.
func (m *Meter) Say(line string) {
	if m == nil {
		return
	}
	m.Clear()
	_, _ = fmt.Fprintln(m.out, Printable(line)) // progress is no reason to fail the job
}

// Clear removes the bar.
func (m *Meter) Clear() {
	if m != nil && m.columns > 0 {
		_, _ = io.WriteString(m.out, "\r\x1b[K")
	}
}

func (m *Meter) show() {
	m.shown = time.Now()
	line, filled := m.step, 0
	if m.total > 0 {
		filled = int(min(m.done, m.total) * barWidth / m.total)
	}
	switch {
	case m.done > 0 && m.total > 0:
		line = fmt.Sprintf("%s: %d%%", m.step, min(m.done, m.total)*100/m.total)
	case m.done > 0:
		line = fmt.Sprintf("%s: %d", m.step, m.done)
	}
	if m.columns == 0 {
		m.Say(line)
		return
	}
	// A line that wraps cannot be redrawn.
	bar := []rune("[" + strings.Repeat("=", filled) + strings.Repeat(" ", barWidth-filled) + "] " + line)
	_, _ = io.WriteString(m.out, "\r\x1b[K"+string(bar[:min(len(bar), m.columns-1)]))
}

// Printable replaces what a terminal would obey instead of showing it.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, s)
}

// Plain makes foreign text safe for a terminal, and cuts it to limit characters.
func Plain(text string, limit int) string {
	var plain []rune
	for _, r := range strings.TrimSpace(text) {
		if len(plain) == limit {
			return string(plain) + "…"
		}
		if !unicode.IsPrint(r) {
			r = ' '
		}
		plain = append(plain, r)
	}
	return string(plain)
}
