// Package cells ties the columns of a table to typed variables, as package flag does with a command's arguments.
package cells

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// Column ties a header to a variable, whose zero value is an empty cell.
type Column struct {
	table.Column
	// Lenient takes a text as it is written, even in a row that is too long or if it is a spreadsheet's error.
	Lenient bool
	// Keeps, if set, chooses the rows by their cells in this column. The later columns of other rows are not read.
	Keeps func(text string) bool
	// Text writes the variable as a cell.
	Text func() string
	// Take copies the variable of a like column into this one's.
	Take     func(from *Column)
	set      func(text string) error
	variable any
}

// Needed returns the column as one that the header must have, and each row must fill.
func (c Column) Needed() Column {
	c.Required = true
	return c
}

// Type makes the columns for one type of cell. The headers are the name and its synonyms, separated by spaces.
type Type[T any] func(variable *T, headers string) Column

// Of returns a type whose values are written as they print.
func Of[T comparable](kind table.Kind, parse func(string) (T, error)) Type[T] {
	return Written(kind, parse, func(value T) string { return fmt.Sprint(value) })
}

// Word returns a type of text that is written as it is.
func Word[T ~string](parse func(string) (T, error)) Type[T] {
	return Written(table.Text, parse, func(word T) string { return string(word) })
}

// Written returns a type whose values are written by format.
func Written[T comparable](kind table.Kind, parse func(string) (T, error), format func(T) string) Type[T] {
	var empty T
	return func(variable *T, headers string) Column {
		names := strings.Fields(headers)
		c := Column{Column: table.Column{Name: names[0], Kind: kind, Synonyms: names[1:]}, variable: variable}
		c.Take = func(from *Column) { *variable = *from.variable.(*T) }
		c.Text = func() string {
			if *variable == empty {
				return ""
			}
			return format(*variable)
		}
		c.set = func(text string) (err error) {
			*variable = empty
			if text != "" {
				*variable, err = parse(text)
			}
			return err
		}
		return c
	}
}

// The types that most tables have.
var (
	Text          = Unparsed(table.Text)
	Date          = Written(table.Date, trade.ParseDate, trade.Date.String)
	Expiry        = Written(table.Expiry, trade.ParseExpiry, trade.Expiry.String)
	Product       = Word(trade.ParseProductCode)
	Currency      = Word(trade.ParseCurrency)
	AnyPrice      = Written(table.Number, Price, trade.NullPrice.String)
	PositivePrice = Written(table.Number, Positive(trade.ParsePrice), trade.Price.String)
	Quantity      = Of(table.Count, Positive(trade.ParseQuantity))
)

// Unparsed returns a type that leaves a cell's canonical text to the caller.
func Unparsed(kind table.Kind) Type[string] {
	return Of(kind, func(text string) (string, error) { return strings.Clone(text), nil })
}

// Reader reads a table's rows into the variables of its columns.
type Reader struct {
	*table.Reader
	columns []Column
}

// Open finds the header, as table.Open does.
func Open(name string, src io.ReadSeeker, o table.Options, columns ...Column) (Reader, error) {
	reader, err := table.Open(name, src, seq.Map(columns, func(c Column) table.Column { return c.Column }), o)
	return Reader{reader, columns}, err
}

// Each calls use for every row, up to the first fault, and gives its error the row's place.
// Most cells repeat the one above and are not parsed again, so use must leave the variables as they are.
func (r *Reader) Each(use func() error) error {
	var present []int
	for col := range r.columns {
		if r.Has(col) {
			present = append(present, col)
		}
	}
	above := make([]string, len(r.columns))
	for r.Next() {
		kept, err := r.readRow(present, above)
		if kept {
			err = use()
		}
		if err != nil {
			return r.Fault(-1, err)
		}
	}
	return r.Err()
}

// readRow sets the variables whose cells differ from those that they were last set from.
func (r *Reader) readRow(present []int, above []string) (kept bool, err error) {
	for _, col := range present {
		c := &r.columns[col]
		text, err := r.Cell(col)
		if err != nil && c.Lenient && r.Position(col) < len(r.Cells()) {
			text = r.Cells()[r.Position(col)]
		}
		switch {
		case err != nil && !c.Lenient:
			return false, err
		case c.Keeps != nil && !c.Keeps(text):
			return false, nil
		case text == "" && c.Required:
			return false, r.Fault(col, errors.New("is empty"))
		case text == above[col]:
			continue
		}
		if err := c.set(text); err != nil {
			return false, r.Fault(col, fmt.Errorf("%.60q %w", text, err))
		}
		above[col] = text
	}
	return true, nil
}

// Fault is an error in the named column of the row that is being used.
func Fault(column, format string, args ...any) *table.Error {
	return &table.Error{Column: column, Err: fmt.Errorf(format, args...)}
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
