package blotter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/trade"
)

// sheet turns the rows of a table into trades.
type sheet struct {
	*table.Reader
	// present lists the columns that the table has.
	present []int
}

func openSheet(name string, data []byte, o table.Options) (sheet, error) {
	o.More = moreFields
	r, err := table.Open(name, bytes.NewReader(data), fields, o)
	if err != nil {
		return sheet{}, err
	}
	s := sheet{Reader: r}
	for col := range r.Columns() {
		if r.Has(col) {
			s.present = append(s.present, col)
		}
	}
	return s, refuseMisspelling(r)
}

func (b *Blotter) readTable(data []byte, o table.Options) error {
	s, err := openSheet(b.name, data, o)
	if err != nil {
		return err
	}
	for _, name := range []string{"price", "quantity"} {
		if !s.Has(slices.IndexFunc(fields, func(c table.Column) bool { return c.Name == name })) {
			return fmt.Errorf("the header has no column %s; it reads %.40q", name, s.Header()[:min(len(s.Header()), 20)])
		}
	}
	b.Columns = slices.Clone(s.Header())
	for s.Next() {
		row := Row{Line: s.Line(), Cells: slices.Clone(s.Cells())}
		if s.fill(&row); row.Fault != nil && isTotal(row.Cells) {
			continue
		}
		if err := b.add(row); err != nil {
			return err
		}
	}
	b.separator, b.decimalComma = cmp.Or(s.Separator(), ','), s.Separator() != 0 && s.DecimalComma()
	b.nameExtraColumns(s.Extra())
	return s.Err()
}

// isTotal reports whether a row is a label such as Total with nothing but sums after it.
func isTotal(cells []string) bool {
	text := strings.Join(cells, "")
	label := strings.TrimRight(text, "0123456789.,'-:%€ \u00a0\u202f")
	return slices.Contains([]string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"}, table.Key(label))
}

// nameExtraColumns notes the user's own columns, those without a header too, and drops the verdicts of an earlier check.
func (b *Blotter) nameExtraColumns(extra []string) {
	end := len(b.Columns)
	for end > 0 && b.Columns[end-1] == "" {
		end--
	}
	if start := end - len(verdictColumns); start > 0 && slices.Equal(b.Columns[start:end], verdictColumns) {
		b.Columns = slices.Delete(b.Columns, start, end)
		for i := range b.Rows {
			r := &b.Rows[i]
			from, to := min(start, len(r.Cells)), min(end, len(r.Cells))
			r.Cells, r.numbers = slices.Delete(r.Cells, from, to), slices.Delete(r.numbers, from, to)
		}
	}
	for _, r := range b.Rows {
		for at, cell := range r.Cells {
			if cell != "" && (at >= len(b.Columns) || b.Columns[at] == "") {
				b.Columns = append(b.Columns, make([]string, max(0, at+1-len(b.Columns)))...)
				b.Columns[at] = "column " + strconv.Itoa(at+1)
				extra = append(extra, b.Columns[at])
			}
		}
	}
	for at, name := range b.Columns {
		if slices.Contains(extra, name) {
			b.extra = append(b.extra, at)
		}
	}
}

// fill reads the current row of the table into r.
func (s sheet) fill(r *Row) {
	r.numbers = make([]string, len(r.Cells))
	for at, cell := range r.Cells {
		if s.IsNumber(at) {
			r.numbers[at] = cell
		}
	}
	root := node{}
	for _, col := range s.present {
		c, at := s.Columns()[col], s.Position(col)
		if c.Name == "id" {
			r.ID = r.Cell(at)
		}
		text, err := s.Cell(col)
		if placed, ok := errors.AsType[*table.Error](err); ok && r.Fault == nil {
			if placed.Column == "" {
				r.fail(trade.Reason{Message: placed.Err.Error()})
			} else {
				r.fail(trade.Reason{Field: c.Name, Actual: r.Cell(at), Message: c.Name + " " + placed.Err.Error()})
			}
		}
		if err != nil || text == "" {
			continue
		}
		if c.Kind.Numeric() && at < len(r.numbers) {
			r.numbers[at] = text
		} else if c.Kind == table.Expiry && s.Separator() == 0 {
			r.Cells[at] = text // a cell shown as Mar-27 holds the first of March
		}
		root.set(c, text)
	}
	if r.Fault == nil {
		r.parse(root.appendJSON(make([]byte, 0, 256)))
	}
}

// node is an object, a list or a value of a trade in the making.
type node struct {
	fields map[string]*node
	items  map[int]*node
	value  []byte
}

func child[K comparable](children *map[K]*node, key K) *node {
	if *children == nil {
		*children = map[K]*node{}
	}
	if (*children)[key] == nil {
		(*children)[key] = &node{}
	}
	return (*children)[key]
}

// set puts a cell at its column's path, unless it says nothing.
func (n *node) set(c table.Column, text string) {
	if tag, ok := strings.CutPrefix(c.Name, tagPrefix); ok {
		child(&child(&n.fields, "tags").fields, tag).value = quote(text)
		return
	}
	value := jsonValue(c.Name[strings.LastIndexByte(c.Name, '.')+1:], c.Kind, text)
	if value == nil {
		return
	}
	for step := range strings.SplitSeq(c.Name, ".") {
		name, index, listed := strings.Cut(strings.TrimSuffix(step, "]"), "[")
		if n = child(&n.fields, name); listed {
			i, _ := strconv.Atoi(index)
			n = child(&n.items, i)
		}
	}
	n.value = value
}

// appendJSON closes the gaps in a list, so legs may be counted from 0 or from 1.
func (n *node) appendJSON(b []byte) []byte {
	if n.value != nil {
		return append(b, n.value...)
	}
	if n.items != nil {
		b = append(b, '[')
		for _, i := range slices.Sorted(maps.Keys(n.items)) {
			b = append(n.items[i].appendJSON(b), ',')
		}
		return append(b[:len(b)-1], ']')
	}
	b = append(b, '{')
	for _, name := range slices.Sorted(maps.Keys(n.fields)) {
		b = append(n.fields[name].appendJSON(append(append(b, quote(name)...), ':')), ',')
	}
	return append(bytes.TrimSuffix(b, []byte(",")), '}')
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return quoted
}

// sideWords are what desks write for a side, beyond what a trade takes.
var sideWords = map[string]trade.Side{
	"buys": trade.Buy, "bought": trade.Buy, "bot": trade.Buy, "kauf": trade.Buy,
	"sells": trade.Sell, "sold": trade.Sell, "sld": trade.Sell, "verkauf": trade.Sell,
}

// jsonValue returns nil for a cell that stands for no value, such as the dash in a future's strike.
func jsonValue(name string, kind table.Kind, text string) []byte {
	lower := strings.ToLower(text)
	number, percent := strings.CutSuffix(text, "%")
	switch {
	case (kind != table.Text || name == "put_call" || name == "isin") && slices.Contains([]string{"-", "–", "n/a"}, lower),
		kind == table.Bool && text == "false":
		return nil
	case kind == table.Bool && text == "true":
		return []byte(text)
	case name == "side" && sideWords[lower] != "":
		text = string(sideWords[lower])
	case percent && strings.HasSuffix(name, "_percent"):
		text = number
	case percent && name == "delta":
		if p, err := trade.ParsePrice(number); err == nil {
			text = p.Decimal().Shift(-2).String()
		}
	}
	return quote(text)
}
