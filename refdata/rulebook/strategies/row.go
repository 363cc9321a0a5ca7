package strategies

import (
	"errors"
	"fmt"
	"strings"
)

// row is one record under a header.
type row struct {
	line    int
	cells   []string
	columns map[string]int
}

func (r row) cell(column string) string {
	at, ok := r.columns[columnKey(column)]
	if !ok || at >= len(r.cells) {
		return ""
	}
	return strings.TrimSpace(r.cells[at])
}

func (r row) fault(column, problem string) error {
	return fmt.Errorf("%s %q %s", column, r.cell(column), problem)
}

var separators = strings.NewReplacer(" ", "", "_", "", "\ufeff", "")

func columnKey(name string) string {
	return strings.ToLower(separators.Replace(strings.TrimSpace(name)))
}

func columnsOf(header []string, needed ...string) (map[string]int, error) {
	columns := make(map[string]int, len(header))
	for i, name := range header {
		columns[columnKey(name)] = i
	}
	for _, name := range needed {
		if _, ok := columns[columnKey(name)]; !ok {
			return nil, fmt.Errorf("line 1: the column %s is missing", name)
		}
	}
	return columns, nil
}

// rowsOf returns the records below the header that are not blank.
func rowsOf(records [][]string, needed ...string) ([]row, error) {
	if len(records) == 0 {
		return nil, errors.New("it is empty")
	}
	columns, err := columnsOf(records[0], needed...)
	if err != nil {
		return nil, err
	}
	var rows []row
	for i, cells := range records[1:] {
		if strings.TrimSpace(strings.Join(cells, "")) != "" {
			rows = append(rows, row{line: i + 2, cells: cells, columns: columns})
		}
	}
	return rows, nil
}
