package main

import (
	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/table"
)

// blotterFlags holds the flags that say how a blotter is read.
type blotterFlags struct {
	locale  *table.Options
	columns []string
}

// addBlotterFlags adds --decimal, --date-order, --sheet and --column.
func addBlotterFlags(cmd *cobra.Command) *blotterFlags {
	f := &blotterFlags{locale: localeFlags(cmd)}
	cmd.Flags().StringVar(&f.locale.Sheet, "sheet", "", "`name` of the sheet, where a workbook has several with trades")
	cmd.Flags().StringArrayVar(&f.columns, "column", nil,
		"`FIELD=HEADER` for a column that is not recognised, such as account=Client or at=Date+Time; may be repeated")
	return f
}

func (f *blotterFlags) options() (blotter.Options, error) {
	columns, err := parseEach("--column", f.columns, blotter.ParseMapping)
	return blotter.Options{Table: *f.locale, Columns: columns}, err
}
