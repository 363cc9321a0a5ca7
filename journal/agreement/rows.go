package agreement

import (
	"cmp"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// figure names one figure of the reference data.
type figure struct {
	File           string            `json:"file"`
	Product        trade.ProductCode `json:"product"`
	TradeType      trade.Type        `json:"trade_type,omitzero"`
	InstrumentType string            `json:"instrument_type,omitzero"`
	Column         string            `json:"column"`
}

// Row is a row of a rule file that the operator may import.
type Row struct {
	figure
	Value     string     `json:"value"`
	ValidFrom trade.Date `json:"valid_from"`
	Source    string     `json:"source"`
}

func (e *evidence) propose(file, column, value string) {
	e.Row = &Row{
		figure: figure{File: file, Product: e.Product, Column: column},
		Value:  value, ValidFrom: e.Entry.Day,
		Source: "Assumed from trade " + e.ID + ", which T7 took on " + e.Entry.Day.String(),
	}
}

// instrumentTypes are those of profiles.csv. Any other strategy is a STRATEGY.
var instrumentTypes = map[trade.Strategy]string{
	"": "OUTRIGHT", trade.Pack: "STRIP", trade.Bundle: "STRIP", trade.Strip: "STRIP",
}

func (e *evidence) proposeProfile(column, value string) {
	e.propose("profiles.csv", column, value)
	e.Row.TradeType = cmp.Or(e.Trade.Trade.Type, trade.Block)
	e.Row.InstrumentType = cmp.Or(instrumentTypes[e.Verdict.Strategy], "STRATEGY")
}

// ruleColumns are those of each file that a Row can fill, after product.
var ruleColumns = map[string][]string{
	"addons.csv":   {"percent", "points"},
	"products.csv": {"max_quantity", "opens", "closes"},
	"profiles.csv": {"trade_type", "instrument_type", "min_quantity", "tick"},
}

// WriteRows writes the rows as rule files into dir, and returns their paths. It replaces no file:
// dir could be the reference data itself.
func (r *Report) WriteRows(dir string) (paths []string, err error) {
	files := r.ruleFiles()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil {
			return nil, &os.PathError{Op: "write", Path: path, Err: os.ErrExist}
		}
		paths = append(paths, path)
	}
	for _, path := range paths {
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return nil, err
		}
		lines := slices.Values(files[filepath.Base(path)])
		err := atomicfile.Write(path, 0o644, func(w io.Writer) error { return table.WriteCSV(w, ',', lines) })
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}

// ruleFiles returns the lines of each file, with its header.
func (r *Report) ruleFiles() map[string][][]table.Value {
	files := map[string][][]table.Value{}
	lines := map[figure][]table.Value{}
	for _, d := range r.Disagreements {
		row := d.Row
		if row == nil {
			continue
		}
		columns := slices.Concat([]string{"product"}, ruleColumns[row.File], []string{"valid_from", "mark", "source"})
		if files[row.File] == nil {
			files[row.File] = [][]table.Value{table.Texts(columns...)}
		}
		// An import keeps one line for a product and type, so their figures share it.
		subject := row.figure
		subject.Column = ""
		if lines[subject] == nil {
			lines[subject] = make([]table.Value, len(columns))
			files[row.File] = append(files[row.File], lines[subject])
		}
		cells := map[string]string{
			"product": string(row.Product), "trade_type": string(row.TradeType), "instrument_type": row.InstrumentType,
			row.Column: row.Value, "valid_from": row.ValidFrom.String(), "mark": string(trade.Assumed),
			"source": row.Source,
		}
		for i, column := range columns {
			lines[subject][i].Text = cmp.Or(lines[subject][i].Text, cells[column])
		}
	}
	return files
}
