// Package eti reads and writes the messages of ETI, the trading interface of Eurex's T7.
//
// T7 changes twice a year, so the layouts are a table for each release, in layouts/. A message is a struct that names
// the fields it needs as the table does. Every other field is sent as "no value".
package eti

import (
	_ "embed"
	"fmt"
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
	variableText encoding = "var"
	group        encoding = "group"
)

type field struct {
	name     string
	encoding encoding
	offset   int
	// size is in bytes, or the greatest count of a group.
	size     int
	required bool
	// counter holds the length of a group or a variable text, and element is a group's layout.
	counter *field
	element *layout
	// index finds the field in the struct. It is nil where the struct leaves the field out.
	index []int
}

// layout is a message or a group's element, bound to its struct.
type layout struct {
	template uint16
	goType   reflect.Type
	// fixed fields fill size bytes, and the trailing ones follow them.
	fixed    []*field
	size     int
	trailing []*field
	byName   map[string]*field
}

type layouts struct {
	byType     map[reflect.Type]*layout
	byTemplate map[uint16]*layout
}

// release panics on a fault in the embedded table, which the tests rule out.
var release = sync.OnceValue(func() layouts {
	parts := paragraphs{}
	for paragraph := range strings.SplitSeq(table, "\n\n") {
		words := strings.Fields(paragraph)
		parts[words[0]] = words[1:]
	}
	all := layouts{map[reflect.Type]*layout{}, map[uint16]*layout{}}
	for _, m := range messages {
		goType := reflect.TypeOf(m).Elem()
		l := parts.layout(goType.Name(), goType)
		all.byType[goType] = l
		all.byTemplate[l.template] = l
	}
	all.byType[reflect.TypeFor[Other]()] = parts.layout("OtherBroadcast", reflect.TypeFor[Other]())
	return all
})

// paragraphs holds the table's words under each name: the template id, then the fields.
type paragraphs map[string][]string

func (p paragraphs) layout(name string, goType reflect.Type) *layout {
	l := &layout{template: uint16(number(p[name][0])), goType: goType, byName: map[string]*field{}}
	p.addFields(l, name)
	return l
}

var fieldPattern = regexp.MustCompile(`^(\w+):([a-z]+)(\d+)(!?)(?:\*(\w+))?$`)

func (p paragraphs) addFields(l *layout, name string) {
	for _, word := range p[name][1:] {
		padding, isPadding := strings.CutPrefix(word, "pad")
		found := fieldPattern.FindStringSubmatch(word)
		switch {
		case isPadding:
			l.size += number(padding)
		case found == nil:
			p.addFields(l, word)
		default:
			f := &field{name: found[1], encoding: encoding(found[2]), size: number(found[3]), required: found[4] != ""}
			f.counter = l.byName[found[5]]
			p.addField(l, f)
		}
	}
}

func (p paragraphs) addField(l *layout, f *field) {
	member, bound := l.goType.FieldByName(f.name)
	f.index = member.Index
	l.byName[f.name] = f
	switch f.encoding {
	case unsigned, signed:
		f.size /= 8
	case decimal:
		f.size = 8
	case group:
		elementType := reflect.TypeFor[struct{}]()
		if bound {
			elementType = member.Type.Elem()
		}
		f.element = p.layout(f.name, elementType)
	}
	if f.counter != nil {
		l.trailing = append(l.trailing, f)
		return
	}
	f.offset = l.size
	l.size += f.size
	l.fixed = append(l.fixed, f)
}

func number(digits string) int {
	n, err := strconv.Atoi(digits)
	if err != nil {
		panic(fmt.Sprintf("the layouts of ETI %s: %v", Version, err))
	}
	return n
}
