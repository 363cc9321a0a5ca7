package progress

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestALogGetsOneLineAStep(t *testing.T) {
	var out strings.Builder
	m := New(&out)
	m.Start("reading a\x1b[2J.csv", 100)
	m.Set(50)
	m.Start("writing", 0)
	m.Clear()
	if want := "reading a [2J.csv\nwriting\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestATerminalGetsABarThatFitsItsWidth(t *testing.T) {
	var out strings.Builder
	m := &Meter{out: &out, columns: 40}
	m.Start("reading "+strings.Repeat("x", 100), 200)
	m.Set(200)
	for line := range strings.SplitSeq(strings.NewReplacer("\x1b[2K", "", "\x1b[0K", "").Replace(out.String()), "\r") {
		if utf8.RuneCountInString(line) >= 40 {
			t.Errorf("%q does not fit 40 columns", line)
		}
	}
	if !strings.Contains(out.String(), "100% |████████████|") || !strings.Contains(out.String(), "reading x") {
		t.Errorf("got %q", out.String())
	}
}
