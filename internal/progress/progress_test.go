package progress

import (
	"strings"
	"testing"
	"time"
)

func TestALogGetsOneLineAStep(t *testing.T) {
	var out strings.Builder
	m := New(&out)
	m.Start("reading a\x1b[2J.csv", 100)
	m.Set(50)
	m.Start("writing", 0)
	m.Clear()
	if want := "reading a?[2J.csv\nwriting\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestATerminalGetsABarThatFitsItsWidth(t *testing.T) {
	var out strings.Builder
	m := &Meter{out: &out, columns: 40}
	m.Start("reading", 200)
	out.Reset()
	m.shown = time.Time{}
	m.Set(100)
	if want := "\r\x1b[K[============            ] reading: 50%"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
	out.Reset()
	m.Start(strings.Repeat("x", 100), 0)
	if got := len(strings.TrimPrefix(out.String(), "\r\x1b[K")); got != 39 {
		t.Errorf("a long step takes %d of 40 columns", got)
	}
}
