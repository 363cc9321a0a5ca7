// Package spelling finds the word that a misspelt one probably means.
package spelling

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// mostEdits is how far a suggestion may be from what was written.
const mostEdits = 2

// Closest returns the first of the known words that is fewest edits from word, in any letter case.
// It finds none if that takes over two edits, or leaves less than two letters of the known word.
func Closest[T ~string](word string, known []T) (closest T, found bool) {
	word = strings.ToLower(word)
	fewest := mostEdits + 1
	for _, candidate := range known {
		if max(len(word)-len(candidate), len(candidate)-len(word)) > mostEdits {
			continue
		}
		edits := Distance(word, strings.ToLower(string(candidate)))
		if edits < fewest && edits < len(candidate)-1 {
			closest = candidate
			fewest = edits
		}
	}
	return closest, fewest <= mostEdits
}

// Distance counts the letters to insert, delete or replace that turn a into b.
// Two neighbours that have changed places, with nothing else amiss, count as one.
func Distance(a, b string) int {
	edits := levenshtein.ComputeDistance(a, b)
	for i := 1; edits == 2 && len(a) == len(b) && i < len(a); i++ {
		if a[i-1] == b[i] && a[i] == b[i-1] && a[:i-1] == b[:i-1] && a[i+1:] == b[i+1:] {
			return 1
		}
	}
	return edits
}
