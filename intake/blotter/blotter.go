// Package blotter reads trades from the files and the lines that a desk has, and writes them back with their verdicts.
//
// Whatever the format, a row becomes JSON and goes through package wire, so there is one parser of trades.
package blotter

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/intake/fix"
	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/intake/resolve"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/trade"
)

// Options say how a blotter is read.
type Options struct {
	// Table must set MaxBytes and MaxRows.
	Table table.Options
	// Columns say which column is which field, where its header does not.
	Columns []Mapping
	// Resolver reads brokers' lines, and symbols in a contract's cell. Without one, such rows are malformed.
	Resolver *resolve.Resolver
	// At is the moment of entry of the trades that give none. If it is zero, they are left without.
	At time.Time
	// Now stands in for a zero At where a month or a time needs a day. It defaults to the system's clock.
	Now time.Time
	// Extract reads what Eurex or a clearer reports: each row gets its Reported, and cancelled trades are rows too.
	Extract bool
}

// Blotter is a file of trades.
type Blotter struct {
	// Columns are the file's headers. JSON, FIX and brokers' lines get the field names of their trades.
	Columns []string
	Rows    []Row

	// columns says how each of Columns is read.
	columns []column
	// places holds the place in Columns of each field.
	places map[string]int
	format format
	// csv is the file, if it is one, whose locale its copy keeps.
	csv *table.Reader
	// settlesItself is set while the cells as written settle each other's 1.500 and 03/04/2027 as when they were read.
	settlesItself bool
	// settled says how brokers' lines write numbers and dates.
	settled table.Options
	notes   []Note
	// ambiguous holds the settings that some row needs.
	ambiguous map[string]bool

	options   Options
	contracts map[contractWords]contractReading
	room      int64
}

type format uint8

const (
	tableFormat format = iota
	jsonFormat
	linesFormat
	fixFormat
)

// Row is one trade of a blotter. Its JSON is a row of a gateway's reply.
type Row struct {
	Line int `json:"line"`
	// Cells are as written, one to each of the blotter's Columns; empty ones at the end may be left out.
	Cells []string `json:"cells"`
	// ID is known even for most rows that are malformed.
	ID string `json:"-"`
	// Trade is nil if the row is malformed. Fault then says why, and Fields holds what was written, by path.
	Trade  *trade.Trade      `json:"trade"`
	Fault  *trade.Reason     `json:"-"`
	Fields map[string]string `json:"fields"`
	// ReadBack is the trade in plain words, where it was worked out from a line or a symbol.
	ReadBack string `json:"read_back"`
	// Suggestions are lines that the writer of a malformed one may have meant.
	Suggestions []string `json:"suggestions"`
	Corrected   bool     `json:"corrected"`
	Reported    Reported `json:"-"`

	// Verdict and Together are for the caller to fill in.
	Verdict trade.Verdict `json:"verdict"`
	// Together holds the daily limits that the trade would break once the accepted rows above it are reserved.
	Together []trade.Reason `json:"together"`

	// plain holds, for some of the Cells, the form that reads alike in any file: a canonical number, an ISO date,
	// or the mark of a cell that could not be read.
	plain []string
	// unread is set if the fault lies in the file rather than in the trade, so that no market can lift it.
	unread bool
	// source is the row's line, or its JSON.
	source string
}

const (
	// expansion is how many times its limit of bytes a blotter may take up once unpacked.
	expansion = 4
	// cellOverhead is what even an empty cell takes up.
	cellOverhead = 16
	// minRowBytes is what a row with a trade has at least.
	minRowBytes = 20
)

// Read reads CSV, xlsx, JSON, JSON Lines, FIX or brokers' lines, whichever src holds.
// An error is a *table.Error about the file as a whole; a bad row only gets a Fault.
func Read(name string, src io.Reader, o Options) (*Blotter, error) {
	b := newBlotter(o)
	err := b.readAll(src)
	if err == nil {
		return b, nil
	}
	placed, _ := errors.AsType[*table.Error](err)
	placed = cmp.Or(placed, &table.Error{Err: err})
	placed.File = name
	return nil, placed
}

func newBlotter(o Options) *Blotter {
	o.Now = cmp.Or(o.At, o.Now, time.Now())
	return &Blotter{
		options: o, room: expansion * o.Table.MaxBytes, settled: table.Options{More: Field},
		places: map[string]int{}, ambiguous: map[string]bool{}, contracts: map[contractWords]contractReading{},
	}
}

func (b *Blotter) readAll(src io.Reader) error {
	limit := b.options.Table.MaxBytes
	data, err := io.ReadAll(io.LimitReader(src, limit+1))
	if err := errors.Join(b.options.Table.Validate(), err); err != nil {
		return err
	}
	if int64(len(data)) > limit {
		return fmt.Errorf("%w: the limit is %d bytes", table.ErrTooLarge, limit)
	}
	// A row is large, and growing the list would copy each several times.
	b.Rows = make([]Row, 0, min(bytes.Count(data, []byte("\n")), len(data)/minRowBytes, b.options.Table.MaxRows))
	switch err := b.read(data); {
	case err != nil:
		return err
	case len(b.Rows) == 0 && !b.hasNote(CancelledReports) && (!b.options.Extract || b.format != tableFormat):
		left := seq.Map(b.notes, func(n Note) string { return ". " + strings.TrimSuffix(n.Message, ".") })
		return errors.New("it holds no trades" + strings.Join(left, ""))
	case b.format != tableFormat && len(b.options.Columns) > 0:
		return errors.New("it is no table, so it has no columns to name")
	case int64(len(b.Rows))*int64(len(b.Columns))*cellOverhead > expansion*limit:
		// Short rows are written back at the header's width.
		return fmt.Errorf("%w: it has %d rows of %d columns; split the file",
			table.ErrTooLarge, len(b.Rows), len(b.Columns))
	}
	return nil
}

