// Package seq has the few functions over slices that the standard library lacks.
package seq

import (
	"slices"
	"strings"
)

// Map returns f of each item. The result is never nil.
func Map[T, U any](items []T, f func(T) U) []U {
	mapped := make([]U, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}

// Filter returns the items that are kept in a new slice, or nil if there are none.
func Filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// GroupBy keeps the order of the items, and of the groups' first ones.
func GroupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	if len(items) == 1 {
		return [][]T{slices.Clip(items)}
	}
	places := make(map[K]int, len(items))
	for _, item := range items {
		k := key(item)
		at, seen := places[k]
		if !seen {
			at = len(groups)
			places[k] = at
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], item)
	}
	return groups
}

// Join joins the texts that are not empty.
func Join[T ~string](separator string, texts ...T) string {
	size := 0
	for _, text := range texts {
		size += len(text) + len(separator)
	}
	var joined strings.Builder
	joined.Grow(size)
	for _, text := range texts {
		if text != "" && joined.Len() > 0 {
			joined.WriteString(separator)
		}
		joined.WriteString(string(text))
	}
	return joined.String()
}

// If returns the text if it applies, and else nothing. The text is worked out either way.
func If(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}
