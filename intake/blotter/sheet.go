package blotter

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

var errNoTradeColumns = errors.New("the header has no column price and no column quantity")

// openSheet finds a table that has a price and a quantity.
func (b *Blotter) openSheet(data []byte) (*table.Reader, error) {
	o := b.options.Table
	o.MaxBytes = b.room
	o.SkipAbove = true
	o.More = anyField
	o.Rename = func(header []string) []string { return pathsOf(b.options.readHeader(header)) }
	s, err := table.Open("", bytes.NewReader(data), fields, o)
	if err != nil {
		return nil, err
	}
	if err := b.options.checkHeader(s.Header()); err != nil {
		return nil, &table.Error{Err: err, Header: s.Header()}
	}
	return s, nil
}

func pathsOf(columns []column) []string {
	return seq.Map(columns, func(c column) string { return c.path })
}

func (o Options) checkHeader(header []string) error {
	shown := header[:min(len(header), 20)]
	for _, m := range o.Columns {
		if m.find(header) == nil {
			return fmt.Errorf("no column is headed %.60q; the header reads %.40q", m.Header, shown)
		}
	}
	columns := o.readHeader(header)
	paths := pathsOf(columns)
	if !slices.Contains(paths, "price") && !slices.Contains(paths, "quantity") {
		return fmt.Errorf("%w; it reads %.40q", errNoTradeColumns, shown)
	}
	for at, c := range columns {
		if placeAmong(extractFields, c.path) >= 0 && !o.Extract {
			return fmt.Errorf("only reconciling reads a column as %s", c.path)
		}
		_, givesWay := Field(header[at])
		if c.path != "" || c.named || givesWay {
			continue
		}
		if err := refuseMisspelling(header[at], paths); err != nil {
			return err
		}
	}
	for _, name := range []string{"price", "quantity"} {
		if !slices.Contains(paths, name) {
			return fmt.Errorf("the header has no column %s; it reads %.40q. Either this is not a blotter, "+
				"or say which column is the %[1]s with --column", name, shown)
		}
	}
	return nil
}

func (b *Blotter) readSheet(s *table.Reader) error {
	b.Columns = slices.Clone(s.Header())
	b.columns = b.options.readHeader(b.Columns)
	var present []int
	for col, c := range s.Columns() {
		if at := s.Position(col); at >= 0 {
			present = append(present, col)
			b.places[c.Name] = at
			b.columns[at].kind = c.Kind
			if c.Kind == table.Instant {
				_, b.columns[at].zone = cutZone(b.Columns[at])
			}
		}
	}
	if s.Separator() != 0 {
		b.csv = s
		b.settlesItself = b.options.Table.Decimal == "" && b.options.Table.DateOrder == ""
	}
	b.noteRowsAbove(s.Above())
	d := draft{}
	for s.Next() {
		row := Row{Line: s.Line(), Cells: slices.Clone(s.Cells())}
		clear(d)
		b.fill(&row, s, present, d)
		if !row.namesContract() && b.isLabelRow(&row) {
			b.settlesItself = false
			continue
		}
		if row.Fault != nil && b.options.isHeader(row.Cells) {
			err := errors.New("a second header, unlike the first, starts another table: keep one table to a file")
			return &table.Error{Line: row.Line, Err: err}
		}
		if err := b.add(&row); err != nil {
			return err
		}
	}
	b.dropOldVerdicts()
	b.nameExtraColumns()
	if b.options.Extract {
		b.completeSides()
		b.markUnstated()
	}
	return s.Err()
}

func (r *Row) namesContract() bool {
	t := r.Trade
	return t != nil && (t.Expiry != 0 || t.ISIN != "" || t.InstrumentID != 0 || len(t.Legs) > 0)
}

func (o Options) isHeader(cells []string) bool {
	if slices.ContainsFunc(cells, table.IsNumber) {
		return false
	}
	paths := pathsOf(o.readHeader(cells))
	return slices.Contains(paths, "price") && slices.Contains(paths, "quantity")
}

// dropOldVerdicts takes out the columns that an earlier check added, wherever they have been moved to.
func (b *Blotter) dropOldVerdicts() {
	var old []int
	for at, name := range b.Columns {
		if b.columns[at].path == "" && isVerdictColumn(name) {
			old = append(old, at)
		}
	}
	// One or two such headers may be the user's own.
	if len(old) < 3 && !slices.ContainsFunc(old, b.holdsOutcomes) {
		return
	}
	for _, at := range slices.Backward(old) {
		b.Columns = slices.Delete(b.Columns, at, at+1)
		b.columns = slices.Delete(b.columns, at, at+1)
		for i := range b.Rows {
			r := &b.Rows[i]
			r.Cells = slices.Delete(r.Cells, min(at, len(r.Cells)), min(at+1, len(r.Cells)))
			r.plain = slices.Delete(r.plain, min(at, len(r.plain)), min(at+1, len(r.plain)))
		}
	}
}

