package wire

import (
	"errors"
	"math/bits"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tesgate/tesgate/trade"
)

// object is one JSON object being read. A faulty member is noted and passed over, so that the trade's id is still found.
type object struct {
	layout *layout
	// The object is the member name of parent, or the element index of that member.
	parent *object
	name   field
	index  int

	field       field
	seen, given fields
	started     bool
}

func (o *object) child(l *layout, index int) object {
	return object{layout: l, parent: o, name: o.field, index: index}
}

// appendPath appends the path of the object's member key, such as legs[1].price.
func (o *object) appendPath(b []byte, key string) []byte {
	if o.parent != nil {
		if b = o.parent.appendPath(b, fieldNames[o.name]); o.index >= 0 {
			b = append(strconv.AppendInt(append(b, '['), int64(o.index), 10), ']')
		}
		if key != "" {
			b = append(b, '.')
		}
	}
	return append(b, key...)
}

// excerpt keeps what a verdict echoes short, valid and free of the body's memory.
func excerpt(s string) string {
	const most = 48
	if len(s) > most {
		s = s[:most] + "…"
	}
	return strings.Clone(strings.ToValidUTF8(s, "?"))
}

// malformed keeps the first fault only: later ones often follow from it.
func (d *Decoder) malformed(o *object, key, actual, problem string) {
	if d.fault != nil || d.syntax != "" {
		return
	}
	path := string(o.appendPath(nil, excerpt(key)))
	message := path
	if path == "" {
		message = "the trade"
	}
	if actual = excerpt(actual); actual != "" {
		message += " " + strconv.Quote(actual)
	}
	d.fault = &trade.Reason{Code: trade.Malformed, Field: path, Actual: actual, Message: message + " " + problem}
}

// wrongKind notes a value of the wrong JSON kind and passes over it.
func (d *Decoder) wrongKind(o *object, key, want string) {
	if d.peek(); d.at == len(d.text) {
		d.fail("a value")
	}
	start := d.at
	d.skip()
	d.malformed(o, key, strings.TrimSpace(d.text[start:d.at]), "is not "+want)
}

// next moves to the object's next member that has a value: null and "" are the same as leaving it out.
func (d *Decoder) next(o *object) bool {
	if !o.started && !d.take('{') {
		d.wrongKind(o, "", "a JSON object")
		return false
	}
	for d.more(!o.started, '}') {
		o.started = true
		key := d.quoted()
		if o.field = fieldOf(key); o.field == noField {
			o.field = fieldOf(strings.ToLower(key))
		}
		if !d.take(':') {
			d.fail("a colon")
			break
		}
		repeated, c := o.seen.has(o.field), d.peek()
		switch o.seen |= 1 << o.field; {
		case d.fault != nil && o.field != fID:
			d.skip()
		case !o.layout.allowed.has(o.field) && d.fault == nil:
			d.malformed(o, key, "", "is not a field of "+o.layout.what+hint(key, o.layout))
			d.skip()
		case repeated || !o.layout.allowed.has(o.field):
			d.malformed(o, fieldNames[o.field], "", "is given twice")
			d.skip()
		case c == 'n' && d.word("null"), c == '"' && d.at+1 < len(d.text) && d.text[d.at+1] == '"' && d.word(`""`):
		default:
			o.given |= 1 << o.field
			return true
		}
	}
	if d.syntax != "" && d.fault == nil {
		d.fault = &trade.Reason{Code: trade.Malformed, Field: string(o.appendPath(nil, fieldNames[o.field])), Message: d.syntax}
	}
	if missing := o.layout.needed &^ o.given; missing != 0 {
		d.malformed(o, fieldNames[bits.TrailingZeros64(uint64(missing))], "", "is missing")
	}
	return false
}

// hint names the field that a misspelt key probably means.
func hint(key string, l *layout) string {
	best, least := "", 3
	for _, name := range l.allowed.names() {
		if len(key) <= 2*len(name) {
			if d := distance(strings.ToLower(key), name); d < least && d < len(name)-1 {
				best, least = name, d
			}
		}
	}
	switch {
	case best != "":
		return "; did you mean " + best + "?"
	case l == &tradeLayout:
		return "; your own data goes in tags"
	}
	return ", which has " + strings.Join(l.allowed.names(), ", ")
}

// distance counts the edits from a to b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// scalar returns the text of a string or a number. It is empty after a fault.
func (d *Decoder) scalar(o *object) string {
	switch c := d.peek(); {
	case c == '"':
		return d.quoted()
	case c == '-' || c-'0' <= 9:
		return d.number()
	}
	d.wrongKind(o, fieldNames[o.field], "a string or a number")
	return ""
}

// read parses the current member's value.
func read[T any](d *Decoder, o *object, parse func(string) (T, error)) T {
	text := d.scalar(o)
	value, err := parse(text)
	if err != nil {
		d.malformed(o, fieldNames[o.field], text, err.Error())
	}
	return value
}

func (d *Decoder) boolean(o *object) bool {
	if d.peek(); d.word("true") {
		return true
	} else if !d.word("false") {
		d.wrongKind(o, fieldNames[o.field], "true or false")
	}
	return false
}

// element moves to element index of the array that is the current member.
func (d *Decoder) element(o *object, index, most int) bool {
	if index == 0 && !d.take('[') {
		d.wrongKind(o, fieldNames[o.field], "a JSON array")
		return false
	}
	if !d.more(index == 0, ']') {
		if index == 0 {
			d.malformed(o, fieldNames[o.field], "", "is empty")
		}
		return false
	}
	if index == most {
		d.malformed(o, fieldNames[o.field], "", "has more than "+strconv.Itoa(most)+" elements")
		for d.skip(); d.more(false, ']'); {
			d.skip()
		}
		return false
	}
	return true
}

var (
	errNotText = errors.New("is not UTF-8 text without control characters")
	errTooLong = errors.New("is longer than " + strconv.Itoa(maxTextBytes) + " bytes")
)

func parseText(s string) (string, error) {
	if len(s) > maxTextBytes {
		return "", errTooLong
	}
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' {
			if !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
				return "", errNotText
			}
			break
		}
	}
	return s, nil
}
