package blotter

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
)

// Correction changes one row, which is named by its index or else by its line.
type Correction struct {
	Row  *int `json:"row"`
	Line int  `json:"line"`
	// Fields are the edited fields as they were typed, by path. An empty one is removed, and "input" is the row's
	// line written anew, or emptied to start from nothing. All else stays as the file has it.
	Fields map[string]string `json:"fields"`
	// Trade, in place of Fields, replaces every field of the row.
	Trade json.RawMessage `json:"trade"`
}

// Correct edits a row. The user's own columns stay, and so do the cells that need no change.
// An edit that cannot be read makes the row malformed.
func (b *Blotter) Correct(c Correction) error {
	if b.options.Extract {
		return errors.New("an extract takes no corrections, which would lose a row's status: mend the file")
	}
	r, err := b.rowOf(c)
	if err != nil {
		return err
	}
	before := b.written(r)
	edits := c.Fields
	if c.Trade != nil {
		whole := Row{Line: r.Line}
		whole.parse(c.Trade)
		if whole.Fault != nil {
			return fmt.Errorf("the correction of %s", whole.Fault.Message)
		}
		edits = b.draftOf(whole.Trade)
		for path := range before {
			edits[path] += ""
		}
	}
	corrected := b.edited(r, edits)
	b.rewriteCells(&corrected, before, edits)
	if len(b.Columns)+len(verdictColumns) > table.MaxColumns {
		return fmt.Errorf("%w: the corrections need more than %d columns", table.ErrTooLarge, table.MaxColumns)
	}
	b.settlesItself = false
	*r = corrected
	return nil
}

// written returns what a row says of each field, with legs and sides counted from 0. A cell that could not be read
// has the mark of that, so that nothing takes it for a value.
func (b *Blotter) written(r *Row) draft {
	if r.Trade != nil {
		return b.draftOf(r.Trade)
	}
	fields := draft{}
	maps.Copy(fields, r.Fields)
	for at, c := range b.columns {
		if marked := cellAt(r.plain, at); !r.Corrected && fields[c.path] != "" && isUnread(marked) {
			fields[c.path] = marked
		}
	}
	return fields.renumbered(nil)
}

func isUnread(text string) bool { return strings.HasPrefix(text, table.Unread) }

// edited returns the row as it reads with the edits. Its cells are still the old ones.
func (b *Blotter) edited(r *Row, edits map[string]string) Row {
	row := Row{Line: r.Line, Cells: r.Cells, plain: r.plain, Corrected: true}
	d := b.written(r)
	if text, retyped := edits[inputColumn]; retyped {
		if text != "" {
			b.readLine(&row, text)
		}
		if row.Fault != nil {
			return row
		}
		d = b.written(&row)
		row.Trade = nil
	}
	for _, path := range slices.Sorted(maps.Keys(edits)) {
		if path != inputColumn {
			row.source, row.ReadBack = "", ""
			row.fail(d.setTyped(path, edits[path]))
		}
	}
	for _, path := range slices.Sorted(maps.Keys(d)) {
		if text, unread := strings.CutPrefix(d[path], table.Unread); unread {
			row.fail(faultIn(path, strings.TrimSpace(text), "could not be read in the blotter: type it anew"))
		}
	}
	b.complete(&row, d)
	b.enter(row.Trade)
	return row
}

// rewriteCells writes what the edits changed into the row's cells.
func (b *Blotter) rewriteCells(r *Row, old draft, edits map[string]string) {
	_, retyped := edits[inputColumn]
	touched := map[string]bool{}
	for path := range edits {
		touched[groupOf(path)] = true
	}
	before := old.renumbered(pathsOf(b.columns))
	after := b.written(r).renumbered(pathsOf(b.columns))
	for _, path := range slices.SortedFunc(maps.Keys(after), inUsualOrder) {
		if retyped || touched[groupOf(path)] {
			b.placeOf(path)
		}
	}
	for at, column := range b.columns {
		path := strings.TrimSuffix(column.path, clockSuffix)
		stays := before[path] == after[path] && standsAlone(path, r.Cell(at), after[path])
		if path == "" || stays || !retyped && !touched[groupOf(path)] {
			continue
		}
		text, unread := strings.CutPrefix(after[column.path], table.Unread+" ")
		b.put(r, column.path, text)
		if unread {
			b.markUnread(r, at)
		}
	}
	if b.has(inputColumn) {
		b.put(r, inputColumn, r.source)
	}
}