func (b *Blotter) holdsOutcomes(at int) bool {
	return slices.ContainsFunc(b.Rows, func(r Row) bool {
		return r.Cell(at) == string(trade.Accept) || r.Cell(at) == string(trade.Reject)
	})
}

// nameExtraColumns marks the user's own columns, and gives a header to those that have none.
func (b *Blotter) nameExtraColumns() {
	for i := range b.Rows {
		for at, cell := range b.Rows[i].Cells {
			if cell == "" || cellAt(b.Columns, at) != "" {
				continue
			}
			name := "column " + strconv.Itoa(at+1)
			for slices.Contains(b.Columns, name) {
				name += "_"
			}
			setCell(&b.Columns, at, name)
		}
	}
	b.columns = append(b.columns, make([]column, len(b.Columns)-len(b.columns))...)
	for at, c := range b.columns {
		if c.path != "" {
			b.places[c.path] = at
		}
	}
}

// unorderedDate starts a date whose day and month only the rest of its file can tell apart.
var unorderedDate = regexp.MustCompile(`^\d\d?\D+\d\d?\D+\d`)

// fill reads the current row of the table into r, by way of an empty draft. The table has the columns in present.
func (b *Blotter) fill(r *Row, s *table.Reader, present []int, d draft) {
	r.plain = make([]string, len(r.Cells))
	for at, cell := range r.Cells {
		if s.IsNumber(at) && (at >= len(b.columns) || b.columns[at].kind == table.Text) {
			r.plain[at] = cell
		}
	}
	for _, col := range present {
		c := s.Columns()[col]
		at := s.Position(col)
		text, err := s.Cell(col)
		switch {
		case err != nil:
			text = r.Cell(at)
			b.refuseCell(r, c, at, err)
		case c.Kind.Numeric() && table.IsNumber(text):
			// The plus of +2000 says that it is a purchase.
			if c.Kind == table.Count && strings.HasPrefix(r.Cells[at], "+") {
				text = "+" + text
			}
			r.plain[at] = text
		case c.Kind == table.Expiry && strings.Contains(text, ":"):
			// Some systems add the hour at which the contract expires.
			day, _, _ := strings.Cut(strings.Replace(text, "T", " ", 1), " ")
			if date, err := table.Canonical(day, c.Kind, b.options.Table); err == nil && table.IsExpiry(date) {
				text = date
			}
		case c.Kind == table.Expiry && s.Separator() == 0:
			setCell(&r.Cells, at, text) // a cell shown as Mar-27 holds the first of March
		case c.Kind != table.Text && text != r.Cell(at) && unorderedDate.MatchString(r.Cell(at)):
			r.plain[at] = text
		}
		if zoned := inZone(text, b.columns[at].zone); zoned != text && err == nil {
			text, r.plain[at] = zoned, zoned
		}
		d.set(c, text)
	}
	if b.options.Extract {
		b.takeReported(r, d)
	}
	b.complete(r, d)
}

// refuseCell fails the row, and marks the cell so that a saved sheet does not read otherwise.
func (b *Blotter) refuseCell(r *Row, c table.Column, at int, err error) {
	placed, _ := errors.AsType[*table.Error](err)
	name := strings.TrimSuffix(c.Name, clockSuffix)
	ofCell := placed.Column != ""
	if ofCell {
		r.fail(&trade.Reason{Field: name, Actual: r.Cell(at), Message: name + " " + placed.Err.Error()})
	} else {
		r.fail(&trade.Reason{Message: placed.Err.Error()})
	}
	r.unread = true
	if ofCell || c.Name == "price" {
		b.markUnread(r, at)
	}
	if errors.Is(err, table.ErrAmbiguous) {
		b.noteAmbiguous(err.Error())
	}
}

func (b *Blotter) markUnread(r *Row, at int) {
	b.settlesItself = false
	text := strings.TrimSpace(strings.TrimPrefix(r.Cell(at), table.Unread))
	setCell(&r.plain, at, strings.TrimSpace(table.Unread+" "+text))
}
