// Package blotter reads trades from the files and the lines that a desk has, and writes them back with their verdicts.
//
// Whatever the format, a row becomes JSON and goes through package wire, so there is one parser of trades.
package blotter

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/internal/codec/wire"
	"github.com/tesgate/tesgate/trade"
)

// Blotter is a file of trades.
type Blotter struct {
	// Columns are the file's headers. JSON and brokers' lines get the field names of their trades.
	Columns []string
	Rows    []Row
	// extra holds the places of the columns that are no field of a trade.
	extra []int
	// separator and decimalComma are the habits of a CSV file, which its copy keeps.
	separator    byte
	decimalComma bool

	name    string
	maxRows int
	room    int64
}

// Row is one trade of a blotter.
type Row struct {
	Line int
	// Cells are as written, one to each of the blotter's Columns; empty ones at the end may be left out.
	Cells []string
	// ID is known even for most rows that are malformed.
	ID string
	// Trade is nil if the row is malformed. Fault then says why.
	Trade *trade.Trade
	Fault *trade.Reason
	// Verdict is for the caller to fill in.
	Verdict trade.Verdict
	// numbers holds the canonical form of each of the Cells that is a number.
	numbers []string
}

const (
	// expansion is how many times its limit of bytes a blotter may take up once unpacked.
	expansion = 4
	// cellOverhead is what even an empty cell takes up.
	cellOverhead = 16
)

// Read reads CSV, xlsx, JSON, JSON Lines or brokers' lines, whichever src holds. o must set MaxBytes and MaxRows.
// An error is about the file as a whole; a bad row only gets a Fault.
func Read(name string, src io.Reader, o table.Options) (*Blotter, error) {
	limit := o.MaxBytes
	b := &Blotter{name: name, maxRows: o.MaxRows, room: expansion * limit, separator: ','}
	data, err := io.ReadAll(io.LimitReader(src, o.MaxBytes+1))
	if int64(len(data)) > o.MaxBytes {
		err = fmt.Errorf("%w: the limit is %d bytes", table.ErrTooLarge, o.MaxBytes)
	}
	if err = errors.Join(o.Validate(), err); err == nil {
		o.MaxBytes = b.room
		err = b.read(data, o)
	}
	if err == nil && len(b.Rows) == 0 {
		err = errors.New("it holds no trades")
	}
	if err == nil && int64(len(b.Rows))*int64(len(b.Columns))*cellOverhead > expansion*limit {
		// Short rows are written back at the header's width.
		err = fmt.Errorf("%w: it has %d rows of %d columns; split the file", table.ErrTooLarge, len(b.Rows), len(b.Columns))
	}
	if _, placed := errors.AsType[*table.Error](err); placed {
		return nil, err
	} else if err != nil {
		return nil, &table.Error{File: name, Err: err}
	}
	return b, nil
}

func (b *Blotter) read(data []byte, o table.Options) error {
	if table.IsWorkbook(data) {
		return b.readTable(data, o)
	}
	decoded, err := io.ReadAll(table.Decode(bytes.NewReader(data)))
	if err != nil {
		return err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(table.UTF8(decoded))
	if isJSON(text) {
		return b.readJSON(text)
	}
	err = b.readTable(data, o)
	if errors.Is(err, table.ErrNoHeader) && isBrokersLines(text) {
		return b.readLines(text, o)
	}
	return err
}

// parse fills in the row from a trade in JSON.
func (r *Row) parse(body []byte) {
	t, fault := wire.ParseTrade(body)
	if t.ID != "" {
		r.ID = t.ID
	}
	if fault != nil {
		r.fail(*fault)
		return
	}
	r.Trade = &t
}

func (r *Row) fail(fault trade.Reason) {
	fault.Code, fault.Message = trade.Malformed, r.place()+fault.Message
	r.Fault = &fault
}

func (r *Row) place() string { return fmt.Sprintf("line %d: ", r.Line) }

// add keeps the row, if the limits allow.
func (b *Blotter) add(r Row) error {
	for _, cell := range r.Cells {
		b.room -= int64(len(cell) + cellOverhead)
	}
	if b.room < 0 {
		return fmt.Errorf("%w: its cells outgrow the limit at line %d; split the file", table.ErrTooLarge, r.Line)
	}
	if len(b.Rows) == b.maxRows {
		return b.tooManyRows()
	}
	b.Rows = append(b.Rows, r)
	return nil
}

func (b *Blotter) tooManyRows() error {
	return fmt.Errorf("%w: the limit is %d rows", table.ErrTooLarge, b.maxRows)
}

// Cell returns the cell in one of the blotter's Columns.
func (r *Row) Cell(at int) string {
	if at < len(r.Cells) {
		return r.Cells[at]
	}
	return ""
}

// Extra returns the headers of the columns that are no field of a trade, and so are not checked.
func (b *Blotter) Extra() []string {
	names := make([]string, len(b.extra))
	for i, at := range b.extra {
		names[i] = b.Columns[at]
	}
	return names
}

// EnterAt sets the moment of entry of the trades that give none.
func (b *Blotter) EnterAt(at time.Time) {
	for _, r := range b.Rows {
		if r.Trade != nil && r.Trade.At.IsZero() {
			r.Trade.At = at
		}
	}
}

// Rejected counts the rows whose verdict is not an acceptance.
func (b *Blotter) Rejected() int {
	n := 0
	for i := range b.Rows {
		if !b.Rows[i].Verdict.Accepted() {
			n++
		}
	}
	return n
}
