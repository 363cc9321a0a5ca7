// Package eti reads and writes the messages of ETI, the trading interface of Eurex's T7.
//
// T7 changes twice a year, so the layouts are a table for each release, in layouts/. As in FIX, a field has one name
// and one meaning in all messages. Message has the fields that tesgate needs, and every other is sent as "no value".
package eti

import (
	"cmp"
	_ "embed"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Version is the release of ETI that this package speaks.
const Version = "15.0"

//go:embed layouts/15.0.txt
var table string

// encoding is how a field's bytes are read.
type encoding string

const (
	unsigned     encoding = "u"
	signed       encoding = "i"
	decimal      encoding = "dec"
	spacePadded  encoding = "s"
	zeroPadded   encoding = "z"
	padding      encoding = "pad"
	variableText encoding = "var"
	group        encoding = "group"
)

type field struct {
	name     string
	encoding encoding
	// size is in bytes, or the greatest count of a group.
	size     int
	required bool
	// counts is the group or variable text whose length this field holds, and element is a group's layout.
	counts  *field
	element layout
	// index finds the field in its struct. It is nil where the struct leaves the field out.
	index  []int
	goType reflect.Type
}

// layout is the fields of a message or of a group's element, in their order.
type layout []*field

// paragraphs holds the table's words under each name: the template id, then the fields.
type paragraphs map[string][]string

type template struct {
	name Template
	id   uint16
	layout
}

// release has the table's messages. It panics on a fault in the table, which the tests rule out.
var release = sync.OnceValue(func() (templates []template) {
	parts := paragraphs{}
	for paragraph := range strings.SplitSeq(table, "\n\n") {
		words := strings.Fields(paragraph)
		parts[words[0]] = words[1:]
	}
	for name, words := range parts {
		if id, _ := strconv.Atoi(words[0]); id != 0 || name == string(Other) {
			fields := parts.layout(name, reflect.TypeFor[Message]())
			templates = append(templates, template{Template(name), uint16(id), fields})
		}
	}
	return templates
})

// unboundTypes stand in for the fields that Message leaves out, where those are no numbers.
var unboundTypes = map[encoding]reflect.Type{
	spacePadded: textType, zeroPadded: textType, padding: textType, variableText: textType,
	group: reflect.TypeFor[[]struct{}](),
}

var textType = reflect.TypeFor[string]()

var fieldPattern = regexp.MustCompile(`^(?:(\w+):)?([a-z]+)(\d+)(!?)(?:\*(\w+))?$`)

// layout binds a paragraph's fields to those of a struct that have their names.
func (p paragraphs) layout(name string, within reflect.Type) (l layout) {
	for _, word := range p[name][1:] {
		found := fieldPattern.FindStringSubmatch(word)
		if found == nil {
			l = append(l, p.layout(word, within)...)
			continue
		}
		f := &field{name: found[1], encoding: encoding(found[2]), required: found[4] != ""}
		f.size, _ = strconv.Atoi(found[3]) // the pattern takes only digits
		switch f.encoding {
		case unsigned, signed:
			f.size /= 8
		case decimal:
			f.size = 8
		}
		member, _ := within.FieldByName(f.name)
		f.index = member.Index
		f.goType = cmp.Or(member.Type, unboundTypes[f.encoding], reflect.TypeFor[*uint64]())
		if f.encoding == group {
			f.element = p.layout(f.name, f.goType.Elem())
		}
		for _, earlier := range l {
			if found[5] != "" && earlier.name == found[5] {
				earlier.counts = f
			}
		}
		l = append(l, f)
	}
	return l
}
