package blotter

import (
	"errors"
	"regexp"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
)

var (
	// jsonArray is unlike a log's or a chat's "[11:05:08] ...".
	jsonArray = regexp.MustCompile(`^\s*\[\s*(\]?\s*$|[{"\[]|[-\w.]+\s*(,\s*\{|\]\s*$))`)
	priceKey  = regexp.MustCompile(`(?i)"price"\s*:`)
	tradeKey  = regexp.MustCompile(`(?i)\b(price|quantity|qty|product)\b`)
)

// isJSON looks past the first line, which may be the bad one of a JSON Lines file.
func isJSON(text string) bool {
	text = strings.TrimSpace(text)
	seen := 0
	for _, line := range filledLines(text) {
		seen++
		if seen > 3 {
			break
		}
		if seen == 1 && line[0] == '{' || strings.HasPrefix(line, `{"`) && strings.HasSuffix(line, "}") {
			return true
		}
	}
	return jsonArray.MatchString(text)
}

func (b *Blotter) readJSON(text string) error {
	b.format = jsonFormat
	records, err := b.jsonRecords(text)
	if err != nil && !errors.Is(err, table.ErrTooLarge) && isJSONLines(text) {
		// Line by line, the damage stays in its row.
		records, err = b.lineRecords(text)
	}
	if err != nil {
		return err
	}
	if len(records) > 0 && !tradeKey.MatchString(text) {
		return errors.New("it is JSON, but not a blotter: nothing in it has a product, a price or a quantity")
	}
	for _, rec := range records {
		row := Row{Line: rec.line, source: rec.text}
		row.parse([]byte(rec.text))
		b.spread(&row, b.settleParsed(&row))
		row.unread = row.Fault != nil
		if err := b.add(&row); err != nil {
			return err
		}
	}
	return nil
}

// isJSONLines tells one trade to a line from an array, and from trades that are spread over many lines.
func isJSONLines(text string) bool {
	for _, line := range filledLines(text) {
		return line != "{" && !jsonArray.MatchString(text)
	}
	return false
}

// jsonRecords returns the elements of an array, or the objects that follow each other.
func (b *Blotter) jsonRecords(text string) ([]record, error) {
	var records []record
	line := 1
	counted := 0
	lineAt := func(offset int) int {
		line += strings.Count(text[counted:offset], "\n")
		counted = offset
		return line
	}
	err := wire.Split(text, func(offset int, value string) error {
		if len(records) == b.options.Table.MaxRows {
			return b.tooManyRows()
		}
		records = append(records, record{lineAt(offset), value})
		return nil
	})
	if broken, ok := errors.AsType[*wire.SplitError](err); ok {
		return nil, &table.Error{Line: lineAt(broken.Offset), Err: err}
	}
	return records, err
}
