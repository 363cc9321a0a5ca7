package wire

import "fmt"

// SplitError says where a file of trades stops being JSON.
type SplitError struct {
	Offset  int
	Message string
}

func (e *SplitError) Error() string { return e.Message }

// Split cuts a file into the texts of its trades: the elements of one array, or objects that follow each other.
// It only counts brackets, and leaves each text to ParseTrade. It stops at the first error of each.
func Split(text string, each func(offset int, value string) error) error {
	s := scanner{text: text}
	inArray := s.take('[')
	for first := true; inArray && s.more(first, ']') || !inArray && s.peek() == '{'; first = false {
		s.peek()
		start := s.at
		s.skipValue()
		if s.syntax != "" {
			return &SplitError{start, s.syntax}
		}
		if err := each(start, text[start:s.at]); err != nil {
			return err
		}
	}
	if s.syntax != "" {
		return &SplitError{s.at, s.syntax}
	}
	if !s.atEnd() {
		return &SplitError{s.at, fmt.Sprintf("%.20q follows the end of the JSON", text[s.at:])}
	}
	return nil
}

// skipValue moves past an object, or past whatever else stands in its place in an array.
func (s *scanner) skipValue() {
	start := s.at
	if !s.take('{') {
		s.skip()
		if s.at == start {
			s.fail("a trade")
		}
		return
	}
	for s.skip(); s.take(','); {
		s.skip()
	}
	if !s.take('}') {
		s.fail("the } of a trade")
	}
}
