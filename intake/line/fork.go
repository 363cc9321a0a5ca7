package line

import (
	"fmt"
	"slices"
	"strings"
)

// maxWork bounds the tokens that all readings of one line go through together.
const maxWork = 2000

// Fork lets a rule try each meaning of words that have several. Explore runs the rules once for each combination.
type Fork struct {
	turns []turn
	next  int
	// Rare is set if a rare way was taken.
	Rare bool
	// Notes are sentences for the read-back on how this reading takes its words, each after a space.
	Notes string
}

type turn struct {
	taken, ways int
	advice      string
}

// Explore calls read once for each way through the forks that it meets. It reports false if there are too many.
func (t *Text) Explore(read func(*Fork)) bool {
	var turns []turn
	for range maxWork / max(len(t.tokens), 16) {
		fork := &Fork{turns: turns}
		read(fork)
		last := len(fork.turns) - 1
		for last >= 0 && fork.turns[last].taken+1 == fork.turns[last].ways {
			last--
		}
		if last < 0 {
			return true
		}
		turns = slices.Clone(fork.turns[:last+1])
		turns[last].taken++
	}
	return false
}

// Pick returns one of so many ways, from 0. The advice says how to write the line so that only one is left.
func (f *Fork) Pick(ways int, advice string) int {
	if ways < 2 {
		return 0
	}
	if f.next == len(f.turns) {
		f.turns = append(f.turns, turn{ways: ways, advice: advice})
	}
	f.next++
	return f.turns[f.next-1].taken
}

// Either is true on the first of two ways.
func (f *Fork) Either(advice string) bool { return f.Pick(2, advice) == 0 }

// Rarely is true on a second way, which counts only where the market speaks for it.
func (f *Fork) Rarely(advice string) bool {
	taken := !f.Either(advice)
	f.Rare = f.Rare || taken
	return taken
}

// Advice is that of the fork at which two readings part.
func (f *Fork) Advice(other *Fork) string {
	for i := range min(len(f.turns), len(other.turns)) {
		if f.turns[i].taken != other.turns[i].taken {
			return f.turns[i].advice
		}
	}
	return ""
}

// Notef adds a sentence to the notes, once.
func (f *Fork) Notef(format string, args ...any) {
	if note := fmt.Sprintf(" "+format+".", args...); !strings.Contains(f.Notes, note) {
		f.Notes += note
	}
}
