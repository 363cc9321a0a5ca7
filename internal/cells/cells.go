// Package cells reads typed values off a table's rows, and keeps the first fault so that a row needs one check.
package cells

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Row is the current row of a table.
type Row struct {
	*table.Reader
	err error
}

// Each calls use for every row, up to the first fault.
func Each(reader *table.Reader, use func(*Row)) error {
	row := &Row{Reader: reader}
	for row.err == nil && reader.Next() {
		use(row)
	}
	if row.err != nil {
		return row.err
	}
	return reader.Err()
}

// Fail records a fault in a column, or in none if col is negative.
func (r *Row) Fail(col int, err error) {
	if r.err == nil {
		r.err = r.Fault(col, err)
	}
}

// Text returns a cell's canonical text. An empty cell of a required column is a fault.
func (r *Row) Text(col int) string {
	text, err := r.Cell(col)
	if err == nil && text == "" && r.Columns()[col].Required {
		err = errors.New("is empty")
	}
	r.Fail(col, err)
	return strings.Clone(text)
}

// Get parses a cell. An empty one gives the zero value.
func Get[T any](r *Row, col int, parse func(string) (T, error)) (value T) {
	text := r.Text(col)
	if text == "" {
		return value
	}
	value, err := parse(text)
	if err != nil {
		r.Fail(col, fmt.Errorf("%.60q %w", text, err))
	}
	return value
}

// Price parses a price that may be absent.
func Price(s string) (trade.NullPrice, error) {
	price, err := trade.ParsePrice(s)
	return trade.Some(price), err
}

// Positive makes a parser refuse what is not above 0.
func Positive[T ~int64](parse func(string) (T, error)) func(string) (T, error) {
	return func(s string) (T, error) {
		n, err := parse(s)
		if err == nil && n <= 0 {
			err = errors.New("must be above 0")
		}
		return n, err
	}
}

// Integer is a type of whole numbers.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint16
}

// Whole makes a parser of whole numbers from low to high.
func Whole[T Integer](low, high T) func(string) (T, error) {
	return func(s string) (T, error) {
		q, err := trade.ParseQuantity(s)
		if err == nil && (int64(q) < int64(low) || int64(q) > int64(high)) {
			err = fmt.Errorf("must be from %d to %d", low, high)
		}
		return T(q), err
	}
}
