package line

import (
	"regexp"
	"strings"
)

// priced finds a price as lines mark it, or else an expiry and two numbers between spaces.
var priced = regexp.MustCompile(`(?i)(@|\bprice=|\b(at|zu|px|paid|pays?) ) ?[-+−(€]?[.,]?\d|` +
	`^[^\t;|,]*[a-z]\d\d? [^\t;|]*\d[a-z]* [^\t;|]*\d[a-z]*$`)

// LooksLikeLines tells brokers' lines from a table that lacks its header.
func LooksLikeLines(text string) bool {
	const mostLooked = 50
	count := 0
	for each := range strings.Lines(text) {
		each = strings.TrimSpace(each)
		if each == "" || strings.HasPrefix(each+" ", "# ") || strings.HasPrefix(each, "//") {
			continue
		}
		count++
		if count > mostLooked {
			break
		}
		if len(each) <= maxLineBytes && priced.MatchString(each) {
			return true
		}
	}
	return count == 1 && !strings.ContainsAny(text, ";\t|") && strings.Count(text, ",") < 2
}
