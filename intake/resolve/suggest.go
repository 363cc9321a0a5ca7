package resolve

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/spelling"
)

// suggestWord adds to the fault about an unknown word what it may stand for, and returns the line with that word.
func (r *reader) suggestWord(text string, fault *line.Fault) []string {
	if !fault.Unknown {
		return nil
	}
	meant, found := closest(fault.Actual, line.Words())
	if !found {
		return nil
	}
	fault.Message = fmt.Sprintf("%q is not understood; did you mean %q?", fault.Actual, meant)
	return []string{replaceWord(text, fault.Actual, meant)}
}

// suggestProduct says in the read-back what an unknown product may stand for. The check still rejects the trade.
func (r *reader) suggestProduct(text string, reading *line.Reading) {
	code := r.firstContract(&reading.Trade).Product
	if code == "" || r.Listed(code) || !strings.Contains(strings.ToUpper(text), string(code)) {
		return
	}
	if meant, found := r.closestSymbol(string(code)); found {
		reading.ReadBack += fmt.Sprintf(" No product %s is known; did you mean %s?", code, meant)
		reading.Suggestions = []string{replaceWord(text, string(code), meant)}
	}
}

// closest allows a short word one slip only: with two, some product code is near anything.
func closest(word string, known []string) (string, bool) {
	const short = 5
	meant, found := spelling.Closest(word, known)
	if !found || len(word) <= short && spelling.Distance(strings.ToLower(word), strings.ToLower(meant)) > 1 {
		return "", false
	}
	return meant, true
}

// maxSearches bounds the time that a file of nonsense can spend on suggestions.
const maxSearches = 200

// closestSymbol keeps a month code, so that FSEXH7 gives FESXH7.
func (r *reader) closestSymbol(word string) (string, bool) {
	meant, searched := r.suggested[word]
	if searched || len(r.suggested) == maxSearches {
		return meant, meant != ""
	}
	names := r.symbolsByUse()
	root, month := line.CutMonthCode(word)
	meant, found := closest(root, names)
	if found && len(root) > 2 {
		meant += month
	} else {
		meant, _ = closest(word, names)
	}
	r.suggested[word] = meant
	return meant, meant != ""
}

// symbolsByUse starts with the products that have a desk's name, which are the ones most traded.
func (r *reader) symbolsByUse() (names []string) {
	for _, alias := range slices.Concat(r.validator.Snapshot().Aliases(), builtIn()) {
		if r.Listed(alias.Product) {
			names = append(names, string(alias.Product), alias.Name)
		}
	}
	for _, code := range r.validator.Snapshot().Codes() {
		names = append(names, string(code))
	}
	for _, alias := range r.allSymbols().names {
		if r.Listed(alias.Product) {
			names = append(names, alias.Name)
		}
	}
	return names
}

// replaceWord replaces the first word that is old in any letter case.
func replaceWord(text, old, replacement string) string {
	words := strings.Fields(text)
	at := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(strings.Trim(word, ",;.()"), old) })
	if at >= 0 {
		words[at] = replacement
	}
	return strings.Join(words, " ")
}