// inUsualOrder keeps a leg's columns together, and puts the product before its expiry.
func inUsualOrder(a, b string) int {
	prefixA, nameA := cutPath(a)
	prefixB, nameB := cutPath(b)
	rank := func(name string) uint { return uint(placeAmong(legFields, name)) }
	return cmp.Or(cmp.Compare(prefixA, prefixB), cmp.Compare(rank(nameA), rank(nameB)), cmp.Compare(a, b))
}

// groupOf names the fields that may share a cell, as in -2000 or "FESX Mar27", or that move up together.
func groupOf(path string) string {
	prefix, name := cutPath(strings.TrimSuffix(path, clockSuffix))
	switch m := listPath.FindStringSubmatch(path); {
	case m != nil:
		return m[1]
	case name == "quantity":
		return prefix + "side"
	case placeAmong(contractFields, name) >= 0:
		return prefix + "product"
	}
	return prefix + name
}

func (b *Blotter) rowOf(c Correction) (*Row, error) {
	if c.Row != nil {
		if *c.Row < 0 || *c.Row >= len(b.Rows) {
			return nil, fmt.Errorf("a correction names row %d, but the rows run from 0 to %d", *c.Row, len(b.Rows)-1)
		}
		return &b.Rows[*c.Row], nil
	}
	at, found := slices.BinarySearchFunc(b.Rows, c.Line, func(r Row, line int) int { return r.Line - line })
	switch {
	case !found:
		return nil, fmt.Errorf("a correction names line %d, where no trade starts", c.Line)
	case at+1 < len(b.Rows) && b.Rows[at+1].Line == c.Line:
		return nil, errors.New("a correction names a line with several trades: give its row")
	}
	return &b.Rows[at], nil
}

// standsAlone reports whether a cell says all of its field and nothing of another, unlike -2000 or "VGH7".
func standsAlone(path, cell, value string) bool {
	switch _, name := cutPath(path); name {
	case "quantity", "ratio":
		return cell != "" && cell[0] >= '0' && cell[0] <= '9' && !strings.HasSuffix(cell, "-")
	case "product", "isin":
		return strings.EqualFold(cell, value)
	}
	return cell != "" || isInstantPath(path)
}

var listPath = regexp.MustCompile(`^((?:option\.)?legs|sides)\[(\d+)\](.*)$`)

// listNumbers returns, for legs and for sides, the numbers that the paths use, in order.
func listNumbers(paths []string) map[string][]int {
	numbers := map[string][]int{}
	for _, path := range paths {
		if m := listPath.FindStringSubmatch(path); m != nil {
			number, _ := strconv.Atoi(m[2])
			numbers[m[1]] = append(numbers[m[1]], number)
		}
	}
	for list, used := range numbers {
		slices.Sort(used)
		numbers[list] = slices.Compact(used)
	}
	return numbers
}

// renumbered numbers legs and sides as the paths of a sheet do, which may count them from 1 or leave gaps.
// Where there are none, it counts from 0.
func (d draft) renumbered(paths []string) draft {
	from, to := listNumbers(slices.Collect(maps.Keys(d))), listNumbers(paths)
	moved := make(draft, len(d))
	for path, text := range d {
		if m := listPath.FindStringSubmatch(path); m != nil {
			number, _ := strconv.Atoi(m[2])
			number = slices.Index(from[m[1]], number)
			if nearest := min(number, len(to[m[1]])-1); nearest >= 0 {
				number += to[m[1]][nearest] - nearest
			}
			path = fmt.Sprintf("%s[%d]%s", m[1], number, m[3])
		}
		moved[path] = text
	}
	return moved
}
