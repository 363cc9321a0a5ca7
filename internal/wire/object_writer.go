package wire

import (
	"strconv"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Object writes one JSON object at the end of a buffer, as encoding/json would write the fields of a struct.
// A key is given with its punctuation, as in `,"id":`. A zero value is left out unless a method says otherwise.
type Object struct {
	text  []byte
	start int
}

// Begin starts an object after b.
func Begin(b []byte) Object { return Object{b, len(b)} }

// End returns the buffer with the whole object.
func (o *Object) End() []byte {
	if len(o.text) == o.start {
		return append(o.text, "{}"...)
	}
	o.text[o.start] = '{'
	return append(o.text, '}')
}

// Key writes a key, and returns the buffer to append its value to. Pass the result to Take.
func (o *Object) Key(key string) []byte { return append(o.text, key...) }

// Take goes on from a value that was appended after Key.
func (o *Object) Take(text []byte) { o.text = text }

// Text writes a string.
func (o *Object) Text(key, value string) { o.text = appendText(o.text, key, value) }

// Always writes a string even if it is empty.
func (o *Object) Always(key, value string) { o.text = appendString(o.Key(key), value) }

// Flag writes true.
func (o *Object) Flag(key string, value bool) {
	if value {
		o.text = append(o.Key(key), "true"...)
	}
}

// Count writes a number even if it is 0.
func (o *Object) Count(key string, value trade.Quantity) {
	o.text = strconv.AppendInt(o.Key(key), int64(value), 10)
}

// Price writes a price that is valid, even 0.
func (o *Object) Price(key string, value trade.NullPrice) {
	if value.Valid {
		o.text = append(value.Price.Append(append(o.Key(key), '"')), '"')
	}
}

// Time writes a time of the years 0 to 9999.
func (o *Object) Time(key string, value time.Time) {
	if !value.IsZero() {
		o.text = append(value.AppendFormat(append(o.Key(key), '"'), time.RFC3339Nano), '"')
	}
}

// List writes each item with appendItem.
func List[T any](o *Object, key string, items []T, appendItem func([]byte, *T) []byte) {
	if len(items) == 0 {
		return
	}
	text := append(o.Key(key), '[')
	for i := range items {
		text = append(appendItem(text, &items[i]), ',')
	}
	o.text = append(text[:len(text)-1], ']')
}

// AppendWord is the appendItem of a list of strings.
func AppendWord[T ~string](b []byte, word *T) []byte { return appendString(b, string(*word)) }

func nonZero(price trade.Price) trade.NullPrice {
	return trade.NullPrice{Price: price, Valid: price != 0}
}