// read finds the format. A table comes before FIX and lines, since one of its columns may hold either.
func (b *Blotter) read(data []byte) (err error) {
	var decoded []byte
	if !table.IsWorkbook(data) {
		decoded, err = io.ReadAll(table.Decode(bytes.NewReader(data)))
	}
	text := table.UTF8(decoded)
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	}
	isLog := fix.IsLog(text)
	// Trimmed once, a file of blank lines is refused at a third of the cost.
	filled := strings.TrimSpace(text)
	inJSON, byLine := isJSON(filled)
	switch {
	case err != nil:
		return err
	case inJSON && (!isLog || priceKey.MatchString(text)): // a logger may wrap each FIX message in JSON
		return b.readJSON(text, byLine)
	}
	areLines, surely := line.LooksLikeLines(filled)
	if surely && !isLog {
		return b.readLines(text)
	}
	sheet, err := b.openSheet(data)
	placed, _ := errors.AsType[*table.Error](err)
	noTable := errors.Is(err, table.ErrNoHeader) || errors.Is(err, errNoTradeColumns)
	switch {
	case err == nil:
		return b.readSheet(sheet)
	case isLog:
		return b.readFIX(string(decoded))
	case noTable && areLines:
		return b.readLines(text)
	case placed != nil && (noTable || errors.Is(err, table.ErrBinary)):
		placed.Err = fmt.Errorf("%w. This is not a blotter, which is a table with a price and a quantity, "+
			"brokers' lines, JSON or FIX", placed.Err)
	}
	return err
}

var decoders = sync.Pool{New: func() any { return new(wire.Decoder) }}

// parse fills in the row from a trade in JSON, whose memory the trade's texts go on to share.
func (r *Row) parse(body []byte) {
	decoder := decoders.Get().(*wire.Decoder)
	t, fault := decoder.Trade(body)
	r.ID = cmp.Or(t.ID, r.ID)
	r.Trade = new(*t)
	r.fail(fault)
	// What is nested or escaped stays in the decoder's memory, so such a trade keeps the decoder.
	if fault == nil && bytes.IndexByte(body[1:], '{') < 0 && bytes.IndexByte(body, '\\') < 0 {
		decoders.Put(decoder)
	}
}

// fail keeps the row's first fault, which may be nil, in place of its trade.
func (r *Row) fail(fault *trade.Reason) {
	if fault != nil && r.Fault == nil {
		fault.Code = trade.Malformed
		fault.Message = r.place() + fault.Message
		r.Trade, r.Fault = nil, fault
	}
}

func (r *Row) place() string { return fmt.Sprintf("line %d: ", r.Line) }

// add keeps the row, if the limits allow.
func (b *Blotter) add(r *Row) error {
	for _, cell := range r.Cells {
		b.room -= int64(len(cell) + cellOverhead)
	}
	if b.room < 0 {
		return fmt.Errorf("%w: its cells outgrow the limit at line %d; split the file", table.ErrTooLarge, r.Line)
	}
	if len(b.Rows) == b.options.Table.MaxRows {
		return b.tooManyRows()
	}
	b.enter(r.Trade)
	b.Rows = append(b.Rows, *r)
	return nil
}

func (b *Blotter) tooManyRows() error {
	return fmt.Errorf("%w: the limit is %d rows", table.ErrTooLarge, b.options.Table.MaxRows)
}

// enter sets the moment of entry of a trade that gives none.
func (b *Blotter) enter(t *trade.Trade) {
	if t != nil && t.At.IsZero() {
		t.At = b.options.At
	}
}

// Cell returns the cell in one of the blotter's Columns.
func (r *Row) Cell(at int) string { return cellAt(r.Cells, at) }

// has reports whether a field has a column.
func (b *Blotter) has(path string) bool {
	_, present := b.places[path]
	return present
}

// cell returns a row's cell in the column of a field, if there is one.
func (b *Blotter) cell(r *Row, path string) string {
	return seq.If(b.has(path), r.Cell(b.places[path]))
}

func cellAt(cells []string, at int) string {
	if at < len(cells) {
		return cells[at]
	}
	return ""
}

func setCell(cells *[]string, at int, text string) {
	for len(*cells) <= at && text != "" {
		*cells = append(*cells, "")
	}
	if at < len(*cells) {
		(*cells)[at] = text
	}
}

func (b *Blotter) rowsWhere(holds func(*Row) bool) (rows []*Row) {
	for i := range b.Rows {
		if holds(&b.Rows[i]) {
			rows = append(rows, &b.Rows[i])
		}
	}
	return rows
}

func (b *Blotter) linesWhere(holds func(*Row) bool) []int { return linesOf(b.rowsWhere(holds)) }

func linesOf(rows []*Row) []int { return seq.Map(rows, func(r *Row) int { return r.Line }) }

func (r *Row) hasTrade() bool   { return r.Trade != nil }
func (r *Row) isRejected() bool { return !r.Verdict.Accepted() }

// isDoubtful holds for the rejected rows of which tesgate can't tell.
func (r *Row) isDoubtful() bool { return r.Verdict.Doubtful }
