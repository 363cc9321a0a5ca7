package blotter

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
)

// Correction is a trade that takes the place of one row, which is named by its index or else by its line.
type Correction struct {
	Row   *int            `json:"row"`
	Line  int             `json:"line"`
	Trade json.RawMessage `json:"trade"`
}

// Correct puts a trade into its row. The user's own columns stay, and so do the cells that need no change.
func (b *Blotter) Correct(c Correction) error {
	r, err := b.rowOf(c)
	if err != nil {
		return err
	}
	corrected := Row{Line: r.Line, Cells: r.Cells, plain: r.plain, Corrected: true}
	corrected.parse(c.Trade)
	after := b.inSheetOrder(b.settleParsed(&corrected))
	if corrected.Fault != nil {
		return fmt.Errorf("the correction of %s", corrected.Fault.Message)
	}
	var before []value
	if r.Trade != nil {
		before = b.inSheetOrder(flatten(*r.Trade, b.options.At))
	}
	texts := map[string]string{}
	for _, v := range after {
		texts[v.path] = v.text
		b.placeOf(v.path)
	}
	if len(b.Columns)+len(verdictColumns) > table.MaxColumns {
		return fmt.Errorf("%w: the corrections need more than %d columns", table.ErrTooLarge, table.MaxColumns)
	}
	for at, column := range b.columns {
		path := strings.TrimSuffix(column.path, clockSuffix)
		unchanged := slices.Contains(before, value{path, texts[path]})
		stays := unchanged && standsAlone(path, r.Cell(at), r.ReadBack != "")
		if column.path != "" && !stays {
			b.put(&corrected, column.path, texts[column.path])
		}
	}
	if _, ok := b.places[inputColumn]; ok {
		b.put(&corrected, inputColumn, "")
	}
	b.enter(corrected.Trade)
	b.settlesItself = false
	*r = corrected
	return nil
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

// standsAlone reports whether a cell says all of its field and nothing of another, unlike -2000 or "FESX Mar27".
func standsAlone(path, cell string, resolved bool) bool {
	_, name := cutPath(path)
	switch {
	case isInstantPath(path):
		return true
	case name == "quantity" || name == "ratio":
		return cell != "" && cell[0] >= '0' && cell[0] <= '9' && !strings.HasSuffix(cell, "-")
	}
	ofContract := slices.ContainsFunc(contractFields, func(c table.Column) bool { return c.Name == name })
	return cell != "" && (!ofContract || !resolved)
}

var listPath = regexp.MustCompile(`^((?:option\.)?legs|sides)\[(\d+)\](.*)$`)

// inSheetOrder renumbers legs and sides as the sheet does, which may count them from 1 or leave gaps.
func (b *Blotter) inSheetOrder(values []value) []value {
	numbers := map[string][]int{}
	for _, c := range b.columns {
		m := listPath.FindStringSubmatch(c.path)
		if m != nil {
			number, _ := strconv.Atoi(m[2])
			numbers[m[1]] = append(numbers[m[1]], number)
		}
	}
	for list, used := range numbers {
		slices.Sort(used)
		numbers[list] = slices.Compact(used)
	}
	for i, v := range values {
		m := listPath.FindStringSubmatch(v.path)
		if m == nil || numbers[m[1]] == nil {
			continue
		}
		used := numbers[m[1]]
		index, _ := strconv.Atoi(m[2])
		nearest := min(index, len(used)-1)
		values[i].path = fmt.Sprintf("%s[%d]%s", m[1], used[nearest]+index-nearest, m[3])
	}
	return values
}
