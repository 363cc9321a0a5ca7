package blotter

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// inputColumn holds a row as it was written, where the file has no cells.
const inputColumn = "input"

// value is the text of one field of a trade.
type value struct{ path, text string }

// flatten lists the fields of a trade as its JSON has them, without the moment of entry that the check gave it.
// No trade has none.
func (b *Blotter) flatten(t *trade.Trade) []value {
	if t == nil {
		return nil
	}
	values := appendValues(make([]value, 0, 12), "", reflect.ValueOf(t).Elem())
	if t.At.Equal(b.options.At) {
		return slices.DeleteFunc(values, func(v value) bool { return v.path == "at" })
	}
	return values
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

func (b *Blotter) draftOf(t *trade.Trade) draft { return draft{}.reset(b.flatten(t)) }

// reset leaves the draft with just the values, and returns it.
func (d draft) reset(values []value) draft {
	clear(d)
	for _, v := range values {
		d[v.path] = v.text
	}
	return d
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
func (b *Blotter) spread(r *Row, values []value) {
	added := 0
	for _, v := range values {
		if !b.has(v.path) {
			added++
		}
	}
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
