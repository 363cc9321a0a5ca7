package blotter

import (
	"fmt"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

func (b *Blotter) readLines(text string) error {
	b.format = linesFormat
	records, err := b.lineRecords(text)
	if err != nil {
		return err
	}
	b.settled = line.Settle(seq.Map(records, func(each line.Record) string { return each.Text }), b.options.Table)
	b.settled.More = Field
	for _, each := range line.Join(records) {
		row := Row{Line: each.Line, source: each.Text}
		b.put(&row, inputColumn, each.Text)
		if b.options.Resolver == nil {
			row.fail(&trade.Reason{Message: "a broker's line cannot be read without reference data"})
		} else {
			b.readLine(&row, each.Text)
			b.spread(&row, b.flatten(row.Trade))
		}
		if err := b.add(&row); err != nil {
			return err
		}
	}
	return nil
}

func (b *Blotter) lineRecords(text string) (records []line.Record, err error) {
	for each := range line.Records(text) {
		if len(records) == b.options.Table.MaxRows {
			return nil, b.tooManyRows()
		}
		records = append(records, each)
	}
	return records, nil
}

// readLine fills in a row from a broker's line. The values of its field=value words are read as a table's cells are.
func (b *Blotter) readLine(r *Row, text string) {
	reading := b.options.Resolver.Line(text, b.options.Now, b.settled)
	r.source = text
	r.ID = reading.Trade.ID
	r.Suggestions = reading.Suggestions
	r.fail(reading.Fault)
	switch {
	case r.Fault != nil:
	case len(reading.Fields) == 0:
		r.Trade, r.ReadBack = &reading.Trade, reading.ReadBack
	default:
		d := b.draftOf(&reading.Trade)
		settled := line.Settle([]string{text}, b.settled)
		for _, f := range reading.Fields {
			r.fail(d.setNamed(f, settled))
		}
		b.complete(r, d)
		if r.Trade != nil {
			r.ReadBack = line.ReadBack(r.Trade) + reading.Notes
		}
	}
	if r.Fault != nil {
		r.Fields = nil // a line is mended as a line
		b.noteAmbiguous(r.Fault.Message)
	}
}

func (d draft) setNamed(f line.Field, o table.Options) *trade.Reason {
	c, _ := Field(f.Name) // the line has no other names
	// A price or a quantity that the line has left out is 0.
	if d[c.Name] != "" && d[c.Name] != "0" {
		return &trade.Reason{Field: c.Name, Message: c.Name + " is given twice"}
	}
	text, err := table.Canonical(f.Value, c.Kind, o)
	if err != nil {
		return &trade.Reason{Field: c.Name, Actual: fmt.Sprintf("%.40s", f.Value), Message: c.Name + " " + err.Error()}
	}
	d.set(c, text)
	return nil
}
