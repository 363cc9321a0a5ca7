package blotter

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// inputColumn holds a row as it was written, where the file has no cells.
const inputColumn = "input"

// value is the text of one field of a trade.
type value struct{ path, text string }

// appendTrade writes a trade that was read as JSON.
func appendTrade(text []byte, t *trade.Trade) []byte {
	if wire.IsOrdinary(t) {
		return wire.AppendTrade(text, t)
	}
	return appendJSON(text, t)
}

func appendJSON[T *trade.Trade | draft | []trade.Reason | Reply](text []byte, value T) []byte {
	written, _ := json.Marshal(value) // none of these has anything that cannot be written
	return append(text, written...)
}

// flatten lists the fields of a trade as its JSON has them, without the moment of entry that the check gave it.
func (b *Blotter) flatten(t trade.Trade) []value {
	if t.At.Equal(b.options.At) {
		t.At = time.Time{}
	}
	return appendValues(make([]value, 0, 12), "", reflect.ValueOf(&t).Elem())
}

func appendValues(values []value, path string, v reflect.Value) []value {
	switch leaf := v.Addr().Interface().(type) {
	case *trade.Tags:
		for _, tag := range *leaf {
			values = append(values, value{tagPrefix + tag.Key, tag.Value})
		}
		return values
	case encoding.TextMarshaler:
		text, _ := leaf.MarshalText() // these are the prices, dates and times of a trade that was parsed
		return append(values, value{path, string(text)})
	case fmt.Stringer:
		return append(values, value{path, leaf.String()})
	}
	switch v.Kind() {
	case reflect.String:
		values = append(values, value{path, v.String()})
	case reflect.Pointer:
		values = appendValues(values, path, v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			values = appendValues(values, fmt.Sprintf("%s[%d]", path, i), v.Index(i))
		}
	case reflect.Struct:
		for i, f := range jsonFieldsOf(v.Type()) {
			if member := v.Field(i); f.always || !member.IsZero() {
				values = appendValues(values, path+seq.If(path != "" && f.name != "", ".")+f.name, member)
			}
		}
	default:
		values = append(values, value{path, fmt.Sprint(v.Interface())})
	}
	return values
}

type jsonField struct {
	name   string
	always bool
}

// jsonFields keeps what jsonFieldsOf found, since reading the tags costs more than all else.
var jsonFields sync.Map

func jsonFieldsOf(t reflect.Type) (list []jsonField) {
	if known, ok := jsonFields.Load(t); ok {
		return known.([]jsonField)
	}
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		list = append(list, jsonField{name, options == "" && !f.Anonymous})
	}
	jsonFields.Store(t, list)
	return list
}

func (b *Blotter) draftOf(t *trade.Trade) draft {
	d := draft{}
	for _, v := range b.flatten(*t) {
		d[v.path] = v.text
	}
	return d
}

// paths keeps the fields of each object together, and puts legs[10] after legs[2].
func (d draft) paths() []string {
	paths := slices.AppendSeq(make([]string, 0, len(d)), maps.Keys(d))
	slices.SortFunc(paths, func(a, b string) int {
		if at := strings.IndexByte(a, '['); at >= 0 && strings.HasPrefix(b, a[:at+1]) {
			return cmp.Or(strings.IndexByte(a, ']')-strings.IndexByte(b, ']'), strings.Compare(a, b))
		}
		return strings.Compare(a, b)
	})
	return paths
}

// appendNested writes the paths, which share their first bytes, as an object or a list. It closes the gaps in a list,
// so legs may be counted from 0 or from 1. The names of tags do not nest.
func (d draft) appendNested(text []byte, paths []string, shared int, brackets string) []byte {
	text = append(text, brackets[0])
	for len(paths) > 0 {
		path, count := paths[0], 1
		end := shared + strings.IndexAny(path[shared:], ".[")
		if end < shared || path[:shared] == tagPrefix {
			end = len(path)
		}
		if name := path[shared:end]; brackets == "{}" {
			text = append(wire.AppendWord(text, &name), ':')
		}
		for end < len(path) && count < len(paths) && strings.HasPrefix(paths[count], path[:end+1]) {
			count++
		}
		switch written := d[path]; {
		case end < len(path):
			text = d.appendNested(text, paths[:count], end+1, cmp.Or(seq.If(path[end] == '[', "[]"), "{}"))
		case written == "true" && kindOf(path) == table.Bool:
			text = append(text, written...)
		default:
			text = wire.AppendWord(text, &written)
		}
		text, paths = append(text, ','), paths[count:]
	}
	return append(bytes.TrimSuffix(text, []byte(",")), brackets[1])
}

func kindOf(path string) table.Kind {
	c, _ := Field(path)
	return c.Kind
}

// put writes one field into its cell.
func (b *Blotter) put(r *Row, path, text string) {
	at := b.placeOf(path)
	setCell(&r.Cells, at, text)
	setCell(&r.plain, at, "")
	if b.columns[at].kind.Numeric() && table.IsNumber(text) {
		setCell(&r.plain, at, text)
	}
}

// spread gives cells to a row that came without any: one to each field, unless the sheet would grow too wide.
// Any other row is kept as it was written, and marked.
func (b *Blotter) spread(r *Row, values ...value) {
	if r.Trade != nil {
		values = b.flatten(*r.Trade)
	}
	added := len(seq.Filter(values, func(v value) bool { return !b.has(v.path) }))
	asWritten := values == nil || added > 0 && len(b.places)+added > table.MaxColumns/2
	if asWritten {
		values = []value{{"id", r.ID}, {inputColumn, r.source}}
	}
	r.Cells = slices.Grow(r.Cells, len(b.Columns))
	r.plain = slices.Grow(r.plain, len(b.Columns))
	for _, v := range values {
		if v.text != "" {
			b.put(r, v.path, v.text)
		}
	}
	b.placeOf("quantity")
	price := b.placeOf("price")
	if asWritten {
		b.markUnread(r, price)
	}
}
