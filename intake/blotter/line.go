package blotter

import (
	"iter"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// record is the text of one trade.
type record struct {
	line int
	text string
}

// filledLines yields the lines that are neither blank nor comments, trimmed, with their numbers.
func filledLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for written := range strings.Lines(text) {
			number++
			written = strings.TrimSpace(written)
			isComment := strings.HasPrefix(written+" ", "# ") || strings.HasPrefix(written, "//") || isFence(written)
			if written != "" && !isComment && !yield(number, written) {
				return
			}
		}
	}
}

// isFence reports whether text is what a chat puts around a block of code.
func isFence(text string) bool { return strings.HasPrefix(text, "```") && !strings.Contains(text, " ") }

func (b *Blotter) lineRecords(text string) ([]record, error) {
	var records []record
	for number, written := range filledLines(text) {
		if len(records) == b.options.Table.MaxRows {
			return nil, b.tooManyRows()
		}
		records = append(records, record{number, written})
	}
	return records, nil
}

func (b *Blotter) readLines(text string) error {
	b.format = linesFormat
	records, err := b.lineRecords(text)
	if err != nil {
		return err
	}
	texts := seq.Map(records, func(rec record) string { return rec.text })
	b.settled = line.Settle(texts, b.options.Table)
	b.settled.More = Field
	for _, rec := range joined(records, texts) {
		row := Row{Line: rec.line, source: rec.text}
		b.put(&row, inputColumn, rec.text)
		if b.options.Resolver == nil {
			row.fail(trade.Reason{Message: "a broker's line cannot be read without reference data"})
		} else {
			b.takeReading(&row, b.readLine(rec.text))
		}
		if err := b.add(&row); err != nil {
			return err
		}
	}
	return nil
}

// joined makes one record of a trade that stands on several lines. A blank line always ends a trade.
func joined(records []record, texts []string) (trades []record) {
	for from, to := 0, 1; from < len(records); from, to = to, to+1 {
		for to < len(records) && records[to].line == records[to-1].line+1 {
			to++
		}
		for _, each := range line.Join(texts[from:to]) {
			trades = append(trades, record{records[from+each.First].line, each.Text})
		}
	}
	return trades
}

func (b *Blotter) readLine(text string) line.Reading {
	reading := b.options.Resolver.Line(text, b.options.Now, b.settled)
	if reading.Fault != nil || len(reading.Fields) == 0 {
		return reading
	}
	reading.Trade, reading.Fault = b.withFields(&reading.Trade, reading.Fields, line.Settle([]string{text}, b.settled))
	reading.ReadBack = ""
	if reading.Fault == nil {
		reading.ReadBack = line.ReadBack(&reading.Trade) + reading.Notes
	}
	return reading
}

// takeReading fills in a row from what its line came to.
func (b *Blotter) takeReading(r *Row, reading line.Reading) {
	r.ID = reading.Trade.ID
	r.ReadBack = reading.ReadBack
	r.Suggestions = reading.Suggestions
	if reading.Fault == nil {
		r.Trade = &reading.Trade
	} else {
		r.fail(*reading.Fault)
		b.noteAmbiguous(reading.Fault.Message)
	}
	if b.format == linesFormat {
		b.spreadTrade(r)
	}
}
