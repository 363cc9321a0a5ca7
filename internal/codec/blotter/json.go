package blotter

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/tesgate/tesgate/internal/codec/table"
)

// filledLines yields the lines that are neither blank nor comments, trimmed, with their numbers.
func filledLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number, line = number+1, strings.TrimSpace(line)
			if line != "" && !strings.HasPrefix(line+" ", "# ") && !strings.HasPrefix(line, "//") && !yield(number, line) {
				return
			}
		}
	}
}

func isArray(text string) bool {
	rest, ok := strings.CutPrefix(strings.TrimSpace(text), "[")
	rest = strings.TrimSpace(rest)
	return ok && (rest == "" || rest[0] == '{' || json.Valid([]byte(text)))
}

// isJSON looks past the first line, which may be the bad one of a JSON Lines file.
func isJSON(text string) bool {
	seen := 0
	for _, line := range filledLines(text) {
		if seen++; seen > 3 {
			break
		}
		if seen == 1 && line[0] == '{' || strings.HasPrefix(line, `{"`) && json.Valid([]byte(line)) {
			return true
		}
	}
	return isArray(text)
}

// record is the text of one trade.
type record struct {
	line int
	text string
}

func (b *Blotter) readJSON(text string) error {
	records, err := b.jsonValues(text)
	if err != nil && !errors.Is(err, table.ErrTooLarge) && !isArray(text) && isJSONLines(text) {
		// Line by line, the damage stays in its row.
		records, err = b.lineRecords(text)
	}
	if err != nil {
		return err
	}
	columns := flatColumns{}
	for _, rec := range records {
		row := Row{Line: rec.line}
		row.parse([]byte(rec.text))
		if !columns.spread(b, &row) {
			columns.put(b, &row, inputColumn, rec.text)
		}
		if err := b.add(row); err != nil {
			return err
		}
	}
	return nil
}

// isJSONLines tells one trade to a line from trades that are spread over many.
func isJSONLines(text string) bool {
	for _, line := range filledLines(text) {
		return line != "{"
	}
	return false
}

func (b *Blotter) lineRecords(text string) (records []record, err error) {
	for number, line := range filledLines(text) {
		if len(records) == b.maxRows {
			return nil, b.tooManyRows()
		}
		records = append(records, record{number, line})
	}
	return records, nil
}

// jsonValues returns the elements of an array, or the values that follow each other.
func (b *Blotter) jsonValues(text string) ([]record, error) {
	decoder, array := json.NewDecoder(strings.NewReader(text)), isArray(text)
	var records []record
	var err error
	line, counted := 1, 0
	lineAt := func(offset int) int {
		line, counted = line+strings.Count(text[counted:offset], "\n"), offset
		return line
	}
	if array {
		_, err = decoder.Token()
	}
	for err == nil && decoder.More() {
		if len(records) == b.maxRows {
			return nil, b.tooManyRows()
		}
		var value json.RawMessage
		if err = decoder.Decode(&value); err == nil {
			end := int(decoder.InputOffset())
			records = append(records, record{lineAt(end - len(value)), text[end-len(value) : end]})
		}
	}
	if err == nil && array {
		_, err = decoder.Token()
	}
	rest := strings.TrimLeft(text[decoder.InputOffset():], ", \t\n")
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the JSON is cut short")
	case err != nil:
		err = fmt.Errorf("the JSON that starts here is not valid: %w", err)
	case rest != "":
		err = fmt.Errorf("%.20q follows the end of the JSON", rest)
	default:
		return records, nil
	}
	return nil, &table.Error{File: b.name, Line: lineAt(len(text) - len(rest)), Err: err}
}

// inputColumn holds a row as it was written, where its fields have no cells of their own.
const inputColumn = "input"

// flatColumns gives cells to trades that came without any. It maps a field's path to its place.
type flatColumns map[string]flatColumn

type flatColumn struct {
	at     int
	number bool
}

func (f flatColumns) put(b *Blotter, r *Row, path, text string) {
	column, ok := f[path]
	if !ok {
		c, _ := moreFields(path)
		column = flatColumn{len(b.Columns), c.Kind.Numeric()}
		f[path], b.Columns = column, append(b.Columns, path)
	}
	for len(r.Cells) <= column.at {
		r.Cells, r.numbers = append(r.Cells, ""), append(r.numbers, "")
	}
	if r.Cells[column.at] = text; column.number {
		r.numbers[column.at] = text
	}
}

// spread gives each field of the row's trade a cell, unless it has no trade or the sheet would grow too wide.
func (f flatColumns) spread(b *Blotter, r *Row) bool {
	if r.Trade == nil {
		return false
	}
	body, err := json.Marshal(r.Trade)
	if err != nil {
		return false
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	var paths, texts []string
	added := 0
	flatten(decoder, "", func(path, text string) {
		if _, ok := f[path]; !ok {
			added++
		}
		paths, texts = append(paths, path), append(texts, text)
	})
	if added > 0 && len(f)+added > table.MaxColumns/4 {
		return false
	}
	for i, path := range paths {
		f.put(b, r, path, texts[i])
	}
	return true
}

// flatten visits the values of valid JSON in order.
func flatten(decoder *json.Decoder, path string, visit func(path, text string)) {
	token, _ := decoder.Token()
	delimiter, nested := token.(json.Delim)
	if !nested {
		visit(strings.TrimPrefix(path, "."), fmt.Sprint(token))
		return
	}
	for i := 0; decoder.More(); i++ {
		if delimiter == '[' {
			flatten(decoder, fmt.Sprintf("%s[%d]", path, i), visit)
		} else {
			key, _ := decoder.Token()
			flatten(decoder, fmt.Sprint(path, ".", key), visit)
		}
	}
	_, _ = decoder.Token()
}
