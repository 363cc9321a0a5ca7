// Package progress shows how far a long job is: a bar on a terminal, and a line now and then anywhere else.
package progress

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const (
	barWidth = 12
	// barRoom is what the bar takes of a line, with its percentage.
	barRoom   = barWidth + 13
	redrawGap = 100 * time.Millisecond
	// lineGap keeps a long step from looking dead in a log.
	lineGap = 10 * time.Second
)

// Meter follows one step at a time. A nil Meter shows nothing.
type Meter struct {
	out io.Writer
	// columns is 0 where out is no terminal.
	columns int
	bar     *progressbar.ProgressBar
	step    string
	total   int64
	said    time.Time
}

// New returns a Meter that writes to out.
func New(out io.Writer) *Meter {
	m := &Meter{out: out}
	if f, ok := out.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		columns, _, _ := term.GetSize(int(f.Fd()))
		m.columns = max(cmp.Or(columns, 80), barRoom+1)
	}
	return m
}

// Start begins a step of total units; 0 is an unknown number.
func (m *Meter) Start(step string, total int64) {
	if m == nil {
		return
	}
	m.total = total
	if m.columns == 0 {
		m.Say(step)
	} else {
		m.bar = progressbar.NewOptions64(max(total, 1), progressbar.OptionSetWriter(m.out),
			progressbar.OptionSetWidth(barWidth), progressbar.OptionThrottle(redrawGap),
			progressbar.OptionUseANSICodes(true), progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	}
	m.Describe(step)
}

// Describe changes the words of the step.
func (m *Meter) Describe(step string) {
	m.step = step
	if m.bar != nil {
		m.bar.Describe(Plain(step, m.columns-barRoom)) // a line that wraps cannot be redrawn
	}
}

// Set says how many units are done.
func (m *Meter) Set(done int64) {
	switch {
	case m == nil || m.total == 0:
	case m.bar != nil:
		_ = m.bar.Set64(min(done, m.total)) // progress is no reason to fail the job
	case time.Since(m.said) >= lineGap:
		m.Say(fmt.Sprintf("%s: %d%%", m.step, min(done, m.total)*100/m.total))
	}
}

// Say prints a line that stays.
func (m *Meter) Say(line string) {
	if m != nil {
		m.Clear()
		m.said = time.Now()
		_, _ = fmt.Fprintln(m.out, Printable(line))
	}
}

// Clear removes the bar.
func (m *Meter) Clear() {
	if m != nil && m.bar != nil {
		_ = m.bar.Clear()
	}
}

// Printable puts a space for what a terminal would obey instead of showing it.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, s)
}

// Plain is Printable, trimmed and cut to so many characters.
func Plain(text string, most int) string {
	text = strings.TrimSpace(text)
	if cut := fmt.Sprintf("%.*s", most, text); cut != text {
		text = cut + "…"
	}
	return Printable(text)
}

// Grouped writes a whole number with commas.
func Grouped[N int | int64](n N) string { return message.NewPrinter(language.English).Sprint(n) }
