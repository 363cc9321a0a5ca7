package blotter

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/internal/wire"
)

var (
	// jsonArray is unlike a log's or a chat's "[11:05:08] ...".
	jsonArray = regexp.MustCompile(`^\s*\[\s*(\]?\s*$|[{"\[]|[-\w.]+\s*(,\s*\{|\]\s*$))`)
	priceKey  = regexp.MustCompile(`(?i)"price"\s*:`)
	tradeKey  = regexp.MustCompile(`(?i)\b(price|quantity|qty|product)\b`)
)

// isJSON looks past the first line, which may be the bad one of a JSON Lines file. It also tells one trade to a line
// from an array, and from trades that are spread over many lines.
func isJSON(text string) (is, byLine bool) {
	const mostLooked = 3
	var first []string
	for each := range line.Records(text) {
		first = append(first, each.Text)
		if len(first) == mostLooked {
			break
		}
	}
	isArray := jsonArray.MatchString(text)
	isObject := func(text string) bool { return strings.HasPrefix(text, `{"`) && strings.HasSuffix(text, "}") }
	is = isArray || first != nil && first[0][0] == '{' || slices.ContainsFunc(first, isObject)
	return is, is && !isArray && first[0] != "{"
}

func (b *Blotter) readJSON(text string, byLine bool) error {
	b.format = jsonFormat
	records, err := b.jsonRecords(text)
	if err != nil && !errors.Is(err, table.ErrTooLarge) && byLine {
		// Line by line, the damage stays in its row.
		records, err = b.lineRecords(text)
	}
	if err != nil {
		return err
	}
	if len(records) > 0 && !tradeKey.MatchString(text) {
		return errors.New("it is JSON, but not a blotter: nothing in it has a product, a price or a quantity")
	}
	d := draft{}
	for _, rec := range records {
		row := Row{Line: rec.Line, source: rec.Text}
		row.parse([]byte(rec.Text))
		parsed, values := row.Trade, b.flatten(row.Trade)
		if parsed != nil {
			// Its symbols are looked up as they will be for its row of a saved sheet.
			b.complete(&row, d.reset(values))
		}
		if row.Trade != parsed {
			values = b.flatten(row.Trade)
		}
		b.spread(&row, values)
		row.unread = row.Fault != nil
		if err := b.add(&row); err != nil {
			return err
		}
	}
	return nil
}

// jsonRecords returns the elements of an array, or the objects that follow each other.
func (b *Blotter) jsonRecords(text string) (records []line.Record, err error) {
	number, counted := 1, 0
	lineAt := func(offset int) int {
		number += strings.Count(text[counted:offset], "\n")
		counted = offset
		return number
	}
	err = wire.Split(text, func(offset int, value string) error {
		if len(records) == b.options.Table.MaxRows {
			return b.tooManyRows()
		}
		records = append(records, line.Record{Line: lineAt(offset), Text: value})
		return nil
	})
	if broken, ok := errors.AsType[*wire.SplitError](err); ok {
		return nil, &table.Error{Line: lineAt(broken.Offset), Err: err}
	}
	return records, err
}
