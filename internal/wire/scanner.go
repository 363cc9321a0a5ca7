// Package wire reads trades from JSON and writes verdicts as JSON, for the gateway, the commands and the load test.
//
// It has a scanner of its own because a check may cost only a fraction of what the HTTP exchange around it does,
// and because every fault must name its field. A fuzz test holds it to encoding/json.
package wire

import (
	"encoding/json"
	"strconv"
	"strings"
)

// scanner walks JSON text without copying it. After a syntax error every method does nothing.
type scanner struct {
	text string
	at   int
	// syntax says what was expected where the text stopped being JSON.
	syntax string
}

func (s *scanner) fail(expected string) {
	switch {
	case s.syntax != "":
	case s.at >= len(s.text):
		s.syntax = "the JSON is cut short: expected " + expected
	default:
		s.syntax = "not valid JSON: expected " + expected + " at byte " + strconv.Itoa(s.at+1)
	}
	s.at = len(s.text)
}

// peek returns the next byte that is no white space, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func (s *scanner) atEnd() bool { return s.peek() == 0 && s.at == len(s.text) }

func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

// more moves to the next member of an array or object that closes with end.
func (s *scanner) more(first bool, end byte) bool {
	switch c := s.peek(); {
	case c == end:
		s.at++
		return false
	case first:
		return s.syntax == ""
	case c == ',':
		s.at++
		return true
	}
	s.fail("a comma or " + string(rune(end)))
	return false
}

// special marks the bytes that a JSON string cannot hold as they are.
var special = func() (table [256]bool) {
	for c := range table {
		table[c] = c < ' ' || c == '"' || c == '\\'
	}
	return table
}()

// quoted reads a string. The result is a part of the text unless it has escapes.
func (s *scanner) quoted() string {
	if s.peek() != '"' {
		s.fail("a string in double quotes")
		return ""
	}
	rest := s.text[s.at+1:]
	for i := range len(rest) {
		if c := rest[i]; special[c] {
			if c != '"' {
				break
			}
			s.at += i + 2
			return rest[:i]
		}
	}
	return s.escaped()
}

func (s *scanner) escaped() string {
	var value string
	end := s.stringEnd(s.at)
	if end > len(s.text) {
		s.at = len(s.text)
		s.fail("the closing quote of a string")
	} else if json.Unmarshal([]byte(s.text[s.at:end]), &value) != nil {
		s.fail("a string without raw control characters or unknown escapes")
	} else {
		s.at = end
	}
	return value
}

// stringEnd returns the place after the string that opens at start; beyond the text if it never closes.
func (s *scanner) stringEnd(start int) int {
	i := start + 1
	for ; i < len(s.text) && s.text[i] != '"'; i++ {
		if s.text[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// number reads a number by JSON's grammar and returns its text.
func (s *scanner) number() string {
	start := s.at
	s.oneOf('-', '-')
	ok := s.oneOf('0', '0') || s.digits()
	if ok && s.oneOf('.', '.') {
		ok = s.digits()
	}
	if ok && s.oneOf('e', 'E') {
		s.oneOf('+', '-')
		ok = s.digits()
	}
	if !ok {
		s.fail("a value")
		return ""
	}
	return s.text[start:s.at]
}

func (s *scanner) oneOf(a, b byte) bool {
	if s.at < len(s.text) && (s.text[s.at] == a || s.text[s.at] == b) {
		s.at++
		return true
	}
	return false
}

func (s *scanner) digits() bool {
	start := s.at
	for s.at < len(s.text) && s.text[s.at]-'0' <= 9 {
		s.at++
	}
	return s.at > start
}

func (s *scanner) word(w string) bool {
	if !strings.HasPrefix(s.text[s.at:], w) {
		return false
	}
	s.at += len(w)
	return true
}

// skip moves to the comma or bracket that ends the value here. It only counts brackets, so that no depth costs memory
// and a broken element does not spoil its array. What it passes has been found faulty already.
func (s *scanner) skip() {
	for depth := 0; s.at < len(s.text); s.at++ {
		switch s.text[s.at] {
		case '"':
			s.at = min(s.stringEnd(s.at), len(s.text)) - 1
		case '{', '[':
			depth++
		case '}', ']':
			depth--
			if depth < 0 {
				return
			}
		case ',':
			if depth == 0 {
				return
			}
		}
	}
}
