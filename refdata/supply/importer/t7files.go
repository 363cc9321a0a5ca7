package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// readCatalogue reads T7's instrumentSubTypes file.
func readCatalogue(b *batch, in input, o table.Options) error {
	records, err := recordsOf(in, "ShortName", o)
	if err != nil {
		return err
	}
	catalogue, skipped, err := strategies.FromEurex(records)
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	for _, why := range skipped {
		b.noteText("strategies skipped: tesgate cannot apply their rules", clip(why))
	}
	b.kind = "T7's catalogue of strategies"
	b.own = &reffile.Data{Rules: reffile.Rules{Strategies: catalogue.Rows()}}
	b.took = grouped(len(b.own.Strategies)) + " strategies, in place of those held"
	return nil
}

// readTradingParameters reads the instrument types of each product off T7's tradingParameters file.
func readTradingParameters(b *batch, in input, o table.Options) error {
	records, err := recordsOf(in, "InstrumentType", o)
	if err != nil {
		return err
	}
	types, err := strategies.TypesFromEurex(records)
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	column := slices.IndexFunc(records[0], func(header string) bool { return table.Key(header) == "instrumenttype" })
	for _, record := range records[1:] {
		if _, err := strategies.ParseTypes(record[column]); err != nil {
			b.noteText("rows skipped: tesgate does not know their instrument type", clip(record[column]))
		}
	}
	b.kind = "T7's trading parameters"
	b.mark = trade.Published
	b.addsOnly = true
	for _, code := range slices.Sorted(maps.Keys(types)) {
		b.products = append(b.products, reffile.Product{Product: code, InstrumentTypes: types[code]})
	}
	return b.listRead(nil)
}

// recordsOf returns the header row, which has the given column, and all rows below it.
func recordsOf(in input, column string, o table.Options) ([][]string, error) {
	reader, err := table.Open(in.name, in.fromStart(), []table.Column{{Name: column, Required: true}}, o)
	if err != nil {
		return nil, err
	}
	records := [][]string{reader.Header()}
	for reader.Next() {
		if err := reader.RowErr(); err != nil {
			return nil, reader.Fault(-1, err)
		}
		record := slices.Clone(reader.Cells())
		for i, cell := range record {
			// These files have no number large enough for a thousands separator.
			if strings.Trim(cell, "0123456789,.-") == "" {
				record[i] = strings.TrimSuffix(strings.ReplaceAll(cell, ",", "."), ".0")
			}
		}
		records = append(records, record)
	}
	return records, reader.Err()
}
