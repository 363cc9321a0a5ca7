package wire

import (
	"math/bits"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/spelling"
	"github.com/tesgate/tesgate/trade"
)

// object is one JSON object being read. A faulty member is noted and passed over, so the trade's id is still found.
type object struct {
	schema *schema
	// The object is the current member of parent, or the element index of that member.
	parent *object
	index  int
	depth  int

	field       field
	seen, given fields
	started     bool
}

// child begins the object that is o's current member, or with an index of 0 or more that member's element.
func (d *Decoder) child(o *object, index int) *object {
	depth := o.depth + 1
	d.objects[depth] = object{parent: o, index: index, depth: depth}
	return &d.objects[depth]
}

// key is the name of the current member.
func (o *object) key() string { return o.schema.names[o.field] }

// appendPath appends the path of the object's member key, such as legs[1].price.
func (o *object) appendPath(b []byte, key string) []byte {
	if o.parent != nil {
		b = o.parent.appendPath(b, o.parent.key())
		if o.index >= 0 {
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
	actual = excerpt(actual)
	if actual != "" {
		message += " " + strconv.Quote(actual)
	}
	d.fault = &trade.Reason{Code: trade.Malformed, Field: path, Actual: actual, Message: message + " " + problem}
}

// wrongKind notes a value of the wrong JSON kind and passes over it.
func (d *Decoder) wrongKind(o *object, key, want string) {
	if d.atEnd() {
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
		o.field = o.schema.fieldOf(key)
		if o.field == noField {
			o.field = o.schema.fieldOf(strings.ToLower(key))
		}
		if !d.take(':') {
			d.fail("a colon")
			break
		}
		repeated, c := o.seen.has(o.field), d.peek()
		o.seen |= 1 << o.field
		switch {
		case d.fault != nil && o.key() != "id":
			d.skip()
		case o.field == noField:
			d.malformed(o, key, "", "is not a field of "+o.schema.what+hint(key, o.schema))
			d.skip()
		case repeated:
			d.malformed(o, o.key(), "", "is given twice")
			d.skip()
		case c == 'n' && d.word("null"), c == '"' && d.at+1 < len(d.text) && d.text[d.at+1] == '"' && d.word(`""`):
		default:
			o.given |= 1 << o.field
			return true
		}
	}
	if d.syntax != "" && d.fault == nil {
		d.fault = &trade.Reason{Code: trade.Malformed, Field: string(o.appendPath(nil, o.key())), Message: d.syntax}
	}
	if missing := o.schema.needed &^ o.given; missing != 0 {
		d.malformed(o, o.schema.names[bits.TrailingZeros64(uint64(missing))], "", "is missing")
	}
	return false
}

// hint names the field that a misspelt key probably means.
func hint(key string, s *schema) string {
	names := s.names[1:]
	if likely, found := spelling.Closest(key, names); found {
		return "; did you mean " + likely + "?"
	}
	if s.what == aTrade {
		return "; your own data goes in tags"
	}
	return ", which has " + strings.Join(names, ", ")
}

// scalar returns the text of a string or a number. It is empty after a fault.
func (d *Decoder) scalar(o *object) string {
	switch c := d.peek(); {
	case c == '"':
		return d.quoted()
	case c == '-' || c-'0' <= 9:
		return d.number()
	}
	d.wrongKind(o, o.key(), "a string or a number")
	return ""
}

// read parses the current member's value.
func read[T any](d *Decoder, o *object, parse func(string) (T, error)) T {
	text := d.scalar(o)
	value, err := parse(text)
	if err != nil {
		d.malformed(o, o.key(), text, err.Error())
	}
	return value
}

func (d *Decoder) boolean(o *object) bool {
	if d.peek() == 't' && d.word("true") {
		return true
	}
	if !d.word("false") {
		d.wrongKind(o, o.key(), "true or false")
	}
	return false
}

// element moves to element index of the array that is the current member.
func (d *Decoder) element(o *object, index, most int) bool {
	if index == 0 && !d.take('[') {
		d.wrongKind(o, o.key(), "a JSON array")
		return false
	}
	if !d.more(index == 0, ']') {
		if index == 0 {
			d.malformed(o, o.key(), "", "is empty")
		}
		return false
	}
	if index == most {
		d.malformed(o, o.key(), "", "has more than "+strconv.Itoa(most)+" elements")
		for d.skip(); d.more(false, ']'); {
			d.skip()
		}
		return false
	}
	return true
}
