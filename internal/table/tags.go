package table

import (
	"bytes"
	"html"
	"regexp"
	"strconv"
	"strings"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/xml"
)

// tags walks the elements of a sheet or of the shared texts. encoding/xml takes five times as long over a row.
type tags struct {
	*xml.Lexer
	// name is the current tag's, without its prefix, and text is what stands between it and the tag before.
	name, text []byte
	// runs is the room in which content joins a text.
	runs []byte
	// ref, typ and style are the attributes r or ref, t and s of a start tag.
	ref, typ, style []byte
	// isEmpty is set while the end of an element such as <row/> is still to be told.
	isEnd, isEmpty bool
}

func newTags(part []byte) *tags { return &tags{Lexer: xml.NewLexer(parse.NewInputBytes(part))} }

// next moves to a start tag or an end tag. After false, see Err.
func (t *tags) next() bool {
	t.text, t.ref, t.typ, t.style = t.text[:0], nil, nil, nil
	t.isEnd, t.isEmpty = t.isEmpty, false
	for !t.isEnd {
		switch token, _ := t.Next(); token {
		case xml.ErrorToken:
			return false
		case xml.StartTagToken, xml.EndTagToken:
			t.name = t.Text()[bytes.IndexByte(t.Text(), ':')+1:]
			t.isEnd = token == xml.EndTagToken
		case xml.AttributeToken:
			t.keepAttribute()
		case xml.StartTagCloseToken, xml.StartTagCloseVoidToken:
			t.isEmpty = token == xml.StartTagCloseVoidToken
			return true
		case xml.TextToken, xml.CDATAToken:
			text := t.Text()
			if token == xml.TextToken && bytes.IndexByte(text, '&') >= 0 {
				text = []byte(html.UnescapeString(string(text)))
			}
			t.text = append(t.text, text...)
		}
	}
	return true
}

func (t *tags) keepAttribute() {
	quoted := t.AttrVal()
	if len(quoted) < len(`""`) {
		return
	}
	switch value := quoted[1 : len(quoted)-1]; string(t.Text()) {
	case "r", "ref":
		t.ref = value
	case "t":
		t.typ = value
	case "s":
		t.style = value
	}
}

func (t *tags) starts(name string) bool { return !t.isEnd && string(t.name) == name }
func (t *tags) ends(name string) bool   { return t.isEnd && string(t.name) == name }

// content is what a cell or a shared text holds.
type content struct {
	value, inline, formula string
	hasValue, hasFormula   bool
}

// content reads up to the end of an element. It joins runs of text, and leaves out phonetic hints.
func (t *tags) content(element string) (c content, err error) {
	t.runs = t.runs[:0]
	phonetic := false
	for t.next() {
		switch {
		case t.starts("rPh"):
			phonetic = true
		case t.ends(element):
			c.inline = unescape(t.runs)
			return c, nil
		case t.ends("v"):
			c.value, c.hasValue = unescape(t.text), true
		case t.ends("f"):
			c.formula, c.hasFormula = string(t.text), true
		case t.ends("t") && !phonetic:
			t.runs = append(t.runs, t.text...)
		}
	}
	return c, damaged(t.Err())
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes the _x0020_ of ECMA-376, part 1, 22.9.2.19. A line ends in a line feed alone, as in CSV.
func unescape(raw []byte) string {
	text := string(raw)
	if strings.Contains(text, "_x") {
		text = escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16)
			return strings.Trim(string(rune(code)), "\r")
		})
	}
	return strings.ReplaceAll(text, "\r\n", "\n")
}
