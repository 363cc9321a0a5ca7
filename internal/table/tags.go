package table

import (
	"bytes"
	"errors"
	"html"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/xml"
)

// tags walks the elements of a sheet or of the shared texts. encoding/xml takes five times as long over a row.
type tags struct {
	lexer *xml.Lexer
	// name is the current element's, without its prefix, or else the current text.
	name []byte
	// ref, typ and style are the attributes r or ref, t and s of the last start tag.
	ref, typ, style []byte
	// empty is set while the end of an element such as <row/> is still to be told.
	empty bool
}

func newTags(part []byte) *tags { return &tags{lexer: xml.NewLexer(parse.NewInputBytes(part))} }

// next returns a start tag, an end tag, text, CDATA, or at the end an error token.
func (t *tags) next() xml.TokenType {
	if t.empty {
		t.empty = false
		return xml.EndTagToken
	}
	for {
		switch token, _ := t.lexer.Next(); token {
		case xml.StartTagToken, xml.EndTagToken:
			t.name = t.lexer.Text()
			t.name = t.name[bytes.IndexByte(t.name, ':')+1:]
			if token == xml.EndTagToken {
				return token
			}
			t.ref, t.typ, t.style = nil, nil, nil
		case xml.AttributeToken:
			t.keepAttribute()
		case xml.StartTagCloseToken, xml.StartTagCloseVoidToken:
			t.empty = token == xml.StartTagCloseVoidToken
			return xml.StartTagToken
		case xml.TextToken, xml.CDATAToken:
			t.name = t.lexer.Text()
			return token
		case xml.ErrorToken:
			return token
		}
	}
}

func (t *tags) keepAttribute() {
	value := t.lexer.AttrVal()
	if len(value) < len(`""`) {
		return
	}
	switch value = value[1 : len(value)-1]; string(t.lexer.Text()) {
	case "r", "ref":
		t.ref = value
	case "t":
		t.typ = value
	case "s":
		t.style = value
	}
}

func (t *tags) is(name string) bool { return string(t.name) == name }

// ended reports whether an error token is the end of the part.
func (t *tags) ended() bool { return errors.Is(t.lexer.Err(), io.EOF) }

// content is what a cell or a shared text holds.
type content struct {
	value, inline, formula string
	hasValue, hasFormula   bool
}

// content reads up to the end of an element. It joins runs of text, and leaves out phonetic hints.
func (t *tags) content(element string) (c content, err error) {
	var texts [3][]byte
	value, inline, formula := &texts[0], &texts[1], &texts[2]
	var into *[]byte
	var phonetic bool
	for {
		switch token := t.next(); {
		case token == xml.ErrorToken:
			return c, t.lexer.Err()
		case token == xml.EndTagToken && t.is(element):
			c.value, c.inline, c.formula = unescape(*value), unescape(*inline), string(*formula)
			return c, nil
		case token == xml.EndTagToken:
			into = nil
		case token != xml.StartTagToken && into != nil:
			*into = appendText(*into, t.name, token)
		case token != xml.StartTagToken:
		case t.is("v"):
			into, c.hasValue = value, true
		case t.is("f"):
			into, c.hasFormula = formula, true
		case t.is("t") && !phonetic:
			into = inline
		case t.is("rPh"):
			phonetic = true
		}
	}
}

// appendText leaves the part as it is: a slice of it that the lexer gives has no room to grow into.
func appendText(to, text []byte, token xml.TokenType) []byte {
	if token == xml.TextToken && bytes.IndexByte(text, '&') >= 0 {
		return append(to, html.UnescapeString(string(text))...)
	}
	if to == nil {
		return text[:len(text):len(text)]
	}
	return append(to, text...)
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
