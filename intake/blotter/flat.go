package blotter

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// inputColumn holds a row as it was written, where the file has no cells.
const inputColumn = "input"

// value is the text of one field of a trade.
type value struct{ path, text string }

// flatten lists the fields of a trade as its JSON has them, without the moment of entry that the check gave it.
func flatten(t trade.Trade, defaultAt time.Time) []value {
	if t.At.Equal(defaultAt) {
		t.At = time.Time{}
	}
	return appendValues(nil, "", reflect.ValueOf(t))
}

func appendValues(values []value, path string, v reflect.Value) []value {
	switch leaf := v.Interface().(type) {
	case trade.Tags:
		for _, tag := range leaf {
			values = append(values, value{tagPrefix + tag.Key, tag.Value})
		}
		return values
	case json.Marshaler, encoding.TextMarshaler:
		text, _ := json.Marshal(leaf) // these are the prices, dates and times of a trade that was parsed
		return append(values, value{path, strings.Trim(string(text), `"`)})
	}
	switch v.Kind() {
	case reflect.Pointer:
		return appendValues(values, path, v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			values = appendValues(values, fmt.Sprintf("%s[%d]", path, i), v.Index(i))
		}
	case reflect.Struct:
		for f, member := range v.Fields() {
			name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
			if !member.IsZero() || options == "" {
				values = appendValues(values, strings.Trim(path+"."+name, "."), member)
			}
		}
	default:
		values = append(values, value{path, fmt.Sprint(v.Interface())})
	}
	return values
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
		if _, ok := b.places[v.path]; !ok {
			added++
		}
	}
	asWritten := values == nil || added > 0 && len(b.places)+added > table.MaxColumns/2
	if asWritten {
		values = []value{{"id", r.ID}, {inputColumn, r.source}}
	}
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

// spreadTrade spreads the row's trade, if it has one.
func (b *Blotter) spreadTrade(r *Row) {
	var values []value
	if r.Trade != nil {
		values = flatten(*r.Trade, b.options.At)
	}
	b.spread(r, values)
}
