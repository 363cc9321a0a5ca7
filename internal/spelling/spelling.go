// Package spelling finds the word that a misspelt one probably means.
package spelling

import "strings"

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

// Distance counts the bytes to insert, delete or replace, and the neighbours to swap, that turn a into b.
func Distance(a, b string) int {
	older := make([]int, len(b)+1)
	last := make([]int, len(b)+1)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range len(b) {
			replaced := last[j]
			if a[i] != b[j] {
				replaced++
			}
			row[j+1] = min(replaced, row[j]+1, last[j+1]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
